"""The period of a row: from a year, a month, a quarter or a date, in any mix."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gisalloc._base.arrays import Ints
from gisalloc._base.codes import whole_number
from gisalloc._base.periods import FIRST_QUARTER, FIRST_YEAR, LAST_YEAR, MONTHS, SPANS, WHOLE_YEAR
from gisalloc._reading.tables.opening import OpenTable
from gisalloc._reading.tables.table import Chunk
from gisalloc._reading.values.cells import CellError, is_placeholder, shown, tidy
from gisalloc._reading.values.dates import (
    LAST_TWO_DIGIT_YEAR,
    MONTH_ENDINGS,
    date_order,
    parse_dates,
)

MISSING = -1
# Text with no digits, and numbers too small for Excel's days. "03.2011" is a date.
_NO_DATE = r"\D+|(?!\d\d?\.(19|20)\d\d$)-?\d{1,4}([.,]\d+)?"


class PeriodError(CellError):
    """A period cannot be read from the column that it names."""

    def __init__(self, column: str, error: CellError) -> None:
        super().__init__(error.index, str(error))
        self.column = column


def periods(
    values: Mapping[str, Any], count: int, year: int, order: str | None
) -> tuple[Ints, Ints]:
    """Return each row's year and slot. With no column for them, they are ``year``, whole."""
    years, slots = np.full(count, year), np.full(count, WHOLE_YEAR)
    if "date" in values and "month" not in values:
        years, slots = _year_and_month(values["date"])
        if "end_date" in values:
            slots = _spanned(years, slots, values["end_date"], year)
    elif "date" in values:
        years = _year_and_month(values["date"])[0]
    if "year" in values:
        dated, years = years, _by_distinct(values, "year", _years)[0]
        if "date" in values and "month" not in values:
            _refuse_other_dates(dated, years, "year")
    name = "month" if "month" in values else "quarter"
    if name in values:
        read = (lambda text: _months(text, order)) if name == "month" else _quarters
        own_years, slots = _by_distinct(values, name, read)
        if name == "month" and "date" in values and "year" not in values:
            dated = _year_and_month(values["date"])[1]
            _refuse_other_dates(dated, np.where(own_years == MISSING, slots, MISSING), "month")
        if (has_year := own_years != MISSING).any():
            years = np.where(has_year, own_years, years)
    return years, slots


def chunk_periods(table: OpenTable, chunk: Chunk, year: int) -> tuple[Ints, Ints]:
    """Return ``periods`` for some of a table's rows. A fault names its line and column."""
    try:
        return periods(chunk.values, len(chunk.lines), year, table.source.date_order)
    except PeriodError as error:
        raise table.cell_error(error, error.column, chunk.lines) from None


def _refuse_other_dates(dated: Ints, stated: Ints, name: str) -> None:
    """A date that completes a period must lie in it. If not, it is the day of a report."""
    differs = (dated != stated) & (dated != MISSING) & (stated != MISSING)
    if differs.any():
        problem = (
            f"the date is not in the row's {name}, so one of them is not the period of production. "
            f'Under columns set date = "" or {name} = "".'
        )
        raise PeriodError("date", CellError(int(differs.argmax()), problem))


def _year_and_month(days: Any) -> tuple[Ints, Ints]:
    years, months = np.divmod(days.astype("datetime64[M]").astype(np.int64), 12)
    missing = np.isnat(days)
    return np.where(missing, MISSING, years + 1970), np.where(missing, MISSING, months)


def _spanned(years: Ints, firsts: Ints, ends: Any, year: int) -> Ints:
    """Return the slots of periods that are given by their first and last days."""
    # An end on the first of a month is the day after the period.
    end_years, lasts = _year_and_month(ends - np.timedelta64(1, "D"))
    length = np.where(
        np.isnat(ends) | (firsts == MISSING), 0, (end_years - years) * 12 + lasts - firsts
    )
    slots, odd = firsts.copy(), (length > 0) & (years <= year) & (end_years >= year)
    for slot, (first, last) in enumerate(SPANS[FIRST_QUARTER:], FIRST_QUARTER):
        fits = (firsts == first) & (length == last - first)
        slots[fits], odd[fits] = slot, False
    if odd.any():
        problem = "the period is not a calendar month, quarter, half or year. Split the row."
        raise PeriodError("end_date", CellError(int(odd.argmax()), problem))
    return slots


def _by_distinct(
    values: Mapping[str, Any], name: str, read: Callable[[pa.Array], Ints]
) -> tuple[Ints, Ints]:
    coded = values[name]
    rows = coded.indices.to_numpy().astype(np.intp)
    texts = tidy(coded.dictionary).fill_null("")
    texts = pc.if_else(is_placeholder(texts), "", texts)
    try:
        found = read(texts).reshape(-1, 2)
    except CellError as error:
        error.index = int(np.argmax(rows == error.index))
        raise PeriodError(name, error) from None
    return found[:, 0].copy().take(rows), found[:, 1].copy().take(rows)


def _whole(text: str, *, most: int) -> int | None:
    """Return a whole number by its value, so that ``3.000`` and ``3E+00`` are both 3."""
    with suppress(ValueError):
        value = float(text.replace(",", "."))
        if value.is_integer() and 0 <= value <= most:
            return int(value)
    return whole_number(text)


def _year(text: str) -> int | None:
    number = whole_number(text) or _whole(text, most=LAST_YEAR)  # "2.000" is the year 2000
    if number is not None and number < 100:
        return LAST_TWO_DIGIT_YEAR - (LAST_TWO_DIGIT_YEAR - number) % 100
    return number if number is not None and FIRST_YEAR <= number <= LAST_YEAR else None


def _years(texts: pa.Array) -> Ints:
    years = [_year(text) if text else MISSING for text in texts.to_pylist()]
    if None in years:
        index = years.index(None)
        raise CellError(index, f"{shown(texts[index])} is not a year. Write it like 2011.")
    return np.array([(year, MISSING) for year in years], int)


def _months(texts: pa.Array, order: str | None) -> Ints:
    """A month is a number, a name, or any date in it."""
    found = np.full((len(texts), 2), MISSING)
    dated = []
    for index, text in enumerate(texts.to_pylist()):
        number = _whole(text, most=12)
        name = re.fullmatch(rf"({'|'.join(MONTHS)}){MONTH_ENDINGS}\.?", text.lower())
        if name or (number is not None and 1 <= number <= 12):
            found[index, 1] = MONTHS.index(name[1]) if name else (number or 0) - 1
        elif (number is not None and number < 10_000) or re.fullmatch(_NO_DATE, text):
            raise CellError(index, f"{shown(texts[index])} is not a month. Write 1 to 12.")
        elif text:
            dated.append(index)
    if dated:
        dates = texts.take(dated)
        try:
            days = parse_dates(dates, order or date_order([dates, dates, dates], "us").order).days
        except CellError as error:
            raise CellError(dated[error.index], str(error)) from None
        found[dated] = np.column_stack(_year_and_month(days))
    return found


def _quarters(texts: pa.Array) -> Ints:
    found = np.full((len(texts), 2), MISSING)
    for index, text in enumerate(texts.to_pylist()):
        year = re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text)
        rest = text.replace(year[0], "") if year else text
        quarter = re.fullmatch(r"\W*(?:q|qtr|quarter)?\W*0?([1-4])(?:\.0|[a-z ]*)\W*", rest.lower())
        if quarter:
            found[index] = int(year[0]) if year else MISSING, FIRST_QUARTER + int(quarter[1]) - 1
        elif text:
            raise CellError(index, f"{shown(texts[index])} is not a quarter. Write 1 to 4.")
    return found
