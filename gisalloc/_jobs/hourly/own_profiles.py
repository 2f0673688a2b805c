"""A project's own weekly and hourly profiles: from its two tables into ATREF and ATPRO rows."""

from __future__ import annotations

import calendar
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gisalloc._allocation.cross_reference import (
    ANY_SCC,
    GRIDDING_ORDER,
    NATION,
    NO_MATCH,
    best_rows,
)
from gisalloc._allocation.hourly.hours import DAYS_OF_TYPE, WEEKDAYS
from gisalloc._base.codes import county_code, scc_codes, whole_number
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.validation import refuse
from gisalloc._data.gazetteer import find_state
from gisalloc._emissions.county_tables import read_rows
from gisalloc._reading.source import Input
from gisalloc._reading.tables.table import Column

_WHO = (Column("fips", synonyms=("region", "county fips", "county", "state")), Column("scc"))
_WEEK = [Column(name[:3].lower(), "number", (name.lower(),), required=True) for name in WEEKDAYS]
_DAY = [
    Column(f"h{hour}", "number", (f"h{hour:02}", f"hour {hour}", f"hour{hour}"), required=True)
    for hour in range(24)
]
# An SCC that ends in 000 means only itself here.
_ORDER = [(level, digits) for level, digits in GRIDDING_ORDER if digits != 7]
_SPELLINGS = {"": "ALLDAY", "ALL": "ALLDAY", "WEEKDAYS": "WEEKDAY", "WEEKENDS": "WEEKEND"} | {
    name[:3]: name for name in WEEKDAYS
}


def own_profile_lines(
    sources: pd.DataFrame, weekly: Input | None, hourly: Input | None
) -> tuple[dict[str, list[str]], Ledger]:
    """Return the lines to add to each temporal file, with a row of ATREF for each source.

    A source that the tables pass over gets a flat profile by name, since SMOKE would otherwise give
    it that of a neighbour whose SCC ends in 000.

    Parameters
    ----------
    sources
        The inventory's ``fips`` and ``scc``.
    weekly
        A table of ``fips`` (a county, a state or blank), ``scc`` (or blank) and ``mon`` to ``sun``.
    hourly
        A table of ``fips``, ``scc``, ``days`` (blank for all) and ``h0`` to ``h23``, local time.

    Returns
    -------
    tuple
        Lines by SMOKE's logical name, and a ledger of the rows that no source gets.
    """
    lines: dict[str, list[str]] = {"ATREF": []}
    ledger = Ledger()
    for kind, given, weights in (("WEEKLY", weekly, _WEEK), ("HOURLY", hourly, _DAY)):
        if given is None:
            continue
        rows, read = _read(given, weights, kind)
        ids = np.array([*(f"OWN{number + 1}" for number in range(len(rows))), "FLAT"])
        values = [*rows[[column.name for column in weights]].to_numpy(), [1] * len(weights)]
        lines[f"ATPRO_{kind}"] = [
            ",".join([name, *(f"{weight:.10g}" for weight in each)]) + "\n"
            for name, each in zip(ids, values, strict=True)
        ]
        won = _winners(rows, sources)
        alike = (won == won[:, :1]).all(axis=1)
        for (fips, scc), days, same in zip(sources.to_numpy(), won, alike, strict=True):
            types = ["WEEKLY" if kind == "WEEKLY" else "ALLDAY"] if same else WEEKDAYS
            lines["ATREF"] += [
                f"{scc},0{fips},,,,,-9,{type_},{ids[at]}\n"
                for type_, at in zip(types, days, strict=False)
            ]
        idle = rows[~np.isin(np.arange(len(rows)), won)]
        ledger += read + entries(
            "temporal profile not applied",
            "noted",
            file=idle["file"],
            line=idle["line"],
            detail="no source of the inventory gets this row",
        )
    return lines, ledger


def _read(given: Input, weights: Sequence[Column], kind: str) -> tuple[pd.DataFrame, Ledger]:
    days = [Column("days", synonyms=("day", "day type"))] * (kind == "HOURLY")
    table = read_rows(given, (*_WHO, *days, *weights), f"{kind.lower()} profiles")
    rows = table.frame.assign(**{n: "" for n in ("fips", "scc", "days") if n not in table.frame})
    region = rows["fips"].map(_region)
    refuse(rows, region == "", "give a county's code, a state, or nothing for all.", column="fips")
    scc = scc_codes(rows["scc"]).mask(rows["scc"].isin(["", "0"]), ANY_SCC)
    refuse(rows, scc == "", "give a 10-digit SCC, or nothing for all.", column="scc")
    types = rows["days"].str.upper().replace(_SPELLINGS)
    refuse(
        rows,
        ~types.isin(list(DAYS_OF_TYPE)),
        "give weekday, weekend, the name of a day, or nothing for all.",
        column="days",
    )
    for column in weights:
        refuse(rows, ~(rows[column.name] >= 0), "give a weight of 0 or more.", column=column.name)
    total = rows[[column.name for column in weights]].sum(axis=1)
    refuse(rows, total == 0, "every weight is zero, so the tons would vanish.")
    return rows.assign(fips=region, scc=scc, days=types), table.ledger


def _region(text: str) -> str:
    if text == "" or whole_number(text) == 0:
        return NATION
    state = find_state(text)
    return f"{state}000" if state else county_code(text.strip())


def _winners(rows: pd.DataFrame, sources: pd.DataFrame) -> np.ndarray:
    """Return the row that each source gets on each weekday, or -1."""
    won = []
    for weekday in range(7):
        places = np.flatnonzero([weekday in DAYS_OF_TYPE[days] for days in rows["days"]])
        today = rows.iloc[places]
        refuse(
            today,
            today.duplicated(["fips", "scc"]),
            f"an earlier row has this region and SCC on {calendar.day_name[weekday]}. Keep one.",
        )
        won.append(np.append(places, NO_MATCH)[best_rows(today, sources, _ORDER)])
    return np.column_stack(won)
