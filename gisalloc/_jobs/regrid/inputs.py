"""Telling what kind of data an input is, and reading it with its weights on a target."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from os import PathLike

import numpy as np
import pandas as pd
import shapely

from gisalloc._allocation.regridding import amount_tables
from gisalloc._allocation.regridding.amount_tables import Choice, layer_rows, missing_note
from gisalloc._allocation.regridding.amounts import AmountRows, Fields, Variable
from gisalloc._allocation.surrogates.surrogates import Surrogates
from gisalloc._base.arrays import Floats
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.wording import first_few
from gisalloc._formats.gridded.cf_reading import read_cf
from gisalloc._formats.gridded.ioapi import read_ioapi
from gisalloc._formats.grids.lookup import on_sphere
from gisalloc._formats.surrogates.files import has_surrogate_header, read_surrogates
from gisalloc._geometry.grid import Grid, describe, same_grid
from gisalloc._geometry.shapes import KINDS, POLYGONS, SIZE_UNITS
from gisalloc._geometry.target import Target
from gisalloc._geometry.weights.cells import cell_weights
from gisalloc._geometry.weights.features import Spreader, place_weights, spread_note
from gisalloc._geometry.weights.lattice import Lattice
from gisalloc._geometry.weights.matrix import Weights
from gisalloc._geometry.zones import Zones
from gisalloc._reading.files import is_netcdf, pick_member, read_start, zip_members
from gisalloc._reading.layers.features import POSITION, read_features
from gisalloc._reading.layers.layer import Layer, read_layer
from gisalloc._reading.layers.layer_files import is_layer
from gisalloc._reading.layers.rasters import MAX_PIXELS, RASTER_SUFFIXES, read_raster
from gisalloc._reading.source import Source, frames_in
from gisalloc._reading.values.measures import MAX_CLASSES, names_classes

_NETCDF = (".nc", ".nc4")


@dataclass(frozen=True)
class Request:
    """What the user says about an input, and where it is to go."""

    source: Source
    target: Target
    places: Target | None
    choice: Choice
    density: bool
    earth_radius_m: float | None

    @property
    def zones(self) -> Zones | None:
        """The polygons that the input's rows refer to, if any were given."""
        return self.places if isinstance(self.places, Zones) else None


@dataclass(frozen=True)
class Located:
    """Amounts, and where each of their rows or cells lies on the target.

    ``cells`` are those of a CF file, which goes out as CF again.
    """

    amounts: AmountRows | Fields
    weights: Weights
    ledger: Ledger
    cells: Lattice | None = None


def read_input(request: Request) -> Surrogates | Located:
    """Read an input of any kind. Its content tells which, and for layers and rasters its name."""
    source = request.source
    if isinstance(source.path, str | PathLike) and (source.folder / source.path).is_dir():
        return _surrogates(request)
    if is_layer(source):
        return _from_layer(request, read_layer(source))
    if frames_in(source):
        return _from_table(request)
    path = source.files()[0]
    if path.suffix.lower() in RASTER_SUFFIXES:
        return _from_raster(request)
    members = zip_members(path) or []
    netcdf = [name for name in members if name.lower().endswith(_NETCDF) and "/._" not in name]
    if len(members) > 1 and netcdf and (source.member or ".nc").lower().endswith(_NETCDF):
        return _from_netcdf(request, pick_member(netcdf, source.member, source.label(path)))
    if len(members) > 1:  # the table reader can choose among the members itself
        start = read_start(path, member=source.member) if source.member else ""
    elif is_netcdf(path):
        return _from_netcdf(request, None)
    else:
        start = read_start(path)
    if has_surrogate_header(start):
        return _surrogates(request)
    return _from_table(request)


def _own_grid(request: Request, grid: Grid) -> Grid:
    """Return the grid that a file states, on the user's sphere. A grid also given must agree."""
    given = request.places
    if not isinstance(given, Grid):
        return on_sphere(grid, request.earth_radius_m)
    if not same_grid(on_sphere(grid, given.projection.earth_radius_m), given):
        raise InputError(f"The input is on {describe(grid)}, not on {describe(given)}.")
    return given


