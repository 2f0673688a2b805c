"""SMOKE's /CONTROL/ packets."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pyarrow.compute as pc

from gisalloc._allocation.cross_reference import ANY_SCC, NATION
from gisalloc._base.errors import InputError
from gisalloc._base.keys import SOURCE
from gisalloc._base.ledger import Ledger, Records, entries
from gisalloc._base.validation import file_and_line
from gisalloc._emissions.controls import PERCENTS
from gisalloc._formats.csv import number_text
from gisalloc._formats.smoke.packets import packets_in
from gisalloc._formats.smoke.text import comma_lines, pollutant_fields, write_pieces

_SAME = 1e-9
_NARROWING = (3, 7, 8, *range(11, 17))  # equipment, SIC, MACT, and a facility's six fields
_APPLY, _REPLACE = 9, 10


def is_packet(start: str) -> bool:
    """Whether a file's first lines are those of a GCNTL file."""
    return bool(re.search(r"^\W*/(CONTROL|PROJECTION)\b[^,;\n]*/", start, re.MULTILINE | re.I))


def read_control_packet(text: str, file: str) -> Records:
    """Read a GCNTL file's /CONTROL/ packet, as ``read_control_table`` reads a table.

    Parameters
    ----------
    text, file
        The file's text, and its name for messages.

    Returns
    -------
    Records
        The rows that are to be applied. The ledger lists the others, and any other packet.
    """
    packets = list(packets_in(text, file))
    found = [packet for packet in packets if packet.name == "CONTROL"]
    if len(found) != 1:
        raise InputError(f"needs one /CONTROL/ packet, and has {len(found)}.", file=file)
    if not found[0].is_closed:
        problem = "the packet has no /END/, so it may be cut short."
        raise InputError(problem, file=file, line=found[0].line)
    rows = found[0].rows
    applies = rows.field(_APPLY).str.upper()
    rows.refuse(~applies.isin(["Y", "N"]), "field 10 must be Y to apply the control, or N not to.")
    off = rows.table()[applies == "N"]
    rows = rows.select(applies == "Y")
    percents = rows.numbers(range(4, 7))
    rows.refuse(
        ~((percents >= 0) & (percents <= 100)).all(axis=1),
        "fields 5 to 7 (efficiency, effectiveness, penetration) must each be a percentage from 0 "
        "to 100.",
    )
    for position in _NARROWING:
        problem = "rows for one kind of equipment, SIC, MACT code or facility are not supported."
        rows.refuse(rows.is_filled(position), problem)
    keys = rows.keys(region=0, scc=1, pollutant=2)
    fips, scc = keys["fips"], keys["scc"].replace(ANY_SCC, "")
    rows.refuse(
        ~fips.str.fullmatch("[0-9]{5}") | (fips.str.startswith("00") & (fips != NATION)),
        "the region must be a US county such as 048497, a state such as 048000, or 0 for all.",
    )
    table = rows.table(
        fips=fips.str.removesuffix("000").replace("00", ""),
        scc=scc,
        pollutant=keys["pollutant"].str.replace(r"^P(\d{5,})$", r"\1", regex=True),  # CAS numbers
        **dict(zip(PERCENTS, percents.T, strict=True)),
    )
    others = [f"/{packet.name}/" for packet in packets if packet.name != "CONTROL"]
    ledger = entries("packet not read", "noted", file=file, detail=others)
    for reason, own in {
        "control switched off by N": off,
        "replacement control applied on top of the inventory's tons": table[
            rows.field(_REPLACE).str.upper().isin(["R", "Y"])
        ],
        "control for region 0 and SCC 0 applied, though SMOKE skips it": table[
            (fips == NATION) & (scc == "")
        ],
    }.items():
        ledger += entries(reason, "noted", **file_and_line(own), amount=1, unit="rows")
    return Records(table, ledger)


