"""What a project's well and production files hold, in words, for ``init`` and ``check``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd
import pyarrow.compute as pc

from gisalloc._allocation.surrogates.from_wells import FIFTEEN, monthly_activity
from gisalloc._base.display import counted
from gisalloc._base.wording import first_few
from gisalloc._reading.tables.opening import OpenTable
from gisalloc._reading.tables.table import read_chunks
from gisalloc._settings.wells import HasWells, sources
from gisalloc._wells.codes import UNRECOGNISED, Codes
from gisalloc._wells.production.layout import production_tables
from gisalloc._wells.well_lists import VOCABULARIES, well_tables
from gisalloc._wells.wells import NOT_GIVEN, Wells

CODED = {"well_type": "types", "direction": "directions", "status": "statuses"}
"""The columns that hold codes, with the keys that map them."""
_MAX_CODES_SHOWN = _MAX_TITLES_SHOWN = 60
_BLANK_MEANS = {"well_type": "decided by production", "direction": "unknown", "status": "active"}


def count_codes(tables: Iterable[OpenTable]) -> dict[str, Counter[str]]:
    """Count the rows with each type, direction and status code."""
    counts: dict[str, Counter[str]] = {}
    for table in tables:
        if names := table.header.chosen.keys() & CODED:
            only = table.without(table.header.found - names - {"well_id"})
            for chunk in read_chunks(only, lambda chunk: chunk):
                for name in names:
                    for found in pc.value_counts(chunk.values[name]).to_pylist():
                        counts.setdefault(name, Counter())[found["values"]] += found["counts"]
    return {name: counts[name] for name in CODED if name in counts}


def meaning_of(name: str, code: str, mapping: Codes | None) -> str:
    """Return what a code means: a key of the mapping, or "" if it is blank or not recognised."""
    vocabulary = VOCABULARIES[name]
    number = vocabulary.meaning(code, mapping)
    return next(
        (key for key, value in vocabulary.meanings.items() if value == number != NOT_GIVEN), ""
    )


def unrecognised(name: str, counts: Counter[str]) -> list[str]:
    """Return the codes that mean nothing to us, the commonest first."""
    codes = (code for code, _ in counts.most_common())
    return [code for code in codes if VOCABULARIES[name].meaning(code, None) == UNRECOGNISED]


def code_lines(
    counts: Mapping[str, Counter[str]], mappings: Mapping[str, Codes | None]
) -> Iterator[str]:
    """List each column's codes, rows and meanings. ``mappings`` goes by the project file's keys."""
    for name, own in counts.items():
        mapping, usual = mappings.get(CODED[name]), _BLANK_MEANS[name]
        yield f"{name} codes (rows, code, meaning):"
        for code, rows in own.most_common(_MAX_CODES_SHOWN):
            is_blank = VOCABULARIES[name].meaning(code, mapping) == NOT_GIVEN
            unsure = usual if is_blank else f"not recognised, so {usual}"
            meaning = meaning_of(name, code, mapping) or unsure
            meaning += ", decided by production" * (meaning == "both")
            yield f"{rows:>10,}  {code or '(blank)':<14}  {meaning}"
        if len(own) > _MAX_CODES_SHOWN:
            yield f"  and {len(own) - _MAX_CODES_SHOWN:,} rarer codes"


def column_lines(tables: Sequence[OpenTable]) -> Iterator[str]:
    """List each file's columns, once for the files that have the same ones."""
    alike: dict[tuple[tuple[str, str], ...], list[OpenTable]] = {}
    for table in tables:
        alike.setdefault(tuple(table.titles.items()), []).append(table)
    for titles, (table, *others) in alike.items():
        yield first_few((each.label for each in (table, *others)), 2) + ":"
        if table.raw.part:
            unread = f"; not read: {first_few(table.unread)}" if table.unread else ""
            yield f'  sheet "{table.raw.part}"{unread}'
        for name, title in titles:
            rivals = [f'"{table.header.titles[i]}"' for i in table.header.rivals.get(name, [])]
            yield f'  {name} is "{title}"' + (
                f", rather than {first_few(rivals, 4)}" if rivals else ""
            )
        yield from (f"  By its values: {choice}" for choice in table.choices)
        if table.spare:
            yield f"  Not read: {first_few(table.spare, _MAX_TITLES_SHOWN)}"


def surrogate_lines(wells: Wells) -> Iterator[str]:
    """Say which of the fifteen surrogates have activity, and in how many counties."""
    activity = monthly_activity(wells, FIFTEEN)
    yield f"Surrogates that these files feed in {wells.year}:"
    for definition in FIFTEEN:
        counties = int(activity[definition.code].any(axis=1).sum())
        fed = counted(counties, "county", "counties") if counties else "no activity"
        yield f"  {definition.code}  {definition.description:<42}{fed}"
    placed, rejected = len(wells.sites), len(wells.unplaced)
    yield f"Wells: {placed + rejected:,} read, {placed:,} placed, {rejected:,} rejected"


def state_lines(states: pd.DataFrame) -> Iterator[str]:
    """List each state's totals."""
    for row in states.to_dict("records"):
        yield (
            f"  {row['state']}: {row['wells']:,} wells, {row['spuds']:,} spuds, "
            f"{row['oil_bbl']:,.0f} bbl of oil, {row['gas_mcf']:,.0f} Mcf of gas"
        )


def project_lines(project: HasWells, wells: Wells) -> list[str]:
    """List the columns and codes of each of a project's entries, and what its wells feed."""
    lines: list[str] = []
    for source in sources(project.wells, project.folder, "wells"):
        tables = [table for _, table in well_tables(source, check=False)]
        lines += [*column_lines(tables), *code_lines(count_codes(tables), vars(source))]
    for source in sources(project.production, project.folder, "production"):
        lines += column_lines(list(production_tables(source, year=project.year, join=True)))
    return [*lines, *surrogate_lines(wells)]
