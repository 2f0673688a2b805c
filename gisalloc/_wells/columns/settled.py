"""Choosing among the columns of a well table whose titles tie or mislead, by what they hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gisalloc._base.periods import MONTHS
from gisalloc._base.wording import first_few, words
from gisalloc._geometry.crs import parse_crs
from gisalloc._reading.tables.columnar import POINT_X, POINT_Y
from gisalloc._reading.tables.derived import Derived, constant, with_derived
from gisalloc._reading.tables.opening import OpenTable
from gisalloc._reading.values.cells import as_text, is_placeholder, matches, tidy
from gisalloc._reading.values.dates import MONTH_ENDINGS
from gisalloc._wells.codes import DIRECTION_WORDS, STATUS_WORDS, TYPE_WORDS, UNRECOGNISED
from gisalloc._wells.columns.by_values import are_api_numbers
from gisalloc._wells.columns.joined import with_whole_ids, with_whole_positions
from gisalloc._wells.ids import ROUNDED, id_keys

_VOCABULARIES = {"well_type": TYPE_WORDS, "direction": DIRECTION_WORDS, "status": STATUS_WORDS}
_ANY_WILL_DO = ("operator", "state", "county", "fips")
"""Columns that no ton rests on, but for a well in no county."""
_NEARLY = {"lon": 0.01, "lat": 0.01, "depth_ft": 100.0}
"""How far two columns may differ, in most rows, and still be taken as one."""
_MOST_ROWS = 0.95
_YEAR = r"(19|20)\d\d"
_MONTH = rf"({'|'.join(MONTHS)}){MONTH_ENDINGS}"
# The offshore Oil and Gas Operations Report, part A: lease, completion, month, days, product,
# oil, gas, water and API number.
_OGOR_A = r"[ G]?\d{4,5},[^,]*,(19|20)\d{4},\d\d?,[A-Z ]?(,-?\d+){3},\d{12}"
_OGOR_A_COLUMNS = {
    "date": 2,
    "days_producing": 3,
    "oil_bbl": 5,
    "gas_mcf": 6,
    "water_bbl": 7,
    "well_id": 8,
}


def settled(table: OpenTable) -> OpenTable:
    """Return a well list or production table with the columns that its values call for."""
    names = {column.name for column in table.columns}
    table = _with_known_positions(table, names) if table.is_untitled else table
    table = with_whole_ids(table)
    table = with_whole_positions(table) if "lon" in names else table
    table = _with_most_days(_without_months_on_line(_without_empty_periods(table)))
    for name in dict.fromkeys([*table.header.ties, *table.header.rivals]):
        if name in table.header.found:
            table = _chosen(table, name)
    return _with_period_of_sheet(table) if table.raw.part and "year" in names else table


def _noting(table: OpenTable, choice: str) -> OpenTable:
    return replace(table, choices=(*table.choices, choice))


def _with_known_positions(table: OpenTable, names: set[str]) -> OpenTable:
    first = ",".join(cell.strip() for cell in table.raw.head[1][:9])
    if not (names >= _OGOR_A_COLUMNS.keys() and re.fullmatch(_OGOR_A, first)):
        return table
    unnamed = {n: at for n, at in _OGOR_A_COLUMNS.items() if n not in table.source.columns}
    choice = "the file has no title row, and is read as the offshore report OGOR-A"
    return _noting(table.with_positions(unnamed), choice) if unnamed else table


def _with_period_of_sheet(table: OpenTable) -> OpenTable:
    """A sheet named "2011" or "Jan" dates the rows that do not date themselves."""
    sheet, found = words(table.raw.part), table.header.found
    if found & {"date", "quarter"} or "well_id" not in table.header.chosen:
        return table
    for name, pattern in (("year", _YEAR), ("month", _MONTH)):
        stated = re.search(rf"\b{pattern}\b", sheet)
        is_all = re.fullmatch(rf"({_MONTH})? ?({_YEAR})? ?({_MONTH})?", sheet)
        if stated and is_all and name not in found:
            column = constant(f"{name} of the sheet", stated[0], table.header.chosen["well_id"])
            table = with_derived(table, name, column)
    return table


def _without_empty_periods(table: OpenTable) -> OpenTable:
    """A yearly report on the form of a quarterly or monthly one leaves that column empty."""
    chosen = table.header.chosen
    for name in ("quarter", "month") if "year" in chosen else ():
        is_guessed = name in chosen and name not in table.source.columns
        if is_guessed and table.cells(chosen["year"]) and not _filled(table, name, [chosen[name]]):
            choice = f'"{table.titles[name]}" is empty, so it is not read'
            table = _noting(table.without([name]), choice)
    return table


def _without_months_on_line(table: OpenTable) -> OpenTable:
    """Beside a date, a "Producing Month Number" counts the months since the well came on line."""
    if "month" in table.source.columns or not {"date", "month"} <= table.header.chosen.keys():
        return table
    counts = [int(cell) for cell in table.cells(table.header.chosen["month"]) if cell.isdecimal()]
    is_count = re.match(r"producing.* (no|num|number)$", words(table.titles["month"]))
    is_past_december = sum(12 < count < 1000 for count in counts) > max(1, len(counts) / 10)
    return table.without(["month"]) if is_count or is_past_december else table


def _with_most_days(table: OpenTable) -> OpenTable:
    """A well that has days for each fluid produced on the most of them."""
    if not (tied := table.header.ties.get("days_producing")):
        named = table.source.columns.get("days_producing", "").removeprefix("most of ")
        titles = named.split(" | ")
        if len(titles) < 2 or not set(titles) <= set(table.header.titles):
            return table
        tied = [table.header.titles.index(title) for title in titles]

    def most(*texts: pa.Array) -> pa.Array:
        plain = (pc.if_else(matches(text, r"^\d*\.?\d+$"), text, None) for text in texts)
        return pc.max_element_wise(*(text.cast(pa.float64()) for text in plain))

    title = "most of " + " | ".join(table.header.titles[index] for index in tied)
    return with_derived(table, "days_producing", Derived(title, tied, most))


def _chosen(table: OpenTable, name: str) -> OpenTable:
    """Let each test in turn narrow the columns that fit a title. The titles' order settles the
    rest, unless the best titles tie and the columns disagree."""
    header = table.header
    best = header.ties.get(name) or [header.chosen[name]]
    taken = {index for other, index in header.chosen.items() if other != name}
    left = every = [*best, *(i for i in header.rivals.get(name, ()) if i not in taken)]
    if len(every) == 1 or best[0] in table.derived or header.titles[best[0]] in (POINT_X, POINT_Y):
        return table
    reason = ""
    for why, test in _tests(table, name):
        passed = test(left) if len(left) > 1 else left
        if passed and passed != left:
            reason, left = why if set(best) - set(passed) and not reason else reason, passed
    tied = [index for index in left if index in best]
    if len(tied) > 1:
        if name not in _ANY_WILL_DO and not _agree(table, name, tied):
            return replace(table, header=replace(header, ties=header.ties | {name: tied}))
        reason = "the first of columns that say nearly the same"
    if [left[0]] == best:
        return table
    others = [index for index in every if index != left[0]]
    table = replace(table, header=replace(header, rivals=header.rivals | {name: others}))
    table = table.with_positions({name: left[0]})
    passed_over = first_few(f'"{header.titles[i]}"' for i in best if i != left[0])
    choice = f'{name} is "{header.titles[left[0]]}", not {passed_over}: {reason}'
    return table if name in _ANY_WILL_DO else _noting(table, choice)


Test = tuple[str, Callable[[list[int]], list[int]]]
"""Why some columns are better, and a function that picks their positions from all."""


def _tests(table: OpenTable, name: str) -> list[Test]:
    def those(is_good: Callable[[list[str]], object]) -> Callable[[list[int]], list[int]]:
        return lambda left: [i for i in left if table.cells(i) and is_good(table.cells(i))]

    def titled(pattern: str, wanted: bool) -> Callable[[list[int]], list[int]]:
        says = re.compile(pattern).search
        return lambda left: [i for i in left if bool(says(words(table.header.titles[i]))) == wanted]

    tests: list[Test] = [("it is filled", lambda left: _filled(table, name, left))]
    if name == "well_id":
        tests.append(("no spreadsheet has rounded it", those(lambda cells: not _is_rounded(cells))))
        tests.append(("it holds whole API numbers", those(are_api_numbers)))
    elif name in ("lon", "lat"):
        crs = parse_crs(table.source.crs) if table.source.crs else None
        wants_degrees = not crs or crs.is_geographic
        why = "it holds degrees" if wants_degrees else "it fits the crs"
        tests.append((why, those(lambda cells: _are_degrees(cells) == wants_degrees)))
        tests.append(("of its datum", titled(r"\b27\b", bool(crs and "NAD27" in crs.name))))
    elif name in _VOCABULARIES:
        if name != "direction" and not table.header.found & {"date", "year", "month"}:
            tests.append(("it is the well's own", lambda left: _one_for_each_well(table, left)))
        if name == "status":
            tests.append(("it is the well's own", titled(r"\bwell", wanted=True)))
        if name in table.header.ties or _has_strange_codes(table, name):
            tests.append(("its codes are known", lambda left: _best_known(table, name, left)))
    return tests


def _is_rounded(cells: list[str]) -> bool:
    return any(re.fullmatch(ROUNDED, cell) for cell in cells)


def _has_strange_codes(table: OpenTable, name: str) -> bool:
    """Whether the best title's codes often mean nothing to us, and the user has listed none."""
    vocabulary, cells = _VOCABULARIES[name], table.cells(table.header.chosen[name])
    strange = sum(vocabulary.meaning(cell, None) == UNRECOGNISED for cell in cells)
    return getattr(table.source, vocabulary.key) is None and strange > len(cells) / 5


