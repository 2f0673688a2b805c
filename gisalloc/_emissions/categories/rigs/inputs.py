"""The rig model's inputs: permits, county footage, engine surveys and engine rates."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, Records
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables
from gisalloc._emissions.categories.rigs.engines import ENGINE_RATES, ENGINE_SURVEY
from gisalloc._emissions.categories.rigs.footage import permit_footage
from gisalloc._emissions.county_tables import read_activity, read_rows, titles_found, with_counties
from gisalloc._emissions.terms import row_entries
from gisalloc._reading.county_names import COUNTY_COLUMNS
from gisalloc._reading.files import zip_members
from gisalloc._reading.parameter_tables import columns_of
from gisalloc._reading.source import Input, Source, as_source, frames_in
from gisalloc._reading.tables.rrc_permit_master import (
    DATES,
    NO_NEW_HOLE,
    decoded,
    has_impossible_date,
    is_permit_master,
    read_records,
)
from gisalloc._reading.tables.table import Column
from gisalloc._wells.columns.joined import with_whole_ids
from gisalloc._wells.columns.titles import WELL_COLUMNS

_OF_WELLS = {column.name: column for column in WELL_COLUMNS}
_DATE = r"( date| dt)?"
_PERMIT_COLUMNS = (
    Column("permit_id", patterns=(r"(permit|status)( no| num| number)?",)),
    Column(
        "well_id", patterns=(r"api( ?well)?( ?(no|num|number))?( ?\d+)?",), prepare=with_whole_ids
    ),
    *COUNTY_COLUMNS,
    Column("profile", synonyms=("direction",), patterns=_OF_WELLS["direction"].patterns),
    _OF_WELLS["horizontal"],
    _OF_WELLS["directional"],
    replace(_OF_WELLS["depth_ft"], synonyms=("permitted depth", "permit depth"), required=True),
    replace(_OF_WELLS["spud_date"], required=True),
    Column(
        "end_date",
        "date",
        patterns=(rf"(drill(ing)? )?end{_DATE}", rf"(drill(ing)? completion|rig release){_DATE}"),
    ),
    Column("approved_date", "date", patterns=(rf"(permit )?(approved|approval|issued?){_DATE}",)),
    Column("surface_casing_date", "date", ("surface casing",)),
    _OF_WELLS["completion_date"],
)
_RIG_CLASS = Column("rig_class", synonyms=("class",), required=True)
_FOOTAGE_COLUMNS = (
    _RIG_CLASS,
    Column("depth_1000ft", "number", ("depth kft", "kft", "thousand feet", "footage 1000ft")),
    Column("depth_ft", "number", ("feet drilled", "feet")),
)
_YES, _NO = ["y", "yes", "true", "1"], ["n", "no", "false", "0"]
_FINISHED = ["W", "Z", "D"]  # final completion, unperforated completion, dry hole


def read_permits(source: Input, *, state: str | None = None) -> Records:
    """Read drilling permits: a table, or the Railroad Commission's fixed-width master file.

    A table has ``fips`` or ``county``, ``profile``, ``depth_ft`` and ``spud_date``, and may have
    ``permit_id``, ``end_date``, ``approved_date``, ``surface_casing_date`` and ``completion_date``.

    Parameters
    ----------
    source
        A file, several, or a frame.
    state
        The state of counties that are given by name or by three digits.

    Returns
    -------
    Records
        The permits as given, not yet cleaned.
    """
    if is_rrc_file(as_source(source)):
        return read_rrc_permits(as_source(source))
    permits = with_counties(read_rows(source, _PERMIT_COLUMNS, "permits"), state, strict=False)
    rows = permits.table
    if "profile" not in rows:
        rows = rows.assign(profile=_profile_from_flags(rows))
    if not {"end_date", "surface_casing_date", "completion_date"} & set(rows):
        raise InputError(
            "has no end_date, surface_casing_date or completion_date, and a permit needs one. For "
            "wells with spud dates alone, use this file under [wells] and give [rigs] no path.",
            file=rows["file"].iloc[0],
        )
    return Records(
        rows.drop(columns=["horizontal", "directional"], errors="ignore"), permits.ledger
    )


def read_footage(
    source: Input, *, edition: int = 2011, state: str | None = None, tables: Tables | None = None
) -> Records:
    """Read footage by county and ``rig_class``, or make it from permits by an edition's rule.

    Parameters
    ----------
    source
        A file, several, or a frame.
    edition
        2009 or 2011: the report whose rules and factors apply.
    state
        The state of counties that are given by name or by three digits.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        ``fips``, ``rig_class``, ``depth_1000ft`` and the period.
    """
    if is_rrc_file(as_source(source)) or _holds_permits(source):
        found = permit_footage(read_permits(source, state=state), edition=edition, tables=tables)
        if found.table.empty:
            gone = found.ledger.table.query("action == 'left out'")
            counts = (f"{reason} ({n:,})" for reason, n in gone["reason"].value_counts().items())
            raise InputError(
                f"no permit can be used: {first_few(counts)}.", file=gone["file"].iloc[0]
            )
        return found
    footage = read_activity(source, _FOOTAGE_COLUMNS, "county footage", state)
    rows = footage.table
    if "depth_ft" in rows:
        thousands = rows.pop("depth_ft") / 1000
        rows["depth_1000ft"] = rows.get("depth_1000ft", thousands).fillna(thousands)
    return Records(rows, footage.ledger)


def read_engine_survey(source: Input) -> Records:
    """Read a survey of rigs, with one row for each engine.

    Parameters
    ----------
    source
        A file, several, or a frame.

    Returns
    -------
    Records
        The rows that ``engine_profiles`` takes.
    """
    table = read_rows(source, columns_of(ENGINE_SURVEY), "engine survey")
    return Records(table.frame, table.ledger)


def read_engine_rates(source: Input) -> Records:
    """Read what one engine of each role emits for 1,000 ft drilled.

    Parameters
    ----------
    source
        A file, several, or a frame.

    Returns
    -------
    Records
        The rows that ``class_factors`` takes.
    """
    table = read_rows(source, columns_of(ENGINE_RATES), "engine rates")
    return Records(table.frame, table.ledger)


def _holds_permits(source: Input) -> bool:
    found = titles_found(source, (_RIG_CLASS, *_PERMIT_COLUMNS), "permits or footage")
    return "spud_date" in found or ("rig_class" not in found and "profile" in found)


def _profile_from_flags(rows: pd.DataFrame) -> pd.Series:
    names = [name for name in ("directional", "horizontal") if name in rows]
    if not names:
        raise InputError(
            'has no profile column. Give that title to the one that says "vertical", '
            '"directional" or "horizontal".',
            file=rows["file"].iloc[0],
        )
    flags = rows[names].apply(lambda column: column.str.lower())
    profile = pd.Series("", rows.index, dtype="str").mask(flags.isin(_NO).all(axis=1), "vertical")
    for name in names:
        profile = profile.mask(flags[name].isin(_YES), name)
    return profile


def is_rrc_file(source: Source) -> bool:
    """Whether the first of a source's files is a permit master file."""
    if frames_in(source):
        return False
    path = source.files()[0]
    if source.member is None and len(zip_members(path) or []) > 1:
        return False
    return is_permit_master(path, source.member)


