"""Splitting inventory pollutants into the species of a chemical mechanism."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from gisalloc._allocation.cross_reference import GRIDDING_ORDER, NO_MATCH, best_rows
from gisalloc._allocation.hourly.sources import refuse_sources
from gisalloc._base.arrays import Bools
from gisalloc._base.errors import InputError
from gisalloc._base.keys import EMISSION, SOURCE, among
from gisalloc._base.validation import refuse

GRAMS_PER_TON = 907_184.74
MODELLED = ("CO", "NH3", "NOX", "PM2_5", "SO2", "VOC")
"""The pollutants that no model run can do without, so that a missing profile is an error."""

# Species that are one compound, so that two pollutants of a source can only give the same mass.
_COMPOUNDS = ("CH4", "ECH4", "ETHA", "BENZ", "FORM", "ALD2", "MEOH", "NAPH", "ETOH", "ACET")
WEIGHT_ROUNDING = 1e-3


@dataclass(frozen=True, eq=False)
class Speciation:
    """What SMOKE's three speciation files hold. Every row also has its ``file`` and ``line``.

    ``profiles`` (GSPRO) has ``profile``, ``pollutant``, ``species``, ``split``, ``divisor`` and
    ``mass_fraction``. ``xref`` (GSREF) has ``fips``, ``scc``, ``pollutant``, ``profile`` and the
    ``weight`` in a blend, else NaN. ``conversions`` (GSCNV) has ``pollutant``, the one that it
    is ``converted`` to, ``profile`` and ``factor``.
    """

    profiles: pd.DataFrame
    xref: pd.DataFrame
    conversions: pd.DataFrame

    def listed_under(self, pollutants: pd.Series) -> pd.Series:
        """Return the pollutant under which GSPRO has each one's rows: TOG for VOC."""
        pairs = self.conversions.drop_duplicates("pollutant")
        return pollutants.replace(dict(zip(pairs["pollutant"], pairs["converted"], strict=True)))

    def has_profile(self, uses: pd.DataFrame) -> Bools:
        """Which rows of ``assign_profiles`` name a profile that GSPRO has."""
        wanted = uses.assign(pollutant=uses["listed_under"])
        return among(wanted, self.profiles, ["pollutant", "profile"])


@dataclass(frozen=True, eq=False)
class SpeciesYields:
    """What a ton of each source's pollutant gives.

    ``amounts`` (moles, or grams where ``in_grams``) and ``tons`` are sparse, with a row for each
    source and pollutant and a column for each of ``names``. ``speciated`` marks the rows whose
    pollutant has profiles.
    """

    names: list[str]
    in_grams: Bools
    amounts: scipy.sparse.csr_array
    tons: scipy.sparse.csr_array
    speciated: Bools


def assign_profiles(emissions: pd.DataFrame, speciation: Speciation) -> pd.DataFrame:
    """Find the profile, or the blend of profiles, of each source and pollutant.

    Parameters
    ----------
    emissions
        ``fips``, ``scc`` and ``pollutant``, by SMOKE's names.
    speciation
        The profiles and their cross-reference.

    Returns
    -------
    pandas.DataFrame
        ``row`` (a position in ``emissions``), ``fips``, ``scc``, ``pollutant``, ``listed_under``,
        ``profile``, ``weight`` and the cross-reference's ``line``. Pollutants that GSPRO lacks
        have no rows. ``profile`` is missing where the cross-reference has no match.
    """
    rows = emissions[EMISSION].reset_index(drop=True).rename_axis("row").reset_index()
    rows["listed_under"] = speciation.listed_under(rows["pollutant"])
    parts = [rows.iloc[:0].assign(profile="", weight=1.0, line=0)]
    for (name, under), part in rows.groupby(["pollutant", "listed_under"]):
        ids = speciation.profiles["profile"][speciation.profiles["pollutant"] == under].unique()
        if len(ids) == 1 and name == under:  # SMOKE then ignores GSREF
            parts.append(part.assign(profile=ids[0], weight=1.0))
        elif len(ids):
            parts.append(_referenced(part, speciation.xref[speciation.xref["pollutant"] == name]))
    return pd.concat(parts, ignore_index=True)


