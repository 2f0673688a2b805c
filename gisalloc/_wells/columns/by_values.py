"""Recognising a well table's columns by their values, where their titles say nothing."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa

from gisalloc._base.wording import words
from gisalloc._data.gazetteer import find_counties, states_by_api_code
from gisalloc._reading.tables.opening import OpenTable
from gisalloc._wells.codes import DIRECTION_WORDS, TYPE_WORDS
from gisalloc._wells.ids import api_state_and_county, id_keys
from gisalloc._wells.wells import BOTH, CBM, GAS, OIL

_MAY_BE_IN = {"well_type": "status", "direction": "well_type"}
_A_DIRECTION = r"(?!horizon\b)\w+( (well|wellbore|hole|re entry))?"
_A_NAME = (
    r"oper(?!ation)|company|owner|contractor|driller|purchaser|gatherer|lease|farm|field|pool|reservoir"
    r"|formation|zone|sand|basin|play|town|city|munic|quad|survey|office|district|well name"
)
_BOTTOM_HOLE = r"\b(bottom\w*|btm\w*|bot|toe|heel|(bh?l?|bot) ?(lat|lon|x\b|y\b)\w*|bhl?)\b"


def _share(cells: list[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(cell)) for cell in cells) / len(cells)


def _degrees(low: float, high: float) -> Callable[[list[str]], bool]:
    def is_within(cell: str) -> bool:
        number = re.fullmatch(r"-?\d{2,3}[.,]\d+", cell)
        return bool(number) and low <= float(cell.replace(",", ".")) <= high

    def test(cells: list[str]) -> bool:
        precise = _share(cells, lambda cell: re.search(r"[.,]\d{3}", cell)) > 0.5
        return precise and _share(cells, is_within) > 0.8

    return test


def are_api_numbers(cells: list[str]) -> bool:
    """Whether nearly all of some cells are whole API numbers, with a state and a county."""
    states, counties = api_state_and_county(id_keys(pa.array(cells))[0])
    return bool(np.mean(np.isin(states, list(states_by_api_code())) & (counties > 0)) > 0.9)


def _types(cells: list[str]) -> bool:
    named = [cell for cell in cells if len(cell) <= 16]
    produces = (OIL, GAS, CBM, BOTH)
    return sum(TYPE_WORDS.meaning(cell, None) in produces for cell in named) > 0.6 * len(cells)


def _directions(cells: list[str]) -> bool:
    """A name such as "Horizon Oil" starts like a direction, but goes on."""
    short = [cell for cell in cells if re.fullmatch(_A_DIRECTION, words(cell))]
    return sum(DIRECTION_WORDS.meaning(cell, None) >= 0 for cell in short) > 0.9 * len(cells)


def _counties(cells: list[str]) -> bool:
    """Many reservoirs and companies share a name with some county, but not all in one state."""
    states = Counter(
        state
        for cell in cells
        if cell[0].isalpha()
        for state in {fips[:2] for fips in find_counties(cell)}
    )
    return max(states.values(), default=0) > 0.9 * len(cells)


_TESTS: dict[str, Callable[[list[str]], bool]] = {
    "well_id": are_api_numbers,
    "lon": _degrees(-180, -64),
    "lat": _degrees(17, 72),
    "well_type": _types,
    "direction": _directions,
    "county": _counties,
}


def _shared(table: OpenTable, name: str) -> dict[str, list[str]]:
    """Return a column that is read already but may hold this too: a status such as OIL."""
    index = table.header.chosen.get(_MAY_BE_IN.get(name, ""))
    if index is None:
        return {}
    cells = table.cells(index)
    return {table.header.titles[index]: cells} if cells else {}


def candidates(table: OpenTable, names: Iterable[str]) -> dict[str, list[str]]:
    """Return, for each of our columns that no title gave, the titles whose values fit it."""
    free = {
        title: cells
        for title, cells in table.spare.items()
        if cells and not re.search(_BOTTOM_HOLE, words(title))
    }
    wanted = [name for name in names if name in _TESTS and name not in table.header.found]
    found = {
        name: [
            title
            for title, cells in (free | _shared(table, name)).items()
            if name in ("well_id", "lon", "lat") or not re.search(_A_NAME, words(title))
            if _TESTS[name](cells)
        ]
        for name in wanted
    }
    return {name: titles for name, titles in found.items() if titles}
