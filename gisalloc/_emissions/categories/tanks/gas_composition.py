"""The composition of produced gas, by county (ERG 2012, section 5)."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, Records, RecordsOrFrame
from gisalloc._base.validation import Schema, conform, one_of, refuse, respelled
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables, label, parameter
from gisalloc._emissions.terms import (
    checked_records,
    look_up,
    or_published,
    refuse_other_words,
    row_entries,
)

STREAMS = ("wet", "dry")
ANALYSES: Schema = {
    "analysis_id": "text",
    "fips": "fips",
    "stream": STREAMS,
    "component": "text",
    "volume_pct": "percent",
}

_ANALYSIS = ["fips", "stream", "analysis_id"]
_TOTAL_PCT = (90, 110)


def gas_composition(
    counties: Iterable[str] | None = None,
    *,
    stream: str = "wet",
    analyses: RecordsOrFrame | None = None,
    tables: Tables | None = None,
) -> Records:
    """Return the gas of each county: its components' ``volume_pct`` and ``mass_fraction``.

    ``tons_per_ton_voc`` turns the VOC of a source that releases the gas itself into each component.
    This is gas at dehydrators, not tank vapour: never apply it to tanks. ``gas_g_per_mol`` is the
    mixture's molar mass.

    A county takes the mean of its own ``analyses``, less those above 85% carbon dioxide; else its
    basin's profile. By default the counties are those of ``analyses``, or else all of Texas.

    The equation is::

        mass_fraction = volume % x molar mass (g/mol) / the sum of that over the components

    Parameters
    ----------
    counties
        Five-digit codes.
    stream
        ``wet`` or ``dry``: before or after a dehydrator.
    analyses
        Rows from ``read_gas_analyses``.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        One row for each county and component.

    Source
    ------
    ERG (2012), Tables 5-3 and 5-4. The step from volume to mass is ours.
    """
    tables = or_published(tables)
    one_of(stream, STREAMS, "stream")
    own, ledger = (None, Ledger()) if analyses is None else _averaged(analyses, stream, tables)
    if counties is None:
        counties = (tables["gas_counties"] if own is None else own)["fips"]
    listed = list(counties) if pd.api.types.is_list_like(counties) else [counties]
    wanted = conform(pd.DataFrame({"fips": listed}), {"fips": "fips"}, what="the counties")
    wanted = wanted.drop_duplicates("fips")
    parts = []
    if own is not None:
        parts.append(own[own["fips"].isin(wanted["fips"])])
        wanted = wanted[~wanted["fips"].isin(own["fips"].unique())]
    rows = pd.concat([*parts, _published(wanted, stream, tables)], ignore_index=True)
    return Records(_by_mass(rows.assign(stream=stream), tables), ledger)


def _published(wanted: pd.DataFrame, stream: str, tables: Tables) -> pd.DataFrame:
    profiles = tables["gas_profiles"].query("stream == @stream", local_dict={"stream": stream})
    assigned = look_up(wanted, tables["gas_counties"], ["fips"])
    refuse(
        wanted,
        ~assigned["profile"].isin(profiles["profile"].unique()),
        lambda row: f"county {row['fips']} has no gas profile. Give your own analyses for it.",
    )
    rows = assigned.merge(profiles, on="profile")
    basis = rows["profile"] + (": " + rows["basis"]).where(rows["basis"] != "", "")
    return rows[["fips", "component", "volume_pct"]].assign(basis=basis)


def _averaged(analyses: RecordsOrFrame, stream: str, tables: Tables) -> tuple[pd.DataFrame, Ledger]:
    """Return each county's mean. A component that an analysis does not list is none of it."""
    rows, ledger = checked_records(analyses, ANALYSES, what="the gas analyses")
    components = tables["gas_components"]["component"]
    rows["component"] = respelled(rows["component"], components)
    refuse_other_words(rows, "component", components)
    rows = conform(rows, ANALYSES, what="the gas analyses", key=[*_ANALYSIS, "component"])
    analysis = [rows[name] for name in _ANALYSIS]
    rows["total"] = rows["volume_pct"].groupby(analysis).transform("sum")
    co2 = rows["volume_pct"].where(rows["component"] == "carbon_dioxide", 0)
    rows["co2"] = co2.groupby(analysis).transform("sum")
    firsts = rows.drop_duplicates(_ANALYSIS)
    refuse(
        firsts,
        ~firsts["total"].between(*_TOTAL_PCT),
        lambda row: f"the analysis adds up to {row['total']:.4g}, not about 100%.",
    )
    most = parameter(tables, "tank_parameters", "max_gas_co2_pct")
    for reason, gone in {
        f"gas analysis above {most:g}% carbon dioxide": (firsts["co2"] > most),
        "gas analysis of the other stream": (firsts["co2"] <= most) & (firsts["stream"] != stream),
    }.items():
        ledger += row_entries(firsts[gone], reason, "left out", amount=1, unit="analyses")
    rows = rows[(rows["co2"] <= most) & (rows["stream"] == stream)]
    if rows.empty:
        raise InputError(f"There is no usable analysis of {stream} gas.")
    counts = rows.groupby("fips")["analysis_id"].nunique()
    means = rows.groupby(["fips", "component"], as_index=False)["volume_pct"].sum()
    count = means["fips"].map(counts)
    basis = "mean of " + count.astype("str") + " in " + first_few(rows["file"].unique())
    return means.assign(volume_pct=means["volume_pct"] / count, basis=basis), ledger


def _by_mass(rows: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    known = look_up(rows, tables["gas_components"], ["component"])
    refuse(
        rows,
        known["molar_mass_g_per_mol"].isna(),
        lambda row: f"{label(tables, 'gas_components')} has no row for {row['component']}.",
    )

    def county_sum(values: pd.Series) -> pd.Series:
        return values.groupby(rows["fips"]).transform("sum")

    mass = rows["volume_pct"] * known["molar_mass_g_per_mol"]
    voc_mass = county_sum(mass.where(known["is_voc"].astype(bool), 0))
    result = rows[["fips", "stream", "component", "volume_pct"]].assign(
        mass_fraction=mass / county_sum(mass),
        tons_per_ton_voc=mass / voc_mass.where(voc_mass > 0),
        gas_g_per_mol=county_sum(mass) / county_sum(rows["volume_pct"]),
        basis=rows["basis"],
    )
    return result.sort_values(["fips", "component"], ignore_index=True)
