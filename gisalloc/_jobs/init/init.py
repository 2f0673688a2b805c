"""``gisalloc init``: a commented project file for the user's own files."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from gisalloc._allocation.results.summary import sentences
from gisalloc._base.arrays import OUTSIDE
from gisalloc._base.errors import InputError, OutputError
from gisalloc._base.safe_writing import replacing
from gisalloc._base.types import FilePath
from gisalloc._base.validation import whole_year
from gisalloc._base.wording import first_few, words
from gisalloc._emissions.categories.contract import registry
from gisalloc._formats.grids.lookup import missed_wells, read_grid
from gisalloc._geometry.grid import Grid
from gisalloc._geometry.zones import Zones
from gisalloc._jobs.init import findings
from gisalloc._jobs.init.entries import Entry, File, add_codes, column_errors, grouped, inspect
from gisalloc._jobs.init.pairing import choose_ids, find_states, pair
from gisalloc._reading.layers.zones import read_counties
from gisalloc._reading.source import Source
from gisalloc._reading.tables.workbooks import parsing_once
from gisalloc._settings.project import FILE_NAME, FORMAT
from gisalloc._settings.toml import comment, setting
from gisalloc._wells.read import read_wells
from gisalloc._wells.wells import Wells

_EXAMPLE = Path(__file__).parents[2] / "_example"
_A_TYPE = r"typ|class|sym|purpose|product|fluid|\buse\b|kind"
_INVENTORY = """
# County emissions to allocate. With none, the run writes surrogates and monthly profiles alone.
# [inventory]      # your own: FF10, ORL, or a table of fips, scc, pollutant, tons
# path = "np_oilgas.csv"
"""
_REST = """# [growth]         # other years; outside Texas it needs your own factors or forecast
# years = [2030]