def _surrogates(request: Request) -> Surrogates:
    read = read_surrogates(request.source, zones=request.zones)
    if isinstance(read.target, Grid):
        return replace(read, target=_own_grid(request, read.target))
    return read


def _from_netcdf(request: Request, member: str | None) -> Located:
    source, choice = request.source, request.choice
    path, *others = source.files()
    if others:
        raise InputError("Regrid NetCDF files one at a time.")
    read = read_cf(source, path, member, [*(choice.values or ()), *(choice.by or ())])
    if read is None and member:
        raise InputError(
            f"Unpack {member}: an I/O API file is read alone.", file=source.label(path)
        )
    if read is None:
        grid, fields = read_ioapi(path, source.label(path))
        return _from_fields(request, _own_grid(request, grid), fields, Ledger())
    cells, fields, ledger = read
    # A variable that was split by sector or level goes by its own name too.
    names = [variable.name for variable in fields.variables]
    values = choice.values and [
        each
        for name in choice.values
        for each in [n for n in names if f"{n} ".startswith(f"{name} ")] or [name]
    ]
    request = replace(request, choice=replace(choice, values=values))
    return replace(_from_fields(request, cells, fields, ledger), cells=cells)


def _from_raster(request: Request) -> Located:
    raster = read_raster(request.source)
    if raster.lattice.size > MAX_PIXELS:
        problem = (
            f"has {raster.lattice.size:,} pixels, past the limit of {MAX_PIXELS:,}. Cut it up."
        )
        raise InputError(problem, file=raster.label)
    fields = Fields(
        variables=list(map(Variable, raster.names, raster.units)),
        read=lambda band, _: raster.band(band)[None],
        size=raster.lattice.size,
    )
    named = [*(request.choice.values or ()), *(request.choice.by or ())]
    holds = {n: raster.holds_classes(i) for i, n in enumerate(raster.names) if n in (named or [n])}
    classes = [name for name in holds if holds[name]]
    detail = [
        f"{name} was taken as amounts; if it holds class codes, give --by {name}"
        for name in holds
        if holds[name] is None and name not in named
    ]
    ledger = raster.ledger + entries("whole numbers with no unit", "noted", detail=detail)
    return _from_fields(request, raster.lattice, fields, ledger, classes)


def _from_fields(
    request: Request,
    cells: Grid | Lattice,
    fields: Fields,
    ledger: Ledger,
    classes: Collection[str] = (),
) -> Located:
    """``classes`` are the variables that the file itself marks as class codes."""
    names = [variable.name for variable in fields.variables]
    values, by = request.choice.values or (), request.choice.by or ()
    if unknown := [name for name in (*values, *by) if name not in names]:
        raise InputError(f'The input has no "{unknown[0]}". It has: {first_few(names, 40)}.')
    if values or by:
        chosen, read = [names.index(name) for name in dict.fromkeys([*values, *by])], fields.read
        variables = [fields.variables[index] for index in chosen]
        fields = replace(fields, variables=variables, read=lambda i, step: read(chosen[i], step))
    coded = [
        each.name
        for each in fields.variables
        if each.name in (*classes, *by) or names_classes(each.units or each.name)
    ]
    if forced := [name for name in coded if name in values and name not in by]:
        detail = [f"{name}, as --value asks; for the area of each, give --by" for name in forced]
        ledger += entries("class codes taken as amounts", "noted", detail=detail)
    if coded := [name for name in coded if name not in forced]:
        fields = areas_by_class(fields, coded, Lattice.of(cells), request.density)
        detail = [f"{name}; if it holds amounts, name it with --value" for name in coded]
        ledger += entries("class codes moved as the area of each class", "changed", detail=detail)
    weights = cell_weights(cells, np.arange(cells.size), request.target)
    return Located(fields, weights, ledger + _spread(weights))


