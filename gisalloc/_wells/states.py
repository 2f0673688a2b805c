"""A run's totals by state, to hold beside each agency's own."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa

from gisalloc._base.wording import first_few
from gisalloc._data.gazetteer import state_postals, states_by_api_code
from gisalloc._wells.ids import api_state_and_county, id_keys
from gisalloc._wells.wells import FLUIDS, Wells, in_year

_COUNTS = ("wells", "active_wells", "spuds", "completions")
_MAX_STRAYS, _STRAY_SHARE = 1000, 0.001
"""Assumed: how many wells lie just over one border, and what share of a job's they may be."""


def _state(fips: str) -> str:
    return state_postals().get(fips[:2], fips[:2])


def state_totals(wells: Wells | None) -> pd.DataFrame:
    """Return the placed wells' counts and production, by the state in which they lie."""
    if wells is None:
        return pd.DataFrame(columns=["state", *_COUNTS, *FLUIDS, "no_drilling"])
    sites, county = wells.sites, pd.Categorical(wells.sites["fips"])
    events = [
        in_year(sites[f"{name}_date"].to_numpy(), wells.year) for name in ("spud", "completion")
    ]
    counted = [slice(None), sites["active_months"].to_numpy() > 0, *events]
    codes, states = county.codes.astype(np.intp), county.categories.map(_state).rename("state")
    sums = [np.bincount(codes[which], minlength=len(states)) for which in counted]
    sums += [np.bincount(codes, sites[fluid], len(states)) for fluid in FLUIDS]
    table = pd.DataFrame(dict(zip((*_COUNTS, *FLUIDS), sums, strict=True))).groupby(states).sum()
    table = table[table["wells"] > 0].reset_index()
    is_idle = (table["oil_bbl"] + table["gas_mcf"] > 0) & (table["spuds"] == 0)
    for row in table[is_idle & (table["wells"] <= _MAX_STRAYS)].itertuples():
        ids = sites["well_id"].iloc[np.flatnonzero((states == row.state)[codes])]
        is_idle[row.Index] = not _are_strays(ids, str(row.state), len(sites))
    return table.assign(no_drilling=is_idle)


def _are_strays(ids: pd.Series, state: str, total: int) -> bool:
    """Whether a state has only other states' wells: by their API numbers, else by their fewness."""
    codes = api_state_and_county(id_keys(pa.array(ids.to_numpy(object), pa.string()))[0])[0]
    listed = {_state(states_by_api_code().get(code, "")) for code in np.unique(codes).tolist()}
    return state not in listed and ("" not in listed or len(ids) <= _STRAY_SHARE * total)


def state_tons(balance: pd.DataFrame) -> pd.DataFrame:
    """Return an allocation's tons by state, pollutant and year."""
    states = balance["fips"].map({fips: _state(fips) for fips in balance["fips"].unique()})
    groups = balance.groupby([states.rename("state"), "pollutant", "year"])
    return groups["tons"].sum().reset_index()


def state_notes(wells: Wells | None, table: pd.DataFrame) -> list[str]:
    """Flag the ``state_totals`` that have production but no drilling: usually a missing file."""
    if wells is None or not table["no_drilling"].any():
        return []
    return [
        f"Production but no drilling in {first_few(table['state'][table['no_drilling']], 20)}: no "
        f"well has a spud date in {wells.year}. If wells were drilled, add a list that has them."
    ]