def write_control_packet(path: Path, change: pd.DataFrame, names: Mapping[str, str]) -> Ledger:
    """Write the packet with which Cntlmat turns one year's ``base_tons`` into its ``tons``.

    ``efficiency = 100 x (1 - tons / base_tons)``, which is negative where tons rise. Cntlmat
    accepts that. Nothing is written if no row would change any tons.

    Parameters
    ----------
    path
        The GCNTL file.
    change
        ``fips``, ``scc``, ``pollutant``, ``base_tons`` and ``tons``, with the rows that stay too.
    names
        INVTABLE's name for each code. Other pollutants can only follow a row for all.

    Returns
    -------
    Ledger
        The tons that no row can make.
    """
    new = change[(change["base_tons"] == 0) & (change["tons"] > 0)]
    rows = _efficiencies(change, names)
    by_source = rows.groupby(SOURCE, sort=False).ngroup()
    left, is_named = rows["left"], rows["name"] != ""
    # The row for all pollutants serves those with no name or, if all agree, every one.
    least, most = (left.groupby(by_source).transform(how) for how in ("min", "max"))
    rest = left.mask(is_named).groupby(by_source).transform("first")
    rest = rest.fillna(most.where(most - least <= _SAME, 1.0))
    differs = (left - rest).abs() > _SAME
    # A row whose SCC ends in 000 also catches the SCCs under it, and beats their own rows for all
    # pollutants if it names one. So in its county every source says all that it means.
    is_wild = rows["fips"].isin(
        rows["fips"][(left != 1) & rows["scc"].str.endswith("000")].unique()
    )
    for_all = rows.assign(name="", left=rest)[~by_source.duplicated() & (is_wild | (rest != 1))]
    table = pd.concat([for_all, rows[is_named & (differs | is_wild)]]).sort_index(kind="stable")
    if len(table):
        _write(path, table)
    return _missed(new, "a packet cannot change a zero base", path) + _missed(
        rows[differs & ~is_named], "a packet needs the pollutant's SMOKE name", path
    )


def _efficiencies(change: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Return the fraction ``left`` by source and SMOKE's ``name``, in the counties that change."""
    counties = change["fips"][change["tons"] != change["base_tons"]].unique()
    rows = change[change["fips"].isin(counties) & (change["base_tons"] > 0)]
    rows = rows[rows["fips"].str.fullmatch("[0-9]{5}") & rows["scc"].str.fullmatch("[0-9]{10}")]
    spelt = {
        code: names.get(code, code if re.fullmatch("[A-Z][A-Z0-9_]{0,15}", code) else "")
        for code in rows["pollutant"].unique()
    }
    rows = rows.assign(name=rows["pollutant"].map(spelt).astype("str"))
    if len(named := list(filter(None, spelt.values()))) > len(set(named)):
        # SMOKE adds up the codes that share a name.
        rows["pollutant"] = rows["name"].mask(rows["name"] == "", rows["pollutant"])
        groups = rows.groupby([*SOURCE, "name", "pollutant"], as_index=False)
        rows = groups[["base_tons", "tons"]].sum()
    return rows.assign(left=rows["tons"] / rows["base_tons"]).reset_index(drop=True)


def _write(path: Path, table: pd.DataFrame) -> None:
    every = (table["name"] == "").to_numpy()
    pollutant = pc.if_else(every, "-9", pollutant_fields(table["name"].mask(every, "ALL")))
    efficiency = number_text((100 * (1 - table["left"].to_numpy())).round(10))
    header = (
        "/CONTROL/\n"
        "# Apply this to the base run's inventory of the same year. The scenario's own SMOKE\n"
        "# inventories are controlled already.\n"
        "# region,scc,pollutant,equipment,efficiency,effectiveness,penetration,sic,mact,apply,add\n"
    )
    fields = ("0" + table["fips"], table["scc"], pollutant, "-9", efficiency, "100,100,-9,-9,Y,A")
    write_pieces(path, [header, comma_lines(*fields), "/END/\n"])


def _missed(rows: pd.DataFrame, reason: str, path: Path) -> Ledger:
    return entries(
        reason,
        "noted",
        **{name: rows[name] for name in (*SOURCE, "pollutant")},
        amount=rows["tons"],
        unit="tons",
        detail=f"{path.name} misses these tons; give SMOKE the scenario's own inventory instead",
    )