def _referenced(rows: pd.DataFrame, xref: pd.DataFrame) -> pd.DataFrame:
    xref = xref[xref["weight"].notna() | ~xref.duplicated([*SOURCE, "profile"])]
    xref = xref.assign(key=xref.groupby(SOURCE).ngroup())
    won = np.append(xref["key"].to_numpy(), NO_MATCH)[best_rows(xref, rows, GRIDDING_ORDER)]
    used = xref[xref["key"].isin(won)]
    refuse(
        used,
        used["profile"] == "COMBO",
        "COMBO profiles (GSPRO_COMBO) are not implemented. Give each profile of the blend a row "
        "here, with its weight in field 13.",
    )
    used = used.assign(weight=used["weight"].fillna(1.0))
    refuse(
        used,
        (used.groupby("key")["weight"].transform("sum") - 1).abs() > WEIGHT_ROUNDING,
        lambda row: (
            f"region {row['fips']} and SCC {row['scc']} need one {row['pollutant']} profile, or "
            "several whose weights in field 13 add up to 1."
        ),
    )
    used = used[["key", "profile", "weight", "line"]]
    return rows.assign(key=won).merge(used, on="key", how="left").drop(columns="key")


def species_yields(
    emissions: pd.DataFrame, speciation: Speciation, renamed: Mapping[str, str]
) -> SpeciesYields:
    """Compute the moles or grams of each species in a ton of each source's pollutant.

    Summed over the profiles of a blend::

        amount = 907,184.74 g/ton * weight * conversion * split / divisor

    Parameters
    ----------
    emissions
        ``fips``, ``scc``, ``pollutant`` (by SMOKE's names) and ``tons``. A row with no tons needs
        no profile, but its pollutant's species are listed.
    speciation
        The profiles, their cross-reference and the conversions from VOC to TOG.
    renamed
        The model's own names for some species.

    Returns
    -------
    SpeciesYields
        Every species of those pollutants, even of profiles that no source has.

    References
    ----------
    SMOKE 5.2.1, program Spcmat.
    """
    emits = emissions["tons"].to_numpy() > 0
    uses = assign_profiles(emissions, speciation)
    speciated = np.isin(np.arange(len(emissions)), uses["row"])
    _refuse_unspeciated(emissions, emits & ~speciated, speciation)
    profiles = speciation.profiles
    profiles = profiles[profiles["pollutant"].isin(uses["listed_under"].unique())]
    profiles = profiles.assign(species=profiles["species"].replace(dict(renamed)))
    uses = uses[emits[uses["row"].to_numpy()]]
    if uses.empty:
        raise InputError("The inventory has no tons of any pollutant that has a profile.")
    uses = with_conversions(uses, speciation)
    twice = counted_twice(uses, profiles)
    refuse_sources(
        twice,
        np.ones(len(twice)),
        "gets {species} from both {other} and {pollutant}, which would be counted twice. Take "
        "it out of one of the two in GSPRO.",
    )

    known = pd.MultiIndex.from_frame(profiles[["pollutant", "profile"]])
    of_row, ids = pd.factorize(known)
    of_use = ids.get_indexer(pd.MultiIndex.from_frame(uses[["listed_under", "profile"]]))
    in_use = np.isin(of_row, of_use)
    _refuse_unusable(profiles[in_use])
    column, names = pd.factorize(profiles["species"], sort=True)
    blend = scipy.sparse.csr_array(
        (uses["weight"] * uses["factor"], (uses["row"], of_use)), shape=(len(emissions), len(ids))
    )
    per_gram = (profiles["split"] / profiles["divisor"].where(lambda d: d > 0)).fillna(0)

    def through(values: pd.Series) -> scipy.sparse.csr_array:
        return blend @ scipy.sparse.csr_array(
            (values, (of_row, column)), shape=(len(ids), len(names))
        )

    # SMOKE goes by a species' first row, and so labels moles as grams if that row is zeros.
    units = profiles.assign(grams=is_mass(profiles), zero=per_gram == 0, unused=~in_use)
    units = units.sort_values(["zero", "unused"], kind="stable")
    in_grams = units.groupby("species")["grams"].first()
    return SpeciesYields(
        names=names.tolist(),
        in_grams=in_grams[names].to_numpy(bool),
        amounts=through(per_gram * GRAMS_PER_TON),
        tons=through(profiles["mass_fraction"]),
        speciated=speciated,
    )


