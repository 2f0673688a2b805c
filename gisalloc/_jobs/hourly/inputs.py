"""Reading a SMOKE folder into an inventory that can give any hour."""

from __future__ import annotations

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from gisalloc._allocation.hourly.choice import PROFILE_TABLES, choose_speciation
from gisalloc._allocation.hourly.hours import assign_schedules, is_passed_over
from gisalloc._allocation.hourly.placement import SMOKE_DEFAULT_SURROGATE, place_sources
from gisalloc._allocation.hourly.pollutants import named_emissions, pollutant_names, time_zones
from gisalloc._allocation.hourly.rates import HourlyEmissions, Placement
from gisalloc._allocation.hourly.sources import refuse_sources
from gisalloc._allocation.hourly.species import Speciation, species_yields
from gisalloc._base.arrays import Bools
from gisalloc._base.errors import InputError
from gisalloc._base.keys import SOURCE
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.validation import refuse
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables
from gisalloc._formats.grids.lookup import read_grid
from gisalloc._formats.inventories.ff10_orl import smoke_format
from gisalloc._formats.inventories.reading import read_inventory
from gisalloc._formats.model_ready import MODELS
from gisalloc._formats.smoke.agref import read_agref
from gisalloc._formats.smoke.costcy import read_costcy
from gisalloc._formats.smoke.gscnv import gscnv_table, read_gscnv
from gisalloc._formats.smoke.gspro import read_gspro
from gisalloc._formats.smoke.gsref import read_gsref, refuse_industry_rows
from gisalloc._formats.smoke.holidays import read_holidays
from gisalloc._formats.smoke.invtable import read_invtable
from gisalloc._formats.smoke.srgdesc import read_srgdesc
from gisalloc._formats.smoke.temporal import WEIGHT_COUNTS, read_atpro, read_atref
from gisalloc._formats.smoke.text import all_lines, data_lines, text_rows
from gisalloc._formats.surrogates.files import read_fractions
from gisalloc._geometry.grid import Grid, describe, nesting
from gisalloc._jobs.hourly.folder import SmokeFolder
from gisalloc._reading.files import read_start, read_text

_HAS_MONTHS = "^[^,]*(?:,[^,]*){19},{1,12}[0-9.]"  # a number in fields 21 to 32
_IN_TOG_PROFILES = (
    "TOG_INV", "CH4", "ETHANE", "ACETALD", "BENZENE", "BUTADIE", "CUMENE", "ETHYLBENZ", "FORMALD",
    "HEXANE", "METHANOL", "MXYL", "NAPHTH", "OXYL", "PROPIONAL", "PXYL", "STYRENE", "TOLUENE",
    "TRMEPN224", "XYLS",
)  # fmt: skip
SPECIATION_FILES = {
    "profiles": ("GSPRO", read_gspro),
    "xref": ("GSREF", read_gsref),
    "conversions": ("GSCNV", read_gscnv),
}
"""The file and the reader of each part of a ``Speciation``."""


