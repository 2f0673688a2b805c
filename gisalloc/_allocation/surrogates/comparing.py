"""Comparing two sets of surrogates county by county, and splicing one into another."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from gisalloc._allocation.surrogates.surrogates import Surrogates
from gisalloc._base.arrays import OUTSIDE
from gisalloc._base.errors import InputError
from gisalloc._base.keys import among
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.wording import first_few
from gisalloc._geometry.grid import Grid, nesting, same_grid
from gisalloc._geometry.target import Target, describe
from gisalloc._geometry.zones import Zones

_COUNTY = ["code", "fips"]
_KEY = [*_COUNTY, "place"]
# Less than this is the rounding of fractions to eight decimals.
_NOISE = 1e-7


def diff_surrogates(a: Surrogates, b: Surrogates) -> pd.DataFrame:
    """Compare two sets of surrogates, county by county.

    ``moved = sum over places of |fraction in a - fraction in b| / 2``, with all that is outside as
    one more place: 0 for the same fractions, and 1 for no place in common.

    Parameters
    ----------
    a, b
        Grids that nest are compared on the coarser, or the smaller. Two single surrogates may
        differ in code.

    Returns
    -------
    pandas.DataFrame
        ``code``, ``fips``, ``found_in`` (both, a or b) and the share of weight ``moved``.
    """
    target = _common_target(a.target, b.target)
    first, second = (_moved_to(each, target) for each in (a, b))
    if first["code"].nunique() == second["code"].nunique() == 1:
        second["code"] = first["code"].iloc[0]
    shares = pd.concat(
        [
            first.assign(a=first["numerator"] / first["denominator"]),
            second.assign(b=second["numerator"] / second["denominator"]),
        ]
    )
    places = shares.groupby(_KEY)[["a", "b"]].sum()
    counties = places.assign(moved=(places["a"] - places["b"]).abs() / 2).groupby(_COUNTY).sum()
    found_in = np.select([counties["b"] == 0, counties["a"] == 0], ["a", "b"], "both")
    moved = counties["moved"].clip(upper=1).mask(counties["moved"] < _NOISE, 0)
    return (
        counties[[]].assign(found_in=found_in, moved=moved.where(found_in == "both")).reset_index()
    )


def merge_surrogates(
    base: Surrogates, update: Surrogates, *, whole_states: bool = False
) -> Surrogates:
    """Replace, surrogate by surrogate, each county of ``base`` that ``update`` has.

    Parameters
    ----------
    base
        Such as EPA's national surrogates.
    update
        On the base's grid, on a window of it, or on a finer grid that nests in it.
    whole_states
        Whether to drop the base's other counties in the update's states.

    Returns
    -------
    Surrogates
        On the base's target. The ledger lists each county replaced, added, kept or dropped.
    """
    if not set(base.table["code"].unique()) & set(update.table["code"].unique()):
        codes = [first_few(each.table["code"].unique()) or "none" for each in (base, update)]
        raise InputError(f"The two have no surrogate in common: {codes[0]} against {codes[1]}.")
    target = (
        base.target if isinstance(base.target, Grid) else _common_target(base.target, update.target)
    )
    old, new = _moved_to(base, target), _moved_to(update, target)
    cut = _cut_by_window(update, target)
    # The base knows where the rest of such a county lies, and the update does not.
    spared = cut[among(cut, old, _COUNTY)]
    new = new[~among(new, spared, _COUNTY)]
    replaced = among(old, new, _COUNTY)
    same_state = (
        among(_by_state(old), _by_state(new), _COUNTY) & ~replaced & ~among(old, spared, _COUNTY)
    )
    table = pd.concat([old[~replaced & ~(same_state & whole_states)], new])
    fate = "dropped" if whole_states else "kept"
    ledger = (
        _listed(old[replaced], "county replaced")
        + _listed(new[~among(new, old, _COUNTY)], "county added")
        + _listed(old[same_state], f"county of an updated state, not in the update, {fate}")
        + _listed(spared, "county cut by the edge of the update's grid, kept as in the base")
        + _listed(
            cut[~among(cut, old, _COUNTY)], "county cut by the edge of the update's grid, added"
        )
    )
    return Surrogates(
        target=target,
        table=table.sort_values(_KEY, ignore_index=True),
        descriptions=dict(sorted({**update.descriptions, **base.descriptions}.items())),
        ledger=base.ledger + update.ledger + ledger,
    )


def _by_state(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(fips=table["fips"].str[:-3])


def _listed(rows: pd.DataFrame, reason: str) -> Ledger:
    counties = rows[_COUNTY].drop_duplicates()
    detail = "county " + counties["fips"] + ", surrogate " + counties["code"].astype("str")
    return entries(reason, "changed", fips=counties["fips"], detail=detail)


def _cut_by_window(update: Surrogates, target: Target) -> pd.DataFrame:
    """Return the counties with weight outside the update's grid, if that may be on the target."""
    table, own = update.table.astype({"fips": "str"}), update.target
    if isinstance(own, Grid) and isinstance(target, Grid) and not _covers(own, target):
        return table[table["place"] == OUTSIDE]
    return table[:0]


def _covers(outer: Grid, inner: Grid) -> bool:
    margins = (np.array(inner.bounds) - outer.bounds) * [1, 1, -1, -1]
    return bool((margins > -outer.cell_width / 2).all())


def _common_target(a: Target, b: Target) -> Target:
    if isinstance(a, Zones) and isinstance(b, Zones):
        ids, first = np.unique(np.concatenate([a.ids, b.ids]), return_index=True)
        shapes = np.concatenate([a.shapes, b.shapes])[first]
        return replace(a, ids=ids, shapes=shapes, names=None)
    if isinstance(a, Grid) and isinstance(b, Grid):
        is_coarser = (b.cell_width / a.cell_width > 1.5) or (b.cell_height / a.cell_height > 1.5)
        nest = nesting(a, b)
        return b if is_coarser or (nest and nest.is_window and b.size < a.size) else a
    return a


def _moved_to(surrogates: Surrogates, target: Target) -> pd.DataFrame:
    """Return the table with the target's places, where that cuts no cell."""
    table, own = surrogates.table.astype({"fips": "str"}), surrogates.target
    places = table["place"].to_numpy()
    if isinstance(own, Zones) and isinstance(target, Zones):
        # Place -1 picks the -1 at the end.
        return table.assign(place=np.append(np.searchsorted(target.ids, own.ids), OUTSIDE)[places])
    if isinstance(own, Grid) and isinstance(target, Grid):
        if same_grid(own, target):
            return table
        if nest := nesting(own, target):
            groups = table.assign(place=nest.coarse_places(places)).groupby(_KEY, as_index=False)
            return groups.agg(numerator=("numerator", "sum"), denominator=("denominator", "first"))
    here, there = describe(own), describe(target)
    raise InputError(f"{here} does not nest in {there}. Regrid one to the other first.")
