"""The share of a year's tons that falls in each hour: months, weekdays, hours and time zones."""

from __future__ import annotations

import calendar
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd

from gisalloc._allocation.cross_reference import ANY_SCC, GRIDDING_ORDER, NO_MATCH, Order, best_rows
from gisalloc._allocation.hourly.sources import refuse_sources
from gisalloc._base.arrays import Bools, Floats, Ints
from gisalloc._base.keys import EMISSION
from gisalloc._base.validation import refuse

WEEKDAYS = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
DAYS_OF_TYPE: Mapping[str, range] = {
    "ALLDAY": range(7),
    "WEEKDAY": range(5),
    "WEEKEND": range(5, 7),
    **{name: range(day, day + 1) for day, name in enumerate(WEEKDAYS)},
}
"""The weekdays, Monday being 0, that each type of hourly profile stands for."""

MONTH_DAYS = np.array([calendar.monthrange(2001, month)[1] for month in range(1, 13)])
"""The months' lengths, with the February of 28 days that SMOKE scales by."""


@dataclass(frozen=True, eq=False)
class ProfileWeights:
    """One kind of temporal profile: each row's ``id``, ``month``, ``file`` and ``line``, and a
    row of ``weights`` for it. ``month`` is 0 except in day-of-month profiles."""

    rows: pd.DataFrame
    weights: Floats


