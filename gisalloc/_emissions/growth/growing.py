"""An inventory's other years, as both a project and ``gisalloc grow`` make them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from gisalloc._base.keys import SOURCE, among
from gisalloc._base.ledger import Ledger, Records, RecordsOrFrame
from gisalloc._emissions.categories.contract import Context, Emissions, registry
from gisalloc._emissions.combining import stack_inventories
from gisalloc._emissions.growth.factors import grow_inventory, growth_factors
from gisalloc._emissions.growth.forecast import Forecast, unused_forecast
from gisalloc._emissions.growth.history import HistoryFit
from gisalloc._emissions.growth.user_factors import with_unused_factors
from gisalloc._emissions.inventory import KEY, Inventory, with_ledger
from gisalloc._emissions.overlap import in_families_of
from gisalloc._emissions.terms import inventory_from_terms


def other_years(
    base: Inventory,
    context: Context,
    *,
    history: HistoryFit | None,
    series: RecordsOrFrame | None,
    region: str | None,
    with_models: bool,
) -> Inventory:
    """Return the tons of ``context.other_years``.

    ``with_models`` hands each category that can grow them the rows of its processes, which then
    get its own forecast of activity and each year's emission factors.
    """
    parts = []
    for category in registry().values() if with_models else ():
        sccs = [scc for process in category.processes for scc in process.sccs]
        is_own = base.table["scc"].isin(in_families_of(sccs, context.tables))
        is_own &= base.table["tons"] > 0
        if category.grow and is_own.any():
            parts.append(inventory_from_terms(*category.grow(base.table[is_own], context)))
            base = some_rows(base, ~is_own, base.ledger)
    factors = growth_factors(
        base,
        context.other_years,
        base_year=context.year,
        factors=context.growth_factors,
        forecast=context.forecast,
        history=history,
        series=series,
        region=region,
        tables=context.tables,
    )
    return stack_inventories([grow_inventory(base, factors), *parts])


def some_rows(inventory: Inventory, keep: pd.Series, ledger: Ledger) -> Inventory:
    """Return some rows of an inventory, with their trace and another ledger."""
    table, trace = inventory.table[keep], inventory.trace
    if trace is not None and not keep.all():
        trace = trace[among(trace, table, KEY)]
    return Inventory(table, ledger=ledger, trace=trace)


def with_own_drivers(
    context: Context, base: Inventory, results: Mapping[str, Emissions]
) -> Context:
    """Let each category say what drives the county-SCC pairs that have only its tons."""
    if context.forecast is None:
        return context
    parts = []
    for name, found in results.items():
        if found.months is not None:
            is_alone = ~among(found.months, base.table[base.table["source"] != name], SOURCE)
            parts.append(found.months.loc[is_alone, [*SOURCE, "driver"]].dropna())
    drivers = pd.concat(parts).drop_duplicates(SOURCE) if parts else None
    return replace(context, forecast=replace(context.forecast, drivers=drivers))


def without_ledger(forecast: Forecast | None) -> Forecast | None:
    """Return a forecast for a ``Context``, whose every reader would pass its ledger on."""
    return forecast and replace(forecast, ledger=Ledger())


def with_unused_inputs(
    grown: Inventory,
    base: Inventory,
    factors: Records | None,
    forecast: Forecast | None,
    context: Context,
) -> Inventory:
    """Add the ledgers of the factors and the forecast, and list those that scale no tons."""
    if factors:
        grown = with_ledger(with_unused_factors(grown, factors.table, context.year), factors.ledger)
    if forecast and context.forecast:
        years = list(context.other_years)
        unused = unused_forecast(base.table, context.forecast, context.year, years, context.tables)
        grown = with_ledger(grown, forecast.ledger + unused)
    return grown
