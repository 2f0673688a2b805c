"""Gridded I/O API NetCDF files."""

from __future__ import annotations

import calendar
import threading
import weakref
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from gisalloc import __version__
from gisalloc._allocation.regridding.amounts import Fields, Steps, Variable
from gisalloc._base.arrays import Floats
from gisalloc._base.errors import InputError, OutputError
from gisalloc._base.safe_writing import as_os_errors, replacing
from gisalloc._base.types import FilePath
from gisalloc._formats.gridded.netcdf import open_netcdf, refusing_damage, text_of
from gisalloc._formats.grids.lookup import ioapi_grid
from gisalloc._formats.short_names import field_names
from gisalloc._geometry.grid import UTM, Grid

_GRIDDED = 1
_DIMENSIONS = ("TSTEP", "LAY", "ROW", "COL")
_KEPT = ("VGTYP", "VGTOP", "VGLVLS", "FILEDESC", "HISTORY")
_MISSING_BEYOND = 9e36  # the I/O API's AMISS3, and below NetCDF's mark for what was never written
_MAX_VARIABLES, _NAME, _LINE, _MAX_LINES = 2048, 16, 80, 60
_NO_LAYERS = -9999
_ALL_DIMENSIONS = ("TSTEP", "DATE-TIME", "LAY", "VAR", "ROW", "COL")
_ABOUT_FLAGS = "Timestep-valid flags:  (1) YYYYDDD or (2) HHMMSS"
_LIBRARY = threading.Lock()  # NetCDF's library serves one thread at a time


def read_ioapi(path: Path, label: str) -> tuple[Grid, Fields]:
    """Return a file's grid and fields. The file stays open while the fields are in use."""
    with ExitStack() as stack:
        file = stack.enter_context(open_netcdf(path, label))
        grid, fields = _contents(file, label)
        weakref.finalize(fields.read, stack.pop_all().close)
    return grid, fields


def _contents(file: Any, label: str) -> tuple[Grid, Fields]:
    header = vars(file)
    grid = ioapi_grid(header, label)
    found = [each for each in file.variables.values() if each.dimensions == _DIMENSIONS]
    if header.get("FTYPE", _GRIDDED) != _GRIDDED or not found or not found[0].size:
        raise InputError("holds no gridded values (TSTEP, LAY, ROW, COL).", file=label)
    count, layers, nrows, ncols = found[0].shape
    if (nrows, ncols) != (grid.nrows, grid.ncols):
        problem = (
            f"has {ncols} x {nrows} cells, but NCOLS and NROWS say {grid.ncols} x {grid.nrows}."
        )
        raise InputError(problem, file=label)

    def read(index: int, step: int) -> Floats:
        with refusing_damage(label):
            values = np.ma.filled(found[index][step].astype(float), np.nan).reshape(layers, -1)
        values[np.abs(values) > _MISSING_BEYOND] = np.nan
        return values

    return grid, Fields(
        variables=[
            Variable(each.name, text_of(each, "units"), text_of(each, "var_desc")) for each in found
        ],
        read=read,
        size=grid.size,
        steps=_steps(header, count),
        layers=layers,
        header={name: header[name] for name in _KEPT if name in header},
    )


def _steps(header: dict[str, Any], count: int) -> Steps:
    year, day = divmod(int(header["SDATE"]), 1000)
    start = (
        datetime(year, 1, 1) + timedelta(day - 1) + _clock(header["STIME"]) if year > 0 else None
    )
    length = _clock(header["TSTEP"])
    if length and not start:
        raise ValueError("steps with no start")
    return Steps(start=start, length=length, count=count)


def _clock(hhmmss: int) -> timedelta:
    hours, rest = divmod(abs(int(hhmmss)), 10_000)
    return timedelta(hours=hours, minutes=rest // 100, seconds=rest % 100)


def write_ioapi(
    path: FilePath,
    grid: Grid,
    variables: Mapping[str, Any],
    *,
    units: str,
    year: int,
    month: int | None = None,
) -> None:
    """Write one year's or one month's values as a gridded I/O API NetCDF file.

    Parameters
    ----------
    path
        The file.
    grid
        The grid.
    variables
        Arrays of rows, the southern one first, by columns. Their names are cut to the format's 16
        letters, digits and underscores; ``var_desc`` has them whole.
    units
        The units of every variable, such as ``tons/yr``.
    year, month
        The period. With no month it is the year.
    """
    fields = Fields.of(variables, grid, units)
    write_ioapi_fields(path, grid, replace(fields, steps=period(year, month)))


def period(year: int, month: int | None = None) -> Steps:
    """Return one step of a month or a year. SMOKE knows a year as 365 days, in leap years too."""
    try:
        start = datetime(year, 1 if month is None else month, 1)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"Year {year} and month {month} make no date.") from None
    return Steps(
        start=start, length=timedelta(calendar.monthrange(year, month)[1] if month else 365)
    )


def write_ioapi_fields(path: FilePath, grid: Grid, fields: Fields) -> None:
    """Write every variable, step and layer."""
    with replacing(path) as scratch, new_ioapi(scratch, grid, fields) as ((flags,), stored):
        for step in range(fields.steps.count):
            flags[step] = np.tile(date_and_time(fields.steps.time(step)), (len(stored), 1))
            for index, each in enumerate(stored):
                values = fields.read(index, step)
                need_float32(values, fields.variables[index].name)
                each[step] = values.reshape(fields.layers, grid.nrows, grid.ncols)


def need_float32(values: Floats, name: str) -> None:
    """Refuse values that the format cannot hold."""
    if not np.abs(values).max(initial=0) < np.finfo(np.float32).max:
        raise OutputError(f"{name} has a value that a 32-bit float cannot hold.")


