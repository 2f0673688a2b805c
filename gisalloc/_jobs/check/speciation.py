"""Checking GSPRO, GSREF and GSCNV, alone, against each other and against the inventory."""

from __future__ import annotations

import pandas as pd

from gisalloc._allocation.cross_reference import ANY_SCC, NATION
from gisalloc._allocation.hourly.species import (
    MODELLED,
    WEIGHT_ROUNDING,
    Speciation,
    assign_profiles,
    counted_twice,
    is_mass,
)
from gisalloc._base.errors import InputError
from gisalloc._base.keys import EMISSION, SOURCE, among
from gisalloc._formats.smoke.gscnv import gscnv_table, is_by_profile
from gisalloc._formats.smoke.gspro import gspro_table
from gisalloc._formats.smoke.gsref import area_rows, gsref_table
from gisalloc._formats.smoke.text import text_rows
from gisalloc._jobs.check.files import SmokeFile, check_regions
from gisalloc._jobs.check.findings import FATAL, NOTE, SILENT, WARNED, Audit, Effect

_NO2_GRAMS_PER_MOLE = 46


def check_speciation(
    audit: Audit,
    gspro: list[SmokeFile],
    gsref: list[SmokeFile],
    gscnv: list[SmokeFile],
    emissions: pd.DataFrame,
) -> None:
    """Check the files. ``emissions`` is the inventory by SMOKE's names, and may be empty.

    Several files of a kind are checked alone, since a run uses one of each.
    """
    profiles = [_check_gspro(audit, file, emissions) for file in gspro]
    xrefs = [_check_gsref(audit, file) for file in gsref]
    conversions = [_check_gscnv(audit, file, emissions) for file in gscnv]
    if len(xrefs) != 1 or len(conversions) > 1:
        return
    if conversions and emissions.empty:
        xref, factors = xrefs[0], conversions[0]
        converted = xref["pollutant"].isin(factors["pollutant"].unique())
        _flag_unconverted(audit, xref[converted & (xref["profile"] != "COMBO")], factors)
    if len(profiles) == 1 and len(emissions):
        none = gscnv_table(text_rows("", ""))
        speciation = Speciation(profiles[0], xrefs[0], conversions[0] if conversions else none)
        _check_sources(audit, speciation, emissions, gspro[0].label, gsref[0].label)


def _check_gspro(audit: Audit, file: SmokeFile, emissions: pd.DataFrame) -> pd.DataFrame:
    table = gspro_table(file.rows())
    unreadable = table[["split", "divisor", "mass_fraction"]].isna().any(axis=1)
    in_moles = pd.Series(~is_mass(table) & (table["split"] > 0)).groupby(table["species"])
    first = ~table.duplicated(["pollutant", "species"])
    faults: list[tuple[Effect, object, str, str]] = [
        (
            SILENT,
            unreadable | (table["split"] < 0),
            "Profile {profile}'s row for {species} has a number that is missing or negative.",
            "Give the split factor, the divisor and the mass fraction.",
        ),
        (
            WARNED,
            table["divisor"] == 0,
            "Profile {profile} has a divisor of zero, so {species} is dropped.",
            "Give the species' grams per mole, or 1 for a particle.",
        ),
        (
            FATAL,
            table.duplicated(["profile", "pollutant", "species"]),
            "Profile {profile} has {species} twice. SMOKE keeps ten characters of an id.",
            "Keep one row.",
        ),
        (
            SILENT,
            first & (table["split"] == 0) & in_moles.transform("any"),
            "The first row for {species} is zero, so its moles are labelled as grams.",
            "Remove the rows of zeros.",
        ),
        (
            SILENT,
            _nox_is_off(table),
            "Profile {profile} does not give one mole for every 46 g of NOX.",
            "NOX is stated as NO2: make every divisor 46, and the splits add up to 1.",
        ),
        (
            NOTE,
            table["species"].isin(["CH4", "IVOC"]) & table["species"].isin(["FPRM", "CPRM"]).any(),
            "CAMx calls CH4 and IVOC ECH4 and IVOA, and skips other names without a word.",
            "Rename them in the files that CAMx reads, as `gisalloc hourly` does.",
        ),
    ]

    _flag_small_letters(audit, table)

    def stake(bad: pd.DataFrame) -> pd.DataFrame:
        names = {*bad["pollutant"], *bad["pollutant"].replace("TOG", "VOC")}
        return emissions[emissions["pollutant"].isin(names)]

    for effect, bad, problem, remedy in faults:
        audit.flag(effect, table, bad, problem, remedy, None if effect == NOTE else stake)
    return table


def _flag_small_letters(audit: Audit, table: pd.DataFrame) -> None:
    problem = "Pollutant {pollutant} has small letters, so the row is passed over."
    audit.flag(SILENT, table, table["pollutant"].str.contains("[a-z]"), problem, "Use capitals.")


def _nox_is_off(table: pd.DataFrame) -> pd.Series:
    is_nox = (table["pollutant"] == "NOX") & table["species"].isin(["NO", "NO2", "HONO"])
    moles = (table["split"] / table["divisor"]).where(is_nox)
    total = moles.groupby(table["profile"]).transform("sum")
    return is_nox & ((total * _NO2_GRAMS_PER_MOLE - 1).abs() > 0.01)


