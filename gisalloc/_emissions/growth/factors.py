"""Growth factors by county and SCC or SIC (ERG 2016), and applying them to an inventory."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.keys import among
from gisalloc._base.ledger import Ledger, Records, RecordsOrFrame, entries, join_ledgers
from gisalloc._base.validation import Schema, conform, refuse, whole_year, whole_years
from gisalloc._base.wording import first_few, year_spans
from gisalloc._data.catalog import Tables, label
from gisalloc._data.gazetteer import TEXAS
from gisalloc._emissions.categories.contract import registry
from gisalloc._emissions.growth.forecast import (
    Forecast,
    drivers_of,
    forecast_factors,
    needed_columns,
)
from gisalloc._emissions.growth.history import HistoryFit
from gisalloc._emissions.growth.oil_and_gas import history_factors, published_factors, regions_of
from gisalloc._emissions.growth.series import BY_HEAT, SERIES, UserSeries
from gisalloc._emissions.growth.user_factors import FACTOR, given_factors, no_factors
from gisalloc._emissions.inventory import KEY, Inventory
from gisalloc._emissions.inventory_rows import as_inventory
from gisalloc._emissions.overlap import in_families_of
from gisalloc._emissions.terms import checked_records, inventory_from_terms, look_up, or_published

_CASE = ["fuel", "scenario"]
_STEEP = 10
_FACTORS: Schema = {
    "fips": "text",
    "scc": "text",
    "base_year": "year",
    "year": "year",
    "growth_factor": "amount",
    **dict.fromkeys(("surrogate", "rule", "source"), "text?"),
}


def growth_factors(
    sources: Inventory | RecordsOrFrame,
    years: int | Iterable[int],
    *,
    base_year: int,
    factors: RecordsOrFrame | None = None,
    forecast: Forecast | None = None,
    history: HistoryFit | None = None,
    series: RecordsOrFrame | None = None,
    region: str | None = None,
    tables: Tables | None = None,
) -> Records:
    """Return the growth from ``base_year`` to each of ``years``, for each county and SCC.

    ``sources`` is an inventory, or rows of ``fips`` and ``scc`` (or ``sic``, for point sources).
    The user's ``factors`` win. Then oil and gas follow the ``forecast``, else the ``history``, else
    the 2016 curves of their county's region, or of ``region`` outside Texas. Other sources follow
    ``series``. A source that none of these covers is an error.

    Each row names its ``surrogate``, the ``rule`` that made it and its ``source``.

    The equation is::

        growth_factor = activity in the year / activity in the base year

    Parameters
    ----------
    sources
        The county-SCC pairs to grow.
    years
        The year or years wanted.
    base_year
        The year whose factor is 1.
    factors
        Rows from ``read_growth_factors``.
    forecast
        From ``read_forecast``.
    history
        From ``fit_history``.
    series
        Rows from ``read_series``.
    region
        The play, or ``average``, that counties outside Texas follow.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        ``growth_factor`` by ``fips``, ``scc`` or ``sic``, and ``year``.

    Source
    ------
    ERG (2016), section 4 and Appendices A to C.

    Examples
    --------
    For Wise County's condensate:

    >>> import pandas as pd
    >>> sources = pd.DataFrame([dict(fips="48497", scc="2310021010")])
    >>> found = growth_factors(sources, 2030, base_year=2014).table
    >>> found[["growth_factor", "rule"]].to_numpy().tolist()
    [[0.071, 'production floor']]
    """
    tables, years = or_published(tables), whole_years(years)
    base_year = whole_year(base_year, "base_year")
    pairs, code, ledger = _pairs(sources, base_year)
    rows = _assigned(pairs, code, tables).assign(region=regions_of(pairs["fips"], region, tables))
    own_series = None
    if series is not None:
        given, notes = checked_records(series, SERIES, what="the series")
        own_series, ledger = UserSeries(given, tables), ledger + notes
    rows = _with_cases(rows, own_series).merge(pd.DataFrame({"year": years}), how="cross")
    if code == "sic" and (factors is not None or forecast is not None):
        raise InputError(
            "Your own growth factors are by SCC, as a forecast is, so they cannot be used for SICs."
        )
    found, notes = given_factors(rows, factors, base_year)
    found.loc[rows["year"] == base_year] = [1.0, "", "base year", ""]
    driven, more = forecast_factors(
        rows[found["growth_factor"].isna()], forecast, base_year, tables
    )
    found.loc[driven.index] = driven
    ledger += notes + more + _fill(found, rows, base_year, history, own_series, tables)
    missing = rows[found["growth_factor"].isna()]
    drivers = drivers_of(missing, forecast, tables) if forecast else ""
    _refuse_missing(missing.assign(driver=drivers), code)
    if region is not None and (named := rows["fips"][rows["fips"].str[:2] != TEXAS]).size:
        detail = f"{region}, for counties {first_few(named.unique())}"
        ledger += entries("Texas growth region named outside Texas", "noted", detail=detail)
    key = ["fips", code, *(_CASE if code == "sic" else [])]
    table = rows[key].assign(base_year=base_year, year=rows["year"]).join(found)
    table = table.sort_values([*key, "year"], ignore_index=True)
    ledger += _steep(table, code) + _on_the_floor(table) + _blended(table)
    return Records(table, ledger + _without_own_model(table, tables))


def _pairs(sources: Inventory | RecordsOrFrame, base_year: int) -> tuple[pd.DataFrame, str, Ledger]:
    """Return each county and code once, the code's name, and a ledger."""
    if isinstance(sources, Inventory):
        table = sources.table
        if len(table) and base_year not in set(table["year"]):
            raise InputError(f"The inventory is of {year_spans(table['year'])}, not {base_year}.")
        table = table[(table["year"] == base_year) & (table["tons"] > 0)]
        pairs = table.drop_duplicates(["fips", "scc"])[["fips", "scc", "source"]]
        return pairs.rename(columns={"source": "file"}).reset_index(drop=True), "scc", Ledger()
    rows, ledger = checked_records(
        sources, {"fips": "fips", "scc": "scc?", "sic": "sic?"}, what="sources"
    )
    code = "sic" if (rows["scc"] == "").all() and (rows["sic"] != "").any() else "scc"
    rows = conform(rows, {"fips": "fips", code: code}, what="sources")
    return rows.drop_duplicates(["fips", code], ignore_index=True), code, ledger