def _from_table(request: Request) -> Located:
    source, places = request.source, request.places
    position = amount_tables.position_columns(source, request.zones)
    if position is POSITION:
        sample = amount_tables.sample_of(source, position)
        values, by = request.choice.columns(sample, all_labels=False)
        layer = read_features(source, numbers=values, texts=by)
        layer = replace(layer, ledger=layer.ledger + _not_moved(sample, values + by))
        return _from_layer(replace(request, choice=Choice(values, by)), layer)
    if places is None:
        raise InputError(
            "A table of columns and rows does not say which grid it is on. Name that grid "
            "(--from, with --from-file if it is not built in; in Python, source)."
        )
    rows, ledger = amount_tables.read_place_rows(source, position, places, request.choice)
    weights = place_weights(places, rows.place, request.target)
    return Located(rows, weights, ledger + missing_note(rows) + _spread(weights))


def _from_layer(request: Request, layer: Layer) -> Located:
    """With no amounts, the features' own number, length or area is moved."""
    values, by = request.choice.columns(layer.table, all_labels=False)
    if request.density and (layer.kind != POLYGONS or not values):
        problem = f"holds {KINDS[layer.kind]}, but a density needs polygons with a value."
        raise InputError(problem, file=layer.files[0])
    rows = layer_rows(layer, values, by, request.source.decimal)
    weights = Spreader(layer.shapes, layer.crs, layer.kind).weights(request.target)
    if not values:
        rows = replace(rows, values=pd.DataFrame({SIZE_UNITS[layer.kind]: weights.totals}))
    ledger = layer.ledger + layer.entries("no geometry", "left out", shapely.is_empty(layer.shapes))
    ledger += _not_moved(layer.table, values + by)
    if layer.table.columns.empty and str(layer.files[0]).lower().endswith((".shp", ".zip")):
        detail = f"{SIZE_UNITS[layer.kind]} were moved; a shapefile's amounts are in its .dbf file"
        ledger += entries("the layer has no fields", "noted", detail=detail)
    return Located(rows, weights, ledger + missing_note(rows))


def _not_moved(table: pd.DataFrame, used: list[str]) -> Ledger:
    unused = [title for title in table if title.casefold() not in map(str.casefold, used)]
    return (
        entries("fields not moved", "noted", detail=first_few(unused, 12)) if unused else Ledger()
    )


def _spread(weights: Weights) -> Ledger:
    return spread_note("the input") if len(weights.source) > weights.count else Ledger()


def areas_by_class(fields: Fields, names: Collection[str], cells: Lattice, density: bool) -> Fields:
    """Replace each named variable by one for each of its classes.

    That holds a cell's km2 where the cell is of the class, or as a ``density`` its share, 1.
    """
    size = 1.0 if density else cells.areas_km2(np.arange(cells.size))
    variables: list[Variable] = []
    origins: list[tuple[int, float | None]] = []
    for index, variable in enumerate(fields.variables):
        if variable.name not in names:
            variables.append(variable)
            origins.append((index, None))
            continue
        for code in _classes(fields, index):
            variables.append(Variable(f"{variable.name} {code:.0f}", "share" if density else "km2"))
            origins.append((index, code))

    def read(index: int, step: int) -> Floats:
        origin, code = origins[index]
        values = fields.read(origin, step)
        return (
            values if code is None else np.where(np.isnan(values), np.nan, (values == code) * size)
        )

    return replace(fields, variables=variables, read=read)


def _classes(fields: Fields, index: int) -> Floats:
    by_step = [np.unique(fields.read(index, step)) for step in range(fields.steps.count)]
    codes = np.unique(np.concatenate(by_step))
    codes = codes[np.isfinite(codes)]
    if not 0 < len(codes) <= MAX_CLASSES or (codes % 1).any():
        raise InputError(
            f'"{fields.variables[index].name}" is taken as class codes, but its values are not 1 '
            f"to {MAX_CLASSES} whole numbers. If they are amounts, name it with --value."
        )
    return codes