def _check_gsref(audit: Audit, file: SmokeFile) -> pd.DataFrame:
    table = gsref_table(area_rows(file.rows()))
    groups = table.groupby(EMISSION)
    blended = groups["weight"].transform("count") > 0
    faults: list[tuple[Effect, object, str, str]] = [
        (FATAL, table["pollutant"] == "", "The row names no pollutant.", "Name one in field 3."),
        (
            WARNED,
            ~blended & (table["profile"] != groups["profile"].transform("first")),
            "Region {fips} and SCC {scc} already have another {pollutant} profile. SMOKE uses one.",
            "Keep one row, or give each a weight in field 13.",
        ),
        (
            FATAL,
            blended & ((groups["weight"].transform("sum") - 1).abs() > WEIGHT_ROUNDING),
            "The weights of region {fips} and SCC {scc} do not add up to 1.",
            "Correct field 13.",
        ),
        (
            NOTE,
            (table["scc"] == ANY_SCC) & (table["fips"] != NATION),
            "A row for every SCC of region {fips} sends its other pollutants to their defaults.",
            "Name the SCCs.",
        ),
    ]
    for effect, bad, problem, remedy in faults:
        audit.flag(effect, table, bad, problem, remedy, audit.matched_by)
    check_regions(audit, table)
    _flag_small_letters(audit, table)
    return table


def _check_gscnv(audit: Audit, file: SmokeFile, emissions: pd.DataFrame) -> pd.DataFrame:
    table = gscnv_table(file.rows())
    organic = emissions[emissions["pollutant"] == "VOC"]
    if not is_by_profile(file.text):
        table = table[(table["factor"] > 0) & table["converted"].str.isalpha()]
        if len(table):
            problem = "The line #BY PROFILE is missing, so all VOC is dropped."
            audit.add(WARNED, file.label, 1, problem, "Make it line 1.", stake=organic)
        return table
    problem = "The factor of profile {profile} is missing or negative."
    audit.flag(SILENT, table, ~(table["factor"] >= 0), problem, "Correct it.", lambda _: organic)
    return table


def _flag_unconverted(audit: Audit, rows: pd.DataFrame, conversions: pd.DataFrame) -> None:
    key = ["pollutant", "profile"]
    stake = (lambda bad: bad) if "tons" in rows else None
    audit.flag(
        SILENT,
        rows,
        ~among(rows, conversions, key),
        "GSCNV has no factor for profile {profile}, so its {pollutant} is taken as TOG unchanged.",
        "Add the profile's row to GSCNV.",
        stake,
    )
    audit.flag(
        SILENT,
        rows,
        among(rows, conversions[conversions["factor"] == 0], key),
        "GSCNV's factor for profile {profile} is zero, so its {pollutant} is dropped.",
        "Assign a profile that has VOC.",
        stake,
    )


def _check_sources(
    audit: Audit, speciation: Speciation, emissions: pd.DataFrame, gspro: str, gsref: str
) -> None:
    """Spcmat looks up every source for every pollutant, even one that it does not emit."""
    pollutants = emissions[["pollutant"]].drop_duplicates()
    every = emissions[SOURCE].drop_duplicates().merge(pollutants, how="cross")
    try:
        uses = assign_profiles(every, speciation)
    except InputError:  # rows that contradict each other are reported above; COMBO is not checked
        return
    uses = uses.merge(emissions, how="left").fillna({"tons": 0}).assign(file=gsref)
    uses["line"] = uses["line"].fillna(1)
    _check_dropped(
        audit, gspro, emissions[~emissions["pollutant"].isin(uses["pollutant"].unique())]
    )
    unmatched = uses["profile"].isna()
    problem = "County {fips}, SCC {scc} is given no {pollutant} profile, which every source needs."
    audit.flag(FATAL, uses, unmatched, problem, "Add a row for it.", lambda bad: bad)
    uses = uses[~unmatched]
    known = speciation.has_profile(uses)
    xref = speciation.xref
    defaults = xref["pollutant"][(xref["scc"] == ANY_SCC) & (xref["fips"] == NATION)]
    has_default = uses["pollutant"].isin(defaults)
    for effect, bad, then in (
        (WARNED, ~known & has_default, "so the default is used"),
        (FATAL, ~known & ~has_default, "and there is no default"),
    ):
        problem = f"GSPRO has no {{listed_under}} profile {{profile}}, {then}."
        remedy = "Add it, or correct the id: case and leading zeros count."
        audit.flag(effect, uses, bad, problem, remedy, lambda faulty: faulty)
    uses = uses[known & (uses["tons"] > 0)]
    _flag_unconverted(
        audit, uses[uses["pollutant"] != uses["listed_under"]], speciation.conversions
    )
    twice = counted_twice(uses, speciation.profiles)
    audit.flag(
        SILENT,
        twice,
        twice["tons"] > 0,
        "County {fips}, SCC {scc} gets {species} twice: from {other} and from {pollutant}.",
        "Take it out of one of the two in GSPRO.",
        lambda bad: bad,
    )


def _check_dropped(audit: Audit, file: str, dropped: pd.DataFrame) -> None:
    """Report the pollutants that get no species."""
    for name, rows in dropped.groupby("pollutant"):
        if name in MODELLED:
            remedy = "Add a GSCNV, and TOG profiles." if name == "VOC" else "Add its profiles."
            problem = f"No profile is found for {name}, so it is dropped."
            audit.add(WARNED, file, None, problem, remedy, stake=rows)
