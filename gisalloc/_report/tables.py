"""The report's tables."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gisalloc._allocation.results.run import Run
from gisalloc._allocation.results.scenario import Scenario
from gisalloc._allocation.results.summary import percent, unit_text
from gisalloc._base.wording import amount_text
from gisalloc._data.catalog import Tables, spec
from gisalloc._emissions.mapping import pollutant_label
from gisalloc._report import labels as wording
from gisalloc._report.packing import pack_table

_ALWAYS_USED = ("scc_surrogates", "surrogate_fallbacks")


def totals(run: Run) -> dict[str, float]:
    """Return each pollutant's tons in the project's year, in the order of the page."""
    rows = run.summary.tons[run.summary.tons["year"] == run.year]
    tons = rows.groupby("pollutant")["tons"].first()
    return {name: tons[name] for name in wording.ranked_pollutants(rows)}


def headline(run: Run) -> list[dict[str, Any]]:
    """Return the first pollutants' ``tons``, with their largest ``category`` and ``county``.

    Each also has its ``last_year``, and the ``last_tons`` that it has then.
    """
    table, found = run.inventory.table, []
    by_year = run.summary.tons.groupby(["pollutant", "year"])["tons"].first()
    for name in wording.headline_pollutants(run.summary.tons.query(f"year == {run.year}")):
        rows = table[(table["pollutant"] == name) & (table["year"] == run.year)]
        by_scc, counties = (rows.groupby(key)["tons"].sum() for key in ("scc", "fips"))
        categories = by_scc.groupby(pd.Index(wording.category_titles(by_scc.index))).sum()
        tons, county = by_scc.sum(), wording.county_label(counties.idxmax()).partition(" (")[0]
        found.append(
            {
                "pollutant": name,
                "tons": tons,
                "last_year": by_year[name].index[-1],
                "last_tons": by_year[name].iloc[-1],
                "category": f"{categories.idxmax()}: {percent(categories.max(), tons)}",
                "county": f"{county}: {percent(counties.max(), tons)}",
            }
        )
    return found


def balance(tons: pd.DataFrame, pollutants: list[str]) -> list[tuple[list[str], pd.DataFrame]]:
    """Return targets and their totals. Those that differ only by rounding share one table."""
    blocks: list[tuple[list[str], pd.DataFrame]] = []
    for target, own in tons.groupby("target", sort=False):
        rows = own.set_index("pollutant").loc[pollutants].drop(columns="target")
        alike = (each for each, block in blocks if np.allclose(block, rows, rtol=1e-9, atol=0))
        if targets := next(alike, None):
            targets.append(target)
        else:
            blocks.append(([target], rows))
    return blocks if pollutants else []


def sources(run: Run, sccs: pd.Index, pollutants: list[str]) -> str:
    """Pack the tons of each source, SCC, pollutant and year, with positions for the codes."""
    groups = run.inventory.table.groupby(["source", "scc", "pollutant", "year"], as_index=False)
    rows = groups["tons"].sum()
    rows["pollutant"] = pd.Index(pollutants).get_indexer(rows["pollutant"])
    return pack_table(rows.assign(scc=sccs.get_indexer(rows["scc"])))


def states(run: Run, pollutants: list[str]) -> list[dict[str, Any]]:
    """Return each state's activity and ``tons`` of some pollutants, then the sum of several."""
    tons = run.summary.state_tons[run.summary.state_tons["year"] == run.year]
    tons = tons.set_index(["state", "pollutant"])["tons"].to_dict()
    table = run.summary.states.set_index("state")
    activity = table[table.drop(columns="wells").any(axis=1)].to_dict("index")
    rows = [
        {
            "name": state,
            "activity": activity.get(state),
            "tons": [tons.get((state, pollutant)) for pollutant in pollutants],
        }
        for state in sorted({*activity, *(state for state, _ in tons)})
    ]
    if len(rows) > 1:
        whole, sums = totals(run), table.drop(columns="no_drilling").sum().to_dict()
        sums["no_drilling"] = False
        rows.append({"name": "Total", "activity": sums, "tons": [whole[p] for p in pollutants]})
    return rows


def savings(scenarios: Sequence[Scenario]) -> pd.DataFrame:
    """Return each ``scenario``, ``pollutant`` and ``year``'s ``base_tons``, ``tons``, ``saved``."""
    keys, amounts = ["pollutant", "year"], ["base_tons", "tons"]
    parts = [
        each.change.groupby(keys, as_index=False)[amounts].sum().assign(scenario=each.name)
        for each in scenarios
    ]
    rows = pd.concat(parts) if parts else pd.DataFrame(columns=["scenario", *keys, *amounts])
    saved = rows["base_tons"] - rows["tons"]
    return rows.assign(saved=saved.where(saved.abs() > 1e-12 * rows["base_tons"], 0))


