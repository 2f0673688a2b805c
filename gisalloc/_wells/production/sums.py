"""Adding up production: by well for the year, and by county and kind of well for each month."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from zlib import crc32

import numpy as np
import pandas as pd

from gisalloc._base.arrays import Array, Bools, Floats, Ints
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.periods import FIRST_QUARTER, MONTHS, SLOT_MONTHS, SLOTS, WHOLE_YEAR
from gisalloc._wells.production.exact import ExactSums, Terms
from gisalloc._wells.production.well_months import WellMonths, add_evenly
from gisalloc._wells.wells import BOTH, DIRECTIONS, FLARED, FLUIDS, KINDS, TYPES

OTHER_YEAR, UNDATED = "production of another year", "production has no period"
NO_WELL, NEGATIVE = "production joins no well", "negative amount"
COPY, AMENDED = "copy of an earlier row", "row replaced by an amended one"
"""The ledger's reasons for leaving a row of production out."""

PART_OF = {"condensate_bbl": "oil_bbl", "gas_well_mcf": "gas_mcf", "casinghead_mcf": "gas_mcf"}
"""The products that tell a well's type, with the fluid that each is part of."""

REPORTED, ANY_FLUID, OIL_OR_GAS = 0, SLOTS, 2 * SLOTS
"""Where each kind of flag starts in a word that has one for every slot."""
_LEVELS = {FLARED: 0, "water_bbl": 1}
"""How many of those flags, after the first, an amount sets. Oil and gas set both."""


class ProductionRows:
    """Rows of the project's year that joined a well, summed over each run of one well's rows.

    ``amounts`` has each column's product, which is a fluid or a part of one, and its values, which
    are zero or more. ``months`` is the time for which each row says that its well produced.
    ``blanks`` has a mask of each column's blank rows, if the wells' months are kept.
    """

    def __init__(
        self,
        wells: Ints,
        slots: Ints,
        amounts: list[tuple[str, Floats]],
        months: Floats | None,
        blanks: list[Bools],
    ) -> None:
        starts = np.flatnonzero(np.r_[True, wells[1:] != wells[:-1]])
        self.wells, self.lengths = wells[starts], np.diff(starts, append=len(wells))
        self.slots, self.months = slots, months
        self.filled = [~np.logical_and.reduceat(blank, starts) for blank in blanks]
        self.products = [product for product, _ in amounts]
        self.fluids = [PART_OF.get(product, product) for product in self.products]
        self.by_row = [Terms.of(values) for _, values in amounts]
        self.by_run = [terms.summed(starts) for terms in self.by_row]
        level = np.zeros(len(wells), np.uint8)
        for product, values in amounts:
            np.maximum(level, (values > 0) * np.uint8(_LEVELS.get(product, 2)), out=level)
        self.is_producing = level == 2
        flags = np.cumsum([1 << REPORTED, 1 << ANY_FLUID, 1 << OIL_OR_GAS]).take(level) << slots
        self.flags = np.bitwise_or.reduceat(flags, starts)
        has_several = self.lengths > np.bitwise_count(slots_of(self.flags, REPORTED))
        has_several[[0, -1]] = False  # these runs may go on in the next chunk
        inner = np.flatnonzero(np.repeat(has_several, self.lengths))
        ends = np.union1d(np.arange(self.lengths[0]), np.arange(starts[-1], len(wells)))
        self.pools, self.ends = unlike_rows(self._marks(wells, inner)), self._marks(wells, ends)

    def _marks(self, wells: Ints, at: Ints) -> Ints:
        """Return some rows' wells and slots, and a number that is the same for the same amounts."""
        mark = np.zeros(len(at), np.int64)
        for product, terms in zip(self.products, self.by_row, strict=True):
            mark += terms.coarse[at] * (crc32(product.encode()) | 1)
        return np.array([wells[at], self.slots[at], mark])


def unlike_rows(marks: Ints) -> Ints:
    """Return the well of each further row of a period that, by its amounts, is no copy."""
    wells, slots, mark = marks[:, np.lexsort(marks[::-1])]
    is_further = (np.diff(wells) == 0) & (np.diff(slots) == 0)
    return np.asarray(wells[1:][is_further & ((np.diff(mark) != 0) | (mark[1:] == 0))])


def slots_of(flags: Ints, kind: int) -> Array:
    """Return the slots, as bits, that have one kind of flag."""
    # Shifting straight into 32 bits spares two copies of the flags when memory is at its peak.
    slots = np.right_shift(flags, kind, out=np.empty(len(flags), np.uint32), casting="unsafe")
    slots &= (1 << SLOTS) - 1
    return slots