@dataclass(frozen=True, eq=False)
class Schedules:
    """The distinct ways in which sources spread their tons over time.

    ``month``, ``week``, ``day`` and ``hour`` (one for each weekday) give each schedule's rows in
    the tables of weights. ``day`` is -1 where a schedule has no day-of-month profile. ``zone`` is
    in standard hours behind UTC. ``holidays`` gives the weekday that a date counts as.
    """

    month: Ints
    week: Ints
    day: Ints
    hour: Ints
    zone: Ints
    daylight_saving: Bools
    monthly: Floats
    weekly: Floats
    daily: Floats
    hourly: Floats
    holidays: Mapping[date, int]

    @property
    def is_steady(self) -> Bools:
        """Which schedules have one rate all day long."""
        return (np.ptp(self.hourly, axis=1) == 0)[self.hour].all(axis=1)

    def shares(self, day: date, steps: int, file_zone: int) -> Floats:
        """Return the share of the annual tons that falls in each hour from a day's midnight.

        With monthly weights M, weekly W, day-of-month X and hourly H, at local month m, weekday
        d, date n and hour h, and with a February of 28 days in both sums over days::

            share = M[m] / sum(M * days) * 7 * W[d] / sum(W) * H[h] / sum(H)
            share = M[m] / sum(M) * X[m, n] / sum(X[m]) * H[h] / sum(H)       (with X)

        Parameters
        ----------
        day
            The date on the file's clock.
        steps
            The number of hours.
        file_zone
            The file's clock, in hours behind UTC.

        Returns
        -------
        numpy.ndarray
            A row for each schedule and a column for each step.

        References
        ----------
        SMOKE 5.2.1, program Temporal.
        """
        clocks, clock = np.unique(self.zone * 2 + self.daylight_saving, return_inverse=True)
        local = np.array(
            [self._local_times(day, steps, code // 2 - file_zone, code % 2) for code in clocks]
        ).reshape(len(clocks), steps, 4)
        month, date_, weekday, hour = (local[clock, :, field] for field in range(4))
        by_week = (
            self.weekly[self.week[:, None], weekday]
            / ((self.monthly @ MONTH_DAYS)[self.month, None])
        )
        by_date = self.daily[self.day[:, None], month, date_]
        of_month = np.where(self.day[:, None] == NO_MATCH, 7 * by_week, by_date)
        of_day = self.hourly[np.take_along_axis(self.hour, weekday, axis=1), hour]
        return self.monthly[self.month[:, None], month] * of_month * of_day

    def _local_times(
        self, day: date, steps: int, hours_behind: int, daylight_saving: int
    ) -> list[tuple[int, int, int, int]]:
        times = []
        for step in range(steps):
            moment = datetime.combine(day, time()) + timedelta(hours=step)
            summer = daylight_saving and is_summer_time(moment.date())
            local = moment - timedelta(hours=int(hours_behind - summer))
            weekday = self.holidays.get(local.date(), local.weekday())
            times.append((local.month - 1, local.day - 1, weekday, local.hour))
        return times


def is_summer_time(day: date) -> bool:
    """Whether SMOKE keeps daylight saving on a date. Its clocks change at the file's midnight.

    >>> [is_summer_time(date(2020, *day)) for day in [(3, 7), (3, 8), (10, 31), (11, 1)]]
    [False, True, True, False]
    """
    earliest = [(3, 8), (11, 1)] if day.year >= 2007 else [(4, 1), (10, 25)]
    start, end = (date(day.year, *each) for each in earliest)
    return start + timedelta(6 - start.weekday()) <= day < end + timedelta(6 - end.weekday())


def assign_schedules(
    emissions: pd.DataFrame,
    xref: pd.DataFrame,
    profiles: Mapping[str, ProfileWeights],
    zones: pd.DataFrame,
    holidays: Mapping[date, int],
) -> tuple[Schedules, Ints]:
    """Give each source and pollutant its temporal profiles and its county's clock.

    Parameters
    ----------
    emissions
        ``fips``, ``scc`` and ``pollutant``.
    xref
        The temporal cross-reference: ``fips``, ``scc``, ``pollutant`` ("" for all), ``type``,
        ``id``, ``file`` and ``line``.
    profiles
        The weights of ``MONTHLY``, ``WEEKLY``, ``DAILY`` and ``HOURLY`` profiles.
    zones
        ``fips``, ``hours_behind_utc`` and ``daylight_saving``.
    holidays
        The weekday, Monday being 0, that a date counts as.

    Returns
    -------
    tuple
        The distinct schedules, and the number of each row's.
    """
    clock = zones.drop_duplicates("fips").set_index("fips").reindex(emissions["fips"])
    refuse_sources(
        emissions,
        clock["hours_behind_utc"].isna(),
        "has no known time zone. Give the county one in COSTCY, or in the table county_time_zones.",
    )
    kinds = xref["type"]
    month, week, day = (
        _assigned(emissions, xref[kinds == kind], kind, profiles[kind])
        for kind in ("MONTHLY", "WEEKLY", "DAILY")
    )
    lacks = "has no {} profile. Add a row for it to ATREF."
    refuse_sources(emissions, month == NO_MATCH, lacks.format("MONTHLY"))
    refuse_sources(emissions, np.maximum(week, day) == NO_MATCH, lacks.format("WEEKLY or DAILY"))
    present = [kind for kind in kinds.unique() if kind in DAYS_OF_TYPE]
    types = [tuple(kind for kind in present if day in DAYS_OF_TYPE[kind]) for day in range(7)]
    of_types = {
        each: _assigned(emissions, xref[kinds.isin(each)], "HOURLY", profiles["HOURLY"])
        for each in dict.fromkeys(types)
    }
    hours = [of_types[each] for each in types]
    for name, hour in zip(WEEKDAYS, hours, strict=True):
        refuse_sources(
            emissions, (hour == NO_MATCH) & bool(present), lacks.format(f"{name} hourly")
        )
    columns = [month, week, day, clock["hours_behind_utc"], clock["daylight_saving"], *hours]
    keys = pd.DataFrame(np.column_stack(columns).astype(int))
    schedule = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    distinct = keys.drop_duplicates().to_numpy()
    schedules = Schedules(
        month=distinct[:, 0],
        week=distinct[:, 1],
        day=distinct[:, 2],
        zone=distinct[:, 3],
        daylight_saving=distinct[:, 4].astype(bool),
        hour=distinct[:, 5:],
        monthly=_scaled(profiles["MONTHLY"]),
        weekly=_scaled(profiles["WEEKLY"]),
        daily=_by_date(profiles["DAILY"]),
        hourly=_scaled(profiles["HOURLY"]),
        holidays=holidays,
    )
    empty_month = (schedules.monthly[schedules.month] > 0) & (
        schedules.daily.sum(axis=2)[schedules.day] == 0
    )
    refuse_sources(
        emissions,
        empty_month.any(axis=1)[schedule],
        "has a DAILY profile with no weights in a month that has tons. Add that month's row.",
    )
    return schedules, schedule


def is_passed_over(xref: pd.DataFrame) -> pd.Series:
    """Which rows of ATREF name a pollutant but no SCC. SMOKE never looks for such a row."""
    return (xref["pollutant"] != "") & (xref["scc"] == ANY_SCC)


def winning_rows(xref: pd.DataFrame, emissions: pd.DataFrame, order: Order) -> Ints:
    """Return the position in ``xref`` of each source and pollutant's row, or -1.

    A row that names the pollutant beats one that does not, whatever their regions.
    """
    won = np.full(len(emissions), NO_MATCH)
    for name, places in sorted(xref.groupby("pollutant").indices.items()):
        applies = np.flatnonzero((emissions["pollutant"] == name) | (name == ""))
        found = best_rows(xref.iloc[places], emissions.iloc[applies], order)
        won[applies] = np.where(found == NO_MATCH, won[applies], places[found])
    return won


def _assigned(
    emissions: pd.DataFrame, xref: pd.DataFrame, kind: str, profiles: ProfileWeights
) -> Ints:
    """Return the first row in ``profiles`` of the profile that each row gets, or -1."""
    xref = xref[~is_passed_over(xref)]
    won = winning_rows(xref, emissions, GRIDDING_ORDER)
    used = xref.iloc[np.unique(won[won != NO_MATCH])]
    rivals = xref[xref.duplicated(EMISSION, keep=False)].merge(used[EMISSION], on=EMISSION)
    refuse(
        rivals,
        rivals.duplicated(EMISSION),
        lambda row: (
            f"region {row['fips']} and SCC {row['scc']} already have a {kind} profile for these "
            "days. Keep one row."
        ),
    )
    rows = profiles.rows
    refuse(
        used,
        pd.Index(rows["id"].unique()).get_indexer(used["id"]) < 0,
        lambda row: f"ATPRO_{kind} has no profile {row['id']}. Add it, or correct the id.",
    )
    _refuse_unusable(profiles, pd.Index(used["id"].unique()).get_indexer(rows["id"]) >= 0, kind)
    first = rows["id"].reset_index(drop=True).drop_duplicates()
    position = pd.Series(first.index, first).reindex(xref["id"], fill_value=NO_MATCH)
    return np.append(position.to_numpy(int), NO_MATCH)[won]


def _refuse_unusable(profiles: ProfileWeights, in_use: Bools, kind: str) -> None:
    rows, weights = profiles.rows, profiles.weights
    for bad, problem in (
        (np.isnan(weights).any(axis=1), f"lacks some of its {weights.shape[1]} weights"),
        ((weights < 0).any(axis=1), "has a negative weight"),
        (
            (weights == 0).all(axis=1) & (kind != "DAILY"),
            "has only zeros, so its tons would vanish",
        ),
        (rows.duplicated(["id", "month"]), "is there twice (SMOKE compares 16 characters)"),
    ):
        message = f"profile {{}} {problem}. Correct the row."
        refuse(rows, in_use & bad, lambda row, text=message: text.format(row["id"]))  # type: ignore[misc]


def _scaled(profiles: ProfileWeights) -> Floats:
    """Scale each row to add up to 1. A last, even row serves position -1."""
    weights = np.vstack([np.nan_to_num(profiles.weights), np.ones(profiles.weights.shape[1])])
    totals = weights.sum(axis=1, keepdims=True)
    return weights / np.where(totals > 0, totals, 1)


def _by_date(profiles: ProfileWeights) -> Floats:
    """Return each date's share of its month, at the position of each profile's first row."""
    rows = profiles.rows.reset_index(drop=True)
    first = rows.index.to_series().groupby(rows["id"]).transform("first").to_numpy(int)
    weights = np.zeros((len(rows) + 1, 12, 31))
    weights[first, rows["month"].to_numpy(int) - 1] = np.nan_to_num(profiles.weights)
    weights[-1] = 1
    weights[:, 1, 28] = np.where(weights[:, 1, 28] > 0, weights[:, 1, 28], weights[:, 1, 27])
    totals = (weights * (np.arange(31) < MONTH_DAYS[:, None])).sum(axis=2, keepdims=True)
    return weights / np.where(totals > 0, totals, np.inf)