def read_rrc_permits(source: Source) -> Records:
    """Return each permit's latest amendment, unless it is for work that drills no new hole."""
    files = [read_records(path, source.member, source.label(path)) for path in source.files()]
    given = pd.concat(files, ignore_index=True)
    rows = decoded(given)
    is_bare = given["application"] == ""
    no_hole = given["application"].isin(NO_NEW_HOLE)
    is_wrong = has_impossible_date(given, rows, DATES)
    ledger = _listed(rows[is_bare], "application with no permit record")
    work = given["application"][no_hole].map(NO_NEW_HOLE)
    ledger += _listed(rows[no_hole], "permit for no new hole", work)
    ledger += _listed(rows[is_wrong & ~no_hole], "permit with an impossible date")
    rows["completion_date"] = rows["completion_date"].where(given["status"].isin(_FINISHED))
    rows = rows[~(is_bare | no_hole | is_wrong)]
    # Amendments count down from 99, and a later copy of one has more of its dates.
    order = rows.assign(
        unspudded=rows["spud_date"].isna(),
        sequence=given["sequence"],
        unknown=rows[DATES].isna().sum(axis=1),
    ).sort_values(["unspudded", "sequence", "unknown", "file", "line"])
    is_old = order.duplicated("permit_id").sort_index()
    ledger += _listed(rows[is_old], "earlier version of a permit")
    return Records(rows[~is_old].reset_index(drop=True), ledger)


def _listed(rows: pd.DataFrame, reason: str, detail: pd.Series | str = "") -> Ledger:
    size = {"well_id": rows["permit_id"], "amount": rows["depth_ft"], "unit": "rig_depth_ft"}
    return row_entries(rows, reason, "left out", **size, detail=detail)
