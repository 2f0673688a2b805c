"""County activity for a model: a table's rows added up by year, or the wells' own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from gisalloc._base.arrays import Floats
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Action, Ledger
from gisalloc._base.periods import MONTHS
from gisalloc._base.validation import FILE_AND_LINE, Schema, refuse
from gisalloc._base.wording import year_spans
from gisalloc._data.catalog import Tables, label
from gisalloc._data.gazetteer import TEXAS, county_names
from gisalloc._emissions.terms import row_counts, row_entries
from gisalloc._wells.wells import Wells

PERIOD: Schema = {"year": "year?", "month": "whole?", "quarter": "whole?", "months": "amount?"}
"""When a row's activity took place. ``months`` says how many a yearly row covers."""


def county_totals(
    rows: pd.DataFrame, years: Sequence[int], *, by: Sequence[str], units: Mapping[str, str]
) -> tuple[pd.DataFrame, Ledger]:
    """Add up the rows of ``years`` by year and ``by``. ``units`` names each amount's ledger unit.

    Rows with no year are of the one year wanted. A sum of blanks stays blank.
    """
    rows = _dated(rows, years)
    check_periods(rows, by, units)
    wanted = rows["year"].isin(years)
    ledger = _other_years(rows[~wanted], units)
    rows = rows[wanted]
    ledger += (
        blank_amounts(rows, units) + _part_years(rows) + missing_months(rows) + _repeats(rows, by)
    )
    # Sorting first makes the sums the same whatever order the rows came in.
    groups = rows.sort_values([*units, *FILE_AND_LINE]).groupby([*by, "year"])
    totals = groups[list(units)].sum(min_count=1).join(groups[FILE_AND_LINE].first())
    return totals.reset_index(), ledger


def check_periods(rows: pd.DataFrame, by: Sequence[str], amounts: Iterable[str]) -> None:
    """Refuse impossible months and quarters, and an amount that two files both give."""
    for name, most in (("month", 12), ("quarter", 4), ("months", 12)):
        bad = (rows[name] <= 0) | (rows[name] > most)
        refuse(rows, bad, f"the value must be from 1 to {most}.", column=name)
    for name in amounts if rows["file"].nunique() > 1 else ():
        given = _by_month(rows.dropna(subset=name))
        given["other"] = given.groupby([*by, "year", "month"])["file"].transform("first")
        given = given[given["file"] != given["other"]].drop_duplicates("row")
        refuse(
            given,
            [True] * len(given),
            lambda row: (
                f"county {row['fips']} in {row['year']} is also in {row['other']}. Keep one."
            ),
        )


def _by_month(rows: pd.DataFrame) -> pd.DataFrame:
    """Repeat each row for every month that it covers. ``row`` is its position."""
    first = rows["month"].fillna(3 * rows["quarter"] - 2).fillna(1)
    last = rows["month"].fillna(3 * rows["quarter"]).fillna(12)
    rows = rows.assign(first=first, last=last, row=range(len(rows))).drop(columns="month")
    months = rows.merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    return months[months["month"].between(months["first"], months["last"])]


def months_covered(rows: pd.DataFrame, by: Sequence[str]) -> pd.Series:
    """Return, for each row, how many months its group covers."""
    groups = rows.groupby(list(by))
    counted = groups["month"].transform("nunique").where(rows["month"].notna())
    quarters = 3 * groups["quarter"].transform("nunique").where(rows["quarter"].notna())
    return counted.fillna(quarters).fillna(rows["months"]).fillna(12)


def unknown_counties(fips: pd.Series, listed: pd.Series) -> pd.Series:
    """Which codes are no county. A model's own list decides for Texas, and may add to the rest."""
    is_elsewhere = ~fips.str.startswith(TEXAS) & fips.isin(county_names())
    return ~(fips.isin(listed) | is_elsewhere)


def check_activity(rows: pd.DataFrame, amounts: list[str], tables: Tables, counties: str) -> None:
    """Refuse a table with no amounts, and a code that is no county, such as a state's total.

    ``counties`` names the model's own table of them.
    """
    if len(rows) and rows[amounts].isna().all(axis=None):
        raise InputError(f"has no {' and no '.join(amounts)}.", file=rows["file"].iloc[0])
    listed, table = tables[counties]["fips"], label(tables, counties)
    in_texas = rows["fips"].str.startswith(TEXAS)
    # Rows with no line come from wells, whose counties are those of the user's boundaries.
    refuse(
        rows,
        unknown_counties(rows["fips"], listed) & (in_texas | rows["line"].notna()),
        lambda row: (
            f"county {row['fips']} is not in the table {table}. Correct the code."
            if row["fips"].startswith(TEXAS)
            else f"{row['fips']} is not a US county. Correct the code, or remove the row."
        ),
    )


