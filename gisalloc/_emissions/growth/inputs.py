"""Growth's inputs: the user's factors, forecast series and years of production."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, Records, entries, join_ledgers
from gisalloc._base.periods import SPANS
from gisalloc._base.validation import FILE_AND_LINE, refuse, squeezed
from gisalloc._base.wording import first_few
from gisalloc._data.gazetteer import county_names, states_by_api_code
from gisalloc._emissions.county_activity import blank_amounts, is_blank
from gisalloc._emissions.county_tables import (
    NO_YEAR,
    POLLUTANT_COLUMN,
    SCC_COLUMN,
    names_a_county,
    period_columns,
    read_activity,
    read_rows,
    titles_found,
    with_counties,
)
from gisalloc._emissions.growth.history import PRODUCTS
from gisalloc._emissions.growth.user_factors import EVERY
from gisalloc._emissions.terms import row_entries
from gisalloc._reading.county_names import COUNTY_COLUMNS
from gisalloc._reading.source import Input, Source, as_source
from gisalloc._reading.tables.opening import OpenTable
from gisalloc._reading.tables.table import Chunk, Column, read_header
from gisalloc._reading.values.periods import MISSING, chunk_periods
from gisalloc._wells.columns.titles import PRODUCTION_COLUMNS, WELL_ID
from gisalloc._wells.ids import WellIndex, api_state_and_county, checked_keys, id_keys, number_texts
from gisalloc._wells.production.copies import read_without_repeats
from gisalloc._wells.production.layout import amount_columns, production_tables
from gisalloc._wells.wells import Wells

_YEAR = Column("year", "number", ("future year", "target year", "projection year"), required=True)
_FACTOR_COLUMNS = (
    *COUNTY_COLUMNS,
    replace(SCC_COLUMN, required=True),
    Column("base_year", "number"),
    _YEAR,
    Column("growth_factor", "number", ("factor", "gf", "projection factor"), required=True),
    POLLUTANT_COLUMN,
)
_REGION = Column("region", synonyms=("market region",))
_SERIES_COLUMNS = (
    Column("series", synonyms=("naics", "naics code", "name"), required=True),
    _REGION,
    *COUNTY_COLUMNS,
    Column("fuel"),
    Column("scenario"),
    _YEAR,
    Column("value", "number", required=True),
)


def read_growth_factors(source: Input, *, state: str | None = None) -> Records:
    """Read ``fips``, ``scc``, ``year``, ``growth_factor`` and, if there is one, ``base_year``.

    ``fips`` may be a state's code such as 48000, and either it or ``scc`` may be "all".

    Parameters
    ----------
    source
        A file, several, or a frame.
    state
        The state of counties that are given by name or by three digits.

    Returns
    -------
    Records
        The rows that ``growth_factors`` takes as ``factors``.
    """
    table = read_rows(source, _FACTOR_COLUMNS, "growth factors")
    frame = table.frame
    if "pollutant" in frame:
        refuse(
            frame,
            ~frame["pollutant"].str.lower().isin(["", EVERY, "*", "-9", "0"]),
            "a growth factor is for activity, and cannot be for one pollutant. Remove the column.",
            column=table.headers["pollutant"],
        )
    places = frame.reindex(columns=["fips", "county"], fill_value="")
    is_every = places.apply(lambda names: names.str.lower().isin([EVERY, "*"])).any(axis=1)
    factors = with_counties(table, state, only=~is_every)
    rows = factors.table.assign(fips=factors.table["fips"].mask(is_every, EVERY))
    return Records(rows.drop(columns="pollutant", errors="ignore"), factors.ledger)


def read_series(
    source: Input, *, regions: Input | None = None, state: str | None = None
) -> Records:
    """Read forecasts as ``series``, ``year`` and ``value``. A row with no place is for everywhere.

    A place is a county, a state's code such as 48000, or a ``region`` whose counties are listed in
    the table ``regions``. Series of electricity also have ``fuel`` and ``scenario``.

    Parameters
    ----------
    source
        A file, several, or a frame.
    regions
        A table of ``region`` and county.
    state
        The state of counties that are given by name or by three digits.

    Returns
    -------
    Records
        The rows that ``growth_factors`` takes as ``series``.
    """
    table = read_rows(source, _SERIES_COLUMNS, "series")
    series = with_counties(table, state, only=names_a_county(table.frame))
    rows, ledger = series.table, series.ledger
    region = rows.pop("region") if "region" in rows else pd.Series("", rows.index)
    regional = rows.assign(region=squeezed(region), name=region)[
        (region != "") & (rows["fips"] == "")
    ]
    if regional.empty:
        return Records(rows, ledger)
    if regions is None:
        problem = "has series for regions. Give a table of each county's region too."
        raise InputError(problem, file=regional["file"].iloc[0], line=regional["line"].iloc[0])
    columns = (replace(_REGION, required=True), *COUNTY_COLUMNS)
    members = with_counties(read_rows(regions, columns, "county regions"), state)
    counties = members.table.assign(region=squeezed(members.table["region"]))
    counties = counties.drop_duplicates(["fips", "region"])
    refuse(counties, counties.duplicated("fips"), "this county is in two regions. Keep one.")
    refuse(
        regional,
        ~regional["region"].isin(counties["region"]),
        lambda row: f'no county is listed in the region "{row["name"]}".',
    )
    spread = regional.drop(columns="fips").merge(counties[["region", "fips"]], on="region")
    rows = pd.concat([rows.drop(regional.index), spread[rows.columns]], ignore_index=True)
    return Records(rows, ledger + members.ledger)


_AMOUNTS = list(PRODUCTS.values())
_GAS_PARTS = ["casinghead_gas_mcf", "gas_well_gas_mcf"]
_LIQUIDS = "oil_and_condensate_bbl"
_COUNTY_AMOUNTS = (
    *(column for column in PRODUCTION_COLUMNS if column.name in _AMOUNTS),
    Column(_GAS_PARTS[0], "number", ("casinghead mcf", "casinghead gas", "casinghead")),
    Column(_GAS_PARTS[1], "number", ("gw gas mcf", "gas well gas", "gw gas")),
    Column(_LIQUIDS, "number", ("liquids bbl", "liquids")),
)

_Locate = Callable[[pa.Array, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""From ids and their keys to each well's county ("" if unknown), and whether it is a gas well."""


