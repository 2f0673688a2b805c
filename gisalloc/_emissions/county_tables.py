"""What the models' input tables share: a county and a period in each row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from gisalloc._base.arrays import Ints
from gisalloc._base.codes import whole_number
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, Records, entries
from gisalloc._base.periods import FIRST_QUARTER, WHOLE_YEAR
from gisalloc._base.validation import refuse
from gisalloc._data.gazetteer import TEXAS, code_among, county_names, find_counties, find_state
from gisalloc._reading.county_names import COUNTY_COLUMNS, resolve_counties
from gisalloc._reading.period_columns import DATE, MONTH, QUARTER, YEAR
from gisalloc._reading.source import Input, as_source, frames_in
from gisalloc._reading.tables.column_checks import Keys
from gisalloc._reading.tables.opening import open_tables
from gisalloc._reading.tables.table import Column, Table, read_header, read_table
from gisalloc._reading.values.periods import MISSING, PeriodError, periods
from gisalloc._wells.production.copies import without_repeats

SCC_COLUMN = Column("scc", synonyms=("scc code", "source classification code"))
POLLUTANT_COLUMN = Column("pollutant", synonyms=("pollutant code", "poll", "pollutant cd", "pol"))
_WHEN = ("year", "month", "quarter", "date")
_PERIOD_COLUMNS = (
    *(replace(column, kind="text") for column in (YEAR, MONTH, QUARTER)),
    DATE,
    Column("months", "number", ("months reported", "month count", "number of months")),
)
NO_YEAR = 0
_REMARKS = {"unit", "units", "status", "how", "note", "notes", "comment", "comments"}
# In these tables a date or a place describes a row, and does not say what the row applies to.
_RECORDS: dict[str, Keys] = {
    "permits": "ignored",
    "sources": "ignored",
    "site tests": "noted",
    "gas analyses": "noted",
    "engine survey": "noted",
}


def titles_found(source: Input, columns: Sequence[Column], what: str) -> dict[str, str]:
    """Return the first file's title for each of the columns that it has."""
    plain = replace(as_source(source), columns={})
    found = next(open_tables(plain, columns, what=what, check=False)).titles
    return {name: title for name, title in {**found, **as_source(source).columns}.items() if title}


def read_rows(
    source: Input, columns: Sequence[Column], what: str, keys: Keys | None = None
) -> Table:
    """Read a table that must have some rows.

    Unless it lists records, a column such as ``year`` that is not read is refused.
    """
    table = read_table(source, columns, what=what, keys=keys or _RECORDS.get(what, "refused"))
    if table.frame.empty:
        given = as_source(source)
        files = "" if frames_in(given) else given.label(given.files()[0])
        raise InputError(f"the {what} table has no rows.", file=files)
    return table


def read_activity(
    source: Input, amounts: Sequence[Column], what: str, state: str | None
) -> Records:
    """Read rows that each have a county and may have a period."""
    columns = (*COUNTY_COLUMNS, *amounts, *_PERIOD_COLUMNS)
    table = without_repeats(read_rows(source, columns, what, "periods"), source, columns, what)
    rows = with_counties(table, state)
    order = as_source(source).date_order
    dated = [
        _with_periods(part, table, order) for _, part in rows.table.groupby("file", sort=False)
    ]
    return Records(pd.concat(dated, ignore_index=True), rows.ledger)


def with_counties(
    table: Table, state: str | None, *, strict: bool = True, only: pd.Series | None = None
) -> Records:
    """Return a table's rows with ``fips`` in place of their county columns.

    With ``only``, the other rows keep what they have under ``fips``.
    """
    frame = table.frame
    rows = frame if only is None else frame[only]
    fips, ledger = frame.get("fips", pd.Series("", frame.index, dtype="str")).copy(), Ledger()
    if len(rows):
        named = replace(table, frame=rows)
        codes, ledger = resolve_counties(named, state=state, strict=False)
        if state is None and (codes == "").any() and _looks_texan(rows):
            state, detail = TEXAS, "county names are read as those of Texas"
            ledger = entries("state assumed", "noted", file=rows["file"].iloc[0], detail=detail)
        if (codes == "").any():
            codes = resolve_counties(named, state=state, strict=strict)[0]
        fips.loc[rows.index] = codes
    frame = frame.assign(fips=fips).drop(columns=["county", "state"], errors="ignore")
    return Records(frame, table.ledger + ledger)


