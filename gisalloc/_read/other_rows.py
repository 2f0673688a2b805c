"""Rows of a table that hold no data: blanks, totals, notes, rules, units and repeated headers."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gisalloc._core.arrays import Bools, Ints
from gisalloc._core.errors import InputError
from gisalloc._core.ledger import Ledger, entries
from gisalloc._read.cells import as_text, edge_bytes, is_placeholder, mask, matches, tidy
from gisalloc._read.headers import names_other_unit
from gisalloc._read.raw import Block

_TOTAL = r"(?i)^[* ]*((.+[ -])?(sub-?)?totals?|totals? (for|of|all) .*|sum)[:.* ]*$"
_POLLUTANT = r"(?i)poll|species|compound|chemical"
_BARE_TOTAL = r"(?i)^[* ]*((grand |sub-?)?totals?|totals? (for|of|all) .*|sum)[:.* ]*$"
_NOTE = r"^[#*(]|:|\S+ \S+ \S"
_RULE = r"^[-=_+|: ]{3,}$"
_UNIT = (
    r"(?i)^([(\[].*[a-z°%-].*[)\]]|bbls?|barrels|mcf|ft|feet|deg(rees)?|°|tons?|tpy|tons/y(ea)?r)$"
)


def drop_other_rows(
    block: Block, titles: Sequence[str], keys: Sequence[int], numbers: Sequence[int], label: str
) -> Block:
    """Return the block with only its data rows. All others but blank ones go to its ledger.

    Column 0 is the file's first. ``keys`` are the columns that identify a row, and ``numbers``
    those that hold amounts.
    """
    odd = np.zeros(len(block.lines), bool)
    for index in {0, *keys}:
        odd |= _is_not_numeral(block.columns[index])
    if not odd.any():
        return block
    rows = np.flatnonzero(odd)
    cells = [tidy(as_text(column.take(rows))) for column in block.columns]
    filled = np.array([mask(column.is_valid()) for column in cells])
    lacks_key = ~filled[list(keys)].any(axis=0)
    kinds = {
        "total line": np.any([_says_total(cells[k], titles[k]) for k in keys], axis=0),
        "repeated header": np.all(
            [mask(pc.equal(c, t)) for c, t in zip(cells, titles, strict=True) if t], axis=0
        ),
        "line of text": np.zeros(len(rows), bool),
    }
    if 0 not in keys:  # the first column may be an operator's name, such as Total
        kinds["total line"] |= lacks_key & matches(cells[0], _TOTAL)
    if len(cells) > 1:
        alone = ~filled[1:].any(axis=0)
        kinds["line of text"] |= alone & (matches(cells[0], _NOTE) | (lacks_key & filled[0]))
    kinds["line of text"] |= matches(cells[0], _RULE) & matches(cells[-1], _RULE)
    kinds["line of text"][0] |= rows[0] == 0 and _holds_units(cells, numbers, label, block.lines)
    drop, ledger = ~filled.any(axis=0), block.ledger
    for reason, found in kinds.items():
        ledger += _listed(reason, found & ~drop, cells[0], block.lines[rows], label)
        drop |= found
    if not drop.any():
        return block
    keep = np.ones(len(block.lines), bool)
    keep[rows[drop]] = False
    columns = [column.filter(keep) for column in block.columns]
    return Block(columns, block.lines[keep], block.share_read, ledger)


def _says_total(cells: pa.Array, title: str) -> Bools:
    """Which cells make their rows totals. "Wise Total" does; the pollutant "Xylenes Total" not."""
    return matches(cells, _BARE_TOTAL if re.search(_POLLUTANT, title) else _TOTAL)


def _is_not_numeral(column: pa.Array) -> Bools:
    """A quick first test: which cells are blank, or do not both start and end with a digit."""
    if not pa.types.is_string(column.type):
        return mask(column.is_null())
    first, last = edge_bytes(column)
    return (first - np.uint8(ord("0")) > 9) | (last - np.uint8(ord("0")) > 9)


def _holds_units(cells: list[pa.Array], numbers: Sequence[int], label: str, lines: Ints) -> bool:
    first = pa.concat_arrays([pa.nulls(0, pa.string()), *(cells[n][:1] for n in numbers)])
    first = first.filter(~is_placeholder(first)).drop_null()
    if not len(first) or not matches(first, _UNIT).all():
        return False
    for unit in filter(names_other_unit, first.to_pylist()):
        raise InputError(
            f'gives the unit "{unit}". Convert the column to feet, barrels, Mcf or short tons.',
            file=label,
            line=int(lines[0]),
        )
    return True


def _listed(reason: str, found: Bools, first: pa.Array, lines: Ints, label: str) -> Ledger:
    if not found.any():
        return Ledger()
    text = pc.utf8_slice_codeunits(first.filter(found).fill_null(""), 0, 80).to_pylist()
    return entries(
        reason, "left out", file=label, line=lines[found], amount=1, unit="rows", detail=text
    )
