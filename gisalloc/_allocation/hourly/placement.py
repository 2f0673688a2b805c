"""Each source's fractions by cell, from SMOKE's surrogates and gridding cross-reference."""

from __future__ import annotations

import numpy as np
import pandas as pd
import scipy

from gisalloc._allocation.hourly.rates import Placement
from gisalloc._base.arrays import OUTSIDE

COUNTY = ["code", "fips"]
SMOKE_DEFAULT_SURROGATE = 100


def place_sources(
    sources: pd.DataFrame, fractions: pd.DataFrame, size: int, fallback: int | None
) -> Placement:
    """Look up each source's county in its surrogate.

    Parameters
    ----------
    sources
        ``fips``, and the ``code`` of the surrogate.
    fractions
        ``code``, ``fips``, ``place`` (-1 outside the model's grid) and ``fraction``.
    size
        The number of cells in the model's grid.
    fallback
        The surrogate for a county that has no cell in its own, or None.

    Returns
    -------
    Placement
        Fractions as they are written, except that a sum above 1 is scaled down, as SMOKE does.
    """
    county = fractions.groupby(COUNTY, sort=False).ngroup().to_numpy()
    known = pd.MultiIndex.from_frame(fractions[COUNTY].drop_duplicates())
    inside = fractions["place"].to_numpy() != OUTSIDE
    county, place, share = (
        np.asarray(each)[inside] for each in (county, fractions["place"], fractions["fraction"])
    )
    total = np.bincount(county, share, minlength=len(known) + 1)
    matrix = scipy.sparse.csr_array(
        (share / np.maximum(total, 1)[county], (county, place)), shape=(len(total), size)
    )
    row = known.get_indexer(pd.MultiIndex.from_frame(sources[COUNTY]))
    if fallback is not None:
        other = known.get_indexer(pd.MultiIndex.from_frame(sources.assign(code=fallback)[COUNTY]))
        row = np.where((total[row] == 0) & (total[other] > 0), other, row)
    # The last row, which is empty, serves the counties that are in no surrogate.
    return Placement(matrix, row % len(total), np.arange(len(total)) < len(known))
