"""Choosing each source's speciation profiles: the user's own, else its basin's, else its SCC's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gisalloc._allocation.cross_reference import ANY_SCC, NATION
from gisalloc._allocation.hourly.pollutants import unused_name
from gisalloc._allocation.hourly.sources import refuse_sources
from gisalloc._allocation.hourly.species import (
    Speciation,
    assign_profiles,
    species_yields,
    with_conversions,
)
from gisalloc._base.keys import EMISSION, SOURCE, among
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables, label
from gisalloc._emissions.overlap import same_process

PROFILE_TABLES = {
    ("cmaq", "cb6"): "speciation_cmaq",
    ("cmaq", "cb7"): "speciation_cmaq",
    ("camx", "cb6"): "speciation_camx_cb6",
    ("camx", "cb7"): "speciation_camx_cb7",
}
"""The parameter table for each model and mechanism. EPA's CB7 rows for CMAQ equal its CB6 rows."""

# The pollutants that replace a part of TOG: their species, and the mark of a profile without it.
_OWN_GASES = {"CH4": (("CH4", "ECH4"), "M"), "ETHANE": (("ETHA",), "E")}
_OWN_PROFILE = "0000"
_ID_WIDTH = 10


def choose_speciation(
    emissions: pd.DataFrame,
    own: Mapping[str, pd.DataFrame],
    tables: Tables,
    *,
    model: str,
    mechanism: str,
) -> tuple[Speciation, Ledger]:
    """Build speciation files that name each source's profiles exactly.

    A source that has methane or ethane in the inventory gets a copy of its TOG profile without
    them, with the same conversion factor, and its own tons reach the model in their place. So
    does a source whose methane or ethane is under another SCC of its process, with no VOC there.

    Parameters
    ----------
    emissions
        ``fips``, ``scc``, ``pollutant`` (by SMOKE's names) and ``tons``.
    own
        Any of the user's ``profiles``, ``xref`` and ``conversions``. Each replaces the built-in
        rows of every pollutant that it names.
    tables
        The built-in profiles, and the choice of them by SCC and basin.
    model, mechanism
        Which built-in profiles.

    Returns
    -------
    tuple
        The files' rows, and a ledger of what was inferred or replaced. The cross-reference's
        ``basis`` says why each row is as it is.
    """
    sources = emissions[SOURCE].drop_duplicates()
    pollutants = emissions["pollutant"].unique().tolist()
    _refuse_tog_alone(emissions)
    built_in = _built_in(sources, tables, PROFILE_TABLES[model, mechanism])
    parts, ledger = {}, Ledger()
    for name, rows in vars(built_in).items():
        if name in own:
            rows = rows[~rows["pollutant"].isin(own[name]["pollutant"])]
            ledger += _filled_in(own[name], rows, pollutants)
            rows = pd.concat([own[name], rows], ignore_index=True)
        parts[name] = rows
    speciation = Speciation(**parts)

    tons = emissions.groupby(EMISSION, as_index=False)["tons"].sum()
    uses = with_conversions(assign_profiles(tons[tons["tons"] > 0], speciation), speciation)
    uses = _with_basis(uses, speciation.xref, own.get("xref"))
    ledger += _inferred(uses)
    speciation, uses, replaced = _with_own_gases(speciation, uses, tons, tables)
    speciation = _exact(speciation, uses, emissions)
    species_yields(emissions, speciation, {})  # refuses what would fail later, or in SMOKE
    return speciation, ledger + replaced


def _refuse_tog_alone(emissions: pd.DataFrame) -> None:
    organic = emissions[emissions["pollutant"].isin(["VOC", "TOG_INV"]) & (emissions["tons"] > 0)]
    has_voc = (organic["pollutant"] == "VOC").groupby([organic[c] for c in SOURCE]).transform("any")
    refuse_sources(organic, ~has_voc, "has TOG but no VOC, and speciation starts from VOC. Add it.")


