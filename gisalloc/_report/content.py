"""The report as one HTML file, with its styles, scripts and data inside."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from gisalloc._allocation.results.run import Run, own_surrogate_codes
from gisalloc._allocation.results.scenario import Scenario
from gisalloc._allocation.results.summary import percent
from gisalloc._allocation.surrogates.surrogates import ALL_WELLS, LAND
from gisalloc._base.wording import amount_text
from gisalloc._data.catalog import REPORTS
from gisalloc._data.gazetteer import state_names, state_postals
from gisalloc._emissions.mapping import opening_pollutant, pollutant_label
from gisalloc._formats.layers.qgis_styles import NOTHING_COLOUR, RAMP
from gisalloc._report import attention, tables
from gisalloc._report import labels as wording
from gisalloc._report.amounts import Factors
from gisalloc._report.maps import map_data, surroundings
from gisalloc._settings.project import Project

MAX_DATA_BYTES = 13_000_000
"""Leaves room for the text in a file of 15 MB, which still goes by e-mail."""
_STRAY_SHARE = 0.001
_SCRIPTS = (
    *("elements", "packing", "amounts", "colours", "shapes", "map", "map_names", "map_gestures"),
    *("map_panel", "charts", "rankings", "tables", "menus", "main"),
)


def write_report(
    run: Run,
    project: Project,
    folder: Path,
    record: Mapping[str, Any],
    scenarios: Sequence[Scenario],
) -> None:
    """Write report.html. It holds totals by cell, tract and county, and no well's position.

    ``record`` is the manifest without its outputs, and ``scenarios`` are shown against ``run``.
    """
    found, savings = attention.findings(run, project), tables.savings(scenarios)
    ranked = wording.ranked_pollutants(pd.concat([run.summary.tons, savings]))
    own = wording.ranked_pollutants(run.summary.tons)
    headline = tables.headline(run)
    first = [each["pollutant"] for each in headline]
    unplaced = set(run.summary.tons["pollutant"][run.summary.tons["unplaced"] > 0])
    main = [name for name in own if name in first or name in unplaced] or own[:1]
    used = tables.parameter_tables(run, record["replaced_tables"])
    disclosures = [each.findings for each in run.categories.values() if each.findings]
    said = {*run.lacking, *(each.text for each in found)}
    said.update(line for each in disclosures for line in (each.statement, *each.lines))
    data = _data(run, project, scenarios, ranked)
    data["opening"] = _opening(run, ranked, savings)
    content = {
        "year": run.year,
        "scenario": run.scenario,
        "where": _states(run, first),
        "states": tables.states(run, first),
        "totals": tables.totals(run),
        "targets": list(run.surrogates),
        "project_file": project.file.name,
        "summary": run.summary,
        "headline": headline,
        "verdict": attention.verdict(run, found),
        "findings": found,
        "disclosures": disclosures,
        "has_own_surrogates": bool(own_surrogate_codes(run)),
        "lacking": run.lacking,
        "notes": [note for note in run.summary.notes if note not in said],
        "savings": [tables.outcome(run, savings, each.name) for each in scenarios],
        "main_balance": tables.balance(run.summary.tons, main),
        "other_balance": tables.balance(
            run.summary.tons, [name for name in own if name not in main]
        ),
        "ledger": tables.ledger(run),
        "inputs": record["inputs"],
        "tables": used,
        "reports": {k: v for k, v in REPORTS.items() if any(k in t["source"] for t in used)},
        "settings": list(tables.settings(record["settings"])),
        "versions": record["versions"],
        "data": data,
    }
    # All of the content is escaped; only our own files go in as code.
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(amount=amount_text, pollutant=pollutant_label, spelt=tables.spelt)
    environment.globals["percent"] = percent
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "sort_keys": True}
    page = environment.from_string(_asset("report.html")).render(
        content, css=_asset("report.css"), script="\n".join(_asset(f"{n}.js") for n in _SCRIPTS)
    )
    (folder / "report.html").write_text(page, encoding="utf-8", errors="replace", newline="\n")


def _states(run: Run, pollutants: list[str]) -> str:
    """Name the run's states. A stray well across a border does not put its state in the title."""
    tons, wells = run.summary.state_tons, run.summary.states.set_index("state")["wells"]
    tons = tons[tons["pollutant"].isin(pollutants)]
    amounts = [wells, *(own.groupby("state")["tons"].sum() for _, own in tons.groupby("pollutant"))]
    states = {state for own in amounts for state in own.index[own > _STRAY_SHARE * own.sum()]}
    names = sorted(state_names()[code] for code, name in state_postals().items() if name in states)
    if len(names) > 3:
        return f"{len({*wells.index, *tons['state']} - {''})} states"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _opening(run: Run, pollutants: list[str], savings: pd.DataFrame) -> dict[str, Any]:
    """Return what the menus show at first. Scenarios open on the last year that one changes."""
    tons, opening = run.summary.tons, dict[str, Any]()
    if name := opening_pollutant(tons):
        at, years = pollutants.index(name), tons["year"][tons["pollutant"] == name].tolist()
        year = run.year if run.year in years else min(years)
        opening = {"field": f"pollutant {at}", "pollutant": at, "year": year}
    if len(changes := savings[savings["saved"] != 0]):
        own = changes[changes["scenario"] == changes["scenario"].iloc[0]]
        name = opening_pollutant(own.assign(tons=own["saved"].abs()))
        opening |= {
            "compared": savings["scenario"].unique().tolist().index(own["scenario"].iloc[0]) + 1,
            "comparedPollutant": pollutants.index(name or ""),
            "comparedYear": int(own["year"][own["pollutant"] == name].max()),
        }
    return opening


