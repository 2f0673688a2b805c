"""Delimited text, written by Arrow a block at a time."""

from __future__ import annotations

from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gisalloc._base.arrays import Floats
from gisalloc._base.safe_writing import replacing
from gisalloc._base.types import FilePath

_BLOCK_ROWS = 1 << 17
_LARGEST_EXACT_POWER = 22
_POWERS = np.array([float(10**power) for power in range(_LARGEST_EXACT_POWER + 1)])
_FORMULA = r"^(\s*[=+@]|\s*-[^0-9.]|\s*-[0-9.]+[^0-9.]|[\t\r])"


def number_text(values: Floats, digits: int = 10) -> pa.Array:
    """Spell numbers with at most ``digits`` significant digits (up to 12, so 20 characters).

    >>> number_text(np.array([1 / 3, 25.0, 1.23456789012e-9, 2 / 3e30, np.nan])).to_pylist()
    ['0.3333333333', '25', '1.23456789e-9', '6.666666667e-31', None]
    """
    values = np.asarray(values, float)
    size = np.abs(values)
    known = np.isfinite(size) & (size > 0)
    places = digits - 1 - np.floor(np.log10(np.where(known, size, 1))).astype(int)
    scale = _POWERS[np.clip(places, 0, _LARGEST_EXACT_POWER)]
    # Dividing by an exact power of ten gives the float nearest to the short decimal, and Arrow
    # prints the shortest text that reads back as that float.
    rounded = np.rint(values * scale) / scale + 0.0
    rare = np.flatnonzero((places < 0) | (places > _LARGEST_EXACT_POWER))
    rounded[rare] = [float(f"{value:.{digits - 1}e}") for value in values[rare]]
    return pa.array(rounded, from_pandas=True).cast(pa.string())


def write_csv(path: Path, table: pd.DataFrame, *, digits: int = 12, append: bool = False) -> None:
    """Write a UTF-8 table. Text that a spreadsheet would run as a formula gets a leading ``'``.

    With ``append``, the rows are added to the file, with no header.
    """
    with path.open("ab" if append else "wb") as stream:
        write_csv_to(stream, table, digits=digits, titles=not append)


def replace_csv(path: FilePath, table: pd.DataFrame, *, digits: int = 12) -> None:
    """Write the same, leaving an earlier file whole on failure."""
    with replacing(path) as scratch:
        write_csv(scratch, table, digits=digits)


def write_csv_to(
    stream: BinaryIO, table: pd.DataFrame, *, digits: int, titles: bool = True
) -> None:
    """Write the same to an open stream."""
    if titles:
        header = _safe_text(pa.array([str(name) for name in table.columns], pa.string()))
        stream.write((",".join(header.to_pylist()) + "\n").encode())
    for start in range(0, len(table), _BLOCK_ROWS):
        block = table.iloc[start : start + _BLOCK_ROWS]
        cells = [_cells(column, digits) for _, column in block.items()]
        rows = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
        whole = pa.ListArray.from_arrays([0, len(rows)], rows)
        stream.write(pc.binary_join(whole, "\n")[0].as_buffer())
        stream.write(b"\n")


def _cells(column: pd.Series, digits: int) -> pa.Array:
    if pd.api.types.is_float_dtype(column):
        return number_text(column.to_numpy(float, na_value=np.nan), digits)
    if pd.api.types.is_integer_dtype(column):
        return pa.array(column, from_pandas=True).cast(pa.string())
    codes, texts = pd.factorize(column)
    safe = _safe_text(pa.array([str(text) for text in texts.tolist()], pa.string()))
    return safe.take(pa.array(codes, mask=codes < 0))


def _safe_text(text: pa.Array) -> pa.Array:
    formula = pc.match_substring_regex(text, _FORMULA)
    text = pc.if_else(formula, pc.binary_join_element_wise("'", text, ""), text)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, '[",;\t\r\n]'), quoted, text)
