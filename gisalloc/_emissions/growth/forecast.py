"""Growth along the user's forecast of oil, gas, wells and spuds, in any state."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gisalloc._base.display import Displayed
from gisalloc._base.errors import InputError
from gisalloc._base.keys import among
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.validation import file_and_line, refuse
from gisalloc._base.wording import amount_text, first_few
from gisalloc._data.catalog import Tables
from gisalloc._emissions.growth.user_factors import no_factors, state_of
from gisalloc._emissions.terms import look_up

COLUMNS = {"oil": "oil_bbl", "gas": "gas_mcf", "wells": "wells", "spuds": "spuds"}
"""The forecast's column for each driver."""
BLEND = "oil_and_gas"
"""The driver of an SCC that is for oil and gas wells alike."""

_SERIES = ["place", "driver"]
_WANTED = ["fips", "driver", "year"]
# Assumed: a forecast this many times the wells' own total, or this part of it, is in another unit.
_OTHER_UNIT = 10


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Forecast(Displayed):
    """Activity by county or state and year. Make one with ``read_forecast``.

    Attributes
    ----------
    table
        A row for each ``place`` (a county, or a state such as 38000), ``driver`` and ``year``,
        with its ``value``, ``file`` and ``line``.
    totals
        The wells' own ``value`` by ``place``, ``driver`` and ``year``, where it is known. Beside
        the four drivers it counts the producing ``oil_wells``.
    completed_wells
        The ``oil`` and ``gas`` wells that weight the growth of spuds, if that is asked for.
    drivers
        Any ``fips`` and ``scc`` whose ``driver`` is not that of the table ``growth_drivers``.
    listed_in
        For a county in a state with no rows, the state whose API numbers all its wells have.
    ledger
        What reading left out or assumed.
    """

    table: pd.DataFrame
    totals: pd.DataFrame
    completed_wells: Mapping[str, float] | None = None
    drivers: pd.DataFrame | None = None
    listed_in: Mapping[str, str] = field(default_factory=dict)
    ledger: Ledger = field(default_factory=Ledger)


def drivers_of(pairs: pd.DataFrame, forecast: Forecast, tables: Tables) -> pd.Series:
    """Return what drives each ``fips`` and ``scc``; "" if it is no onshore oil or gas source."""
    found = look_up(pairs, tables["growth_drivers"], ["scc"])["driver"]
    if forecast.drivers is not None:
        found = look_up(pairs, forecast.drivers, ["fips", "scc"])["driver"].fillna(found)
    return found.fillna("").astype("str")


def forecast_factors(
    wanted: pd.DataFrame, forecast: Forecast | None, base_year: int, tables: Tables
) -> tuple[pd.DataFrame, Ledger]:
    """Return the factor, if the forecast has one, for each ``fips``, ``scc`` and ``year``.

    ``factor = the driver's value in the year / its value in the base year``

    The values are the county's, else its state's, and lie on a straight line between rows. With
    ``s`` the share of oil wells, a blend is ``s x oil's factor + (1 - s) x gas's``: for the generic
    SCCs as in ERG (2016), section A.7, and for spuds as in ERG (2011), section 4.1.2.
    """
    if forecast is None or wanted.empty:
        return no_factors(wanted.index), Ledger()
    if not isinstance(forecast, Forecast):
        raise InputError(
            f"forecast must come from read_forecast, not be {type(forecast).__name__}."
        )
    wanted = wanted.assign(driver=drivers_of(wanted, forecast, tables))
    rows = wanted.loc[wanted["driver"] != "", _WANTED].drop_duplicates(ignore_index=True)
    rows["state"], points = _state_followed(rows["fips"], forecast), _points(forecast, base_year)
    found, ledger = _followed(rows, points, base_year)
    share, is_guess = _oil_share(rows[found["growth_factor"].isna()], forecast, tables)
    blended, notes = _blended(rows.loc[share.index], share, points, base_year)
    found.loc[blended.index] = blended
    notes += weighted_equally(rows["fips"][blended.index[is_guess[blended.index]]])
    across = rows[found["growth_factor"].notna() & rows["fips"].isin(forecast.listed_in)]
    notes += entries(
        "wells across a state line follow the forecast of the state that lists them",
        "noted",
        fips=across["fips"],
        detail="county " + across["fips"] + " follows " + across["state"],
    )
    lacking = rows[found["growth_factor"].isna()]
    detail = [
        f"it has no {needed_columns(str(driver))} for counties {first_few(fips.unique())}"
        for driver, fips in lacking.groupby("driver")["fips"]
    ]
    notes += entries("sources grown without the forecast", "noted", detail=detail)
    result = look_up(wanted, rows.join(found), _WANTED)[found.columns]
    texts = dict.fromkeys(found.columns.drop("growth_factor"), "")
    return result.fillna(texts), forecast.ledger + ledger + notes


