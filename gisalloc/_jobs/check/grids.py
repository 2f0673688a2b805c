"""Checking a GRIDDESC, that two grids fit together, and that the I/O API can read a file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from gisalloc._base.errors import InputError
from gisalloc._base.wording import first_few
from gisalloc._formats.gridded.netcdf import open_netcdf
from gisalloc._formats.grids.griddesc import parse_griddesc, problem_of
from gisalloc._formats.model_ready import MODELS
from gisalloc._geometry.grid import Grid, Nesting, describe, nesting, same_grid, same_projection
from gisalloc._jobs.check.files import SmokeFile
from gisalloc._jobs.check.findings import FATAL, NOTE, SILENT, Audit
from gisalloc._jobs.check.surrogates import Coverage

_NAME_WIDTH = 16
_FEW_GRIDS = 2


@dataclass(frozen=True)
class ModelGrid:
    """A grid that SMOKE may be run on, and where it is defined."""

    grid: Grid
    file: str
    line: int | None = None


def check_griddesc(audit: Audit, file: SmokeFile, name: str | None) -> list[ModelGrid]:
    """Check a GRIDDESC. Return its usable grids, or only the one named."""
    if re.match(r" *['\"]? *\w[^\n]*\n *[0-9]", file.text):
        problem = "SMOKE skips line 1, which here names a projection."
        audit.add(FATAL, file.label, 1, problem, "Put a line with ' ' above it.")
    try:
        makers = parse_griddesc(file.text, file.label)
    except InputError as error:
        audit.add(FATAL, file.label, error.line, f"Bad entry: {problem_of(error)}", "Correct it.")
        return []
    if not makers or (name and name not in makers):
        problem = f'There is no grid "{name}"; case matters.' if name else "There is no grid."
        remedy = (
            f"Use one of: {first_few(makers)}." if makers else "Add one, after a line with ' '."
        )
        audit.add(FATAL, file.label, None, problem, remedy)
        return []
    grids, firsts = [], dict[str, str]()
    for key, make in makers.items():
        first = firsts.setdefault(key[:_NAME_WIDTH], key)
        if name not in (None, key):
            continue
        line = next((n for n, text in file.lines.items() if f"'{key}'" in text), None)
        if first != key:
            problem = f"Names are held in 16 characters, so {key} selects {first}."
            audit.add(SILENT, file.label, line, problem, "Shorten the names.")
        try:
            grids.append(ModelGrid(make(), file.label, line))
        except InputError as error:
            effect = FATAL if name or len(makers) <= _FEW_GRIDS else NOTE
            audit.add(
                effect, file.label, error.line, f"Bad grid: {problem_of(error)}", "Correct it."
            )
    return grids


def check_one_grid(audit: Audit, files: list[Coverage]) -> list[Coverage]:
    """Find listed files whose grid is not the first one's. Return those that are on it."""
    gridded = [(file, file.grid) for file in files if file.grid]
    kept = []
    for file, grid in gridded:
        first_file, first = gridded[0]
        if same_grid(grid, first):
            kept.append(file)
        if not same_grid(grid, first) or grid.name.upper() != first.name.upper():
            problem = f"It is on {describe(grid)}, but {first_file.label} is on {describe(first)}."
            audit.add(FATAL, file.label, 1, problem, "Give every file the same #GRID line.")
    return kept


def check_windows(audit: Audit, file: str, grid: Grid, models: list[ModelGrid]) -> list[Nesting]:
    """Return the model grids that are windows of the surrogates' grid, and report the rest.

    Of a long list of grids only one need fit, since we cannot tell which is meant.
    """
    nests = [_window(grid, model.grid) for model in models]
    windows = [nest for nest in nests if nest]
    if len(models) > _FEW_GRIDS:
        fitting = first_few(window.coarse.name for window in windows) or "none"
        problem = f"Of its {len(models)} grids, these fit the surrogates' {grid.name}: {fitting}."
        remedy = "Name the model grid with --grid, to check it."
        audit.add(NOTE if windows else FATAL, models[0].file, None, problem, remedy)
        return []
    for model, nest in zip(models, nests, strict=True):
        both = f"{describe(model.grid)} and {file}'s {describe(grid)}"
        if nest is None:
            problem = f"Grid mismatch: {both} {_difference(grid, model.grid)}."
            remedy = "Regrid the surrogates to the model grid; SMOKE only cuts out windows."
            audit.add(FATAL, model.file, model.line, problem, remedy)
        elif (grid.ncols, grid.nrows) == (model.grid.ncols, model.grid.nrows) and (
            nest.col_offset or nest.row_offset
        ):
            problem = (
                f"Grid mismatch: {both} have one size but different origins. SMOKE shifts every "
                f"cell by {nest.col_offset} columns and {nest.row_offset} rows."
            )
            remedy = "If they are meant to be one grid, correct the origin in the #GRID line."
            audit.add(SILENT, file, 1, problem, remedy, stake=audit.sources)
    return windows


