"""Checking FF10 and ORL inventories."""

from __future__ import annotations

import re
from functools import partial

import numpy as np
import pandas as pd

from gisalloc._base.codes import county_codes
from gisalloc._base.keys import EMISSION
from gisalloc._formats.inventories.ff10_orl import (
    POSITIONS,
    SCC,
    UNITS_HEADER,
    field_order,
    header_value,
    layout_of,
    monthly_values,
    shifted,
    smoke_format,
    split_by_comma,
    without_titles,
)
from gisalloc._formats.smoke.text import SplitLines, numbers, padded_sccs
from gisalloc._jobs.check.files import SmokeFile, changed_by_cut
from gisalloc._jobs.check.findings import FATAL, NOTE, SILENT, WARNED, Audit, Effect

_MAX_FIELDS = 60
_SHORTEST_SCC = 8
# What SMOKE looks for in each header line, in this order, to tell the format.
_FORMAT_WORDS = "LIST|EMS-95|CEM|FF10|MEDS|GRID|ORL"


def stated_year(file: SmokeFile) -> int | None:
    """Return the year of an inventory's header."""
    found = re.match("[0-9]{4}", header_value(file.header, "YEAR") or "")
    return int(found[0]) if found else None


def check_inventory(audit: Audit, file: SmokeFile, *, fill_annual: bool) -> pd.DataFrame:
    """Check one file. Return the fips, scc, pollutant and tons that it means."""
    everything = file.rows()
    kind = smoke_format(file.text) or _kind_by_shape(everything)
    layout = layout_of(everything, kind, file.header) or kind
    _check_header(audit, file, kind, layout)
    rows = without_titles(everything, layout)
    if kind == "orl":
        titles = ~np.isin(everything.line, rows.line)
        problem = "SMOKE reads a line of titles in an ORL file as data, and drops it."
        audit.flag(WARNED, everything.table(), titles, problem, "Start the line with #.")
    rows = _in_place(audit, rows, layout)
    table = _table(rows, layout)
    _check_rows(audit, table, rows, layout)
    if kind == "ff10" and (rows.count > 20).any():
        _check_months(audit, table, rows, fill_annual or "FILL_ANNUAL=Y" in file.header)
    return table.loc[(table["tons"] >= 0) & (table["fips"] != ""), [*EMISSION, "tons"]]


def _in_place(audit: Audit, rows: SplitLines, layout: str) -> SplitLines:
    """Report the rows whose fields have moved. Return the others."""
    at = POSITIONS[layout]
    table = rows.table(**{name: rows.field(position) for name, position in at.items()})
    moved = shifted(rows, layout) | (rows.count <= at["pollutant"])
    problem = (
        'The fields are out of place: the row reads as SCC "{scc}", pollutant "{pollutant}" and '
        '"{tons}" tons.'
    )
    stops = table["scc"].str.len() < _SHORTEST_SCC
    audit.flag(FATAL, table, moved & stops, problem, field_order(layout))
    audit.flag(SILENT, table, moved & ~stops, problem, field_order(layout))
    return rows.select(~moved)


def _kind_by_shape(rows: SplitLines) -> str:
    return "orl" if rows.field(0).str.isdigit().any() else "ff10"


def _table(rows: SplitLines, kind: str) -> pd.DataFrame:
    at = POSITIONS[kind]
    value = rows.field(at["tons"])
    split = split_by_comma(rows, kind)
    return rows.table(
        region=rows.field(at["fips"]),
        fips=county_codes(rows.field(at["fips"])),
        scc=padded_sccs(rows.field(at["scc"])),
        pollutant=rows.field(at["pollutant"]),
        value=value,
        split=split,
        tons=numbers(value.mask(split, value + rows.field(at["tons"] + 1))),
    )


