"""Checking surrogate files, the SRGDESC that lists them, and each county's fractions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd
import shapely

from gisalloc._allocation.hourly.placement import COUNTY
from gisalloc._base.arrays import Bools, Floats
from gisalloc._base.errors import InputError
from gisalloc._base.keys import among
from gisalloc._formats.grids.griddesc import parse_grid_line, problem_of
from gisalloc._formats.smoke.settings import MERCATOR_LIMIT
from gisalloc._formats.smoke.srgdesc import srgdesc_table
from gisalloc._formats.smoke.text import SplitLines, is_bare_state, split_rows
from gisalloc._formats.surrogates.lines import remainder_lines, surrogate_fields
from gisalloc._geometry.crs import to_lonlat
from gisalloc._geometry.grid import MERCATOR, Grid, Nesting
from gisalloc._jobs.check.files import SmokeFile, changed_by_cut
from gisalloc._jobs.check.findings import FATAL, NOTE, SILENT, WARNED, Audit, Effect
from gisalloc._reading.layers.zones import read_counties

_MAX_FIELDS = 10
_LAST_CHARACTER = 60
_SHORT = 1e-4
_OVER = 1e-3  # where SMOKE itself starts to name the county


@cache
def _county_vertices() -> tuple[Floats, Floats, pd.Series]:
    """Return the corners of each Census county's convex hull, and whose they are."""
    counties = read_counties()
    points, owner = shapely.get_coordinates(shapely.convex_hull(counties.shapes), return_index=True)
    lon, lat = to_lonlat(counties.crs, points[:, 0], points[:, 1])
    return lon, lat, pd.Series(counties.ids[owner], dtype="str")


@dataclass(frozen=True, eq=False)
class Coverage:
    """What SMOKE would keep of a surrogate file, or of several that it reads together.

    ``label`` is the first file's. ``outside`` holds the shares declared off the grid.
    """

    label: str
    grid: Grid | None
    rows: pd.DataFrame
    outside: pd.DataFrame

    @classmethod
    def of(cls, files: list[Coverage]) -> Coverage:
        """Put files on one grid together."""
        rows = pd.concat([file.rows for file in files], ignore_index=True)
        outside = pd.concat([file.outside for file in files])
        return cls(files[0].label, files[0].grid, rows, outside)

    @cached_property
    def share_on_grid(self) -> pd.Series:
        """The share of each Census county's vertices that lie on the grid."""
        if self.grid is None:
            return pd.Series(index=pd.Index([], dtype="str"), dtype=float)
        lon, lat, fips = _county_vertices()
        return pd.Series(self.grid.locate(lon=lon, lat=lat) >= 0).groupby(fips).mean()

    def at_edge(self, fips: pd.Series) -> pd.Series:
        """Which counties have a cell on the grid's border, or an outline that leaves the grid."""
        if self.grid is None or fips.empty:
            return pd.Series(False, fips.index)
        rows = self.rows
        border = rows["col"].isin([1, self.grid.ncols]) | rows["row"].isin([1, self.grid.nrows])
        edge = fips.isin(rows["fips"][border].unique())
        return edge if edge.all() else edge | (fips.map(self.share_on_grid).astype(float) < 1)


def listed_files(audit: Audit, srgdesc: SmokeFile) -> pd.DataFrame:
    """Check a SRGDESC. Return each row's ``code``, the ``name`` of its file, and ``found``."""
    table = srgdesc_table(srgdesc.rows())
    table["found"] = np.array([_is_file(srgdesc, name) for name in table["name"]], bool)
    for bad, problem, remedy in (
        (
            (table["count"] != 4) | (table["code"] < 0),
            "SMOKE finds {count} fields here, and needs region, code, description and file name.",
            "Put the description in double quotes, and keep ! out of it.",
        ),
        (
            table["name"].str.len() > 60,
            "The file name is cut to 60 characters.",
            "Give a short name, and put its folder in SRGPRO_PATH.",
        ),
        (
            ~table["found"],
            'The listed file "{name}" is not in this folder.',
            "Add the file or remove the row. SMOKE opens even those that it does not use.",
        ),
    ):
        audit.flag(FATAL, table, bad, problem, remedy)
    return table


def _is_file(srgdesc: SmokeFile, name: str) -> bool:
    try:
        return (srgdesc.path.parent / name.lstrip("/")).is_file()
    except (OSError, ValueError):
        return False