def _dated(rows: pd.DataFrame, years: Sequence[int]) -> pd.DataFrame:
    undated = ~rows["year"].notna().groupby(rows["file"]).transform("any").astype(bool)
    if len(years) > 1 and undated.any():
        problem = "has no years. Add a year column, or ask for one year."
        raise InputError(problem, file=rows["file"][undated].iloc[0])
    year = rows["year"].mask(undated, years[0])
    refuse(rows, year.isna(), "the year is missing.", column="year")
    if len(rows) and (absent := set(years) - set(year)):
        raise InputError(
            f"has no activity in {year_spans(absent)}; it covers {year_spans(year.astype(int))}.",
            file=rows["file"].iloc[0],
        )
    return rows.assign(year=year.astype(int))


def _other_years(rows: pd.DataFrame, units: Mapping[str, str]) -> Ledger:
    # Footage made from permits has no lines, and so no rows of a file to count.
    rows = rows.assign(rows=rows["line"].notna().map({True: 1}))
    sums = rows.groupby(["file", "year"], as_index=False)[[*units, "rows"]].sum(min_count=1)
    ledger = Ledger()
    for name, unit in {**units, "rows": "rows"}.items():
        found = sums.dropna(subset=name)
        size = {"amount": found[name], "unit": unit, "detail": found["year"].astype("str")}
        ledger += row_entries(found, "activity of another year", "left out", **size)
    return ledger


def is_blank(rows: pd.DataFrame, name: str) -> pd.Series:
    """Return which rows have nothing in a column that their file does use."""
    in_file = rows[name].notna().groupby(rows["file"]).transform("any").astype(bool)
    return rows[name].isna() & in_file


def blank_amounts(rows: pd.DataFrame, amounts: Iterable[str]) -> Ledger:
    """List the blanks in those columns that a file does use."""
    ledger = Ledger()
    for name in amounts:
        blank = rows[is_blank(rows, name)]
        ledger += row_entries(blank, "missing amount", "noted", detail=f"no {name}")
    return ledger


def _part_years(rows: pd.DataFrame) -> Ledger:
    rows = rows.assign(covered=months_covered(rows, ["year"]))
    short = rows[rows["covered"] < 12].drop_duplicates(["fips", "year"])
    detail = [
        f"{year} has {months:g} of 12 months, and is not scaled up"
        for year, months in zip(short["year"], short["covered"], strict=True)
    ]
    return row_entries(short, "part-year activity", "noted", detail=detail)


def missing_months(rows: pd.DataFrame) -> Ledger:
    """List the counties that have fewer months than the table as a whole."""
    rows = rows.assign(covered=months_covered(rows, ["fips", "year"]))
    short = rows[rows["covered"] < months_covered(rows, ["year"])].drop_duplicates(["fips", "year"])
    detail = [
        f"county {row.fips} has {row.covered:g} months of {row.year}; the others count as zero"
        for row in short.itertuples()
    ]
    return row_entries(short, "county with months missing", "noted", detail=detail)


def _repeats(rows: pd.DataFrame, by: Sequence[str]) -> Ledger:
    again = rows[rows.duplicated([*by, "year", "month", "quarter"])]
    return row_counts(again, ["file", "fips"], "rows of one county and period added up", "noted")


def placed_and_rejected(wells: Wells) -> list[pd.DataFrame]:
    """Return the rows of the wells that have a position, and of those that were rejected.

    The index runs on from the first to the second, as positions in ``Wells.monthly`` do.
    """
    if not isinstance(wells, Wells):
        raise InputError(f"wells must be a gisalloc.Wells, not {type(wells).__name__}.")
    return [wells.sites, wells.unplaced.set_axis(wells.unplaced.index + len(wells.sites))]


def county_months(fips: pd.Series, by_month: Floats) -> pd.DataFrame:
    """Return each county's twelve shares of some wells' amounts, given as wells by months."""
    sums = pd.DataFrame(by_month, pd.Index(fips, name="fips"), MONTHS).groupby("fips").sum()
    return sums.div(sums.sum(axis=1), axis=0).reset_index()


def wells_in_counties(
    frames: list[pd.DataFrame], amount: str, unit: str
) -> tuple[pd.DataFrame, Ledger]:
    """Join the placed wells and those that have only a stated county, which still emit there."""
    placed, rejected = (frame.astype({"fips": "str"}) for frame in frames)
    stated, lost = rejected[rejected["fips"] != ""], rejected[rejected["fips"] == ""]
    ledger = well_entries(lost, "no county for the well's emissions", "left out", amount, unit)
    ledger += well_entries(
        stated, "emissions put in the well's stated county", "noted", amount, unit
    )
    return pd.concat([placed, stated], ignore_index=True), ledger


def well_entries(
    wells: pd.DataFrame,
    reason: str,
    action: Action,
    column: str | None,
    unit: str,
    detail: str = "",
) -> Ledger:
    """Make a ledger entry for each well, with its amount in a column or else a count of 1."""
    size = {"amount": wells[column] if column else 1, "unit": unit, "detail": detail}
    return row_entries(wells, reason, action, well_id=wells["well_id"], **size)
