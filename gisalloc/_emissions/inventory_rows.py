"""From rows of tons to an inventory, with the same checks for a frame as for any file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gisalloc._base.codes import county_codes, scc_codes
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Action, Ledger, entries, join_ledgers
from gisalloc._base.periods import FIRST_YEAR, LAST_YEAR
from gisalloc._base.validation import by_value, pollutant_codes, refuse, whole_year
from gisalloc._base.wording import first_few
from gisalloc._emissions.county_activity import is_blank
from gisalloc._emissions.county_tables import POLLUTANT_COLUMN, SCC_COLUMN
from gisalloc._emissions.inventory import KEY, Inventory
from gisalloc._reading.county_names import COUNTY_COLUMNS, resolve_counties
from gisalloc._reading.source import Source
from gisalloc._reading.tables.table import Column, read_table

_COLUMNS = (
    *COUNTY_COLUMNS,
    replace(SCC_COLUMN, required=True),
    replace(POLLUTANT_COLUMN, required=True),
    Column(
        "tons",
        "number",
        synonyms=("ann_value", "tpy", "tons per year", "tons/yr", "total emissions", "ann_emis"),
        patterns=(r"((annual|total) )?emissions?( (tons?|tpy))?( per year| yr| year)?",),
        required=True,
    ),
    Column("year", "number", synonyms=("inventory year", "emissions year", "inv_year")),
    Column("unit", synonyms=("emissions uom", "uom", "units", "unit of measure", "emissions unit")),
)
_IN_TONS = {"": 1.0, "TPY": 1.0} | {
    unit + period: factor
    for units, factor in (
        (("TON", "TONS", "SHORT TON", "SHORT TONS"), 1.0),
        (("LB", "LBS", "POUNDS"), 1 / 2000),
    )
    for unit in units
    for period in ("", "/YR", "/YEAR", " PER YEAR")
}


class UndatedError(InputError):
    """An inventory states no year, and none was given."""


def as_inventory(given: Inventory | pd.DataFrame, year: int | None = None) -> Inventory:
    """Read a frame as ``read_inventory`` does. ``year`` serves only if the frame states none."""
    if not isinstance(given, pd.DataFrame):
        if not isinstance(given, Inventory):
            raise InputError(
                "inventory must be an Inventory (from read_inventory) or a DataFrame, not "
                f"{type(given).__name__}."
            )
        return given
    rows, ledger = read_inventory_table(Source(given), None)
    if "year" in rows:
        year = None
    elif year is None:
        raise UndatedError("The inventory frame has no year. Add one: frame.assign(year=2020).")
    return inventory_of([(rows, ledger)], year and whole_year(year))


def inventory_of(
    parts: Sequence[tuple[pd.DataFrame, Ledger]], year: int | None, file: str | None = None
) -> Inventory:
    """Check the rows that were read, and list those that cannot be used."""
    frames, ledgers = zip(*parts, strict=True)
    absent = {"unit": "", "part_year": "", "year": np.nan}
    rows = pd.concat(frames, ignore_index=True)
    rows = rows.assign(**{k: v for k, v in absent.items() if k not in rows}).fillna(absent)
    if rows.empty:
        raise InputError("The inventory has no rows of emissions.", file=file)
    ledger = join_ledgers(ledgers)
    rows = _in_tons(_with_codes(rows))
    for step in (_whole_years_only, lambda rows: _of_year(rows, year), _usable_tons):
        rows, more = step(rows)
        ledger += more
    ledger += _unusable_codes(rows) + _repeats(rows)
    return Inventory(rows[[*KEY, "tons"]].assign(source=rows["file"]), ledger=ledger)


def read_inventory_table(source: Source, state: str | None) -> tuple[pd.DataFrame, Ledger]:
    """Read any table. This serves every file that no other format recognises."""
    table = read_table(source, _COLUMNS, what="inventory")
    rows = table.frame
    fips, ledger = resolve_counties(table, state=state, strict=False)
    written = rows.reindex(columns=["fips", "county"], fill_value="")
    # A code that we do not know is kept for the run to report; a name can only be misspelt.
    by_name = (fips == "") & (written["fips"] == "") & (written["county"] != "")
    if by_name.any():
        resolve_counties(replace(table, frame=rows[by_name | (fips != "")]), state=state)
    pollutant = by_value(rows["pollutant"], pollutant_codes)
    respelt = rows.assign(code=pollutant)[pollutant != rows["pollutant"].str.upper()]
    respelt = respelt.drop_duplicates("pollutant")
    ledger += entries(
        "pollutant read as its NEI code",
        "changed",
        file=respelt["file"],
        line=respelt["line"],
        detail=respelt["pollutant"] + " as " + respelt["code"],
    )
    rows = rows.assign(fips=fips.mask(fips == "", written["fips"]), pollutant=pollutant)
    return rows.drop(columns=["county", "state"], errors="ignore"), table.ledger + ledger


def _with_codes(rows: pd.DataFrame) -> pd.DataFrame:
    fips, scc = county_codes(rows["fips"]), scc_codes(rows["scc"])
    # "CA:35001" and the like must not pass for US counties.
    fips = fips.mask(rows["fips"].str.contains(":"), "")
    return rows.assign(
        fips=fips.mask(fips == "", rows["fips"]).replace("", "blank"),
        scc=scc.mask(scc == "", rows["scc"]).replace("", "blank"),
        pollutant=rows["pollutant"].str.upper(),
        bad_fips=fips == "",
        bad_scc=scc == "",
    )


def _in_tons(rows: pd.DataFrame) -> pd.DataFrame:
    factor = rows["unit"].str.upper().map(_IN_TONS).astype(float)
    refuse(rows, factor.isna(), lambda row: f'unit "{row["unit"]}" is neither TON nor LB.')
    return rows.assign(tons=rows["tons"] * factor)


def _listed(rows: pd.DataFrame, reason: str, action: Action, detail: object = "") -> Ledger:
    place = {name: rows[name] for name in ("file", "line", "fips", "scc", "pollutant")}
    return entries(reason, action, amount=rows["tons"], unit="tons", detail=detail, **place)


def _totals(rows: pd.DataFrame, by: str) -> pd.DataFrame:
    groups = rows.groupby(["file", by, "pollutant"], as_index=False)
    return groups.agg(tons=("tons", "sum"), line=("line", "min")).assign(fips="", scc="")


def _whole_years_only(rows: pd.DataFrame) -> tuple[pd.DataFrame, Ledger]:
    partial = rows["part_year"] != ""
    if partial.all():
        refuse(rows, partial, lambda row: f"no row is for a whole year ({row['part_year']}).")
    totals = _totals(rows[partial], "part_year")
    return rows[~partial], _listed(totals, "not for a whole year", "left out", totals["part_year"])


def _of_year(rows: pd.DataFrame, year: int | None) -> tuple[pd.DataFrame, Ledger]:
    blank = rows["year"].isna()
    refuse(rows, is_blank(rows, "year"), "the year is blank. Fill it in.")
    if year is None:
        if blank.any():
            raise UndatedError(
                "does not state its year. Add a year column or a #YEAR line, or give the year.",
                file=rows["file"][blank].iloc[0],
            )
        return rows, Ledger()
    years = rows["year"].fillna(year)
    is_year = (years % 1 == 0) & years.between(FIRST_YEAR, LAST_YEAR)
    refuse(rows, ~is_year, "the year needs four digits.")
    rows = rows.assign(year=years.astype(int))
    other = rows["year"] != year
    if other.all():
        held = first_few(sorted(rows["year"].unique()))
        raise InputError(f"has no rows for {year}, only for {held}.", file=rows["file"].iloc[0])
    totals = _totals(rows[other], "year")
    return rows[~other], _listed(totals, "another year", "left out", totals["year"].astype("str"))


def _usable_tons(rows: pd.DataFrame) -> tuple[pd.DataFrame, Ledger]:
    blank, negative = rows["tons"].isna(), rows["tons"] < 0
    refuse(rows, blank & blank.all(), "no row has any tons. Is a column missing or out of place?")
    ledger = _listed(rows[blank], "no tons given", "left out")
    refuse(rows, negative & (blank | negative).all(), "the tons are negative, and no row has more.")
    ledger += _listed(rows[negative], "negative amount", "left out")
    return rows[~blank & ~negative], ledger


def _unusable_codes(rows: pd.DataFrame) -> Ledger:
    kept = "kept as written; these tons cannot be placed"
    return _listed(rows[rows["bad_fips"]], "not a US county code", "noted", kept) + _listed(
        rows[rows["bad_scc"]], "not an SCC", "noted", kept
    )


def _repeats(rows: pd.DataFrame) -> Ledger:
    """List the rows that add to an earlier one. In two files they would count the tons twice."""
    rows = rows[rows.duplicated(KEY, keep=False)]
    first = rows.groupby(KEY)[["file", "line"]].transform("first")
    refuse(
        rows.assign(first_file=first["file"], first_line=first["line"]),
        rows["file"] != first["file"],
        lambda row: (
            f"county {row['fips']}, SCC {row['scc']}, {row['pollutant']} is also in "
            f"{row['first_file']}, line {row['first_line']}. Keep it in one file."
        ),
    )
    later = rows["line"] != first["line"]
    detail = "added to line " + first["line"][later].astype("str")
    return _listed(rows[later], "repeated county, SCC and pollutant", "changed", detail)
