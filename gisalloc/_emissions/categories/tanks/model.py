"""Emissions of condensate and crude oil tanks: barrels times regional factors (ERG 2012)."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, Records, RecordsOrFrame, entries
from gisalloc._base.validation import FILE_AND_LINE, Schema, one_of, refuse, respelled, whole_years
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables, label, parameter, spec
from gisalloc._emissions.categories.exclusions import EXCLUDED
from gisalloc._emissions.categories.tanks.controls import county_controls
from gisalloc._emissions.county_activity import (
    PERIOD,
    check_activity,
    county_totals,
    placed_and_rejected,
    well_entries,
    wells_in_counties,
)
from gisalloc._emissions.inventory import Inventory
from gisalloc._emissions.terms import (
    checked_records,
    county_note,
    inventory_from_terms,
    look_up,
    or_published,
)
from gisalloc._wells.wells import Wells

CONDENSATE_SCC, CRUDE_SCC = "2310021010", "2310011020"
AVERAGES = ("production-weighted", "arithmetic")
BARRELS: Schema = {"fips": "fips", "condensate_bbl": "amount?", "oil_bbl": "amount?", **PERIOD}
LB_PER_TON = 2000

_UNITS = {"condensate_bbl": "tank_condensate_bbl", "oil_bbl": "tank_oil_bbl"}
_SCC_OF_WELL_TYPE = {"oil": CRUDE_SCC, "gas": CONDENSATE_SCC, "cbm": CONDENSATE_SCC}


def tank_emissions(
    barrels: RecordsOrFrame,
    years: int | Iterable[int],
    *,
    averaging: str = "production-weighted",
    control: str = "recommended",
    region: str | None = None,
    haps: bool = True,
    factors: RecordsOrFrame | None = None,
    controls: RecordsOrFrame | None = None,
    tables: Tables | None = None,
) -> Inventory:
    """Return the emissions of tanks that hold ``barrels`` (fips, condensate_bbl, oil_bbl, year).

    Condensate gives VOC and, as part of it, BTEX. Crude oil gives uncontrolled VOC alone.
    ``region`` names the factors of counties outside Texas. Rows of ``factors`` (see
    ``regional_factors``) and ``controls`` (see ``survey_controls``) win over the published ones.

    The equation is::

        tons = bbl x factor (lb/bbl) x (1 - control) / 2000

    Parameters
    ----------
    barrels
        Barrels by county, from ``read_barrels`` or ``well_barrels``.
    years
        The year or years wanted.
    averaging
        ``production-weighted`` or ``arithmetic``: which mean of the sites to use.
    control
        ``recommended``, ``alternate`` or ``none``.
    region
        The region of Texas whose factors apply outside it.
    haps
        Whether to add hazardous air pollutants.
    factors
        The user's lb/bbl by region.
    controls
        The user's percent removed, by area.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Inventory
        Short tons under SCCs 2310021010 and 2310011020, with their trace.

    Source
    ------
    ERG (2012), sections 2.1, 2.8 and 3.

    Examples
    --------
    For Brazoria County:

    >>> import pandas as pd
    >>> barrels = pd.DataFrame([dict(fips="48039", condensate_bbl=100_000)])
    >>> tank_emissions(barrels, 2011, haps=False).table["tons"].round(2).tolist()
    [440.55]
    """
    tables = or_published(tables)
    own, rate_notes = _own_factors(factors, tables)
    rates = _rates(one_of(averaging, AVERAGES, "averaging"), own, tables)
    rows, ledger = checked_records(barrels, BARRELS, what="the barrels")
    check_activity(rows, list(_UNITS), tables, "tank_counties")
    rows, notes = county_totals(rows, whole_years(years), by=["fips"], units=_UNITS)
    rows, region_notes = _with_regions(rows, region, rates, tables)
    wet = rows[rows["condensate_bbl"] > 0]
    rate_notes += _unused_factors(own, wet, region, tables)
    left, control_notes = county_controls(wet, control, controls, tables)
    condensate, hap_notes = _condensate(wet.join(left), rates, haps)
    terms = pd.concat([condensate, _crude(rows[rows["oil_bbl"] > 0], tables)])
    terms = terms.rename(columns={"file": "activity_from"})
    ledger += notes + rate_notes + region_notes + control_notes + hap_notes
    if terms.empty:
        ledger += entries("no tank emissions", "noted", detail="no county has any barrels")
    return inventory_from_terms(terms.assign(source="tanks", activity_unit="bbl"), ledger)


def _own_factors(
    factors: RecordsOrFrame | None, tables: Tables
) -> tuple[pd.DataFrame | None, Ledger]:
    if factors is None:
        return None, Ledger()
    shape = spec("tank_factors")
    own, ledger = checked_records(factors, shape.columns, what="tank factors", key=shape.key)
    published = tables["tank_factors"]["region"].unique()
    return own.assign(region=respelled(own["region"], published)), ledger


def _unused_factors(
    own: pd.DataFrame | None, wet: pd.DataFrame, named: str | None, tables: Tables
) -> Ledger:
    """List the user's regions with no condensate, and refuse one that no county can be in."""
    if own is None:
        return Ledger()
    idle = own[~own["region"].isin(wet["region"])].drop_duplicates("region")
    known = sorted(set(tables["tank_counties"]["region"]))
    refuse(
        idle,
        ~respelled(idle["region"], known).isin(known) & (named is None),
        lambda row: (
            f'no county is in the region "{row["region"]}", so its factors would not be used. '
            f"Write one of {first_few(known, 12)}; or, outside Texas, set region to it."
        ),
    )
    reason = "tank factors for a region with no condensate"
    return entries(reason, "noted", file=idle["file"], detail=idle["region"])


