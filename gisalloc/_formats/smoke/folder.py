"""The folder of SMOKE inputs for one grid."""

from __future__ import annotations

import calendar
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from gisalloc._allocation.assignment import checked_assignments
from gisalloc._allocation.profiles import Profiles, even_profiles
from gisalloc._allocation.surrogates.surrogates import LAND, Surrogates
from gisalloc._base.arrays import OUTSIDE
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries, join_ledgers
from gisalloc._base.parallel import in_parallel
from gisalloc._base.safe_writing import replacing
from gisalloc._base.types import FilePath
from gisalloc._emissions.inventory import Inventory
from gisalloc._emissions.inventory_rows import as_inventory
from gisalloc._formats.grids.griddesc import griddesc_text
from gisalloc._formats.inventories.ff10_orl import write_ff10, write_orl
from gisalloc._formats.inventories.writing import rows_of_year
from gisalloc._formats.smoke.agref import write_agref
from gisalloc._formats.smoke.packets import write_inventory_packet
from gisalloc._formats.smoke.settings import LEAP_YEAR, MERCATOR_LIMIT, SETTINGS_FILE, settings_note
from gisalloc._formats.smoke.srgdesc import write_srgdesc
from gisalloc._formats.smoke.temporal import write_temporal_files
from gisalloc._formats.smoke.text import need_columns, write_pieces
from gisalloc._formats.surrogates.files import (
    file_name,
    link_surrogate_folder,
    write_surrogate_folder,
)
from gisalloc._geometry.grid import MERCATOR, Grid

_SAME_ON_EVERY_GRID = ("agref.csv", "atref.csv", "atpro_*.csv", "arinv_*", "gcntl_*.txt")
DAILY_WITH_MONTHS = (
    "day_of_month_profiles and monthly_columns cannot both be true: SMOKE would divide by the "
    "days of the month twice, and keep about 1/30 of the tons. Turn one of them off."
)
_Job = Callable[[], Ledger | None]


