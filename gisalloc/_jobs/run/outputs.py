"""Writing a run's files."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gisalloc._allocation.results.run import Run, profiles_of
from gisalloc._base.keys import SOURCE, among
from gisalloc._base.ledger import Ledger, entries, join_ledgers
from gisalloc._base.parallel import in_parallel
from gisalloc._base.types import Progress
from gisalloc._data.catalog import Tables
from gisalloc._emissions.inventory import KEY, Inventory
from gisalloc._formats.csv import write_csv
from gisalloc._formats.layers.features import arcgis_note
from gisalloc._formats.layers.shapefile import fitting, write_shapefile
from gisalloc._formats.smoke.folder import write_smoke_folder
from gisalloc._formats.smoke.temporal import write_temporal_orl
from gisalloc._formats.surrogates.files import link_surrogate_folder, write_surrogate_folder
from gisalloc._geometry.grid import Grid
from gisalloc._jobs.hourly.project import smoke_names, write_hourly_outputs
from gisalloc._jobs.run.deliverables import write_deliverables
from gisalloc._jobs.run.detail import write_by_scc, write_well_emissions
from gisalloc._jobs.run.gridded_files import write_gridded_outputs
from gisalloc._report.map_layers import Totals
from gisalloc._settings.project import Project

_Job = Callable[[], Ledger | None]


class Written(NamedTuple):
    """A ``folder`` of results with the same surrogates, and the ``totals`` in its map layers."""

    folder: Path
    totals: Mapping[str, Totals]


def write_results(
    run: Run,
    project: Project,
    tables: Tables,
    folder: Path,
    totals: Mapping[str, Totals],
    progress: Progress,
    base: Written | None = None,
    more: Sequence[_Job] = (),
) -> Ledger:
    """Write all but the ledger, the report and the manifest. Returns the writers' own notes.

    The files of ``base`` serve again where they can. ``more`` are jobs to do meanwhile.
    """
    for name in run.surrogates:
        (folder / name).mkdir()
    jobs: list[_Job] = [
        partial(_smoke_folders, run, project, tables, folder, base),
        *(partial(_layer, run, name, each, folder / name, base) for name, each in totals.items()),
        *more,
        *_jobs(run, project, folder, base),
    ]
    ledgers = []
    for done, ledger in enumerate(in_parallel(lambda job: job(), jobs, ahead=len(jobs)), 1):
        progress("Writing results", done / len(jobs))
        ledgers.append(ledger or Ledger())
    ledgers.append(write_gridded_outputs(run, project.output, folder, progress))
    ledgers.append(write_hourly_outputs(project, tables, folder, progress, run.scenario))
    return join_ledgers(ledgers)


def _jobs(run: Run, project: Project, folder: Path, base: Written | None) -> Iterator[_Job]:
    for name, surrogates in run.surrogates.items():
        allocation = run.allocations[name]
        yield partial(write_csv, folder / name / "emissions.csv", allocation.table)
        yield partial(write_csv, folder / name / "balance.csv", allocation.balance)
        if project.output.by_scc:
            yield partial(write_by_scc, run, name, folder / name / "emissions_by_scc.csv")
        if isinstance(surrogates.target, Grid):
            continue
        if base:
            yield partial(link_surrogate_folder, base.folder / name, folder / name)
        else:
            yield partial(write_surrogate_folder, surrogates, folder / name)
    yield partial(write_temporal_orl, run.profiles, folder / "temporal_orl.csv")
    for year in run.even_years:
        yield partial(
            write_temporal_orl, profiles_of(run, year), folder / f"temporal_orl_{year}.csv"
        )
    yield partial(write_deliverables, run, project.output, folder)
    yield partial(write_csv, folder / "assignments.csv", run.assignments)
    yield partial(
        write_csv, folder / "inventory.csv", run.inventory.table[[*KEY, "tons", "source"]]
    )
    if run.inventory.trace is not None:
        yield partial(write_csv, folder / "inventory_trace.csv", run.inventory.trace)
    if run.wells and project.output.well_emissions:
        yield partial(write_well_emissions, run, run.wells, project, folder / "well_emissions.csv")
    if run.wells and project.output.well_positions:
        sites = run.wells.sites.drop(columns=["producing_months", "active_months"])
        dates = {name: sites[name].dt.strftime("%Y-%m-%d") for name in sites.select_dtypes("M")}
        yield partial(write_csv, folder / "wells.csv", sites.assign(**dates))


def _layer(run: Run, name: str, totals: Totals, folder: Path, base: Written | None) -> Ledger:
    """Write the shapefile, with as many fields as fit. The project's year comes first."""
    target = run.surrogates[name].target
    places, columns = totals
    kept, path = fitting(columns), folder / f"{target.noun}.shp"
    is_same = base and np.array_equal(places, base.totals[name][0])
    same = base.folder / name / path.name if base and is_same else None
    write_shapefile(path, target, places, kept, shapes_from=same)
    ledger = arcgis_note(f"{name}/{path.name}", target, len(kept))
    if rest := list(columns)[len(kept) :]:
        detail = f"{len(rest):,}, from {rest[0]} on. Their tons are in {name}/emissions.csv"
        ledger += entries("fields do not fit in the map layers", "noted", detail=detail)
    return ledger


def _smoke_folders(
    run: Run, project: Project, tables: Tables, folder: Path, base: Written | None
) -> Ledger:
    """One unplaced row would stop SMOKE, so its inventories hold only the others."""
    table = run.inventory.table
    names = smoke_names(project, tables, table["pollutant"].unique().tolist())
    lost = run.assignments[run.assignments["used"].isna()]
    inventory = run.inventory
    if len(lost) and len(table):
        inventory = Inventory(table[~among(table, lost, SOURCE)])
    ledgers, first = [], None
    for name, surrogates in run.surrogates.items():
        if isinstance(surrogates.target, Grid):
            ledgers.append(
                write_smoke_folder(
                    folder / name / "smoke",
                    surrogates=surrogates,
                    assignments=run.assignments,
                    profiles=run.profiles,
                    inventory=inventory,
                    year=run.year,
                    day_of_month_profiles=project.smoke.day_of_month_profiles,
                    monthly_columns=project.smoke.monthly_columns,
                    pollutant_names=names,
                    copy_from=first,
                    even_years=run.even_years,
                    surrogates_from=base.folder / name / "smoke" if base else None,
                )
            )
            first = first or folder / name / "smoke"
    return join_ledgers(ledgers)
