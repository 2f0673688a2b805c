"""Checking the gridding cross-reference, and surprises in which row of any such file wins."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gisalloc._allocation.cross_reference import GRIDDING_ORDER, NO_MATCH, Order
from gisalloc._allocation.hourly.hours import winning_rows
from gisalloc._base.arrays import Ints
from gisalloc._base.keys import SOURCE, among
from gisalloc._formats.smoke.agref import agref_table
from gisalloc._jobs.check.files import SmokeFile, check_regions
from gisalloc._jobs.check.findings import FATAL, NOTE, WARNED, Audit


def check_agref(audit: Audit, file: SmokeFile, listed: list[int] | None) -> None:
    """Check an AGREF, and give the audit's sources the ``code``, ``file`` and ``line`` that win."""
    table = agref_table(file.rows())
    audit.flag(
        FATAL,
        table,
        (table["count"] != 3) | (table["code"] < 0),
        "The row is not the three fields region, SCC and surrogate code.",
        "Put a ! before a comment, and a # before titles.",
    )
    check_regions(audit, table)
    table = table[table["code"] >= 0]
    audit.flag(
        WARNED,
        table,
        table["code"] != table.groupby(SOURCE)["code"].transform("first"),
        "Region {fips} and SCC {scc} already have another surrogate. SMOKE uses one of the two.",
        "Keep one row.",
        audit.matched_by,
    )
    won = winners(audit, table.assign(pollutant=""), GRIDDING_ORDER)
    assigned = table[["code", "line"]].reset_index(drop=True).reindex(won, fill_value=NO_MATCH)
    audit.sources = audit.sources.assign(
        code=assigned["code"].to_numpy(), line=assigned["line"].to_numpy(), file=file.label
    )
    check_matched(audit, file.label, won != NO_MATCH, "surrogate")
    if listed is not None:
        unlisted = ~table["code"].isin(listed)
        in_use = table["line"].isin(audit.sources["line"].unique()) | audit.sources.empty
        for effect, bad in ((FATAL, unlisted & in_use), (NOTE, unlisted & ~in_use)):
            audit.flag(
                effect,
                table,
                bad,
                "Surrogate {code} is not in SRGDESC, which stops SMOKE if a source gets it.",
                "List it, or assign another.",
                lambda bad: audit.sources[audit.sources["line"].isin(bad["line"])],
            )


def check_matched(audit: Audit, file: str, matched: object, what: str) -> None:
    """Report the sources that a cross-reference has no row for."""
    if len(lacking := audit.sources[~np.asarray(matched, bool)]):
        first = lacking.iloc[0]
        problem = f"County {first['fips']}, SCC {first['scc']} is given no {what}."
        count = len(lacking.drop_duplicates(SOURCE))
        audit.add(FATAL, file, None, problem, "Add a row for it.", rows=count, stake=lacking)


def winners(audit: Audit, table: pd.DataFrame, order: Order) -> Ints:
    """Return the position of the row that each source gets, and note any that may surprise."""
    won = winning_rows(table, audit.sources, order)
    if len(table):
        _note_surprises(audit, table, won)
    return won


def _note_surprises(audit: Audit, table: pd.DataFrame, won: Ints) -> None:
    matched = won != NO_MATCH
    sources, winner = audit.sources[matched], table.iloc[won[matched]]
    pairs = sources.assign(
        file=winner["file"].array, line=winner["line"].array, row_scc=winner["scc"].array
    )
    has_own_row = among(sources, table[table["pollutant"] == ""], SOURCE)
    is_exact = (pairs["fips"] == winner["fips"].array) & (pairs["scc"] == pairs["row_scc"])
    audit.flag(
        NOTE,
        pairs,
        has_own_row & ~is_exact,
        "This row names {pollutant}, so it beats the row for county {fips} and SCC {scc} that "
        "names no pollutant.",
        "If that is not meant, name the pollutant in the county's row too.",
        lambda bad: bad,
    )
    audit.flag(
        NOTE,
        pairs,
        (pairs["row_scc"] != pairs["scc"]) & pairs["row_scc"].isin(sources["scc"].unique()),
        "The inventory has SCC {row_scc}, but its row is also a wildcard that catches {scc}.",
        "If that is not meant, give each county and SCC its own row.",
        lambda bad: bad,
    )
