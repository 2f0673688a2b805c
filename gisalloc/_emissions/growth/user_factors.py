"""The user's own growth factors, which win over all others."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gisalloc._base.keys import SOURCE, among
from gisalloc._base.ledger import Ledger, RecordsOrFrame, entries
from gisalloc._base.validation import Schema, conform, file_and_line, refuse
from gisalloc._emissions.inventory import Inventory, with_ledger
from gisalloc._emissions.terms import checked_records, look_up, row_counts

EVERY = "all"
"""In place of a county or an SCC, a row for all of them."""

USER_FACTORS: Schema = {
    "fips": "text",
    "scc": "text",
    "base_year": "year?",
    "year": "year",
    "growth_factor": "amount",
}
FACTOR = ["growth_factor", "surrogate", "rule", "source"]


def no_factors(index: pd.Index) -> pd.DataFrame:
    """Return the columns that describe a growth factor, with none found yet."""
    blank = {"growth_factor": np.nan, "surrogate": "", "rule": "", "source": ""}
    return pd.DataFrame(blank, index=index)


def state_of(fips: pd.Series) -> pd.Series:
    """Return the code that stands for each county's whole state, such as ``48000``."""
    return fips.str[:2] + "000"


def given_factors(
    wanted: pd.DataFrame, factors: RecordsOrFrame | None, base_year: int
) -> tuple[pd.DataFrame, Ledger]:
    """Return the user's factor, if any, for each ``fips``, ``scc`` and ``year`` of ``wanted``.

    A row for the SCC wins over one for all SCCs; then a county's over a state's over one for all.
    """
    found = no_factors(wanted.index)
    if factors is None:
        return found, Ledger()
    given, ledger = _checked(factors, base_year)
    for keys in _ever_wider(wanted):
        match = look_up(keys[found["growth_factor"].isna()], given, [*SOURCE, "year"])
        _refuse_gaps(match[match["growth_factor"].isna()], given, base_year)
        match = match.dropna(subset="growth_factor")
        found.loc[match.index, "growth_factor"] = match["growth_factor"]
        found.loc[match.index, "rule"] = "the user's factor"
        found.loc[match.index, "source"] = match["file"]
    return found, ledger


def _ever_wider(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Yield the rows under each ``fips`` and ``scc`` that may cover them, the narrowest first."""
    places = (rows["fips"], state_of(rows["fips"]), EVERY)
    return (rows.assign(fips=fips, scc=scc) for scc in (rows["scc"], EVERY) for fips in places)


def with_unused_factors(
    grown: Inventory, factors: RecordsOrFrame | None, base_year: int | None
) -> Inventory:
    """Count, in its ledger, the user's factors that are for no year or source of an inventory."""
    if factors is None or base_year is None:
        return grown
    given, _ = _checked(factors, base_year)
    wanted = grown.table[grown.table["year"] != base_year]
    is_known = among(given, pd.concat(_ever_wider(wanted[SOURCE].drop_duplicates())), SOURCE)
    in_years = given["year"].isin(wanted["year"])
    ledger = Ledger()
    for reason, unused in {
        "growth factor for another year": ~in_years & (given["year"] != base_year),
        "growth factor that matches no emissions": in_years & ~is_known,
    }.items():
        ledger += row_counts(given[unused], ["file"], reason, "left out")
    return with_ledger(grown, ledger + _years_lacking(given[is_known], set(wanted["year"])))


def _years_lacking(given: pd.DataFrame, years: set[int]) -> Ledger:
    """List the years that a source's own factors do not reach, where its growth may jump."""
    firsts = given.drop_duplicates(SOURCE).drop(columns="year")
    rows = firsts.merge(pd.DataFrame({"year": sorted(years)}, dtype=int), how="cross")
    rows = rows[~among(rows, given, [*SOURCE, "year"])]
    rows = rows.drop_duplicates(["file", "year"])
    detail = [
        f"county {row.fips}, SCC {row.scc} has no factor for {row.year}, so other rules apply"
        for row in rows.itertuples()
    ]
    return entries("year beyond your growth factors", "noted", **file_and_line(rows), detail=detail)


def _checked(factors: RecordsOrFrame, base_year: int) -> tuple[pd.DataFrame, Ledger]:
    given, ledger = checked_records(factors, USER_FACTORS, what="the growth factors")
    for name in SOURCE:
        is_every = given[name].str.lower().isin([EVERY, "*"])
        codes = conform(given[~is_every], {name: name}, what="the growth factors")[name]
        given.loc[~is_every, name] = codes.to_numpy()
        given.loc[is_every, name] = EVERY
    given = given.drop_duplicates(list(USER_FACTORS))
    given = conform(given, USER_FACTORS, what="the growth factors", key=[*SOURCE, "year"])
    return _rebased(given, base_year), ledger


def _rebased(given: pd.DataFrame, base_year: int) -> pd.DataFrame:
    """Divide factors that state another base year by their value in this one (ERG 2016, 7)."""
    own_base = given["base_year"].fillna(base_year)
    refuse(
        given,
        (given["year"] == own_base) & ~np.isclose(given["growth_factor"], 1),
        lambda row: (
            f"the factor for the base year, {row['year']}, must be 1. If these factors "
            "start from another year, add a base_year column."
        ),
    )
    refuse(
        given,
        own_base != own_base.groupby([given[name] for name in SOURCE]).transform("first"),
        "this county and SCC have factors from two base years. Keep one set.",
    )
    at_base = look_up(given, given[given["year"] == base_year], SOURCE)["growth_factor"]
    divisor = at_base.where(own_base != base_year, 1.0)
    refuse(
        given,
        ~(divisor > 0),
        lambda row: (
            f"these factors start from {row['base_year']:.0f}. To start from {base_year} "
            f"they need a factor above 0 for {base_year}."
        ),
    )
    return given.assign(growth_factor=given["growth_factor"] / divisor)


def _refuse_gaps(missing: pd.DataFrame, given: pd.DataFrame, base_year: int) -> None:
    others = given[given["year"] != base_year].sort_values("year")
    reach = others.groupby(SOURCE, as_index=False).agg(
        first=("year", "min"), last=("year", "max"), file=("file", "last"), line=("line", "last")
    )
    rows = look_up(missing, reach, SOURCE).assign(year=missing["year"])
    refuse(
        rows,
        (rows["first"] < rows["year"])
        & (rows["year"] < rows["last"])
        & (rows["year"] != base_year),
        lambda row: (
            f"the factors for county {row['fips']} and SCC {row['scc']} skip "
            f"{row['year']}. Add that year; nothing is interpolated."
        ),
    )