def _built_in(sources: pd.DataFrame, tables: Tables, profile_table: str) -> Speciation:
    def of(name: str) -> pd.DataFrame:
        rows = tables[name]
        return rows.assign(file=label(tables, name), line=np.arange(len(rows)) + 2)

    rows = sources.merge(of("speciation_sccs"), on="scc")
    rows["basin"] = rows["fips"].map(tables["county_basins"].set_index("fips")["basin"])
    key = ["basin", "state", "well_type", "stream"]
    local = tables["speciation_basins"][[*key, "profile"]]
    of_state, of_basin = (
        rows.assign(state=state).merge(local, on=key, how="left")["profile"]
        for state in (rows["fips"].str[:2], "")
    )
    basins = of_state.fillna(of_basin)
    voc = rows.assign(
        pollutant="VOC",
        profile=basins.fillna(rows["voc_profile"]),
        basis=rows["voc_basis"].mask(basins.notna(), "inferred from the basin"),
    )
    pm = rows.assign(pollutant="PM2_5", profile=rows["pm_profile"], basis=rows["pm_basis"])
    nox = rows.assign(pollutant="NOX", profile=rows["nox_profile"], basis=rows["nox_basis"])
    stationary = {"fips": NATION, "scc": ANY_SCC, "pollutant": "NOX", "profile": "NHONO"}
    default = pd.DataFrame([stationary | {"basis": "inferred", "file": "built-in", "line": 1}])
    xref = pd.concat([voc, pm, nox, default], ignore_index=True)[list(default)]
    conversions = of("speciation_conversions").rename(columns={"tog_per_voc": "factor"})
    return Speciation(
        of(profile_table),
        xref.assign(weight=np.nan),
        conversions.assign(pollutant="VOC", converted="TOG"),
    )


def _filled_in(own: pd.DataFrame, rest: pd.DataFrame, pollutants: list[str]) -> Ledger:
    needed = rest["pollutant"][rest["pollutant"].replace("TOG", "VOC").isin(pollutants)].unique()
    if not len(needed):
        return Ledger()
    detail = f"it has no rows for {first_few(sorted(needed), 10)}, so the built-in ones are used"
    return entries("speciation file filled in", "noted", file=own["file"].iloc[0], detail=detail)


def _with_basis(uses: pd.DataFrame, xref: pd.DataFrame, own: pd.DataFrame | None) -> pd.DataFrame:
    stated = xref.dropna(subset="basis")[[*EMISSION, "basis"]]
    uses = uses.merge(stated, on=EMISSION, how="left")
    is_own = uses["pollutant"].isin([] if own is None else own["pollutant"])
    usual = np.where(is_own, "the user's", np.where(uses["pollutant"] == "NOX", "inferred", "read"))
    return uses.assign(basis=uses["basis"].fillna(pd.Series(usual, uses.index)))


def _inferred(uses: pd.DataFrame) -> Ledger:
    rows = uses[uses["basis"].str.startswith("inferred")]
    rows = rows.drop_duplicates(["scc", "pollutant", "profile"])
    return entries(
        "speciation profile inferred",
        "noted",
        scc=rows["scc"],
        pollutant=rows["pollutant"],
        detail="EPA's profile "
        + rows["profile"]
        + " is our choice, not EPA's; a GSREF overrides it",
    )


