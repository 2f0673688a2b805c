"""Reading CF NetCDF files on regular grids, as global and national inventories come."""

from __future__ import annotations

import math
import re
import weakref
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gisalloc._allocation.regridding.amounts import Fields, Variable
from gisalloc._allocation.regridding.moving import split_area
from gisalloc._base.arrays import Floats
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.wording import first_few, words
from gisalloc._formats.gridded.cf_axes import (
    coordinate,
    read_lattice,
    read_steps,
    role_of,
    units_of,
)
from gisalloc._formats.gridded.netcdf import open_netcdf, refusing_damage, text_of
from gisalloc._geometry.weights.lattice import Lattice
from gisalloc._reading.layers.rasters import MAX_PIXELS
from gisalloc._reading.source import Source
from gisalloc._reading.values.measures import names_a_density

_MAX_SLICES = 100_000
_CREDITS = (
    *("title", "institution", "source", "references", "license", "comment"),
    *("description", "substance", "year", "release", "how_to_cite", "copyright_notice"),  # EDGAR's
    *("authors", "publication", "contact", "version", "source_category"),  # EPA's
)
_SCALE_FACTOR = re.compile(r"\bscal(e|ing) factors?\b|\bmonthly scaling\b")
_OF_WEATHER = ("K", "degC", "Pa", "hPa", "m", "m s-1", "m/s")
_CELL_AREA = re.compile(r"(grid_?)?(cell_?)?areas?|areacella", re.IGNORECASE)


class _Layout(NamedTuple):
    """The names of a variable's dimensions."""

    x: str
    y: str
    time: str | None


def read_cf(
    source: Source, path: Path, member: str | None, wanted: Sequence[str]
) -> tuple[Lattice, Fields, Ledger] | None:
    """Return a file's cells and fields; None if it is the I/O API's. It stays open for the fields.

    The variables are those ``wanted``, or else all that share the commonest grid and steps. Any
    further dimension, such as a sector, gives a variable for each of its values.
    """
    label = source.label(path)
    with ExitStack() as stack:
        file = stack.enter_context(open_netcdf(path, label, member=member))
        if "GDTYP" in file.ncattrs() or {"ROW", "COL"} <= file.dimensions.keys():
            return None
        found = _contents(file, source, label, wanted)
        weakref.finalize(found[1].read, stack.pop_all().close)
    return found


def _contents(
    file: Any, source: Source, label: str, wanted: Sequence[str]
) -> tuple[Lattice, Fields, Ledger]:
    layout, stored, ledger = _chosen(file, label, wanted)
    x, y, time = layout
    cells = len(file.dimensions[x]) * len(file.dimensions[y])
    if cells > MAX_PIXELS or sum(math.prod(each.shape) for each in stored) > _MAX_SLICES * cells:
        raise InputError(
            f"is past the limit of {MAX_PIXELS:,} cells and {_MAX_SLICES:,} maps. Cut it up.",
            file=label,
        )
    lattice, rows, columns, notes = read_lattice(file, stored[0], x, y, source, label)
    variables, slices = [], []
    for each in stored:
        others = [name for name in each.dimensions if name not in layout]
        for picks in product(*(enumerate(_labels(file, name)) for name in others)):
            variables.append(
                _described(each, " ".join([each.name, *(p[1] for p in picks)]), layout)
            )
            slices.append((each, dict(zip(others, (p[0] for p in picks), strict=True))))
        if re.search(r"\bwhere\b", methods := text_of(each, "cell_methods")):
            detail = f'{each.name} is "{methods}", but was taken to hold over each whole cell'
            notes += entries("values are for part of a cell", "noted", detail=detail)
    if factors := [each.name for each in stored if _is_scale_factor(each)]:
        detail = (
            f"{first_few(factors, 3)}; zeros count too, so moved factors times moved fluxes do not "
            "keep the mass. Multiply the two first, and move the product"
        )
        notes += entries("scale factors averaged", "noted", detail=detail)

    def read(index: int, step: int) -> Floats:
        each, picks = slices[index]
        at = tuple(
            step if name == time else picks.get(name, slice(None)) for name in each.dimensions
        )
        # The library masks fill values and those out of range, and unpacks the rest.
        with refusing_damage(label):
            values = np.ma.filled(each[at].astype(float), np.nan)
        is_by_rows = each.dimensions.index(y) < each.dimensions.index(x)
        return np.asarray((values if is_by_rows else values.T)[rows, columns].reshape(1, -1))

    fields = Fields(
        variables=variables,
        read=read,
        size=lattice.size,
        steps=read_steps(file, time),
        credits=_credits(file),
    )
    return lattice, fields, ledger + notes