def check_surrogate_file(
    audit: Audit, file: SmokeFile, *, is_listed: bool, default_code: int | None
) -> Coverage:
    """Check one file's header and rows. ``default_code`` is the fallback, if that is on."""
    by_cell = not file.first_line("^#POLYGON")
    grid = _check_header(audit, file) if by_cell else None
    unusable = FATAL if is_listed else NOTE
    if grid and grid.projection.kind == MERCATOR:
        audit.add(unusable, file.label, 1, MERCATOR_LIMIT, "For SMOKE, use another projection.")
    if not by_cell:
        problem = "The file is by polygon, which SMOKE cannot use."
        remedy = "For SMOKE, make the surrogate on a grid."
        audit.add(unusable, file.label, 1, problem, remedy)
    rows = file.rows()
    table = surrogate_fields(rows, by_cell=by_cell)
    off_grid = _off_grid(table, grid)
    codes = [*table["code"][~off_grid].unique().tolist(), default_code]
    audit.flag(
        WARNED,
        table.assign(text=rows.text.str[:50].str.replace("\t", "\\t")),
        off_grid,
        '"{text}" is not a row in the header\'s grid, so SMOKE drops the whole surrogate, and the '
        "fallback with it.",
        "Keep columns and rows within the #GRID line's. Start titles with #. Use single tabs.",
        lambda _: _sources_of(audit, codes),
    )
    usable = ~off_grid & ~((table.get("col") == 0) & (table.get("row") == 0))
    for effect, bad, problem, remedy in _row_faults(table, rows, by_cell):
        audit.flag(effect, table, bad & usable, problem, remedy, lambda r: share_at_stake(audit, r))
    declared = split_rows(remainder_lines(file.lines), file.label)
    outside = pd.concat([surrogate_fields(declared, by_cell=by_cell), table[~off_grid & ~usable]])
    kept = table[usable & (table["fraction"] >= 0)]
    return Coverage(file.label, grid, kept, outside[[*COUNTY, "fraction"]].dropna())


def _sources_of(audit: Audit, codes: list[int | None]) -> pd.DataFrame:
    sources = audit.sources
    return sources[sources["code"].isin(codes)] if "code" in sources else sources[:0]


