"""Well identity: API numbers, however they are written, become one integer key.

An API number is state (2 digits), county (3), well (5), then optionally sidetrack (2) and event
(2). Its key is the 14-digit form. Other whole numbers are their own key. Any other id is text.
"""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gisalloc._base.arrays import Array, Bools, Ints
from gisalloc._data.gazetteer import find_state, states_by_api_code
from gisalloc._reading.tables.opening import OpenTable
from gisalloc._reading.values.cells import CellError, byte_rows, is_placeholder, matches, shown

TEXT, BLANK = -1, 0
NO_STATE = 0
"""In place of a state's FIPS code."""
SEVERAL = -2
"""In place of a well: more than one state has the id."""
ROUNDED = r"^\d([.,]\d+)?[eE]\+\d+$"
"""A long number as a spreadsheet saves it."""
_FIRST_API, _PAST_API = 10**12, 10**14
_PAST_STATELESS = 10**8
_SPACED_API = r"^(0?\d{1,2}[- .]\d{3}[- .]?\d-?\d{4}([- .]?\d{2}){0,2}|\d{1,3}-\d{5}|\d{5}-\d{5})$"
_POWERS = 10 ** np.arange(19)

EXACT, SAME_BORE, SAME_WELL, STATELESS = range(4)
HOW_JOINED = {
    SAME_BORE: "by the first 12 digits of the API number",
    SAME_WELL: "by the first 10 digits of the API number",
    STATELESS: "by the API number without its state code",
}


def id_keys(ids: pa.Array) -> tuple[Ints, Ints]:
    """Return each id's key (or TEXT, or BLANK), and its length as an API number (else 0).

    >>> id_keys(pa.array(["05-123-45678", "512345678", "05123456780000.0", "A-1", ""]))[0].tolist()
    [5123456780000, 5123456780000, 5123456780000, -1, 0]
    """
    numbers = _same_layout(ids)
    if numbers is None:
        numbers = _any_layout(ids)
    spare = np.select([numbers < 10**8, numbers < 10**10, numbers < 10**12], [0, 4, 2], 0)
    keys = numbers * _POWERS[spare]
    return keys, np.where(is_api(keys), 14 - spare, 0).astype(np.int8)


def _same_layout(ids: pa.Array) -> Ints | None:
    """Read ids that all have the first one's layout as a matrix of bytes, which is far quicker."""
    first = ids[0].as_py() if len(ids) else ""
    is_number = re.fullmatch(rf"\d{{1,18}}|{_SPACED_API}", first, re.ASCII)
    if not is_number or (rows := byte_rows(ids)) is None:
        return None
    numbers = np.zeros(len(ids), np.int64)
    for character, column in zip(first, rows.T.copy(), strict=True):
        digit = column - np.uint8(ord("0"))
        if not (digit <= 9 if character.isdigit() else column == ord(character)).all():
            return None
        if character.isdigit():
            numbers *= 10
            numbers += digit
    return numbers


def _any_layout(ids: pa.Array) -> Ints:
    if not pc.all(pc.ascii_is_decimal(ids), min_count=0).as_py():
        ids = pc.replace_substring_regex(ids, r"[\x{a0}\x{202f}]", " ")
        ids = pc.replace_substring_regex(ids, r"""^[='"]*([-\d, .]+?)([.,]0)?"?$""", r"\1")
        spaced = pc.match_substring_regex(ids, rf"{_SPACED_API}|^\d{{1,3}}([, .]\d{{3}}){{2,}}$")
        ids = pc.if_else(spaced, pc.replace_substring_regex(ids, r"\D", ""), ids)
    whole = pc.and_(pc.ascii_is_decimal(ids), pc.less_equal(pc.binary_length(ids), 18))
    other = pc.if_else(pc.equal(ids, ""), str(BLANK), str(TEXT))
    return pc.if_else(whole, ids, other).cast(pa.int64()).to_numpy()


def is_api(keys: Ints) -> Bools:
    """Return which keys have the length of an API number."""
    return (keys >= _FIRST_API) & (keys < _PAST_API)