def read_history(source: Input, *, wells: Wells | None = None, state: str | None = None) -> Records:
    """Read ``oil_bbl``, ``gas_mcf`` and ``condensate_bbl`` over the years, by county or by well.

    A well is in the county that ``wells`` gives it, and a gas well's oil is then condensate.
    Without ``wells`` it is in its row's county, else in that of its API number.

    Parameters
    ----------
    source
        A file, several, or a frame.
    wells
        From ``read_wells``.
    state
        The state of counties that are given by name or by three digits.

    Returns
    -------
    Records
        The rows that ``fit_history`` takes.
    """
    found = titles_found(source, (WELL_ID, *COUNTY_COLUMNS, *_COUNTY_AMOUNTS), "history")
    has_ids = found.get("well_id", "id").lower() != "id"
    if has_ids and (wells is not None or not {"fips", "county"} & found.keys()):
        history = _by_well(as_source(source), _by_api if wells is None else _among(wells))
    else:
        history = _by_county(source, state)
    rows = history.table
    if (undated := rows["year"].isna()).any():
        raise InputError("has no year or date column.", file=rows["file"][undated].iloc[0])
    return history


def _by_county(source: Input, state: str | None) -> Records:
    history = read_activity(source, _COUNTY_AMOUNTS, "history", state)
    rows, ledger = history.table, history.ledger
    file = rows["file"].iloc[0]
    if parts := [name for name in _GAS_PARTS if name in rows]:
        total = rows.get("gas_mcf", pd.Series(np.nan, rows.index))
        has_total = total.notna().groupby(rows["file"]).transform("any")
        gas = _gas_from_parts(rows, parts).mask(has_total)
        rows["gas_mcf"] = total.fillna(gas)
        files, detail = rows["file"][gas.notna()].unique(), " + ".join(parts)
        ledger += entries("gas taken from other columns", "noted", file=files, detail=detail)
        ledger += blank_amounts(rows[gas.notna()], parts)
    if _LIQUIDS in rows:
        liquids = rows.reindex(columns=["oil_bbl", "condensate_bbl"])
        is_apart = liquids.notna().any(axis=1).groupby(rows["file"]).transform("any")
        for name in liquids:
            rows[name] = liquids[name].where(is_apart, rows[_LIQUIDS])
        files = rows["file"][~is_apart & rows[_LIQUIDS].notna()].unique()
        ledger += entries(
            "oil and condensate follow one curve", "noted", file=files, detail=_LIQUIDS
        )
    if not set(_AMOUNTS) & set(rows):
        titles = first_few(read_header(source), 30)
        raise InputError(f"has none of {first_few(_AMOUNTS)}. Its columns: {titles}.", file=file)
    return Records(rows.drop(columns=[*_GAS_PARTS, _LIQUIDS], errors="ignore"), ledger)


def _gas_from_parts(rows: pd.DataFrame, parts: list[str]) -> pd.Series:
    """Add up the parts. A blank counts as none, unless that part is most of its county's gas."""
    usual = rows.groupby("fips")[parts].transform("mean")
    is_main = usual.gt(usual.sum(axis=1) / 2, axis=0)
    is_unknown = pd.concat([is_blank(rows, name) & is_main[name] for name in parts], axis=1)
    return rows[parts].sum(axis=1, min_count=1).mask(is_unknown.any(axis=1))


