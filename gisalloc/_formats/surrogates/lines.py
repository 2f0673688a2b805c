"""The lines of surrogate files, read and made a block at a time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gisalloc._allocation.surrogates.surrogates import Surrogates, county_starts
from gisalloc._base.arrays import OUTSIDE, Floats, Ints
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.parallel import in_parallel
from gisalloc._base.validation import by_value
from gisalloc._formats.csv import number_text
from gisalloc._formats.smoke.text import (
    Piece,
    SplitLines,
    all_lines,
    data_lines,
    joined_rows,
    need_pattern,
    refuse_cut,
    region_codes,
    short_surrogate_row,
    split_rows,
    strings,
)
from gisalloc._geometry.grid import Grid

_REMAINDER = "#REMAINDER"
_COUNTY = ["code", "fips"]
# Half of the eighth decimal, which is what EPA's files print.
_ROUNDING = 5.1e-9
_MAX_ROUNDING = 1e-6
_LOOSE_AGREEMENT = 1e-4
_BLOCK_ROWS = 1 << 16
_FOUR_DIGITS = np.array([f"{n:04}" for n in range(10_000)], "S4")
_RUNNING_SUM = np.dtype([("whole", "S2"), ("high", "S4"), ("low", "S4"), ("end", "S1")])


def remainder_lines(lines: pd.Series) -> pd.Series:
    """Return the comment lines that hold a county's share outside the grid, as data lines."""
    return lines[lines.str.startswith(_REMAINDER)].str[len(_REMAINDER) :].str.lstrip(" \t,;")


def surrogate_fields(rows: SplitLines, *, by_cell: bool) -> pd.DataFrame:
    """Return code, fips, col and row (or zone) and fraction.

    What is unreadable is -1, or NaN for a fraction.
    """
    where = {"col": rows.integer(2), "row": rows.integer(3)} if by_cell else {"zone": rows.field(2)}
    fips, fraction = region_codes(rows.field(1)), rows.number(2 + len(where))
    return rows.table(code=rows.integer(0), fips=fips, **where, fraction=fraction)


def surrogate_rows(text: str, file: str, *, by_cell: bool, stated: bool = True) -> pd.DataFrame:
    """Return those fields and, if asked, the ``stated`` numerator and denominator, or NaN."""
    lines = all_lines(text)
    data = data_lines(lines)
    last = split_rows(data.iloc[-50:], file)
    refuse_cut(text, last, short_surrogate_row(last))
    data = data[data.str.contains("[0-9]")].str.lstrip(" \t")  # without column titles
    if data.str.contains("\t\t", regex=False).any():
        data = data.str.replace("\t+", "\t", regex=True)
    rows = split_rows(data, file)
    read = _with_comments if stated else surrogate_fields
    table = read(rows, by_cell=by_cell)
    fields = "code, county, column, row and fraction" if by_cell else "code, county, zone, fraction"
    rows.refuse(
        _unreadable(table) | (rows.count > (5 if by_cell else 4)),
        f"a surrogate row has {fields}, with a decimal point, and anything else after a !.",
    )
    # These are comments, so one that we cannot read is no fault.
    outside = read(split_rows(remainder_lines(lines), file), by_cell=by_cell)
    outside = outside[~_unreadable(outside)]
    return pd.concat([table, outside.assign(**{"col": 0, "row": 0} if by_cell else {"zone": "0"})])


def _unreadable(table: pd.DataFrame) -> pd.Series:
    negative = (table.filter(["code", "col", "row"]).to_numpy() < 0).any(axis=1)
    is_county = by_value(table["fips"], lambda fips: fips.str.fullmatch("[0-9A-Za-z]{5,12}"))
    return table["fraction"].isna() | negative | ~is_county


def _with_comments(rows: SplitLines, *, by_cell: bool) -> pd.DataFrame:
    comments = rows.comments()
    stated = {"numerator": comments.number(0), "denominator": comments.number(1)}
    return surrogate_fields(rows, by_cell=by_cell).assign(**stated)