def api_state_and_county(keys: Ints) -> tuple[Ints, Ints]:
    """Return the API state and county codes in keys; 0 where there is none."""
    return np.divmod(np.where(is_api(keys), keys // 10**9, 0), 1000)


def state_numbers(cells: pa.Array) -> Ints:
    """Return the FIPS code of the state that each cell names, or ``NO_STATE``."""
    coded = cells.dictionary_encode()
    codes = [int(find_state(text) or NO_STATE) for text in coded.dictionary.to_pylist()]
    return np.array(codes, np.int8)[coded.indices.to_numpy()]


def text_form(ids: pa.Array) -> Array:
    """Return text ids as they are compared: without regard to case."""
    return pc.utf8_upper(ids).to_numpy(zero_copy_only=False)


def number_texts(keys: Ints, ids: pa.ChunkedArray) -> tuple[Ints, pd.Index]:
    """Give text ids negative keys, in alphabetical order so that row order cannot matter."""
    is_text = keys == TEXT
    codes, texts = pd.factorize(text_form(ids.filter(is_text)), sort=True)
    if len(texts):
        keys = keys.copy()
        keys[is_text] = codes - len(texts)
    return keys, pd.Index(texts, dtype=object)


class WellIndex:
    """Finds wells from the ids in another file.

    The wells are sorted by key and then by ``states``, and only those of different states share a
    key.
    """

    def __init__(self, keys: Ints, texts: pd.Index, states: Ints | None = None) -> None:
        self._keys, self._texts, self._states = keys, texts, states
        if states is not None:
            is_first = np.r_[True, keys[1:] != keys[:-1]]
            self._first = np.r_[np.flatnonzero(is_first), len(keys)]
            self._qualified = (is_first.cumsum() - 1) * 100 + states
            keys = keys[is_first]
        self._hashed = pd.Index(_scattered(keys), copy=False)
        for index in (texts, self._hashed):
            index.get_indexer(index[:1])  # builds its hash table before threads share it
        self._stateless: tuple[Ints, Ints] | None = None

    def find(self, ids: pa.Array, keys: Ints, state: Ints | int = NO_STATE) -> tuple[Ints, Ints]:
        """Return each id's well (or -1, or ``SEVERAL``), and how it was joined.

        An id that is no full API number joins only a well of its ``state``, if that is known.
        """
        if (is_text := keys == TEXT).any():
            found = self._texts.get_indexer(pd.Index(text_form(ids.filter(is_text)), dtype=object))
            keys = keys.copy()
            keys[is_text] = np.where(found < 0, BLANK, found - len(self._texts))
        states = np.broadcast_to(state, len(keys))
        wells, how = self._exactly(keys, states), np.full(len(keys), EXACT, np.int8)
        for way, span in ((SAME_BORE, 100), (SAME_WELL, 10_000)):
            rest = np.flatnonzero(wells == -1)
            rest = rest[is_api(keys[rest])]
            wells[rest] = _first_between(self._keys, keys[rest] // span * span, span)
            how[rest] = way
        rest = np.flatnonzero((wells == -1) & (keys >= 10**5) & (keys < _PAST_API))
        if len(rest):
            wells[rest], how[rest] = self._without_state(keys[rest], states[rest]), STATELESS
        return wells, how

    def _exactly(self, keys: Ints, states: Ints) -> Ints:
        found = self._hashed.get_indexer(_scattered(keys))
        if self._states is None:
            return found
        first, past = self._first[found], self._first[found + 1]
        own = _first_between(self._qualified, found * 100 + states, 1)
        own = np.where((own < 0) & (self._states[first % len(self._keys)] == NO_STATE), first, own)
        any_state = np.where(past - first > 1, SEVERAL, first)
        return np.where(found < 0, -1, np.where(states == NO_STATE, any_state, own))

    def _without_state(self, keys: Ints, states: Ints) -> Ints:
        """Join where one side has only county and well, and its state is known or just one fits."""
        fips, api_codes = np.zeros(100, np.int64), np.zeros(100, np.int64)
        for api_code, code in states_by_api_code().items():
            fips[api_code], api_codes[int(code)] = int(code), api_code
        shortened = keys // 10**4 % _PAST_STATELESS
        as_short = self._exactly(shortened, fips[api_state_and_county(keys)[0]])
        if is_api(keys).all():
            return as_short
        if self._stateless is None:
            wells = np.flatnonzero(is_api(self._keys))
            whole, first = np.unique(self._keys[wells] // 10**4, return_index=True)
            short, at, count = np.unique(
                whole % _PAST_STATELESS, return_index=True, return_counts=True
            )
            self._stateless = short, np.r_[np.where(count == 1, wells[first[at]], SEVERAL), -1]
        shorts, owners = self._stateless
        in_state = _first_between(self._keys, api_codes[states] * 10**12 + keys * 10**4, 10**4)
        as_whole = np.where(
            api_codes[states] > 0, in_state, owners[_first_between(shorts, keys, 1)]
        )
        return np.where(is_api(keys), as_short, as_whole)


def _scattered(keys: Ints) -> Ints:
    """Map keys one to one onto numbers that hash well; those of API numbers end in zeros."""
    mixed = keys.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    return mixed ^ (mixed >> np.uint64(32))


def _first_between(known: Ints, low: Ints, span: int) -> Ints:
    """Return where sorted keys first fall from ``low`` to below ``low + span``, or -1."""
    if not len(known):
        return np.full(len(low), -1)
    at = np.searchsorted(known, low).clip(max=len(known) - 1)
    found = known[at]
    return np.where((found >= low) & (found < low + span), at, -1)


def checked_keys(table: OpenTable, ids: pa.Array, lines: Ints) -> tuple[Ints, Ints]:
    """Return ``id_keys``, refusing numbers that a spreadsheet has rounded."""
    keys, digits = id_keys(ids)
    if len(texts := np.flatnonzero(keys == TEXT)):
        if len(rounded := texts[matches(ids.take(texts), ROUNDED)]):
            problem = (
                f"{shown(ids[rounded[0]])} is an id that a spreadsheet has rounded, so its last "
                "digits are lost. Save the file again with this column as text."
            )
            raise table.cell_error(CellError(rounded[0], problem), "well_id", lines)
        named = texts[pc.greater(pc.utf8_length(ids.take(texts)), 1).to_numpy(zero_copy_only=False)]
        keys[named[is_placeholder(ids.take(named))]] = BLANK
    return keys, digits


def run_starts(ids: pa.Array) -> Bools:
    """Return which rows have another id than the row above."""
    rows = byte_rows(ids)
    if rows is not None and 8 <= rows.shape[1] <= 16:  # two words cover them, and compare quicker
        head, tail = (part.view(np.uint64)[:, 0] for part in (rows[:, :8], rows[:, -8:]))
        differs = (head[1:] != head[:-1]) | (tail[1:] != tail[:-1])
    else:
        differs = pc.not_equal(ids[1:], ids[:-1]).to_numpy(zero_copy_only=False)
    return np.r_[True, differs][: len(ids)]