def prepare(
    folder: SmokeFolder, inventory_file: Path, *, model: str, mechanism: str | None, tables: Tables
) -> tuple[HourlyEmissions, Grid, Ledger]:
    """Read an inventory, and everything that SMOKE would apply to it.

    Returns its hourly emissions, their grid, and a ledger of what was assumed or left out.
    """
    start = read_start(inventory_file)
    if re.search("^#LIST", start, re.MULTILINE):
        raise InputError(
            "is a #LIST of inventories, which is not implemented. Join them into one file.",
            file=inventory_file,
        )
    inventory = read_inventory(inventory_file)
    years = inventory.table["year"].unique().tolist()
    if len(years) != 1:
        raise InputError(f"must hold tons of one year, not of {len(years)}.", file=inventory_file)
    rows, ledger = _pollutants(folder, inventory.table, tables)
    if smoke_format(start) == "orl" and (gsref := folder.find("GSREF")):
        refuse_industry_rows(gsref, rows["pollutant"].unique().tolist())
    with ThreadPoolExecutor(1) as pool:
        placed = pool.submit(_placement, folder, rows[SOURCE])
        ledger = inventory.ledger + _monthly_columns(inventory_file) + ledger
        speciation, chosen = _speciation(folder, rows, model, mechanism, tables)
        yields = species_yields(rows, speciation, MODELS[model].renamed)
        xref, costcy = read_atref(folder.need("ATREF")), folder.find("COSTCY")
        holidays = folder.find("HOLIDAYS")
        schedules, schedule = assign_schedules(
            rows,
            xref,
            {kind: read_atpro(folder.find(f"ATPRO_{kind}"), kind) for kind in WEIGHT_COUNTS},
            read_costcy(costcy) if costcy else time_zones(tables, years[0]),
            read_holidays(holidays) if holidays else {},
        )
        grid, placement, placing = placed.result()
    ledger += chosen + placing + _passed_over(xref, rows)
    ledger += _not_modelled(rows, yields.speciated, placement)
    ledger += _other_models_species(yields.names, model, tables)
    return HourlyEmissions(rows, schedules, schedule, yields, placement), grid, ledger


def _pollutants(
    folder: SmokeFolder, inventory: pd.DataFrame, tables: Tables
) -> tuple[pd.DataFrame, Ledger]:
    """Give the pollutants SMOKE's names, and add coarse PM."""
    codes = inventory["pollutant"].unique().tolist()
    if file := folder.find("INVTABLE"):
        table = read_invtable(file)
        refuse(
            table,
            table["code"].isin(codes) & (table["keep"] == "Y") & (table["units"] != "TONS/YR"),
            "inventories in units other than tons/yr are not implemented.",
        )
    else:
        table = pollutant_names(codes, tables)
        if "VOC" not in codes and folder.find("GSPRO"):
            table["name"] = table["name"].replace("TOG_INV", "TOG")
    has_formula = folder.settings.get("SMKINVEN_FORMULA") != ""
    return named_emissions(inventory, table, with_coarse_pm=has_formula)


def _monthly_columns(file: Path) -> Ledger:
    if not data_lines(all_lines(read_text(file))).str.contains(_HAS_MONTHS).any():
        return Ledger()
    detail = "the months follow ATREF's profiles, as in SMOKE without SMKINVEN_MONTH"
    return entries("FF10 monthly columns not used", "noted", file=str(file), detail=detail)


def _speciation(
    folder: SmokeFolder, rows: pd.DataFrame, model: str, mechanism: str | None, tables: Tables
) -> tuple[Speciation, Ledger]:
    """Take the folder's files as SMOKE would, or build what it lacks."""
    files = {part: folder.find(name) for part, (name, _) in SPECIATION_FILES.items()}
    if not folder.is_on("POLLUTANT_CONVERSION", True):
        files["conversions"] = None
    own = {part: SPECIATION_FILES[part][1](file) for part, file in files.items() if file}
    ledger = Ledger()
    if mechanism and "profiles" in own:
        detail = f"the species are this file's, whether or not they are those of {mechanism}"
        ledger = entries("mechanism not used", "noted", file=str(files["profiles"]), detail=detail)
    if "profiles" in own and "xref" in own:
        none = gscnv_table(text_rows("", ""))
        return Speciation(**{"conversions": none} | own), ledger
    speciation, chosen = choose_speciation(
        rows, own, tables, model=model, mechanism=mechanism or "cb6"
    )
    return speciation, ledger + chosen