def _check_header(audit: Audit, file: SmokeFile, kind: str, layout: str) -> None:
    fatal = partial(audit.add, FATAL, file.label)
    wanted = "#FORMAT=FF10_NONPOINT" if kind == "ff10" else "#ORL NONPOINT"
    line = file.first_line(f"^#.*(?:{_FORMAT_WORDS})", case=True)
    first_data = file.first_line("^[^#]") or len(file.lines)
    words = re.findall(_FORMAT_WORDS, file.lines[line]) if line else []
    if line is None or line > first_data:
        fatal(1, "No header names the format.", f"Make line 1 {wanted}.")
    elif set(words) != {kind.upper()}:
        problem = f'SMOKE takes "{words[0]}" in this line for the name of the format.'
        fatal(line, problem, f"Make line 1 {wanted}, with nothing else on it.")
    elif layout == "orl" and "NONPOINT" not in file.lines[line]:
        fatal(line, "A bare #ORL selects another order of columns.", f"Write {wanted}.")
    for key, example in (("COUNTRY", "US"), ("YEAR", "2011")):
        if not header_value(file.header, key):
            fatal(1, f"The #{key} line is missing.", f"Add one, such as #{key}={example}.")
    if line := file.first_line(r"^#COUNTRY\W+USA\b"):
        fatal(line, "The country must be a name in COSTCY, which has US and not USA.", "Write US.")
    if line := file.first_line("^#.*_point"):
        fatal(line, 'SMOKE takes "_point" in a header for a point inventory.', "Reword the line.")
    if line := file.first_line(
        rf"^#{UNITS_HEADER}\W+(?:LB|POUND|KG|KILO|G\b|GRAM|MG|METRIC|TONNE)"
    ):
        problem = "SMOKE takes the values as short tons, whatever unit this line gives."
        audit.add(SILENT, file.label, line, problem, "Convert them to short tons.")
    if line := file.first_line("^#DATA "):
        fatal(line, "SMOKE takes a #DATA line for a list of pollutants.", "Start it with #DESC.")


def _check_rows(audit: Audit, table: pd.DataFrame, rows: SplitLines, kind: str) -> None:
    def flag(effect: Effect, bad: object, problem: str, remedy: str) -> None:
        audit.flag(effect, table, bad, problem, remedy, lambda faulty: faulty.dropna(subset="tons"))

    region, value, tons = table["region"], table["value"], table["tons"]
    digits = region.str.fullmatch("[0-9]+")
    five = "Write the county's five digits, such as 48497."
    flag(SILENT, ~digits, 'County "{region}" is not an integer, so the row is skipped.', five)
    flag(
        SILENT,
        digits & (region.str.len() > 5),
        "Only the first five characters of county {region} are read.",
        five,
    )
    scc = rows.field(POSITIONS[kind]["scc"])
    is_short = scc.str.len() < _SHORTEST_SCC
    flag(FATAL, is_short & digits, "The SCC has under 8 characters.", "Write its ten digits.")
    flag(
        SILENT,
        ~is_short & ~scc.str.fullmatch(SCC),
        '"{scc}" is not an SCC, so only a row for every SCC can match it.',
        "Write its ten digits.",
    )
    flag(SILENT, tons < 0, "The negative value {value} is dropped.", "Correct or remove the row.")
    flag(WARNED, value == "", "A row with no value is dropped.", "Fill it in, or remove the row.")
    flag(FATAL, (value != "") & tons.isna(), '"{value}" is not a number.', "Give the tons.")
    flag(
        SILENT,
        table["split"],
        "A comma splits the value {tons:,}, so it is read as {value}.",
        "Write numbers without thousands separators.",
    )
    flag(
        SILENT,
        changed_by_cut(value, 25),
        "{value} is cut to 25 characters, which changes it.",
        "Write at most 12 significant digits.",
    )
    flag(
        FATAL,
        table["count"] > _MAX_FIELDS,
        "The row has {count} fields, more than SMOKE can hold.",
        "Put text that has spaces or commas in double quotes.",
    )
    flag(
        FATAL,
        table.duplicated(EMISSION) & digits,
        "County {fips}, SCC {scc}, {pollutant} is there twice. SMOKE stops under RAW_DUP_CHECK=Y, "
        "and otherwise adds the rows.",
        "Write one row for each county, SCC and pollutant.",
    )
    flag(
        NOTE,
        (rows.number(9) > 0) & ~table["split"] & (kind != "bare orl"),
        "Field 10 gives a percent reduction, which SMOKE does not apply to the value.",
        "Be sure that the tons are those after controls.",
    )


def _check_months(audit: Audit, table: pd.DataFrame, rows: SplitLines, fill_annual: bool) -> None:
    has_months = pd.Series(~np.isnan(monthly_values(rows)).all(axis=1))
    audit.with_months.append(table.loc[has_months, [*EMISSION, "tons"]])
    source = has_months.groupby([table["fips"], table["scc"]])
    audit.flag(
        SILENT,
        table,
        has_months & ~source.transform("all"),
        "County {fips}, SCC {scc} has monthly values for only some pollutants, so its monthly "
        "profile is applied on top of them.",
        "Fill the months for all of a source's pollutants, or for none.",
        lambda bad: bad,
    )
    audit.flag(
        SILENT,
        table,
        has_months & (not fill_annual),
        "Rows with monthly values give zero when SMKINVEN_MONTH is set and FILL_ANNUAL is not.",
        "Set FILL_ANNUAL=Y, and record that in a header line: #DESC FILL_ANNUAL=Y",
        lambda bad: bad,
    )
