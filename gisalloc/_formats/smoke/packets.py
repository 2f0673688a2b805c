"""SMOKE's projection packets."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from gisalloc._base.errors import InputError
from gisalloc._base.keys import EMISSION, SOURCE
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.types import FilePath
from gisalloc._data.catalog import Tables
from gisalloc._formats.csv import number_text
from gisalloc._formats.smoke.text import (
    SplitLines,
    all_lines,
    comma_lines,
    data_lines,
    in_source_order,
    need_columns,
    need_sources,
    pollutant_fields,
    split_rows,
    write_pieces,
)
from gisalloc._reading.files import read_text
from gisalloc._reading.source import Source

_SAME = 1e-9
_SMOKE_NAME = re.compile("[A-Za-z][A-Za-z0-9_]{0,15}")


@dataclass(frozen=True)
class Packet:
    """One packet of a GCNTL file, from its ``/NAME .../`` line to ``/END/``."""

    name: str
    years: list[int]
    line: int
    rows: SplitLines
    is_closed: bool


def packets_in(text: str, file: str) -> Iterator[Packet]:
    """Yield a file's packets in order."""
    data = data_lines(all_lines(text))
    marks = data[data.str.contains(r'^[ \t"]*/')].str.strip(' \t"').str.upper()
    ends = [*marks.index[1:], len(text) + 2]
    for (line, mark), end in zip(marks.items(), ends, strict=False):
        if not mark.startswith("/END"):
            yield Packet(
                name=re.sub("[^A-Z_].*", "", mark[1:]),
                years=[int(year) for year in re.findall(r"\b[0-9]{4}\b", mark.partition("!")[0])],
                line=line,
                rows=split_rows(data.loc[line + 1 : end - 1], file),
                is_closed=marks.get(end, "").startswith("/END"),
            )


def projection_fields(rows: SplitLines) -> pd.DataFrame:
    """Return each row's fips, scc, pollutant and growth_factor (NaN if unreadable)."""
    return rows.table(**rows.keys(region=0, scc=1, pollutant=3), growth_factor=rows.number(2))


def read_packet(path: FilePath) -> pd.DataFrame:
    """Read a packet of growth factors.

    Parameters
    ----------
    path
        A GCNTL file with one /PROJECTION/ packet.

    Returns
    -------
    pandas.DataFrame
        ``fips``, ``scc``, ``pollutant``, ``base_year``, ``year``, ``growth_factor`` and ``line``.
        Wildcards stay as they are written: a state is ``48000``, the nation ``00000``, every SCC
        ``0000000000`` and every pollutant "". Pollutants have SMOKE's names, not inventory codes.
    """
    text = read_text(Source(path).files()[0])
    found = [packet for packet in packets_in(text, str(path)) if packet.name == "PROJECTION"]
    if len(found) != 1:
        raise InputError(f"needs one /PROJECTION/ packet, and has {len(found)}.", file=path)
    (packet,) = found
    if len(packet.years) != 2 or not packet.is_closed:
        raise InputError(
            "a packet starts like /PROJECTION 2011 2018/ and ends with /END/.",
            file=path,
            line=packet.line,
        )
    rows = packet.rows
    table = projection_fields(rows)
    rows.refuse(
        ~(table["growth_factor"] >= 0), "the third field must be a growth factor of 0 or more."
    )
    for position in range(4, min(rows.count.max(initial=0), 12)):
        rows.refuse(
            rows.is_filled(position), "rows for one SIC, MACT code or facility are not supported."
        )
    table = table.assign(base_year=packet.years[0], year=packet.years[1])
    return table[["fips", "scc", "pollutant", "base_year", "year", "growth_factor", "line"]]


def write_packet(
    path: FilePath,
    factors: pd.DataFrame,
    *,
    base_year: int,
    year: int,
    pollutant_names: Mapping[str, str] | None = None,
) -> None:
    """Write growth factors as SMOKE's /PROJECTION/ packet.

    A county and SCC whose pollutants share a factor get one row for all. SMOKE applies a row
    whose SCC ends in 000 to that county's related SCCs that have no row.

    Parameters
    ----------
    path
        The GCNTL file.
    factors
        ``fips``, ``scc``, ``growth_factor`` and optionally ``pollutant``.
    base_year, year
        The inventory's year, and the year that it is grown to.
    pollutant_names
        The name in the user's INVTABLE of each inventory code. Default: the table
        ``smoke_pollutant_names``.
    """
    need_columns(factors, [*SOURCE, "growth_factor"], "growth factors")
    if not all(isinstance(y, int | np.integer) and 1000 <= y <= 9999 for y in (base_year, year)):
        raise InputError(f"A packet needs two four-digit years, not {base_year!r} and {year!r}.")
    if "year" in factors:
        factors = factors[factors["year"] == year]
    if "base_year" in factors and (factors["base_year"] != base_year).any():
        raise InputError(f"The growth factors do not all start from {base_year}.")
    if factors.empty:
        raise InputError(f"There are no growth factors for {year}.")
    pollutant = factors["pollutant"].fillna("") if "pollutant" in factors else ""
    table = factors[[*SOURCE, "growth_factor"]].assign(pollutant=pollutant)
    _write(path, _renamed(table, pollutant_names), base_year, year, remark="")


