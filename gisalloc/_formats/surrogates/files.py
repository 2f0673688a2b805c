"""Surrogate files, by cell or by zone."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from gisalloc._allocation.surrogates.surrogates import Surrogates
from gisalloc._base.arrays import OUTSIDE
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.parallel import in_parallel
from gisalloc._base.safe_writing import link_or_copy, replacing
from gisalloc._base.types import FilePath
from gisalloc._base.validation import refuse
from gisalloc._formats.grids.griddesc import grid_line, header_grid
from gisalloc._formats.grids.lookup import on_sphere
from gisalloc._formats.smoke.text import Piece, plain, write_pieces
from gisalloc._formats.surrogates.lines import SurrogateLines, surrogate_rows, weighted
from gisalloc._geometry.grid import Grid, describe, same_grid
from gisalloc._geometry.target import Target
from gisalloc._geometry.zones import Zones
from gisalloc._reading.files import read_text
from gisalloc._reading.layers.zones import read_zones
from gisalloc._reading.source import Input, as_source

SURROGATE_FILES = "USA_[0-9]*.txt*"
_KEY = ["code", "fips", "place"]


@dataclass(frozen=True)
class _File:
    label: str
    grid: Grid | None
    rows: pd.DataFrame
    descriptions: dict[int, str]


def read_surrogates(
    path: Input, *, earth_radius_m: float | None = None, zones: Zones | pd.DataFrame | None = None
) -> Surrogates:
    """Read a surrogate file, several on one grid, or a folder's ``USA_*`` files.

    The fractions rule. The numerators after ``!`` are kept where they agree with them; otherwise
    the fraction is the numerator. What a county lacks of 1 is taken to lie outside.

    Parameters
    ----------
    path
        A file, a list or pattern of files, or a folder.
    earth_radius_m
        The radius of the grid's sphere, which the files do not state. Default: 6,370,000.
    zones
        The shapes of the zones, which a ``#POLYGON`` file names but does not draw.

    Returns
    -------
    Surrogates
        With a ledger of the fractions that were dropped or rescaled.
    """
    source = as_source(path)
    if isinstance(source.path, str | Path) and (source.folder / source.path).is_dir():
        folder = source.folder / source.path
        if not (paths := sorted(folder.glob(SURROGATE_FILES))):
            raise InputError("holds no surrogate file named like USA_698.txt.", file=folder)
    else:
        paths = source.files()
    files = [_read_file(file, source.label(file), source.member) for file in paths]
    _need_one_grid(files)
    rows = pd.concat([file.rows for file in files], ignore_index=True)
    target: Target
    if grid := files[0].grid:
        target, rows = on_sphere(grid, earth_radius_m), _in_cells(rows, grid)
    else:
        zones = read_zones(zones) if isinstance(zones, pd.DataFrame) else zones
        target, rows = _in_zones(rows, zones)
    rows, ledger = _usable(rows)
    table, rescaled = weighted(rows.sort_values(_KEY, ignore_index=True))
    stated = {code: text for file in files for code, text in file.descriptions.items()}
    codes = sorted({*table["code"].unique().tolist(), *stated})
    descriptions = {code: stated.get(code, f"Surrogate {code}") for code in codes}
    return Surrogates(
        target=target, table=table, descriptions=descriptions, ledger=ledger + rescaled
    )


def read_fractions(codes: Mapping[Path, Collection[int]]) -> tuple[Grid, pd.DataFrame, Ledger]:
    """Read the given codes from each gridded file, with their fractions exactly as written.

    Returns the files' grid; rows of ``code``, ``fips``, ``place`` and ``fraction``; and a ledger.
    """
    files = list(in_parallel(lambda path: _read_file(path, str(path), None, stated=False), codes))
    _need_one_grid(files)
    if (grid := files[0].grid) is None:
        raise InputError("has surrogates by zone, and not on a grid.", file=files[0].label)
    pairs = zip(files, codes.values(), strict=True)
    rows = pd.concat([f.rows[f.rows["code"].isin(own)] for f, own in pairs], ignore_index=True)
    return grid, *_usable(_in_cells(rows, grid))


def has_surrogate_header(text: str) -> bool:
    """Whether a file's first lines have the ``#GRID`` or ``#POLYGON`` of a surrogate file."""
    return bool(re.search(r'^[ \t"]*#(GRID|POLYGON)\b', text, re.MULTILINE | re.IGNORECASE))


def _read_file(path: Path, label: str, member: str | None, *, stated: bool = True) -> _File:
    text = read_text(path, member=member)
    grid = header_grid(text, label)
    if grid is None and not re.search(r'^[ \t"]*#POLYGON', text, re.MULTILINE | re.IGNORECASE):
        raise InputError("is not a surrogate file: it has no #GRID or #POLYGON line.", file=label)
    if re.search(r'^[A-Za-z]+ *, *[0-9]+ *, *"', text[:10_000], re.MULTILINE):
        raise InputError("is a SRGDESC, which only lists surrogates. Give their files.", file=label)
    rows = surrogate_rows(text, label, by_cell=grid is not None, stated=stated)
    descriptions: dict[int, str] = {}
    for code, words in re.findall(r'^"?#SRGDESC *= *([0-9]{1,9}) *[,;\t](.*)', text, re.MULTILINE):
        descriptions.setdefault(int(code), words.strip(' \t,;"'))
    # Gap-filled files also describe the surrogates that they were filled from.
    present = set(rows["code"].unique().tolist())
    if "GAPFILL" in text or "MERGE" in text:
        descriptions = {code: words for code, words in descriptions.items() if code in present}
    return _File(label, grid, rows, descriptions)


