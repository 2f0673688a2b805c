"""The columns that identify rows of emissions, and matching rows by them."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from gisalloc._base.arrays import Bools

SOURCE = ["fips", "scc"]
"""A source, as SMOKE counts them: a county and an SCC."""
EMISSION = [*SOURCE, "pollutant"]


def among(rows: pd.DataFrame, others: pd.DataFrame, key: Sequence[str]) -> Bools:
    """Return which rows have the same ``key`` as one of the others.

    >>> rows = pd.DataFrame({"fips": ["48497", "48121"], "scc": "2310000220"})
    >>> among(rows, rows[1:], SOURCE).tolist()
    [False, True]
    """
    ours, theirs = (pd.MultiIndex.from_frame(each[list(key)]) for each in (rows, others))
    return ours.isin(theirs)
