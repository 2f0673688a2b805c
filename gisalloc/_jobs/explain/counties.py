"""How a county came by its tons, and where they went."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gisalloc._base.codes import scc_codes
from gisalloc._base.display import counted
from gisalloc._base.errors import InputError
from gisalloc._base.periods import MONTHS
from gisalloc._base.wording import first_few
from gisalloc._data.gazetteer import code_among, find_counties
from gisalloc._emissions.inventory import KEY
from gisalloc._jobs.explain.finished_run import FinishedRun
from gisalloc._jobs.explain.places import place_label
from gisalloc._jobs.explain.recomputed import Recomputed
from gisalloc._jobs.explain.sources import (
    Explanation,
    Kinds,
    Sources,
    confirm,
    explanation,
    heading,
    indented,
    is_by_well,
    number,
    of_kind,
    scc_label,
)
from gisalloc._jobs.run.inputs import TRACTS
from gisalloc._report import labels as wording

_MAX_PLACES = 10


def explain_county(
    run: FinishedRun, county: object, scc: object, grid: str | None, kinds: Kinds, again: Recomputed
) -> Explanation:
    """Trace each of a county's SCCs, or one of them down to its largest places and its months."""
    target = run.target(grid)
    fips = county_among(str(county), set(run.rows("assignments.csv")["fips"].unique()))
    sources = Sources(run, [fips])
    pairs = sources.assignments if scc is None else with_scc(sources.assignments, scc, fips)
    fractions = run.fractions(target, pairs["used"].dropna().unique().tolist(), fips=fips)
    by_code = dict(iter(fractions.groupby("code")))
    balance = run.rows(f"{target}/balance.csv", fips=[fips], scc=pairs["scc"])
    rows = sources.rows.merge(balance, on=KEY)
    lines, chosen = [f"{wording.county_label(fips)} on {target}"], kinds.chosen(rows, run)
    for kind in chosen:
        own = of_kind(rows, *kind).sort_values("tons", ascending=False, kind="stable")
        lines += heading(*kind, own["tons"].sum())
        for row in own.itertuples():
            shares = by_code.get(row.used, fractions[:0])
            steps = list(sources.county_lines(row))
            steps += again.county_lines(row) if scc is not None and is_by_well(row) else []
            steps += sources.surrogate_lines(row)
            steps += _balance_lines(row, shares, target)
            steps += _place_lines(sources, shares, target, row.tons) if scc is not None else []
            lines += ["", scc_label(row.scc), *indented(steps)]
        placed, outside, unplaced = map(number, own[["placed", "outside", "unplaced"]].sum())
        lines += [
            "",
            f"These add up to {placed} tons placed, {outside} outside and {unplaced} unplaced, "
            f"as in {target}/balance.csv.",
        ]
    if not chosen:
        lines += ["", f"It has no tons in {kinds.year or run.year}."]
        for _, own in pairs.groupby(["primary", "used", "basis"], dropna=False):
            lines += ["", f"SCC {first_few(own['scc'], 4)}"]
            lines += indented(sources.surrogate_lines(next(own.itertuples())))
        lines += indented(_place_lines(sources, fractions, target)) if scc is not None else []
    if scc is not None:
        lines += _month_lines(run, fips, pairs["scc"].iloc[0], kinds.year)
    inside = fractions[fractions["place"] != ""].groupby("code")["fraction"].sum()
    fraction = rows["used"].astype(float).map(inside).fillna(0.0)
    rows = rows.assign(fraction=fraction, tons=rows["county_tons"] * fraction)
    return explanation(lines, rows, chosen)


def county_among(text: str, known: set[str]) -> str:
    """Return the one of some counties that a code or a name means."""
    text = text.strip()
    meant = [text] if text in known else find_counties(text)
    found = sorted({code_among(fips, known) for fips in meant} - {""})
    if len(found) > 1:
        labels = "; ".join(map(wording.county_label, found[:6]))
        raise InputError(f'"{text}" may be {labels}. Give its code, or add its state.')
    if not found:
        names = first_few(sorted(known), 8) or "none"
        raise InputError(f'The run has no sources in county "{text}". Its counties: {names}.')
    return found[0]


def with_scc(pairs: pd.DataFrame, scc: object, fips: str) -> pd.DataFrame:
    text = str(scc).strip()
    own = pairs[pairs["scc"] == (scc_codes(pd.Series([text])).iloc[0] or text)]
    if own.empty:
        raise InputError(
            f'County {fips} has no SCC "{text}". It has: {first_few(pairs["scc"], 12)}.'
        )
    return own


def _balance_lines(row: Any, shares: pd.DataFrame, target: str) -> Iterator[str]:
    is_inside = shares["place"] != ""
    places = counted(is_inside.sum(), "tract" if target == TRACTS else "cell")
    parts = {
        f"Placed in {places}": (is_inside, row.placed),
        f"Outside {target}": (~is_inside, row.outside),
    }
    for name, (which, written) in parts.items():
        fraction = shares["fraction"][which].sum()
        confirm(row.county_tons * fraction, written, f"{target}/balance.csv")
        if fraction:
            yield f"{name}: {number(row.county_tons)} x {number(fraction)} = {number(written)} tons"


def _place_lines(
    sources: Sources, shares: pd.DataFrame, target: str, tons: float | None = None
) -> Iterator[str]:
    def giving(fraction: float) -> str:
        return "" if tons is None else f", so {number(tons * fraction)} tons"

    inside = shares[shares["place"] != ""].sort_values("fraction", ascending=False, kind="stable")
    if len(inside):
        yield "Fractions, largest first:"
    for row in inside[:_MAX_PLACES].itertuples():
        ratio = sources.ratio(row, row.code)
        yield f"  {place_label(target, row.place)}: {ratio}{giving(row.fraction)}"
    if len(rest := inside["fraction"][_MAX_PLACES:]):
        yield f"  {len(rest):,} more: {number(rest.sum())}{giving(rest.sum())}"


def _month_lines(run: FinishedRun, fips: str, scc: str, year: int | None) -> list[str]:
    file = own if run.has(own := f"temporal_orl_{year}.csv") else "temporal_orl.csv"
    rows = run.rows(file, FIPS=[fips], SCC=[scc])
    if rows.empty:
        return []
    shares = [f"{m.title()} {float(rows[f'{m.upper()}FRAC'].iloc[0]):.4f}" for m in MONTHS]
    halves = indented(["  ".join(shares[:6]), "  ".join(shares[6:])])
    return ["", f"Shares of the year, from {file}:", *halves]
