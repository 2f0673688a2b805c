"""Regional tank factors from measurements and estimates at single sites (ERG 2012, 2.3 to 2.6)."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Action, Ledger, Records, RecordsOrFrame, entries
from gisalloc._base.validation import (
    FILE_AND_LINE,
    Schema,
    file_and_line,
    refuse,
    respelled,
    squeezed,
)
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables, parameter
from gisalloc._emissions.categories.tanks.model import AVERAGES, LB_PER_TON
from gisalloc._emissions.terms import checked_records, look_up, or_published

BTEX = {"benzene": "71432", "toluene": "108883", "ethylbenzene": "100414", "xylene": "1330207"}
SITES: Schema = {
    "site_id": "text?",
    "fips": "fips?",
    "region": "name?",
    "method": "text?",
    **dict.fromkeys(("api_gravity_deg", "separator_pressure_psig"), "number?"),
    "separator_pressure_psia": "amount?",
    **{
        f"{n}_bbl_per_{per}": "amount?"
        for n in ("production", "throughput")
        for per in ("year", "day")
    },
    **dict.fromkeys(("voc_tons_per_year", "voc_lb_per_day"), "amount?"),
    **{f"{name}_lb_per_bbl": "amount?" for name in ("voc", *BTEX)},
    **{f"{name}_wt_pct": "percent?" for name in ("voc", *BTEX)},
}

_DAYS = 365
_ATMOSPHERE_PSI = 14.7
_FACTORS = {"voc_lb_per_bbl": "VOC"} | {f"{name}_lb_per_bbl": cas for name, cas in BTEX.items()}
# Throughput and production may be given on different time bases, each rounded.
_SAME_THROUGHPUT = 0.005
# What may follow a method's name, once squeezed: "GOR Method", "HYSYS Version 2006.5".
_METHOD_SUFFIX = r"(method|model|software|program)?((version|v)?\d+)?$"


def site_factors(
    sites: RecordsOrFrame, *, screen: bool = True, tables: Tables | None = None
) -> Records:
    """Return each record's region, method, yearly barrels and uncontrolled pounds a barrel.

    VOC is ``voc_lb_per_bbl``, else ``voc_lb_per_day`` or ``voc_tons_per_year`` over production.
    Each of BTEX is given in lb/bbl, or by its weight in the vent gas beside VOC's (equation 3-1).

    A record with no known method, production or emissions is left out. With ``screen``, so is one
    under 40 degrees API or 5 psig, over 140 lb/bbl, or whose tank's throughput is not its
    production. The ledger says why.

    The equation is::

        VOC (lb/bbl) = lb a year / bbl a year;  BTEX (lb/bbl) = VOC x its weight % / that of VOC

    Parameters
    ----------
    sites
        Rows from ``read_site_tests``.
    screen
        Whether to leave out the records outside the report's limits.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        One row for each record that is kept.

    Source
    ------
    ERG (2012), sections 2.3 and 2.4.1.
    """
    tables = or_published(tables)
    rows, ledger = checked_records(sites, SITES, what="the site tests")
    rows = _in_common_units(rows).assign(
        region=_regions(rows, tables), method=_methods(rows["method"], tables)
    )
    faults = _faults(rows, tables) if screen else _unusable(rows)
    reasons = np.select(list(faults.values()), list(faults), "")
    for reason in faults:
        ledger += _listed(rows[reasons == reason], reason, "left out")
    rows = rows[reasons == ""]
    btex = rows[[f"{name}_lb_per_bbl" for name in BTEX]].sum(axis=1)
    ledger += _listed(rows[btex > rows["voc_lb_per_bbl"]], "BTEX above VOC", "noted")
    columns = ["site_id", "region", "method", "production_bbl_per_year", *_FACTORS, *FILE_AND_LINE]
    return Records(rows[columns].reset_index(drop=True), ledger)


def regional_factors(
    sites: RecordsOrFrame,
    *,
    screen: bool = True,
    other_regions: Iterable[str] = (),
    tables: Tables | None = None,
) -> Records:
    """Return ``lb_per_bbl`` by region, averaging and pollutant, from ``site_factors``' records.

    Each method's records are averaged, then the methods that have data are combined by their
    weights (ERG 2012, equation 2-1). Those of ``other_regions`` that have no data take the plain
    mean of the regions that have.

    The equation is::

        factor (lb/bbl) = sum over methods of (weight x the method's mean) / sum of weights

    Parameters
    ----------
    sites
        Rows from ``read_site_tests``.
    screen
        Whether to leave out the records outside the report's limits.
    other_regions
        Regions that should have a factor even without data.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        Rows like those of the table ``tank_factors``.

    Examples
    --------
    The report's example in section 2.5.2, in brief:

    >>> import pandas as pd
    >>> sites = pd.DataFrame({"production_bbl_per_day": [2, 130], "voc_lb_per_bbl": [40, 4]})
    >>> found = regional_factors(sites.assign(region="Permian", method="testing")).table
    >>> found["lb_per_bbl"].round(2).tolist()
    [22.0, 4.55]
    """
    tables = or_published(tables)
    kept = site_factors(sites, screen=screen, tables=tables)
    if kept.table.empty:
        reasons = kept.ledger.table.query("action == 'left out'")["reason"].unique()
        raise InputError(f"No site test can be used: {first_few(reasons) or 'there are none'}.")
    rows = kept.table.rename(columns=_FACTORS | {"production_bbl_per_year": "bbl"})
    rows = rows.melt(["region", "method", "bbl"], list(_FACTORS.values()), "pollutant", "factor")
    rows = rows.dropna(subset="factor").sort_values(["factor", "bbl"])
    groups = rows.assign(lb=rows["factor"] * rows["bbl"]).groupby(["region", "pollutant", "method"])
    means = groups["lb"].sum() / groups["bbl"].sum(), groups["factor"].mean()
    methods = pd.DataFrame(dict(zip(AVERAGES, means, strict=True)))
    weights = tables["tank_method_weights"].set_index("method")["weight"]
    weight = pd.Series(methods.index.get_level_values("method").map(weights), methods.index)
    key = ["region", "pollutant"]
    combined = methods.mul(weight, axis=0).groupby(key).sum().div(weight.groupby(key).sum(), axis=0)
    combined["basis"] = groups.size().groupby(key).sum().astype("str") + " records"
    table = _with_other_regions(combined.reset_index(), other_regions)
    table = table.melt([*key, "basis"], list(AVERAGES), "averaging", "lb_per_bbl")
    table = table[["region", "averaging", "pollutant", "lb_per_bbl", "basis"]]
    table = table.sort_values(["region", "averaging", "pollutant"], ignore_index=True)
    return Records(
        table.assign(file=first_few(kept.table["file"].unique()), line=pd.NA), kept.ledger
    )


def _with_other_regions(table: pd.DataFrame, regions: Iterable[str]) -> pd.DataFrame:
    names = respelled(
        pd.Series([regions] if isinstance(regions, str) else list(regions), dtype="str"),
        table["region"].unique(),
    )
    means = table.groupby("pollutant", as_index=False)[list(AVERAGES)].mean()
    others = means.merge(names.to_frame("region"), how="cross").assign(basis="mean of the regions")
    return pd.concat([table, others]).drop_duplicates(["region", "pollutant"])


def _in_common_units(rows: pd.DataFrame) -> pd.DataFrame:
    for name in ("production", "throughput"):
        yearly = rows[f"{name}_bbl_per_year"].fillna(rows[f"{name}_bbl_per_day"] * _DAYS)
        rows = rows.assign(**{f"{name}_bbl_per_year": yearly})
    lb = (rows["voc_lb_per_day"] * _DAYS).fillna(rows["voc_tons_per_year"] * LB_PER_TON)
    voc = rows["voc_lb_per_bbl"].fillna(lb / rows["production_bbl_per_year"])
    per_pct = voc / rows["voc_wt_pct"].where(rows["voc_wt_pct"] > 0)
    btex = {
        f"{name}_lb_per_bbl": rows[f"{name}_lb_per_bbl"].fillna(per_pct * rows[f"{name}_wt_pct"])
        for name in BTEX
    }
    gauge = (rows["separator_pressure_psia"] - _ATMOSPHERE_PSI).round(9)
    psig = rows["separator_pressure_psig"].fillna(gauge)
    return rows.assign(voc_lb_per_bbl=voc, separator_pressure_psig=psig, **btex)


def _regions(rows: pd.DataFrame, tables: Tables) -> pd.Series:
    of_county = look_up(rows, tables["tank_counties"], ["fips"])["region"]
    regions = rows["region"].replace("", None).fillna(of_county)
    refuse(rows, regions.isna(), "the site has no region. Give one, or a Texas county.")
    return respelled(regions, tables["tank_factors"]["region"].unique())


def _methods(given: pd.Series, tables: Tables) -> pd.Series:
    """Return each method's name, given that, its label, a part of it or another name; else ""."""
    weights = tables["tank_method_weights"].query("weight > 0")
    parts = weights.assign(name=weights["label"].str.split("[(),]", regex=True)).explode("name")
    others = weights.assign(name=weights["other_names"].str.split(",")).explode("name")
    spellings = [
        others,
        parts,
        *(weights.assign(name=weights[column]) for column in ("label", "method")),
    ]
    known = pd.concat(spellings)
    names = dict(zip(squeezed(known["name"]), known["method"], strict=True)) | {"": ""}
    spelled = squeezed(given)
    bare = spelled.str.replace(_METHOD_SUFFIX, "", regex=True)
    return spelled.map(names).fillna(bare.map(names)).fillna("").astype("str")


def _unusable(rows: pd.DataFrame) -> dict[str, pd.Series]:
    return {
        "site with no accepted method": rows["method"] == "",
        "site with no production": ~(rows["production_bbl_per_year"] > 0),
        "site with no emissions": ~(rows["voc_lb_per_bbl"] > 0),
    }


def _faults(rows: pd.DataFrame, tables: Tables) -> dict[str, pd.Series]:
    gravity, psig, most = (
        parameter(tables, "tank_parameters", name)
        for name in ("min_api_gravity_deg", "min_separator_pressure_psig", "max_voc_lb_per_bbl")
    )
    ratio = rows["throughput_bbl_per_year"] / rows["production_bbl_per_year"]
    return _unusable(rows) | {
        "site whose throughput is not its production": (ratio - 1).abs() > _SAME_THROUGHPUT,
        f"site under {gravity:g} degrees API": rows["api_gravity_deg"] < gravity,
        f"site under {psig:g} psig": rows["separator_pressure_psig"] < psig,
        f"site over {most:g} lb/bbl": rows["voc_lb_per_bbl"].round(9) > most,
    }


def _listed(rows: pd.DataFrame, reason: str, action: Action) -> Ledger:
    where = file_and_line(rows) | {"well_id": rows["site_id"]}
    return entries(reason, action, **where, amount=1, unit="sites")