def months_of(flags: Ints, kind: int) -> Array:
    """Return the months, as bits, of the slots that have one kind of flag."""
    slots = slots_of(flags, kind)
    months = slots.astype(np.uint16) & SLOT_MONTHS[WHOLE_YEAR]
    longer = int(np.bitwise_or.reduce(slots, initial=0))
    for slot in range(FIRST_QUARTER, SLOTS):
        if longer >> slot & 1:
            months |= (slots & 1 << slot > 0) * SLOT_MONTHS[slot]
    return months


def month_names(bits: int) -> list[str]:
    """Name the months whose bits are set."""
    return [name.title() for month, name in enumerate(MONTHS) if bits >> month & 1]


def _set_flags(flags: Ints, wells: Ints, more: Ints) -> None:
    """Do as ``np.bitwise_or.at``, which is slow: where a well repeats, go round again."""
    while len(wells):
        flags[wells] |= more
        lost = more & ~flags[wells] != 0
        wells, more = wells[lost], more[lost]


class ProductionSums:
    """Running sums whose size depends on the wells, not on the rows.

    Monthly sums are kept by county, type and direction. A well whose type waits for the year's
    production is a group of its own until then.
    """

    def __init__(
        self, county: Ints, types: Ints, directions: Ints, counties: int, monthly: WellMonths | None
    ) -> None:
        self._size = len(county)
        self._county, self._directions = county, directions
        self._undecided = np.flatnonzero((types == BOTH) & (county >= 0))
        self._all_kinds = (counties + 1) * KINDS  # county -1, the unplaced, comes first
        kinds = self._county_kinds(slice(None), np.where(types == BOTH, 0, types))
        # Numbering only the kinds that occur keeps the sums in the processor's cache.
        is_used = np.bincount(kinds, minlength=self._all_kinds) > 0
        self._kinds, self._group = (
            np.flatnonzero(is_used),
            (is_used.cumsum(dtype=np.int32) - 1)[kinds],
        )
        self._group[self._undecided] = len(self._kinds) + np.arange(len(self._undecided))
        self._groups = len(self._kinds) + len(self._undecided)
        self._annual = {fluid: ExactSums(self._size) for fluid in (*FLUIDS, FLARED)}
        self._stated: dict[str, ExactSums] = {}
        self._by_slot = {fluid: ExactSums(SLOTS * self._groups) for fluid in FLUIDS}
        self._slots_used = np.zeros(SLOTS, bool)
        self._earlier: list[tuple[str, set[str], Ints, Array]] = []
        self._given = {fluid: np.zeros(self._size, np.uint16) for fluid in self._annual}
        # These two are cleared after each file, so that a small file costs only its own wells.
        self._flags, self._counts = np.zeros(self._size, np.int64), np.zeros(self._size, np.int32)
        self.operators: pd.Series = pd.Series([], dtype="str")
        """The latest operator, by well, of the wells that their list gives none."""
        self.producing_months = np.zeros(self._size, np.uint16)
        self.reporting_months = np.zeros(self._size, np.uint16)
        """The months with oil, gas or water."""
        self.monthly = monthly
        self.totals_read: dict[str, float] | None = None
        """All that the files held, by fluid. It stays None if there is no file."""
        self.ledger = Ledger()

    def _county_kinds(self, wells: Ints | slice, types: Ints) -> Ints:
        kind = types * len(DIRECTIONS) + self._directions[wells]
        return (self._county[wells].astype(np.int32) + 1) * KINDS + kind

    def add_file(
        self,
        label: str,
        parts: Iterable[ProductionRows],
        name_of: Callable[[int], str],
        *,
        has_products: bool,
    ) -> tuple[Ints, Ints]:
        """Add one file's rows.

        ``name_of`` gives a well's id for a message. A file that ``has_products`` in rows is
        expected to repeat its periods. Returns the wells that have several rows for one period,
        and those among them whose amounts do not already show that none is a copy.
        """
        found, pools = [np.zeros(0, np.int32)], []
        ends: list[Ints] = [np.zeros((3, 0), np.int64)]
        fluids: set[str] = set()
        for rows in parts:
            self._add_amounts(rows)
            fluids.update(rows.fluids)
            found.append(rows.wells[self._flags[rows.wells] == 0].astype(np.int32))
            _set_flags(self._flags, rows.wells, rows.flags)
            np.add.at(self._counts, rows.wells, rows.lengths.astype(np.int32))
            pools.append(rows.pools.astype(np.int32))
            ends.append(rows.ends)
        wells = np.sort(np.concatenate(found))
        wells = wells[np.diff(wells, prepend=-1) != 0].astype(np.intp)
        flags = self._flags[wells]
        spare = self._counts[wells] - np.bitwise_count(slots_of(flags, REPORTED))
        self._counts[wells] = spare
        several, count = wells[spare > 0], int(spare.sum())
        np.subtract.at(self._counts, np.concatenate([*pools, unlike_rows(np.hstack(ends))]), 1)
        unsure = several[self._counts[several] > 0]
        self._flags[wells] = self._counts[wells] = 0
        self._slots_used |= np.bitwise_or.reduce(flags) >> np.arange(SLOTS) & 1 > 0
        self.reporting_months[wells] |= months_of(flags, ANY_FLUID)
        self.producing_months[wells] |= months_of(flags, OIL_OR_GAS)
        self._refuse_overlap(label, fluids, wells, months_of(flags, REPORTED), name_of)
        if self.monthly:
            self.monthly.end_table(wells, fluids)
        if count:
            self.ledger += entries(
                "rows of one well and period added up",
                "noted",
                severity="routine" if has_products else "note",
                file=label,
                amount=count,
                unit="rows",
            )
        return several, unsure

    def _add_amounts(self, rows: ProductionRows) -> None:
        at = rows.slots * self._groups
        at += np.repeat(self._group[rows.wells], rows.lengths)
        for product, fluid, by_row, by_run in zip(
            rows.products, rows.fluids, rows.by_row, rows.by_run, strict=True
        ):
            if product in PART_OF and by_run.total:
                if product not in self._stated:
                    self._stated[product] = ExactSums(self._size)
                self._stated[product].add(rows.wells, by_run)
            self._annual[fluid].add(rows.wells, by_run)
            if fluid in self._by_slot:
                self._by_slot[fluid].add(at, by_row)
        if self.monthly:
            self.monthly.add(rows)

    def _refuse_overlap(
        self,
        label: str,
        fluids: set[str],
        wells: Ints,
        months: Array,
        name_of: Callable[[int], str],
    ) -> None:
        if self._earlier and any((self._given[f][wells] & months).any() for f in fluids):
            for other, its_fluids, its_wells, its_months in self._earlier:
                both, ours, its = np.intersect1d(wells, its_wells, return_indices=True)
                shared = months[ours] & its_months[its]
                if fluids & its_fluids and shared.any():
                    first = int(np.argmax(shared > 0))
                    raise InputError(
                        f"{other} and {label} both give production for well {name_of(both[first])} "
                        f"in {month_names(int(shared[first]))[0]} ({np.count_nonzero(shared):,} "
                        "wells overlap), so it would count twice. List only one of them, or remove "
                        "the repeated rows."
                    )
        for fluid in fluids:
            self._given[fluid][wells] |= months
        self._earlier.append((label, fluids, wells.astype(np.int32), months))

    def finish(self) -> None:
        """Let go of what only the reading of files needs."""
        del self._flags, self._counts, self._earlier

    def months_with_rows(self, wells: Bools | slice) -> int:
        """Return the months, as bits, for which some file has a row of some wells."""
        return int(
            np.bitwise_or.reduce([np.bitwise_or.reduce(m[wells]) for m in self._given.values()])
        )

    def take_annual(self, fluid: str) -> Floats:
        """Return each well's total for the year, and let go of its running sums."""
        return self._annual.pop(fluid).values()

    def take_stated(self, product: str) -> Floats | None:
        """Return each well's total of a part of a fluid, if any file names some, and let it go."""
        return self._stated.pop(product).values() if product in self._stated else None

    def volumes(self, types: Ints, county_ids: Array) -> pd.DataFrame:
        """Return the placed wells' monthly production, now that their types are known."""
        owner = np.r_[self._kinds, self._county_kinds(self._undecided, types[self._undecided])]
        frames = []
        for fluid, sums in self._by_slot.items():
            months = np.zeros((self._all_kinds, 12))
            for slot in np.flatnonzero(self._slots_used).tolist():
                part = slice(slot * self._groups, (slot + 1) * self._groups)
                add_evenly(months, slot, np.bincount(owner, sums.values(part), len(months)))
            groups = KINDS + np.flatnonzero(months[KINDS:].any(axis=1))
            county, kind = np.divmod(groups, KINDS)
            keys = {
                "fips": pd.Categorical.from_codes(county - 1, county_ids),
                "well_type": pd.Categorical.from_codes(kind // len(DIRECTIONS), TYPES),
                "direction": pd.Categorical.from_codes(kind % len(DIRECTIONS), DIRECTIONS),
                "fluid": fluid,
            }
            frames.append(pd.DataFrame(keys | dict(zip(MONTHS, months[groups].T, strict=True))))
        return pd.concat(frames, ignore_index=True)
