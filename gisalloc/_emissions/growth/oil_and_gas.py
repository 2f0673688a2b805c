"""Growth of onshore oil and gas SCCs, along published or fitted curves (ERG 2016, Appendix A)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.validation import one_of, respelled
from gisalloc._base.wording import first_few, year_spans
from gisalloc._data.catalog import Tables, label
from gisalloc._data.gazetteer import TEXAS
from gisalloc._emissions.growth.forecast import listed_oil_share, weighted_equally
from gisalloc._emissions.growth.history import (
    DOUBTFUL,
    OTHER_COUNTIES,
    HistoryFit,
    areas_of,
    curve_of,
)
from gisalloc._emissions.growth.hubbert import production_factors, years_followed
from gisalloc._emissions.growth.user_factors import FACTOR
from gisalloc._emissions.terms import look_up

REPORT_BASE_YEAR = 2014
GENERIC = "oil_and_gas_weighted"

_CURVE = ["region", "product", "measure", "year"]
_EQUAL_WEIGHTS = "oil and gas weighted equally, for want of well counts"
_AGE = (
    "they were fitted to production up to 2014, and later production has left them behind. "
    "A history of your own can take their place"
)


def regions_of(fips: pd.Series, named: str | None, tables: Tables) -> pd.Series:
    """Return each county's growth region: its own, else outside Texas the one named, else ""."""
    regions = list(tables["growth_curves"]["region"].unique())
    own = respelled(areas_of(fips, "play", tables), regions)
    if named is None:
        return own
    named = one_of(respelled(pd.Series([named]), regions)[0], regions, "region")
    return own.mask((own == "") & ~fips.str.startswith(TEXAS), named)


def published_factors(
    wanted: pd.DataFrame, base_year: int, tables: Tables
) -> tuple[pd.DataFrame, Ledger]:
    """Return the factor for each ``fips``, ``region``, ``series`` and ``year``."""
    curves = tables["growth_curves"].assign(doubt="")
    source = label(tables, "growth_curves")
    found = _along(wanted, curves, base_year, tables).assign(source=source)
    if found["growth_factor"].isna().any():
        row = wanted[found["growth_factor"].isna()].iloc[0]
        covered = year_spans(curves["year"][curves["region"] == row["region"]])
        raise InputError(
            f"There is no growth factor from {base_year} to {row['year']} for {row['series']} in "
            f"{row['region']}: {source} covers {covered}, and the base year's value must be above "
            "zero. Give your own factors or production history."
        )
    if base_year != REPORT_BASE_YEAR:
        found["rule"] += f"; rebased to {base_year}"
    is_used = len(found) > 0 and "growth_curves" not in tables.replacements
    ledger = entries("growth curves of 2016 used", "noted", detail=[_AGE] * is_used)
    return found[FACTOR], ledger + _unweighted(wanted, found)


def history_factors(
    wanted: pd.DataFrame, fit: HistoryFit, base_year: int, tables: Tables
) -> tuple[pd.DataFrame, Ledger]:
    """Return the factors that the fitted curves give; other rows are left out."""
    curves, ledger = fitted_curves(fit, base_year, tables)
    rows = wanted.assign(region=areas_of(wanted["fips"], fit.by, tables))
    found = _along(rows, curves, base_year, tables).dropna(subset="growth_factor")
    if not fit.allow_unidentified and (doubts := sorted(set(found["doubt"]) - {""})):
        raise InputError(
            f"the peak is not identified, so the history does not fix a forecast for "
            f"{first_few(doubts, 3)}. Give the remaining resource, or set allow_unidentified.",
            file=fit.source,
        )
    beyond = rows.drop(found.index)
    ledger += entries(
        "no fitted curve",
        "noted",
        detail=[
            f"{series} in counties {first_few(fips.unique())}"
            for series, fips in beyond.groupby("series")["fips"]
        ],
    )
    return found.assign(source=fit.source)[FACTOR], ledger + _unweighted(rows, found)


def _along(
    rows: pd.DataFrame, curves: pd.DataFrame, base_year: int, tables: Tables
) -> pd.DataFrame:
    """Follow each row's series, blending oil and gas for the generic SCCs. Rebase last."""
    is_generic = rows["series"] == GENERIC
    series = rows["series"].mask(is_generic, "oil_production")
    main = rows.assign(
        product=series.str.replace("_.*", "", regex=True),
        measure=series.str.replace("^[^_]*_", "", regex=True),
    )
    oil_share = listed_oil_share(rows, tables)
    weight = oil_share.fillna(0.5).where(is_generic, 1.0)

    def blend(year: pd.Series | int) -> tuple[pd.Series, pd.DataFrame, pd.DataFrame]:
        one = look_up(main.assign(year=year), curves, _CURVE)
        gas = look_up(main.assign(year=year, product="gas"), curves, _CURVE)
        value = (weight * one["growth_factor"]).where(weight > 0, 0.0)
        return value + ((1 - weight) * gas["growth_factor"]).where(weight < 1, 0.0), one, gas

    (then, one, gas), (base, _, _) = blend(rows["year"]), blend(base_year)
    one, gas = (part[["rule", "doubt"]].astype("str").fillna("") for part in (one, gas))
    shares = "oil wells are " + weight.map("{:.1%}".format).astype("str") + " of wells"
    mixed = shares.where(oil_share.notna(), _EQUAL_WEIGHTS)
    mixed += ("; oil: " + one["rule"]).where(weight > 0, "")
    mixed += ("; gas: " + gas["rule"]).where(weight < 1, "")
    doubts = one["doubt"].where(weight > 0, ""), gas["doubt"].where(weight < 1, "")
    return pd.DataFrame(
        {
            "growth_factor": then / base.where(base > 0),
            "surrogate": rows["region"] + " " + rows["series"],
            "rule": mixed.where(is_generic, one["rule"]),
            "doubt": np.where(doubts[0] != "", *doubts),
        }
    )


