"""The coordinates of a CF NetCDF variable: where its cells lie, and when its steps are.

Source: NetCDF Climate and Forecast Metadata Conventions, chapters 4, 5 and 7.1.
"""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
import pyproj

from gisalloc._allocation.regridding.amounts import Steps, TimeAxis
from gisalloc._base.arrays import Floats
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger
from gisalloc._formats.gridded.netcdf import text_of
from gisalloc._geometry.weights.lattice import Lattice
from gisalloc._reading.layers.layer import choose_crs
from gisalloc._reading.source import Source

_DEGREES = re.compile(r"degrees?[ _]?(?:(?P<lon>e|east)|(?P<lat>n|north))", re.IGNORECASE)
_ROLES = {
    "lon": ("longitude", "lon", "long"),
    "lat": ("latitude", "lat"),
    "x": ("projection_x_coordinate", "grid_longitude", "x", "easting"),
    "y": ("projection_y_coordinate", "grid_latitude", "y", "northing"),
    "time": ("time", "t", "year", "month", "day", "date"),
}
_METRES = {"m": 1, "meter": 1, "metre": 1, "km": 1000, "kilometer": 1000, "kilometre": 1000}
_UNEVEN_CELLS = 0.01  # assumed: 32 bits put a longitude of 360 within 0.002 of a 0.01-degree cell


def units_of(variable: Any) -> str:
    """Return the units, even from an attribute that is misspelt as ``unit`` or ``Units``."""
    return next(
        filter(None, (text_of(variable, n) for n in ("units", "unit", "Units", "UNITS"))), ""
    )


def coordinate(file: Any, dimension: str) -> Any:
    """Return a dimension's coordinate variable, or None."""
    found = file.variables.get(dimension)
    return found if found is not None and found.dimensions == (dimension,) else None


def role_of(file: Any, dimension: str) -> str:
    """Return "lon", "lat", "x", "y", "time" or "". Units decide, as CF says; then names do."""
    variable = coordinate(file, dimension)
    if variable is None:
        return "time" if dimension.lower() in _ROLES["time"] else ""
    units = units_of(variable)
    if degrees := _DEGREES.fullmatch(units):
        return str(degrees.lastgroup)
    if " since " in units:
        return "time"
    names = (text_of(variable, "standard_name"), dimension, text_of(variable, "axis"))
    return next((role for n in names for role in _ROLES if n.lower() in _ROLES[role]), "")


class Axis(NamedTuple):
    """Equal cells from a low ``edge``. ``order`` picks the stored values in that order."""

    edge: float
    size: float
    cells: int
    order: slice


def read_lattice(
    file: Any, variable: Any, x: str, y: str, source: Source, label: str
) -> tuple[Lattice, slice, slice, Ledger]:
    """Return a variable's cells, and how to put its rows and its columns in their order."""
    in_degrees = role_of(file, x) == "lon"
    stated = _stated_crs(file, variable, x, label)
    is_rotated = stated is not None and stated.is_geographic and stated.is_derived
    if is_rotated or text_of(file[x], "standard_name") == "grid_longitude":
        raise InputError("is on a rotated pole. Move it to plain degrees first.", file=label)
    if in_degrees and stated is not None and stated.is_projected:
        stated = stated.geodetic_crs
    crs, ledger = choose_crs(source, label, stated, "EPSG:4326" if in_degrees else None)
    if in_degrees and not crs.is_geographic:
        raise InputError(f"is in degrees, which {crs.name} is not. Give no crs.", file=label)
    across, up = (_axis(file, name, crs, label, is_east=name == x) for name in (x, y))
    if crs.is_geographic:
        if abs((across.cells - 1) * across.size - 360) < across.size / 2:
            # The last column repeats the first, as maps of the globe often do.
            order = slice(0, -1) if across.order.step == 1 else slice(None, 0, -1)
            across = across._replace(cells=across.cells - 1, order=order)
        beyond = max(-up.edge, up.edge + up.cells * up.size) > 90 + up.size
        if beyond or across.cells * across.size > 360 + across.size / 2 or abs(across.edge) > 720:
            raise InputError(f'"{x}" and "{y}" are not degrees on the globe.', file=label)
    lattice = Lattice(
        crs=crs,
        west=across.edge,
        south=up.edge,
        width=across.size,
        height=up.size,
        ncols=across.cells,
        nrows=up.cells,
    )
    return lattice, up.order, across.order, ledger


def _metres(variable: Any) -> float | None:
    return _METRES.get(units_of(variable).lower().removesuffix("s"))