@contextmanager
def new_ioapi(
    path: Path,
    grid: Grid,
    fields: Fields,
    *,
    compress: bool = False,
    end_flags: bool = False,
    attributes: Mapping[str, Any] | None = None,
) -> Iterator[tuple[list[Any], list[Any]]]:
    """Create a file with no steps. Yield its time flags and its other variables, to be filled.

    ``end_flags`` adds CAMx's ETFLAG after TFLAG, and ``attributes`` are further global ones.
    """
    import netCDF4

    given = [variable.name for variable in fields.variables]
    if len(given) > _MAX_VARIABLES:
        raise OutputError(
            f"{path.name}: {len(given):,} variables are more than the I/O API holds "
            f"({_MAX_VARIABLES:,})."
        )
    if len(set(given)) < len(given) or "TFLAG" in given:
        raise OutputError("The variables need names that differ from each other and from TFLAG.")
    names = list(field_names(given, length=_NAME).values())
    kind: Any = "NETCDF4_CLASSIC" if compress else "NETCDF3_64BIT_OFFSET"
    # Each chunk is written once, so none needs a cache.
    packing: dict[str, Any] = {"zlib": True, "complevel": 1, "shuffle": False, "chunk_cache": 1}
    packing = packing | {"chunksizes": (1, 1, grid.nrows, grid.ncols)} if compress else {}
    with _LIBRARY, as_os_errors(), netCDF4.Dataset(path.resolve(), "w", format=kind) as file:
        file.set_fill_off()
        sizes = [None, 2, fields.layers, len(names), grid.nrows, grid.ncols]
        for name, size in zip(_ALL_DIMENSIONS, sizes, strict=True):
            file.createDimension(name, size)
        file.setncatts(_header(grid, fields, names) | dict(attributes or {}))
        flags, stored = [], []
        for name in ("TFLAG", "ETFLAG")[: 1 + end_flags]:
            flags.append(file.createVariable(name, "i4", ("TSTEP", "VAR", "DATE-TIME")))
            flags[-1].setncatts(_labels(name, Variable(name, "<YYYYDDD,HHMMSS>", _ABOUT_FLAGS)))
        for name, variable in zip(names, fields.variables, strict=True):
            stored.append(file.createVariable(name, "f4", _DIMENSIONS, **packing))
            stored[-1].setncatts(_labels(name, variable))
        yield flags, stored


def _labels(name: str, variable: Variable) -> dict[str, str]:
    return {
        "long_name": _padded(name, _NAME),
        "units": _padded(variable.units, _NAME),
        "var_desc": _padded(variable.description or variable.name, _LINE),
    }


def _header(grid: Grid, fields: Fields, names: list[str]) -> dict[str, Any]:
    now, start = date_and_time(datetime.now(UTC)), date_and_time(fields.steps.start)
    minutes, seconds = divmod(int(fields.steps.length.total_seconds()), 60)
    whole = {"FTYPE": 1, "CDATE": now[0], "CTIME": now[1], "WDATE": now[0], "WTIME": now[1]}
    whole |= {"SDATE": start[0], "STIME": start[1]}
    whole |= {"TSTEP": minutes // 60 * 10_000 + minutes % 60 * 100 + seconds, "NTHIK": 1}
    whole |= {"NCOLS": grid.ncols, "NROWS": grid.nrows, "NLAYS": fields.layers}
    whole |= {"NVARS": len(names), "GDTYP": grid.projection.kind}
    angles = ("P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT")
    real = dict(zip(angles, grid.projection.parameters, strict=True))
    real |= {"XORIG": grid.x_origin, "YORIG": grid.y_origin}
    real |= {"XCELL": grid.cell_width, "YCELL": grid.cell_height}
    radius = f"a sphere of radius {grid.projection.earth_radius_m:.0f} m"
    made = f"Gridded by gisalloc on {'NAD83' if grid.projection.kind == UTM else radius}."
    return {
        "IOAPI_VERSION": _padded("I/O API 3.2 layout", _LINE),
        "EXEC_ID": _padded(f"gisalloc {__version__}", _LINE),
        **{name: np.int32(value) for name, value in whole.items()},
        **{name: np.float64(value) for name, value in real.items()},
        "VGTYP": np.int32(fields.header.get("VGTYP", _NO_LAYERS)),
        "VGTOP": np.float32(fields.header.get("VGTOP", 0)),
        "VGLVLS": np.array(fields.header.get("VGLVLS", np.zeros(fields.layers + 1)), np.float32),
        "GDNAM": _padded(grid.name, _NAME),
        "UPNAM": _padded("GISALLOC", _NAME),
        "VAR-LIST": "".join(_padded(name, _NAME) for name in names),
        "FILEDESC": _lines(_padded(made, _LINE) + str(fields.header.get("FILEDESC", ""))),
        "HISTORY": _lines(str(fields.header.get("HISTORY", ""))),
    }


def date_and_time(moment: datetime | None) -> tuple[int, int]:
    """Return a moment as YYYYDDD and HHMMSS, or zeros for none."""
    return (int(f"{moment:%Y%j}"), int(f"{moment:%H%M%S}")) if moment else (0, 0)


def _padded(text: str, width: int) -> str:
    return "".join(c if " " <= c <= "~" else "?" for c in text[:width]).ljust(width)


def _lines(text: str) -> str:
    text = text.replace("\n", " ").rstrip()
    return _padded(text, _LINE * min(max(-(-len(text) // _LINE), 1), _MAX_LINES))
