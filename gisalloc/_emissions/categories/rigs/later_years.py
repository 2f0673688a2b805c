"""Growing rig tons whose footage is not known, with each year's own engine factors."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.keys import SOURCE
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables, label
from gisalloc._emissions.categories.contract import Context
from gisalloc._emissions.categories.rigs.footage import RIG_CLASSES
from gisalloc._emissions.categories.rigs.growth import footage_growth
from gisalloc._emissions.categories.rigs.model import controlled_rates
from gisalloc._emissions.terms import look_up

_EDITION, _MIX = 2011, "rig_class_footage"
_CLASSES = list(RIG_CLASSES)
# Assumed: tons that were rounded for print still fit this well, and those of another model do not.
_MISFIT = 0.005
_TELLING = ["CO", "NOX", "PM10-PRI", "SO2", "VOC"]
"""The pollutants whose factors are independent of each other."""


def later_terms(base: pd.DataFrame, context: Context) -> tuple[pd.DataFrame, Ledger]:
    """Return the trace's terms for the other years of an inventory's rig rows.

    ``tons = base tons x growth of footage x sum(share x rate) / sum(share x base rate)``

    The sums are over the classes of rig. A rate is the 2011 edition's tons per 1,000 ft, less any
    cut for low emission diesel, and a share is the class's part of the county's footage.

    Source: ERG (2011), sections 4.1.2 and 4.3, applied as a ratio.
    """
    tables, years = context.tables, pd.DataFrame({"year": context.other_years})
    rates = controlled_rates(
        base["fips"].unique(), [context.year, *years["year"]], _EDITION, tables
    )
    rates = rates.pivot_table("rate", ["fips", "pollutant", "year"], "rig_class").reset_index()

    def rates_of(rows: pd.DataFrame) -> pd.DataFrame:
        return look_up(rows, rates, ["fips", "pollutant", "year"]).reindex(columns=_CLASSES)

    shares = _class_shares(base.join(rates_of(base)), tables)
    rows = base.drop(columns="year").merge(years, how="cross")
    own = look_up(rows, shares, SOURCE)
    then, before = rates_of(rows), rates_of(rows.assign(year=context.year))
    later, earlier = ((own[_CLASSES] * r).sum(axis=1, skipna=False) for r in (then, before))
    ratio = later / earlier.where(earlier > 0)
    growth, ledger = footage_growth(
        rows[[*SOURCE, "year"]],
        base_year=context.year,
        edition=_EDITION,
        given=context.growth_factors,
        forecast=context.forecast,
        tables=tables,
    )
    origin = f"{label(tables, f'rig_factors_{_EDITION}')}: " + rows["year"].astype("str")
    origin += f" over {context.year}, with rig classes "
    origin += np.where(own["is_fitted"], "found from the tons", f"as in {_MIX}")
    terms = rows.join(growth).assign(
        activity=rows["tons"],
        activity_unit="tons",
        activity_from=rows["source"],
        factor=ratio.fillna(1.0),
        factor_from=origin.where(ratio.notna(), ""),
    )
    kept = sorted(set(rows["pollutant"][ratio.isna()]))
    detail = [f"the rig model has none for {first_few(kept)}"] * bool(kept)
    ledger += entries("rig tons grown with the base year's engine factors", "noted", detail=detail)
    return terms, ledger + _assumed(rows.join(then / before)[~own["is_fitted"]], context.year)


def _class_shares(rows: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Find each source's footage by class from its tons, or else take that of the table.

    Three classes give three unknowns, so a fourth pollutant shows whether the tons are the model's.
    """
    from scipy.optimize import nnls

    usual = tables[_MIX].set_index("rig_class")["depth_1000ft"].reindex(_CLASSES, fill_value=0)
    if not usual.any():
        raise InputError(f"{label(tables, _MIX)} has no footage.")
    shares, found = rows[SOURCE].drop_duplicates(), []
    telling = rows[rows["pollutant"].isin(_TELLING) & (rows["tons"] > 0)].dropna(subset=_CLASSES)
    for key, own in telling.groupby(SOURCE):
        per_ton = own[_CLASSES].to_numpy() / own[["tons"]].to_numpy()
        footage, misfit = nnls(per_ton, np.ones(len(own)))
        if len(own) > len(_CLASSES) and misfit < _MISFIT:
            found.append((*key, *footage))
    kinds = dict.fromkeys(SOURCE, "str") | dict.fromkeys(_CLASSES, "float")
    shares = look_up(shares, pd.DataFrame(found, columns=list(kinds)).astype(kinds), SOURCE)
    return shares.assign(is_fitted=shares[_CLASSES[0]].notna()).fillna(usual)


def _assumed(rows: pd.DataFrame, base_year: int) -> Ledger:
    """The classes' factors fall at very different rates, so say how much hangs on their shares."""
    if rows.empty:
        return Ledger()
    detail = f"as in {_MIX}, for counties {first_few(rows['fips'].unique())}"
    if len(nox := rows[rows["pollutant"] == "NOX"].dropna(subset=_CLASSES)):
        last = nox.loc[nox["year"].idxmax()]
        detail += (
            f"; by class, the NOX factor of {last['year']} is {last[_CLASSES].min():.2f} to "
            f"{last[_CLASSES].max():.2f} of that of {base_year}"
        )
    return entries("classes of rig assumed", "noted", detail=detail)
