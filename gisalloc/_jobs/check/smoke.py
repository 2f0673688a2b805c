"""Checking one SMOKE file, or a folder of them against each other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gisalloc._allocation.hourly.placement import SMOKE_DEFAULT_SURROGATE
from gisalloc._allocation.surrogates.surrogates import LAND
from gisalloc._base.errors import InputError
from gisalloc._base.types import FilePath
from gisalloc._emissions.inventory import Inventory
from gisalloc._formats.grids.lookup import read_grid
from gisalloc._formats.inventories.reading import UndatedError, read_inventory
from gisalloc._formats.smoke.settings import parse_settings
from gisalloc._geometry.grid import Nesting
from gisalloc._jobs.check.files import SmokeFile, check_encoding, check_ending, kind_of
from gisalloc._jobs.check.findings import FATAL, NOTE, Audit, Findings, no_sources
from gisalloc._jobs.check.grids import (
    ModelGrid,
    check_griddesc,
    check_netcdf,
    check_one_grid,
    check_windows,
)
from gisalloc._jobs.check.inventories import check_inventory, stated_year
from gisalloc._jobs.check.packets import check_packets
from gisalloc._jobs.check.references import check_agref
from gisalloc._jobs.check.speciation import check_speciation
from gisalloc._jobs.check.surrogates import (
    Coverage,
    check_sources,
    check_sums,
    check_surrogate_file,
    listed_files,
)
from gisalloc._jobs.check.tables import check_costcy, check_holidays, named_sources
from gisalloc._jobs.check.temporal import PROFILE_KINDS, check_old_layout, check_temporal
from gisalloc._reading.source import Input

_ANY_YEAR = 2001


@dataclass(frozen=True)
class _Folder:
    """The files to check, and the settings of SMOKE that decide what is a fault."""

    files: list[SmokeFile]
    fallback: bool | None
    default_surrogate: int | None

    def of(self, *kinds: str) -> list[SmokeFile]:
        return [file for file in self.files if file.kind in kinds]

    def setting(self, name: str) -> str | None:
        return parse_settings("\n".join(file.text for file in self.of("settings"))).get(name)

    def uses_fallback(self) -> bool | None:
        stated = self.setting("SMK_USE_FALLBACK")
        return self.fallback if self.fallback is not None or stated is None else stated == "Y"

    def default_code(self, listed: list[int]) -> int:
        stated = self.setting("SMK_DEFAULT_SRGID") or ""
        usual = SMOKE_DEFAULT_SURROGATE if SMOKE_DEFAULT_SURROGATE in listed else LAND
        return self.default_surrogate or (int(stated) if stated.isdecimal() else usual)


def check_smoke(
    path: FilePath,
    *,
    inventory: Inventory | Input | None = None,
    grid: str | None = None,
    grid_file: FilePath | None = None,
    fallback: bool | None = None,
    default_surrogate: int | None = None,
) -> Findings:
    """Find what stops SMOKE, or makes it give wrong tons, in a file or a folder of its inputs.

    Parameters
    ----------
    path
        The file or folder. Nothing is written.
    inventory
        Gives the tons at stake. Default: the folder's own.
    grid, grid_file
        The model grid's name, in ``grid_file``, the folder's GRIDDESC or the built-in list.
    fallback, default_surrogate
        SMK_USE_FALLBACK and SMK_DEFAULT_SRGID. Default: as in the folder's settings.

    Returns
    -------
    Findings
        Each fault and note, with its file, line, remedy and tons.
    """
    audit = Audit()
    folder = _Folder(_files_at(Path(path)), fallback, default_surrogate)
    _check_inventories(audit, folder, inventory)
    _check_gridding(audit, folder, _model_grids(audit, folder, grid, grid_file))
    atrefs: Sequence[SmokeFile | None] = folder.of("ATREF")
    for atref in atrefs or [None]:
        check_temporal(audit, atref, folder.of(*PROFILE_KINDS))
    for kind, check in (
        ("GCNTL", check_packets),
        ("old temporal profiles", check_old_layout),
        ("I/O API", check_netcdf),
        ("COSTCY", check_costcy),
        ("HOLIDAYS", check_holidays),
    ):
        for file in folder.of(kind):
            check(audit, file)
    if folder.of("INVTABLE", "GSPRO", "GSREF", "GSCNV"):
        emissions = named_sources(audit, folder.of("INVTABLE"))
        check_speciation(
            audit, folder.of("GSPRO"), folder.of("GSREF"), folder.of("GSCNV"), emissions
        )
    for file in folder.files:
        if file.kind not in ("I/O API", "settings"):
            check_encoding(audit, file)
            check_ending(audit, file)
    return audit.findings({file.label: file.kind for file in folder.files})


def _files_at(path: Path) -> list[SmokeFile]:
    if not path.exists():
        raise InputError("no such file or folder.", file=path)
    paths = sorted(path.iterdir()) if path.is_dir() else [path]
    kinds = {p: kind_of(p) for p in paths if p.is_file() and not p.name.startswith(".")}
    if files := [SmokeFile(p, p.name, kind) for p, kind in kinds.items() if kind]:
        return files
    if (path / "smoke").is_dir():
        return _files_at(path / "smoke")
    inner = [p.relative_to(path).as_posix() for p in sorted(path.glob("*/smoke"))]
    raise InputError(
        f"{'holds no' if path.is_dir() else 'is not a'} SMOKE input that can be checked: a "
        "surrogate file, SRGDESC, GRIDDESC, AGREF, ATREF, ATPRO, FF10, ORL, GCNTL, GSPRO, GSREF, "
        "GSCNV, COSTCY, INVTABLE, HOLIDAYS or I/O API file."
        + (f" Check its folder {inner[0]}." if inner else ""),
        file=path,
    )


def _check_inventories(audit: Audit, folder: _Folder, given: Inventory | Input | None) -> None:
    """Check each inventory, and take the tons at stake from the earliest."""
    fill_annual = folder.setting("FILL_ANNUAL") == "Y"
    files = sorted(folder.of("inventory"), key=lambda file: stated_year(file) or 9999)
    found = [check_inventory(audit, file, fill_annual=fill_annual) for file in files]
    if files:
        audit.year, audit.sources = stated_year(files[0]), found[0]
    if (
        isinstance(given, str | Path)
        and Path(given).is_file()
        and kind_of(Path(given)) == "inventory"
    ):
        # Its own faults are not asked for, but its monthly values bear on the folder's ATREF.
        aside = Audit(with_months=audit.with_months)
        check_inventory(aside, SmokeFile(Path(given), str(given), "inventory"), fill_annual=True)
    if given is not None:
        _stake_on(audit, given)


def _stake_on(audit: Audit, given: Inventory | Input) -> None:
    """Take the tons at stake from an inventory's earliest year. It need not state one."""
    columns = list(no_sources())
    if not isinstance(given, Inventory):
        source = given
        try:
            given = read_inventory(source)
        except UndatedError:
            audit.sources = read_inventory(source, year=audit.year or _ANY_YEAR).table[columns]
            return
    table = given.table
    audit.year = int(table["year"].min()) if len(table) else None
    audit.sources = table.loc[table["year"] == audit.year, columns]