def _with_own_gases(
    speciation: Speciation, uses: pd.DataFrame, tons: pd.DataFrame, tables: Tables
) -> tuple[Speciation, pd.DataFrame, Ledger]:
    """Put the inventory's methane and ethane in the place of the TOG profiles'."""
    profiles, marks, ledger = speciation.profiles, pd.Series("", uses.index), Ledger()
    organic = profiles[profiles["pollutant"] == "TOG"]
    added = []
    for pollutant, (names, mark) in _OWN_GASES.items():
        emitters = tons[tons["pollutant"] == pollutant]
        like = organic[organic["species"].isin(names) & (organic["split"] > 0)].head(1)
        if emitters.empty or like.empty:
            continue
        is_organic = uses["listed_under"] == "TOG"
        twins = _twins(uses[is_organic], emitters, tables)
        marks += np.where(is_organic & among(uses, pd.concat([emitters, twins]), SOURCE), mark, "")
        detail = f"{pollutant} of {len(emitters):,} sources, in place of their profiles'"
        ledger += entries(
            "gas taken from the inventory", "noted", pollutant=pollutant, detail=detail
        )
        if not (profiles["pollutant"] == pollutant).any():
            gas = like.assign(profile=_OWN_PROFILE, pollutant=pollutant, mass_fraction=1.0)
            added.append(gas.assign(split=like["split"] / like["mass_fraction"]))
            if mark == "E" and (organic["species"] == "NMOG").any():
                added.append(gas.assign(species="NMOG", split=1.0, divisor=1.0))
    conversions, taken = [speciation.conversions], set(profiles["profile"])
    uses = uses.copy()
    for (profile, mark), rows in uses[marks != ""].groupby(["profile", marks[marks != ""]]):
        whole = organic[organic["profile"] == profile]
        if len(rest := _without(whole, mark)) < len(whole):
            name = unused_name(f"{profile[: _ID_WIDTH - 1 - len(mark)]}_{mark}", taken, _ID_WIDTH)
            taken.add(name)
            added.append(rest.assign(profile=name))
            conversions.append(conversions[0].query("profile == @profile").assign(profile=name))
            uses.loc[rows.index, "profile"] = name
    speciation = replace(
        speciation,
        profiles=pd.concat([profiles, *added], ignore_index=True),
        conversions=pd.concat(conversions, ignore_index=True),
    )
    return speciation, uses, ledger


def _twins(organic: pd.DataFrame, gas: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Return the sources of VOC whose process has the gas under another SCC, with no VOC there.

    An estimate leaves its methane so, when its VOC gives way to an inventory's under a twin SCC.
    """
    alone = gas[~among(gas, organic, SOURCE)]
    if alone.empty:
        return alone
    alike = {"pollutant": "VOC", "year": 0, "source": ""}
    return same_process(organic[SOURCE].assign(tons=1.0, **alike), alone.assign(**alike), tables)


def _without(profile: pd.DataFrame, marks: str) -> pd.DataFrame:
    """Take gases out of a TOG profile. NMOG, all but methane, loses any ethane too."""
    gone = [name for names, mark in _OWN_GASES.values() if mark in marks for name in names]
    ethane = profile["mass_fraction"][profile["species"] == "ETHA"].sum() * ("E" in marks)
    less = ethane * (profile["species"] == "NMOG")
    rest = profile.assign(
        split=profile["split"] - less, mass_fraction=profile["mass_fraction"] - less
    )
    return rest[~rest["species"].isin(gone)]


def _exact(speciation: Speciation, uses: pd.DataFrame, emissions: pd.DataFrame) -> Speciation:
    """Name every source's county and SCC, so that no wildcard decides."""
    wanted = emissions[["pollutant"]].drop_duplicates()
    wanted["listed_under"] = speciation.listed_under(wanted["pollutant"])
    profiles, conversions = speciation.profiles, speciation.conversions
    profiles = profiles[profiles["pollutant"].isin(wanted["listed_under"])]
    profiles = profiles[profiles["split"] != 0]
    known = profiles[["pollutant", "profile"]].rename(columns={"pollutant": "listed_under"})
    known = wanted.merge(known.drop_duplicates())
    alone = ~known.duplicated("pollutant", keep=False)
    alone &= known["pollutant"] == known["listed_under"]
    everywhere = known[alone].assign(fips=NATION, scc=ANY_SCC, basis="the only profile")
    uses = uses[uses["pollutant"].isin(known["pollutant"][~alone])]
    # Spcmat wants a profile even for a pollutant that a source lacks; any will do there.
    spare = pd.concat([uses, known[~alone]]).drop_duplicates("pollutant")[["pollutant", "profile"]]
    idle = emissions[SOURCE].drop_duplicates().merge(spare, how="cross").assign(basis="not emitted")
    idle = idle[~among(idle, uses, EMISSION)]
    xref = pd.concat([everywhere, uses, idle])[[*EMISSION, "profile", "weight", "basis"]]
    xref = xref.assign(weight=xref["weight"].where(xref["weight"] != 1), file="GSREF", line=0)
    conversions = conversions[conversions["pollutant"].isin(wanted["pollutant"])]
    return Speciation(profiles, xref.sort_values(EMISSION, ignore_index=True), conversions)