def _are_degrees(cells: list[str]) -> bool:
    wholes = [int(found[0]) for cell in cells if (found := re.search(r"\d{1,9}", cell))]
    return sum(0 < whole <= 180 for whole in wholes) > sum(whole > 180 for whole in wholes)


def _filled(table: OpenTable, name: str, left: list[int]) -> list[int]:
    """Return the columns that hold something. One that starts blank is read to its end."""
    is_amount = name.endswith(("_bbl", "_mcf")) or name == "volume"
    nothing = r"^$" if is_amount and name not in table.header.ties else r"^[-+0.,/ ]*$"

    def has_any(cells: pa.Array) -> bool:
        is_said = cells.is_valid().to_numpy(zero_copy_only=False) & ~matches(cells, nothing)
        return bool((is_said & ~is_placeholder(cells)).any())

    def is_filled(index: int) -> bool:
        first = pa.array(table.cells(index), pa.string())
        return has_any(first) or has_any(_whole_columns(table, [index])[0])

    is_settled = name not in table.header.ties and name not in ("well_id", "lon", "lat", "status")
    return left if is_settled and is_filled(left[0]) else list(filter(is_filled, left))


def _whole_columns(table: OpenTable, indexes: Sequence[int]) -> list[pa.Array]:
    wanted = list(dict.fromkeys([0, *indexes]))
    blocks = [job({}).columns for job in table.raw.blocks(table.header.row, wanted)]
    return [
        pa.chunked_array(
            [tidy(as_text(block[wanted.index(index)])) for block in blocks], pa.string()
        ).combine_chunks()
        for index in indexes
    ]


