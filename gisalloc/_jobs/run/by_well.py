"""Tons at single wells: a category's own figures, and for the rest each well's share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from gisalloc._allocation.surrogates.from_wells import WellSurrogate, well_amounts
from gisalloc._base.arrays import Floats, Ints
from gisalloc._base.keys import EMISSION
from gisalloc._emissions.categories.contract import Emissions
from gisalloc._wells.wells import Wells


def county_of_each(wells: Wells) -> Ints:
    """Return the position of each placed well's county, then each rejected one's; -1 for none."""
    stated = pd.Index(wells.counties.ids).get_indexer(wells.unplaced["fips"].astype("str"))
    return np.concatenate([wells.sites["fips"].array.codes, stated])


def tons_by_well(
    rows: pd.DataFrame,
    wells: Wells,
    emissions: Mapping[str, Emissions],
    assignments: pd.DataFrame,
    definitions: Mapping[int, WellSurrogate],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Divide county tons among the wells.

    Tons that a category computed at each well are those wells' own, scaled by what is left of
    their county's after displacement, growth and controls. Any others are shared as their
    category shares them, else as their surrogate does.

    Parameters
    ----------
    rows
        Some rows of one year of the run's inventory.
    wells
        The run's wells.
    emissions
        What each category returned, by name.
    assignments
        The surrogate ``used`` for each county and SCC.
    definitions
        The surrogates that are made from the wells, by code.

    Returns
    -------
    by_well, rest : pandas.DataFrame
        A row for each placed and then each rejected well, with a column for each pollutant; and
        those of ``rows`` that no well carries, such as tons placed by land area.
    """
    county = county_of_each(wells)
    columns = {name: np.zeros(len(county)) for name in sorted(rows["pollutant"].unique())}
    for name, each in emissions.items():
        own = rows["source"] == name
        if each.well_tons and own.any():
            whole = each.inventory.table
            kept = whole[EMISSION].merge(rows[own], "left")["tons"].fillna(0).to_numpy()
            factors = whole[EMISSION].assign(factor=kept / whole["tons"])
            found = each.well_tons(rows["pollutant"][own].unique(), factors=factors)
            for pollutant in list(found):
                columns[pollutant] += found.pop(pollutant).to_numpy()
            rows = rows[~own]
    rows = rows.merge(assignments[["fips", "scc", "used"]], "left")
    at = pd.Index(wells.counties.ids).get_indexer(rows["fips"])
    is_carried = np.zeros(len(rows), bool)
    for applies, which, weights in _weights(rows, wells, emissions, definitions):
        totals = np.bincount(county[which], weights, len(wells.counties.ids) + 1)
        chosen = applies.to_numpy() & ~is_carried & (totals[at] > 0)
        is_carried |= chosen
        for pollutant, own in rows[chosen].groupby("pollutant"):
            per_weight = np.bincount(
                at[own.index], own["tons"] / totals[at[own.index]], len(totals)
            )
            columns[pollutant][which] += weights * per_weight[county[which]]
    return pd.DataFrame(columns, range(len(county)), copy=False), rows[~is_carried]


def _weights(
    rows: pd.DataFrame,
    wells: Wells,
    emissions: Mapping[str, Emissions],
    definitions: Mapping[int, WellSurrogate],
) -> Iterator[tuple[pd.Series, Ints, Floats]]:
    """Yield a mask of rows with the positions and weights of their wells, the best known first."""
    for name, found in emissions.items():
        for each in found.shares:
            yield (rows["source"] == name) & (rows["scc"] == each.scc), each.wells, each.weights
    for code in rows["used"].dropna().unique():
        if code in definitions:
            amounts = well_amounts(wells, definitions[code])
            yield rows["used"].isin([code]), np.flatnonzero(amounts), amounts[amounts != 0]