def _placement(folder: SmokeFolder, rows: pd.DataFrame) -> tuple[Grid, Placement, Ledger]:
    sources = rows[SOURCE].assign(code=read_agref(folder.need("AGREF")).resolve(rows)["code"])
    refuse_sources(sources, sources["code"].isna(), "has no surrogate. Add a row for it to AGREF.")
    sources["code"] = sources["code"].astype(int)
    fallback = None
    if folder.is_on("SMK_USE_FALLBACK", False):
        fallback = folder.number("SMK_DEFAULT_SRGID", SMOKE_DEFAULT_SURROGATE, range(10**9))
    listed = read_srgdesc(srgdesc := folder.need("SRGDESC"))
    refuse_sources(
        sources,
        ~sources["code"].isin(listed["code"]),
        "is given surrogate {code}, which SRGDESC does not list. Add it, or assign another.",
    )
    if fallback is not None and fallback not in listed["code"].tolist():
        raise InputError(f"does not list SMK_DEFAULT_SRGID, {fallback}.", file=srgdesc)
    listed = listed[listed["code"].isin([*sources["code"].unique(), fallback])]
    base = folder.path / folder.settings.get("SRGPRO_PATH", "")
    wanted = {
        base / name.lstrip("/"): part["code"].tolist() for name, part in listed.groupby("name")
    }
    surrogate_grid, fractions, ledger = read_fractions(wanted)
    name, griddesc = folder.settings.get("IOAPI_GRIDNAME_1") or None, folder.find("GRIDDESC")
    is_own = not griddesc and name in (None, surrogate_grid.name)
    grid = surrogate_grid if is_own else read_grid(name, file=griddesc)
    window = nesting(surrogate_grid, grid)
    if window is None or not window.is_window:
        raise InputError(
            f"The surrogates are on {describe(surrogate_grid)}, and {describe(grid)} does not "
            "share their cells. Move them to it with `gisalloc regrid`."
        )
    fractions["place"] = window.coarse_places(fractions["place"].to_numpy())
    return grid, place_sources(sources, fractions, grid.size, fallback), ledger


def _passed_over(xref: pd.DataFrame, rows: pd.DataFrame) -> Ledger:
    idle = xref[is_passed_over(xref) & xref["pollutant"].isin(rows["pollutant"].unique())]
    return entries(
        "temporal profile not applied",
        "noted",
        file=idle["file"],
        line=idle["line"],
        detail="SMOKE passes over a row that names a pollutant but no SCC",
    )


def _not_modelled(rows: pd.DataFrame, speciated: Bools, placement: Placement) -> Ledger:
    """List the annual tons that reach no file, other than those outside the grid."""
    rows = rows.assign(lost=~placement.has_surrogate[placement.row])[lambda r: r["tons"] > 0]
    speciated = speciated[rows.index]
    tons = rows[~speciated].groupby("pollutant")["tons"].sum()
    kept = set(rows["pollutant"][speciated].unique())
    parts = {"PM10": "its parts PM2_5 and PMC are"} if {"PM2_5", "PMC"} <= kept else {}
    parts |= dict.fromkeys(_IN_TOG_PROFILES if "VOC" in kept else (), "TOG's species stand for it")
    lost = rows[speciated & rows["lost"]]
    return entries(
        "pollutant with no speciation profile",
        "noted",
        pollutant=tons.index.tolist(),
        amount=tons.to_numpy(),
        unit="tons a year",
        severity=["routine" if name in (*parts, "CO2", "N2O") else "note" for name in tons.index],
        detail=[
            f"{name} is not in the hourly files" + (f"; {parts[name]}" if name in parts else "")
            for name in tons.index
        ],
    ) + entries(
        "county with no rows in its surrogate",
        "left out",
        fips=lost["fips"],
        scc=lost["scc"],
        pollutant=lost["pollutant"],
        amount=lost["tons"],
        unit="tons a year",
        detail="county "
        + lost["fips"]
        + " is in no cell, which is right only if it is off the grid",
    )


def _other_models_species(species: list[str], model: str, tables: Tables) -> Ledger:
    """A model skips species that it does not know, so warn of those that are the other's."""
    known = {each: set[str]() for each in MODELS}
    for (each, _), name in PROFILE_TABLES.items():
        known[each] |= set(tables[name]["species"].replace(dict(MODELS[each].renamed)))
    foreign = sorted(set(species) & set.union(*known.values()) - known[model])
    if not foreign:
        return Ledger()
    title = MODELS[model].title
    detail = f"{title} would skip {first_few(foreign, 20)}. Give a GSPRO that was made for {title}"
    return entries("species of another model", "noted", detail=detail)