def _unweighted(rows: pd.DataFrame, found: pd.DataFrame) -> Ledger:
    equal = found.index[found["rule"].str.startswith(_EQUAL_WEIGHTS)]
    return weighted_equally(rows.loc[equal, "fips"])


def published_sources(tables: Tables) -> pd.DataFrame:
    """Return every county and SCC that the published curves cover."""
    sccs = tables["growth_oil_gas_sccs"][["scc"]]
    return tables["growth_counties"][["fips"]].merge(sccs, how="cross")


def texaer_notes(factors: pd.DataFrame, tables: Tables) -> Ledger:
    """List the SCCs of Texas factors that the state's TexAER system refused (section 6)."""
    refused = tables["growth_oil_gas_sccs"].query("rejected_by_texaer_2016")["scc"]
    in_texas = factors[factors["fips"].str.startswith(TEXAS)]
    sccs = sorted(set(refused) & set(in_texas.get("scc", [])))
    return entries("SCC that TexAER refused in 2016", "noted", scc=sccs, detail=sccs)


LAST_YEAR = 2100

_COLUMNS = ["region", "product", "measure", "year", "growth_factor", "rule", "doubt"]


def fitted_curves(fit: HistoryFit, base_year: int, tables: Tables) -> tuple[pd.DataFrame, Ledger]:
    """Return curves like the published ones, relative to ``base_year``, each with its ``doubt``."""
    if not isinstance(fit, HistoryFit):
        raise InputError(f"history must come from fit_history, not be a {type(fit).__name__}.")
    actuals = fit.history.groupby(["area", "product"])
    parts, idle, misses = [], [], []
    for _, row in fit.table.iterrows():
        actual = actuals.get_group((row["area"], row["product"])).set_index("year")["amount"]
        start = min(base_year, row["last_year"])
        name = f"{row['product']} in {row['area']}"
        if not actual.get(start, 0) > 0:
            idle.append(f"{name} has no production in {start}")
            continue
        parts.append(_curves(row, actual, start, base_year))
        misses.append(f"{name}: {curve_of(row).rate(start)[0] / actual[start]:.3f} in {start}")
    curves = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_COLUMNS)
    if fit.by == "play":
        curves = pd.concat([curves, _mean_of_plays(curves, tables)], ignore_index=True)
    ledger = entries("history not used", "noted", file=fit.source, detail=idle)
    ledger += entries("fitted over actual production", "noted", file=fit.source, detail=misses)
    return curves.astype({"year": int, "growth_factor": float}), fit.ledger + ledger


def _curves(row: pd.Series, actual: pd.Series, start: int, base_year: int) -> pd.DataFrame:
    """``start`` is the base year or, if that is later, the history's last."""
    curve, later = curve_of(row), np.arange(start + 1, max(LAST_YEAR, base_year) + 2)
    raw = curve.rate(later) / curve.rate(start)
    production = production_factors(raw, floor=actual.min() / actual[start])
    fitted = "fitted Hubbert curve" + (", peak not identified" if row["peak"] == DOUBTFUL else "")
    rules = pd.Series(np.where(production > raw, "production floor", fitted), dtype="str")
    followed = years_followed(production)
    lagged = rules[followed].reset_index(drop=True) + " three years earlier"
    count_rules = lagged.mask(followed == production.argmax(), "well-count hold")
    count_rules = count_rules.mask(followed == np.arange(len(later)), rules)
    past = actual[actual.index <= start] / actual[start]
    parts = [
        ("production", past.index, past.to_numpy(), "backcast"),
        ("production", later, production, rules),
        ("well_count", [start], [1.0], "backcast"),
        ("well_count", later, production[followed], count_rules),
    ]
    names = ("measure", "year", "growth_factor", "rule")
    curves = pd.concat(
        (pd.DataFrame(dict(zip(names, part, strict=True))) for part in parts), ignore_index=True
    )
    at_base = curves[curves["year"] == base_year].set_index("measure")["growth_factor"]
    curves["growth_factor"] /= curves["measure"].map(at_base.where(at_base > 0))
    curves["rule"] += "" if base_year == start else f"; rebased to {base_year}"
    doubt = f"{row['product']} in {row['area']}: {row['doubt']}" if row["peak"] == DOUBTFUL else ""
    return curves.assign(region=row["area"], product=row["product"], doubt=doubt)[_COLUMNS]


def _mean_of_plays(curves: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Counties in no play take the plain mean of the plays, where every play has a curve."""
    plays = set(tables["growth_counties"]["region"]) - {OTHER_COUNTIES}
    groups = curves.groupby(["product", "measure", "year"], as_index=False)
    means = groups.agg(
        growth_factor=("growth_factor", "mean"),
        count=("growth_factor", "count"),
        doubt=("doubt", "max"),
    )
    means = means[means["count"] == len(plays)]
    return means.assign(region=OTHER_COUNTIES, rule="mean of the fitted plays")[_COLUMNS]