def share_at_stake(audit: Audit, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the tons in the rows' ``fraction`` of their counties; all where it is unreadable."""
    share = rows["fraction"].abs().fillna(1).groupby([rows[c] for c in COUNTY]).sum().clip(upper=1)
    keys = [column for column in COUNTY if column in audit.sources]
    share = share.groupby(keys).max().reset_index()
    affected = audit.sources.merge(share, on=keys)
    return affected.assign(tons=affected["tons"] * affected["fraction"])


def _check_header(audit: Audit, file: SmokeFile) -> Grid | None:
    fatal = partial(audit.add, FATAL, file.label)
    line, first = file.first_line("^ *#GRID[ \t,;]"), file.first_line("#GRID")
    if line is None:
        fatal(1, "There is no #GRID line.", "Put the grid's 16 fields on line 1.")
        return None
    if first != line:
        fatal(first, "SMOKE takes this line for the #GRID line.", "Put the real one on line 1.")
    count = split_rows(file.lines.loc[line:line], file.label).count[0]
    if count > 16:
        fatal(line, f"The #GRID line has {count} fields.", "Keep the first 16.")
    try:
        return parse_grid_line(file.lines[line], file.label, line)
    except InputError as error:
        fatal(line, f"Bad header: {problem_of(error)}", "Correct the #GRID line.")
        return None


def _off_grid(table: pd.DataFrame, grid: Grid | None) -> pd.Series:
    if "zone" in table:
        return table["code"] < 0
    col, row = table["col"], table["row"]
    ncols, nrows = (grid.ncols, grid.nrows) if grid else (np.inf, np.inf)
    inside = col.between(1, ncols) & row.between(1, nrows)
    return (table["code"] < 0) | ~(inside | ((col == 0) & (row == 0)))


def _row_faults(
    table: pd.DataFrame, rows: SplitLines, by_cell: bool
) -> Iterator[tuple[Effect, pd.Series, str, str]]:
    yield (
        SILENT,
        ~(table["fraction"] >= 0),
        "The fraction for county {fips} is negative or not a number, so the row is dropped.",
        "Correct or remove the row.",
    )
    yield (
        SILENT,
        is_bare_state(table["fips"]) | ~table["fips"].str.isalnum(),
        'Region "{fips}" matches no county.',
        "Write the county's five digits.",
    )
    if not by_cell:
        return
    yield (
        FATAL,
        table["count"] > _MAX_FIELDS,
        "The row has {count} fields, more than SMOKE can hold.",
        "Put a ! after the fraction.",
    )
    yield (
        SILENT,
        pd.Series(changed_by_cut(rows.field(4), 20) | _changed_by_line_end(table, rows)),
        "The fraction for county {fips} changes when it is cut to 20 characters, or at character "
        f"{_LAST_CHARACTER} of the line.",
        "Write at most 10 significant digits, and no padding.",
    )


def _changed_by_line_end(table: pd.DataFrame, rows: SplitLines) -> Bools:
    long = rows.text.str.contains(f"^[^!]{{{_LAST_CHARACTER}}}[^!]*[0-9]").to_numpy()
    if not long.any():
        return long
    cut = split_rows(rows.text[long].str[:_LAST_CHARACTER], rows.file)
    changed = np.zeros(len(rows), bool)
    changed[long] = ~np.isclose(cut.number(4), table["fraction"][long], rtol=1e-6, atol=0)
    return changed


def check_sums(audit: Audit, coverage: Coverage) -> None:
    """Find repeated cells, and counties whose fractions do not add up to 1."""
    rows = coverage.rows
    audit.flag(
        SILENT,
        rows,
        rows.duplicated([*COUNTY, *rows.filter(["col", "row", "zone"])]),
        "Surrogate {code} has a second row for county {fips} in one place. SMOKE keeps one.",
        "Add the two rows together.",
        lambda bad: share_at_stake(audit, bad),
    )
    groups = rows[rows["fips"] != "00000"].groupby(COUNTY)
    sums = groups.agg(total=("fraction", "sum"), file=("file", "first"), line=("line", "first"))
    declared = coverage.outside.groupby(COUNTY)["fraction"].sum().reindex(sums.index)
    sums = sums.assign(fraction=1 - sums["total"], declared=declared).reset_index()
    short = sums["fraction"] > _SHORT
    explained = (sums["fraction"] - sums["declared"]).abs() <= _SHORT
    unexplained = sums["fips"][short & sums["declared"].isna()]
    explained |= coverage.at_edge(unexplained).reindex(sums.index, fill_value=False)
    adds_up = "Surrogate {code} adds up to {total:.7g} in county {fips}"
    for effect, bad, consequence, remedy in (
        (SILENT, short & ~explained, ", so the rest is lost.", "Make its fractions add up to 1."),
        (NOTE, short & explained, ", which reaches past the edge.", "The rest belongs outside."),
        (WARNED, sums["fraction"] < -_OVER, ". SMOKE rescales it.", "Look for a wrong row."),
    ):
        problem = adds_up + consequence
        audit.flag(effect, sums, bad, problem, remedy, lambda bad: share_at_stake(audit, bad))


def check_sources(
    audit: Audit,
    coverage: Coverage,
    window: Nesting | None,
    *,
    default_code: int,
    fallback: bool | None,
) -> None:
    """Find sources whose county has no rows in its surrogate, within the model grid.

    The audit's sources have the ``code`` and the ``file`` and ``line`` that assigned it.
    ``fallback`` is SMK_USE_FALLBACK, or None where we do not know it.
    """
    sources, rows = audit.sources[audit.sources["code"] >= 0], coverage.rows
    seen = rows
    if window is not None:
        places = (rows["row"] - 1) * window.fine.ncols + rows["col"] - 1
        seen = rows[window.coarse_places(places.to_numpy()) >= 0]
    absent = ~among(sources, seen[seen["fraction"] > 0], COUNTY)
    if not absent.any():
        return
    declared = among(sources, coverage.outside, COUNTY)
    elsewhere = absent & (among(sources, rows[rows["fraction"] > 0], COUNTY) | declared)
    in_default = among(sources, seen[seen["code"] == default_code], ["fips"])
    missing = absent & ~elsewhere
    lost = missing & ~in_default
    if lost.any():
        on_grid = sources["fips"].map(coverage.share_on_grid).astype(float)
        past_edge = (on_grid < 1).to_numpy() & ~among(sources, rows, ["fips"])
        elsewhere, lost = elsewhere | (lost & past_edge), lost & ~past_edge
    moved_in = elsewhere & in_default & (fallback or (fallback is None and ~declared))
    lacks = "County {fips} has no rows in surrogate {code}"
    other = "Assign it a surrogate that has rows for it."
    for effect, bad, problem, remedy in (
        (WARNED, lost, f"{lacks} or in {default_code}, so its tons are lost.", other),
        (
            WARNED if fallback is False else NOTE,
            missing & in_default,
            f"{lacks}. Its tons go to {default_code} with SMK_USE_FALLBACK=Y, and are lost with N.",
            other,
        ),
        (
            SILENT,
            moved_in,
            "All of county {fips}'s surrogate {code} lies outside the model grid, so "
            "SMK_USE_FALLBACK=Y moves its tons inside.",
            "Set SMK_USE_FALLBACK=N, and check with --no-fallback.",
        ),
        (
            NOTE,
            elsewhere & ~moved_in,
            f"{lacks} within the model grid.",
            "Its tons belong outside, and SMK_USE_FALLBACK=N leaves them there.",
        ),
        (
            FATAL,
            ~sources["code"].isin(seen["code"].unique()),
            "Surrogate {code} has no row at all in the model grid. SMOKE then goes on with the "
            "last surrogate's counties, and can stop.",
            "Give it one row in the model grid, for county 00000, with fraction 0.",
        ),
    ):
        audit.flag(effect, sources, bad, problem, remedy, lambda faulty: faulty)
