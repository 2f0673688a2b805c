"""The job: a SMOKE folder in, a model-ready file for each day and their balance out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from gisalloc._allocation.hourly.choice import PROFILE_TABLES
from gisalloc._base.display import Displayed, Glance, counted
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.parallel import in_parallel
from gisalloc._base.safe_writing import replacing
from gisalloc._base.types import FilePath, Progress, silent
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables
from gisalloc._formats.csv import write_csv
from gisalloc._formats.disk import need_space, size_text
from gisalloc._formats.inventories.ff10_orl import header_value
from gisalloc._formats.model_ready import MODELS, DayFiles
from gisalloc._formats.sparse_ioapi import NEEDS_NETCDF4
from gisalloc._jobs.hourly.folder import SmokeFolder
from gisalloc._jobs.hourly.inputs import prepare
from gisalloc._reading.files import read_start

DAY_LIMIT = 3660
_YEARS = range(1900, 2201)


@dataclass(frozen=True, eq=False, repr=False)
class HourlyFiles(Displayed):
    """The model-ready files that were written.

    Attributes
    ----------
    files
        A file for each day.
    balance
        For each ``date`` and ``pollutant``: ``tons_in``, which is the sum of ``tons_no_profile``,
        ``tons_no_surrogate``, ``tons_outside`` and ``tons_written``.
    species
        For each ``date`` and ``species``: the ``amount`` written, its ``unit`` and its ``tons``.
    ledger
        What was assumed or left out.
    """

    files: list[Path]
    balance: pd.DataFrame
    species: pd.DataFrame
    ledger: Ledger

    def _glance(self) -> Glance:
        names = first_few((file.name for file in self.files), 2)
        return Glance([f"{counted(len(self.files), 'file')} ({names})"], self.balance)


@dataclass(frozen=True, eq=False)
class HourlyPlan:
    """A checked job that has written nothing yet: what each day's file will hold."""

    days: Mapping[date, DayFiles]
    ledger: Ledger

    @property
    def size(self) -> int:
        """The bytes that the files will take."""
        return sum(form.size for form in self.days.values())

    def write(self, output: Path, progress: Progress) -> HourlyFiles:
        """Write the files and their balance. Earlier files are replaced once all are whole."""
        need_hourly_space(output, self.size)
        if (earlier := output / "balance.csv").is_file() and read_start(earlier)[:5] != "date,":
            problem = "is not a balance of hourly files, and would be replaced. Write elsewhere."
            raise InputError(problem, file=earlier)
        form = next(iter(self.days.values()))
        count = counted(len(self.days), f"{form.model.title} file")
        size = size_text(self.size, is_estimate=form.compress)
        step = f"Writing {count} for {form.grid.name} ({size})"
        names, balances = {day: f"emis_{day:%Y%m%d}.nc" for day in self.days}, []
        progress(step, 0)
        with replacing(output / "balance.csv") as scratch:
            for each in in_parallel(lambda d: self._day(d, scratch.with_name(names[d])), names):
                balances.append(each)
                progress(step, len(balances) / len(names))
            balance, species = (
                pd.concat(each, ignore_index=True) for each in zip(*balances, strict=True)
            )
            write_csv(scratch, balance, digits=9)
            write_csv(scratch.with_name("species.csv"), species, digits=9)
            write_csv(scratch.with_name("notes.csv"), self.ledger.table)
        files = [output / name for name in names.values()]
        return HourlyFiles(files, balance, species, self.ledger)

    def _day(self, day: date, path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
        form = self.days[day]
        return form.emissions.balance(day, form.file_zone, form.write(path, day))


def need_hourly_space(output: Path, size: int) -> None:
    """Refuse files that the disk cannot hold."""
    remedy = "Ask for fewer days or grids, or for compression, or write elsewhere."
    need_space(output, size, "model-ready files", remedy)


def write_model_ready(
    folder: FilePath,
    output: FilePath,
    *,
    start: date,
    end: date,
    grid: str | None = None,
    model: str = "cmaq",
    mechanism: str | None = None,
    year: int | None = None,
    compress: bool = False,
    settings: Mapping[str, str] | None = None,
    tables: Tables | None = None,
    progress: Progress = silent,
) -> HourlyFiles:
    """Write the hourly, speciated files that CMAQ or CAMx reads, from SMOKE's area-source inputs.

    Parameters
    ----------
    folder
        Holds an inventory, surrogates, SRGDESC, AGREF, ATREF and the ATPRO files. Built-in tables
        stand in for any of GSPRO, GSREF, GSCNV, COSTCY and INVTABLE that it lacks.
    output
        The folder for ``emis_YYYYMMDD.nc``, ``balance.csv``, ``species.csv`` and ``notes.csv``.
    start, end
        The first and the last day.
    grid
        A name in the folder's GRIDDESC. Needed only if that has several.
    model
        ``"cmaq"`` or ``"camx"``.
    mechanism
        ``"cb6"`` (the default) or ``"cb7"``, for the built-in profiles.
    year
        The year of the inventory to use, in a folder that has several. Default: each day's own.
    compress
        Write compressed NetCDF-4, which the model must be built to read.
    settings
        SMOKE's variables, such as ``OUTZONE`` or ``ARINV``, over those in ``smoke_settings.txt``.
    tables
        Parameter tables in place of the published ones.
    progress
        Called with the name of each step and the share of it that is done.

    Returns
    -------
    HourlyFiles
        The files, each day's balance and the ledger.

    References
    ----------
    The arithmetic is that of SMOKE 5.2.1's Temporal, Spcmat, Grdmat and Smkmerge.
    """
    chosen = {name.upper(): str(value) for name, value in (settings or {}).items()}
    days = days_between(start, end)
    progress("Reading the SMOKE folder", 0)
    plan = plan_hourly(
        SmokeFolder.open(Path(folder), chosen | ({"IOAPI_GRIDNAME_1": grid} if grid else {})),
        days,
        model=model,
        mechanism=mechanism,
        year=year,
        compress=compress,
        tables=tables or Tables(),
    )
    return plan.write(Path(output), progress)


def days_between(start: date, end: date) -> list[date]:
    """Return the days from ``start`` to ``end``, both included."""
    if not (isinstance(start, date) and isinstance(end, date)):
        raise InputError("start and end must be dates, such as datetime.date(2020, 7, 1).")
    start, end = (date(day.year, day.month, day.day) for day in (start, end))
    if end < start:
        raise InputError(f"The end, {end}, is before the start, {start}.")
    if start.year not in _YEARS or end.year not in _YEARS:
        raise InputError(f"Dates must lie in {_YEARS[0]} to {_YEARS[-1]}.")
    if (count := (end - start).days + 1) > DAY_LIMIT:
        raise InputError(f"{start} to {end} is {count:,} days, past the limit of {DAY_LIMIT:,}.")
    return [start + timedelta(day) for day in range(count)]


def plan_hourly(
    folder: SmokeFolder,
    days: Sequence[date],
    *,
    model: str,
    mechanism: str | None,
    year: int | None,
    compress: bool,
    tables: Tables,
) -> HourlyPlan:
    """Read and check everything that the days need. The parameters are ``write_model_ready``'s."""
    model, mechanism = model.lower(), mechanism and mechanism.lower()
    if (model, mechanism or "cb6") not in PROFILE_TABLES:
        raise InputError("The model must be cmaq or camx, and the mechanism cb6 or cb7.")
    file_zone = folder.number("OUTZONE", 0, range(-12, 13))
    files, year_of_day = _inventories(folder, days, year)
    ready, ledger = {}, folder.unused_files()
    for each in sorted(set(year_of_day)):
        emissions, grid, notes = prepare(
            replace(folder, year=each), files[each], model=model, mechanism=mechanism, tables=tables
        )
        ledger += notes
        ready[each] = DayFiles(
            emissions=emissions,
            grid=grid,
            model=MODELS[model],
            year=each,
            file_zone=file_zone,
            compress=compress,
        )
    borrowed = sorted({(d.year, y) for d, y in zip(days, year_of_day, strict=True) if d.year != y})
    ledger += entries(
        "inventory of another year",
        "noted",
        detail=[f"days of {dated} have the tons of {used}" for dated, used in borrowed],
    )
    if not any(len(form.emissions.cells) for form in ready.values()):
        ledger += entries("no emissions on the grid", "noted", detail="the files hold only zeros")
    if compress:
        ledger += entries("compressed model-ready files", "noted", detail=NEEDS_NETCDF4)
    return HourlyPlan({d: ready[y] for d, y in zip(days, year_of_day, strict=True)}, ledger)


def _inventories(
    folder: SmokeFolder, days: Sequence[date], year: int | None
) -> tuple[dict[int, Path], list[int]]:
    """Return the folder's inventories by year, and the year that each day takes.

    A day takes its own year's. Failing that it takes the nearest year that the period touches,
    as the days of a spin-up should, and else the folder's main inventory.
    """
    main = folder.need("ARINV")
    stated = (header_value(read_start(main), "YEAR") or "")[:4]
    base = int(stated) if stated.isdecimal() else days[0].year
    others = folder.inventories_by_year() if main.name == "arinv_ff10.csv" else {}
    files = others | {base: main}
    if year is not None and year not in files:
        raise InputError(
            f"has no inventory of {year}, only of {first_few(sorted(files))}.", file=folder.path
        )
    usable = [year] if year else sorted(files.keys() & {day.year for day in days}) or [base]
    return files, [min(usable, key=lambda each: abs(each - day.year)) for day in days]
