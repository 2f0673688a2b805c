"""The second step: county emissions in all of a project's years."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gisalloc._allocation.results.checks import in_layer_codes
from gisalloc._base.arrays import Bools
from gisalloc._base.ledger import Ledger
from gisalloc._data.catalog import Tables
from gisalloc._emissions.categories.contract import (
    CategorySection,
    Context,
    Emissions,
    SccWeights,
    registry,
)
from gisalloc._emissions.categories.exclusions import read_exclusions
from gisalloc._emissions.combining import combine, following, stack_inventories
from gisalloc._emissions.growth.growing import (
    other_years,
    some_rows,
    with_own_drivers,
    with_unused_inputs,
    without_ledger,
)
from gisalloc._emissions.growth.history import fit_history
from gisalloc._emissions.inventory import Inventory, with_ledger
from gisalloc._emissions.overlap import in_families_of
from gisalloc._emissions.terms import look_up
from gisalloc._jobs.run.by_well import county_of_each
from gisalloc._jobs.run.inputs import Inputs
from gisalloc._reading.source import Source
from gisalloc._settings.project import Project, category_sections
from gisalloc._wells.wells import Wells


@dataclass(frozen=True, eq=False)
class ProjectEmissions:
    """A project's county tons.

    Attributes
    ----------
    inventory
        All of them, with nothing counted twice.
    by_category
        What each category returned, by name.
    lacking
        Sentences on the kinds of source that have no tons.
    """

    inventory: Inventory
    by_category: Mapping[str, Emissions]
    lacking: Sequence[str]


def compute_emissions(
    project: Project, inputs: Inputs, *, parameters: Source | None = None
) -> ProjectEmissions:
    """Compute the project's categories, join them with its own inventory, and grow the whole.

    ``inputs`` are left as they are, so they can serve again with a scenario's ``parameters``.
    """
    year, factors, sections = project.year, inputs.growth_factors, category_sections(project)
    excluded, unmatched = _excluded(sections, project, inputs.wells)
    context = Context(
        year=year,
        folder=project.folder,
        wells=inputs.wells,
        tables=inputs.tables,
        state=inputs.state,
        other_years=sorted(set(project.growth.years) - {year}) if project.growth else [],
        growth_factors=factors and factors.table,
        forecast=without_ledger(inputs.forecast),
        parameters=parameters,
        placement=next((s.placement for s in sections.values() if hasattr(s, "placement")), None),
        excluded=excluded,
    )
    results = {name: registry()[name].compute(own, context) for name, own in sections.items()}
    estimates = [results[name].inventory for name in sections if registry()[name].gives_way]
    models = [
        (results[name].inventory, getattr(section, "twin_sccs", None))
        for name, section in sections.items()
        if not registry()[name].gives_way
    ]
    # A renamed county must have one code before overlaps are sought.
    own = inputs.own_inventory and in_layer_codes(inputs.own_inventory, inputs.counties)
    inventory = base = following(combine(models, own, inputs.tables, estimates), year)
    context = with_own_drivers(context, base, results)
    if context.other_years:
        inventory = stack_inventories([base, _grown(base, project, inputs, context)])
    inventory = with_unused_inputs(inventory, base, factors, inputs.forecast, context)
    inventory = in_layer_codes(with_ledger(inventory, unmatched), inputs.counties)
    if inputs.wells:
        results = {n: _unshared(n, each, inventory, inputs.wells) for n, each in results.items()}
        results = _one_surrogate_an_scc(results)
    return ProjectEmissions(inventory, results, _lacking(inventory, sections, inputs.tables))


def _excluded(
    sections: Mapping[str, CategorySection], project: Project, wells: Wells | None
) -> tuple[dict[str, Bools], Ledger]:
    """Find the wells that a section lists as point sources, which no category may count."""
    for name, section in sections.items():
        if wells and (files := getattr(section, "exclude", None)):
            ids = pd.concat([wells.sites["well_id"], wells.unplaced["well_id"]]).array
            return read_exclusions(files.source(project.folder, f"{name}.exclude"), ids)
    return {}, Ledger()


def _one_surrogate_an_scc(results: Mapping[str, Emissions]) -> dict[str, Emissions]:
    """Join the weights that two categories have for one SCC, each in its own counties."""
    joined: dict[str, SccWeights] = {}
    for each in (each for found in results.values() for each in found.weights):
        if other := joined.get(each.scc):
            wells, weights = np.r_[other.wells, each.wells], np.r_[other.weights, each.weights]
            each = replace(each, wells=wells, weights=weights)
        joined[each.scc] = each
    return {
        name: replace(found, weights=[joined[each.scc] for each in found.weights])
        for name, found in results.items()
    }


def _unshared(name: str, found: Emissions, inventory: Inventory, wells: Wells) -> Emissions:
    """Keep a category's weights and months off the county-SCC pairs where others have tons.

    SMOKE has one surrogate for a pair, and a category must not move tons that are not its own,
    save those that an estimate adds where it has given way.
    """
    if not found.weights or found.months is None:
        return found
    estimates = [n for n, each in registry().items() if each.gives_way]
    others = inventory.table[~inventory.table["source"].isin([name, *estimates])]
    others = others[others["scc"].isin(found.months["scc"].unique())]
    if others.empty:
        return found
    shared = others.groupby("scc")["fips"].unique()
    county, weights = county_of_each(wells), []
    for each in found.weights:
        keep = ~np.isin(wells.counties.ids, list(shared.get(each.scc, [])))[county[each.wells]]
        weights.append(replace(each, wells=each.wells[keep], weights=each.weights[keep]))
    pairs = others[["fips", "scc", "source"]].drop_duplicates(["fips", "scc"])
    is_alone = look_up(found.months, pairs, ["fips", "scc"])["source"].isna()
    return replace(found, weights=weights, months=found.months[is_alone])


def _lacking(inventory: Inventory, computed: Collection[str], tables: Tables) -> list[str]:
    """Say which kinds of source an oil and gas inventory lacks, and what would compute them."""
    sccs, sentences = inventory.table["scc"].unique(), []
    covered = {*in_families_of(sccs, tables)} if len(sccs) else set()
    if not covered:
        return []
    named = {each.name for name in computed for each in registry()[name].processes}
    for name, category in sorted(registry().items(), key=lambda item: not item[1].gives_way):
        absent = [p for p in category.processes if p.name not in named and not covered & {*p.sccs}]
        named |= {each.name for each in absent}
        if absent:
            titles = ", ".join(each.title for each in absent)
            sentences.append(f"The inventory has no tons under {titles}. [{name}] estimates them.")
    return sentences


def _grown(base: Inventory, project: Project, inputs: Inputs, context: Context) -> Inventory:
    """Return the other years of all but the categories that have grown themselves."""
    growth, history = project.growth, None
    grown = [name for name in category_sections(project) if registry()[name].grows_itself]
    rest = some_rows(base, ~base.table["source"].isin(grown), Ledger())
    if growth and growth.history and inputs.history:
        options = growth.history.model_dump(include={"by", "remaining", "allow_unidentified"})
        history = fit_history(inputs.history, tables=inputs.tables, **options)
    return other_years(
        rest,
        context,
        history=history,
        series=inputs.series,
        region=growth.region if growth else None,
        with_models=bool(growth and growth.with_models),
    )
