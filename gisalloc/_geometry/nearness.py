"""Distances on the ground from points to polygons."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyproj
import shapely

from gisalloc._base.arrays import OUTSIDE, Floats, Ints, Shapes
from gisalloc._base.parallel import in_parallel
from gisalloc._geometry.crs import is_lonlat, to_lonlat
from gisalloc._geometry.zones import Zones

_EARTH = pyproj.Geod(ellps="GRS80")
_KM_IN_A_DEGREE = 110.5  # at the least, so that a search box is never too small


def lonlat_shapes(zones: Zones, places: Ints | slice = slice(None)) -> Shapes:
    """Return zones' polygons in degrees."""
    shapes = zones.shapes[places]
    if is_lonlat(zones.crs):
        return shapes
    return shapely.transform(shapes, lambda xy: np.column_stack(to_lonlat(zones.crs, *xy.T)))


def distances_km(lon: Floats, lat: Floats, shapes: Shapes, which: Ints) -> Floats:
    """Return the distance from each point to the polygon that ``which`` pairs it with."""
    ends = np.empty((len(lon), 2))

    def find_ends(pairs: Ints) -> None:
        flat, shrink = _flattened(shapes[which[pairs[:1]]])
        shapely.prepare(flat)
        lines = shapely.shortest_line(flat, shapely.points(lon[pairs] * shrink[0], lat[pairs]))
        ends[pairs] = shapely.get_coordinates(lines)[::2] / shrink

    list(in_parallel(find_ends, pd.Series(which).groupby(which).indices.values()))
    if len(lon) == 1:  # pyproj takes an array of one for a scalar
        return np.array([_EARTH.inv(lon[0], lat[0], *ends[0])[2] / 1000])
    return np.asarray(_EARTH.inv(lon, lat, ends[:, 0], ends[:, 1])[2]) / 1000


def pairs_within(
    lon: Floats, lat: Floats, shapes: Shapes, limit_km: float
) -> tuple[Ints, Ints, Floats]:
    """Return every point and polygon no farther apart than a limit, with their distance."""
    tall = limit_km / _KM_IN_A_DEGREE
    wide = tall / np.cos(np.radians(np.minimum(np.abs(lat) + tall, 89)))
    boxes = shapely.box(lon - wide, lat - tall, lon + wide, lat + tall)
    points, polygons = shapely.STRtree(shapes).query(boxes)
    km = distances_km(lon[points], lat[points], shapes, polygons)
    near = km <= limit_km
    return points[near], polygons[near], km[near]


def cheapest_pairs(count: int, points: Ints, polygons: Ints, cost: Floats) -> Ints:
    """Return each point's pair of least cost, then of lowest polygon; -1 if it has none."""
    order = np.lexsort((polygons, cost, points))
    owners, first = np.unique(points[order], return_index=True)
    best = np.full(count, OUTSIDE)
    best[owners] = order[first]
    return best


def nearest(lon: Floats, lat: Floats, shapes: Shapes) -> Ints:
    """Return each point's nearest of some neighbouring polygons; of equals, the first."""
    flat, shrink = _flattened(shapes)
    points, polygons = shapely.STRtree(flat).query_nearest(shapely.points(lon * shrink[0], lat))
    return polygons[cheapest_pairs(len(lon), points, polygons, np.zeros(len(points)))]


def _flattened(shapes: Shapes) -> tuple[Shapes, Floats]:
    """Shrink longitudes for the shapes' latitude, so that nearest in degrees is nearest on land."""
    shrink = np.array([np.cos(np.radians(np.mean(shapely.total_bounds(shapes)[1::2]))), 1.0])
    return shapely.transform(shapes, lambda xy: xy * shrink), shrink
