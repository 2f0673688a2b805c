"""A project's scenarios: the base run again, with controls or other parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from gisalloc._allocation.results.run import Run
from gisalloc._allocation.results.scenario import Scenario
from gisalloc._allocation.results.summary import percent, sentences
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries, graded, join_ledgers
from gisalloc._base.types import Progress
from gisalloc._base.wording import amount_text, first_few
from gisalloc._emissions.controls import apply_controls
from gisalloc._emissions.inventory import KEY, Inventory, with_ledger
from gisalloc._emissions.mapping import pollutant_label
from gisalloc._formats.csv import write_csv
from gisalloc._formats.smoke.control_packets import write_control_packet
from gisalloc._jobs.run.allocation import with_surrogates, with_tons_placed
from gisalloc._jobs.run.emissions import ProjectEmissions, compute_emissions
from gisalloc._jobs.run.inputs import Inputs
from gisalloc._reading.source import frames_in
from gisalloc._report import labels
from gisalloc._settings.project import Project
from gisalloc._settings.scenarios import FOLDER


def find_scenario(project: Project, name: str) -> str:
    """Return the name of one of a project's scenarios, as the project spells it."""
    names = {each.name.casefold(): each.name for each in project.scenarios}
    if name.casefold() not in names:
        known = first_few(names.values(), 20) or "none"
        raise InputError(f'The project has no scenario "{name}". It has: {known}.')
    return names[name.casefold()]


def scenario_emissions(
    project: Project, inputs: Inputs, name: str | None, base: ProjectEmissions | None = None
) -> tuple[ProjectEmissions, Ledger]:
    """Return a scenario's county tons, and the part of their ledger that is about its controls.

    With no ``name``, they are the base's. ``base`` spares computing those again.
    """
    scenario = inputs.scenarios[name] if name else None
    if base is None or (scenario and scenario.parameters):
        parameters = scenario.parameters if scenario else None
        base = compute_emissions(project, inputs, parameters=parameters)
    if not (scenario and scenario.controls):
        return base, Ledger()
    inventory, ledger = apply_controls(base.inventory, scenario.controls, inputs.tables)
    return replace(base, inventory=with_ledger(inventory, ledger)), ledger


def with_scenarios(
    base: Run, project: Project, inputs: Inputs, emissions: ProjectEmissions, progress: Progress
) -> Run:
    """Return the base with each scenario set against it, and the notes on their files."""
    scenarios, ledger = {}, base.ledger
    for name in inputs.scenarios:
        progress(f"Computing scenario {name}", 0)
        scenarios[name], notes = _scenario(name, project, inputs, emissions, base)
        ledger += notes
    return replace(base, scenarios=scenarios, ledger=ledger)


def _scenario(
    name: str, project: Project, inputs: Inputs, emissions: ProjectEmissions, base: Run
) -> tuple[Scenario, Ledger]:
    """Controls scale a county's wells alike, so they leave the surrogates and months alone."""
    own, ledger = scenario_emissions(project, inputs, name, emissions)
    run = replace(base, inventory=own.inventory)
    if source := inputs.scenarios[name].parameters:
        run = with_surrogates(project, inputs, own)
        table = graded(own.inventory.ledger)
        is_new = table["severity"] == "warning"
        is_new &= ~table["reason"].isin(graded(base.ledger)["reason"])
        if frames_in(source):
            is_own = table["file"].str.contains("parameters frame")
        else:
            is_own = table["file"].isin([source.label(path) for path in source.files()])
        ledger += _as_ledger(table[is_own | is_new])
    run = replace(run, folder=base.folder / FOLDER / name, scenario=name)
    change = _change(base.inventory, run.inventory)
    warnings, notes, *_ = sentences(ledger, None)
    warnings = tuple(f"Its results are incomplete. {text}" for text in warnings)
    scenario = Scenario(
        name=name,
        folder=run.folder,
        change=change,
        inventory=run.inventory,
        assignments=run.assignments,
        profiles=run.profiles,
        surrogates=run.surrogates,
        notes=(*_savings(change), *warnings, *notes),
        results=partial(with_tons_placed, run, inputs),
    )
    table = graded(ledger)
    table = table[table["severity"] != "routine"]
    detail = f"scenario {name}: " + table["detail"]
    return scenario, _as_ledger(table.assign(action="noted", severity="routine", detail=detail))


def _as_ledger(table: pd.DataFrame) -> Ledger:
    return join_ledgers(
        entries(reason, action, **dict(rows.drop(columns=["reason", "action"]).items()))
        for (reason, action), rows in table.groupby(["reason", "action"], sort=False)
    )


def _savings(change: pd.DataFrame) -> list[str]:
    """Say what the first and the last year that differ save, of the leading pollutants."""
    differs = change["tons"] != change["base_tons"]
    sums = change.assign(differs=differs).groupby(["year", "pollutant"])
    totals = sums[["base_tons", "tons", "differs"]].sum().query("differs > 0").reset_index()
    lines = []
    for year in sorted({*totals["year"][:1], *totals["year"][-1:]}):
        own = totals[totals["year"] == year]
        by_name, parts = own.set_index("pollutant"), []
        for name in labels.ranked_pollutants(own):
            before, after = by_name.loc[name, ["base_tons", "tons"]]
            size = (
                f"{amount_text(abs(before - after))} tons {'less' if after <= before else 'more'}"
            )
            share = f" ({percent(abs(before - after), before)})" if before else ""
            parts.append(f"{size} {pollutant_label(name)}{share}")
        lines.append(f"In {year}, {first_few(parts, 4)}.")
    return lines or ["It changes no tons."]


def _change(base: Inventory, scenario: Inventory) -> pd.DataFrame:
    before, after = (each.table[[*KEY, "tons"]] for each in (base, scenario))
    before = before.rename(columns={"tons": "base_tons"})
    if before[KEY].equals(after[KEY]):
        return before.assign(tons=after["tons"])
    return before.merge(after, "outer", on=KEY, sort=True).fillna(0.0)


def write_change(scenario: Scenario, names: Mapping[str, str], folder: Path) -> Ledger:
    """Write change.csv, and a /CONTROL/ packet for each year that differs from the base's."""
    write_csv(folder / "change.csv", scenario.change)
    return join_ledgers(
        write_control_packet(folder / f"control_{year}.txt", rows, names)
        for year, rows in scenario.change.groupby("year")
    )
