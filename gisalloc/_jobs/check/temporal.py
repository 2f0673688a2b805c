"""Checking temporal profiles and their cross-reference."""

from __future__ import annotations

import calendar
from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from gisalloc._allocation.cross_reference import GRIDDING_ORDER, NO_MATCH
from gisalloc._allocation.hourly.hours import DAYS_OF_TYPE, WEEKDAYS, is_passed_over
from gisalloc._base.keys import EMISSION
from gisalloc._formats.smoke.settings import LEAP_YEAR
from gisalloc._formats.smoke.temporal import (
    FOR_DAILY,
    FOR_WEEKLY,
    WEIGHT_COUNTS,
    atpro_table,
    atref_table,
    has_extra_weight,
)
from gisalloc._jobs.check.files import SmokeFile, check_regions
from gisalloc._jobs.check.findings import FATAL, NOTE, SILENT, Audit, Effect
from gisalloc._jobs.check.references import check_matched, winners

PROFILE_KINDS = [f"ATPRO_{kind}" for kind in WEIGHT_COUNTS]
_DAYS_OF_TYPE = {kind: [WEEKDAYS[day] for day in days] for kind, days in DAYS_OF_TYPE.items()}
_BY_DATE = ("MONTHLY", "WEEKLY", "DAILY")
_FILE_OF_TYPE = {kind: f"ATPRO_{kind}" for kind in _BY_DATE} | dict.fromkeys(
    _DAYS_OF_TYPE, "ATPRO_HOURLY"
)
_Users = Mapping[str, pd.DataFrame]
"""For each kind of profile file, the ids that each source gets: one, or one for each day."""


def check_temporal(audit: Audit, atref: SmokeFile | None, profiles: list[SmokeFile]) -> None:
    """Check the files alone and against each other."""
    table = _check_atref(audit, atref) if atref else None
    if atref is None or table is None:
        for file in profiles:
            _check_profiles(audit, file, {})
        return
    users = _assigned(audit, table, atref.label)
    daily = table[(table["type"] == "DAILY") & ~is_passed_over(table)]
    _check_daily_beside_months(audit, daily)
    ids = {kind: set[str]() for kind in {file.kind for file in profiles}}
    for file in profiles:
        ids[file.kind].update(_check_profiles(audit, file, users).tolist())
        if file.kind == "ATPRO_MONTHLY":
            _check_weighting(audit, file, has_daily=not daily.empty)
    if not profiles:
        return
    for kind, rows in table.groupby(table["type"].map(_FILE_OF_TYPE)):
        audit.flag(
            FATAL,
            rows,
            ~rows["id"].isin(list(ids.get(kind, ()))),
            f"No {kind} file has the profile {{id}}.",
            "Add the profile, or correct the id.",
            audit.matched_by,
        )


def check_old_layout(audit: Audit, file: SmokeFile) -> None:
    """Report temporal files of SMOKE 3.5 and earlier."""
    problem = "The file is in the layout of old versions, which SMOKE 5 does not read."
    audit.add(FATAL, file.label, 1, problem, "Convert it to ATREF and the ATPRO files.")


def _check_atref(audit: Audit, file: SmokeFile) -> pd.DataFrame | None:
    """Check the rows one by one. Return those that SMOKE would use."""
    table = atref_table(file.rows())
    kind, swapped, point = table["type"], table["swapped"], table["point"]
    if len(table) and not kind.str.upper().isin(list(_FILE_OF_TYPE)).any():
        check_old_layout(audit, file)
        return None
    unknown = ~kind.isin([*_FILE_OF_TYPE, "HOURLY"])
    ignored = swapped | point | unknown
    faults: list[tuple[Effect, object, str, str]] = [
        (SILENT, swapped, "The region is before the SCC, so the row is ignored.", "Swap them."),
        (
            SILENT,
            point & ~unknown,
            "Fields 3 to 6 are not empty, so area sources ignore the row.",
            "Leave them empty; not even -9 or 0 will do.",
        ),
        (
            SILENT,
            ~unknown & ~table["pollutant"].str.fullmatch(r"|\w[-+.\w]*\w|[A-Za-z]"),
            'Field 7, "{pollutant}", is no pollutant, so the row is ignored.',
            "Write a pollutant's name, or -9 for all.",
        ),
        (
            FATAL,
            unknown,
            'Field 8, "{type}", is not a profile type.',
            "Write MONTHLY, WEEKLY, DAILY or ALLDAY there, in capitals.",
        ),
        (
            FATAL,
            ~ignored & table.mask(ignored).duplicated([*EMISSION, "type"]),
            "Region {fips} and SCC {scc} already have a {type} row.",
            "Keep one row.",
        ),
        (
            NOTE,
            ~ignored & is_passed_over(table),
            "The row names {pollutant} but no SCC, so SMOKE passes over it.",
            "Write a row for each SCC, or -9 for the pollutant.",
        ),
    ]
    for effect, bad, problem, remedy in faults:
        audit.flag(effect, table, bad, problem, remedy, audit.matched_by)
    check_regions(audit, table)
    _check_days_twice(audit, table[~ignored])
    return table[~ignored]


