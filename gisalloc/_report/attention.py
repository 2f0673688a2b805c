"""The verdict, and what a reader should look at before using the results."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from gisalloc._allocation.results.run import Run
from gisalloc._allocation.results.summary import percent
from gisalloc._allocation.surrogates.from_wells import largest_wells
from gisalloc._allocation.surrogates.surrogates import LAND
from gisalloc._base.display import counted
from gisalloc._base.wording import amount_text, first_few
from gisalloc._emissions.categories.contract import ledger_units
from gisalloc._emissions.mapping import pollutant_label
from gisalloc._report import labels as wording
from gisalloc._settings.project import Project
from gisalloc._wells.states import state_notes

_MAX_OF_A_COUNTY = 0.5


class Finding(NamedTuple):
    """One thing that needs attention. A grave one makes the results incomplete.

    ``more`` lists the cases that ``text`` has no room for.
    """

    topic: str
    text: str
    is_grave: bool = False
    more: tuple[str, ...] = ()


def findings(run: Run, project: Project) -> list[Finding]:
    """Return what needs attention, gravest first."""
    sources = run.inventory.table.merge(run.assignments, "left", on=["fips", "scc"])
    return [
        *(Finding("Incomplete", text, is_grave=True) for text in run.summary.warnings),
        *_outside(run),
        *_fallbacks(run, sources),
        *_rejected_wells(run),
        *_unmodelled(run),
        *(Finding("No drilling", text) for text in state_notes(run.wells, run.summary.states)),
        *_single_wells(run, project, sources),
    ]


def verdict(run: Run, found: list[Finding]) -> dict[str, str]:
    """Return the run's verdict for the page, which adds how many points it raises."""
    given = run.summary.verdict
    level: str = given.level
    headline, text = given.headline, " ".join([given.text, *given.remedies])
    if level == "complete" and found:
        points = "one point" if len(found) == 1 else f"{len(found)} points"
        level, headline = "review", f"{headline}, with {points} to review"
    elif level == "complete":
        level = "clean"
    return {"level": level, "headline": headline, "text": text}


def _leading(run: Run, rows: pd.DataFrame) -> Iterator[tuple[str, int, pd.DataFrame]]:
    """Yield the rows of each leading pollutant, in the project's year if it has any there."""
    for pollutant in wording.leading_pollutants(rows):
        own = rows[(rows["pollutant"] == pollutant) & (rows["tons"] > 0)]
        year = run.year if (own["year"] == run.year).any() else own["year"].min()
        yield pollutant, year, own[own["year"] == year]


def _sizes(run: Run, rows: pd.DataFrame) -> str:
    """Say how many tons some rows hold, and in which counties."""
    whole = run.summary.tons.groupby(["pollutant", "year"])["tons"].first()
    sizes, counties = [], []
    for pollutant, year, own in _leading(run, rows):
        tons = own["tons"].sum()
        share = percent(tons, whole[pollutant, year])
        name = pollutant_label(pollutant)
        sizes.append(f"{amount_text(tons)} tons of {name} in {year} ({share})")
        counties += own.groupby("fips")["tons"].sum().nlargest(len(own)).index.tolist()
    names = wording.at_most([wording.county_label(fips) for fips in dict.fromkeys(counties)], 3)
    return f"{' and '.join(sizes)}, from {'; '.join(names)}"


def _outside(run: Run) -> Iterator[Finding]:
    for name, allocation in run.allocations.items():
        rows = allocation.balance[allocation.balance["outside"] > 0]
        if len(rows):
            sizes = _sizes(run, rows.assign(tons=rows["outside"]))
            yield Finding(f"Outside {name}", f"{sizes}. They are in no result on {name}.")


def _fallbacks(run: Run, sources: pd.DataFrame) -> Iterator[Finding]:
    rows = sources[(sources["used"] != sources["primary"]).fillna(False) & (sources["tons"] > 0)]
    on_land = rows["used"] == LAND
    kinds = {
        "Spread by land area": (rows[on_land], "No suitable well activity was found there."),
        "On an alternate surrogate": (rows[~on_land], "The primary has no activity there."),
    }
    for topic, (own, why) in kinds.items():
        if len(own):
            yield Finding(topic, f"{_sizes(run, own)}. {why}")


def _rejected_wells(run: Run) -> Iterator[Finding]:
    rejected, read = run.summary.wells_rejected, run.summary.wells_read
    if rejected:
        ledger = run.ledger.table
        rows = ledger[(ledger["action"] == "left out") & (ledger["unit"] == "wells")]
        counts = rows.groupby("reason")["amount"].sum().sort_values(ascending=False)
        reasons = first_few(f"{reason} ({count:,.0f})" for reason, count in counts.items())
        yield Finding(
            "Rejected wells",
            f"{rejected:,} of {read:,} ({percent(rejected, read)}), in no surrogate: {reasons}. "
            "Each is listed in ledger.csv.",
        )


def _unmodelled(run: Run) -> Iterator[Finding]:
    ledger, units = run.ledger.table, ledger_units()
    rows = ledger[(ledger["action"] == "left out") & ledger["unit"].isin(units)]
    if len(rows):
        amounts = rows.groupby(["reason", "unit"])["amount"].sum().items()
        reasons = first_few(f"{why} ({amount_text(n)} {units[unit]})" for (why, unit), n in amounts)
        yield Finding("Activity with no tons", f"Left out of the estimate: {reasons}.")


def _single_wells(run: Run, project: Project, sources: pd.DataFrame) -> Iterator[Finding]:
    """Tons that were computed at a well are its own, so only those shared out to it count."""
    if run.wells is None:
        return
    named: set[str] = set()
    for pollutant, year, own in _leading(run, sources):
        rows = largest_wells(run.wells, own, wording.well_definitions(project))
        rows = rows[rows["well_tons"] > rows["tons"] * (_MAX_OF_A_COUNTY + 1e-9)]
        if named.issuperset(rows["well_id"]):  # there is none, or the pollutant before has them
            continue
        named.update(rows["well_id"])
        cases = tuple(
            f"{wording.county_label(row.fips)}, {percent(row.well_tons, row.tons)} of "
            f"{amount_text(row.tons)} tons on well {row.well_id}"
            for row in rows.nlargest(len(rows), "well_tons").itertuples()
        )
        counties = counted(len(rows), "county", "counties")
        yield Finding(
            f"{pollutant_label(pollutant)} on one well",
            f"In {counties}, one well carries over half of the tons of {year}"
            f"{'. The largest' * (len(rows) > 3)}: {'; '.join(cases[:3])}.",
            more=cases[3:],
        )
