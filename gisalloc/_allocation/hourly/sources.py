"""Naming the sources that stop a run. A source is a county and SCC."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.keys import SOURCE
from gisalloc._base.wording import first_few


def refuse_sources(rows: pd.DataFrame, bad: Any, problem: str) -> None:
    """Raise an error that names the sources where ``bad`` holds, if there are any.

    ``problem`` continues a sentence about the first, and may name its columns in braces.
    """
    if not (bad := np.asarray(bad, bool)).any():
        return
    faulty = rows[bad].drop_duplicates(SOURCE)
    first, others = faulty.iloc[0], faulty.iloc[1:]
    more = first_few(others["fips"] + " " + others["scc"], 4)
    raise InputError(
        f"County {first['fips']}, SCC {first['scc']} {problem.format_map(first.to_dict())}"
        + (f" Likewise: {more}." if more else "")
    )