[output]
folder = "out"
report = true
"""


@parsing_once()
def init_project(
    folder: FilePath,
    *,
    wells: FilePath | Sequence[FilePath],
    year: int,
    production: FilePath | Sequence[FilePath] = (),
    grids: Sequence[str] = ("CONUS4k",),
    tracts: FilePath | None = None,
    presets: bool = True,
    upstream: bool = False,
) -> tuple[Path, str]:
    """Inspect well and production files, and write a project file for them in ``folder``.

    Parameters
    ----------
    folder
        Where the project file goes. It must not have one already.
    wells, production
        Paths or globs, of any states. Where two well lists give a fact about one well, the first is
        used.
    year
        The year to model.
    grids
        The names of built-in grids.
    tracts
        A layer of census tracts.
    presets
        Whether to apply what is known of agencies' own codes.
    upstream
        Whether to turn on the source categories that make a full inventory from these files.

    Returns
    -------
    tuple of Path and str
        The project file, and a report: the columns chosen, the codes found, the surrogates that
        the files can feed, and what could not be decided.
    """
    file = Path(folder) / FILE_NAME
    if file.exists():
        raise OutputError(f"{file} exists. Remove it, or choose another folder.")
    whole_year(year)
    chosen = [read_grid(name) for name in grids]
    if tracts:
        Source(tracts).files()
    counties = read_counties()
    lists = inspect(_listed(wells), "wells", year, presets=presets)
    tables = inspect(_listed(production), "production", year, presets=presets)
    entries = _entries(lists, tables, counties, needs_direction=upstream)
    found = _try_reading(entries, year, counties)
    outcome = _outcome(found, chosen, entries[0]) if found else []
    lines = [*comment("A gisalloc project. Paths are relative to this file."), f"format = {FORMAT}"]
    lines.append(f"year = {year}")
    for entry in entries:
        is_one_of_many = sum(other.section == entry.section for other in entries) > 1
        lines += _section(entry, file.parent, is_one_of_many=is_one_of_many)
    if tracts:
        lines += ["", "[tracts]", setting("path", _relative(tracts, file.parent))]
    else:
        lines += [
            "",
            "# [tracts]         # `gisalloc fetch tracts` gets them",
            '# path = "tracts.zip"',
        ]
    lines += [line for grid in chosen for line in ("", "[[grids]]", setting("name", grid.name))]
    lines += [_INVENTORY.rstrip(), *_categories(found, turn_on=upstream), _REST]
    lines += [line for text in outcome for line in comment(text)]
    with replacing(file) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")
    questions = [f"TO DECIDE: {text}" for entry in entries for text in entry.questions]
    return file, "\n".join([*(text for e in entries for text in e.remarks), *outcome, *questions])


def _listed(paths: FilePath | Sequence[FilePath]) -> list[FilePath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def _entries(
    lists: list[File], tables: list[File], counties: Zones, *, needs_direction: bool
) -> list[Entry]:
    """Pair the production with its wells, and group the files that are read alike."""
    if not lists:
        raise InputError("[wells] needs a path.")
    with suppress(InputError):  # a file that cannot be read is reported by the trial run
        if len(lists) > 1:
            find_states(lists, counties)
        choose_ids(lists, tables)
        if len({file.state for file in lists} - {None}) > 1:
            pair(lists, tables)
    is_many = len({file.state for file in lists} - {None}) > 1
    entries = grouped(lists, name_states=is_many)
    for entry in entries:
        with suppress(InputError):
            add_codes(entry, needs_direction=needs_direction)
    return entries + grouped(tables, name_states=is_many)


def _try_reading(entries: list[Entry], year: int, counties: Zones) -> Wells | None:
    """Read the files as a run would. Whatever would stop the run becomes a question."""
    lists = [entry for entry in entries if entry.section == "wells"]
    is_alone = len(lists) == len(lists[0].paths) == 1
    errors = [(e, str(error)) for e in entries for error in column_errors(e, is_alone=is_alone)]
    wells = None
    if not errors:
        production = [entry.source for entry in entries if entry.section != "wells"] or None
        try:
            sources = [entry.source for entry in lists]
            wells = read_wells(sources, year=year, production=production, counties=counties)
        except InputError as error:
            labels = ((e, table.label) for e in entries for table in e.tables)
            errors.append(
                (next((e for e, label in labels if label in str(error)), lists[0]), str(error))
            )
    for entry in lists if errors and len(entries) > 1 else ():  # one fault must not hide the next
        if all(entry is not other for other, _ in errors) and "lon" in entry.tables[0].titles:
            try:
                read_wells(entry.source, year=year, counties=counties)
            except InputError as error:
                errors.append((entry, str(error)))
    for entry, text in errors:
        entry.questions.append(f"a run would stop here: {text}")
    return wells


def _outcome(wells: Wells, grids: Sequence[Grid], entry: Entry) -> list[str]:
    """Say what the wells feed. What leaves a run with nothing becomes a question of the entry."""
    said = sentences(wells.ledger, wells)
    warnings, notes, states = list(said.warnings), list(said.notes), said.states
    lon, lat = wells.sites["lon"].to_numpy(), wells.sites["lat"].to_numpy()
    for grid in grids:
        is_missed = (grid.locate(lon=lon, lat=lat) == OUTSIDE).mean() > 0.5
        (entry.questions if is_missed else notes).extend(missed_wells([grid], lon, lat))
    is_untyped = not wells.has_production and (wells.sites["well_type"] == "other").all()
    if is_untyped and "well_type" not in entry.tables[0].titles:
        problem = "no column is known to tell oil wells from gas wells, and there is no production."
        if titles := [f'"{t}"' for t in entry.tables[0].spare if re.search(_A_TYPE, words(t))]:
            remedy = f"If {first_few(titles)} does, name it as well_type under [wells.columns]."
            entry.questions.append(f"{problem} {remedy}")
        else:
            warnings.append(f"The wells count as neither oil nor gas: {problem} Add [production].")
    return [
        *findings.surrogate_lines(wells),
        *(findings.state_lines(states) if len(states) > 1 else ()),
        *(f"WARNING: {text}" for text in warnings),
        *(f"Note: {text}" for text in notes),
    ]


def _section(entry: Entry, folder: Path, *, is_one_of_many: bool) -> Iterator[str]:
    paths = [_relative(path, folder) for path in entry.paths]
    yield from ("", f"[[{entry.section}]]" if is_one_of_many else f"[{entry.section}]")
    yield setting("path", paths if paths[1:] else paths[0])
    yield from (setting(key, value) for key, value in entry.settings.items() if key != "columns")
    if entry.section == "wells" and "crs" not in entry.settings:
        yield '# crs = "EPSG:4267"   # if the positions are NAD27, not NAD83'
    yield from (line for text in entry.questions for line in comment(f"TO DECIDE: {text}"))
    yield from ("", *(line for text in entry.remarks for line in comment(text)))
    yield f"[{entry.section}.columns]"
    yield from (setting(name, title) for name, title in entry.settings["columns"].items())


def _categories(wells: Wells | None, *, turn_on: bool) -> Iterator[str]:
    """Yield each source category's section, or a comment that offers it."""
    for name, category in registry().items():
        keys = category.starter(wells) if turn_on else None
        title = f"[{name}]" if keys is not None else f"# [{name}]"
        yield f"{title:<19}# {category.hint}"
        yield from (setting(key, value) for key, value in (keys or {}).items())


def _relative(path: FilePath, folder: Path) -> str:
    """Keep a path absolute if it was given so; else make it relative to the project."""
    if Path(path).expanduser().is_absolute():
        return Path(path).as_posix()
    return Path(os.path.relpath(Path(path).resolve(), folder.resolve())).as_posix()


def write_example(folder: FilePath) -> Path:
    """Copy the example into a folder. Replaces nothing.

    Parameters
    ----------
    folder
        It is made if need be.

    Returns
    -------
    Path
        The example's project file. Its data are synthetic.
    """
    folder = Path(folder)
    names = sorted(path.relative_to(_EXAMPLE) for path in _EXAMPLE.rglob("*") if path.is_file())
    differing = [
        name
        for name in names
        if (folder / name).exists()
        and (folder / name).read_bytes() != (_EXAMPLE / name).read_bytes()
    ]
    if differing:
        raise OutputError(f"{folder} already has {first_few(differing)}. Choose another folder.")
    for name in names:
        with replacing(folder / name) as scratch:
            shutil.copyfile(_EXAMPLE / name, scratch)
    return folder / FILE_NAME
