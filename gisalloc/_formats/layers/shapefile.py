"""Cells or zones as a shapefile, whose numbers keep ten digits however small they are."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gisalloc._base.arrays import Floats, Ints
from gisalloc._base.errors import OutputError
from gisalloc._formats.csv import write_csv
from gisalloc._formats.layers.dbase import layout, write_dbase
from gisalloc._formats.layers.features import MAX_FIELDS, write_features
from gisalloc._formats.short_names import field_names
from gisalloc._geometry.target import Target

_LARGEST_FILE, _LONGEST_RECORD, _WIDEST_FIELD, _MAX_IDS = 2**31 - 1, 65535, 254, 2
_BLOCK_FEATURES = 1 << 15


def fitting(columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """Return as many of the first columns as a shapefile holds beside its ids."""
    names = list(columns)[:MAX_FIELDS]
    room = _record_room(len(columns[names[0]])) - _WIDEST_FIELD
    ends = accumulate(layout(columns[name])[0] for name in names)
    return {name: columns[name] for name, end in zip(names, ends, strict=True) if end <= room}


def write_shapefile(
    path: Path,
    target: Target,
    places: Ints,
    columns: Mapping[str, Any],
    *,
    shapes_from: Path | None = None,
) -> None:
    """Write some places with their ids and a value of each column, and a key to the field names.

    ``shapes_from`` is a shapefile of the same places, whose polygons are then copied.
    """
    columns = {**target.labels(places).rename(columns=str.upper), **columns}
    names = field_names(columns)
    table = {names[name]: np.asarray(values) for name, values in columns.items()}
    layouts = [layout(values) for values in table.values()]
    widths = [width for width, _ in layouts]
    if max(widths) > _WIDEST_FIELD:
        name = list(columns)[np.argmax(widths)]
        raise OutputError(f'"{name}" has a value longer than a shapefile holds (254 bytes).')
    if len(columns) > MAX_FIELDS + _MAX_IDS or sum(widths) > _record_room(len(places)):
        raise OutputError(
            f"{path.name}: {len(places):,} features with {len(columns):,} fields are more than a "
            f"shapefile holds (2 GB, {MAX_FIELDS:,} fields). Write a table or a GeoPackage."
        )
    made = path.with_suffix(".shp")
    if shapes_from:
        for end in (".shp", ".shx", ".prj", ".cpg"):
            shutil.copyfile(shapes_from.with_suffix(end), made.with_suffix(end))
    else:
        _write_shapes(made, target, places)
    write_dbase(made.with_suffix(".dbf"), table, layouts)
    made.replace(path)
    key = pd.DataFrame({"field": list(names.values()), "name": list(names)})
    write_csv(path.with_name(f"{path.stem}_fields.csv"), key)


def _record_room(count: int) -> int:
    return min(_LONGEST_RECORD, (_LARGEST_FILE - _LONGEST_RECORD) // max(count, 1)) - 1


def _write_shapes(path: Path, target: Target, places: Ints) -> None:
    """Write the polygons, and check each part's length: GDAL only logs a failure on closing."""

    def write(part: Ints, *, append: bool) -> None:
        shapes, no_fields = target.polygons(part), pa.table({"": part}).select([])
        write_features(path, shapes, target.crs, no_fields, encoding="UTF-8", append=append)

    # GDAL numbers the features in the .dbf, if there is one, and so takes three times as long.
    write(places[:0], append=False)
    path.with_suffix(".dbf").unlink()
    for first in range(0, len(places), _BLOCK_FEATURES):
        write(places[first : first + _BLOCK_FEATURES], append=True)
    with path.open("rb") as stream:
        length = 2 * int.from_bytes(stream.read(28)[24:])
    if length > _LARGEST_FILE:
        raise OutputError(f"{path.name}: the polygons are more than a shapefile holds (2 GB).")
    least = {".shp": max(length, 100 + 12 * len(places)), ".shx": 100 + 8 * len(places), ".cpg": 1}
    is_cut = any(path.with_suffix(end).stat().st_size < size for end, size in least.items())
    if is_cut or not path.with_suffix(".prj").read_bytes().endswith(b"]"):
        raise OSError("a part of the shapefile was cut short")
