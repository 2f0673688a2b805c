"""Reading the user's own parameters."""

from __future__ import annotations

import difflib
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.validation import refuse, respelled
from gisalloc._emissions.categories.upstream.activity import WELL_TYPES
from gisalloc._emissions.categories.upstream.defaults import (
    ANY_TYPE,
    NATION,
    Parameter,
    basin_names,
    choices,
    units,
)
from gisalloc._emissions.categories.upstream.parameters import Parameters
from gisalloc._emissions.county_tables import counties_or_states, read_rows, unread_titles
from gisalloc._emissions.terms import refuse_other_words
from gisalloc._reading.county_names import COUNTY_COLUMNS
from gisalloc._reading.source import Input, as_source
from gisalloc._reading.tables.opening import open_tables
from gisalloc._reading.tables.table import Column, Table
from gisalloc._reading.values.cells import CellError
from gisalloc._reading.values.numbers import decimal_marks, parse_numbers

WHERE_COLUMNS = (
    *COUNTY_COLUMNS,
    Column("basin", synonyms=("basin code", "basin name")),
    Column("well_type", synonyms=("type",)),
    Column("source", synonyms=("reference", "citation")),
)
"""The columns that say which wells a row is for, and where its values come from."""

_COLUMNS = (
    Column("name", synonyms=("parameter", "parameter name"), required=True),
    Column("value", required=True),
    *WHERE_COLUMNS,
)
_DIVISORS = ("ch4_mole_fraction", "ch4_kg_per_scf", "fuel_mmbtu_per_mcf")
_HOURS_IN_A_LEAP_YEAR = 8784


def read_parameters(source: Input, *, state: str | None = None) -> Parameters:
    """Read values that replace the defaults.

    Parameters
    ----------
    source
        A table with ``name`` and ``value``, and optionally ``fips`` (a county or a state; or
        ``county`` and ``state``), ``basin``, ``well_type`` and ``source``. Blank means all.
    state
        The state of counties that are given by name alone.

    Returns
    -------
    One layer of values.

    Raises
    ------
    InputError
        With the file and line, for an unknown name, place or word, a blank or negative value, a
        share above 1, or two values for the same wells.
    """
    table = read_values(source)
    rows, ledger = with_places(table, state)
    key = ["name", "fips", "basin", "well_type"]
    rows = rows.drop_duplicates([*key, "value"])
    refuse(
        rows,
        rows.duplicated(key),
        lambda row: f"an earlier row gives {row['name']} another value for the same wells.",
    )
    unread = unread_titles(source, table)
    given = tuple(as_parameter(row, row["name"], row["value"]) for row in rows.to_dict("records"))
    replaced = entries(
        "upstream parameter replaced",
        "changed",
        file=rows["file"],
        line=rows["line"],
        detail=[f"{p.name} = {p.value} for {scope(p)}" for p in given],
    )
    return Parameters((given,), ledger + unread + replaced)


def read_values(source: Input) -> Table:
    """Read a table of parameters and check its names and values, but not yet its places."""
    table = read_rows(source, _COLUMNS, "upstream parameters")
    rows = table.frame.assign(name=respelled(table.frame["name"], units()))
    refuse(rows, ~rows["name"].isin(units()), _unknown_name, column=table.headers["name"])
    return replace(table, frame=rows.assign(value=_values(rows, source, table.headers["value"])))


def with_places(table: Table, state: str | None) -> tuple[pd.DataFrame, Ledger]:
    """Return a table's rows with checked ``fips``, ``basin``, ``well_type`` and ``source``."""
    blanks = {column.name: "" for column in WHERE_COLUMNS if column.name not in table.frame}
    rows = table.frame.assign(**blanks)
    rows["fips"], notes = counties_or_states(table, state)
    by_name = {name: code for code, name in basin_names().items()}
    basins = respelled(rows["basin"], [*choices()["basin"], *by_name]).replace(by_name)
    rows["basin"] = basins.mask(basins.str.lower().isin(["", ANY_TYPE]), NATION)
    rows["well_type"] = respelled(rows["well_type"], (*WELL_TYPES, ANY_TYPE)).replace("", ANY_TYPE)
    refuse_other_words(rows, "basin", choices()["basin"], table.headers.get("basin"))
    refuse_other_words(rows, "well_type", (*WELL_TYPES, ANY_TYPE), table.headers.get("well_type"))
    return rows, table.ledger + notes


def as_parameter(row: Any, name: str, value: float | str, how: str = "") -> Parameter:
    """Return a value that a row of ``with_places`` gives."""
    origin = f"{row['file']}, line {row['line']}"
    return Parameter(
        name,
        value,
        f"{row['source']} ({origin})" if row["source"] else origin,
        "given",
        how,
        **{column: row[column] for column in ("fips", "basin", "well_type", "file", "line")},
    )


def scope(parameter: Parameter) -> str:
    """Say which wells a parameter is for.

    >>> scope(Parameter("trucked_share", 0.2, "", "given", fips="38", well_type="oil"))
    'oil wells in state 38'
    """
    fips, basin = parameter.fips, parameter.basin
    places = [f"{'county' if len(fips) == 5 else 'state'} {fips}"] * bool(fips)
    places += [f"basin {basin}"] * (basin != NATION)
    return f"{parameter.well_type} wells in {' and '.join(places) or 'the nation'}"


def _unknown_name(row: Any) -> str:
    close = difflib.get_close_matches(row["name"].lower(), units(), n=1)
    hint = f"Did you mean {close[0]}?" if close else "The manual's upstream page lists them."
    return f'there is no upstream parameter "{row["name"]}". {hint}'


def _values(rows: pd.DataFrame, source: Input, title: str) -> pd.Series:
    """Return each row's number or word, once it is known to be a possible one."""
    values = rows["value"].astype(object)
    for name, words in choices().items():
        own = rows[rows["name"] == name]
        own = own.assign(value=respelled(own["value"], words))
        refuse_other_words(own, "value", words, title)
        values[own.index] = own["value"]
    rows = rows[~rows["name"].isin(choices())]
    rows = rows.assign(value=_numbers(rows, source, title))
    value, unit = rows["value"], rows["name"].map(units())
    for is_bad, problem in (
        (value.isna(), "has no value. Give a number, or remove the row"),
        (value < 0, "is {value:g}, but cannot be negative"),
        ((unit == "fraction") & (value > 1), "is {value:g}, but is a share from 0 to 1"),
        (rows["name"].isin(_DIVISORS) & (value == 0), "must be above 0"),
        ((unit == "h") & (value > _HOURS_IN_A_LEAP_YEAR), "is {value:g}, more than a year has"),
    ):
        refuse(rows, is_bad, f"{{name}} {problem}.".format_map, column=title)
    values[rows.index] = value
    return values


def _numbers(rows: pd.DataFrame, source: Input, title: str) -> np.ndarray:
    """The column also holds words, so the table reader has left it as text."""
    source = as_source(source)
    locale = next(open_tables(source, _COLUMNS, what="upstream parameters")).raw.locale
    cells = pa.array([text or None for text in rows["value"]], pa.string())
    mark = source.decimal or decimal_marks({"value": cells}, locale)["value"]
    try:
        return parse_numbers(cells, mark, locale)[0]
    except CellError as error:
        file, line = rows[["file", "line"]].iloc[error.index]
        raise InputError(str(error), file=file, line=line, column=title) from None
