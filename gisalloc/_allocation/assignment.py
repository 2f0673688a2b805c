"""Choosing the surrogate for each county and SCC."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gisalloc._allocation.cross_reference import CrossReference
from gisalloc._allocation.surrogates.from_wells import FIFTEEN
from gisalloc._allocation.surrogates.surrogates import ALL_WELLS, LAND, Surrogates, county_starts
from gisalloc._base.arrays import Bools, Ints
from gisalloc._base.errors import InputError
from gisalloc._base.periods import LAST_YEAR
from gisalloc._base.validation import conform, refuse
from gisalloc._data.catalog import Tables
from gisalloc._emissions.inventory import Inventory, with_standard_codes
from gisalloc._emissions.inventory_rows import as_inventory

UNKNOWN_SCC, UNKNOWN_COUNTY = "unknown SCC", "unknown county"
_OIL_AND_GAS_CODES = range(670, 700)
_NONE = -1
_PAIR = {"fips": "text", "scc": "text"}
_TYPES = {definition.code: definition.types for definition in FIFTEEN}


def assign_surrogates(
    sources: Inventory | pd.DataFrame,
    surrogates: Surrogates,
    *,
    tables: Tables | None = None,
    agref: CrossReference | None = None,
) -> pd.DataFrame:
    """Choose the surrogate of each county and SCC.

    The primary comes from ``agref``, else from the SCC table. Where the county has no such
    activity, the SCC's ``second_choice`` or the first alternate with some is used, else 400. The
    whole county decides, so the choice is the same on every grid.

    Parameters
    ----------
    sources
        An inventory, or any frame with ``fips`` and ``scc``.
    surrogates
        Those to choose among.
    tables
        The SCC table and the order of alternates; by default the built-in ones.
    agref
        A SMOKE gridding cross-reference, which wins over the SCC table.

    Returns
    -------
    pandas.DataFrame
        ``fips``, ``scc``, the ``primary`` surrogate, the one ``used``, and the ``basis``.
        ``used`` is missing where nothing can place the tons.
    """
    if isinstance(sources, pd.DataFrame) and not _PAIR.keys() <= set(sources):
        sources = as_inventory(sources, LAST_YEAR)  # under other titles; any year will do
    if not isinstance(sources, Inventory):
        sources = with_standard_codes(conform(sources, _PAIR, what="sources"))
    return choose_surrogates(sources, surrogates, tables=tables, agref=agref, own={})


def checked_assignments(given: pd.DataFrame) -> pd.DataFrame:
    """Return a user's assignments with the standard codes and types, which a CSV file loses."""
    schema = _PAIR | {"primary": "whole?", "used": "whole?"}
    rows = with_standard_codes(conform(given, schema, what="assignments"))
    if "used" not in given:
        raise InputError("assignments lack the column used. Start from assign_surrogates's.")
    refuse(
        rows,
        rows.duplicated(list(_PAIR)),
        lambda row: f"county {row['fips']}, SCC {row['scc']} is there twice. Keep one row.",
    )
    rows["primary"] = rows["primary"].fillna(rows["used"])
    rows = rows[list(schema)].astype({"primary": "Int64", "used": "Int64"})
    given = given.reset_index(drop=True)
    return given.assign(**rows, basis=given.get("basis", "no surrogate assigned"))


def choose_surrogates(
    sources: Inventory | pd.DataFrame,
    surrogates: Surrogates,
    *,
    tables: Tables | None,
    agref: CrossReference | None,
    own: Mapping[str, int],
) -> pd.DataFrame:
    """Choose as ``assign_surrogates`` does, where some SCCs have a surrogate of their ``own``.

    That is the primary in each county that has rows of it, unless a line of ``agref`` applies.
    """
    tables = tables or Tables()
    frame = sources.table if isinstance(sources, Inventory) else sources
    pairs = frame[["fips", "scc"]].drop_duplicates().sort_values(["fips", "scc"], ignore_index=True)
    primary, origin, is_stated = _primaries(pairs, surrogates, tables, agref)
    county, counties = pd.factorize(pairs["fips"])
    active = _activity(surrogates, counties)
    is_own = np.zeros(len(pairs), bool)
    for scc, rows in pairs.groupby("scc").indices.items() if own else ():
        if own.get(scc) in active:
            rows = rows[active[own[scc]][county[rows]] & ~is_stated[rows]]
            primary[rows], is_own[rows] = own[scc], True
    origin = origin.mask(is_own, "the wells' own tons")
    used = np.where(is_own, primary, _NONE)
    ranked = tables["surrogate_fallbacks"].sort_values("rank")
    fallbacks = ranked.groupby("surrogate")["fallback"].agg(list).to_dict()
    second = _second_choices(pairs["scc"], primary, tables)
    choices = pd.DataFrame({"primary": primary, "second": second})[(primary != _NONE) & ~is_own]
    for code, choice in choices.drop_duplicates().to_numpy().tolist():
        rows = np.flatnonzero((primary == code) & (second == choice) & ~is_own)
        for option in reversed([code, *_alternates(code, choice, fallbacks)]):
            if option in active:
                used[rows[active[option][county[rows]]]] = option
    outcome = np.select(
        [primary == _NONE, used == _NONE, used == primary, used == LAND], range(4), 4
    )
    outcomes = [
        UNKNOWN_SCC,
        UNKNOWN_COUNTY,
        "primary",
        "land area: the county has no activity under the primary or its alternates",
        "alternate: the county has no activity under the primary",
    ]
    basis = pd.Series(pd.array(outcomes, dtype="str").take(outcome))
    return pairs.assign(
        primary=pd.arrays.IntegerArray(primary, primary == _NONE),
        used=pd.arrays.IntegerArray(used, used == _NONE),
        basis=basis.where(used == _NONE, basis + " (" + origin + ")"),
    )


