"""Exporting a grid to a file that may already hold the user's own."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from pathlib import Path

import numpy as np

from gisalloc._base.errors import InputError
from gisalloc._base.safe_writing import replacing
from gisalloc._base.types import FilePath
from gisalloc._base.wording import first_few
from gisalloc._formats.format import Format
from gisalloc._formats.grids.griddesc import (
    grid_entry,
    griddesc_lists,
    parse_griddesc,
    projection_entry,
    projection_name,
    write_griddesc,
)
from gisalloc._formats.grids.lookup import on_sphere
from gisalloc._formats.layers.features import attribute_table, write_features
from gisalloc._formats.layers.geopackage import Style, add_styles
from gisalloc._formats.layers.qgis_styles import outline_style
from gisalloc._formats.layers.shapefile import write_shapefile
from gisalloc._formats.smoke.text import numbers_in
from gisalloc._geometry.grid import Grid, describe, same_grid

# A square takes 136 bytes, and a shapefile holds 2 GB.
_MAX_LAYER_CELLS = 15_000_000
_BLOCK_CELLS = 1 << 18
_OUR_LAYERS = {"cells", "layer_styles"}


def write_grid(grid: Grid, path: FilePath) -> None:
    """Write a grid's definition, or a map layer of every cell with its ``COL`` and ``ROW``.

    Parameters
    ----------
    grid
        The grid. A GRIDDESC has no place for its earth's radius.
    path
        A layer's name ends in .shp or .gpkg. A GRIDDESC's ends in .txt, or has GRIDDESC in it.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if chosen := next((each for each in _FORMATS if suffix in each.suffixes), None):
        chosen.write(grid, path)
    elif "griddesc" in path.name.lower():
        write_griddesc(grid, path)
    else:
        raise InputError("end the name in .shp or .gpkg, or call it GRIDDESC.", file=path)


def _layer_style(grid: Grid) -> str:
    """Return the style of a layer of every cell, if a layer can hold them."""
    if grid.size > _MAX_LAYER_CELLS:
        raise InputError(
            f"{grid.name} has {grid.size:,} cells, past a layer's limit of {_MAX_LAYER_CELLS:,}."
        )
    return outline_style({"COL": "Column", "ROW": "Row"}, colour="#4a6785", width_mm=0.1)


def _write_shapefile(grid: Grid, path: Path) -> None:
    style = _layer_style(grid)
    with replacing(path) as scratch:
        write_shapefile(scratch, grid, np.arange(grid.size), {})
        scratch.with_suffix(".qml").write_text(style, encoding="utf-8")


def _write_geopackage(grid: Grid, path: Path) -> None:
    style = _layer_style(grid)
    with replacing(path) as scratch:
        for first in range(0, grid.size, _BLOCK_CELLS):
            places = np.arange(first, min(first + _BLOCK_CELLS, grid.size))
            table = attribute_table({**grid.labels(places).rename(columns=str.upper)})
            shapes = grid.polygons(places)
            write_features(scratch, shapes, grid.crs, table, layer="cells", append=first > 0)
        add_styles(scratch, [Style("cells", "outline", style)])


_FORMATS: tuple[Format[None, Callable[[Grid, Path], None]], ...] = (
    Format(name="griddesc", suffixes=("", ".txt"), read=None, write=write_griddesc),
    Format(name="shapefile", suffixes=(".shp",), read=None, write=_write_shapefile),
    Format(name="geopackage", suffixes=(".gpkg",), read=None, write=_write_geopackage),
)


def export_grid(grid: Grid, path: Path) -> list[str]:
    """Write a grid as ``write_grid`` does, but add it to a GRIDDESC that is already there.

    Return the names of that file's other grids. No other layer or text is written over.
    """
    suffix = path.suffix.lower()
    if path.is_file() and path.stat().st_size and suffix != ".shp":
        if suffix != ".gpkg":
            return _add_to_griddesc(grid, path)
        _refuse_other_layers(path)
    write_grid(grid, path)
    return []


def _refuse_other_layers(path: Path) -> None:
    import pyogrio

    try:
        others = set(pyogrio.list_layers(path)[:, 0]) - _OUR_LAYERS
    except RuntimeError:
        raise InputError(
            "is there, and is no GeoPackage. Choose another name.", file=path
        ) from None
    if others:
        problem = f"holds other layers ({first_few(sorted(others))}). Choose another name."
        raise InputError(problem, file=path)


def _add_to_griddesc(grid: Grid, path: Path) -> list[str]:
    # Latin-1 gives back every byte of the user's comments, whatever their encoding.
    text, label = path.read_bytes().decode("latin-1"), str(path)
    try:
        projections, grids = griddesc_lists(text, label)
    except InputError:
        projections = grids = {}
    if not projections or not grids:
        raise InputError("is there, and is no readable GRIDDESC. Choose another name.", file=path)
    others = [name for name in grids if name != grid.name]
    if grid.name in grids:
        held = parse_griddesc(text, label)[grid.name]()
        if same_grid(on_sphere(held, grid.projection.earth_radius_m), grid):
            return others
        raise InputError(
            f"already has another grid called {grid.name}: {describe(held)}. "
            "Remove or rename that entry, or choose another file.",
            file=path,
            line=grids[grid.name][0],
        )
    wanted = [grid.projection.kind, *grid.projection.parameters]
    alike = (name for name, (_, words) in projections.items() if numbers_in(words[:6]) == wanted)
    usual = projection_name(grid.projection)
    unused = (name for n in count(1) if (name := f"{usual}_{n}") not in projections)
    name = next(alike, next(unused) if usual in projections else usual)
    additions = {max(line for line, _ in grids.values()): grid_entry(grid, name)}
    if name not in projections:
        last = max(line for line, _ in projections.values())
        additions[last] = projection_entry(grid.projection, name)
    lines = text.split("\n")
    ending = "\r" * lines[0].endswith("\r")
    for line in sorted(additions, reverse=True):
        lines[line:line] = [added + ending for added in additions[line].splitlines()]
    with replacing(path.resolve()) as scratch:
        scratch.write_bytes("\n".join(lines).removesuffix("\n").encode("latin-1") + b"\n")
    return others