def is_mass(profiles: pd.DataFrame) -> Bools:
    """Which rows of GSPRO give grams, and not moles."""
    split, mass = profiles["split"], profiles["mass_fraction"] * profiles["divisor"]
    return np.isclose(split.to_numpy(float), mass.to_numpy(float), rtol=1e-6, atol=0)


def with_conversions(uses: pd.DataFrame, speciation: Speciation) -> pd.DataFrame:
    """Add each assigned profile's conversion ``factor``, and refuse a source that lacks either."""
    refuse_sources(
        uses, uses["profile"].isna(), "has no profile for {pollutant}. Give it one in a GSREF."
    )
    refuse_sources(
        uses,
        ~speciation.has_profile(uses),
        "is given profile {profile} for {pollutant}, but GSPRO has no such {listed_under} profile. "
        "Add it, or correct the id: case and leading zeros count.",
    )
    key = ["pollutant", "profile"]
    uses = uses.merge(speciation.conversions[[*key, "factor"]], on=key, how="left")
    uses["factor"] = uses["factor"].mask(
        uses["factor"].isna() & (uses["pollutant"] == uses["listed_under"]), 1.0
    )
    refuse_sources(
        uses,
        ~(uses["factor"] > 0),
        "has profile {profile}, which has no conversion from {pollutant} to {listed_under}. Give "
        "it a factor above zero in GSCNV, or assign another.",
    )
    return uses


def counted_twice(uses: pd.DataFrame, profiles: pd.DataFrame) -> pd.DataFrame:
    """Return the sources that get one ``species`` from a ``pollutant`` and from an ``other``.

    These are sources with, say, methane both in the inventory and in their TOG profile, or with
    both VOC and TOG.
    """
    single = profiles[profiles["species"].isin(_COMPOUNDS) & (profiles["split"] > 0)]
    single = single[["pollutant", "profile", "species"]].rename(
        columns={"pollutant": "listed_under"}
    )
    given = uses.merge(single, on=["listed_under", "profile"])
    given = pd.concat([uses.assign(species=uses["listed_under"] + " species"), given])
    given = given.drop_duplicates([*EMISSION, "species"])
    given = given[given.duplicated([*SOURCE, "species"], keep=False)]
    given["other"] = given.groupby([*SOURCE, "species"])["pollutant"].transform("first")
    return given[given["other"] != given["pollutant"]]


def _refuse_unspeciated(emissions: pd.DataFrame, lost: Bools, speciation: Speciation) -> None:
    pollutant = emissions["pollutant"]
    if (speciation.profiles["pollutant"] == "TOG").any():
        problem = (
            "has no conversion from VOC to TOG. Give a GSCNV with rows VOC,TOG,profile,factor."
        )
        refuse_sources(emissions, lost & (pollutant == "VOC"), problem)
    refuse_sources(
        emissions,
        lost & pollutant.isin(MODELLED),
        "has no profile for {pollutant}: GSPRO has no rows for it. Add them, or leave the "
        "pollutant out with an N in column 42 of INVTABLE.",
    )


def _refuse_unusable(rows: pd.DataFrame) -> None:
    """Check the profiles that are in use."""
    refuse(
        rows,
        (rows["divisor"] <= 0) | (rows["split"] < 0) | (rows["mass_fraction"] < 0),
        "a profile needs a positive divisor, and a split and mass fraction of zero or more.",
    )
    refuse(
        rows,
        rows.duplicated(["profile", "pollutant", "species"]),
        lambda row: f"profile {row['profile']} already has {row['species']}. Keep one row.",
    )
    rows = rows.assign(grams=is_mass(rows))[rows["split"] > 0]
    refuse(
        rows,
        rows["grams"] != rows.groupby("species")["grams"].transform("first"),
        lambda row: (
            f"{row['species']} is in moles in one profile and in grams in another. Correct the "
            "divisor."
        ),
    )