def _stated_crs(file: Any, variable: Any, x: str, label: str) -> pyproj.CRS | None:
    named = text_of(variable, "grid_mapping")
    # The long form is "name: x y name: lat lon".
    pairs = re.findall(r"(\S+):([^:]*?)(?=\s+\S+:|$)", named)
    name = next((name for name, axes in pairs if x in axes.split()), "" if pairs else named)
    if name not in file.variables:
        return None
    given = dict(vars(file.variables[name]))
    if "longitude_of_projection_origin" in given:  # the name that pyproj knows for polar maps
        given.setdefault(
            "straight_vertical_longitude_from_pole", given["longitude_of_projection_origin"]
        )
    try:
        for key in {"false_easting", "false_northing"} & given.keys():  # in the coordinates' unit
            given[key] = float(given[key]) * (_metres(file.variables[x]) or 1)
        crs = pyproj.CRS.from_cf(given)
    except (pyproj.exceptions.CRSError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f'its grid mapping "{name}" cannot be used: {error}.', file=label
        ) from None
    return crs


def _numbers(variable: Any) -> Floats:
    """Return values as they were typed, before they were stored in 32 bits."""
    values = np.ma.masked_invalid(variable[:])
    typed = values.data.astype(str) if values.dtype == np.float32 else values.data
    return np.where(np.ma.getmaskarray(values), np.nan, typed.astype(float))


def _bounds(file: Any, variable: Any) -> Any:
    found = file.variables.get(text_of(variable, "bounds"))
    return found if found is not None and found.shape == (len(variable), 2) else None


def _axis(file: Any, name: str, crs: pyproj.CRS, label: str, *, is_east: bool) -> Axis:
    """Bounds give the cells if there are any. Else the coordinates are the cells' centres."""
    variable = file.variables[name]
    centres, bounds, size = _numbers(variable), _bounds(file, variable), np.nan
    widths = np.empty(0)
    if bounds is not None:
        first, last = _numbers(bounds).T
        widths = last - first
        if is_east and crs.is_geographic and len(widths) > 1:
            widths -= 360 * np.rint(widths / 360)
        centres, widths = first + widths / 2, abs(widths)
    if is_east and crs.is_geographic:
        centres = np.unwrap(centres, period=360)
    order = slice(None, None, -1 if centres[-1] < centres[0] else 1)
    centres, widths, count = centres[order], widths[order], len(centres)
    if crs.is_geographic and not is_east and count > 3:
        # A model's rows at the poles are half as high; a lattice's are cut off there alike.
        step = (centres[-2] - centres[1]) / (count - 3)
        for end, sign in ((0, -1), (-1, 1)):
            whole = centres[end - sign] + sign * step
            if abs(whole - 90 * sign) < _UNEVEN_CELLS * step:
                centres[end] = whole
                widths[[end] * bool(len(widths))] = step
    if count > 1 or len(widths):
        size = (centres[-1] - centres[0]) / (count - 1) if count > 1 else widths[0]
    errors = np.r_[centres - centres[0] - np.arange(count) * size, widths - size]
    if not (size > 0 and (abs(errors) <= _UNEVEN_CELLS * size).all()):
        raise InputError(
            f'"{name}" does not give cells of one size. Only regular grids are read, and a single '
            "row or column needs bounds.",
            file=label,
        )
    scale, units = 1.0, units_of(variable)
    if crs.is_projected and (metres := _metres(variable)):
        scale = metres / crs.axis_info[0].unit_conversion_factor
    elif (
        crs.is_projected
        and units
        and not ("foot" in crs.axis_info[0].unit_name and re.search("f(oo|ee)?t", units))
    ):
        raise InputError(f'"{name}" is in "{units}". Only m and km are known.', file=label)
    return Axis(
        round((centres[0] - size / 2) * scale, 10), float(f"{size * scale:.13g}"), count, order
    )


def read_steps(file: Any, dimension: str | None) -> Steps:
    """Return the steps as stated. They have a ``length`` too if their dates are evenly spaced."""
    if dimension is None:
        return Steps()
    count, variable = len(file.dimensions[dimension]), coordinate(file, dimension)
    if variable is None or np.dtype(variable.dtype).kind not in "iuf":
        return Steps(count=count)
    values, bounds = np.ma.getdata(variable[:]), _bounds(file, variable)
    bounds = None if bounds is None else np.ma.getdata(bounds[:])
    kept = ("units", "calendar", "standard_name", "long_name", "axis")
    about = {name: text for name in kept if (text := text_of(variable, name))}
    dates = _dates(values, about)
    axis = TimeAxis(values, bounds, about, dates or values.tolist())
    edges = dates if bounds is None else _dates(np.r_[bounds[:, 0], bounds[-1, 1]], about)
    lengths = set(np.diff(np.array(edges, object)).tolist())
    is_even = len(lengths) == 1 and min(lengths) > timedelta()
    length = lengths.pop() if is_even else timedelta()
    return Steps(start=edges[0] if edges else None, length=length, count=count, axis=axis)


def _dates(values: Any, about: dict[str, str]) -> list[datetime]:
    """Return nothing for plain numbers such as years, and for dates that our calendar lacks."""
    import netCDF4

    try:
        dates: Any = netCDF4.num2date(values, about["units"], about.get("calendar", "standard"))
        return [datetime(*date.timetuple()[:6]) for date in dates]
    except (KeyError, ValueError, OverflowError, TypeError, AttributeError):
        return []
