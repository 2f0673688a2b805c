"""Which polygons cover which points, without making a geometry for any point.

Shapely's STRtree gives the same answer, but took 4.5 times as long in a trial.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from gisalloc._base.arrays import OUTSIDE, Bools, Floats, Ints, Shapes
from gisalloc._base.parallel import in_parallel
from gisalloc._geometry.paths import offsets, ranges

_POINTS_AT_ONCE = 1 << 21  # sorting takes some 60 bytes a point
_POINTS_IN_A_BIN = 2
_TESTS_IN_A_BATCH = 1 << 16
_POLYGONS_IN_A_BATCH = 512


def first_covering(
    x: Floats, y: Floats, polygons: Shapes, *, same: tuple[Ints, Ints] | None = None
) -> tuple[Ints, Bools]:
    """Return the first polygon with each point inside it or on its edge (or -1), and whether the
    point is in another one too.

    ``same`` gives a group for each point and each polygon; only those of one group are paired.
    """
    slabs = [
        slice(start, start + _POINTS_AT_ONCE) for start in range(0, len(x) or 1, _POINTS_AT_ONCE)
    ]
    parts = [_in_slab(x[at], y[at], polygons, same and (same[0][at], same[1])) for at in slabs]
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def _in_slab(
    x: Floats, y: Floats, polygons: Shapes, same: tuple[Ints, Ints] | None
) -> tuple[Ints, Bools]:
    found, shared = np.full(len(x), OUTSIDE, np.int32), np.zeros(len(x), bool)
    bins = _Bins(x, y, shapely.bounds(polygons).reshape(-1, 4))
    groups = same and (same[0][bins.order], same[1])

    def hits(batch: Ints) -> tuple[Ints, Ints]:
        polygon, point = bins.pairs(batch)
        if groups:
            is_own = groups[0][point] == groups[1][polygon]
            polygon, point = polygon[is_own], point[is_own]
        # Preparing changes a polygon, and other threads may be using it, so copies are prepared.
        firsts = np.flatnonzero(np.diff(polygon, prepend=-1))
        copies = shapely.force_2d(polygons[polygon[firsts]])
        shapely.prepare(copies)
        copies = copies.repeat(np.diff(firsts, append=len(polygon)))
        inside = shapely.intersects_xy(copies, bins.x.take(point), bins.y.take(point))
        return polygon[inside], bins.order[point[inside]]

    for polygon, point in in_parallel(hits, bins.batches()):
        earlier = found[point]
        found[point] = polygon
        clash = (earlier != OUTSIDE) | (found[point] != polygon)
        shared[point[clash]] = True
        lowest = np.where(earlier != OUTSIDE, earlier, polygon)[clash]
        np.minimum.at(found, point[clash], lowest.astype(np.int32))
    return found, shared


class _Bins:
    """Points sorted into a lattice, so that those near a box are a few runs of them."""

    def __init__(self, x: Floats, y: Floats, bounds: Floats) -> None:
        low = np.fmin.reduce(bounds[:, :2], initial=np.inf)
        high = np.fmax.reduce(bounds[:, 2:], initial=-np.inf)
        within = (x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1])
        order = np.flatnonzero(within)
        own_x, own_y = x[within], y[within]
        size = max(int(np.sqrt(len(order) / _POINTS_IN_A_BIN)), 2)
        corners = np.zeros((2, 2))
        if len(order):
            corners[:] = [own_x.min(), own_y.min()], [own_x.max(), own_y.max()]
        origin, step = corners[0], (corners[1] - corners[0]) / (size - 1) + 1e-12
        self._width = size + 1  # a last, empty column gives each row's end a place
        key = ((own_y - origin[1]) / step[1]).astype(np.int64) * self._width
        key += ((own_x - origin[0]) / step[0]).astype(np.int64)
        self._starts = offsets(np.bincount(key, minlength=size * self._width))
        # Sorting each point's number behind its bin is several times quicker than argsort.
        key <<= 32
        key |= order
        key.sort()
        self.order = key & 0xFFFFFFFF
        self.x, self.y = x.take(self.order), y.take(self.order)
        box = np.floor((bounds - np.tile(origin, 2)) / np.tile(step, 2)) + np.array([0, 0, 1, 1])
        self._boxes = np.clip(np.nan_to_num(box), 0, size).astype(int)
        west, south, east, north = self._boxes.T
        table = np.pad(self._starts[:-1].reshape(size, -1).cumsum(0), ((1, 0), (0, 0)))
        self._nearby = (
            table[north, east] - table[south, east] - table[north, west] + table[south, west]
        )

    def batches(self) -> Iterator[Ints]:
        """Yield the polygons that have points near them, in order and a few at a time."""
        polygons = np.flatnonzero(self._nearby)
        cost = self._nearby[polygons] / _TESTS_IN_A_BATCH + 1 / _POLYGONS_IN_A_BATCH
        yield from np.split(polygons, np.flatnonzero(np.diff(cost.cumsum().astype(int))) + 1)

    def pairs(self, polygons: Ints) -> tuple[Ints, Ints]:
        """Return each polygon with each sorted point in the bins that its box touches."""
        west, south, east, north = self._boxes[polygons].T
        owner, row = np.arange(len(polygons)).repeat(north - south), ranges(south, north - south)
        first = self._starts[row * self._width + west[owner]]
        counts = self._starts[row * self._width + east[owner]] - first
        return polygons[owner].repeat(counts), ranges(first, counts)
