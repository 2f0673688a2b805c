"""The arithmetic that every model shares: tons = activity x factor x control x growth."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Action, Ledger, Records, RecordsOrFrame, entries
from gisalloc._base.validation import Schema, conform, refuse
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables
from gisalloc._emissions.inventory import KEY, TRACE, Inventory

_NO_TERMS = dict.fromkeys(("factor", "control", "growth"), 1.0) | dict.fromkeys(
    ("part", "factor_from", "control_from", "growth_from", "growth_rule"), ""
)


def checked_records(
    rows: RecordsOrFrame, schema: Schema, *, what: str, key: Sequence[str] = ()
) -> tuple[pd.DataFrame, Ledger]:
    """Return the rows, checked against a schema, and their ledger."""
    records = rows if isinstance(rows, Records) else Records(rows)
    return conform(records.table, schema, what=what, key=key), records.ledger


def refuse_other_words(
    rows: pd.DataFrame, column: str, words: Collection[str], title: str | None = None
) -> None:
    """Refuse a row that has none of ``words`` in a column, which its file calls ``title``."""
    refuse(
        rows,
        ~rows[column].isin(words),
        lambda row: f'"{row[column]}" is not one of {first_few(words, 50)}.',
        column=title,
    )


def row_entries(rows: pd.DataFrame, reason: str, action: Action, **more: Any) -> Ledger:
    """Make a ledger entry for each row, with whichever of file, line and county the rows have."""
    own = {name: rows[name] for name in ("file", "line", "fips") if name in rows}
    return entries(reason, action, **own | more)


def row_counts(rows: pd.DataFrame, by: Sequence[str], reason: str, action: Action) -> Ledger:
    """Make a ledger entry for each group of rows, with their number and their first line."""
    counts = rows.groupby(list(by), as_index=False).agg(line=("line", "min"), size=("line", "size"))
    return row_entries(counts, reason, action, amount=counts["size"], unit="rows")


def county_note(reason: str, fips: pd.Series) -> Ledger:
    """Make one ledger entry that names some counties, if there are any."""
    detail = f"counties {first_few(fips.unique())}"
    return entries(reason, "noted", detail=detail) if len(fips) else Ledger()


def or_published(tables: Tables | None) -> Tables:
    """Return the tables that an argument means."""
    if tables is not None and not isinstance(tables, Tables):
        raise InputError(f"tables must be a gisalloc.Tables, not {type(tables).__name__}.")
    return Tables() if tables is None else tables


def look_up(rows: pd.DataFrame, table: pd.DataFrame, on: Sequence[str]) -> pd.DataFrame:
    """Return the row of ``table`` that matches each of ``rows``, or blanks, under their index."""
    return rows[list(on)].merge(table, how="left", on=list(on)).set_axis(rows.index)


def inventory_from_terms(terms: pd.DataFrame, ledger: Ledger) -> Inventory:
    """Return the inventory whose trace is these terms. A term that is not given is 1."""
    trace = terms.assign(**{name: v for name, v in _NO_TERMS.items() if name not in terms})
    trace["tons"] = trace["activity"] * trace["factor"] * trace["control"] * trace["growth"]
    trace = trace.sort_values([*KEY, "part"], ignore_index=True)[TRACE]
    return Inventory(trace[[*KEY, "tons", "source"]], ledger=ledger, trace=trace)