def _primaries(
    pairs: pd.DataFrame, surrogates: Surrogates, tables: Tables, agref: CrossReference | None
) -> tuple[Ints, pd.Series, Bools]:
    """Return each pair's primary, where that was found, and whether ``agref`` states it."""
    is_stated = np.zeros(len(pairs), bool)
    by_scc = tables["scc_surrogates"].set_index("scc")["surrogate"].astype(int)
    which, sccs = pd.factorize(pairs["scc"])
    primary = pd.Series(by_scc.reindex(sccs).to_numpy(float)[which])
    is_replaced = "scc_surrogates" in tables.replacements
    table = tables.source("scc_surrogates") if is_replaced else "inferred SCC table"
    origin = pd.Series(pd.array([table], dtype="str").take(np.zeros(len(pairs), int)))
    if agref is not None:
        found = agref.resolve(pairs)
        is_stated = found["code"].notna().to_numpy()
        primary = found["code"].astype(float).fillna(primary)
        origin = origin.where(
            found["code"].isna(), f"{agref.file} line " + found["line"].astype("str")
        )
    defined = [LAND, *(d.code for d in FIFTEEN), *surrogates.descriptions]
    undefined = primary.notna() & ~primary.isin(defined)
    if undefined.any():
        row = undefined.argmax()
        raise InputError(
            f"{origin[row]} gives SCC {pairs['scc'][row]} surrogate {primary[row]:.0f}, which the "
            "project does not build. Declare it under [[surrogates]], or assign another."
        )
    return primary.fillna(_NONE).to_numpy(int, copy=True), origin, is_stated


def _second_choices(sccs: pd.Series, primary: Ints, tables: Tables) -> Ints:
    """Return each SCC's ``second_choice``, where its primary is the SCC table's.

    The published choices do not override an order of alternates that the user gave.
    """
    if {"scc_surrogates", "surrogate_fallbacks"} & set(tables.replacements) == {
        "surrogate_fallbacks"
    }:
        return np.full(len(sccs), _NONE)
    table = tables["scc_surrogates"].set_index("scc")[["surrogate", "second_choice"]]
    codes = table.apply(pd.to_numeric, errors="coerce")
    if (bad := codes["second_choice"].isna() & (table["second_choice"] != "")).any():
        raise InputError(
            f'SCC {bad.idxmax()} has "{table["second_choice"][bad].iloc[0]}". Give one surrogate '
            "code, or leave it blank.",
            file=tables.source("scc_surrogates"),
            column="second_choice",
        )
    which, distinct = pd.factorize(sccs)
    first, second = codes.reindex(distinct).fillna(_NONE).to_numpy(int)[which].T
    return np.where(first == primary, second, _NONE)


def _alternates(code: int, second: int, fallbacks: Mapping[str, list[str]]) -> list[int]:
    """The list is flat, never recursive: 686 and 692 name each other.

    The second choice leads, unless it would move one type of well's tons onto other types. Then
    it comes just before all wells.
    """
    listed = [int(each) for each in fallbacks.get(str(code), ())]
    order = [*(listed or [ALL_WELLS] * (code in _OIL_AND_GAS_CODES)), LAND]
    is_wider = bool(_TYPES.get(code)) and _TYPES.get(second, _TYPES[code]) != _TYPES[code]
    at = order.index(ALL_WELLS if ALL_WELLS in order else LAND) if is_wider else 0
    return [*order[:at], second, *order[at:]]


def _activity(surrogates: Surrogates, counties: pd.Index) -> dict[int, Bools]:
    """Return, for each code, which of the counties have any of its activity."""
    firsts = surrogates.table.iloc[county_starts(surrogates.table)]
    county, codes = counties.get_indexer(firsts["fips"]), firsts["code"].to_numpy()
    places = np.arange(len(counties))
    return {code: np.isin(places, county[codes == code]) for code in np.unique(codes).tolist()}
