"""The one writer of polygon layers, whatever their format."""

from __future__ import annotations

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyproj
import shapely

from gisalloc._base.arrays import Shapes
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.safe_writing import as_os_errors
from gisalloc._geometry.target import Target

MAX_FIELDS = 1990  # besides ids: SQLite holds 2,000 columns, and a shapefile 2,046
_ARCGIS_FIELDS = 255
GEOMETRY = "geom"
_DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".geojson": "GeoJSON"}


def arcgis_note(name: str, target: Target, amounts: int) -> Ledger:
    """Warn of a shapefile whose ids and ``amounts`` are more fields than ArcGIS reads."""
    count = amounts + len(target.label_columns)
    if count <= _ARCGIS_FIELDS:
        return Ledger()
    detail = f"{name} has {count:,}, and ArcGIS reads {_ARCGIS_FIELDS}. Use QGIS or a GeoPackage"
    return entries("shapefile has too many fields for ArcGIS", "noted", detail=detail)


def attribute_table(columns: Mapping[str, Any]) -> pa.Table:
    """Return columns as Arrow's. NaN is null."""
    return pa.table({name: pa.array(each, from_pandas=True) for name, each in columns.items()})


def write_features(
    path: Path,
    shapes: Shapes,
    crs: pyproj.CRS,
    table: pa.Table,
    *,
    into: io.BytesIO | None = None,
    **options: Any,
) -> None:
    """Write polygons, each with a row of ``table``, in the format that the extension names.

    The file's bytes go ``into`` memory if that is given. ``options`` are pyogrio's, such as
    ``layer`` and ``append``.
    """
    import pyogrio

    has_parts = (shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOLYGON).any()
    if has_parts:
        parts, owner = shapely.get_parts(shapes, return_index=True)
        shapes = shapely.multipolygons(parts, indices=owner, out=shapes.copy())
    table = table.append_column(GEOMETRY, pa.array(shapely.to_wkb(shapes), pa.binary()))
    with as_os_errors():
        pyogrio.write_arrow(
            table,
            path.resolve() if into is None else into,
            driver=_DRIVERS[path.suffix.lower()],
            geometry_name=GEOMETRY,
            geometry_type="MultiPolygon" if has_parts else "Polygon",
            crs=crs.to_wkt(),
            **options,
        )
