"""What people call a run's codes: pollutants, surrogates, counties and SCCs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache

import pandas as pd

from gisalloc._allocation.surrogates.from_wells import WellSurrogate, with_fifteen
from gisalloc._allocation.surrogates.surrogates import LAND
from gisalloc._data.catalog import Tables
from gisalloc._data.gazetteer import county_names, state_postals
from gisalloc._emissions.categories.contract import processes
from gisalloc._emissions.mapping import OZONE_PRECURSORS, opening_pollutant
from gisalloc._settings.project import Project

CRITERIA_POLLUTANTS = ("NOX", "VOC", "CO", "SO2", "PM10-PRI", "PM25-PRI", "NH3")
_MEASURE_UNITS = {
    "wells": "wells",
    "active_wells": "wells",
    "spuds": "spuds",
    "feet_drilled": "feet",
    "completions": "completions",
    "oil_bbl": "bbl",
    "gas_mcf": "Mcf",
    "water_bbl": "bbl",
}


def ranked_pollutants(tons: pd.DataFrame) -> list[str]:
    """Return a table's pollutants: the criteria ones, then the others, largest first."""
    by_size = tons.groupby("pollutant")["tons"].sum().sort_values(ascending=False, kind="stable")
    criteria = [name for name in CRITERIA_POLLUTANTS if name in by_size]
    return criteria + [name for name in by_size.index if name not in criteria]


def main_pollutants(ranked: list[str]) -> list[str]:
    """Return those that a short table shows: the criteria pollutants, else the first six."""
    return [name for name in ranked if name in CRITERIA_POLLUTANTS] or ranked[:6]


def leading_pollutants(tons: pd.DataFrame) -> list[str]:
    """Return what to show when the user has not chosen: NOX and VOC, else the first ranked."""
    ranked = ranked_pollutants(tons[tons["tons"] > 0])
    return [name for name in ranked if name in OZONE_PRECURSORS] or ranked[:1]


def headline_pollutants(tons: pd.DataFrame) -> list[str]:
    """Return those whose totals head the report: the opening one, NOX, VOC and methane."""
    present = set(tons["pollutant"][tons["tons"] > 0])
    wanted = dict.fromkeys([opening_pollutant(tons), *OZONE_PRECURSORS, "CH4"])
    return [name for name in wanted if name and name in present]


def county_label(fips: str) -> str:
    """Name a county with its state and code.

    >>> county_label("48497"), county_label("99999")
    ('Wise, TX (48497)', '99999')
    """
    name = county_names().get(fips)
    return f"{name.removesuffix(' County')}, {state_postals()[fips[:2]]} ({fips})" if name else fips


def at_most(texts: list[str], most: int) -> list[str]:
    """Return the first few texts, and one more that counts the rest."""
    return texts[:most] + [f"and {len(texts) - most:,} more"] * (len(texts) > most)


@cache
def scc_descriptions() -> Mapping[str, str]:
    """Return the published description of each oil and gas SCC.

    >>> scc_descriptions()["2310021403"].endswith("w/NSCR")
    True
    """
    table = Tables()["scc_surrogates"]
    words = table["description"].str.replace(r"^Oil & Gas Expl & Prod\s*/\s*", "", regex=True)
    return dict(zip(table["scc"], words.str.replace(r" /\s*", ": ", regex=True), strict=True))


def category_titles(sccs: Iterable[str]) -> list[str]:
    """Name the kind of source that each SCC is. One of no known kind stands for itself.

    >>> category_titles(["2310021400", "2999999999"])
    ['Dehydrators', 'SCC 2999999999']
    """
    table = Tables()["scc_families"]
    families = dict(zip(table["scc"], table["family"], strict=True))
    own = {scc: process.title for process in processes().values() for scc in process.sccs}
    titles = {families[scc]: title for scc, title in own.items() if scc in families}
    known = {scc: titles.get(name, name.replace("_", " ")) for scc, name in families.items()} | own
    return [known[s][0].upper() + known[s][1:] if s in known else f"SCC {s}" for s in sccs]


def well_definitions(project: Project) -> dict[int, WellSurrogate]:
    """Return the surrogates that a project makes straight from its wells."""
    declared = {section.code: section.well_surrogate() for section in project.surrogates}
    fifteen = {definition.code: definition for definition in with_fifteen([])}
    return {code: each for code, each in (fifteen | declared).items() if each}


def surrogate_names(project: Project, built: Iterable[Mapping[int, str]] = ()) -> dict[int, str]:
    """Describe each of a project's surrogates, including those that have no activity."""
    names = {code: each.description for code, each in well_definitions(project).items()}
    names |= {section.code: section.title for section in project.surrogates}
    for descriptions in built:
        names |= descriptions
    return dict(sorted(({LAND: "Land area"} | names).items()))


def surrogate_units(project: Project) -> dict[int, str]:
    """Return the unit of each surrogate of the wells."""
    return {code: _MEASURE_UNITS[each.measure] for code, each in well_definitions(project).items()}