def _assigned(pairs: pd.DataFrame, code: str, tables: Tables) -> pd.DataFrame:
    """Add the ``kind`` and name of the ``series`` that each source follows, and their table."""
    oil_gas = tables["growth_oil_gas_sccs"].assign(kind="oil_gas", table="growth_oil_gas_sccs")
    name = "growth_area_sccs" if code == "scc" else "growth_sics"
    others = tables[name].assign(table=label(tables, name))
    if code == "scc":
        others = pd.concat([oil_gas, others]).drop_duplicates("scc")
    else:
        followed = others["series"].map(oil_gas.set_index("scc")["series"])
        others["series"] = others["series"].mask(others["kind"] == "oil_gas", followed)
    return pairs.join(look_up(pairs, others, [code])[["kind", "series", "table"]].fillna(""))


def _with_cases(rows: pd.DataFrame, own_series: UserSeries | None) -> pd.DataFrame:
    """Repeat each power plant's row for every fuel and scenario that the series have."""
    cases = own_series.cases("electricity") if own_series else []
    by_kind = pd.DataFrame(cases, columns=_CASE, dtype="str").assign(kind="electricity")
    return rows.merge(by_kind, how="left", on="kind").fillna(dict.fromkeys(_CASE, ""))


def _fill(
    found: pd.DataFrame,
    rows: pd.DataFrame,
    base_year: int,
    history: HistoryFit | None,
    own_series: UserSeries | None,
    tables: Tables,
) -> Ledger:
    """Put into ``found`` the factors that it lacks, from each origin in turn."""

    def lacking(*kinds: str) -> pd.DataFrame:
        return rows[found["growth_factor"].isna() & rows["kind"].isin(kinds)]

    ledger = Ledger()
    if history is not None:
        fitted, ledger = history_factors(lacking("oil_gas"), history, base_year, tables)
        found.loc[fitted.index] = fitted
    published, notes = published_factors(
        lacking("oil_gas").query("region != ''"), base_year, tables
    )
    found.loc[published.index] = published
    steady = lacking("constant").query("region != ''")
    found.loc[steady.index] = steady.assign(
        growth_factor=1.0, surrogate="constant", rule="no growth", source=steady["table"]
    )[FACTOR]
    if own_series is not None:
        followed = _followed(
            lacking("economic", "energy", "electricity", "population"), own_series, base_year
        )
        found.loc[followed.index] = followed
    return ledger + notes


def _followed(rows: pd.DataFrame, own_series: UserSeries, base_year: int) -> pd.DataFrame:
    key = ["kind", "series", "fips", *_CASE]
    results = []
    for (kind, name, fips, fuel, scenario), years in rows.groupby(key)["year"].unique().items():
        factors = own_series.factors(
            kind, name, fips, (fuel, scenario), base_year=base_year, years=years.tolist()
        )
        if factors:
            same = (kind, name, fips, fuel, scenario)
            results += [(*same, year, *factor) for year, factor in zip(years, factors, strict=True)]
    if not results:
        return no_factors(rows.index)
    table = pd.DataFrame(results, columns=[*key, "year", *FACTOR])
    return look_up(rows, table, [*key, "year"])[FACTOR]


def _steep(table: pd.DataFrame, code: str) -> Ledger:
    """The report has no cap, but a curve that runs away must not pass unseen."""
    steep = table[table["growth_factor"] > _STEEP].sort_values("growth_factor", ascending=False)
    steep = steep.drop_duplicates(["fips", "surrogate"])
    detail = [
        f"{row['growth_factor']:,.4g} in {row['year']} for {row[code]} in county {row['fips']}"
        for row in steep.to_dict("records")
    ]
    return entries(f"growth factor above {_STEEP}", "noted", fips=steep["fips"], detail=detail)