def _chosen(file: Any, label: str, wanted: Sequence[str]) -> tuple[_Layout, list[Any], Ledger]:
    roles = {name: role_of(file, name) for name in file.dimensions}
    layouts = {}
    for name, each in file.variables.items():
        own = {roles[dimension]: dimension for dimension in reversed(each.dimensions)}
        for x, y in (("lon", "lat"), ("x", "y")):
            if x in own and y in own and np.dtype(each.dtype).kind in "iuf" and each.size:
                layouts[name] = _Layout(own[x], own[y], own.get("time"))
    pointers = ("coordinates", "cell_measures", "bounds")
    placing = {n for v in file.variables.values() for p in pointers for n in text_of(v, p).split()}
    placing |= {
        name
        for name in layouts
        if _CELL_AREA.fullmatch(name) or text_of(file[name], "standard_name") == "cell_area"
    }
    amounts = [name for name in layouts if name not in placing]
    named = [n for n in layouts if any(w == n or w.startswith(f"{n} ") for w in wanted)]
    if not (names := named or amounts):
        raise InputError(
            "is NetCDF, but has neither the I/O API's grid attributes nor a variable along "
            "longitude and latitude, or x and y, coordinates. Curved and unstructured grids are "
            "not read.",
            file=label,
        )
    kinds = [layouts[name] for name in names]
    layout = max(kinds, key=lambda kind: (kinds.count(kind), kind.time is not None))
    others = [name for name in names if layouts[name] != layout]
    if named and others:
        problem = f"{others[0]} has other cells or steps than the rest. Move it by itself."
        raise InputError(problem, file=label)
    stored = [file[name] for name in names if name not in others]
    detail = f"{first_few(others, 12)}: other cells or steps; name one with --value"
    ledger = entries("variables not moved", "noted", detail=detail) if others else Ledger()
    return layout, stored, ledger


def _labels(file: Any, dimension: str) -> list[str]:
    variable = coordinate(file, dimension)
    values = range(len(file.dimensions[dimension])) if variable is None else variable[:]
    return [f"{dimension} {value}" for value in values]


def _described(stored: Any, name: str, layout: _Layout) -> Variable:
    """A unit per area makes a flux. Else ``cell_methods`` decides, or a unit such as ppb."""
    units, methods = units_of(stored), text_of(stored, "cell_methods")
    over_cells = (
        rf"\b(?:area|{re.escape(layout.x)}|{re.escape(layout.y)}):\s*(?:\w+:\s*)*(sum|mean)"
    )
    method = re.search(over_cells, methods)
    is_mean = method[1] == "mean" if method else names_a_density(units) or units in _OF_WEATHER
    return Variable(
        name,
        units,
        text_of(stored, "long_name") if name == stored.name else "",
        per_area=is_mean or _is_scale_factor(stored) or split_area(units) is not None,
        standard_name=text_of(stored, "standard_name"),
        credits=tuple(_credits(stored).items()),
    )


def _credits(described: Any) -> dict[str, str]:
    """Return the attributes that still hold after a move. A total, for one, does not."""
    return {name: text for name in _CREDITS if (text := text_of(described, name))}


def _is_scale_factor(stored: Any) -> bool:
    names = " ".join([stored.name, text_of(stored, "long_name"), text_of(stored, "standard_name")])
    has_no_unit = units_of(stored).lower() in ("", "1", "none", "unitless")
    return has_no_unit and bool(_SCALE_FACTOR.search(words(names)))