def _model_grids(
    audit: Audit, folder: _Folder, name: str | None, grid_file: FilePath | None
) -> list[ModelGrid]:
    own = [
        model
        for file in folder.of("GRIDDESC")
        for model in check_griddesc(audit, file, None if grid_file else name)
    ]
    if grid_file or (name and not folder.of("GRIDDESC")):
        return [ModelGrid(read_grid(name, file=grid_file), str(grid_file or name))]
    if not folder.of("GRIDDESC") and folder.of("surrogates"):
        return [ModelGrid(read_grid(file=f.path), f.label) for f in folder.of("I/O API")[:1]]
    return own


def _check_gridding(audit: Audit, folder: _Folder, models: list[ModelGrid]) -> None:
    together, codes = _listed(audit, folder)
    default_code = folder.default_code(codes)
    for agref in folder.of("AGREF"):
        check_agref(audit, agref, codes if folder.of("SRGDESC") else None)
    spoilt = None if folder.uses_fallback() is False else default_code
    files = [
        check_surrogate_file(audit, file, is_listed=file in together, default_code=spoilt)
        for file in folder.of("surrogates")
    ]
    labels = {file.label for file in together}
    listed = check_one_grid(audit, [file for file in files if file.label in labels])
    for group in filter(None, [listed, *([f] for f in files if f not in listed)]):
        coverage = Coverage.of(group)
        check_sums(audit, coverage)
        if coverage.grid is None or (listed and group is not listed):
            continue
        windows: Sequence[Nesting | None] = check_windows(
            audit, coverage.label, coverage.grid, models
        )
        if group is listed and "code" in audit.sources and len(listed) == len(together):
            for window in windows or [None]:
                fallback = folder.uses_fallback()
                check_sources(audit, coverage, window, default_code=default_code, fallback=fallback)


def _listed(audit: Audit, folder: _Folder) -> tuple[list[SmokeFile], list[int]]:
    """Check the SRGDESC. Return the files and codes that it lists, adding files not yet found."""
    files: list[SmokeFile] = []
    codes: list[int] = []
    for srgdesc in folder.of("SRGDESC"):
        table = listed_files(audit, srgdesc)
        codes += table["code"].tolist()
        for name in table["name"][table["found"]].unique():
            files.append(SmokeFile(srgdesc.path.parent / name.lstrip("/"), name, "surrogates"))
        if (default := folder.default_code(codes)) not in codes:
            problem = (
                f"The default surrogate, {default}, is not listed. SMOKE needs it even unused."
            )
            remedy = "List it, or set SMK_DEFAULT_SRGID and --default-surrogate to a listed code."
            audit.add(FATAL if folder.of("AGREF") else NOTE, srgdesc.label, None, problem, remedy)
    paths = {file.path for file in files}
    folder.files[:] = [file for file in folder.files if file.path not in paths] + files
    return files, codes
