"""Emissions of drilling rig engines: footage times factors (ERG 2009 and 2011)."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, RecordsOrFrame, entries
from gisalloc._base.validation import Schema, one_of, refuse, whole_year, whole_years
from gisalloc._base.wording import first_few, year_spans
from gisalloc._data.catalog import Tables, label, parameter, spec
from gisalloc._data.gazetteer import TEXAS
from gisalloc._emissions.categories.rigs.footage import EDITIONS, RIG_CLASSES
from gisalloc._emissions.categories.rigs.growth import RIG_SCC, footage_growth
from gisalloc._emissions.county_activity import PERIOD, check_activity, county_totals
from gisalloc._emissions.growth.forecast import Forecast
from gisalloc._emissions.inventory import Inventory
from gisalloc._emissions.terms import (
    checked_records,
    county_note,
    inventory_from_terms,
    or_published,
    row_entries,
)

SCENARIOS = ("controlled", "uncontrolled")
FOOTAGE: Schema = {"fips": "fips", "rig_class": RIG_CLASSES, "depth_1000ft": "amount?", **PERIOD}
# Assumed: 5,000 wells of 10,000 ft in one county and year.
_DOUBTFUL_1000FT = 50_000


def rig_emissions(
    footage: RecordsOrFrame,
    years: int | Iterable[int],
    *,
    base_year: int | None = None,
    edition: int = 2011,
    scenario: str = "controlled",
    haps: bool = True,
    factors: RecordsOrFrame | None = None,
    growth_factors: RecordsOrFrame | None = None,
    forecast: Forecast | None = None,
    tables: Tables | None = None,
) -> Inventory:
    """Return the emissions of rigs that drill ``footage`` (fips, rig_class, depth_1000ft, year).

    Each year takes its own footage or, given ``base_year``, that year's footage grown by
    ``growth_factors``, else the ``forecast``, else the edition's tables. The engine factors are
    each year's own, from the edition or from ``factors`` (see ``class_factors``). The uncontrolled
    scenario has those of 1990 and no Texas Low Emission Diesel.

    The equation is::

        tons = depth (1,000 ft) x factor (tons per 1,000 ft) x control x growth

    control is 1 - 0.062 for NOX in the counties with low emission diesel, and otherwise 1.

    Parameters
    ----------
    footage
        Thousands of feet drilled.
    years
        The year or years wanted.
    base_year
        The year whose footage is grown to each of ``years``.
    edition
        2009 or 2011: the report whose rules and factors apply.
    scenario
        ``controlled`` or ``uncontrolled``.
    haps
        Whether to add hazardous air pollutants.
    factors
        Tons per 1,000 ft, in place of the edition's.
    growth_factors
        The user's own, from ``growth.read_growth_factors``.
    forecast
        From ``growth.read_forecast``; footage follows its spuds.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Inventory
        Short tons under SCC 2310000220, with their trace.

    Source
    ------
    ERG (2009), section 6.3; ERG (2011), sections 4.3 and 4.4.1.

    Examples
    --------
    For Anderson County:

    >>> import pandas as pd
    >>> footage = pd.DataFrame([dict(fips="48001", rig_class="vertical_gt_7000", depth_1000ft=85)])
    >>> tons = rig_emissions(footage, 2008).table.set_index("pollutant")["tons"]
    >>> tons[["CO", "NOX"]].round(1).tolist()
    [12.7, 33.1]
    """
    tables, years = or_published(tables), whole_years(years)
    one_of(edition, EDITIONS, "edition")
    if one_of(scenario, SCENARIOS, "scenario") == "uncontrolled" and edition == 2009:
        raise InputError("Only the 2011 edition has an uncontrolled scenario.")
    if (growth_factors is not None or forecast is not None) and base_year is None:
        raise InputError("Growth factors need a base year to grow from.")
    rates, ledger = _rates(years, edition, scenario, factors, tables)
    if haps:
        rates, notes = _with_haps(rates, tables)
        ledger += notes
    rows, notes = _footage(
        footage, years if base_year is None else [whole_year(base_year, "base_year")], tables
    )
    rows, ledger = rows.assign(scc=RIG_SCC), notes + ledger
    if base_year is not None:
        rows = rows.drop(columns="year").merge(pd.DataFrame({"year": years}), how="cross")
        growth, notes = footage_growth(
            rows,
            base_year=base_year,
            edition=edition,
            given=growth_factors,
            forecast=forecast,
            tables=tables,
        )
        rows, ledger = rows.join(growth), ledger + notes
    terms = _with_rates(rows, rates[rates["pollutant"] != "TOG"]).assign(
        source="rigs", activity_unit="1000 ft"
    )
    if scenario == "controlled":
        terms = _with_txled(terms, tables)
    names = {"rig_class": "part", "depth_1000ft": "activity", "file": "activity_from"}
    return inventory_from_terms(terms.rename(columns=names), ledger)


def covered_years(edition: int, tables: Tables) -> list[int]:
    """Return the years for which an edition has engine factors."""
    return sorted(set(tables[f"rig_factors_{one_of(edition, EDITIONS, 'edition')}"]["year"]))


def controlled_rates(
    counties: Iterable[str], years: list[int], edition: int, tables: Tables
) -> pd.DataFrame:
    """Return the ``rate`` in tons per 1,000 ft, by ``fips``, ``rig_class``, pollutant and year."""
    rates, _ = _with_haps(_rates(years, edition, "controlled", None, tables)[0], tables)
    rates = _with_txled(rates.merge(pd.DataFrame({"fips": counties}), how="cross"), tables)
    return rates.assign(rate=rates["factor"] * rates["control"])


def _footage(
    footage: RecordsOrFrame, years: list[int], tables: Tables
) -> tuple[pd.DataFrame, Ledger]:
    rows, ledger = checked_records(footage, FOOTAGE, what="the footage")
    check_activity(rows, ["depth_1000ft"], tables, "rig_counties")
    rows, notes = county_totals(
        rows, years, by=["fips", "rig_class"], units={"depth_1000ft": "depth_1000ft"}
    )
    outside = rows["fips"][~rows["fips"].str.startswith(TEXAS)]
    notes += county_note("Texas rig factors used outside Texas", outside)
    doubtful = rows[rows["depth_1000ft"] > _DOUBTFUL_1000FT]
    notes += row_entries(
        doubtful,
        f"county footage above {_DOUBTFUL_1000FT // 1000} million ft",
        "noted",
        amount=doubtful["depth_1000ft"],
        unit="depth_1000ft",
        detail="counted as given; depth_1000ft is in thousands of feet",
    )
    rows = rows[rows["depth_1000ft"] > 0]
    if rows.empty:
        notes += entries("no rig emissions", "noted", detail=f"no footage in {year_spans(years)}")
    return rows, ledger + notes


def _rates(
    years: list[int], edition: int, scenario: str, factors: RecordsOrFrame | None, tables: Tables
) -> tuple[pd.DataFrame, Ledger]:
    """Return ``factor`` and ``factor_from`` by class, year and pollutant."""
    name = f"rig_factors_{edition}"
    if factors is None:
        table, origin, ledger = tables[name], label(tables, name), Ledger()
    else:
        table, ledger = checked_records(
            factors, spec(name).columns, what="rig factors", key=spec(name).key
        )
        origin = first_few(table["file"].unique())
    used = pd.DataFrame({"year": years, "factor_year": years})
    if scenario == "uncontrolled":
        used["factor_year"] = int(parameter(tables, "rig_parameters", "uncontrolled_year"))
    if absent := {*years, *used["factor_year"]} - set(table["year"]):
        raise InputError(
            f"There are no rig engine factors for {year_spans(absent)}: {origin} covers "
            f"{year_spans(table['year'])}."
        )
    rates = used.merge(table.rename(columns={"year": "factor_year"}), on="factor_year")
    rates = rates.assign(
        factor=rates["tons_per_1000ft"],
        factor_from=origin + ": " + rates["factor_year"].astype("str"),
    )
    return rates[["rig_class", "year", "pollutant", "factor", "factor_from"]], ledger


def _with_haps(rates: pd.DataFrame, tables: Tables) -> tuple[pd.DataFrame, Ledger]:
    fractions = tables["rig_hap_fractions"]
    fractions = fractions[~fractions["pollutant"].isin(rates["pollutant"].unique())]
    haps = rates.rename(columns={"pollutant": "fraction_of"}).merge(fractions, on="fraction_of")
    share = haps["weight_fraction"].map("{:g}".format).astype("str") + " of " + haps["fraction_of"]
    haps["factor"] *= haps["weight_fraction"]
    haps["factor_from"] += f"; {label(tables, 'rig_hap_fractions')}: " + share
    lacking = sorted(set(fractions["fraction_of"]) - set(rates["pollutant"]))
    detail = [f"the rig factors have no {name} to take them from" for name in lacking]
    ledger = entries("HAPs not computed", "noted", detail=detail)
    return pd.concat([rates, haps[rates.columns]], ignore_index=True), ledger


def _with_rates(rows: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    terms = rows.merge(rates[["pollutant"]].drop_duplicates(), how="cross")
    terms = terms.merge(rates, how="left", on=["rig_class", "year", "pollutant"])
    refuse(
        terms,
        terms["factor"].isna(),
        lambda row: (
            f"the rig factors lack {row['pollutant']} for {row['rig_class']} in "
            f"{row['year']}. Add that row to them."
        ),
    )
    return terms


def _with_txled(terms: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    cut_pct = parameter(tables, "rig_parameters", "txled_nox_cut_pct")
    applies = (
        (terms["pollutant"] == "NOX")
        & (terms["year"] >= parameter(tables, "rig_parameters", "txled_first_year"))
        & terms["fips"].isin(tables["rig_txled_counties"]["fips"])
    )
    origin = f"{label(tables, 'rig_txled_counties')}: low emission diesel cuts {cut_pct:g}%"
    return terms.assign(
        control=np.where(applies, 1 - cut_pct / 100, 1.0),
        control_from=applies.map({True: origin, False: ""}).astype("str"),
    )