def _check_days_twice(audit: Audit, table: pd.DataFrame) -> None:
    """Each row of an hourly type stands for its days, and a key may have one row for a day."""
    hourly = table[table["type"].isin(list(_DAYS_OF_TYPE))].drop_duplicates([*EMISSION, "type"])
    days = hourly.assign(day=[_DAYS_OF_TYPE[kind] for kind in hourly["type"]]).explode("day")
    audit.flag(
        FATAL,
        twice := days[days.duplicated([*EMISSION, "day"])].drop_duplicates("line"),
        np.ones(len(twice), bool),
        "Region {fips} and SCC {scc} already have an hourly profile for {day}, which this {type} "
        "row covers too.",
        "Give each day one row: WEEKDAY, SATURDAY and SUNDAY, say, in place of ALLDAY.",
        audit.matched_by,
    )


def _check_daily_beside_months(audit: Audit, daily: pd.DataFrame) -> None:
    """SMOKE turns a monthly column into a daily rate, and a DAILY profile divides it again."""
    for sources in audit.with_months:
        if len(hit := Audit(sources=sources).matched_by(daily)):
            audit.add(
                SILENT,
                daily["file"].iloc[0],
                daily["line"].iloc[0],
                "DAILY profiles are assigned to sources with FF10 monthly values. With "
                "SMKINVEN_MONTH set, SMOKE divides by the days twice and keeps about 1/30 of "
                "their tons.",
                "Use DAILY profiles or monthly columns, and not both.",
                rows=len(daily),
                stake=hit,
            )
            return


def _assigned(audit: Audit, table: pd.DataFrame, file: str) -> _Users:
    @cache
    def ids_from(*types: str) -> pd.Series:
        rows = table[table["type"].isin(types) & ~is_passed_over(table)]
        won = winners(audit, rows, GRIDDING_ORDER)
        ids = np.append(rows["id"].to_numpy(object), "")[won]
        return pd.Series(ids, audit.sources.index).mask(won == NO_MATCH)

    check_matched(audit, file, ids_from("MONTHLY").notna(), "MONTHLY profile")
    by_day = ids_from("WEEKLY").notna() | ids_from("DAILY").notna()
    check_matched(audit, file, by_day, "WEEKLY or DAILY profile")
    users = {_FILE_OF_TYPE[kind]: ids_from(kind).to_frame() for kind in _BY_DATE}
    present = sorted(set(table["type"].unique()) & set(_DAYS_OF_TYPE))
    if not present:
        return users
    # Once any source has an hourly profile, each needs one for every day.
    types = {day: [kind for kind in present if day in _DAYS_OF_TYPE[kind]] for day in WEEKDAYS}
    hourly = pd.DataFrame({day: ids_from(*types[day]) for day in WEEKDAYS})
    lacking = hourly.isna()
    lacking.loc[ids_from("HOURLY").notna()] = False
    if days := [day for day in WEEKDAYS if lacking[day].any()]:
        what = f"hourly profile for {', '.join(days)}"
        check_matched(audit, file, ~lacking.any(axis=1), what)
    elif audit.sources.empty and (days := [day for day in WEEKDAYS if not types[day]]):
        problem = f"No row gives an hourly profile for {', '.join(days)}."
        audit.add(FATAL, file, None, problem, "Add rows for those days.")
    return users | {"ATPRO_HOURLY": hourly}