def _by_api(ids: pa.Array, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    state, county = api_state_and_county(keys)
    codes, at = np.unique(state * 1000 + county, return_inverse=True)
    fips = [f"{states_by_api_code().get(code // 1000, '')}{code % 1000:03}" for code in codes]
    known = np.array([code if code in county_names() else "" for code in fips], "U5")
    return known[at], np.zeros(len(keys), bool)


def _among(wells: Wells) -> _Locate:
    columns = ["well_id", "fips", "well_type"]
    rows = pd.concat([frame[columns].astype("str") for frame in (wells.sites, wells.unplaced)])
    ids = pa.array(rows["well_id"].tolist(), pa.string())
    keys, texts = number_texts(id_keys(ids)[0].copy(), pa.chunked_array([ids]))
    keys, first = np.unique(keys, return_index=True)
    index = WellIndex(keys, texts)
    fips = np.append(rows["fips"].to_numpy("U5")[first], "")
    is_gas = np.append(rows["well_type"].isin(["gas", "cbm"]).to_numpy()[first], False)

    def locate(ids: pa.Array, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        found = np.maximum(index.find(ids, keys)[0], -1)
        return fips[found], is_gas[found]

    return locate


def _by_well(source: Source, locate: _Locate) -> Records:
    """Stream the rows into sums by county and period."""
    parts, ledgers = [], []
    for table in production_tables(source):
        ledgers.append(table.ledger)
        for sums, ledger in read_without_repeats(table, partial(_sums, table, locate)):
            parts.append(sums)
            ledgers.append(ledger)
    rows = pd.concat(parts, ignore_index=True)
    is_lost = (rows["fips"] == "") | (rows["year"] == MISSING) | (rows["slot"] == MISSING)
    lost = rows[is_lost].groupby("file", as_index=False)[["rows"]].sum()
    if is_lost.all():
        raise InputError(
            "no row has a period and a well whose county is known.", file=first_few(lost["file"])
        )
    ledgers.append(
        row_entries(
            lost, "history with no county or period", "left out", amount=lost["rows"], unit="rows"
        )
    )
    groups = _in_months(rows[~is_lost]).groupby(["fips", "year", "slot"])
    if (groups["file"].nunique() > 1).any():
        detail = "files share counties and periods; check that no well is in two of them"
        ledgers.append(entries("history added up across files", "noted", detail=detail))
    rows = groups[_AMOUNTS].sum(min_count=1).join(groups[FILE_AND_LINE].first()).reset_index()
    when = period_columns(rows["year"].to_numpy(), rows["slot"].to_numpy())
    return Records(rows[["fips", *_AMOUNTS, *FILE_AND_LINE]].assign(**when), join_ledgers(ledgers))


def _in_months(rows: pd.DataFrame) -> pd.DataFrame:
    """Spread quarters, halves and years over their months, which shows what a year lacks."""
    spans = pd.DataFrame(SPANS, columns=["first", "last"])
    months = spans.reset_index(names="slot").merge(pd.DataFrame({"month": range(12)}), how="cross")
    rows = rows.merge(months.query("first <= month <= last"), on="slot")
    rows[_AMOUNTS] = rows[_AMOUNTS].div(rows["last"] - rows["first"] + 1, axis=0)
    return rows.assign(slot=rows["month"])


def _sums(table: OpenTable, locate: _Locate, chunk: Chunk) -> tuple[pd.DataFrame, Ledger]:
    ids, lines = chunk.values["well_id"], chunk.lines
    fips, is_gas = locate(ids, checked_keys(table, ids, lines)[0])
    years, slots = chunk_periods(table, chunk, NO_YEAR)
    parts: list[pd.DataFrame] = []
    ledger = chunk.ledger
    for name, product, slot in amount_columns(table):
        if product is None:
            problem = "has its products in rows. A history needs a column for each product."
            raise InputError(problem, file=table.label)
        if product not in _AMOUNTS:
            continue
        values = chunk.values[name]
        place = {"file": table.label, "line": lines[values < 0], "amount": values[values < 0]}
        ledger += entries("negative amount", "left out", **place, unit=f"history_{product}")
        values = np.where(values < 0, np.nan, values)
        amounts = {product: values}
        if product == "oil_bbl":
            amounts = {product: values * ~is_gas, "condensate_bbl": values * is_gas}
        keys = {"fips": fips, "year": years, "slot": slots if slot is None else slot}
        counted = {"line": lines, "rows": int(not parts)}
        groups = pd.DataFrame(keys | amounts | counted).groupby(list(keys))
        sums = groups[[*amounts, "rows"]].sum(min_count=1).assign(line=groups["line"].min())
        parts.append(sums.reset_index())
    columns = ["fips", "year", "slot", *_AMOUNTS, "line", "rows"]
    sums = pd.concat(parts) if parts else pd.DataFrame()
    return sums.reindex(columns=columns).assign(file=table.label), ledger