def _on_the_floor(table: pd.DataFrame) -> Ledger:
    """A curve on its floor forecasts nothing. If the base year is on it too, the factor is 1."""
    rule, is_one = table["rule"], (table["growth_factor"] - 1).abs() < 1e-12
    # The mean of the plays stands still only when every one of them is on its floor.
    is_floored = rule.str.contains("production floor") | (rule.str.contains("mean of") & is_one)
    cases = {
        "growth curve on its floor, so a year merely repeats the base": is_floored & is_one,
        "growth curve on its floor, the lowest year on record": is_floored & ~is_one,
    }
    return join_ledgers(
        entries(
            reason,
            "noted",
            detail=f"{year_spans(rows['year'])}: {first_few(rows['surrogate'].unique(), 3)}, in "
            f"counties {first_few(rows['fips'].unique())}",
        )
        for reason, where in cases.items()
        if len(rows := table[where])
    )


def _blended(table: pd.DataFrame) -> Ledger:
    """Only here does a series' unit matter, so show what came of it."""
    shares = table["rule"].str.extract(f"({BY_HEAT}[^;]*)", expand=False).dropna().unique()
    return entries("offshore oil and gas blended", "noted", detail=shares)


def _without_own_model(table: pd.DataFrame, tables: Tables) -> Ledger:
    """A growth factor knows neither a model's own forecast nor its newer emission factors."""
    grown = table[table["year"] != table["base_year"]].get("scc", pd.Series()).drop_duplicates()
    return join_ledgers(
        entries(
            f"{process.title} grown without {category.title}",
            "noted",
            scc=grown[grown.isin(in_families_of(process.sccs, tables))],
            detail="the base year's emission factors are kept; for each year's own, use "
            f"--with-models or with_models = true, or give the activity to [{name}] or to "
            f"gisalloc {name} --base-year",
        )
        for name, category in registry().items()
        for process in category.processes
        if category.grows_itself
    )


def _refuse_missing(rows: pd.DataFrame, code: str) -> None:
    def problem(row: pd.Series) -> str:
        if row["driver"]:
            why = (
                f"The forecast has no {needed_columns(row['driver'])} for that county or its "
                "state. Add that, or give your own factors."
            )
        elif not row["kind"]:
            why = "The growth tables do not list that code. Give your own factors."
        elif row["kind"] not in ("oil_gas", "constant"):
            why = f'It follows the {row["kind"]} series "{row["series"]}". Give that, or factors.'
        elif row["fips"].startswith(TEXAS):
            why = "Texas has no such county. Correct the code."
        else:
            why = (
                "Growth is regional, and the county is outside Texas. Give your own factors or "
                "production history, or a forecast, or name a region."
            )
        source = f"county {row['fips']}, {code.upper()} {row[code]}"
        return f"there is no growth factor for {source}, in {row['year']}. {why}"

    refuse(rows, [True] * len(rows), problem)


def grow_inventory(inventory: Inventory | pd.DataFrame, factors: RecordsOrFrame) -> Inventory:
    """Return the inventory in each year of ``factors``, which come from ``growth_factors``.

    Growth changes activity alone; it knows nothing of later controls (ERG 2016, section 1).

    The equation is::

        tons = the base year's tons x growth_factor

    Parameters
    ----------
    inventory
        The base year's tons.
    factors
        Rows from ``growth_factors``.

    Returns
    -------
    Inventory
        The other years' tons, with their trace.
    """
    given, ledger = checked_records(
        factors, _FACTORS, what="the growth factors", key=["fips", "scc", "year"]
    )
    base_years = set(given["base_year"])
    inventory = as_inventory(inventory, min(base_years, default=None))
    if len(base_years) > 1 or not base_years <= set(inventory.table["year"]):
        raise InputError(
            f"The factors start from {year_spans(base_years)}, and must start from one year of the "
            f"inventory: {year_spans(inventory.table['year'])}."
        )
    terms = _terms(inventory)
    terms = terms[terms["year"].isin(base_years) | given.empty]
    terms = terms.assign(base_year=terms["year"]).drop(columns="year")
    terms = terms.merge(given[["year"]].drop_duplicates(), how="cross")
    found = look_up(terms, given, ["fips", "scc", "year"])
    refuse(
        terms,
        found["growth_factor"].isna() & (terms["tons"] > 0),
        lambda row: (
            f"There is no growth factor for county {row['fips']}, SCC {row['scc']}, in "
            f"{row['year']}."
        ),
    )
    rule = (found["surrogate"] + ": ").where(found["surrogate"] != "", "") + found["rule"]
    terms = terms.assign(
        growth=terms.get("growth", 1.0) * found["growth_factor"],
        growth_from=found["source"],
        growth_rule=rule,
    )
    return inventory_from_terms(terms.dropna(subset="growth"), inventory.ledger + ledger)


def _terms(inventory: Inventory) -> pd.DataFrame:
    """Return the inventory's trace, with terms for the rows that were only read."""
    table, trace = inventory.table, inventory.trace
    read = table.assign(activity=table["tons"], activity_unit="tons", activity_from=table["source"])
    if trace is None:
        return read
    rest = inventory_from_terms(read[~among(read, trace, KEY)], Ledger()).trace
    return pd.concat([trace, rest], ignore_index=True)
