"""A grid's cells as a shapefile. Every record has the same length, so a block is one array."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gisalloc._core.arrays import Ints
from gisalloc._core.grid import Grid
from gisalloc._write.dbase import write_attributes
from gisalloc._write.shapefiles import POLYGON, RECORD_HEAD, Records, write_polygons

_SQUARE = np.dtype([*RECORD_HEAD, ("ring_start", "<i4"), ("ring", "<f8", 10)])
_BLOCK_CELLS = 1 << 14


def write_cells_shapefile(path: Path, grid: Grid, places: Ints, columns: Mapping[str, Any]) -> None:
    """Write some cells with their ``COL`` and ``ROW``, and a value of each column for each."""
    up, across = np.divmod(places, grid.ncols)
    write_attributes(path, {"COL": across + 1, "ROW": up + 1, **columns})
    blocks = (
        _squares(
            grid, across[first : first + _BLOCK_CELLS], up[first : first + _BLOCK_CELLS], first
        )
        for first in range(0, len(places), _BLOCK_CELLS)
    )
    write_polygons(path, blocks, grid.crs)


def _squares(grid: Grid, across: Ints, up: Ints, before: int) -> Records:
    west, east = (grid.x_origin + (across + side) * grid.cell_width for side in (0, 1))
    south, north = (grid.y_origin + (up + side) * grid.cell_height for side in (0, 1))
    records = np.zeros(len(across), _SQUARE)
    records["number"] = before + 1 + np.arange(len(across))
    records["words"], records["kind"] = _SQUARE.itemsize // 2 - 4, POLYGON
    records["box"] = np.column_stack([west, south, east, north])
    records["rings"], records["points"] = 1, 5
    clockwise = [west, south, west, north, east, north, east, south, west, south]
    records["ring"] = np.column_stack(clockwise)
    return Records(records.view(np.uint8), records)
