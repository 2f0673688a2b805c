"""The third step: from the wells and county tons to surrogates, profiles and tons by place."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import cache, reduce

import pandas as pd

from gisalloc._allocation.allocate import allocate_with
from gisalloc._allocation.assignment import choose_surrogates
from gisalloc._allocation.matrix import AllocationMatrix
from gisalloc._allocation.profiles import profiles_for, with_own_months
from gisalloc._allocation.results.checks import (
    check_activity,
    counties_of_states,
    every_known_source,
    offshore_on_land,
)
from gisalloc._allocation.results.months import lopsided_months
from gisalloc._allocation.results.run import Run
from gisalloc._allocation.surrogates.from_wells import LocatedWells, WellWeights
from gisalloc._allocation.surrogates.surrogates import Surrogates
from gisalloc._base.arrays import OUTSIDE
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, join_ledgers
from gisalloc._base.parallel import in_parallel
from gisalloc._base.wording import first_few
from gisalloc._geometry.target import Target, grids_among
from gisalloc._jobs.run.emissions import ProjectEmissions
from gisalloc._jobs.run.inputs import Inputs
from gisalloc._settings.project import Project
from gisalloc._wells.wells import Wells


def allocate_emissions(project: Project, inputs: Inputs, emissions: ProjectEmissions) -> Run:
    """Build every surrogate, choose among them, and place the tons. Nothing is written."""
    return with_tons_placed(with_surrogates(project, inputs, emissions), inputs)


def with_surrogates(project: Project, inputs: Inputs, emissions: ProjectEmissions) -> Run:
    """Return a run with its surrogates and profiles, but no allocations or ledger yet."""
    wells, inventory, found = inputs.wells, emissions.inventory, emissions.by_category.values()
    by_scc = {each.scc: each for category in found for each in category.weights}
    own = {scc: each.code for scc, each in by_scc.items()}
    weights = [WellWeights(e.code, e.description, e.wells, e.weights) for e in by_scc.values()]
    # Any one target settles the choice of surrogates, so the others are built meanwhile.
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        pending = _start_surrogates(inputs, inventory.table["fips"], weights, one, other)
        first = next(iter(pending.values()))()
        sources = inventory.table
        if sources.empty:
            with_activity = inputs.well_counties if wells else first.table["fips"]
            sources = every_known_source(with_activity, inputs.tables)
        assignments = choose_surrogates(
            sources, first, tables=inputs.tables, agref=inputs.agref, own=own
        )
        profiles = profiles_for(wells, assignments, inputs.definitions)
        # Tons whose wells all lack a position take another surrogate, but keep their months.
        at_wells = assignments[assignments["scc"].isin(own)][["fips", "scc"]]
        if inputs.agref:
            at_wells = at_wells[inputs.agref.resolve(at_wells)["code"].isna().to_numpy()]
        for months in (each.months for each in found if each.weights and each.months is not None):
            profiles = with_own_months(profiles, months.merge(at_wells), own)
        surrogates = {name: pending.pop(name)() for name in inputs.targets}
    if wells:
        _refuse_no_overlap(wells, inputs.targets)
    matrices = {name: AllocationMatrix(each, assignments) for name, each in surrogates.items()}
    even = project.growth.years if project.growth and project.growth.months == "even" else []
    return Run(
        folder=project.output_folder,
        year=project.year,
        counties=inputs.counties,
        wells=wells,
        inventory=inventory,
        assignments=assignments,
        profiles=profiles,
        surrogates=surrogates,
        allocations={},
        ledger=Ledger(),
        matrices=matrices,
        categories=emissions.by_category,
        lacking=emissions.lacking,
        even_years=sorted(set(even) - {project.year}),
    )


def with_tons_placed(run: Run, inputs: Inputs) -> Run:
    """Pass a run's inventory through its matrices, and gather its ledger."""
    inventory = run.inventory
    placed = in_parallel(lambda matrix: allocate_with(matrix, inventory), run.matrices.values())
    allocations = dict(zip(run.matrices, placed, strict=True))
    ledger = join_ledgers(
        [
            inputs.ledger,
            inventory.ledger,
            *(each.ledger for each in run.surrogates.values()),
            next(iter(allocations.values())).ledger,  # the same tons are unplaced on every target
            offshore_on_land(inventory, run.assignments, inputs.tables),
            lopsided_months(inventory, run.profiles, [run.year, *run.even_years]),
        ]
    )
    return replace(run, allocations=allocations, ledger=ledger)


def _start_surrogates(
    inputs: Inputs,
    with_tons: pd.Series,
    weights: list[WellWeights],
    for_wells: Executor,
    for_land: Executor,
) -> dict[str, Callable[[], Surrogates]]:
    """Start on every target; return, for each, a function that waits for its surrogates."""
    wells, counties = inputs.wells, inputs.counties
    touched = counties_of_states(counties, inputs.well_counties, with_tons)

    def of_wells(wells: Wells, target: Target) -> Surrogates:
        located = LocatedWells(wells, target)
        built = located.surrogates(inputs.definitions)
        check_activity(wells, built)
        return built + located.weighted(weights) if weights else built

    def start(target: Target) -> Callable[[], Surrogates]:
        parts = [for_land.submit(inputs.extras.land, target, touched or counties.ids.tolist())]
        parts += [for_wells.submit(of_wells, wells, target)] if wells else []

        @cache
        def finish() -> Surrogates:
            known = reduce(operator.add, [parts.pop(0).result() for _ in range(len(parts))])
            return inputs.extras.with_declared(known)

        return finish

    return {name: start(target) for name, target in inputs.targets.items()}


def _refuse_no_overlap(wells: Wells, targets: Mapping[str, Target]) -> None:
    """Stop if no well lies on any grid or, in a project without grids, in any tract."""
    targets = grids_among(targets) or targets
    lon, lat = wells.sites["lon"].to_numpy(), wells.sites["lat"].to_numpy()
    for step in (len(lon) // 100 + 1, 1):  # a sample nearly always settles it
        for target in targets.values():
            if (target.locate(lon=lon[::step], lat=lat[::step]) != OUTSIDE).any():
                return
    raise InputError(
        f"No well lies on {first_few(targets)}. They span longitudes {lon.min():.2f} to "
        f"{lon.max():.2f} and latitudes {lat.min():.2f} to {lat.max():.2f}. Check their positions, "
        "or choose a grid that covers them."
    )