def _window(grid: Grid, model: Grid) -> Nesting | None:
    nest = nesting(grid, model)
    # SMOKE compares cell sizes and all five projection numbers, to 0.001.
    ours, theirs = ([g.cell_width, g.cell_height, *g.projection.parameters] for g in (grid, model))
    alike = all(abs(a - b) <= 1e-3 for a, b in zip(ours, theirs, strict=True))
    return nest if nest and nest.is_window and alike else None


def _difference(grid: Grid, model: Grid) -> str:
    if abs(grid.cell_width - model.cell_width) + abs(grid.cell_height - model.cell_height) > 1e-3:
        return "differ in cell size"
    if same_projection(grid.projection, model.projection) and nesting(grid, model) is None:
        return "are not a whole number of cells apart"
    return "differ in projection"


_ATTRIBUTES = (
    *("FTYPE", "CDATE", "CTIME", "WDATE", "WTIME", "SDATE", "STIME", "TSTEP", "NTHIK", "NCOLS"),
    *("NROWS", "NLAYS", "NVARS", "GDTYP", "P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT", "XORIG"),
    *("YORIG", "XCELL", "YCELL", "VGTYP", "VGTOP", "VGLVLS", "GDNAM", "UPNAM", "VAR-LIST"),
    *("FILEDESC", "HISTORY"),
)


def check_netcdf(audit: Audit, file: SmokeFile) -> None:
    """Report what keeps the I/O API from reading the file, or makes CAMx misread it."""
    with open_netcdf(file.path, file.label) as dataset:
        misread = list(_camx_faults(dataset))
        try:
            faults = list(_faults(dataset))
        except (TypeError, ValueError, OverflowError, IndexError):
            faults = [("A date, step or count is not a valid number.", "Correct the attributes.")]
    for problem, remedy in faults:
        audit.add(FATAL, file.label, None, problem, remedy)
    for problem, remedy in misread:
        audit.add(SILENT, file.label, None, problem, remedy)


def _camx_faults(dataset: Any) -> Iterator[tuple[str, str]]:
    """CAMx ignores a variable's units, and passes over names that it does not know."""
    if "ETFLAG" not in dataset.variables:
        return
    for name, variable in dataset.variables.items():
        if str(getattr(variable, "units", "")).strip().endswith(("/s", "s-1")):
            yield (
                f"{name} is per second, and CAMx takes it as per hour: 3,600 times too low.",
                "Multiply the values by 3,600.",
            )
            break
    for name, known in MODELS["camx"].renamed.items():
        if name in dataset.variables and known not in dataset.variables:
            yield f"CAMx skips {name}, which it knows as {known}.", "Rename the variable."


def _faults(dataset: Any) -> Iterator[tuple[str, str]]:
    if missing := [name for name in _ATTRIBUTES if name not in dataset.ncattrs()]:
        yield f"Global attributes are missing: {', '.join(missing)}.", "Add them."
        return
    listed, count = str(dataset.getncattr("VAR-LIST")), int(dataset.NVARS)
    names = [listed[at : at + _NAME_WIDTH].strip() for at in range(0, len(listed), _NAME_WIDTH)]
    if len(listed) < _NAME_WIDTH * count or not set(names[:count]) <= dataset.variables.keys():
        yield (
            f"VAR-LIST does not name {count} of the file's variables in 16 characters each.",
            "Pad every name to 16 characters, the last one too, and leave TFLAG out of NVARS.",
        )
        return
    for name in names[:count]:
        if not {"units", "var_desc"} <= set(dataset[name].ncattrs()):
            yield f"Variable {name} lacks units or var_desc.", "Add both attributes."
    if "TFLAG" not in dataset.variables or not _flags_agree(dataset):
        yield (
            "TFLAG does not hold the date and time of each step, so reading fails.",
            "Write SDATE and STIME plus the steps, or zeros where TSTEP is 0.",
        )


def _duration(hhmmss: int) -> timedelta:
    return timedelta(hours=hhmmss // 10_000, minutes=hhmmss // 100 % 100, seconds=hhmmss % 100)


def _flags_agree(dataset: Any) -> bool:
    flags, step = np.ma.filled(dataset["TFLAG"][:], -1), int(dataset.TSTEP)
    if step == 0:
        return bool(len(flags) and (flags[0] == 0).all())
    year, day = divmod(int(dataset.SDATE), 1000)
    start = datetime(year, 1, 1) + timedelta(day - 1) + _duration(int(dataset.STIME))
    times = [start + n * _duration(step) for n in range(len(flags))]
    expected = np.array([[int(f"{t:%Y%j}"), int(f"{t:%H%M%S}")] for t in times])
    return bool(len(flags) and (flags == expected[:, None, :]).all())
