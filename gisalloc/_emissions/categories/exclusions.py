"""Reading the wells that are already reported as point sources."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from gisalloc._base.arrays import Array, Bools, Ints
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.validation import respelled
from gisalloc._emissions.categories.contract import EVERY_CATEGORY, processes
from gisalloc._emissions.county_activity import well_entries
from gisalloc._emissions.terms import refuse_other_words
from gisalloc._reading.source import Input
from gisalloc._reading.tables.table import Column, read_table
from gisalloc._wells.columns.titles import WELL_ID
from gisalloc._wells.ids import TEXT, id_keys, is_api, text_form

EXCLUDED = "excluded as a point source"


def read_exclusions(source: Input, well_ids: Array) -> tuple[dict[str, Bools], Ledger]:
    """Find the wells of a list.

    An API number of 10 or 12 digits stands for every bore and completion under it. So does a
    longer one that no well has exactly.

    Parameters
    ----------
    source
        A table with ``well_id`` and optionally ``category``; blank means every category.
    well_ids
        The ids of the project's wells.

    Returns
    -------
    A mask of the wells for each category, and a ledger of the rows that match no well.
    """
    table = read_table(source, (WELL_ID, Column("category")), what="excluded wells", keys="noted")
    rows = table.frame.reindex(columns=["well_id", "category", "file", "line"], fill_value="")
    names = processes()
    rows["category"] = respelled(rows["category"], names)
    named = rows[rows["category"] != EVERY_CATEGORY]
    refuse_other_words(named, "category", names, table.headers.get("category"))
    masks = {name: np.zeros(len(well_ids), bool) for name in rows["category"].unique()}
    is_found = np.zeros(len(rows), bool)
    for listed, applies, known in _forms(rows["well_id"], well_ids):
        hits = applies & ~is_found & pd.Index(listed).isin(known)
        for name, mask in masks.items():
            mask |= pd.Index(known).isin(listed[hits & (rows["category"] == name).to_numpy()])
        is_found |= hits
    detail = "its point-source tons may be counted twice, if it is listed under another id"
    lost = well_entries(rows[~is_found], "excluded well not found", "noted", None, "rows", detail)
    return masks, table.ledger + lost


def excluded_from(excluded: Mapping[str, Bools], process: str) -> Ints:
    """Return the positions of the wells that are taken out of one process."""
    masks = [mask for name, mask in excluded.items() if name in (process, EVERY_CATEGORY)]
    return np.flatnonzero(np.any(masks, axis=0))


def still_counted(excluded: Ints, section: str) -> Ledger:
    """Say that a table of county activity has no wells to take out."""
    detail = f"[{section}] reads its activity from a path; take those wells out of that table"
    return entries("excluded wells may still be counted", "noted", detail=[detail][: len(excluded)])


def _forms(listed: pd.Series, known: Array) -> Iterator[tuple[Array, Bools, Array]]:
    """Yield ever looser forms: of the listed ids, which of them have it, and of the wells'."""
    ours, theirs = (pa.array(np.asarray(ids, object), pa.string()) for ids in (listed, known))
    (keys, digits), wells = id_keys(ours), id_keys(theirs)[0]
    if (keys == TEXT).any():
        yield text_form(ours), keys == TEXT, text_form(theirs)
    yield keys, (keys > 0) & np.isin(digits, (0, 14)), wells
    apis = np.where(is_api(wells), wells, -1)
    yield keys // 100, digits >= 12, apis // 100
    yield keys // 10**4, digits > 0, apis // 10**4
    # One side may lack the state's two digits.
    yield keys // 10**4 % 10**8, digits > 0, wells
    yield keys, (keys >= 10**5) & (digits == 0), np.where(apis > 0, apis // 10**4 % 10**8, -1)
