"""What a project's [speciation] and [hourly] add to a run."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from gisalloc._allocation.hourly.pollutants import pollutant_names
from gisalloc._allocation.results.run import Run
from gisalloc._base.errors import InputError
from gisalloc._base.keys import SOURCE
from gisalloc._base.ledger import Ledger
from gisalloc._base.types import Progress
from gisalloc._data.catalog import Tables
from gisalloc._emissions.inventory import Inventory
from gisalloc._formats.inventories.reading import read_inventory
from gisalloc._jobs.hourly.completing import complete_folders
from gisalloc._jobs.hourly.folder import SmokeFolder
from gisalloc._jobs.hourly.inputs import SPECIATION_FILES
from gisalloc._jobs.hourly.job import days_between, need_hourly_space, plan_hourly
from gisalloc._reading.source import Source
from gisalloc._settings.hourly import model_and_mechanism
from gisalloc._settings.project import Project


def smoke_names(project: Project, tables: Tables, codes: Collection[str]) -> dict[str, str]:
    """Return the pollutants' names for packets: those of our INVTABLE, if the folder has one."""
    if project.hourly or project.speciation:
        table = pollutant_names(codes, tables)
        return dict(zip(table["code"], table["name"], strict=True))
    table = tables["smoke_pollutant_names"]
    return dict(zip(table["pollutant"], table["smoke_name"], strict=True))


def check_hourly_inputs(project: Project, tables: Tables, run: Run) -> None:
    """Raise what completing a run's SMOKE folders would raise. Nothing is written."""
    if project.hourly or project.speciation:
        placed = run.inventory.table.merge(run.assignments.dropna(subset="used")[SOURCE])
        _complete(project, tables, [], Inventory(placed) if len(placed) else None)


def write_hourly_outputs(
    project: Project, tables: Tables, folder: Path, progress: Progress, scenario: str | None = None
) -> Ledger:
    """Complete a run's SMOKE folders, and write the model-ready files from them alone.

    Parameters
    ----------
    project, tables
        The project, and its parameter tables.
    folder
        The run's or a scenario's folder, whose ``<grid>/smoke`` folders have been written.
    progress
        Shows the size, and how far the writing has come.
    scenario
        The scenario's name, if the folder is one's.

    Returns
    -------
    Ledger
        What was inferred, and what is not in the files.
    """
    hourly = project.hourly
    if not (hourly or project.speciation):
        return Ledger()
    model, _ = model_and_mechanism(hourly, project.speciation)
    folders = {path.parent.name: path for path in sorted(folder.glob("*/smoke"))}
    progress("Choosing speciation profiles", 0)
    files = sorted(next(iter(folders.values())).glob("arinv_ff10*.csv"))
    ledger = _complete(
        project, tables, [*folders.values()], read_inventory(files) if files else None
    )
    if not hourly or (scenario and not (hourly.scenarios is None or scenario in hourly.scenarios)):
        return ledger
    days = days_between(hourly.start, hourly.end)
    plans = {
        name: plan_hourly(
            SmokeFolder.open(folders[name], {}),
            days,
            model=model,
            mechanism=None,
            year=hourly.year,
            compress=hourly.compress,
            tables=tables,
        )
        for name in hourly.grids or folders
    }
    need_hourly_space(folder, sum(plan.size for plan in plans.values()))
    for name, plan in plans.items():
        replace(plan, ledger=ledger + plan.ledger).write(folder / name / model, progress)
    return ledger + next(iter(plans.values())).ledger


def _complete(
    project: Project, tables: Tables, folders: list[Path], inventory: Inventory | None
) -> Ledger:
    if inventory is None:
        raise InputError(
            "[hourly] and [speciation] need emissions, and this run has none that can be placed.",
            file=project.file,
        )

    def source(path: str | None, section: str) -> Source | None:
        return Source(path, folder=project.folder, section=section) if path else None

    own = {}
    for part, (name, read) in SPECIATION_FILES.items():
        if given := source(getattr(project.speciation, name.lower(), None), "speciation"):
            path = given.files()[0]
            own[part] = read(path).assign(file=given.label(path))
    hourly = project.hourly
    model, mechanism = model_and_mechanism(hourly, project.speciation)
    return complete_folders(
        folders,
        inventory,
        tables,
        model=model,
        mechanism=mechanism,
        own=own,
        weekly=source(hourly.weekly_profiles if hourly else None, "hourly"),
        hourly=source(hourly.hourly_profiles if hourly else None, "hourly"),
        holidays=hourly.holidays if hourly else (),
        file_zone=hourly.hours_behind_utc if hourly else 0,
    )