def needed_columns(driver: str) -> str:
    """Name the columns that a driver needs, for a message."""
    return COLUMNS.get(driver, f"{COLUMNS['oil']} and {COLUMNS['gas']}")


def listed_oil_share(rows: pd.DataFrame, tables: Tables) -> pd.Series:
    """Return the share of oil wells in each row's county, if ``growth_well_counts`` has any."""
    counts = look_up(rows, tables["growth_well_counts"], ["fips"])
    return counts["oil_wells"] / (counts["oil_wells"] + counts["gas_wells"])


def weighted_equally(counties: pd.Series) -> Ledger:
    """List the counties whose generic SCCs blend oil and gas without a count of their wells."""
    return entries(
        "oil and gas growth weighted equally",
        "noted",
        fips=sorted(set(counties)),
        detail="growth_well_counts has no wells for the county",
    )


def _state_followed(counties: pd.Series, forecast: Forecast) -> pd.Series:
    return state_of(counties).mask(
        counties.isin(forecast.listed_in), counties.map(forecast.listed_in)
    )


def _points(forecast: Forecast, base_year: int) -> pd.DataFrame:
    """Return the rows by year, with the wells' totals for each series that misses the base year."""
    given = forecast.table
    reach = given.groupby(_SERIES)["year"]
    misses = (reach.transform("min") > base_year) | (reach.transform("max") < base_year)
    nearest = given[misses].sort_values("year", key=lambda year: (year - base_year).abs())
    nearest = nearest.drop_duplicates(_SERIES)
    own = nearest.assign(year=base_year, is_own=True, nearest=nearest["value"])
    own["value"] = look_up(own, forecast.totals, [*_SERIES, "year"])["value"]
    own = own.dropna(subset="value")
    _refuse_other_unit(own)
    points = pd.concat([given.assign(is_own=False), own.drop(columns="nearest")])
    return points.sort_values("year", ignore_index=True)


def _refuse_other_unit(own: pd.DataFrame) -> None:
    """A forecast in barrels a day, or an index, would give a wrong factor beside a year's total."""
    sums = own.query("value > 0").groupby("driver", as_index=False)
    sums = sums.agg({"value": "sum", "nearest": "sum", "file": "first", "year": "first"})
    ratio = sums["nearest"] / sums["value"]
    refuse(
        sums,
        (ratio > _OTHER_UNIT) | ((ratio > 0) & (ratio < 1 / _OTHER_UNIT)),
        lambda row: (
            f"its {COLUMNS[row['driver']]} comes to {amount_text(row['nearest'])}, and the wells' "
            f"own in {row['year']} to {amount_text(row['value'])}. It may be in another unit, or "
            f"for another area. Add rows for {row['year']}, in the forecast's own terms."
        ),
    )


