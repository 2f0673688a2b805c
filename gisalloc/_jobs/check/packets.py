"""Checking growth and control packets."""

from __future__ import annotations

from functools import partial

import pandas as pd

from gisalloc._allocation.cross_reference import ANY_SCC, NATION, PACKET_ORDER
from gisalloc._base.keys import SOURCE
from gisalloc._data.catalog import Tables
from gisalloc._formats.smoke.packets import Packet, packets_in, projection_fields
from gisalloc._jobs.check.files import SmokeFile, changed_by_cut, check_regions
from gisalloc._jobs.check.findings import FATAL, NOTE, SILENT, WARNED, Audit, Effect
from gisalloc._jobs.check.references import winners

_MAX_FIELDS = 17
_EVERY_KEY = [*PACKET_ORDER, ("nation", 0)]
_Fault = tuple[Effect, object, str, str]


def check_packets(audit: Audit, file: SmokeFile) -> None:
    """Check each /PROJECTION/ and /CONTROL/ packet of a file."""
    names = Tables()["smoke_pollutant_names"].set_index("pollutant")["smoke_name"]
    seen = set()
    for packet in packets_in(file.text, file.label):
        add = partial(audit.add, file=file.label, line=packet.line)
        if not packet.is_closed:
            add(FATAL, problem="The packet has no /END/ line.", remedy="Add one.")
        if packet.name in seen:
            problem = f"A second /{packet.name}/ packet is skipped."
            add(WARNED, problem=problem, remedy="Write one file for each.", stake=audit.sources)
        seen.add(packet.name)
        if packet.name == "PROJECTION":
            _check_years(audit, packet)
        if packet.name in ("PROJECTION", "CONTROL"):
            _check_rows(audit, packet, names)
    if not seen:
        problem = "There is no packet."
        audit.add(FATAL, file.label, 1, problem, "Start one like /PROJECTION 2011 2018/.")


def _check_years(audit: Audit, packet: Packet) -> None:
    file = packet.rows.file
    if len(packet.years) != 2:
        remedy = "Write it like /PROJECTION 2011 2018/."
        audit.add(FATAL, file, packet.line, "The packet does not name two years.", remedy)
    elif audit.year not in (None, packet.years[0]):
        problem = (
            f"It starts from {packet.years[0]}, so SMOKE skips it for a {audit.year} inventory."
        )
        remedy = "Give factors from the inventory's year."
        audit.add(WARNED, file, packet.line, problem, remedy, stake=audit.sources)


def _check_rows(audit: Audit, packet: Packet, names: pd.Series) -> None:
    rows, is_projection = packet.rows, packet.name == "PROJECTION"
    control = rows.table(**rows.keys(region=0, scc=1, pollutant=2))
    table = projection_fields(rows) if is_projection else control
    written = table["pollutant"]
    # Tons at stake are found by inventory code, whichever way the row names its pollutant.
    codes = dict(zip(names.tolist(), names.index.tolist(), strict=True))
    known = written.isin(audit.sources["pollutant"].unique())
    table = table.assign(name=written, pollutant=written.where(known, written.replace(codes)))
    narrowing = range(4, 12) if is_projection else (3, 7, 8)
    narrowed = sum(rows.is_filled(at) for at in narrowing) > 0
    faults = _common_faults(audit, table, narrowed, names)
    faults += _projection_faults(packet, table) if is_projection else _control_faults(packet)
    for effect, bad, problem, remedy in faults:
        audit.flag(effect, table, bad, problem, remedy, lambda r: audit.matched_by(r, _EVERY_KEY))
    check_regions(audit, table)
    winners(audit, table[~narrowed], PACKET_ORDER)


def _common_faults(
    audit: Audit, table: pd.DataFrame, narrowed: pd.Series, names: pd.Series
) -> list[_Fault]:
    name = table["name"]
    spellings = [*audit.sources["pollutant"].unique().tolist(), *names.tolist()]
    wrong_case = ~name.isin(spellings) & name.str.upper().isin(spellings)
    is_number = name.str.fullmatch("[0-9.]+")
    invtable = "Write the pollutant's name in your INVTABLE."
    return [
        (SILENT, is_number, "The pollutant {name} is a number, so the row is skipped.", invtable),
        (SILENT, wrong_case, "Names are case-sensitive, so {name} is skipped.", invtable),
        (
            NOTE,
            ~is_number & name.isin(names.index[names.index != names]),
            "{name} is an inventory code, which EPA's INVTABLE gives another name.",
            invtable,
        ),
        (
            SILENT,
            (table["fips"] == NATION) & (table["scc"] == ANY_SCC) & ~narrowed,
            "A row for region 0 and SCC 0 is never applied.",
            "Write a row for each state or SCC.",
        ),
        (
            WARNED,
            table.mask(narrowed).duplicated([*SOURCE, "name"]) & ~narrowed,
            "Region {fips} and SCC {scc} already have a row for this pollutant. SMOKE uses one.",
            "Keep one row.",
        ),
        (
            FATAL,
            table["count"] > _MAX_FIELDS,
            "The row has {count} fields, more than SMOKE can hold.",
            "Put a ! before a comment.",
        ),
    ]


def _projection_faults(packet: Packet, table: pd.DataFrame) -> list[_Fault]:
    return [
        (
            SILENT,
            ~(table["growth_factor"] >= 0),
            "The factor is negative, empty or not a number, which makes the sources zero.",
            "Give a factor as the third field; 1 means no change.",
        ),
        (
            SILENT,
            changed_by_cut(packet.rows.field(2), 20),
            "The factor changes when it is cut to 20 characters.",
            "Write at most 10 significant digits.",
        ),
    ]


def _control_faults(packet: Packet) -> list[_Fault]:
    rows = packet.rows
    percents = rows.numbers(range(4, 7))
    applies = rows.field(9)
    return [
        (
            SILENT,
            ~applies.isin(["Y", "N"]),
            "Field 10 is not Y, so the control is not applied.",
            "Write Y there, or N if that is meant.",
        ),
        (
            NOTE,
            ((percents > 0) & (percents <= 1)).any(axis=1),
            "Fields 5 to 7 are percentages, and one is 1 or less.",
            "Write 60 for 60%, not 0.6.",
        ),
    ]
