"""Which state each file is of, and which columns of ids join production to its wells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gisalloc._base.arrays import Bools
from gisalloc._base.errors import InputError
from gisalloc._base.types import silent
from gisalloc._base.wording import words
from gisalloc._data.gazetteer import state_postals, states_by_api_code
from gisalloc._geometry.zones import Zones
from gisalloc._jobs.init.entries import File
from gisalloc._reading.tables.opening import OpenTable
from gisalloc._reading.tables.table import read_chunks
from gisalloc._wells.identity import SHARE_IN_ONE_STATE, county_codes
from gisalloc._wells.ids import BLANK, WellIndex, api_state_and_county, id_keys, number_texts
from gisalloc._wells.well_lists import read_well_rows

_SAMPLE_WELLS = 5000
_AN_ID = r"\b(api|uwi|id|no|num|nbr|number|file|permit|serial|kid|key)\b|api|uwi"
_NO_WELLS_ID = r"oper|company|lease|luw|unit|field|pool|district|county|cnty|state|phone|section"
_SHORTEST_ID = 4
"""Shorter numbers, such as a well's number on its lease, are found in any list by chance."""
_MOST, _NEARLY_ALL = 0.5, 0.98


def find_states(lists: Sequence[File], counties: Zones) -> None:
    """Give each well list the state in which its wells lie, or else that of its API numbers."""
    for file in lists:
        states: Counter[str] = Counter()
        with suppress(InputError):  # which the trial run reports
            rows = read_well_rows([file.source], file.year, silent)
            at = np.arange(0, len(rows), len(rows) // _SAMPLE_WELLS + 1)
            states.update(f"{code // 1000:02}" for code in county_codes(rows, at, counties) if code)
        if not states:
            codes = api_state_and_county(id_keys(_all_ids(file.tables))[0])[0]
            states.update(filter(None, map(states_by_api_code().get, codes.tolist())))
        for state, count in states.most_common(1):
            is_one = count >= SHARE_IN_ONE_STATE * states.total()
            file.state = state_postals().get(state, "") if is_one else ""


def choose_ids(lists: Sequence[File], tables: Sequence[File]) -> None:
    """Where a production file's ids are in no well list, name two columns whose ids do join.

    The well lists' ids change only if no other production rests on them.
    """
    shapes: dict[tuple[str, ...], list[File]] = {}
    for file in lists:
        shapes.setdefault(tuple(file.tables[0].header.titles), []).append(file)

    @cache
    def index(shape: tuple[str, ...], title: str) -> _Ids:
        return _Ids(_all_ids([table for file in shapes[shape] for table in file.tables], title))

    def own_title(file: File) -> str:
        return file.tables[0].titles.get("well_id", "")

    def share(file: File, title: str, shape: tuple[str, ...], its: str) -> float:
        ids = _first_ids(file.tables[0], title)
        return float(index(shape, its).has(ids).mean()) if len(ids) and its else 0.0

    listed, produced = {file.path for file in lists}, {file.path for file in tables}
    in_use = {shape for shape, own in shapes.items() if any(file.path in produced for file in own)}
    astray = []
    for file in (file for file in tables if file.path not in listed):
        shares = {
            s: share(file, own_title(file), s, own_title(own[0])) for s, own in shapes.items()
        }
        in_use |= {shape for shape, found in shares.items() if found > _MOST}
        if sum(shares.values()) <= _MOST:
            astray.append(file)
    for file in astray:
        pairs = [
            (share(file, title, shape, its), its == own_title(own[0]), title, shape, its)
            for shape, own in shapes.items()
            for its in ([own_title(own[0])] if shape in in_use else _id_titles(own[0].tables[0]))
            # A column that many wells share, such as a lease's number, would merge them.
            if index(shape, its).count >= SHARE_IN_ONE_STATE * index(shape, own_title(own[0])).count
            for title in _id_titles(file.tables[0])
        ]
        found, _, title, shape, its = max(pairs, key=lambda p: p[:2], default=(0, 0, "", (), ""))
        if found > _MOST:
            in_use.add(shape)
            for each, name in [(file, title), *((each, its) for each in shapes[shape])]:
                if name != own_title(each):
                    each.open({"well_id": name})
                    each.remarks.append(f'well_id is taken to be "{name}", as its ids join.')


def pair(lists: Sequence[File], tables: Sequence[File]) -> None:
    """Give each production file the state whose wells it joins, or ask."""
    own_list = {file.path: file.state for file in lists}

    @cache
    def index(state: str | None) -> _Ids:
        return _Ids(_all_ids([t for file in lists if file.state == state for t in file.tables]))

    for file in tables:
        if file.path in own_list:
            file.state = own_list[file.path]
            continue
        ids = _all_ids(file.tables)
        found = {state: index(state).has(ids) for state in set(own_list.values())}
        joined = np.count_nonzero(np.any(list(found.values()), axis=0))
        states = sorted(
            s for s, has in found.items() if s and has.sum() >= _NEARLY_ALL * joined > 0
        )
        if len(states) == 1:
            file.state = states[0]
        elif states and "state" not in file.tables[0].titles:
            file.questions.append(
                f"the ids of {file.tables[0].label} fit the wells of {' and of '.join(states)}. "
                f'Under its [[production]] entry set the state, such as state = "{states[0]}".'
            )


class _Ids:
    """A well list's distinct ids."""

    def __init__(self, ids: pa.Array) -> None:
        keys, texts = number_texts(id_keys(ids)[0], pa.chunked_array([ids]))
        keys = np.unique(keys[keys != BLANK])
        self.count, self._index = len(keys), WellIndex(keys, texts)

    def has(self, ids: pa.Array) -> Bools:
        if not self.count or not len(ids):
            return np.zeros(len(ids), bool)
        return self._index.find(ids, id_keys(ids)[0])[0] != -1


def _all_ids(tables: Sequence[OpenTable], title: str | None = None) -> pa.Array:
    """Return the distinct values of the tables' ids, or of their columns with a ``title``."""
    found = [pa.array([], pa.string())]
    for table in tables:
        own = table.titles.get("well_id") if title is None else title
        if own and own in table.header.titles:
            ids = table.without(table.header.found).with_columns({"well_id": own})
            found += read_chunks(ids, lambda chunk: pc.unique(chunk.values["well_id"]))
    return pc.unique(pa.chunked_array(found))


def _first_ids(table: OpenTable, title: str) -> pa.Array:
    """Return a column's first distinct ids. One that is made from others has to be read."""
    cells = table.cells(table.header.titles.index(title)) if title else []
    return pc.unique(pa.array(cells, pa.string())) if cells else _all_ids([table], title)[:200]


def _id_titles(table: OpenTable) -> Iterator[str]:
    """Yield the title of a table's ids, and of the other columns that could be wells' ids."""
    if "well_id" in table.titles:
        yield table.titles["well_id"]
    tied = [table.header.titles[at] for at in table.header.ties.get("well_id", ())]
    for title in [*tied, *table.spare]:
        cells = table.cells(table.header.titles.index(title))
        is_long = bool(cells) and np.median(list(map(len, cells))) >= _SHORTEST_ID
        if (
            is_long
            and re.search(_AN_ID, words(title))
            and not re.search(_NO_WELLS_ID, words(title))
        ):
            yield title