def weighted(rows: pd.DataFrame) -> tuple[pd.DataFrame, Ledger]:
    """Return a ``Surrogates`` table for sorted rows, and the counties that had to be rescaled."""
    county = rows.groupby(_COUNTY, sort=False).ngroup().to_numpy()
    rows = _with_numerators(rows, pd.Series(county, rows.index))
    inside = rows["place"] != OUTSIDE
    counties = rows.groupby(county)[[*_COUNTY, "denominator", "file", "line"]].first()
    placed = rows["numerator"].where(inside, 0).groupby(county).sum()
    declared = rows["numerator"].where(~inside, 0).groupby(county).sum()
    share = placed / counties["denominator"]
    noise = np.minimum(np.bincount(county) * _ROUNDING, _MAX_ROUNDING)
    # A stated remainder is more exact than a difference, if the two agree.
    agrees = (placed + declared - counties["denominator"]).abs() <= noise * counties["denominator"]
    outside = (counties["denominator"] - placed).clip(lower=0).mask(agrees, declared)
    counties = counties.assign(numerator=outside, place=OUTSIDE, denominator=placed + outside)
    rows = rows.assign(denominator=counties["denominator"].to_numpy()[county])[inside]
    table = pd.concat([rows, counties[outside > 0]])[
        [*_COUNTY, "place", "numerator", "denominator"]
    ]
    over = counties[share > 1 + 10 * _MAX_ROUNDING]
    ledger = entries(
        "fractions add up to more than 1",
        "changed",
        file=over["file"],
        line=over["line"],
        fips=over["fips"],
        detail=[
            f"surrogate {code}: {total:.7g}, rescaled to 1 as SMOKE does"
            for code, total in zip(over["code"], share[over.index], strict=True)
        ],
    )
    return table.sort_values([*_COUNTY, "place"], ignore_index=True), ledger


def _with_numerators(rows: pd.DataFrame, county: pd.Series) -> pd.DataFrame:
    """Trust a county's stated values only as far as they reproduce its fractions."""
    denominator = rows["denominator"].groupby(county).transform("first")
    stated = (rows["denominator"] == denominator) & (denominator > 0)
    error = (rows["numerator"] / denominator - rows["fraction"]).abs()

    def throughout(holds: pd.Series) -> pd.Series:
        return holds.groupby(county).transform("all")

    denominator = denominator.where(throughout(stated & (error <= _LOOSE_AGREEMENT)), 1.0)
    exact = throughout(stated & (error <= _ROUNDING) & (rows["numerator"] > 0))
    numerator = rows["numerator"].where(exact, rows["fraction"] * denominator)
    return rows.assign(numerator=numerator, denominator=denominator)