def other_titles(source: Input, table: Table) -> list[str]:
    """Return the first file's titles that were not read."""
    return [title for title in read_header(source) if title and title not in table.headers.values()]


def unread_titles(source: Input, table: Table) -> Ledger:
    """List the columns that were not read, which may have been meant to narrow a row."""
    titles = [title for title in other_titles(source, table) if title.lower() not in _REMARKS]
    return entries("column not read", "noted", file=table.frame["file"].iloc[0], detail=titles)


def counties_or_states(table: Table, state: str | None) -> tuple[pd.Series, Ledger]:
    """Return each row's county code, else its state's, else "" for the nation."""
    rows = table.frame.reindex(columns=["fips", "county", "state", "file", "line"], fill_value="")
    fips = rows["fips"].mask(rows["fips"].str.upper().isin(["US", "ALL", "0", "00000"]), "")
    stated, coded = (text.map(_state).astype("str") for text in (rows["state"], fips))
    refuse(
        rows,
        (rows["state"] != "") & (stated == ""),
        lambda row: f'"{row["state"]}" is not a state. Give its abbreviation, such as "TX".',
    )
    # Beside another state's name, a short code is that of one of its counties.
    is_state = (coded != "") & ((stated == "") | (stated == coded))
    codes = stated.mask(is_state, coded)
    rows = rows.assign(fips=fips.mask(is_state, ""), state=codes)
    rows = rows[(rows["fips"] != "") | (rows["county"] != "")]
    if rows.empty:
        return codes, Ledger()
    counties, ledger = resolve_counties(replace(table, frame=rows), state=state)
    refuse(
        rows,
        [not code_among(county, county_names()) for county in counties],
        lambda row: f'"{row["fips"]}" is no county or state.',
        column=table.headers.get("fips"),
    )
    codes[rows.index] = counties
    return codes, ledger


def _state(text: str) -> str:
    """A state is its name, its abbreviation, its one or two digits, or those and 000."""
    number = whole_number(text)
    if number and number % 1000 == 0:
        return find_state(str(number // 1000))
    return "" if len(text) == 3 and text.isdigit() else find_state(text)


def names_a_county(frame: pd.DataFrame) -> pd.Series:
    """Return which rows have anything under ``fips`` or ``county``."""
    return (frame.reindex(columns=["fips", "county"], fill_value="") != "").any(axis=1)


def period_columns(years: Ints, slots: Ints) -> dict[str, np.ndarray]:
    """Return the models' ``year``, ``month`` and ``quarter``, each blank where it is not known."""
    is_quarter = (slots >= FIRST_QUARTER) & (slots < WHOLE_YEAR)
    return {
        "year": np.where(years > NO_YEAR, years, np.nan),
        "month": np.where((slots >= 0) & (slots < FIRST_QUARTER), slots + 1, np.nan),
        "quarter": np.where(is_quarter, slots - FIRST_QUARTER + 1, np.nan),
    }


def _looks_texan(rows: pd.DataFrame) -> bool:
    """The models are of Texas, so names that nothing else settles, and that mostly fit, are too."""
    given = rows.reindex(columns=["fips", "county", "state"], fill_value="")
    names = given["county"][(given["fips"] == "") & (given["state"] == "")]
    names = names[names.str.contains("^[^,]*[A-Za-z][^,]*$")].unique()
    return 2 * sum(bool(find_counties(name, TEXAS)) for name in names) > len(names)


def _with_periods(rows: pd.DataFrame, table: Table, order: str | None) -> pd.DataFrame:
    texts = [name for name in _WHEN[:3] if name in rows and (rows[name] != "").any()]
    values = {
        name: pa.array(rows[name].tolist(), pa.string()).dictionary_encode() for name in texts
    }
    if "date" in rows and rows["date"].notna().any():
        values["date"] = rows["date"].to_numpy("datetime64[D]")
    try:
        years, slots = periods(values, len(rows), NO_YEAR, order)
    except PeriodError as error:
        file, line = rows[["file", "line"]].iloc[error.index]
        title = table.headers[error.column]
        raise InputError(str(error), file=file, line=line, column=title) from None
    refuse(rows, (years == MISSING) | (slots == MISSING), "the year or month is blank. Fill it in.")
    return rows.drop(columns=list(_WHEN), errors="ignore").assign(**period_columns(years, slots))
