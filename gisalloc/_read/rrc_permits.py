"""The Railroad Commission of Texas's drilling permit master file (``daf420.dat``).

Each permit is several fixed-width lines, whose first two characters give their type. Type 02 has
all that the rig model needs. The positions are those of the Commission's layout OGA049M.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from gisalloc._core.errors import InputError
from gisalloc._core.ledger import Ledger, entries
from gisalloc._core.rows import refuse
from gisalloc._emissions.records import TEXAS, Records
from gisalloc._read.file_start import read_start
from gisalloc._read.files import read_text, zip_members
from gisalloc._read.source import Source

_FIELDS = {
    "permit_id": slice(2, 9),
    "sequence": slice(9, 11),
    "county": slice(11, 14),
    "depth_ft": slice(54, 59),
    "application": slice(65, 67),
    "approved_date": slice(129, 137),
    "spud_date": slice(153, 161),
    "surface_casing_date": slice(161, 169),
    "status": slice(169, 170),
    "completion_date": slice(170, 178),
    "directional": slice(481, 482),
    "horizontal": slice(493, 494),
    "well_id": slice(502, 510),
}
_DATES = [name for name in _FIELDS if name.endswith("_date")]
_START = re.compile(r"(?:^|[\r\n])01\d{12}[^\r\n]{80,}[\r\n]+0[1-9]")
_RECORD = re.compile(r"0[12]\d{12}", re.ASCII)
_SHORTEST = _FIELDS["horizontal"].stop
_NO_NEW_HOLE = {"04": "plug back", "09": "field transfer", "14": "recompletion", "15": "reclass"}
_FINISHED = ["W", "Z", "D"]  # final completion, unperforated completion, dry hole
_START_CHARACTERS = 4096


def is_rrc_file(source: Source) -> bool:
    """Whether the first of a source's files is a permit master file."""
    if isinstance(source.path, pd.DataFrame):
        return False
    path = source.files()[0]
    if source.member is None and len(zip_members(path) or []) > 1:
        return False
    return bool(_START.search(read_start(path, member=source.member)[:_START_CHARACTERS]))


def read_rrc_permits(source: Source) -> Records:
    """Return each permit's latest amendment, unless it is for work that drills no new hole."""
    given = pd.concat([_read_file(source, path) for path in source.files()], ignore_index=True)
    rows = _decoded(given)
    is_bare = given["application"] == ""
    no_hole = given["application"].isin(_NO_NEW_HOLE)
    is_wrong = (rows[_DATES].isna() & given[_DATES].apply(lambda d: d.str.contains("[1-9]"))).any(
        axis=1
    )
    ledger = _listed(rows[is_bare], "application with no permit record")
    work = given["application"][no_hole].map(_NO_NEW_HOLE)
    ledger += _listed(rows[no_hole], "permit for no new hole", work)
    ledger += _listed(rows[is_wrong & ~no_hole], "permit with an impossible date")
    rows["completion_date"] = rows["completion_date"].where(given["status"].isin(_FINISHED))
    rows = rows[~(is_bare | no_hole | is_wrong)]
    # Amendments count down from 99, and a later copy of one has more of its dates.
    order = rows.assign(
        unspudded=rows["spud_date"].isna(),
        sequence=given["sequence"],
        unknown=rows[_DATES].isna().sum(axis=1),
    ).sort_values(["unspudded", "sequence", "unknown", "file", "line"])
    is_old = order.duplicated("permit_id").sort_index()
    ledger += _listed(rows[is_old], "earlier version of a permit")
    return Records(rows[~is_old].reset_index(drop=True), ledger)


def _decoded(given: pd.DataFrame) -> pd.DataFrame:
    for name in ("depth_ft", *_DATES):
        refuse(
            given,
            ~given[name].str.fullmatch(r"\d*| *"),
            "this is no number, so the columns have moved. Use the file as it was downloaded.",
            column=name,
        )
    profile = pd.Series("vertical", given.index, dtype="str")
    for name in ("directional", "horizontal"):
        profile = profile.mask(given[name] == "Y", name)
    flags, api = given["directional"] + given["horizontal"], given["well_id"]
    dates = {n: pd.to_datetime(given[n], format="%Y%m%d", errors="coerce") for n in _DATES}
    return given[["permit_id", "file", "line"]].assign(
        well_id=api.where(api.str.fullmatch(r"\d{3}\d*[1-9]\d*"), ""),
        fips=TEXAS + given["county"],
        profile=profile.where(flags.str.fullmatch("[YN ]{2}"), ""),
        depth_ft=pd.to_numeric(given["depth_ft"], errors="coerce"),
        **dates,
    )


def _read_file(source: Source, path: Path) -> pd.DataFrame:
    label = source.label(path)
    records = list(_permit_lines(read_text(path, member=source.member)))
    if not records:
        raise InputError("has no permit records, unlike the first file.", file=label)
    rows = pd.DataFrame(records, columns=["line", "text"]).assign(file=label)
    text = rows.pop("text").astype("str")
    refuse(
        rows,
        text.str.startswith("02") & (text.str.len() < _SHORTEST),
        "this permit record is cut short. Download the file again, and do not edit it.",
    )
    return rows.assign(**{name: text.str[span] for name, span in _FIELDS.items()})


def _permit_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line of type 02, and the start of each application (01) that has none."""
    waiting: tuple[int, str] | None = None
    for number, line in enumerate(text.split("\n"), 1):
        if not _RECORD.match(line):
            continue
        if line[1] == "2":
            yield number, line
        elif waiting:
            yield waiting
        waiting = (number, line[:14]) if line[1] == "1" else None
    if waiting:
        yield waiting


def _listed(rows: pd.DataFrame, reason: str, detail: pd.Series | str = "") -> Ledger:
    return entries(
        reason,
        "left out",
        **{name: rows[name] for name in ("file", "line", "fips")},
        well_id=rows["permit_id"],
        amount=rows["depth_ft"],
        unit="rig_depth_ft",
        detail=detail,
    )