class SurrogateLines:
    """Spells a table's rows in order of code, county and place."""

    def __init__(self, surrogates: Surrogates) -> None:
        table, starts = _in_order(surrogates.table)
        self._edges = np.append(starts, len(table))
        self._place = table["place"].to_numpy()
        self._numerator = table["numerator"].to_numpy(float)
        counties = table.iloc[starts]
        self._code = counties["code"].to_numpy()
        self._denominator = counties["denominator"].to_numpy(float)
        need_pattern(counties["fips"], "[0-9A-Za-z]{1,12}", "County", "up to 12 letters and digits")
        if not (np.isfinite(self._numerator).all() and (self._denominator > 0).all()):
            raise InputError("Every surrogate row needs a numerator and a positive denominator.")
        if self._place.max(initial=0) >= max(surrogates.target.size, 1):
            raise InputError(f"A surrogate row's place is not on {surrogates.target.name}.")
        self._keys = _tabbed(strings(counties["code"]), strings(counties["fips"]))
        self._totals = number_text(self._denominator)
        target = surrogates.target
        self._ncols = target.ncols if isinstance(target, Grid) else 0
        self._zones = None if isinstance(target, Grid) else _zone_fields(target.ids.tolist())

    def of(self, code: int) -> Iterator[Piece]:
        """Yield one surrogate's rows, then its counties' remainders as comments."""
        counties = np.flatnonzero(self._code == code)
        if not len(counties):
            return
        starts = self._edges[counties]
        _, firsts = np.unique((starts - starts[0]) // _BLOCK_ROWS, return_index=True)
        blocks = list(pairwise([*counties[firsts], counties[-1] + 1]))
        yield from (in_parallel if len(blocks) > 1 else map)(self._block, blocks)
        yield self._remainders(counties[self._place[starts] == OUTSIDE])

    def _block(self, counties: tuple[int, int]) -> Piece:
        edges = self._edges[counties[0] : counties[1] + 1]
        rows = slice(edges[0], edges[-1])
        inside = self._place[rows] != OUTSIDE
        county = np.repeat(np.arange(*counties), np.diff(edges))[inside]
        numerator = self._numerator[rows][inside]
        fraction = numerator / self._denominator[county]
        # Whole cells and counts of wells repeat, and spelling a number is the slow step.
        repeat, distinct = pd.factorize(numerator)
        return joined_rows(
            _tabbed(
                self._keys.take(county),
                *self._where(self._place[rows][inside]),
                number_text(fraction),
                "!",
                number_text(distinct).take(repeat),
                self._totals.take(county),
                _running_sums(fraction, county),
            )
        )

    def _where(self, places: Ints) -> list[pa.Array]:
        if self._zones is not None:
            return [self._zones.take(places)]
        up, across = np.divmod(places, self._ncols)
        return [pa.array(across + 1).cast(pa.string()), pa.array(up + 1).cast(pa.string())]

    def _remainders(self, counties: Ints) -> Piece:
        numerator = self._numerator[self._edges[counties]]
        rows = _tabbed(
            "#REMAINDER",
            self._keys.take(counties),
            "0\t0" if self._zones is None else "0",
            number_text(numerator / self._denominator[counties]),
            "!",
            number_text(numerator),
            self._totals.take(counties),
        )
        return joined_rows(pc.binary_join_element_wise(rows, "", "\n"))


def _tabbed(*fields: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*fields, "\t")


def _running_sums(fraction: Floats, county: Ints) -> pa.Array:
    """Spell each county's sum so far to eight decimals, and end the line."""
    # Whole numbers add exactly, so a county's text does not depend on the counties before it.
    units = np.rint(np.clip(fraction, 0, 1) * 1e13).astype(np.int64)
    total = np.cumsum(units)
    first = np.flatnonzero(np.diff(county, prepend=-1))
    total -= np.repeat((total - units)[first], np.diff(first, append=len(county)))
    whole, decimals = np.divmod((total + 50_000) // 100_000, 10**8)
    text = np.empty(len(total), _RUNNING_SUM)
    text["whole"] = np.array([f"{n}." for n in range(10)], "S2")[np.minimum(whole, 9)]
    text["high"], text["low"] = _FOUR_DIGITS[decimals // 10_000], _FOUR_DIGITS[decimals % 10_000]
    text["end"] = b"\n"
    offsets = np.arange(len(text) + 1, dtype=np.int32) * _RUNNING_SUM.itemsize
    buffers = pa.py_buffer(offsets), pa.py_buffer(text.view(np.uint8))
    return pa.StringArray.from_buffers(len(text), *buffers)


def _zone_fields(ids: list[str]) -> pa.Array:
    names = pd.Series(ids, dtype="str")
    need_pattern(names, r'[^!"\x00-\x1f]+', "Zone", 'an id without ! or "')
    return strings(names.mask(names.str.contains("[ ,;']"), '"' + names + '"'))


def _in_order(table: pd.DataFrame) -> tuple[pd.DataFrame, Ints]:
    """Return the rows sorted, as they nearly always are, and where each county starts."""
    starts = county_starts(table)
    counties = table[["code", "fips"]].iloc[starts].astype({"fips": "str"})
    falls = np.flatnonzero(np.diff(table["place"].to_numpy()) < 0) + 1
    if pd.MultiIndex.from_frame(counties).is_monotonic_increasing and np.isin(falls, starts).all():
        return table, starts
    table = table.astype({"fips": "str"}).sort_values(["code", "fips", "place"])
    return table, county_starts(table)
