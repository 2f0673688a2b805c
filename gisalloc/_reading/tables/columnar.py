"""Tables whose columns have types: Parquet files, and the attributes and points of GIS layers."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyproj
import shapely

from gisalloc._base.errors import InputError
from gisalloc._geometry.crs import parse_crs
from gisalloc._reading.files import decode
from gisalloc._reading.layers.opening import LayerFile, suffix_of
from gisalloc._reading.tables.raw import HEAD_ROWS, Block, Job, Locale

POINT_X, POINT_Y = "geometry x", "geometry y"
_BATCH_ROWS = 1 << 17


@contextmanager
def _own_errors(label: str, *kinds: type[Exception]) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, shapely.errors.GEOSException, OSError, ValueError, *kinds) as error:
        problem = f"cannot be read ({error}). It may be damaged or incomplete; save it again."
        raise InputError(problem, file=label) from error


def parquet_readings(file: Path | bytes, label: str) -> list[ColumnarTable]:
    """Return a Parquet or GeoParquet file, which is read a batch at a time."""
    from pyarrow.parquet import ParquetFile

    with _own_errors(label, KeyError):
        parquet = ParquetFile(file if isinstance(file, Path) else pa.BufferReader(file))
        geo = json.loads((parquet.schema_arrow.metadata or {}).get(b"geo", b"{}"))
        geometry = geo.get("primary_column")
        crs = geo["columns"][geometry].get("crs", "OGC:CRS84") if geometry else None

    def batches(names: list[str], size: int) -> Iterable[pa.RecordBatch]:
        return parquet.iter_batches(size, columns=names)

    names, count = parquet.schema_arrow.names, parquet.metadata.num_rows
    return [ColumnarTable(label, "", names, count, batches, geometry, crs)]


def frame_reading(frame: pd.DataFrame, label: str) -> ColumnarTable:
    """Return a pandas or geopandas frame as a table."""
    if named := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(named)  # as groupby leaves its keys
    geometry = frame.active_geometry_name if hasattr(type(frame), "to_wkb") else None
    plain = pd.DataFrame(frame.to_wkb()) if geometry else frame
    mixed = {name: "str" for name in plain if plain[name].dtype == object and name != geometry}
    with _own_errors(label):
        table = pa.Table.from_pandas(plain.astype(mixed), preserve_index=False)
    return _from_arrow(table, label, "", geometry, frame.crs if geometry else None)


def layer_readings(path: Path, member: str | None, label: str) -> list[ColumnarTable]:
    """Return the layers of a shapefile, GeoPackage or GeoJSON file."""
    file, tables = LayerFile(path, member, label), []
    has_names = len(file.layers) > 1 or suffix_of(path, member) == ".gpkg"
    for name in file.layers:
        with file.open(name) as layer:
            table = pa.Table.from_batches(layer.batches, layer.schema).combine_chunks()
            crs = layer.crs or layer.usual_crs
            tables.append(_from_arrow(table, label, name * has_names, layer.geometry, crs))
    return tables


def _from_arrow(
    table: pa.Table, label: str, part: str, geometry: str | None, crs: object
) -> ColumnarTable:
    def batches(names: list[str], size: int) -> Iterable[pa.RecordBatch]:
        return table.select(names).to_batches(size)

    return ColumnarTable(label, part, table.column_names, len(table), batches, geometry, crs)


def _as_text(column: pa.Array) -> list[str]:
    return ["" if cell is None else str(cell) for cell in column.to_pylist()]


class ColumnarTable:
    """Typed columns. Points add the columns ``geometry x`` and ``geometry y``.

    Lines count as in a spreadsheet of the table: the first record is line 2.
    """

    locale: Locale = "us"

    def __init__(
        self,
        label: str,
        part: str,
        names: list[str],
        count: int,
        batches: Callable[[list[str], int], Iterable[pa.RecordBatch]],
        geometry: str | None,
        crs: object,
    ) -> None:
        self.label, self.part, self.count, self._batches = label, part, count, batches
        self._geometry = geometry
        self.crs: pyproj.CRS | None = parse_crs(crs) if crs else None
        self._titles = [name for name in names if name != geometry]
        self._titles += [POINT_X, POINT_Y] if geometry else []
        self.head = [self._titles]
        with _own_errors(label):
            for batch in batches(names, HEAD_ROWS):
                cells = map(_as_text, self._columns(batch, self._titles))
                self.head += [list(row) for row in zip(*cells, strict=True)]
                break

    def blocks(self, header: int, wanted: Sequence[int]) -> Iterator[Job]:
        """Yield jobs that give the records."""
        titles = [self._titles[index] for index in wanted]
        names = [self._geometry or t if t in (POINT_X, POINT_Y) else t for t in titles]
        done = 0
        with _own_errors(self.label):
            for batch in self._batches(list(dict.fromkeys(names)), _BATCH_ROWS):
                yield partial(self._block, batch, titles, done)
                done += len(batch)

    def _block(self, batch: pa.RecordBatch, titles: list[str], done: int, _: object) -> Block:
        with _own_errors(self.label):
            columns = self._columns(batch, titles)
        share = (done + len(batch)) / max(self.count, 1)
        return Block(columns, np.arange(len(batch)) + done + 2, share)

    def _columns(self, batch: pa.RecordBatch, titles: list[str]) -> list[pa.Array]:
        points = {}
        if self._geometry in batch.schema.names:
            shapes = shapely.from_wkb(batch[self._geometry].to_numpy(zero_copy_only=False))
            west, south, east, north = shapely.bounds(shapes).T
            is_point = (west == east) & (south == north)
            points = {
                POINT_X: pa.array(west, mask=~is_point),
                POINT_Y: pa.array(south, mask=~is_point),
            }
        return [points[title] if title in points else _plain(batch[title]) for title in titles]


def _plain(column: pa.Array) -> pa.Array:
    """Reduce Arrow's many types to numbers and text."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_float64(kind):
        return column
    if pa.types.is_nested(kind) or pa.types.is_binary(kind) or pa.types.is_large_binary(kind):
        return pa.array([text or None for text in _as_text(column)], pa.string())
    return decoded(column.cast(pa.string()))


def decoded(column: pa.Array) -> pa.Array:
    """Mend text that is not UTF-8, as from a shapefile that does not state its encoding."""
    try:
        column.validate(full=True)
    except pa.ArrowInvalid:
        cells = column.cast(pa.binary()).to_pylist()
        mended = [cell if not cell or cell.isascii() else decode(cell) for cell in cells]
        return pa.array(mended, pa.string())
    return column
