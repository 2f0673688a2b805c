"""Production rows, streamed: each chunk is joined to the wells, accounted for, and let go."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gisalloc._base.arrays import Array, Bools, Floats, Ints
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries, graded, join_ledgers
from gisalloc._base.periods import SLOT_MONTHS, SPANS
from gisalloc._base.types import Progress
from gisalloc._base.wording import first_few
from gisalloc._reading.source import Source
from gisalloc._reading.tables.batches import Batch, with_own_lines
from gisalloc._reading.tables.opening import OpenTable
from gisalloc._reading.tables.table import Chunk, read_chunks, table_columns
from gisalloc._reading.values.cells import CellError
from gisalloc._reading.values.periods import MISSING, chunk_periods
from gisalloc._wells.codes import TYPE_WORDS
from gisalloc._wells.counties import Placement
from gisalloc._wells.ids import (
    EXACT,
    HOW_JOINED,
    NO_STATE,
    SEVERAL,
    WellIndex,
    checked_keys,
    run_starts,
    state_numbers,
)
from gisalloc._wells.production.copies import Repeats, find_repeats, has_amendments, is_among
from gisalloc._wells.production.layout import (
    Amount,
    amounts_of,
    check_production,
    production_tables,
)
from gisalloc._wells.production.sums import (
    NEGATIVE,
    NO_WELL,
    OTHER_YEAR,
    UNDATED,
    ProductionRows,
    ProductionSums,
)
from gisalloc._wells.production.well_months import WellMonths, stated_months
from gisalloc._wells.well_rows import WellRows
from gisalloc._wells.wells import BOTH, FLARED, NOT_GIVEN

MAX_IN_A_ROW = 1e13


_TIMES = ("days_producing", "months_producing")


@dataclass
class _Tally:
    """What some rows held, beside the amounts that go on to the sums."""

    counts: dict[tuple[str, ...], float] = field(default_factory=lambda: defaultdict(float))
    strays: list[pd.DataFrame] = field(default_factory=list)
    retyped: list[Ints] = field(default_factory=list)
    ledgers: list[Ledger] = field(default_factory=list)
    operators: list[pa.Table] = field(default_factory=list)

    def add(self, other: _Tally) -> None:
        self.add_counts(other)
        self.strays += other.strays
        self.retyped += other.retyped
        self.ledgers += other.ledgers

    def add_counts(self, other: _Tally) -> None:
        for key, size in other.counts.items():
            self.counts[key] += size
        self.operators += other.operators


def read_production(
    sources: Sequence[Source],
    wells: WellRows,
    placement: Placement,
    year: int,
    *,
    monthly: bool,
    progress: Progress,
) -> ProductionSums:
    """Add up the wells' production of the ``year``.

    Many small files are read as one. If that meets a fault, or a well's month in two of them, they
    are read one by one, so that each is judged and named alone.
    """
    add_up = partial(_added_up, sources, wells, placement, year, monthly, progress)
    batches: list[Batch] = []
    try:
        return add_up(batches)
    except InputError:
        if not batches:
            raise
    return add_up(None)


def _added_up(
    sources: Sequence[Source],
    wells: WellRows,
    placement: Placement,
    year: int,
    monthly: bool,
    progress: Progress,
    batches: list[Batch] | None,
) -> ProductionSums:
    """Read the files, joining small ones if there is a list of ``batches`` to note them in.

    Most files are read once. Where rows prove to be copies or replaced, the sums start again
    without them, which spares every other file from keeping its rows.
    """
    opened = partial(production_tables, year=year, check=False, join=batches is not None)
    repeats: dict[int, Repeats] = {}
    is_final = False
    while not is_final:
        months = WellMonths(placement.states) if monthly else None
        sums = ProductionSums(placement.county, *wells.kinds(), placement.counties.size, months)
        if not sources:
            return sums
        reader, labels, is_final = ProductionReader(wells, year, monthly, progress), [], True
        for number, table in enumerate(t for source in sources for t in opened(source)):
            if table.batch and batches is not None and number not in repeats:
                batches.append(table.batch)
            check_production(table)
            several, unsure = sums.add_file(
                table.label,
                reader.rows(table, repeats.get(number)),
                lambda well: wells.ids[well].as_py(),
                has_products="product" in table.titles,
            )
            if number not in repeats:
                suspects = several if len(several) and has_amendments(table) else unsure
                repeats[number] = reader.repeats(table, suspects)
                is_final &= not repeats[number]
            labels.append(table.label)
    reader.check(labels)
    sums.finish()
    sums.totals_read, sums.operators = reader.totals, reader.operators
    sums.ledger = join_ledgers([reader.ledger, sums.ledger, *(r.ledger for r in repeats.values())])
    sums.ledger = with_own_lines(sums.ledger, batches or ())
    return sums


class ProductionReader:
    """Reads the production of some wells. ``totals`` and ``ledger`` fill as the files are read."""

    def __init__(self, wells: WellRows, year: int, monthly: bool, progress: Progress) -> None:
        self._wants_months = monthly
        self._wells, self._year, self._progress = wells, year, progress
        self._index = WellIndex(wells["key"], wells.texts, wells.columns.get("state"))
        self._file_states = {_name(file.source, file.label): file.state for file in wells.files}
        self._all = _Tally()
        self.ledger = Ledger()

    @property
    def totals(self) -> dict[str, float]:
        """Everything that the files held, by fluid."""
        return {key[1]: total for key, total in self._all.counts.items() if key[0] == "read"}

    @property
    def operators(self) -> pd.Series:
        """The operator in each well's latest row, for the wells whose list gives none."""
        if not self._all.operators:
            return pd.Series([], dtype="str")
        rows = pa.concat_tables(self._all.operators).to_pandas().sort_values(["month", "operator"])
        return rows.drop_duplicates("well", keep="last").set_index("well")["operator"]

    def rows(self, table: OpenTable, repeats: Repeats | None = None) -> Iterator[ProductionRows]:
        """Yield a file's usable rows, less the ``repeats`` that an earlier reading found."""
        tally = _Tally()
        join = partial(self._join, table, repeats.lines if repeats else {})
        for parts, its_tally, share in read_chunks(table, join):
            tally.add(its_tally)
            self._progress(f"Reading {table.label}", share)
            yield from parts
        self._all.add_counts(tally)
        self.ledger += (
            table.ledger + join_ledgers(tally.ledgers) + self._account(table, tally, repeats)
        )

    def repeats(self, table: OpenTable, suspects: Ints) -> Repeats:
        """Find the copies and the replaced reports among the year's rows of some wells."""

        def of_suspects(chunk: Chunk) -> Bools:
            years, slots = chunk_periods(table, chunk, self._year)
            wanted = (years == self._year) & (slots != MISSING)
            wells = self._find(table, chunk, wanted, _Tally())
            return wanted & is_among(wells, suspects)

        if not len(suspects):
            return Repeats({}, Ledger())
        self._progress(f"Looking for repeated rows in {table.label}", 0)
        return find_repeats(table, of_suspects)

    def check(self, labels: list[str]) -> None:
        """Refuse production of which nothing can be used."""
        if self._all.counts["joined",]:
            return
        if self._all.counts["of the year",]:
            strays = self.ledger.table.query(f"reason == '{NO_WELL}'")
            stray = strays["well_id"].unique()
            raise InputError(
                f"no row's id is in the well list. Ids here look like {first_few(stray, 2)}; "
                f"those of the wells like {first_few(self._wells.ids[:2].to_pylist())}. "
                "Name the right well_id columns. Production by lease or unit must first be shared "
                "among its wells.",
                file=first_few(labels),
            )
        if self._all.counts["left out", UNDATED, "rows"] and not any(
            k[0] == "year" for k in self._all.counts
        ):
            cause = graded(self.ledger).query(f"reason == '{UNDATED}'")["cause"].iloc[0]
            raise InputError(
                f"no row gives its period: see {cause}. If one of them is not needed, set it to "
                '"" under [production.columns], as in month = "".',
                file=first_few(labels),
            )
        years = sorted(key[1] for key in self._all.counts if key[0] == "year")
        has = f" It has {first_few(years, 12)}; set year to match." if years else ""
        raise InputError(f"has no production for {self._year}.{has}", file=first_few(labels))

    def _join(
        self, table: OpenTable, repeats: Mapping[str, Ints], chunk: Chunk
    ) -> tuple[list[ProductionRows], _Tally, float]:
        tally = _Tally(ledgers=[chunk.ledger])
        years, slots = chunk_periods(table, chunk, self._year)
        amounts = list(amounts_of(table, chunk))
        if FLARED in chunk.values:
            amounts.append(Amount(FLARED, FLARED, None, chunk.values[FLARED]))
        for amount in amounts:
            tally.counts["read", amount.fluid] += _total(amount.values)
        undated = (years == MISSING) | (slots == MISSING)
        other_year = ~undated & (years != self._year)
        tally.counts |= {("year", str(year)): 1 for year in pd.unique(years[other_year])}
        for reason, rows in ((OTHER_YEAR, other_year), (UNDATED, undated)):
            _count_left_out(tally, reason, rows, amounts)
        wanted = ~(undated | other_year)
        for reason, lines in repeats.items():
            rows = is_among(chunk.lines, lines)
            _count_left_out(tally, reason, rows, amounts)
            wanted &= ~rows
        wells = self._find(table, chunk, wanted, tally)
        used = wanted & (wells >= 0)
        tally.counts["of the year",] += int(np.count_nonzero(wanted))
        tally.counts["joined",] += int(np.count_nonzero(used))
        if len(strays := np.flatnonzero(wanted & ~used)):
            tally.strays.append(_strays(chunk, strays, amounts))
        take = slice(None) if used.all() else np.flatnonzero(used)
        by_slot: dict[int | None, list[tuple[str, Floats]]] = {}
        blanks: dict[int | None, list[Bools]] = {amount.slot: [] for amount in amounts}
        for amount in amounts:
            if self._wants_months:
                blanks[amount.slot].append(np.isnan(amount.values[take]))
            usable = _usable(table, chunk, amount, used, tally)
            by_slot.setdefault(amount.slot, []).append((amount.product, usable[take]))
        wells, slots = wells[take], slots[take]
        if table.batch and _share_months(wells, slots, table.batch.files_of(chunk.lines[take])):
            raise InputError("two of these files give one well's month.", file=table.label)
        times = {name: chunk.values[name][take] for name in _TIMES if name in chunk.values}
        # In a table with a column for each month, one count of days is not any single month's.
        months = stated_months(times, slots, self._year) if self._wants_months else None
        if "operator" in chunk.values:
            tally.operators += self._operators(chunk, np.flatnonzero(used), wells, slots)
        parts = [
            ProductionRows(wells, slots, found, months, blanks[slot])
            if slot is None
            else ProductionRows(wells, np.full(len(wells), slot), found, None, blanks[slot])
            for slot, found in by_slot.items()
            if len(wells)
        ]
        return parts, tally, chunk.share_read

    def _operators(self, chunk: Chunk, rows: Ints, wells: Ints, slots: Ints) -> list[pa.Table]:
        """Return each operator's last month at each well whose list names none."""
        lacking = self._wells["operator"][wells] == NOT_GIVEN
        if not lacking.any():
            return []
        coded = chunk.values["operator"]
        codes, last = coded.indices.to_numpy()[rows], np.array(SPANS)[slots, 1]
        names = coded.dictionary
        lacking &= np.asarray(pc.not_equal(names, ""))[codes]
        marks = np.unique(((wells.astype(np.int64) * len(names) + codes) * 12 + last)[lacking])
        pairs, last = np.divmod(marks[np.diff(marks // 12, append=-1) != 0], 12)
        wells, codes = np.divmod(pairs, len(names))
        return [pa.table({"well": wells, "month": last, "operator": names.take(codes)})]

    def _wells_of(
        self, table: OpenTable, chunk: Chunk, heads: Ints, ids: pa.Array, keys: Ints
    ) -> tuple[Ints, Ints]:
        """Join some rows. An id of several states goes by the row's state, or its own list's."""
        wells, how = self._index.find(ids, keys, int(table.source.state or NO_STATE))
        if len(at := np.flatnonzero(wells == SEVERAL)):
            states = np.full(len(at), self._file_states.get(_name(table.source, table.label), 0))
            if "state" in chunk.values:
                named = state_numbers(chunk.values["state"].take(heads[at]))
                states = np.where(named == NO_STATE, states, named)
            wells[at], how[at] = self._index.find(ids.take(at), keys[at], states)
        if len(at := np.flatnonzero((wells == SEVERAL) & (how == EXACT))):
            problem = (
                f'wells of several states have the id "{ids[at[0]]}". Give each state its own '
                '[[production]] entry with a line such as state = "PA", or add a state column.'
            )
            raise table.cell_error(CellError(int(heads[at[0]]), problem), "well_id", chunk.lines)
        return np.maximum(wells, -1), how

    def _find(self, table: OpenTable, chunk: Chunk, wanted: Bools, tally: _Tally) -> Ints:
        """Return each row's well, looking up only the first row of each run with one id."""
        starts = run_starts(chunk.values["well_id"])
        if "state" in chunk.values:
            starts |= run_starts(chunk.values["state"].indices)
        heads = np.flatnonzero(starts)
        if not len(heads):
            return np.zeros(0, int)
        ids = chunk.values["well_id"].take(heads)
        keys, digits = checked_keys(table, ids, chunk.lines[heads])
        wells, how = self._wells_of(table, chunk, heads, ids, keys)
        rows = np.add.reduceat(wanted, heads, dtype=np.int64) * (wells >= 0)
        for way in np.unique(how[(how != EXACT) & (rows > 0)]):
            tally.counts["how", HOW_JOINED[way]] += int(rows[how == way].sum())
        if padded := int(rows[(how == EXACT) & (digits != self._wells["digits"][wells])].sum()):
            tally.counts["how", "by filling API numbers to 14 digits with zeros"] += padded
        if "well_type" in chunk.values:
            coded = chunk.values["well_type"].take(heads)
            kinds = [
                TYPE_WORDS.meaning(code, table.source.types)
                for code in coded.dictionary.to_pylist()
            ]
            stated, listed = np.array(kinds)[coded.indices], self._wells["well_type"][wells]
            known = (np.minimum(stated, listed) > NOT_GIVEN) & (np.maximum(stated, listed) < BOTH)
            tally.retyped.append(wells[known & (stated != listed) & (rows > 0)])
        return np.repeat(wells, np.diff(heads, append=len(wanted)))

    def _account(self, table: OpenTable, tally: _Tally, repeats: Repeats | None) -> Ledger:
        ledger = Ledger()
        for (kind, *rest), size in sorted(tally.counts.items()):
            entry = {"file": table.label, "amount": size, "unit": "rows"}
            if kind == "left out" and size:
                if rest[0] == UNDATED:
                    entry["cause"] = table_columns(table, "date", "year", "quarter", "month")
                elif repeats and rest[0] in repeats.lines:
                    line = repeats.lines[rest[0]][0]
                    where = table.batch.place(line) if table.batch else (line, table.label)
                    entry |= {"line": line, "detail": "first at line {} of {}".format(*where)}
                ledger += entries(rest[0], "left out", **entry | {"unit": rest[1]})
            elif kind == "how":
                ledger += entries("ids joined loosely", "noted", detail=rest[0], **entry)
            elif kind == "blank" and size:
                detail = f'column "{table.titles[rest[0]]}": in no sum'
                ledger += entries("blank amount", "noted", detail=detail, **entry)
        if tally.retyped:
            wells = np.unique(np.concatenate(tally.retyped))
            detail = f"{table.label} gives another type; the well list's is used"
            ledger += self._wells.listed(
                "type differs in production", "noted", wells, detail=detail
            )
        return ledger + _stray_entries(tally.strays, table)


def _name(source: Source, label: str) -> str | int:
    """Return what a table is known by, when it is both a well list and production."""
    return id(source.path) if isinstance(source.path, pd.DataFrame) else label


def _share_months(wells: Ints, slots: Ints, files: Ints) -> bool:
    """Whether rows of two files give the same month of a well."""
    count = int(files.max(initial=0)) + 1
    pairs, at = np.unique(wells.astype(np.int64) * count + files, return_inverse=True)
    months = np.zeros(len(pairs), np.int64)
    np.bitwise_or.at(months, at, SLOT_MONTHS[slots])
    starts = np.flatnonzero(np.diff(pairs // count, prepend=-1))
    return bool((np.add.reduceat(months, starts) != np.bitwise_or.reduceat(months, starts)).any())


def _total(values: Floats) -> float:
    total = values.sum()
    return float(np.nansum(values) if np.isnan(total) else total)


def _count_left_out(tally: _Tally, reason: str, rows: Bools, amounts: list[Amount]) -> None:
    if rows.any():
        tally.counts["left out", reason, "rows"] += int(rows.sum())
        for amount in amounts:
            tally.counts["left out", reason, amount.fluid] += _total(amount.values[rows])


def _usable(table: OpenTable, chunk: Chunk, amount: Amount, used: Bools, tally: _Tally) -> Floats:
    """Return amounts with zero for the blank and the negative, and account for those."""
    name, fluid, values = amount.name, amount.fluid, amount.values
    if not len(values) or (values.min() >= 0 and values.max() <= MAX_IN_A_ROW):
        return values
    if (vast := np.abs(values) > MAX_IN_A_ROW).any():
        problem = f"{values[vast][0]:g} is past the limit of {MAX_IN_A_ROW:g}. Correct it."
        raise table.cell_error(CellError(int(vast.argmax()), problem), name, chunk.lines)
    tally.counts["blank", name] += int(np.count_nonzero(np.isnan(values) & used))
    if len(negative := np.flatnonzero((values < 0) & used)):
        ids = pd.array(chunk.values["well_id"].take(negative), dtype="str")
        where = {"file": table.label, "line": chunk.lines[negative], "well_id": ids}
        tally.ledgers.append(
            entries(NEGATIVE, "left out", amount=values[negative], unit=fluid, **where)
        )
    return np.fmax(values, 0)


def _strays(chunk: Chunk, rows: Ints, amounts: list[Amount]) -> pd.DataFrame:
    sums: dict[str, Array] = {"rows": np.ones(len(rows))}
    for amount in amounts:
        sums[amount.fluid] = sums.get(amount.fluid, 0) + np.nan_to_num(amount.values[rows])
    ids = pd.array(chunk.values["well_id"].take(rows), dtype="str")
    return _by_well(pd.DataFrame({"well_id": ids, "line": chunk.lines[rows], **sums}))


def _by_well(strays: pd.DataFrame) -> pd.DataFrame:
    how = dict.fromkeys(strays.columns.drop("well_id"), "sum") | {"line": "min"}
    return strays.groupby("well_id", as_index=False).agg(how)


def _stray_entries(strays: list[pd.DataFrame], table: OpenTable) -> Ledger:
    if not strays:
        return Ledger()
    long = _by_well(pd.concat(strays)).melt(
        ["well_id", "line"], var_name="unit", value_name="amount"
    )
    long = long[long["amount"] != 0]
    cause = f"{table_columns(table, 'well_id')}, such as {first_few(long['well_id'].unique()[:2])}"
    return entries(NO_WELL, "left out", file=table.label, cause=cause, **dict(long.items()))