def _check_profiles(audit: Audit, file: SmokeFile, users: _Users) -> pd.Series:
    """Check one ATPRO file. Return its ids, as SMOKE compares them."""
    rows, kind = file.rows(), file.kind.removeprefix("ATPRO_")
    table, weights = atpro_table(rows, kind)
    count, is_daily = WEIGHT_COUNTS[kind], kind == "DAILY"

    def stake(bad: pd.DataFrame) -> pd.DataFrame:
        used = users.get(file.kind, pd.DataFrame(index=audit.sources.index))
        return audit.sources[used.isin(bad["id"].tolist()).any(axis=1)]

    def flag(effect: Effect, bad: object, problem: str, remedy: str) -> None:
        audit.flag(effect, table, bad, problem, remedy, stake)

    if file.kind == "ATPRO_MONTHLY" and (shifted := rows.field(1).str.fullmatch("[0-9]{10}")).any():
        problem = "These rows are county, SCC and shares. SMOKE reads the SCC as January's weight."
        remedy = "Give SMOKE rows of an id and 12 weights."
        audit.flag(SILENT, table, shifted, problem, remedy, lambda _: audit.sources)
        return table["id"]
    # A day-of-month row may end with its month.
    unreadable = np.isnan(weights[:, : 28 if is_daily else count]).any(axis=1)
    flag(FATAL, unreadable, f"Profile {{name}} lacks some of its {count} weights.", "Fill them in.")
    after = 1 + is_daily + count
    overflows = rows.count > after + (not is_daily)  # a day-of-month row has no room for a comment
    remedy = "Write decimals with a point, and put a ! before a comment."
    flag(FATAL, overflows, "Profile {name} has more fields than SMOKE can hold.", remedy)
    flag(
        SILENT,
        ~overflows & has_extra_weight(rows, kind),
        f"Profile {{name}} has more than {count} numbers, and SMOKE takes the first {count}.",
        remedy,
    )
    flag(
        SILENT,
        (weights == 0).all(axis=1) & (not is_daily),
        "Every weight of profile {name} is zero, which deletes its sources' tons.",
        "Give it weights, or assign another profile.",
    )
    flag(
        SILENT,
        (weights < 0).any(axis=1),
        "Profile {name} has a negative weight, which gives negative tons.",
        "Correct the weight.",
    )
    flag(
        SILENT,
        table.duplicated(["id", "month"]),
        "Profile {name} has the same first 16 characters as an earlier one, and SMOKE uses one.",
        "Give each profile its own id of up to 15 characters.",
    )
    if is_daily and calendar.isleap(audit.year or 4):
        flag(
            SILENT if audit.year else NOTE,
            (table["month"] == 2) & (weights[:, 28] > 0.1),
            "Profile {name} has a weight for 29 February, which SMOKE does not rescale, so in a "
            "leap year it adds that multiple of the month's tons.",
            "Write 0 there, and SMOKE uses the 28th's.",
        )
    return table["id"]


def _check_weighting(audit: Audit, file: SmokeFile, *, has_daily: bool) -> None:
    """Weights are daily rates beside WEEKLY profiles, and shares beside DAILY ones."""
    right, wrong = (FOR_DAILY, FOR_WEEKLY) if has_daily else (FOR_WEEKLY, FOR_DAILY)
    meaning = (
        "Beside DAILY profiles, SMOKE takes monthly weights as shares of the year."
        if has_daily
        else "Beside WEEKLY profiles, SMOKE takes monthly weights as daily rates, not shares."
    )
    if line := file.first_line(f"^#.*{wrong}"):
        problem = f"These weights were made {wrong}. {meaning}"
        remedy = "Write them again, with the other value of day_of_month_profiles."
        audit.add(SILENT, file.label, line, problem, remedy, stake=audit.sources)
    elif not file.first_line(f"^#.*{right}") and not has_daily:
        remedy = "If these are shares, divide each by the days of its month."
        audit.add(NOTE, file.label, None, meaning, remedy)
    if audit.year and calendar.isleap(audit.year):
        audit.add(NOTE, file.label, None, LEAP_YEAR, "Use those columns where that matters.")