def _at(rows: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Return each ``place``, ``driver`` and ``year``'s value; a blank outside the series' years."""
    asked = rows[[*_SERIES, "year"]].astype({"year": int}).sort_values("year")
    points = points.assign(known=points["year"])
    before, after = (
        pd.merge_asof(asked, points, on="year", by=_SERIES, direction=side).set_axis(asked.index)
        for side in ("backward", "forward")
    )
    span = after["known"] - before["known"]
    part = ((asked["year"] - before["known"]) / span).mask(span == 0, 0.0)
    value = before["value"] + part * (after["value"] - before["value"])
    return before.assign(value=value, is_between=span > 0).loc[rows.index]


def _followed(
    rows: pd.DataFrame, points: pd.DataFrame, base_year: int
) -> tuple[pd.DataFrame, Ledger]:
    """Follow the county's series or, if it has none that can grow, the state's."""
    found, ledger = no_factors(rows.index), Ledger()
    reach = points.groupby(_SERIES, as_index=False).agg(
        first=("year", "min"), last=("year", "max"), file=("file", "first")
    )
    from_zero = []
    for place in (rows["fips"], rows["state"]):
        own = rows.assign(place=place)[found["growth_factor"].isna()]
        own = own.join(look_up(own, reach, _SERIES).drop(columns=_SERIES)).dropna(subset="first")
        if own.empty:
            continue
        base, then = _at(own.assign(year=base_year), points), _at(own, points)
        _refuse_outside(own, base["value"], then["value"], base_year)
        is_idle = (base["value"] == 0) & (then["value"] == 0)
        factor = (then["value"] / base["value"].where(base["value"] > 0)).mask(is_idle, 1.0)
        rule = (
            "forecast, "
            + then["value"].map(amount_text).astype("str")
            + np.where(then["is_between"], " (interpolated) over ", " over ")
            + np.where(base["is_own"], "the wells' own ", "")
            + base["value"].map(amount_text).astype("str")
        )
        found.loc[own.index] = pd.DataFrame(
            {
                "growth_factor": factor,
                "surrogate": own["driver"].map(COLUMNS).astype("str") + " in " + own["place"],
                "rule": rule.mask(is_idle, "forecast, zero in both years, so no growth"),
                "source": own["file"],
            }
        )
        from_zero.append(own[factor.isna()])
        ledger += _own_bases(
            own.assign(value=base["value"])[base["is_own"].astype(bool)], base_year
        )
        ledger += _by_county(own[is_idle], "forecast is zero in both years, so tons are kept")
    for own in from_zero:
        refuse(
            own,
            found["growth_factor"][own.index].isna(),
            lambda row: (
                f"{COLUMNS[row['driver']]} for {row['place']} is zero in {base_year} and not in "
                f"{row['year']}, so county {row['fips']}'s tons cannot be scaled. Give rows for "
                f"its state that are above zero in {base_year}, or your own growth factors."
            ),
        )
        ledger += _by_county(own, "forecast starts from zero, so the state's is followed")
    return found, ledger


def _refuse_outside(rows: pd.DataFrame, base: pd.Series, then: pd.Series, base_year: int) -> None:
    def covers(row: pd.Series) -> str:
        years = " to ".join(dict.fromkeys(f"{row[end]:.0f}" for end in ("first", "last")))
        return f"{COLUMNS[row['driver']]} for {row['place']} covers {years}"

    refuse(
        rows,
        base.isna(),
        lambda row: (
            f"{covers(row)}, and there are no wells whose whole total for {base_year} could be "
            f"the base. Add a row for {base_year}."
        ),
    )
    refuse(
        rows,
        then.isna(),
        lambda row: f"{covers(row)}. Add a row for {row['year']}; nothing is extrapolated.",
    )


def _own_bases(rows: pd.DataFrame, base_year: int) -> Ledger:
    """Give the totals, so that a reader can tell whether the forecast is of the same wells."""
    detail = [
        f"{COLUMNS[str(driver)]} of {first_few(own['place'], 3)} in {base_year}: "
        + amount_text(own["value"].sum())
        for driver, own in rows.drop_duplicates(_SERIES).groupby("driver")
    ]
    return entries(
        "forecast starts from the wells' own totals, so it must be of the same wells",
        "noted",
        detail=detail,
    )


def _by_county(rows: pd.DataFrame, reason: str) -> Ledger:
    rows = rows.drop_duplicates(["fips", "driver"])
    detail = rows["driver"].map(COLUMNS).astype("str") + " in county " + rows["fips"]
    return entries(reason, "noted", fips=rows["fips"], file=rows["file"], detail=detail)


def _oil_share(
    rows: pd.DataFrame, forecast: Forecast, tables: Tables
) -> tuple[pd.Series, pd.Series]:
    """Return the weight of oil in the rows that blend it with gas, and whether no count gave it."""
    counts = forecast.totals.pivot_table("value", "place", "driver")
    counts = counts.reindex(rows["fips"], columns=["oil_wells", "wells"]).set_axis(rows.index)
    share = (counts["oil_wells"] / counts["wells"]).astype(float)
    share = share.fillna(listed_oil_share(rows, tables))
    is_guess = share.isna() & (rows["driver"] == BLEND)
    share = share.fillna(0.5).where(rows["driver"] == BLEND)
    if completed := forecast.completed_wells:
        share[rows["driver"] == "spuds"] = completed["oil"] / (completed["oil"] + completed["gas"])
    return share.dropna(), is_guess


def _blended(
    rows: pd.DataFrame, share: pd.Series, points: pd.DataFrame, base_year: int
) -> tuple[pd.DataFrame, Ledger]:
    """A fluid that has no weight needs no forecast."""
    if rows.empty:
        return no_factors(rows.index), Ledger()
    factor, source, ledger = share * 0, pd.Series("", rows.index, dtype="str"), Ledger()
    for driver, weight in (("oil", share), ("gas", 1 - share)):
        found, notes = _followed(rows[weight > 0].assign(driver=driver), points, base_year)
        factor[found.index] += weight[found.index] * found["growth_factor"]
        source[found.index], ledger = found["source"], ledger + notes
    rule = "forecast, with oil weighted " + share.map("{:.1%}".format).astype("str")
    blend = {"growth_factor": factor, "surrogate": needed_columns(BLEND), "rule": rule}
    return pd.DataFrame(blend | {"source": source}).dropna(), ledger


def unused_forecast(
    base: pd.DataFrame, forecast: Forecast, base_year: int, years: list[int], tables: Tables
) -> Ledger:
    """List the series that scale none of the ``base`` year's tons.

    A factor cannot start an activity. So where a county's drilling or production begins after the
    base year, its tons are missing, and that is a warning.
    """
    pairs = base.loc[base["tons"] > 0, ["fips", "scc"]].drop_duplicates()
    pairs["driver"] = drivers_of(pairs, forecast, tables)
    blends = pairs[pairs["driver"].isin([BLEND, *["spuds"] * bool(forecast.completed_wells)])]
    used = pd.concat([pairs, blends.assign(driver="oil"), blends.assign(driver="gas")])
    places = used["fips"], _state_followed(used["fips"], forecast)
    used = pd.concat(used.assign(place=place.array) for place in places)
    series = forecast.table.groupby(_SERIES, as_index=False).agg(
        file=("file", "first"), line=("line", "min"), size=("year", "size")
    )
    unused = series[~among(series, used, _SERIES)]
    points = _points(forecast, base_year)
    start, *later = (_at(unused.assign(year=y), points)["value"] for y in (base_year, *years))
    is_new = (start == 0) & (sum(value.fillna(0) for value in later) > 0)
    is_new &= unused["driver"].isin(used["driver"])
    what = unused["driver"].map(COLUMNS).astype("str") + " of " + unused["place"]
    new, idle = unused[is_new], unused[~is_new]
    return entries(
        "forecast activity with no tons to scale",
        "noted",
        severity="warning",
        fips=new["place"],
        detail=what[is_new] + f" is zero in {base_year}, so its later tons are missing",
        **file_and_line(new),
    ) + entries(
        "forecast that matches no emissions",
        "left out",
        amount=idle["size"],
        unit="values",
        cause=what[~is_new],
        detail=what[~is_new],
        **file_and_line(idle),
    )
