"""The domains of a WRF ``namelist.wps``."""

from __future__ import annotations

import contextlib
import io
import math
import warnings
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gisalloc._core.errors import InputError
from gisalloc._core.grid import LAMBERT, LATLON, MERCATOR, POLAR, Grid
from gisalloc._read.grid_text import GridMakers, grid_from_numbers

_MOST_DOMAINS = 21  # WPS's own limit


@dataclass(frozen=True)
class _Namelist:
    values: dict[str, Any]
    file: str

    def number(self, key: str, domain: int = 1, *, default: float | None = None) -> float:
        value = self.values.get(key)
        values = value if isinstance(value, list) else [value]
        value = values[domain - 1] if domain <= len(values) else None
        value = default if value is None else value
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e12:
            raise InputError(f"{key} needs a number for domain {domain}.", file=self.file)
        return float(value)


def parse_wps(text: str, file: str, earth_radius_m: float | None) -> GridMakers:
    """Return WRF's mass grids, d01, d02 and so on: ``e_we - 1`` by ``e_sn - 1`` cells each."""
    import f90nml

    try:
        # On a broken namelist f90nml prints its state and raises errors of many kinds.
        with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
            warnings.simplefilter("ignore")
            groups = f90nml.reads(text)
        namelist = _Namelist({**groups.get("share", {}), **groups["geogrid"]}, file)
    except Exception as error:
        raise InputError("its &geogrid group is not a readable namelist.", file=file) from error
    count = namelist.number("max_dom", default=1)
    if not 1 <= count <= _MOST_DOMAINS:
        raise InputError(f"max_dom must be from 1 to {_MOST_DOMAINS}.", file=file)
    domains = range(1, int(count) + 1)
    return {f"d{n:02}": partial(_domain, namelist, n, earth_radius_m) for n in domains}


def _projection(namelist: _Namelist) -> list[float]:
    name = str(namelist.values.get("map_proj", "lambert")).strip().lower()
    number = namelist.number
    if name == "lat-lon":
        if number("pole_lat", default=90) != 90 or "dx" not in namelist.values:
            raise InputError(
                "rotated and global lat-lon domains are not supported.", file=namelist.file
            )
        return [LATLON, 0, 0, 0, 0, 0]
    if name not in ("lambert", "polar", "mercator"):
        raise InputError(
            f'map_proj "{name}" is none of lambert, polar, mercator and lat-lon.',
            file=namelist.file,
        )
    first = number("truelat1")
    if name == "mercator":
        return [MERCATOR, first, 0, number("ref_lon"), number("ref_lon"), 0]
    meridian = number("stand_lon")
    if name == "polar":
        side = math.copysign(1, first)
        return [POLAR, side, first, meridian, meridian, 90 * side]
    parallels = sorted([first, number("truelat2", default=first)])
    return [LAMBERT, *parallels, meridian, meridian, number("ref_lat")]


def _domain(namelist: _Namelist, domain: int, earth_radius_m: float | None) -> Grid:
    number = partial(namelist.number, domain=domain)
    projection = _projection(namelist)
    counts = [number("e_we") - 1, number("e_sn") - 1]

    def build(x: float, y: float, width: float, height: float) -> Grid:
        cells = [x, y, width, height, *counts]
        return grid_from_numbers(f"d{domain:02}", projection, cells, namelist.file, None)

    if domain == 1:
        width, height = number("dx"), number("dy")
        plane = build(0, -90 if projection[0] == LATLON else 0, width, height).projection
        plane = replace(plane, earth_radius_m=earth_radius_m or plane.earth_radius_m)
        x, y = plane.forward(lon=np.array(number("ref_lon")), lat=np.array(number("ref_lat")))
        # ref_x and ref_y count cell centres from 1; by default they name the domain's middle.
        across = number("ref_x", default=(counts[0] + 1) / 2) - 0.5
        up = number("ref_y", default=(counts[1] + 1) / 2) - 0.5
        # Rounding keeps the last bits of the projection's arithmetic out of the files.
        digits = 9 if plane.kind == LATLON else 3
        origin = round(float(x) - across * width, digits), round(float(y) - up * height, digits)
        return build(*origin, width, height)
    parent_id, ratio = int(number("parent_id")), number("parent_grid_ratio")
    if not 1 <= parent_id < domain or ratio < 1:
        raise InputError(
            f"domain {domain} needs an earlier parent_id and a parent_grid_ratio of 1 or more.",
            file=namelist.file,
        )
    parent = _domain(namelist, parent_id, earth_radius_m)
    return build(
        parent.x_origin + (number("i_parent_start") - 1) * parent.cell_width,
        parent.y_origin + (number("j_parent_start") - 1) * parent.cell_height,
        parent.cell_width / ratio,
        parent.cell_height / ratio,
    )