def _data(
    run: Run, project: Project, scenarios: Sequence[Scenario], pollutants: list[str]
) -> dict[str, Any]:
    """Return what the page's scripts draw. The factors get the bytes that the rest leaves."""
    around = surroundings(run)
    factors = Factors(run, scenarios, around.counties.ids.tolist(), pollutants)
    on_targets = [run.surrogates, *(each.surrogates for each in scenarios)]
    built = [each.descriptions for own in on_targets for each in own.values()]
    names, units = wording.surrogate_names(project, built), wording.surrogate_units(project)
    category, categories = pd.factorize(pd.Index(wording.category_titles(factors.sccs)))
    descriptions, tons = wording.scc_descriptions(), run.summary.tons
    active = set(next(iter(run.surrogates.values())).table["code"].unique().tolist())
    data = map_data(run, around, factors.places) | {
        "year": run.year,
        "years": sorted(set(tons["year"].tolist())) or [run.year],
        "pollutants": [pollutant_label(name) for name in pollutants],
        "leading": [
            pollutants.index(n) for n in wording.leading_pollutants(tons[tons["year"] == run.year])
        ],
        "counties": [wording.county_label(fips) for fips in factors.counties],
        "active": factors.counties.get_indexer(around.active).tolist(),
        "sccs": [
            {"code": scc, "label": f"{scc} {descriptions.get(scc, '')}".strip(), "category": at}
            for scc, at in zip(factors.sccs, category.tolist(), strict=True)
        ],
        "categories": categories.tolist(),
        "bases": factors.bases.tolist(),
        "surrogates": {c: {"name": name, "unit": units.get(c, "")} for c, name in names.items()},
        "mapped": sorted(
            active - {LAND} - own_surrogate_codes(run), key=lambda code: (code != ALL_WELLS, code)
        ),
        "land": LAND,
        "ramp": RAMP,
        "nothing": NOTHING_COLOUR,
        "sources": tables.sources(run, factors.sccs, pollutants),
    }
    return data | factors.packed(MAX_DATA_BYTES - len(json.dumps(data)))


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath("page", name).read_text(encoding="utf-8")
