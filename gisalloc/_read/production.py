"""A production table's amounts, by fluid and period."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gisalloc._core.arrays import Array, Floats
from gisalloc._read.cells import CellError, shown
from gisalloc._read.opening import OpenTable
from gisalloc._read.production_layout import amount_columns, product_named
from gisalloc._read.table import Chunk
from gisalloc._read.well_columns import AMOUNTS

Amount = tuple[str, str, int | None, Floats]
_FLUID = {name: name for name in AMOUNTS} | {"condensate_bbl": "oil_bbl"}


def amounts_of(table: OpenTable, chunk: Chunk) -> Iterator[Amount]:
    """Yield each column's name, fluid, slot and values. A product column splits the others."""
    products = _products(table, chunk) if "product" in chunk.values else np.zeros(0, str)
    for name, product, slot in amount_columns(table):
        if product:
            yield name, _FLUID[product], slot, chunk.values[name]
            continue
        for product in np.unique(products):
            yield name, _FLUID[product], slot, np.where(products == product, chunk.values[name], 0)


def _products(table: OpenTable, chunk: Chunk) -> Array:
    coded = chunk.values["product"]
    rows, names = coded.indices.to_numpy(), []
    for index, text in enumerate(coded.dictionary.to_pylist()):
        found = product_named(text)
        if not found:
            problem = f"{shown(coded.dictionary[index])} is not oil, condensate, gas or water."
            error = CellError(int(np.argmax(rows == index)), f"{problem} Remove those rows.")
            raise table.cell_error(error, "product", chunk.lines)
        names.append(found)
    return np.array(names, str)[rows]
