"""Polygon shapefiles, laid out by numpy: GDAL takes several times as long to write them.

The layout is that of the ESRI Shapefile Technical Description (1998).
"""

from __future__ import annotations

import struct
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely

from gisalloc._core.arrays import Array, Ints, Shapes
from gisalloc._core.errors import OutputError
from gisalloc._core.paths import Paths, batches, offsets, ranges
from gisalloc._core.zones import Zones
from gisalloc._write.dbase import LARGEST_FILE, write_attributes

POLYGON = 5
RECORD_HEAD = [
    ("number", ">i4"),
    ("words", ">i4"),
    ("kind", "<i4"),
    ("box", "<f8", 4),
    ("rings", "<i4"),
    ("points", "<i4"),
]
_HEAD_BYTES = np.dtype(RECORD_HEAD).itemsize
_FILE_HEAD_BYTES = 100
_BATCH_VERTICES = 1 << 16


class Records(NamedTuple):
    """Some polygons as stored, and the fields of ``RECORD_HEAD`` for each."""

    data: Array
    heads: Array


def write_zones_shapefile(
    path: Path, zones: Zones, places: Ints, columns: Mapping[str, Any]
) -> None:
    """Write some zones with their ids, and a value of each column for each."""
    shapes = zones.polygons(places)
    parts = batches(shapely.get_num_coordinates(shapes), _BATCH_VERTICES)
    write_attributes(path, {zones.name.upper(): zones.ids[places], **columns})
    write_polygons(path, (_records(shapes[part], part.start) for part in parts), zones.crs)


def write_polygons(path: Path, blocks: Iterable[Records], crs: pyproj.CRS) -> None:
    """Write the .shp, .shx and .prj files."""
    lengths, corners = [np.empty(0, int)], []
    with path.open("wb") as stream:
        stream.seek(_FILE_HEAD_BYTES)
        for data, heads in blocks:
            stream.write(data.data)
            lengths.append(heads["words"].astype(int))
            corners += [heads["box"][:, :2].min(axis=0), heads["box"][:, 2:].max(axis=0)]
        size = stream.tell()
        if size > LARGEST_FILE:
            raise OutputError(f"{path.name}: the polygons are more than a shapefile holds (2 GB).")
        box = [*np.min(corners, axis=0), *np.max(corners, axis=0)] if corners else [0] * 4
        stream.seek(0)
        stream.write(_file_head(size, box))
    words = np.concatenate(lengths)
    starts = offsets(words + 4)[:-1] + _FILE_HEAD_BYTES // 2
    index = np.column_stack([starts, words]).astype(">i4").tobytes()
    path.with_suffix(".shx").write_bytes(_file_head(_FILE_HEAD_BYTES + len(index), box) + index)
    path.with_suffix(".prj").write_text(crs.to_wkt("WKT1_ESRI") or crs.to_wkt(), encoding="utf-8")


def _file_head(size: int, box: list[float]) -> bytes:
    return struct.pack(">i20xi", 9994, size // 2) + struct.pack("<2i4d32x", 1000, POLYGON, *box)


def _records(shapes: Shapes, before: int) -> Records:
    paths = Paths.of(shapely.orient_polygons(shapes, exterior_cw=True))
    rings = np.bincount(paths.owner, minlength=paths.count)
    first_point = paths.starts[offsets(rings)]
    points = np.diff(first_point)
    # Sizes and positions here are in fours of bytes; the format's own lengths are in twos.
    head_size = _HEAD_BYTES // 4
    sizes = head_size + rings + 4 * points
    starts = offsets(sizes)[:-1]
    heads = np.empty(paths.count, RECORD_HEAD)
    heads["number"], heads["words"] = before + 1 + np.arange(paths.count), 2 * sizes - 4
    heads["kind"], heads["box"] = POLYGON, np.nan_to_num(paths.bounds.T)
    heads["rings"], heads["points"] = rings, points
    data, is_point = np.empty(sizes.sum(), "<i4"), np.ones(sizes.sum(), bool)
    is_point[ranges(starts, head_size + rings)] = False
    data[is_point] = np.column_stack([paths.x, paths.y]).astype("<f8").view("<i4").ravel()
    data[starts[:, None] + np.arange(head_size)] = heads.view("<i4").reshape(-1, head_size)
    data[ranges(starts + head_size, rings)] = paths.starts[:-1] - first_point[paths.owner]
    return Records(data, heads)