def outcome(run: Run, all_savings: pd.DataFrame, name: str) -> dict[str, Any]:
    """Return a scenario's ``rows`` for the first and ``last`` years that it changes.

    They are of the headline pollutants, else of all. ``remarks`` are the ledger's, on its files.
    """
    rows = all_savings[(all_savings["scenario"] == name) & (all_savings["saved"] != 0)]
    order = wording.headline_pollutants(run.summary.tons)
    if not rows["pollutant"].isin(order).any():
        order = wording.ranked_pollutants(rows)
    rows = rows.assign(rank=pd.Index(order).get_indexer(rows["pollutant"])).query("rank >= 0")
    rows = rows[rows["year"].isin(rows["year"].agg(["min", "max"]))].sort_values(["year", "rank"])
    ledger = run.ledger.table
    return {
        "name": name,
        "rows": rows.to_dict("records"),
        "last": rows[rows["year"] == rows["year"].max()].to_dict("records"),
        "remarks": sorted(
            set(ledger["reason"][ledger["detail"].str.startswith(f"scenario {name}:")])
        ),
    }


def spelt(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a category's own table as columns, each with a ``title`` and ``cells`` of text.

    A number that is missing was not estimated, so it is a dash and never a zero.
    """
    columns = []
    for name, values in table.items():
        is_number = pd.api.types.is_numeric_dtype(values)
        text: Callable[[Any], str] = amount_text if is_number else str
        text = partial(percent, whole=1) if name.endswith("share") else text
        text = pollutant_label if name == "pollutant" else text
        cells = ["\N{EN DASH}" if pd.isna(value) else text(value) for value in values]
        title = name[0].upper() + name[1:].replace("_", " ")
        columns.append({"title": title, "is_number": is_number, "cells": cells})
    return columns


def ledger(run: Run) -> list[dict[str, Any]]:
    """Return a row for each action and reason, with its amounts as ``lines``. Losses are first.

    Remarks on the run as a whole may count the same wells, so they are listed and not added up.
    """
    table, rows = run.ledger.table, []
    order = ["", *wording.ranked_pollutants(table[["pollutant"]].assign(tons=table["amount"]))]
    for (action, reason), own in table.groupby(["action", "reason"]):
        has_subject = (own[["file", "well_id", "fips", "scc", "pollutant"]] != "").any(axis=None)
        if action == "noted" and not has_subject:
            parts = ((_amount(r.amount, r.unit), r.detail) for r in own.itertuples())
            lines = wording.at_most([": ".join(filter(None, each)) for each in parts], 8)
        else:
            sums = own[own["unit"] != ""].groupby(["pollutant", "unit"])["amount"].sum().items()
            sums = sorted(sums, key=lambda each: order.index(each[0][0]))
            sizes = [_amount(size, unit, pollutant) for (pollutant, unit), size in sums]
            lines = ["; ".join(wording.at_most(sizes, 5))]
        rows.append({"action": action, "reason": reason, "entries": len(own), "lines": lines})
    return sorted(rows, key=lambda row: row["action"] != "left out")


def _amount(size: float, unit: str, pollutant: str = "") -> str:
    what = f" of {pollutant_label(pollutant)}" if pollutant else ""
    return f"{amount_text(size)} {unit_text(unit, size)}{what}" if unit else ""


def parameter_tables(run: Run, replaced: Mapping[str, str]) -> list[dict[str, str]]:
    """Return the tables that chose a surrogate, gave a term of the trace, or were replaced."""
    trace = run.inventory.trace
    origins = [] if trace is None else [column for _, column in trace.filter(like="_from").items()]
    words = {w for column in origins for text in column.unique() for w in re.findall(r"\w+", text)}
    return [
        {
            "name": name,
            "title": spec(name).title,
            "source": f"Replaced by {replaced[name]}" if name in replaced else spec(name).source,
        }
        for name in Tables()
        if name in {*words, *_ALWAYS_USED, *replaced}
    ]


def settings(values: Mapping[str, Any], section: str = "") -> Iterator[tuple[str, str]]:
    """Yield each section of the project, defaults included, with its keys on one line."""
    given = {key: value for key, value in values.items() if value not in ({}, [])}
    inner = {} if section else {k: v for k, v in given.items() if isinstance(v, dict | list)}
    plain = (
        f"{key} = {json.dumps(value, ensure_ascii=False)}"
        for key, value in given.items()
        if key not in inner
    )
    yield section or "project", ", ".join(plain)
    for key, value in inner.items():
        for each in value if isinstance(value, list) else [value]:
            yield from settings(each, key)
