"""Who emits: the largest wells, operators or categories of a project or of a part of it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj

from gisalloc._allocation.results.run import Run
from gisalloc._allocation.surrogates.from_wells import locate_wells
from gisalloc._base.arrays import Bools, Floats
from gisalloc._base.errors import InputError
from gisalloc._base.parallel import background
from gisalloc._base.types import FilePath, Progress, silent
from gisalloc._base.validation import check_numbers, one_of, squeezed
from gisalloc._base.wording import amount_text, first_few, year_spans
from gisalloc._data.catalog import Tables
from gisalloc._emissions.controls import category_of
from gisalloc._emissions.mapping import pollutant_label
from gisalloc._emissions.overlap import coded_pollutants
from gisalloc._geometry.zones import Zones
from gisalloc._jobs.explain.counties import county_among
from gisalloc._jobs.explain.finished_run import FinishedRun
from gisalloc._jobs.run import manifest
from gisalloc._jobs.run.allocation import allocate_emissions
from gisalloc._jobs.run.by_well import county_of_each, tons_by_well
from gisalloc._jobs.run.inputs import TRACTS, read_inputs
from gisalloc._jobs.run.scenarios import find_scenario, scenario_emissions
from gisalloc._reading.source import refuse_overwriting
from gisalloc._report import labels
from gisalloc._settings.project import Project, load_project
from gisalloc._wells.wells import Wells

KINDS = ("wells", "operators", "categories")
ESTIMATE = (
    "A well's figure is an estimate from its activity and basin averages, and no measurement. It "
    "knows nothing of that well's equipment, controls or leaks."
)
_SHARED = "Tons from {} are county totals, shared among the wells as their surrogates share them."
_NO_OPERATOR = "(not given)"


@dataclass(frozen=True, eq=False)
class Ranking:
    """Emitters, largest first.

    Attributes
    ----------
    title
        What is ranked, where and when, with its total.
    table
        Every emitter: its ``rank``, what names it, its ``tons`` and its ``share`` of the total.
    notes
        What the figures are, and which tons are not among them.
    """

    title: str
    table: pd.DataFrame
    notes: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Area:
    """A ``county``, a ``tract``, or all that is within ``km`` of the point ``near``; or none."""

    county: str | None = None
    tract: str | None = None
    near: tuple[float, float] | None = None
    km: float | None = None

    def __post_init__(self) -> None:
        if sum(each is not None for each in (self.county, self.tract, self.near)) > 1:
            raise InputError("Give only one of --county, --tract and --near.")
        if (self.near is None) != (self.km is None):
            raise InputError("--near and --km go together, as in --near -97.5,33.2 --km 5.")
        if self.near:
            check_numbers(least=0, strictly=True, km=self.km)
            if not (abs(self.near[0]) <= 180 and abs(self.near[1]) <= 90):
                raise InputError(f"{self.near} is not a longitude and then a latitude, in degrees.")


def rank(
    path: FilePath,
    pollutant: str,
    area: Area,
    *,
    by: str = "wells",
    year: int | None = None,
    scenario: str | None = None,
    positions: bool = False,
    output: Path | None = None,
    progress: Progress = silent,
) -> Ranking:
    """Rank a project's emitters by their tons after displacement, growth and controls.

    The tons are computed from the inputs as a run computes them. Nothing is written.

    Parameters
    ----------
    path
        A project, or the output folder of its run or of one of its scenarios.
    pollutant, year, scenario
        Which tons. The year is the project's unless given.
    area
        Where.
    by
        ``wells``, ``operators`` or ``categories``.
    positions
        Add each well's ``lon`` and ``lat``, and its ``km`` from a point.
    output
        Where the caller will write the list. One of the project's inputs is refused.
    progress
        Shows how far the work has come.

    Returns
    -------
    Ranking
    """
    one_of(by, KINDS, "--by")
    project, scenario = _project(Path(path), scenario)
    if output:
        refuse_overwriting([output], manifest.input_files(project).values())
    year = project.year if year is None else year
    if year not in (years := {project.year, *(project.growth.years if project.growth else ())}):
        raise InputError(f"The project has no tons for {year}. Its years are {year_spans(years)}.")
    with background() as pool:
        inputs = read_inputs(project, pool, progress)
    progress("Computing emissions", 0)
    emissions, _ = scenario_emissions(project, inputs, scenario)
    run = allocate_emissions(project, inputs, emissions)
    rows = _rows(run, pollutant, year, inputs.tables)
    what = f"{pollutant_label(rows['pollutant'].iloc[0])} in {year}"
    where = _located(run, area, rows)
    if by == "categories" and not area.near:
        table, notes = _categories(where.rows, inputs.tables), list[str]()
    else:
        table, notes = _at_wells(run, project, inputs.tables, where, by, positions)
    table = table[table["tons"] > 0].sort_values("tons", ascending=False, kind="stable")
    total = table["tons"].sum()
    table = table.assign(share=table["tons"] / total).reset_index(drop=True)
    table.insert(0, "rank", table.index + 1)
    if (verdict := run.summary.verdict).level == "incomplete":
        notes.append(f"{verdict.headline}. {verdict.text} `gisalloc check` says more.")
    under = f", scenario {scenario}" if scenario else ""
    title = f"{what}{under}, {where.label}: {amount_text(total)} tons"
    return Ranking(title, table, tuple(notes))


def _project(path: Path, scenario: str | None) -> tuple[Project, str | None]:
    if (path / manifest.FILE_NAME).is_file():
        run = FinishedRun(path, scenario)
        return run.unchanged_project(), run.scenario
    project = load_project(path)
    return project, None if scenario is None else find_scenario(project, scenario)


def _rows(run: Run, pollutant: str, year: int, tables: Tables) -> pd.DataFrame:
    table = run.inventory.table[run.inventory.table["year"] == year]
    for code in (pollutant.strip().upper(), coded_pollutants(pd.Series([pollutant]), tables)[0]):
        if len(rows := table[table["pollutant"] == code]):
            return rows
    known = first_few(labels.ranked_pollutants(table), 12) or "none"
    raise InputError(f'The project has no pollutant "{pollutant}". It has: {known}.')


@dataclass(frozen=True, eq=False)
class _Located:
    """An area's ``wells``, and the inventory's ``rows`` for their counties.

    ``whole`` is those rows as the inventory has them. In ``rows`` a tract has only its own part.
    """

    label: str
    rows: pd.DataFrame
    whole: pd.DataFrame
    wells: Bools | slice
    km: Floats | None = None


def _located(run: Run, area: Area, rows: pd.DataFrame) -> _Located:
    wells = run.wells
    county = county_of_each(wells) if wells else np.empty(0, int)
    if area.county is not None:
        known = {
            *run.inventory.table["fips"].unique(),
            *run.counties.ids[np.unique(county[county >= 0])],
        }
        fips = county_among(area.county, known)
        own = rows[rows["fips"] == fips]
        inside = (county >= 0) & (run.counties.ids == fips)[county]
        return _Located(labels.county_label(fips), own, own, inside)
    if area.tract is not None:
        return _in_tract(run, area.tract.strip(), rows, county)
    if area.near is None or area.km is None:
        return _Located("the whole project", rows, rows, slice(None))
    lon, lat = (_need(wells).sites[name].to_numpy() for name in ("lon", "lat"))
    lon0, lat0 = (np.full(len(lon), degrees) for degrees in area.near)
    km = np.full(len(county), np.nan)  # rejected wells have no position
    km[: len(lon)] = np.asarray(pyproj.Geod(ellps="GRS80").inv(lon0, lat0, lon, lat)[2]) / 1000
    label = f"within {area.km:g} km of {area.near[0]:g},{area.near[1]:g}"
    if not (inside := km <= area.km).any():
        label += f" (the nearest well is over {np.floor(np.nanmin(km)):,.0f} km away)"
    own = rows[rows["fips"].isin(run.counties.ids[np.unique(county[inside])])]
    return _Located(label, own, own, inside, km)


def _in_tract(run: Run, given: str, rows: pd.DataFrame, county: np.ndarray) -> _Located:
    tracts = run.surrogates[TRACTS].target if TRACTS in run.surrogates else None
    if not isinstance(tracts, Zones):
        raise InputError("The project has no tracts. Add [tracts].")
    found = np.flatnonzero(np.isin(tracts.ids, [given, f"0{given}"]))
    if not len(found):
        raise InputError(f'The tracts have no id "{given}". Give it whole, like {tracts.ids[0]}.')
    place, table = found[0], run.surrogates[TRACTS].table
    own = table[table["place"] == place]
    shares = own.assign(used=own["code"], fraction=own["numerator"] / own["denominator"])
    whole = rows[rows["fips"].isin(own["fips"].unique())]
    part = whole.merge(run.assignments).merge(shares[["fips", "used", "fraction"]])
    inside = np.zeros(len(county), bool)
    if run.wells:
        sites = run.wells.sites
        near = np.flatnonzero(sites["fips"].isin(own["fips"].unique()))
        lon, lat = (sites[name].to_numpy()[near] for name in ("lon", "lat"))
        if len(near):
            inside[near] = locate_wells(lon, lat, county[near], run.counties, tracts)[0] == place
    part = part.assign(tons=part["tons"] * part["fraction"])
    return _Located(f"tract {tracts.ids[place]}", part, whole, inside)


def _need(wells: Wells | None) -> Wells:
    if wells is None:
        raise InputError("The project has no wells. Rank --by categories, in a county or a tract.")
    return wells


def _categories(rows: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    names = category_of(rows["scc"], tables).rename("category")
    return rows["tons"].groupby(names).sum().reset_index()


def _at_wells(
    run: Run, project: Project, tables: Tables, where: _Located, by: str, positions: bool
) -> tuple[pd.DataFrame, list[str]]:
    """Return the tons of the area's wells, by well, operator or category, and notes on them."""
    wells, rows, definitions = _need(run.wells), where.whole, labels.well_definitions(project)
    groups = rows.groupby(category_of(rows["scc"], tables)) if by == "categories" else [("", rows)]
    parts, rest = {}, 0.0
    for name, own in groups:
        tons, others = tons_by_well(own, wells, run.categories, run.assignments, definitions)
        parts[name] = tons.to_numpy().sum(axis=1)[where.wells]
        rest += others["tons"].sum()
    total, notes = sum(each.sum() for each in parts.values()), [ESTIMATE]
    by_well = [name for name, each in run.categories.items() if each.well_tons or each.shares]
    if shared := sorted(set(rows["source"].unique()) - set(by_well)):
        notes.append(_SHARED.format(first_few(shared)))
    if where.rows is not rows:
        if not np.isclose(placed := where.rows["tons"].sum(), total, rtol=1e-4):
            notes.append(
                f"These are the wells' own tons. The surrogates put {amount_text(placed)} tons in "
                f"this tract, as {TRACTS}/emissions.csv and --by categories show."
            )
    elif rest:
        whose = "more tons" if where.km is None else "tons of these wells' counties"
        notes.append(
            f"{amount_text(rest)} {whose} belong to no well, and are not counted: they are "
            "unplaced, or placed by land area or another layer."
        )
    if by == "categories":
        sums = np.array([each.sum() for each in parts.values()])
        return pd.DataFrame({"category": list(parts), "tons": sums}), notes
    table = _well_table(wells, where, positions).assign(tons=parts[""])
    return (_operators(table, wells) if by == "operators" else table), notes


def _well_table(wells: Wells, where: _Located, positions: bool) -> pd.DataFrame:
    names = ["well_id", "operator", "fips", "well_type"]
    table = pd.concat([each[names].astype("str") for each in (wells.sites, wells.unplaced)])
    table = table.fillna("").reset_index(drop=True)
    if positions:
        table = table.join(wells.sites[["lon", "lat"]].reset_index(drop=True))
        table = table if where.km is None else table.assign(km=where.km)
    return table[where.wells]


def _operators(table: pd.DataFrame, wells: Wells) -> pd.DataFrame:
    """Names that differ only in case or punctuation are one, spelt as at its largest well."""
    if not (wells.sites["operator"].astype("str").fillna("") != "").any():
        raise InputError(
            "The wells have no operators. Name that column under [wells], as in "
            'columns = { operator = "Company" }.'
        )
    table = table[table["tons"] > 0].sort_values("tons", ascending=False, kind="stable")
    groups = table.groupby(squeezed(table["operator"]))
    sums = groups.agg(operator=("operator", "first"), wells=("tons", "size"), tons=("tons", "sum"))
    return sums.replace({"operator": {"": _NO_OPERATOR}}).reset_index(drop=True)
