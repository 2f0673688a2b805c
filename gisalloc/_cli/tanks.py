"""``gisalloc tanks``, and deriving its factors, controls and gas."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

import typer

from gisalloc._cli import emission_options as shared
from gisalloc._cli.emission_options import files, option

app = typer.Typer()


@app.command()
def tanks(
    inputs: Annotated[list[Path], files("Barrels of condensate and oil by county.")],
    years: shared.Years,
    output: shared.Output,
    averaging: Annotated[
        Literal["production-weighted", "arithmetic"],
        typer.Option(help="Which average of the sites to use."),
    ] = "production-weighted",
    control: Annotated[
        Literal["recommended", "alternate", "none"],
        typer.Option(help="Which control factors to use."),
    ] = "recommended",
    region: Annotated[str | None, option("The region whose factors apply outside Texas.")] = None,
    site_tests: Annotated[
        Path | None, option("Your own sites, for their regions' factors.")
    ] = None,
    control_survey: Annotated[Path | None, option("Your own survey of controls.")] = None,
    haps: shared.Haps = True,
    format: shared.Format = None,
    profiles: shared.Profiles = None,
    organization: shared.Organization = "",
    user_id: shared.UserId = "",
    state: shared.State = None,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
) -> None:
    """Estimate the emissions of condensate and crude oil tanks."""
    from gisalloc import tanks as model
    from gisalloc._emissions.categories.tanks.inputs import own_factors

    wanted = shared.years_of(years, "--year")
    source, tables = shared.inputs_of(
        inputs, reading, replacements, output, ledger, beside=[site_tests, control_survey, profiles]
    )
    inventory = model.tank_emissions(
        model.read_barrels(source, state=state),
        wanted,
        averaging=averaging,
        control=control,
        region=region,
        haps=haps,
        tables=tables,
        **own_factors(site_tests, control_survey, state, tables),
    )
    shared.Result(output, format, profiles, organization, user_id, ledger, state).write(
        inventory, tables
    )


@shared.derive.command()
def tank_factors(
    inputs: Annotated[list[Path], files("Tests and estimates at single sites.")],
    output: shared.Output,
    screen: Annotated[bool, typer.Option(help="Drop records outside the report's limits.")] = True,
    all_regions: Annotated[
        bool, option("Give Texas regions with no data the mean of the others.", "--all-regions")
    ] = False,
    state: shared.State = None,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
) -> None:
    """Screen and average site tests into the table tank_factors."""
    from gisalloc.tanks import read_site_tests, regional_factors

    source, tables = shared.inputs_of(inputs, reading, replacements, output, ledger)
    others = set(tables["tank_counties"]["region"]) if all_regions else set()
    sites = read_site_tests(source, state=state)
    found = regional_factors(sites, screen=screen, other_regions=others, tables=tables)
    shared.write_records(found, output, ledger, tables)


@shared.derive.command()
def tank_controls(
    inputs: Annotated[list[Path], files("Barrels in all, surveyed and controlled, by area.")],
    output: shared.Output,
    state: shared.State = None,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
) -> None:
    """Turn a survey of flares and vapour recovery into control factors."""
    from gisalloc.tanks import read_control_survey, survey_controls

    source, tables = shared.inputs_of(inputs, reading, replacements, output, ledger)
    found = survey_controls(read_control_survey(source, state=state), tables=tables)
    shared.write_records(found, output, ledger, tables)


@shared.derive.command()
def gas_composition(
    output: shared.Output,
    inputs: Annotated[list[Path] | None, files("Your analyses; else the published ones.")] = None,
    stream: Annotated[
        Literal["wet", "dry"], typer.Option(help="Gas before or after a dehydrator.")
    ] = "wet",
    counties: Annotated[list[str] | None, option("Only this county code.", "--county")] = None,
    state: shared.State = None,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
) -> None:
    """Give each county's produced gas as mass fractions."""
    from gisalloc import tanks

    source, tables = shared.inputs_of(inputs, reading, replacements, output, ledger)
    analyses = tanks.read_gas_analyses(source, state=state, tables=tables) if inputs else None
    found = tanks.gas_composition(counties, stream=stream, analyses=analyses, tables=tables)
    shared.write_records(found, output, ledger, tables)
