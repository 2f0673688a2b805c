"""Reading county emissions, in whichever format a file turns out to be."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, Records
from gisalloc._base.validation import whole_year
from gisalloc._emissions.county_tables import (
    POLLUTANT_COLUMN,
    SCC_COLUMN,
    read_rows,
    titles_found,
    with_counties,
)
from gisalloc._emissions.inventory import Inventory
from gisalloc._emissions.inventory_rows import UndatedError as UndatedError
from gisalloc._emissions.inventory_rows import inventory_of, read_inventory_table
from gisalloc._formats.format import recognise_format
from gisalloc._formats.inventories.formats import inventory_formats
from gisalloc._reading.county_names import COUNTY_COLUMNS
from gisalloc._reading.files import read_start, read_text, zip_members
from gisalloc._reading.source import Input, Source, as_source, frames_in
from gisalloc._reading.tables.table import Column


def read_inventory(
    source: Input, *, year: int | None = None, state: str | None = None
) -> Inventory:
    """Read tables, FF10, ORL, CERS XML or NIF 3.0; the content tells which.

    Parameters
    ----------
    source
        One or more files or DataFrames, or a ``Source``.
    year
        The year of rows that state none. Rows of other years are left out.
    state
        The state of counties that are given by name.

    Returns
    -------
    Inventory
        A row whose county or SCC is not a valid code is kept as it is written, and listed in the
        ledger. Rows with no tons or negative tons are left out and listed.
    """
    source = as_source(source)
    year = year if year is None else whole_year(year)
    if frames_in(source):
        return inventory_of([read_inventory_table(source, state)], year)
    parts = [_read_file(source, path, state) for path in source.files()]
    return inventory_of(parts, year, source.label(source.files()[0]))


def _read_file(source: Source, path: Path, state: str | None) -> tuple[pd.DataFrame, Ledger]:
    label = source.label(path)
    # A zip of several files may be a shapefile, which the table reader knows.
    several = source.member is None and len(zip_members(path, label=label) or []) > 1
    start = "" if several else read_start(path, member=source.member)
    if start.lstrip().upper().startswith(("/PROJECTION", "/CONTROL")):
        raise InputError("is a packet of growth or control factors, not an inventory.", file=label)
    if (found := recognise_format(inventory_formats(), start)) and found.read:
        rows, ledger = found.read(read_text(path, member=source.member), label)
    else:
        one = replace(source, path=path.absolute(), folder=source.folder.absolute())
        rows, ledger = read_inventory_table(one, state)
    return rows.assign(file=label), ledger


def read_sources(source: Input, *, year: int, state: str | None = None) -> Records | Inventory:
    """Read what needs growth factors: counties with SCCs or SICs, or an inventory of ``year``."""
    columns = (*COUNTY_COLUMNS, SCC_COLUMN, Column("sic", synonyms=("sic code",)))
    try:
        found = titles_found(source, (*columns, POLLUTANT_COLUMN), "sources")
    except InputError:  # no table, but perhaps an inventory in another format
        found = {}
    if "sic" not in found and ("scc" not in found or "pollutant" in found):
        return read_inventory(source, year=year, state=state)
    return with_counties(read_rows(source, columns, "sources"), state)
