"""``gisalloc rigs``, and deriving its footage and factors."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

import typer

from gisalloc._cli import emission_options as shared
from gisalloc._cli.emission_options import files, option
from gisalloc._cli.terminal import say

app = typer.Typer()

_Edition = Annotated[Literal["2009", "2011"], typer.Option(help="The edition of the rig model.")]
_DAYS = 365.0


@app.command()
def rigs(
    inputs: Annotated[list[Path], files("Permits, or footage by county and class.")],
    years: shared.Years,
    output: shared.Output,
    edition: _Edition = "2011",
    scenario: Annotated[
        Literal["controlled", "uncontrolled"],
        typer.Option(help="Engines of each year, or of 1990."),
    ] = "controlled",
    base_year: Annotated[int | None, option("Grow this year's footage to each --year.")] = None,
    factors: shared.OwnFactors = None,
    haps: shared.Haps = True,
    ozone_day: Annotated[bool, option("Add tons for an ozone-season day.", "--ozone-day")] = False,
    ozone_day_divisor: Annotated[float | None, option("Its days in a year, if not 365.")] = None,
    format: shared.Format = None,
    profiles: shared.Profiles = None,
    organization: shared.Organization = "",
    user_id: shared.UserId = "",
    state: shared.State = None,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
) -> None:
    """Estimate the emissions of drilling rig engines."""
    from gisalloc._base.wording import year_spans
    from gisalloc._emissions.categories.rigs.inputs import read_footage
    from gisalloc._emissions.categories.rigs.model import covered_years, rig_emissions
    from gisalloc._emissions.growth.inputs import read_growth_factors
    from gisalloc._emissions.growth.user_factors import with_unused_factors

    wanted = shared.years_of(years, "--year")
    source, tables = shared.inputs_of(
        inputs, reading, replacements, output, ledger, beside=[factors, profiles]
    )
    covered = covered_years(int(edition), tables)
    if gaps := {year for year in wanted if wanted[0] < year < wanted[-1]} - set(covered):
        say(f"The {edition} edition has no factors for {year_spans(gaps)}, so they are left out.")
    given = read_growth_factors(factors, state=state) if factors else None
    inventory = rig_emissions(
        read_footage(source, edition=int(edition), state=state, tables=tables),
        set(wanted) - gaps,
        base_year=base_year,
        edition=int(edition),
        scenario=scenario,
        haps=haps,
        growth_factors=given,
        tables=tables,
    )
    inventory = with_unused_factors(inventory, given, base_year)
    divisor = _DAYS if ozone_day and ozone_day_divisor is None else ozone_day_divisor
    result = shared.Result(output, format, profiles, organization, user_id, ledger, state)
    result.write(inventory, tables, ozone_day_divisor=divisor)


@shared.derive.command()
def footage(
    inputs: Annotated[list[Path], files("Permits: a table, or the Railroad Commission's file.")],
    output: shared.Output,
    edition: _Edition = "2011",
    state: shared.State = None,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
) -> None:
    """Clean permits, and add up their footage by county, class and year."""
    from gisalloc.rigs import permit_footage, read_permits

    source, tables = shared.inputs_of(inputs, reading, replacements, output, ledger)
    found = permit_footage(read_permits(source, state=state), edition=int(edition), tables=tables)
    shared.write_records(found, output, ledger, tables)


@shared.derive.command()
def engine_profiles(
    inputs: Annotated[list[Path], files("A survey of rigs, with a row for each engine.")],
    output: shared.Output,
    survey_year: Annotated[int | None, option("The year that ages are counted to.")] = None,
    min_surveys: Annotated[int, typer.Option(min=1, help="Drop rarer types of rig.")] = 1,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
) -> None:
    """Average a survey's engines, weighted by wells, into the table rig_engine_profiles."""
    from gisalloc import rigs

    source, tables = shared.inputs_of(inputs, reading, replacements, output, ledger)
    survey = rigs.read_engine_survey(source)
    found = rigs.engine_profiles(
        survey, survey_year=survey_year, min_surveys=min_surveys, tables=tables
    )
    shared.write_records(found, output, ledger, tables)


@shared.derive.command()
def rig_factors(
    inputs: Annotated[list[Path], files("What one engine of each role emits for 1,000 ft.")],
    output: shared.Output,
    reading: shared.Reading = None,
    replacements: shared.Replacements = None,
    ledger: shared.LedgerFile = None,
) -> None:
    """Compose single engines' rates into a table like rig_factors_2011."""
    from gisalloc.rigs import class_factors, read_engine_rates

    source, tables = shared.inputs_of(inputs, reading, replacements, output, ledger)
    found = class_factors(read_engine_rates(source), tables=tables)
    shared.write_records(found, output, ledger, tables)