def _one_for_each_well(table: OpenTable, left: list[int]) -> list[int]:
    """Return the columns that do not change between the rows of a well, as its pools' do."""
    at = table.header.chosen.get("well_id", 0)
    rows = [row for row in table.raw.head[table.header.row + 1 :] if len(row) > max(at, *left)]
    wells = len({row[at] for row in rows})
    return [i for i in left if len({(row[at], row[i]) for row in rows}) == wells]


def _best_known(table: OpenTable, name: str, left: list[int]) -> list[int]:
    meaning = _VOCABULARIES[name].meaning
    known = {i: sum(meaning(cell, None) >= 0 for cell in table.cells(i)) for i in left}
    return [index for index in left if known[index] >= 0.8 * max(known.values())]


def _agree(table: OpenTable, name: str, tied: list[int]) -> bool:
    """Whether it does not matter which of some columns is read."""
    first, *others = (_comparable(name, cells) for cells in _whole_columns(table, tied))
    for other in others:
        same = (first == other) | (pd.isna(first) & pd.isna(other))
        if name in _NEARLY:
            same |= np.abs(first - other) <= _NEARLY[name]
        if same.sum() < len(same) * (_MOST_ROWS if name in _NEARLY else 1):
            return False
    return True


def _comparable(name: str, cells: pa.Array) -> np.ndarray:
    text = cells.fill_null("")
    if name == "well_id":  # a well's sidetracks and completions are still that well
        keys, digits = id_keys(text)
        return np.where(digits > 0, (keys // 10**4).astype(str), np.asarray(text, str))
    if name in _VOCABULARIES:
        coded = text.dictionary_encode()
        codes = coded.dictionary.to_pylist()
        known = [(_VOCABULARIES[name].meaning(code, None), code) for code in codes]
        return np.array([f"{n}" if n >= 0 else f"'{code}" for n, code in known])[coded.indices]
    if name in _NEARLY:
        return np.asarray(pd.to_numeric(text.to_pandas(), errors="coerce"), float)
    return np.asarray(text, object)
