"""The tank model's inputs: county barrels, site tests, control surveys and gas analyses."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Records, entries
from gisalloc._base.validation import file_and_line
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables
from gisalloc._emissions.categories.tanks.controls import SURVEY, survey_controls
from gisalloc._emissions.categories.tanks.sites import SITES, regional_factors
from gisalloc._emissions.county_tables import (
    names_a_county,
    other_titles,
    read_activity,
    read_rows,
    with_counties,
)
from gisalloc._emissions.gas_components import component_columns
from gisalloc._emissions.terms import or_published
from gisalloc._reading.county_names import COUNTY_COLUMNS
from gisalloc._reading.parameter_tables import columns_of
from gisalloc._reading.source import Input
from gisalloc._reading.tables.table import Column, read_header
from gisalloc._wells.columns.titles import PRODUCTION_COLUMNS

LIQUIDS = tuple(c for c in PRODUCTION_COLUMNS if c.name in ("oil_bbl", "condensate_bbl"))

_SITE_TITLES = {
    "site_id": ("site", "site name", "id"),
    "api_gravity_deg": ("api gravity", "gravity"),
    "separator_pressure_psig": ("pressure psig", "separator psig"),
    "separator_pressure_psia": ("pressure psia", "separator psia"),
    "production_bbl_per_year": ("bbl per year", "production bbl yr"),
    "production_bbl_per_day": ("bbl per day", "production bbl day"),
    "voc_tons_per_year": ("voc tpy",),
    "voc_lb_per_day": ("voc lb day",),
    "voc_lb_per_bbl": ("voc lb bbl",),
}
_SURVEY_TITLES = {
    "area": ("control_area", "region"),
    "controlled_bbl": ("surveyed_controlled_bbl",),
    "efficiency_pct": ("control_efficiency_pct",),
}


def read_barrels(source: Input, *, state: str | None = None) -> Records:
    """Read ``condensate_bbl`` and ``oil_bbl`` by ``fips`` or ``county``, and by period if any.

    Parameters
    ----------
    source
        A file, several, or a frame.
    state
        The state of counties that are given by name or by three digits.

    Returns
    -------
    Records
        The rows that ``tank_emissions`` takes.
    """
    barrels = read_activity(source, LIQUIDS, "county barrels", state)
    absent = [column.name for column in LIQUIDS if column.name not in barrels.table]
    file = barrels.table["file"].iloc[0]
    if len(absent) == len(LIQUIDS):
        raise InputError(
            "has no condensate_bbl and no oil_bbl column. Condensate is the liquid from gas wells "
            f"and oil that from oil wells; their factors differ. Its columns: "
            f"{first_few(read_header(source), 30)}.",
            file=file,
        )
    detail = [f"there is no {name} column, so those tanks are not counted" for name in absent]
    notes = entries("one kind of tank only", "noted", file=file, detail=detail)
    return Records(barrels.table, barrels.ledger + notes)


def read_site_tests(source: Input, *, state: str | None = None) -> Records:
    """Read measurements and estimates of tanks' emissions, with one row for each.

    Parameters
    ----------
    source
        A file, several, or a frame.
    state
        The state of counties that are given by name or by three digits.

    Returns
    -------
    Records
        The rows that ``site_factors`` takes.
    """
    schema = {name: kind for name, kind in SITES.items() if name != "fips"} | {"method": "text"}
    table = read_rows(source, (*columns_of(schema, _SITE_TITLES), *COUNTY_COLUMNS), "site tests")
    unclear = [title for title in other_titles(source, table) if "pressure" in title.lower()]
    if not {"separator_pressure_psig", "separator_pressure_psia"} & set(table.frame):
        detail = [
            f'"{title}" does not say psig or psia, so nothing is screened by it'
            for title in unclear
        ]
        notes = entries("column not read", "noted", file=table.frame["file"].iloc[0], detail=detail)
        table = replace(table, ledger=table.ledger + notes)
    return with_counties(table, state, only=names_a_county(table.frame))


def read_control_survey(source: Input, *, state: str | None = None) -> Records:
    """Read a survey of controls, with a row for each county, control area or region.

    Parameters
    ----------
    source
        A file, several, or a frame.
    state
        The state of counties that are given by name or by three digits.

    Returns
    -------
    Records
        The rows that ``survey_controls`` takes.
    """
    columns = columns_of({**SURVEY, "area": "text?"}, _SURVEY_TITLES)
    table = read_rows(source, (*columns, *COUNTY_COLUMNS), "control survey")
    survey = with_counties(table, state, only=names_a_county(table.frame))
    rows = survey.table
    area = rows["fips"].where(rows["fips"] != "", rows.get("area", ""))
    return Records(rows.assign(area=area).drop(columns="fips"), survey.ledger)


def own_factors(
    site_tests: Input | None, survey: Input | None, state: str | None, tables: Tables
) -> dict[str, Any]:
    """Return the ``factors`` and ``controls`` of ``tank_emissions`` that the user's files give."""
    own = {}
    if site_tests is not None:
        own["factors"] = regional_factors(read_site_tests(site_tests, state=state), tables=tables)
    if survey is not None:
        own["controls"] = survey_controls(read_control_survey(survey, state=state), tables=tables)
    return own


def read_gas_analyses(
    source: Input, *, state: str | None = None, tables: Tables | None = None
) -> Records:
    """Read analyses of gas in volume percent, each with a county and a ``stream`` (wet or dry).

    An analysis is one row with a column for each component, or several rows that have
    ``analysis_id``, ``component`` and ``volume_pct``.

    Parameters
    ----------
    source
        A file, several, or a frame.
    state
        The state of counties that are given by name or by three digits.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        One row for each analysis and component.
    """
    components = list(or_published(tables)["gas_components"]["component"])
    columns = (
        Column("analysis_id", synonyms=("sample id", "sample", "id")),
        *COUNTY_COLUMNS,
        Column("stream", required=True),
        Column("component"),
        Column("volume_pct", "number", ("vol pct", "mol pct", "mole pct"), unit="mol"),
        *component_columns(components),
    )
    table = read_rows(source, columns, "gas analyses")
    analyses = with_counties(table, state)
    rows = analyses.table
    if "component" in rows:
        return analyses
    present = [name for name in components if name in rows]
    if not present:
        problem = f"has no component column, and none of {first_few(components, 30)}."
        raise InputError(problem, file=rows["file"].iloc[0])
    unread = other_titles(source, table)
    notes = entries("column not read", "noted", file=rows["file"].iloc[0], detail=unread)
    rows = rows.assign(analysis_id=rows["file"] + ":" + rows["line"].astype("str"))
    rows = rows.melt(
        ["analysis_id", "fips", "stream", "file", "line"], present, "component", "volume_pct"
    )
    blank = rows[rows["volume_pct"].isna()]
    detail = "no " + blank["component"] + ", counted as zero"
    notes += entries("missing amount", "noted", **file_and_line(blank), detail=detail)
    return Records(rows.fillna({"volume_pct": 0.0}), analyses.ledger + notes)