def _need_one_grid(files: list[_File]) -> None:
    first = files[0]
    for file in files[1:]:
        same = (
            same_grid(first.grid, file.grid)
            if first.grid and file.grid
            else first.grid == file.grid
        )
        if not same:
            here, there = (describe(f.grid) if f.grid else "zones" for f in (file, first))
            raise InputError(f"is on {here}, but {first.label} is on {there}.", file=file.label)


def _in_cells(rows: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    col, row = rows["col"], rows["row"]
    nowhere = (col == 0) & (row == 0)
    refuse(
        rows,
        ~nowhere & ~(col.between(1, grid.ncols) & row.between(1, grid.nrows)),
        lambda bad: (
            f"column {bad['col']}, row {bad['row']} is outside the {grid.ncols} x {grid.nrows} "
            "cells of the #GRID line. Correct that line, or remove the row."
        ),
    )
    return rows.assign(place=np.where(nowhere, OUTSIDE, (row - 1) * grid.ncols + col - 1))


def _in_zones(rows: pd.DataFrame, zones: Zones | None) -> tuple[Zones, pd.DataFrame]:
    nowhere = rows["zone"] == "0"
    ids = rows["zone"]
    # Tracts of the first nine states lose a leading zero along with their county's.
    lost_zero = ids.str.fullmatch("[0-9]{10}") & (ids.str[:4] == rows["fips"].str.removeprefix("0"))
    ids = ids.mask(lost_zero, "0" + ids)
    if zones is None:
        named = np.array(ids[~nowhere].unique().tolist(), dtype=str)
        name = "tract" if ids[~nowhere].str.fullmatch("[0-9]{11}").all() else "zone"
        zones = Zones(ids=named, shapes=np.full(len(named), shapely.Polygon()), name=name)
    place = pd.Index(zones.ids.tolist(), dtype="str").get_indexer(ids)
    refuse(rows, ~nowhere & (place < 0), lambda bad: f"{bad['zone']} is not among the zones given.")
    return zones, rows.assign(place=place)


def _usable(rows: pd.DataFrame) -> tuple[pd.DataFrame, Ledger]:
    twice = rows.duplicated(_KEY) & (rows["place"] != OUTSIDE)
    refuse(
        rows,
        twice,
        lambda bad: (
            f"surrogate {bad['code']} already has a row for county {bad['fips']} in this place. "
            "Add the two rows together, or remove one."
        ),
    )
    negative = rows[rows["fraction"] < 0]
    ledger = entries(
        "negative fraction",
        "left out",
        file=negative["file"],
        line=negative["line"],
        fips=negative["fips"],
        amount=negative["fraction"],
        unit="fraction",
    )
    return rows[rows["fraction"] > 0], ledger


def write_surrogates(surrogates: Surrogates, path: FilePath) -> None:
    """Write all the surrogates to one file, in SMOKE's layout or, for zones, the #POLYGON one.

    After ``!`` come the numerator, the county's denominator and the running sum of fractions.
    A comment line that starts ``#REMAINDER`` holds a county's share outside the grid.

    Parameters
    ----------
    surrogates
        Any number of surrogates on one grid or set of zones.
    path
        The file.
    """
    rows = SurrogateLines(surrogates)
    write_pieces(path, _pieces(surrogates, rows, surrogate_codes(surrogates)))


def write_surrogate_folder(surrogates: Surrogates, folder: FilePath) -> None:
    """Write each surrogate to its own ``USA_<code>.txt``."""
    rows = SurrogateLines(surrogates)
    with replacing(Path(folder) / "surrogates") as scratch:

        def write(code: int) -> None:
            write_pieces(scratch.with_name(file_name(code)), _pieces(surrogates, rows, [code]))

        list(in_parallel(write, surrogate_codes(surrogates)))


def link_surrogate_folder(source: Path, folder: Path) -> None:
    """Give a folder the surrogate files of another."""
    for path in source.glob(SURROGATE_FILES):
        link_or_copy(path, folder / path.name)


def file_name(code: int) -> str:
    """Return the name of a surrogate's file in a folder."""
    return f"USA_{code}.txt"


def surrogate_codes(surrogates: Surrogates) -> list[int]:
    """Return the codes that have rows or a description, in order."""
    return sorted({*surrogates.descriptions, *surrogates.table["code"].unique().tolist()})


def description(surrogates: Surrogates, code: int) -> str:
    """Return a surrogate's description, as SMOKE can read it."""
    return plain(surrogates.descriptions.get(code, "")) or f"Surrogate {code}"


def _header(target: Target) -> str:
    if isinstance(target, Grid):
        return grid_line(target)
    return f"#POLYGON OUTPUT_POLY_ATTR={plain(target.name).replace(' ', '_')}\n"


def _pieces(
    surrogates: Surrogates, rows: SurrogateLines, codes: list[int]
) -> Iterator[Piece | str]:
    yield _header(surrogates.target)
    for code in codes:
        yield f"#SRGDESC={code},{description(surrogates, code)}\n"
    for code in codes:
        yield from rows.of(code)
