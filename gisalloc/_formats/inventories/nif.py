"""NIF 3.0: fixed-width text, one file for each record type.

Positions are those read by EPA's Emissions Modeling Framework (github.com/USEPA/emf, a49dd41).
"""

from __future__ import annotations

import calendar
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gisalloc._base.ledger import Ledger
from gisalloc._base.safe_writing import replacing
from gisalloc._base.validation import refuse
from gisalloc._formats.inventories.formats import OZONE_DAY, InventoryFormat, submitted_rows
from gisalloc._formats.smoke.text import (
    CUT_REMEDY,
    Piece,
    all_lines,
    comma_lines,
    need_pattern,
    plain,
    strings,
    tons_text,
    write_pieces,
)

_SOURCE = {"record": (1, 2), "fips": (3, 5), "scc": (8, 10)}

FIELDS = {
    "TR": {
        "record": (1, 2),
        "fips": (3, 5),
        "organization": (8, 80),
        "transaction": (88, 2),
        "year": (90, 4),
        "contact": (201, 70),
        "version": (471, 4),
        "tribe": (475, 4),
    },
    "EP": _SOURCE | {"tribe": (161, 4)},
    "PE": _SOURCE | {"start": (18, 8), "end": (26, 8), "tribe": (91, 4)},
    "EM": _SOURCE
    | {
        "pollutant": (18, 9),
        "start": (38, 8),
        "end": (46, 8),
        "amount": (64, 20),
        "unit": (84, 10),
        "emission_type": (94, 2),
        "tribe": (173, 4),
    },
}
"""Each record type's fields in order, with first column (from 1) and width."""

WHOLE_PERIOD = "30"
"""The emission type of a total for the period between the two dates."""
AVERAGE_DAY = "29"


def read_nif(text: str, file: str) -> tuple[pd.DataFrame, Ledger]:
    """Read the EM records. The other records hold no emissions."""
    lines = all_lines(text)
    lines = lines[~lines.str.contains(r"^(?:#|[\s\x1a]*$)")]
    refuse(
        pd.DataFrame({"file": file, "line": lines.index}),
        ~lines.str[:2].isin([*FIELDS, "CE"]),
        "is not a NIF 3.0 nonpoint record (TR, EP, PE, EM or CE).",
    )
    lines = lines[lines.str.startswith("EM")]
    spans = {name: slice(at - 1, at - 1 + width) for name, (at, width) in FIELDS["EM"].items()}
    table = pd.DataFrame({name: lines.str[span].str.strip() for name, span in spans.items()})
    table = table.reset_index(names="line").assign(file=file, year=lambda t: t["start"].str[:4])
    _refuse_damaged_records(text, lines, table)
    annual = (
        (table["start"] == table["year"] + "0101")
        & (table["end"] == table["year"] + "1231")
        & (table["emission_type"] == WHOLE_PERIOD)
    )
    period = "type " + table["emission_type"] + ", " + table["start"] + " to " + table["end"]
    return submitted_rows(table.assign(part_year=period.mask(annual, "")), file)


def _refuse_damaged_records(text: str, lines: pd.Series, table: pd.DataFrame) -> None:
    length = lines.str.rstrip(" \t\x1a").str.len()
    is_last = lines.index > text.count("\n")
    is_cut = (length < sum(FIELDS["EM"]["emission_type"]) - 1) | (
        is_last & (lines.str.len() < length[~is_last].min())
    )
    refuse(table, is_cut, f"this EM record is cut short. {CUT_REMEDY}")
    refuse(
        table,
        ~(table["start"] + table["end"] + table["emission_type"]).str.fullmatch("[0-9]{18}"),
        "the dates and emission type are not in columns 38-53 and 94-95. Restore them.",
    )
    has_no_unit = (table["unit"] == "") & (table["amount"] != "")
    refuse(table, has_no_unit, "the unit is blank. Write TON or LB.")


def write_nif(
    rows: pd.DataFrame,
    path: Path,
    *,
    organization: str,
    user_id: str,
    season: Sequence[int] = (),
    **_: object,
) -> None:
    """Write the EM records to ``path``, and the TR, EP and PE records beside it.

    Tons a day are dated by the months of ``season``, else as the whole year.
    """
    need_pattern(rows["pollutant"], "[!-~][ -~]{0,8}", "Pollutant", "up to 9 plain characters")
    year = rows["year"].iloc[0]
    fixed = {
        "organization": plain(organization, 80),
        "transaction": "00",
        "year": str(year),
        "contact": plain(user_id, 70),
        "version": "3.0",
        "tribe": "000",
        "unit": "TON",
    }
    whole = {"start": f"{year}0101", "end": f"{year}1231"}
    first, last = (season[0], season[-1]) if season else (1, 12)
    days = calendar.monthrange(year, last)[1]
    part = {"start": f"{year}{first:02}01", "end": f"{year}{last:02}{days}"}
    emissions = [
        _records(
            "EM",
            rows.assign(amount=tons_text(rows[column]).to_pylist(), emission_type=kind),
            fixed | dates,
        )
        for column, kind, dates in (
            ("tons", WHOLE_PERIOD, whole),
            ("tons_per_day", AVERAGE_DAY, part),
        )
        if column in rows
    ]
    sources = rows[["fips", "scc"]].drop_duplicates()
    periods = sources.merge(pd.DataFrame([whole, part], dtype="str").drop_duplicates(), "cross")
    others = {"TR": sources[["fips"]].drop_duplicates(), "EP": sources, "PE": periods}
    with replacing(path) as scratch:
        write_pieces(scratch, emissions)
        for record, table in others.items():
            beside = scratch.with_stem(f"{path.stem}_{record.lower()}")
            write_pieces(beside, [_records(record, table, fixed)])


def _records(record: str, table: pd.DataFrame, fixed: dict[str, str]) -> Piece:
    parts: list[pa.Array | str] = []
    column = 1
    for name, (start, width) in FIELDS[record].items():
        parts.append(" " * (start - column))
        if name in table:
            pad = pc.utf8_lpad if name == "amount" else pc.utf8_rpad
            parts.append(pad(strings(table[name]), width))
        else:
            parts.append((record if name == "record" else fixed[name]).ljust(width))
        column = start + width
    return comma_lines(pc.binary_join_element_wise(*parts, ""))


NIF = InventoryFormat(
    name="nif",
    suffixes=(".nif",),
    read=read_nif,
    write=write_nif,
    recognises=re.compile(r"\s*(TR|EP|PE|EM|CE)[0-9]{5}[^,;\t]{10}").match,
    holds=[OZONE_DAY],
)
