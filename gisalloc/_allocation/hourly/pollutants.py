"""An inventory as SMOKE sees it: pollutants by their names, coarse PM, and county clocks."""

from __future__ import annotations

import re
from collections.abc import Collection

import pandas as pd

from gisalloc._allocation.hourly.sources import refuse_sources
from gisalloc._base.keys import EMISSION, SOURCE
from gisalloc._base.ledger import Ledger, entries
from gisalloc._data.catalog import Tables

_ESSENTIAL_CODES = ("CO", "NH3", "NOX", "PM10-PRI", "PM25-PRI", "SO2", "VOC")
# Under its own name, SMOKE would speciate an inventory's TOG on top of the TOG made from VOC.
_OUR_NAMES = {"TOG": "TOG_INV", "74840": "ETHANE"}
_NAME_WIDTH = 11
_INDIANA, _INDIANA_DAYLIGHT_SAVING = "18", 2006


def pollutant_names(codes: Collection[str], tables: Tables) -> pd.DataFrame:
    """Give each inventory ``code`` a distinct ``name`` that SMOKE accepts, as INVTABLE's rows.

    >>> pollutant_names(["PM25-PRI", "TOG", "PM-CON", "7783064"], Tables())["name"].tolist()
    ['P7783064', 'PM_CON', 'PM2_5', 'TOG_INV']
    """
    table = tables["smoke_pollutant_names"]
    usual = _OUR_NAMES | dict(zip(table["pollutant"], table["smoke_name"], strict=True))
    taken, names = {usual[code] for code in codes if code in usual}, []
    for code in sorted(codes):
        plain = re.sub("[^A-Z0-9]", "_", code if code[:1].isalpha() else f"P{code}")
        names.append(usual.get(code) or unused_name(plain, taken, _NAME_WIDTH))
        taken.add(names[-1])
    rows = pd.DataFrame({"code": sorted(codes), "name": names}, dtype="str")
    return rows.assign(keep="Y", factor=1.0)


def unused_name(name: str, taken: Collection[str], width: int) -> str:
    """Cut a name to ``width``, and number it if it is then taken."""
    ends = ("", *(f"_{number}" for number in range(2, len(taken) + 3)))
    return next(n for end in ends if (n := name[: width - len(end)] + end) not in taken)


def renamed(inventory: pd.DataFrame, names: pd.DataFrame) -> pd.DataFrame:
    """Turn pollutant codes into SMOKE's names. One that is not kept matches no profile."""
    kept = names[names["keep"] == "Y"][["code", "name", "factor"]]
    rows = inventory.merge(kept, left_on="pollutant", right_on="code", how="left")
    rows = rows.assign(
        pollutant=rows["name"].fillna(rows["pollutant"] + " (not kept by INVTABLE)"),
        tons=rows["tons"] * rows["factor"].fillna(1),
    )
    return rows.groupby(EMISSION, as_index=False)["tons"].sum()


def coarse_pm(emissions: pd.DataFrame) -> pd.DataFrame:
    """Return ``PMC = PM10 - PM2_5`` for each source, a missing value being 0.

    As in SMOKE, there is none unless the inventory has both. One that has PMC keeps its own.
    """
    present = set(emissions["pollutant"].unique())
    if not {"PM10", "PM2_5"} <= present or "PMC" in present:
        return emissions.iloc[:0]
    sign = emissions["pollutant"].map({"PM10": 1.0, "PM2_5": -1.0})
    signed = emissions.assign(tons=emissions["tons"] * sign).dropna(subset="tons")
    return signed.groupby(SOURCE, as_index=False)["tons"].sum().assign(pollutant="PMC")


def named_emissions(
    inventory: pd.DataFrame, names: pd.DataFrame, *, with_coarse_pm: bool = True
) -> tuple[pd.DataFrame, Ledger]:
    """Return an inventory as Smkinven passes it on.

    Parameters
    ----------
    inventory
        One year's ``fips``, ``scc``, ``pollutant`` and ``tons``.
    names
        INVTABLE's ``code``, ``name``, ``keep`` and ``factor``.
    with_coarse_pm
        Whether to add ``PMC = max(PM10 - PM2_5, 0)``.

    Returns
    -------
    tuple
        The same columns by SMOKE's names, and a ledger of the sources with more PM2.5 than PM10.
    """
    codes = inventory["pollutant"]
    refuse_sources(
        inventory,
        codes.isin(_ESSENTIAL_CODES) & ~codes.isin(names["code"]),
        "has {pollutant}, which INVTABLE lacks. Add a row, with N in column 42 to leave it out.",
    )
    rows = renamed(inventory, names)
    coarse = coarse_pm(rows if with_coarse_pm else rows.iloc[:0])
    odd = coarse[coarse["tons"] < 0]
    ledger = entries(
        "PM2.5 above PM10",
        "noted",
        fips=odd["fips"],
        scc=odd["scc"],
        amount=-odd["tons"],
        unit="tons a year",
        detail="coarse PM is taken as zero",
    )
    coarse = coarse.assign(tons=coarse["tons"].clip(lower=0))
    return pd.concat([rows, coarse], ignore_index=True), ledger


def time_zones(tables: Tables, year: int) -> pd.DataFrame:
    """Return each county's ``fips``, ``hours_behind_utc`` and ``daylight_saving`` in a year."""
    zones = tables["county_time_zones"]
    if year >= _INDIANA_DAYLIGHT_SAVING:
        return zones
    earlier = zones["epa_code"].where(zones["fips"].str.startswith(_INDIANA), "")
    hours = earlier.str[:3].map({"EST": 5, "CST": 6})
    return zones.assign(
        hours_behind_utc=hours.fillna(zones["hours_behind_utc"]),
        daylight_saving=zones["daylight_saving"].mask(hours.notna(), ~earlier.str.endswith("x")),
    )
