"""``gisalloc grow`` and deriving growth, with the source categories' own commands."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

import typer

from gisalloc._base.errors import InputError
from gisalloc._cli import emission_options as shared
from gisalloc._cli import rigs, tanks
from gisalloc._cli.emission_options import files, option
from gisalloc._cli.terminal import say

app = typer.Typer()
for _commands in (rigs.app, tanks.app, shared.derive):
    app.add_typer(_commands)


@app.command()
def grow(
    inputs: Annotated[list[Path], files("County emissions: a table, FF10, ORL, CERS or NIF.")],
    years: shared.TargetYears,
    output: shared.Output,
    base_year: Annotated[
        int | None, option("The year to start from, if INPUT does not say.")
    ] = None,
    factors: shared.OwnFactors = None,
    history: shared.History = None,
    by: shared.By = "county",
    remaining: shared.Remaining = None,
    allow_unidentified: shared.AllowUnidentified = False,
    series: shared.Series = None,
    region: shared.GrowthRegion = None,
    format: shared.Format = None,
    profiles: shared.Profiles = None,
    organization: shared.Organization = "",
    user_id: shared.UserId = "",
    state: shared.State = None,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
    forecast: shared.OwnForecast = None,
    completed_wells: shared.CompletedWells = None,
    with_models: Annotated[
        bool, option("Give a modelled source each year's emission factors.", "--with-models")
    ] = False,
) -> None:
    """Grow an inventory to other years."""
    from gisalloc import growth
    from gisalloc._base.wording import year_spans
    from gisalloc._emissions.categories.contract import Context
    from gisalloc._emissions.growth.growing import other_years, with_unused_inputs, without_ledger
    from gisalloc._formats.inventories.reading import UndatedError, read_inventory

    wanted = shared.years_of(years, "--to")
    others = [factors, forecast, series, profiles, *(history or [])]
    source, tables = shared.inputs_of(inputs, reading, replacements, output, ledger, beside=others)
    try:
        inventory = read_inventory(source, year=base_year, state=state)
    except UndatedError as error:
        raise InputError("does not state its year. Give --base-year.", file=error.file) from None
    held = set(inventory.table["year"])
    if len(held) != 1:
        raise InputError(
            f"has tons for {year_spans(held)}. Choose one --base-year.", file=inputs[0]
        )
    base_year = int(held.pop())
    given = growth.read_growth_factors(factors, state=state) if factors else None
    ahead = shared.forecast_of(forecast, completed_wells, state)
    context = Context(
        year=base_year,
        folder=Path(),
        wells=None,
        tables=tables,
        other_years=wanted,
        growth_factors=given and given.table,
        forecast=without_ledger(ahead),
    )
    grown = other_years(
        inventory,
        context,
        history=shared.fit_of(history, by, remaining, allow_unidentified, state, tables),
        series=growth.read_series(series, state=state) if series else None,
        region=region,
        with_models=with_models,
    )
    grown = with_unused_inputs(grown, inventory, given, ahead, context)
    shared.Result(output, format, profiles, organization, user_id, ledger, state).write(
        grown, tables
    )


@shared.derive.command()
def curves(
    inputs: Annotated[list[Path], files("Years of production, by county or by well.")],
    output: shared.Output,
    plot: Annotated[Path | None, option("Draw the fits here, as PNG, SVG or PDF.")] = None,
    by: shared.By = "county",
    remaining: shared.Remaining = None,
    state: shared.State = None,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
) -> None:
    """Fit Hubbert curves to a history, and say whether it identifies each peak."""
    from gisalloc._base.ledger import Records
    from gisalloc.growth import draw_fit, fit_history, read_history

    source, tables = shared.inputs_of(inputs, reading, replacements, output, ledger, plot)
    history, left = read_history(source, state=state), shared.remaining_of(remaining)
    fit = fit_history(history, by=by, remaining=left, tables=tables)
    if plot:
        draw_fit(fit, plot)
    shared.write_records(Records(fit.table, fit.ledger), output, ledger, tables)


@shared.derive.command()
def growth_factors(
    base_year: Annotated[int, option("The year whose factor is 1.")],
    years: shared.TargetYears,
    output: shared.Output,
    inputs: Annotated[
        list[Path] | None,
        files("An inventory, or counties with SCCs or SICs; else Texas's oil and gas SCCs."),
    ] = None,
    format: Annotated[
        Literal["table", "packet"], typer.Option(help="CSV, or SMOKE's packet.")
    ] = "table",
    factors: shared.OwnFactors = None,
    history: shared.History = None,
    by: shared.By = "county",
    remaining: shared.Remaining = None,
    allow_unidentified: shared.AllowUnidentified = False,
    series: shared.Series = None,
    series_regions: Annotated[Path | None, option("The counties of the series' regions.")] = None,
    region: shared.GrowthRegion = None,
    state: shared.State = None,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
    forecast: shared.OwnForecast = None,
    completed_wells: shared.CompletedWells = None,
) -> None:
    """List growth factors, each with the rule that made it."""
    from gisalloc import growth
    from gisalloc._base.ledger import Records
    from gisalloc._emissions.growth.oil_and_gas import published_sources, texaer_notes
    from gisalloc._formats.inventories.reading import read_sources
    from gisalloc._formats.smoke.packets import write_packet

    wanted = shared.years_of(years, "--to")
    if format == "packet" and len(wanted) > 1:
        raise typer.BadParameter("a packet holds one year.", param_hint="--to")
    others = [factors, forecast, series, series_regions, *(history or [])]
    source, tables = shared.inputs_of(inputs, reading, replacements, output, ledger, beside=others)
    if inputs:
        sources = read_sources(source, year=base_year, state=state)
    else:
        sources = Records(published_sources(tables))
    found = growth.growth_factors(
        sources,
        wanted,
        base_year=base_year,
        factors=growth.read_growth_factors(factors, state=state) if factors else None,
        forecast=shared.forecast_of(forecast, completed_wells, state),
        history=shared.fit_of(history, by, remaining, allow_unidentified, state, tables),
        series=growth.read_series(series, regions=series_regions, state=state) if series else None,
        region=region,
        tables=tables,
    )
    if format == "table":
        noted = Records(found.table, found.ledger + texaer_notes(found.table, tables))
        shared.write_records(noted, output, ledger, tables)
    else:
        write_packet(output, found.table, base_year=base_year, year=wanted[0])
        shared.report(tables.ledger + found.ledger, ledger)
        say(f"Wrote {output}.")
