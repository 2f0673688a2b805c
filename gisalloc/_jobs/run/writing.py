"""The last step: filling the output folder, and inside it each scenario's."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from gisalloc._allocation.allocate import totals_by_place
from gisalloc._allocation.results.run import Run, own_surrogate_codes
from gisalloc._allocation.results.scenario import Scenario
from gisalloc._base.parallel import background
from gisalloc._base.types import Progress
from gisalloc._data.catalog import Tables
from gisalloc._formats.csv import write_csv
from gisalloc._formats.surrogates.files import SURROGATE_FILES
from gisalloc._geometry.target import grids_among
from gisalloc._jobs.hourly.project import smoke_names
from gisalloc._jobs.run import manifest
from gisalloc._jobs.run.outputs import Written, write_results
from gisalloc._jobs.run.presentation import write_presentation
from gisalloc._jobs.run.scenarios import write_change
from gisalloc._report.map_layers import Totals
from gisalloc._settings.project import Project
from gisalloc._settings.scenarios import FOLDER


def write_run(
    run: Run,
    project: Project,
    tables: Tables,
    folder: Path,
    input_hashes: Callable[[], dict[str, Any]],
    progress: Progress,
) -> Run:
    """Fill a folder, and return the run with the writers' notes in its ledger."""

    def finish(
        run: Run, here: Path, totals: Mapping[str, Totals], shown: Progress, known: dict[str, Any]
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """Add the ledger and the maps. Returns the manifest's record, and its fingerprints."""
        with background() as pool:  # the results are hashed while they are summarised
            hashed = pool.submit(manifest.fingerprints, here, known)
            listed = pool.submit(write_csv, here / "ledger.csv", run.ledger.table)
            record = _record(run, project, tables) | {"inputs": input_hashes()}
        listed.result()
        write_presentation(run, project, here, totals=totals, record=record, progress=shown)
        return record, manifest.fingerprints(here, hashed.result())

    def write_scenario(scenario: Scenario, here: Path, shown: Progress) -> dict[str, Any]:
        shown("Writing results", 0)
        here.mkdir(parents=True)
        own, base = scenario.results(), written if scenario.surrogates is run.surrogates else None
        names = smoke_names(project, tables, scenario.change["pollutant"].unique().tolist())
        totals, change = _totals(own), partial(write_change, scenario, names, here)
        notes = write_results(own, project, tables, here, totals, shown, base, [change])
        own = replace(own, ledger=own.ledger + notes)
        record, files = finish(own, here, totals, shown, surrogates if base else {})
        manifest.write_manifest(here, record, files)
        return files

    progress("Writing results", 0)
    written = Written(folder, totals := _totals(run))
    notes = write_results(run, project, tables, folder, totals, progress)
    run = replace(run, ledger=run.ledger + notes)
    record, outputs = finish(run, folder, totals, progress, {})
    surrogates = {name: each for name, each in outputs.items() if Path(name).match(SURROGATE_FILES)}
    for name, scenario in run.scenarios.items():
        files = write_scenario(scenario, folder / FOLDER / name, _under(name, progress))
        outputs |= {f"{FOLDER}/{name}/{file}": each for file, each in files.items()}
    manifest.write_manifest(folder, record, manifest.fingerprints(folder, outputs))
    return run


def _totals(run: Run) -> Mapping[str, Totals]:
    totals = {
        n: totals_by_place(s, run.allocations[n], run.year) for n, s in run.surrogates.items()
    }
    for (_, columns), code in product(totals.values(), own_surrogate_codes(run)):
        columns.pop(f"S{code}", None)  # they would crowd the pollutants out of a map layer
    return totals


def _under(scenario: str, progress: Progress) -> Progress:
    return lambda step, share: progress(f"{step} for scenario {scenario}", share)


def _record(run: Run, project: Project, tables: Tables) -> dict[str, Any]:
    targets = {name: each.target for name, each in run.surrogates.items()}
    summary = vars(run.summary) | {"tons": run.summary.tons.to_dict("records")}
    summary["verdict"] = asdict(run.summary.verdict)
    return {
        "versions": manifest.versions(),
        "project_file": os.path.relpath(project.file.resolve(), run.folder.resolve()),
        **({"scenario": run.scenario} if run.scenario else {}),
        "settings": project.model_dump(mode="json", exclude_none=True),
        **({"changed_settings": project._changes} if project._changes else {}),
        "grids": [asdict(grid) for grid in grids_among(targets).values()],
        "replaced_tables": {name: tables.source(name) for name in tables.replacements},
        "totals_read": dict(run.wells.totals_read) if run.wells else {},
        "summary": summary,
    }