def _rates(averaging: str, own: pd.DataFrame | None, tables: Tables) -> pd.DataFrame:
    """Return ``factor`` and ``factor_from`` by region and pollutant."""
    rates = tables["tank_factors"].assign(file=label(tables, "tank_factors"))
    if own is not None:
        key = spec("tank_factors").key
        rates = pd.concat([rates, own], ignore_index=True).drop_duplicates(key, keep="last")
    rates = rates[rates["averaging"] == averaging]
    origin = [
        f"{row.file}: {row.region}, {averaging}, {row.lb_per_bbl:.6g} lb/bbl"
        for row in rates.itertuples()
    ]
    rates = rates.assign(factor=rates["lb_per_bbl"] / LB_PER_TON, factor_from=origin)
    return rates[["region", "pollutant", "factor", "factor_from"]]


def _with_regions(
    rows: pd.DataFrame, region: str | None, rates: pd.DataFrame, tables: Tables
) -> tuple[pd.DataFrame, Ledger]:
    regions = list(rates["region"].unique())
    listed = look_up(rows, tables["tank_counties"], ["fips"])
    is_outside = listed["region"].isna()
    ledger = Ledger()
    if region is None:
        refuse(
            rows,
            is_outside,
            lambda row: (
                f"county {row['fips']} is outside Texas, and tank factors are regional. "
                f"Set region to one of {first_few(regions, 12)}, or give your own site tests."
            ),
        )
    else:
        region = one_of(respelled(pd.Series([region]), regions).iloc[0], regions, "region")
        outside, inside = rows["fips"][is_outside], rows["fips"][~is_outside]
        ledger += county_note(f"tank factors of {region} used outside Texas", outside)
        ledger += county_note("county keeps its own tank region", inside)
    return rows.assign(
        region=respelled(listed["region"].mask(is_outside, region), regions),
        control_area=listed["control_area"].fillna(""),
        is_outside=is_outside,
    ), ledger


def _condensate(rows: pd.DataFrame, rates: pd.DataFrame, haps: bool) -> tuple[pd.DataFrame, Ledger]:
    is_voc = rates["pollutant"] == "VOC"
    refuse(
        rows,
        ~rows["region"].isin(rates["region"][is_voc]),
        lambda row: f"county {row['fips']}'s region, {row['region']}, has no VOC factor.",
    )
    without = sorted(set(rows["region"]) - set(rates["region"][~is_voc])) if haps else []
    ledger = entries(
        "HAPs not computed", "noted", detail=[f"{r} has no BTEX factor" for r in without]
    )
    terms = rows.merge(rates if haps else rates[is_voc], on="region")
    return terms.assign(
        scc=CONDENSATE_SCC, part="condensate", activity=terms["condensate_bbl"]
    ), ledger


def _crude(rows: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    lb_per_bbl = parameter(tables, "tank_parameters", "crude_voc_lb_per_bbl")
    return rows[["fips", "year", *FILE_AND_LINE]].assign(
        scc=CRUDE_SCC,
        pollutant="VOC",
        part="oil",
        activity=rows["oil_bbl"],
        factor=lb_per_bbl / LB_PER_TON,
        factor_from=f"{label(tables, 'tank_parameters')}: crude oil, {lb_per_bbl:g} lb/bbl",
        control=1.0,
        control_from="",
    )


def well_barrels(wells: Wells) -> Records:
    """Return county ``oil_bbl`` from oil wells, and ``condensate_bbl`` from gas and CBM wells.

    That is the Railroad Commission's use of the words, whatever the liquid's gravity.

    Parameters
    ----------
    wells
        From ``read_wells``.

    Returns
    -------
    Records
        Barrels by ``fips`` and ``year``.
    """
    return county_barrels(counted_producers(wells, excluded=[]), wells.year)


def counted_producers(wells: Wells, excluded: Collection[int]) -> Records:
    """Return the wells whose liquid has a factor, each with its ``scc`` and position, ``well``."""
    frames = placed_and_rejected(wells)
    if not wells.has_production:
        raise InputError(
            "The tank model needs barrels. Add [production], or give [tanks] a path to a table "
            "of county barrels."
        )
    columns = ["well_id", "fips", "well_type", "oil_bbl"]
    producers = [
        frame.loc[frame["oil_bbl"] > 0, columns].reset_index(names="well") for frame in frames
    ]
    rows, ledger = wells_in_counties(producers, "oil_bbl", "tank_oil_bbl")
    rows["scc"] = rows["well_type"].map(_SCC_OF_WELL_TYPE)
    is_other = rows["scc"].isna()
    is_excluded = rows["well"].isin(excluded) & ~is_other
    reason = "no tank factor for the well's type"
    ledger += well_entries(rows[is_other], reason, "left out", "oil_bbl", "tank_oil_bbl")
    ledger += well_entries(
        rows[is_excluded], EXCLUDED, "left out", "oil_bbl", "tank_oil_bbl", "tanks"
    )
    return Records(rows[~is_other & ~is_excluded], ledger)


def county_barrels(producers: Records, year: int) -> Records:
    """Add up the liquid of ``counted_producers`` by county."""
    rows = producers.table
    sums = {
        name: rows[rows["scc"] == scc].groupby("fips")["oil_bbl"].sum()
        for name, scc in (("oil_bbl", CRUDE_SCC), ("condensate_bbl", CONDENSATE_SCC))
    }
    barrels = pd.DataFrame(sums).fillna(0.0).rename_axis("fips").reset_index()
    return Records(
        barrels.assign(year=year, file="the wells' production", line=pd.NA), producers.ledger
    )