def write_smoke_folder(
    folder: FilePath,
    *,
    surrogates: Surrogates,
    assignments: pd.DataFrame,
    profiles: Profiles,
    inventory: Inventory | pd.DataFrame,
    year: int,
    day_of_month_profiles: bool = False,
    monthly_columns: bool = False,
    pollutant_names: Mapping[str, str] | None = None,
    copy_from: FilePath | None = None,
    even_years: Sequence[int] = (),
    surrogates_from: FilePath | None = None,
) -> Ledger:
    """Write everything that SMOKE needs to grid ``inventory`` and spread it over the months.

    Parameters
    ----------
    folder
        Where the files go. Earlier ones are replaced only when all are written.
    surrogates
        The surrogates, on a grid.
    assignments
        The surrogate ``used`` for each ``fips`` and ``scc``.
    profiles
        The monthly shares of each county and SCC.
    inventory
        The tons. Each year other than ``year`` gets an FF10 file and a projection packet.
    year
        The year of the main inventory file and of the monthly weights.
    day_of_month_profiles
        Write monthly weights as plain shares, for use beside DAILY profiles.
    monthly_columns
        Fill FF10's twelve monthly values.
    pollutant_names
        INVTABLE's name for each code, for the packets. Default: ``smoke_pollutant_names``.
    copy_from
        A folder written with the same arguments for another grid, whose common files are copied.
    even_years
        Other years whose months are twelfths. Each gets an ``atpro_monthly_<year>.csv``.
    surrogates_from
        A folder written with the same surrogates and assignments, whose surrogate files are linked.

    Returns
    -------
    Ledger
        Notes of what SMOKE cannot reproduce, and what the reading of a frame left out.
    """
    if day_of_month_profiles and monthly_columns:
        raise InputError(DAILY_WITH_MONTHS)
    grid = surrogates.target
    if not isinstance(grid, Grid):
        raise InputError("SMOKE needs surrogates on a grid; it cannot use tracts or other zones.")
    need_columns(assignments, ["fips", "scc", "used"], "assignments")
    assignments = checked_assignments(assignments).dropna(subset="used")
    given, inventory = inventory, as_inventory(inventory, year)
    # SMOKE stops unless its default surrogate, and each one assigned, is listed, even with no rows.
    listed = dict.fromkeys([LAND, *map(int, assignments["used"].unique())], "")
    surrogates = replace(surrogates, descriptions=listed | dict(surrogates.descriptions))
    years = sorted(inventory.table["year"].unique().tolist()) if len(inventory.table) else []
    if years and year not in years:
        raise InputError(f"The inventory has no rows for {year}, the year of the SMOKE folder.")
    even_years = [other for other in years if other != year and other in even_years]
    note = settings_note(
        grid,
        year,
        years,
        day_of_month=day_of_month_profiles,
        monthly_columns=monthly_columns,
        even_years=even_years,
    )
    with replacing(Path(folder) / SETTINGS_FILE) as scratch:
        scratch.write_bytes(note.encode())
        here = scratch.parent
        write_srgdesc(here / "srgdesc.txt", surrogates, grid)
        write_pieces(here / "griddesc.txt", [griddesc_text(grid)])
        jobs: list[_Job] = [
            partial(link_surrogate_folder, Path(surrogates_from), here)
            if surrogates_from
            else partial(_write_surrogates, here, surrogates, set(listed))
        ]
        if copy_from is None:
            months = {
                each: even_profiles(profiles) if each in even_years else profiles
                for each in (years if monthly_columns else ())
            }
            jobs += [
                partial(write_agref, here / "agref.csv", assignments, inventory),
                partial(
                    write_temporal_files, here, profiles, year, day_of_month_profiles, even_years
                ),
                partial(_write_inventories, here, inventory, year, years, months, pollutant_names),
            ]
        else:
            jobs.append(partial(_copy, Path(copy_from), here))
        ledger = join_ledgers(filter(None, in_parallel(lambda job: job(), jobs)))
    if grid.projection.kind == MERCATOR:
        ledger += entries("grid that SMOKE cannot use", "noted", detail=MERCATOR_LIMIT)
    if calendar.isleap(year) and copy_from is None and not monthly_columns:
        ledger += entries("leap year in SMOKE", "noted", detail=LEAP_YEAR)
    return ledger if given is inventory else inventory.ledger + ledger


def _copy(source: Path, folder: Path) -> None:
    if not (source / "agref.csv").is_file():
        raise InputError("is not a SMOKE folder to copy from.", file=source)
    for pattern in _SAME_ON_EVERY_GRID:
        for path in source.glob(pattern):
            shutil.copyfile(path, folder / path.name)


def _write_surrogates(folder: Path, surrogates: Surrogates, needed: set[int]) -> None:
    write_surrogate_folder(surrogates, folder)
    table = surrogates.table
    on_grid = pd.unique(table["code"].to_numpy()[table["place"].to_numpy() != OUTSIDE])
    for code in needed.difference(on_grid.tolist()):
        # For a surrogate with no rows SMOKE goes on with the last one's counties, and may stop.
        with (folder / file_name(code)).open("ab") as stream:
            stream.write(f"{code}\t00000\t1\t1\t0\t!\t0\t0\t0\n".encode())


def _write_inventories(
    folder: Path,
    inventory: Inventory,
    year: int,
    years: list[int],
    profiles: Mapping[int, Profiles],
    pollutant_names: Mapping[str, str] | None,
) -> Ledger:
    ledger = Ledger()
    if not years:
        return ledger
    base = rows_of_year(inventory, year)
    write_ff10(base, folder / "arinv_ff10.csv", profiles=profiles.get(year))
    write_orl(base, folder / "arinv_orl.txt")
    for other in (other for other in years if other != year):
        rows = rows_of_year(inventory, other)
        write_ff10(rows, folder / f"arinv_ff10_{other}.csv", profiles=profiles.get(other))
        ledger += write_inventory_packet(
            folder / f"gcntl_{other}.txt",
            base,
            rows,
            base_year=year,
            year=other,
            pollutant_names=pollutant_names,
        )
    return ledger