def write_inventory_packet(
    path: FilePath,
    base: pd.DataFrame,
    future: pd.DataFrame,
    *,
    base_year: int,
    year: int,
    pollutant_names: Mapping[str, str] | None,
) -> Ledger:
    """Write the packet that turns one year's rows into another's, and list what it cannot."""
    both = pd.concat([base.assign(before=base["tons"]), future.assign(after=future["tons"])])
    both = _renamed(both[[*EMISSION, "before", "after"]], pollutant_names)
    # SMOKE adds up the codes that share a name. Codes with no name stay apart.
    both["code"] = both["code"].where(both["pollutant"] == "", both["pollutant"])
    tons = both.groupby([*EMISSION, "code"], as_index=False).sum()
    new = tons[(tons["before"] == 0) & (tons["after"] > 0)]
    table = tons[tons["before"] > 0].assign(growth_factor=lambda t: t["after"] / t["before"])
    unnamed = _differs(table["growth_factor"], table.groupby(EMISSION).ngroup())
    remark = (
        f"# No row here can make {len(new) + unnamed.sum()} of the amounts in "
        f"arinv_ff10_{year}.csv. Use that file\n"
    )
    _write(path, table[~unnamed], base_year, year, remark=remark * bool(len(new) or unnamed.any()))
    return _listed(new, "a packet cannot grow a zero base", year) + _listed(
        table[unnamed], "a packet needs the pollutant's SMOKE name", year
    )


def _listed(rows: pd.DataFrame, reason: str, year: int) -> Ledger:
    return entries(
        reason,
        "noted",
        fips=rows["fips"],
        scc=rows["scc"],
        pollutant=rows["code"],
        amount=rows["after"],
        unit="tons",
        detail=f"gcntl_{year}.txt misses these tons; give SMOKE arinv_ff10_{year}.csv instead",
    )


def _renamed(table: pd.DataFrame, names: Mapping[str, str] | None) -> pd.DataFrame:
    """Give pollutants SMOKE's names. One with no known name falls under the row for all, ""."""
    if names is None:
        published = Tables()["smoke_pollutant_names"]
        names = dict(zip(published["pollutant"], published["smoke_name"], strict=True))
    codes, known = pd.factorize(table["pollutant"].astype("str"))
    spelt = [names.get(code, code if _SMOKE_NAME.fullmatch(code) else "") for code in known]
    return table.assign(code=table["pollutant"], pollutant=pd.array(spelt, dtype="str").take(codes))


def _differs(factors: pd.Series, group: pd.Series) -> pd.Series:
    most = factors.groupby(group).transform("max")
    return most - factors.groupby(group).transform("min") > _SAME * most


def _write(path: FilePath, table: pd.DataFrame, base_year: int, year: int, *, remark: str) -> None:
    need_sources(table)
    table = _merged(_checked(in_source_order(table, "pollutant").reset_index(drop=True)))
    every = (table["pollutant"] == "").to_numpy()
    pollutant = pc.if_else(every, "-9", pollutant_fields(table["pollutant"].mask(every, "ALL")))
    factor = number_text(table["growth_factor"].to_numpy(float))
    header = f"/PROJECTION {base_year} {year}/\n# region,scc,factor,pollutant\n{remark}"
    body = comma_lines("0" + table["fips"].astype("str"), table["scc"], factor, pollutant)
    write_pieces(path, [header, body, "/END/\n"])


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    factor = pd.to_numeric(table["growth_factor"], errors="coerce")
    repeat = (table[EMISSION] == table[EMISSION].shift()).all(axis=1)
    for bad, problem in (
        (~(np.isfinite(factor) & (factor >= 0)), "needs a growth factor of 0 or more"),
        (
            repeat & ((factor - factor.shift()).abs() > _SAME * factor),
            "has two growth factors, or no SMOKE name",
        ),
    ):
        if bad.any():
            row = table[bad].iloc[0]
            raise InputError(f"County {row['fips']}, SCC {row['scc']} {row['code']} {problem}.")
    return table.assign(growth_factor=factor)[~repeat]


def _merged(table: pd.DataFrame) -> pd.DataFrame:
    """Give one row to each source whose pollutants share a factor."""
    source = (table[SOURCE] != table[SOURCE].shift()).any(axis=1).cumsum()
    named = _differs(table["growth_factor"], source)
    # A wildcard SCC's row that names a pollutant beats an exact SCC's row that names none.
    wild = table["fips"][named & table["scc"].str.endswith("000")]
    named |= table["fips"].isin(wild.unique())
    return table.assign(pollutant=table["pollutant"].where(named, ""))[named | ~source.duplicated()]
