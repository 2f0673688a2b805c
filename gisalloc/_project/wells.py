"""From well lists and production tables to one year's placed wells."""

from __future__ import annotations

from gisalloc._allocation.activity import assemble_wells, listed_kinds
from gisalloc._allocation.placement import place_wells
from gisalloc._allocation.production import ProductionSums
from gisalloc._core.errors import InputError
from gisalloc._core.progress import Progress, silent
from gisalloc._core.well_rows import one_row_a_well
from gisalloc._core.wells import Wells
from gisalloc._core.zones import Zones
from gisalloc._read.production_layout import production_tables
from gisalloc._read.production_stream import ProductionReader
from gisalloc._read.source import Input, as_source
from gisalloc._read.well_codes import Codes
from gisalloc._read.well_list import read_well_rows
from gisalloc._read.workbooks import parsing_once
from gisalloc._read.zones import read_counties
from gisalloc._tables.gazetteer import state_code

FIRST_YEAR, LAST_YEAR = 1900, 2100


def check_year(year: int) -> None:
    """Refuse a year that is a slip of the keyboard."""
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise InputError(f"The year must be from {FIRST_YEAR} to {LAST_YEAR}, not {year}.")


@parsing_once()
def read_wells(
    wells: Input,
    *,
    year: int,
    production: Input | None = None,
    counties: Zones | None = None,
    types: Codes | None = None,
    directions: Codes | None = None,
    statuses: Codes | None = None,
    state: str | None = None,
    gas_well_mcf_per_bbl: float = 100.0,
    west_is_positive: bool = False,
    progress: Progress = silent,
) -> Wells:
    """Read wells and their production, from files or frames, and place them in counties.

    The options are those of ``[wells]`` in the project file. ``counties`` defaults to the Census's
    of 2010. Production streams through, so its rows cost no memory.
    """
    check_year(year)
    within = state_code(state)
    rows = one_row_a_well(
        read_well_rows(
            as_source(wells),
            year=year,
            mappings={"well_type": types, "direction": directions, "status": statuses},
            west_is_positive=west_is_positive,
            progress=progress,
        )
    )
    progress("Placing wells in counties", 0)
    counties = counties or read_counties()
    placement = place_wells(rows, counties, within)
    sums = ProductionSums(placement.county, *listed_kinds(rows), counties.size)
    totals, ledger = None, rows.ledger + placement.ledger
    if production is not None:
        reader = ProductionReader(rows, year, types, progress)
        labels = []
        for table in production_tables(as_source(production)):
            sums.add_file(table.label, reader.rows(table), lambda well: rows.ids[well].as_py())
            labels.append(table.label)
        reader.check(labels)
        totals, ledger = reader.totals, ledger + reader.ledger + sums.ledger
        del reader  # with its index of the wells
    return assemble_wells(
        rows,
        placement,
        sums,
        counties=counties,
        year=year,
        production_read=totals,
        gas_well_mcf_per_bbl=gas_well_mcf_per_bbl,
        ledger=ledger,
    )
