"""One inventory from the user's own and the models', with nothing counted twice unseen."""

from __future__ import annotations

from collections.abc import Sequence
from typing import get_args

import pandas as pd

from gisalloc._base.arrays import Bools
from gisalloc._base.errors import InputError
from gisalloc._base.keys import among
from gisalloc._base.ledger import Action, Ledger, entries, join_ledgers
from gisalloc._base.validation import one_of, refuse
from gisalloc._data.catalog import Tables
from gisalloc._emissions.categories.contract import Twins
from gisalloc._emissions.inventory import KEY, Inventory, with_ledger
from gisalloc._emissions.inventory_rows import as_inventory
from gisalloc._emissions.overlap import (
    in_families_of,
    pollutant_groups,
    same_process,
    same_process_across_sources,
    totals_over,
)


def combine_inventories(
    models: Sequence[Inventory | pd.DataFrame],
    *,
    own: Inventory | pd.DataFrame | None = None,
    twin_sccs: str | None = None,
) -> Inventory:
    """Join the models' inventories and the user's own, with their traces and ledgers.

    Parameters
    ----------
    models
        The models' results.
    own
        The user's inventory. Where a model has the same county, SCC, pollutant and year, the
        model's tons replace the user's. Xylenes and their isomers count as one pollutant.
    twin_sccs
        What to keep where ``own`` has a modelled process under another SCC of its family (see
        the table ``scc_families``): "model", "inventory" or "both". Without it, that is an error.

    Returns
    -------
    Inventory
        Its ledger lists the tons that were replaced, and those that may still be counted twice,
        such as a total of all processes beside a model of one of them.
    """
    parts = [*models, *([] if own is None else [own])] if isinstance(models, Sequence) else [None]
    if not all(isinstance(part, Inventory | pd.DataFrame) for part in parts):
        raise InputError("models must be a list of Inventory values or frames, and own one more.")
    if twin_sccs is not None:
        one_of(twin_sccs, get_args(Twins), "twin_sccs")
    own = None if own is None else as_inventory(own)
    return combine([(as_inventory(model), twin_sccs) for model in models], own, Tables())


def combine(
    models: Sequence[tuple[Inventory, str | None]],
    own: Inventory | None,
    tables: Tables,
    estimates: Sequence[Inventory] = (),
) -> Inventory:
    """Do as ``combine_inventories``, with a choice of ``twin_sccs`` beside each model.

    ``estimates`` then fill in the processes and pollutants that all the others lack.
    """
    parts: list[Inventory] = []
    notes = Ledger()
    for model, choice in models:
        if own is not None:
            model, own = _settled(model, own, choice, tables)
        for earlier in parts:
            twice = same_process(model.table, earlier.table, tables)
            notes += _listed(twice, "two models of one process, both kept")
        parts.append(model)
    for estimate in estimates:
        for other in [*filter(None, [own]), *parts]:
            estimate = _giving_way(estimate, other, tables)
        parts.append(estimate)
    if own is not None:
        for model in parts:
            totals = totals_over(own.table, model.table, tables)
            notes += _listed(totals, "inventory total may include modelled tons, both kept")
        twice = same_process_across_sources(own.table, tables)
        notes += _listed(twice, "two inventory files have one process, both kept")
        parts.append(own)
    return with_ledger(stack_inventories(parts), notes)


def following(inventory: Inventory, base_year: int) -> Inventory:
    """Drop the other years of the rows that gave way in ``base_year``, which the ledger lists."""
    table, trace = inventory.table, inventory.trace
    if (table["year"] == base_year).all():
        return inventory
    base, key = table[table["year"] == base_year], ["fips", "scc", "pollutant", "source"]
    return Inventory(
        table[among(table, base, key)],
        ledger=inventory.ledger,
        trace=None if trace is None else trace[among(trace, base, key)],
    )


def stack_inventories(parts: Sequence[Inventory]) -> Inventory:
    """Return inventories that do not overlap as one."""
    if len(parts) == 1:
        return parts[0]
    tables = [part.table for part in parts] or [pd.DataFrame(columns=[*KEY, "tons"])]
    traces = [part.trace for part in parts if part.trace is not None]
    return Inventory(
        pd.concat(tables),
        ledger=join_ledgers(part.ledger for part in parts),
        trace=pd.concat(traces).sort_values([*KEY, "part"], ignore_index=True) if traces else None,
    )


def _settled(
    model: Inventory, own: Inventory, choice: str | None, tables: Tables
) -> tuple[Inventory, Inventory]:
    """Return a model's inventory and the user's, each without what the other replaces."""
    replaced = "inventory tons replaced by a model"
    twins = same_process(own.table[~_same_scc(own.table, model.table, tables)], model.table, tables)
    if choice is None:
        _refuse_twins(twins)
    elif choice == "model":
        own = _without(own, twins, replaced)
    elif choice == "inventory":
        model = _without(
            model, same_process(model.table, twins, tables), "modelled tons replaced by a twin SCC"
        )
    else:
        model = with_ledger(model, _listed(twins, "twin SCC kept beside the model"))
    return model, _without(own, own.table[_same_scc(own.table, model.table, tables)], replaced)


def _giving_way(estimate: Inventory, other: Inventory, tables: Tables) -> Inventory:
    """Leave out what the other has of the same process, or states as zero under the same SCC."""
    rows, theirs = estimate.table, other.table
    rows = rows[rows["scc"].isin(in_families_of(theirs["scc"].unique(), tables))]
    rows = rows[rows["fips"].isin(theirs["fips"].unique())]
    gone = same_process(rows, theirs, tables)
    if (theirs["tons"] == 0).any():
        zeros = rows[_same_scc(rows, theirs, tables) & ~rows.index.isin(gone.index)]
        gone = pd.concat([gone, zeros.assign(other_source="the inventory", other_scc=zeros["scc"])])
    return _without(estimate, gone, "estimate displaced by other tons")


def _same_scc(rows: pd.DataFrame, others: pd.DataFrame, tables: Tables) -> Bools:
    ours, theirs = (
        part.assign(pollutant=pollutant_groups(part["pollutant"], tables))
        for part in (rows, others)
    )
    return among(ours, theirs, KEY)


def _without(inventory: Inventory, rows: pd.DataFrame, reason: str) -> Inventory:
    """Leave out some rows of the inventory's own table."""
    if rows.empty:
        return inventory
    trace = inventory.trace
    return Inventory(
        inventory.table.drop(rows.index),
        ledger=inventory.ledger + _listed(rows, reason, "left out"),
        trace=None if trace is None else trace[~among(trace, rows, KEY)],
    )


def _listed(rows: pd.DataFrame, reason: str, action: Action = "noted") -> Ledger:
    if rows.empty:
        return Ledger()
    is_paired = "other_scc" in rows
    return entries(
        reason,
        action,
        file=rows["source"],
        **{name: rows[name] for name in ("fips", "scc", "pollutant")},
        amount=rows["tons"],
        unit="tons",
        detail=rows["other_source"] + " has SCC " + rows["other_scc"] if is_paired else "",
    )


def _refuse_twins(twins: pd.DataFrame) -> None:
    refuse(
        twins.rename(columns={"source": "file"}),
        [True] * len(twins),
        lambda row: (
            f"SCC {row['scc']} in county {row['fips']} is another code for the process that the "
            f"model puts under {row['other_scc']}, so its {row['pollutant']} may be counted "
            f'twice. Under [{row["other_source"]}], choose: twin_sccs = "model", "inventory" or '
            '"both".'
        ),
    )
