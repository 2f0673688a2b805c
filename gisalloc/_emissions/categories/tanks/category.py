"""``[tanks]``: condensate and crude oil tanks, by the factors of Texas."""

from __future__ import annotations

from typing import Literal

import pandas as pd

from gisalloc._emissions.categories.contract import (
    ActivitySection,
    Category,
    Context,
    Emissions,
    Process,
    SccWeights,
)
from gisalloc._emissions.categories.exclusions import excluded_from, still_counted
from gisalloc._emissions.categories.tanks import inputs, model
from gisalloc._emissions.county_activity import county_months
from gisalloc._emissions.inventory import Inventory, with_ledger
from gisalloc._reading.section import Files
from gisalloc._wells.wells import Wells

_SURROGATES = {model.CRUDE_SCC: 7101, model.CONDENSATE_SCC: 7102}


class TanksSection(ActivitySection):
    """``[tanks]``: county barrels; with no path, the wells' own production."""

    averaging: Literal["production-weighted", "arithmetic"] = "production-weighted"
    control: Literal["recommended", "alternate", "none"] = "recommended"
    region: str | None = None
    site_tests: Files = None
    control_survey: Files = None


def compute(tanks: TanksSection, context: Context) -> Emissions:
    """tons = bbl x lb/bbl x (1 - control) / 2000; see ``tank_emissions``."""
    folder, state, tables = context.folder, context.state, context.tables
    wells, producers, excluded = context.wells, None, excluded_from(context.excluded, "tanks")
    if tanks.path is None and wells:
        producers = model.counted_producers(wells, excluded)
        barrels = model.county_barrels(producers, wells.year)
    else:
        barrels = inputs.read_barrels(tanks.source(folder, "tanks"), state=state)
    sites = tanks.site_tests and tanks.site_tests.source(folder, "tanks.site_tests")
    survey = tanks.control_survey and tanks.control_survey.source(folder, "tanks.control_survey")
    own = inputs.own_factors(sites, survey, state, tables)
    options = tanks.model_dump(include={"averaging", "control", "region", "haps"})
    inventory = model.tank_emissions(barrels, context.year, tables=tables, **options | own)
    if not (wells and producers):
        return Emissions(with_ledger(inventory, still_counted(excluded, "tanks")))
    by_scc = producers.table.groupby("scc")
    shares = [_weights(scc, each, inventory) for scc, each in by_scc]
    # EPA's surrogates of oil production give the same cells and months, unless wells are excluded.
    if context.placement != "wells" or not (len(excluded) and shares):
        return Emissions(inventory, shares=shares)
    months = pd.concat(_months(scc, each, wells) for scc, each in by_scc)
    return Emissions(inventory, shares, months.reset_index(drop=True), shares=shares)


def _weights(scc: str, producers: pd.DataFrame, inventory: Inventory) -> SccWeights:
    """Weight each well by its own VOC: its barrels' share of its county's."""
    voc = inventory.table.query("scc == @scc and pollutant == 'VOC'").set_index("fips")["tons"]
    share = producers["oil_bbl"] / producers.groupby("fips")["oil_bbl"].transform("sum")
    tons = (share * producers["fips"].map(voc)).fillna(0).to_numpy(float)
    description = f"VOC of oil and condensate tanks - SCC {scc}"
    return SccWeights(scc, _SURROGATES[scc], description, producers["well"].to_numpy(), tons)


def _months(scc: str, producers: pd.DataFrame, wells: Wells) -> pd.DataFrame:
    barrels = wells.monthly["oil_bbl"][producers["well"].to_numpy()]
    return county_months(producers["fips"], barrels).assign(scc=scc, driver=None)


CATEGORY = Category(
    name="tanks",
    title="the tank model",
    section=TanksSection,
    processes=[
        Process("tanks", "oil and condensate tanks", (model.CRUDE_SCC, model.CONDENSATE_SCC))
    ],
    compute=compute,
    hint="condensate and crude tanks by Texas's factors, from the wells' own production",
    units={"tank_oil_bbl": "bbl of oil", "tank_condensate_bbl": "bbl of condensate"},
)
