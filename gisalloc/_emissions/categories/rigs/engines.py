"""Rig engines: profiles from a survey, and each class's factors from rates for single engines."""

from __future__ import annotations

import math

import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, Records, RecordsOrFrame, entries
from gisalloc._base.validation import (
    FILE_AND_LINE,
    Schema,
    check_numbers,
    conform,
    refuse,
    respelled,
    whole_year,
)
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables, spec
from gisalloc._emissions.categories.rigs.footage import RIG_CLASSES, doubtful_depths
from gisalloc._emissions.terms import checked_records, look_up, or_published, row_entries

ENGINE_SURVEY: Schema = {
    "rig_class": RIG_CLASSES,
    "survey_id": "text",
    "wells_count": "amount",
    "rig_type": "name",
    "engine_role": "name",
    "model_year": "year?",
    "size_hp": "amount?",
    "hours_per_1000ft": "amount?",
    "load_pct": "percent?",
    "well_depth_ft": "amount?",
    "on_time_total_hours": "amount?",
    "on_time_hours_per_day": "amount?",
    "drilling_days": "amount?",
}
ENGINE_RATES: Schema = {
    "rig_class": (*RIG_CLASSES, "all"),
    "rig_type": "name",
    "engine_role": "name",
    "year": "year",
    "pollutant": "pollutant",
    "tons_per_1000ft": "amount?",
    "model_year_tons": "amount?",
    "model_year_population": "amount?",
}
VOC_PER_THC, TOG_PER_THC, PM25_PER_PM10 = 1.053, 1.070, 0.97

_RIG = ["rig_class", "rig_type"]
_ENGINE = [*_RIG, "engine_role"]
_MEANS = ["age_years", "size_hp", "hours_per_1000ft", "load_pct"]


def engine_profiles(
    survey: RecordsOrFrame,
    *,
    survey_year: int | None = None,
    min_surveys: int = 1,
    tables: Tables | None = None,
) -> Records:
    """Return the typical engines of each class and type of rig, from one row for each engine.

    Values are averaged over a role's engines within each survey, then over surveys weighted by
    their wells; blanks are skipped. A type of rig with fewer than ``min_surveys`` is left out.
    Ages need ``survey_year``. The completion engine is the published one.

    The equation is::

        mean = sum over surveys of (wells x value) / sum of wells

    Parameters
    ----------
    survey
        Rows from ``read_engine_survey``.
    survey_year
        The year that ages are counted to.
    min_surveys
        The fewest surveys that a type of rig must have.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        Rows like those of the table ``rig_engine_profiles``.

    Source
    ------
    ERG (2009), section 6.2.1 and Appendix D.
    """
    check_numbers(least=1, min_surveys=min_surveys)
    rows, ledger = checked_records(survey, ENGINE_SURVEY, what="the engine survey")
    published = or_published(tables)["rig_engine_profiles"]
    year = math.nan if survey_year is None else whole_year(survey_year, "survey_year")
    for doubt, found in doubtful_depths(rows["well_depth_ft"]).items():
        ledger += row_entries(rows[found], f"surveyed well {doubt}", "noted")
    rows = _engines(rows, year, published)
    is_rare = rows.groupby(_RIG)["survey_id"].transform("nunique") < min_surveys
    rare, rows = rows[is_rare], rows[~is_rare]
    ledger += row_entries(
        rare, "engine of a rig type with too few surveys", "left out", amount=1, unit="rows"
    )
    roles = rows.groupby([*_ENGINE, "survey_id", "wells_count"])
    surveys = roles[_MEANS].mean().assign(engines=roles.size()).reset_index()
    wells, engines = surveys["wells_count"], [surveys[name] for name in _ENGINE]
    weighted = surveys[[*_MEANS, "engines"]].mul(wells, axis=0).groupby(engines).sum(min_count=1)
    weights = surveys[_MEANS].notna().mul(wells, axis=0).groupby(engines).sum()
    profiles = (weighted[_MEANS] / weights).assign(engines=weighted["engines"]).reset_index()
    rigs = rows.drop_duplicates([*_RIG, "survey_id"]).groupby(_RIG)["wells_count"].sum()
    share = rigs / rigs.groupby("rig_class").transform("sum")
    rigs = rigs.to_frame().assign(well_share=share).reset_index()
    profiles = profiles.merge(rigs, on=_RIG)
    profiles["engine_count"] = profiles["engines"] / profiles["wells_count"]
    completion = published[published["rig_class"] == "all"]
    return Records(pd.concat([profiles[published.columns], completion], ignore_index=True), ledger)


