"""One inventory from the user's own and the models', with nothing counted twice."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from gisalloc._core.errors import InputError
from gisalloc._core.inventory import KEY, Inventory, with_ledger
from gisalloc._core.ledger import Ledger, entries, joined
from gisalloc._core.rows import by_value, one_of, pollutant_codes, refuse
from gisalloc._emissions.records import look_up
from gisalloc._emissions.tanks import CONDENSATE_SCC, CRUDE_SCC

TWIN_CHOICES = ("model", "inventory", "both")

_TWINS = {"2310010200": CRUDE_SCC, "2310030210": CONDENSATE_SCC, "2310030220": CONDENSATE_SCC}


def combine_inventories(
    models: Sequence[Inventory], *, own: Inventory | None = None, twin_sccs: str | None = None
) -> Inventory:
    """Join the models' inventories and the user's ``own``, with their traces and ledgers.

    Where both have a county, SCC, pollutant and year, the model's tons replace the user's.
    Tanks also go by other SCCs (2310010200, 2310030210, 2310030220). If the user has one in a
    county with modelled tanks, ``twin_sccs`` must choose: "model", "inventory" or "both".
    """
    parts = [*models, *([] if own is None else [own])] if isinstance(models, Sequence) else [None]
    if not all(isinstance(part, Inventory) for part in parts):
        raise InputError("models must be a list of Inventory values, and own one more.")
    if twin_sccs is not None:
        one_of(twin_sccs, TWIN_CHOICES, "twin_sccs")
    if own is None or not models:
        return stacked(models or ([own] if own else []))
    modelled = stacked(models)
    rows = own.table.assign(pollutant=by_value(own.table["pollutant"], pollutant_codes))
    twins = rows[rows["scc"].isin(_TWINS) & (rows["tons"] > 0)]
    twins = twins.assign(scc=twins["scc"].map(_TWINS).astype("str"), twin=twins["scc"])
    replaced = _among(rows, modelled.table, KEY)
    if twin_sccs is None:
        _refuse_twins(twins, modelled.table)
    elif twin_sccs == "model":
        replaced[twins.index] = _among(twins, modelled.table, KEY)
    elif twin_sccs == "inventory":
        modelled = _without(modelled, twins, "modelled tons replaced by a twin tank SCC")
        replaced = _among(rows, modelled.table, KEY)
    else:
        both = twins[_among(twins, modelled.table, KEY)]
        notes = _listed(both.assign(scc=both["twin"]), "twin tank SCC kept beside the model", False)
        modelled = with_ledger(modelled, notes)
    rest = _without(own, own.table[replaced], "inventory tons replaced by a model")
    return stacked([modelled, rest])


def stacked(parts: Sequence[Inventory]) -> Inventory:
    """Return inventories that do not overlap as one."""
    if len(parts) == 1:
        return parts[0]
    tables = [part.table for part in parts] or [pd.DataFrame(columns=[*KEY, "tons"])]
    traces = [part.trace for part in parts if part.trace is not None]
    return Inventory(
        pd.concat(tables),
        ledger=joined(part.ledger for part in parts),
        trace=pd.concat(traces).sort_values([*KEY, "part"], ignore_index=True) if traces else None,
    )


def _among(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> pd.Series:
    return look_up(rows, others[key].drop_duplicates().assign(hit=1), key)["hit"].notna()


def _without(inventory: Inventory, rows: pd.DataFrame, reason: str) -> Inventory:
    table, trace = inventory.table, inventory.trace
    gone = _among(table, rows, KEY)
    return Inventory(
        table[~gone],
        ledger=inventory.ledger + _listed(table[gone], reason, True),
        trace=None if trace is None else trace[~_among(trace, rows, KEY)],
    )


def _listed(rows: pd.DataFrame, reason: str, left_out: bool) -> Ledger:
    return entries(
        reason,
        "left out" if left_out else "noted",
        file=rows["source"],
        **{name: rows[name] for name in ("fips", "scc", "pollutant")},
        amount=rows["tons"],
        unit="tons",
    )


def _refuse_twins(twins: pd.DataFrame, modelled: pd.DataFrame) -> None:
    tanks = modelled[modelled["scc"].isin(_TWINS.values())]
    refuse(
        twins.rename(columns={"source": "file"}),
        _among(twins, tanks, ["fips", "year"]),
        lambda row: (
            f"SCC {row['twin']} in county {row['fips']} is another code for the tanks "
            f"that the model puts under {row['scc']}, so they may be counted twice. Under "
            '[tanks], choose: twin_sccs = "model", "inventory" or "both".'
        ),
    )