def class_factors(
    rates: RecordsOrFrame, *, profiles: RecordsOrFrame | None = None, tables: Tables | None = None
) -> Records:
    """Return each class's ``tons_per_1000ft``, from what one engine of each role emits.

    A rate is ``tons_per_1000ft``, or NONROAD's ``model_year_tons`` over ``model_year_population``.
    Rates are multiplied by the profile's ``engine_count`` and ``well_share``, and added up; an
    engine of class "all" counts in every class. Where they are not given, VOC and TOG come from
    ``THC`` (exhaust) and ``CRANKCASE``, and PM2.5 from PM10.

    The equation is::

        factor (tons per 1,000 ft) = sum over engines of (rate x engine_count x well_share)
        VOC = 1.053 THC + crankcase;  TOG = 1.070 THC + crankcase;  PM2.5 = 0.97 PM10

    Parameters
    ----------
    rates
        Rows from ``read_engine_rates``.
    profiles
        Rows from ``engine_profiles``; by default the published ones.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        Rows like those of the table ``rig_factors_2011``.

    Source
    ------
    ERG (2011), section 4.2.2.
    """
    rows, ledger = checked_records(rates, ENGINE_RATES, what="the engine rates")
    shape = spec("rig_engine_profiles")
    engines, notes = checked_records(
        or_published(tables)["rig_engine_profiles"] if profiles is None else profiles,
        shape.columns,
        what="the engine profiles",
        key=shape.key,
    )
    if rows.empty:
        raise InputError("The engine rates have no rows.")
    rows = _rates(rows, engines)
    source = first_few(rows["file"].unique())
    classes = sorted(set(rows["rig_class"]) - {"all"})
    needed = pd.concat(
        engines[engines["rig_class"].isin([name, "all"])].assign(of=name)
        for name in classes or [""]
    )
    needed = needed.merge(rows[["year", "pollutant"]].drop_duplicates(), how="cross")
    needed["rate"] = look_up(needed, rows, [*_ENGINE, "year", "pollutant"])["rate"]
    refuse(
        needed.assign(file=source, line=None),
        needed["rate"].isna() | (not classes),
        lambda row: (
            f"lacks {row['pollutant']} in {row['year']} for the engine "
            f"{' '.join(row[_ENGINE]) if classes else 'of any class of rig'}. Add that row."
        ),
    )
    needed["tons"] = needed["rate"] * needed["engine_count"] * needed["well_share"]
    wide = needed.groupby(["of", "year", "pollutant"])["tons"].sum().unstack()
    wide, more = _with_derived(wide.rename_axis(["rig_class", "year"]), source)
    factors = wide.stack().reset_index(name="tons_per_1000ft").assign(file=source, line=pd.NA)
    factors = factors.sort_values(["rig_class", "year", "pollutant"], ignore_index=True)
    return Records(factors, ledger + notes + more)


def _in_spelling_of(rows: pd.DataFrame, engines: pd.DataFrame) -> pd.DataFrame:
    names = ("rig_type", "engine_role")
    return rows.assign(**{n: respelled(rows[n].str.lower(), engines[n].unique()) for n in names})


def _engines(rows: pd.DataFrame, survey_year: float, published: pd.DataFrame) -> pd.DataFrame:
    """Check the survey, and add each engine's age and hours."""
    rows = _in_spelling_of(rows, published)
    wells = rows.groupby([*_RIG, "survey_id"])["wells_count"].transform("first")
    refuse(rows, rows["wells_count"] == 0, "a survey needs some wells.", column="wells_count")
    refuse(rows, rows["wells_count"] != wells, "differs within one survey.", column="wells_count")
    refuse(rows, rows["model_year"] > survey_year + 1, "is after the survey.", column="model_year")
    refuse(rows, rows["well_depth_ft"] == 0, "the depth is zero.", column="well_depth_ft")
    hours = rows["on_time_total_hours"].fillna(
        rows["on_time_hours_per_day"] * rows["drilling_days"]
    )
    return rows.assign(
        age_years=(survey_year - rows["model_year"]).clip(lower=0),
        hours_per_1000ft=rows["hours_per_1000ft"].fillna(hours / (rows["well_depth_ft"] / 1000)),
    )


def _rates(rows: pd.DataFrame, engines: pd.DataFrame) -> pd.DataFrame:
    key = [*_ENGINE, "year", "pollutant"]
    rows = conform(_in_spelling_of(rows, engines), ENGINE_RATES, what="the engine rates", key=key)
    population = rows["model_year_population"]
    rate = rows["tons_per_1000ft"].fillna(
        rows["model_year_tons"] / population.where(population > 0)
    )
    refuse(rows, rate.isna(), "give tons_per_1000ft, or model_year_tons and a population above 0.")
    refuse(
        rows,
        look_up(rows, engines, _ENGINE)["engine_count"].isna(),
        lambda row: f"the engine profiles have no {' '.join(row[_ENGINE])}.",
    )
    return rows[[*key, *FILE_AND_LINE]].assign(rate=rate)


def _with_derived(wide: pd.DataFrame, source: str) -> tuple[pd.DataFrame, Ledger]:
    derived, ledger = {}, Ledger()
    if "THC" in wide:
        if "CRANKCASE" not in wide:
            ledger = entries(
                "no crankcase emissions", "noted", file=source, detail="VOC is exhaust"
            )
        crankcase = wide.get("CRANKCASE", 0.0)
        derived["VOC"] = VOC_PER_THC * wide["THC"] + crankcase
        derived["TOG"] = TOG_PER_THC * wide["THC"] + crankcase
    elif "CRANKCASE" in wide:
        raise InputError("has CRANKCASE but no THC to add it to.", file=source)
    if "PM10-PRI" in wide:
        derived["PM25-PRI"] = PM25_PER_PM10 * wide["PM10-PRI"]
    wide = wide.assign(**{name: tons for name, tons in derived.items() if name not in wide})
    return wide.drop(columns=["THC", "CRANKCASE"], errors="ignore"), ledger
