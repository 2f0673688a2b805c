"""The project's entries: which files go together, and what their columns and codes are."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gisalloc._base.errors import InputError
from gisalloc._base.types import FilePath
from gisalloc._base.wording import first_few
from gisalloc._jobs.init import findings
from gisalloc._reading.source import Source
from gisalloc._reading.tables.opening import OpenTable
from gisalloc._wells.agencies import Preset, preset_for
from gisalloc._wells.codes import type_in_status
from gisalloc._wells.columns.by_values import candidates
from gisalloc._wells.production.layout import check_production, production_tables
from gisalloc._wells.well_lists import VOCABULARIES, well_tables

_SHORTEST_WORD = 4
"""A shorter code may mean something else at each agency."""


@dataclass
class File:
    """One file, with the columns that its titles alone do not give.

    ``state`` is a postal code, "" for a file of several states, and None if nothing tells.
    """

    path: Path
    pattern: FilePath
    section: str
    year: int
    named: dict[str, str] = field(default_factory=dict)
    preset: Preset | None = None
    state: str | None = None
    tables: list[OpenTable] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)

    @property
    def source(self) -> Source:
        """The file, with what is settled so far."""
        crs = self.preset.crs_for(self.named) if self.preset else None
        codes: Mapping[str, Any] = self.preset.codes if self.preset else {}
        return Source(self.path, section=self.section, columns=dict(self.named), crs=crs, **codes)

    def open(self, named: dict[str, str]) -> None:
        """Open the file, or open it again with more of its columns named."""
        if self.tables and not named:
            return
        self.named |= named
        if self.section == "wells":
            self.tables = [table for _, table in well_tables(self.source, check=False)]
        else:
            self.tables = list(production_tables(self.source, check=False, year=self.year))


@dataclass
class Entry:
    """Files that are read alike, with what was found and what the user must decide."""

    section: str
    paths: list[FilePath]
    files: list[File]
    settings: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)

    @property
    def tables(self) -> list[OpenTable]:
        """The tables of all its files."""
        return [table for file in self.files for table in file.tables]

    @property
    def source(self) -> Source:
        """The input that a run will make of it."""
        return Source(self.paths, section=self.section, **self.settings)


def inspect(patterns: Sequence[FilePath], section: str, year: int, *, presets: bool) -> list[File]:
    """Open each file once, and settle its columns: by its agency, by title, then by value."""
    files: dict[Path, File] = {}
    for pattern in patterns:
        for path in Source(pattern, section=section).files():
            files.setdefault(path.resolve(), File(path, pattern, section, year))
    for file in files.values():
        file.open({})
        titles = file.tables[0].header.titles
        if presets and section == "wells" and (preset := preset_for(titles)):
            file.preset, file.tables = preset, []
            file.open(preset.columns_in(titles))
        file.open(_by_values(file))
    return list(files.values())


def _by_values(file: File) -> dict[str, str]:
    """Name the columns that only their values give. Two readings that differ become a question."""
    table, named = file.tables[0], {}
    names = [column.name for column in table.columns] if file.section == "wells" else ["well_id"]
    for name, titles in candidates(table, names).items():
        readings = {tuple(table.cells(table.header.titles.index(title))) for title in titles}
        if len(readings) == 1:
            named[name] = titles[0]
            file.remarks.append(f'{name} is taken to be "{titles[0]}", from its values alone.')
        elif name != "county":  # positions decide the county
            options = " or ".join(f'"{title}"' for title in titles)
            file.questions.append(
                f"{name} may be {options}. Name one under [{file.section}.columns]."
            )
    return named


def grouped(files: list[File], *, name_states: bool) -> list[Entry]:
    """Make an entry for each state and shape of file. States come in alphabetical order."""
    by_pattern: dict[str, list[File]] = {}
    for file in files:
        by_pattern.setdefault(str(file.pattern), []).append(file)
    entries = [entry for own in by_pattern.values() for entry in _parted(own)]
    if all(entry.files[0].state for entry in entries):  # else the order may be a priority
        entries.sort(key=lambda entry: entry.files[0].state or "")
    joined: list[Entry] = []
    for entry in entries:
        if joined and _shape(joined[-1]) == _shape(entry):
            joined[-1].paths += entry.paths
            joined[-1].files += entry.files
        else:
            joined.append(entry)
    for entry in joined:
        _settle(entry, name_states=name_states)
    return joined


def _options(file: File) -> tuple[Any, ...]:
    return file.state, file.preset and file.preset.name, sorted(file.named.items())


def _shape(entry: Entry) -> tuple[Any, ...]:
    return _options(entry.files[0]), entry.tables[0].titles


def _parted(files: list[File]) -> Iterator[Entry]:
    """Keep a glob whole, unless its files need different options."""
    states = {file.state for file in files} - {None}
    parts: dict[str, list[File]] = {}
    for file in files:
        if file.state is None and len(states) == 1:
            file.state = next(iter(states))
        parts.setdefault(repr(_options(file)), []).append(file)
    for part in parts.values():
        paths: list[FilePath] = [file.path for file in part]
        paths = [files[0].pattern] if len(parts) == 1 else paths
        yield Entry(files[0].section, paths, part)


def _settle(entry: Entry, *, name_states: bool) -> None:
    """Write down what the entry's files share, and gather all that they leave open."""
    file, tables = entry.files[0], entry.tables
    members = {table.member for table in tables}
    options = {
        "state": file.state if name_states else None,
        "member": members.pop() if len(members) == 1 else None,
        "crs": file.source.crs,
    }
    entry.settings = {key: value for key, value in options.items() if value}
    shared = {
        name: title
        for name, title in tables[0].titles.items()
        if all(table.titles.get(name) == title for table in tables)
        if not re.search(r"(?<!\d)(19|20)\d\d(?!\d)", title)  # another year has other columns
    }
    entry.settings["columns"] = shared | file.named
    remarks = dict.fromkeys(text for each in entry.files for text in each.remarks)
    entry.remarks = [*findings.column_lines(tables), *remarks]
    questions = [text for each in entry.files for text in each.questions]
    questions += [f"{d} under [{entry.section}.columns]." for t in tables for d in t.doubts]
    entry.questions = list(dict.fromkeys(questions))


def add_codes(entry: Entry, *, needs_direction: bool) -> None:
    """Write down what each code means. Unknown ones that would change a result are a question."""
    preset, counts = entry.files[0].preset, findings.count_codes(entry.tables)
    if preset:
        entry.remarks.append(f"Codes are read as those of the {preset.name}.")
    matters = {
        "well_type": all(type_in_status(code) < 0 for code in counts.get("status", ())),
        "direction": needs_direction or any("spud_date" in t.titles for t in entry.tables),
    }
    for name, own in counts.items():
        key = findings.CODED[name]
        if preset and key in preset.codes:
            entry.settings[key] = _with_plain_words(name, own, preset.codes[key])
        elif (unknown := findings.unrecognised(name, own)) and matters.get(name):
            meanings = ", ".join(f"{meaning} = [...]" for meaning in VOCABULARIES[name].meanings)
            entry.questions.append(
                f"the {name} codes {first_few(unknown, 20)} are not recognised. Under [wells] set "
                f"{key} = {{ {meanings} }}, listing every code that has one of these meanings."
            )
    entry.remarks += findings.code_lines(counts, entry.settings)


def _with_plain_words(
    name: str, counts: Counter[str], codes: dict[str, list[str]]
) -> dict[str, list[str]]:
    """Return a preset's codes, and the file's plain words that it lacks, as lists do change."""
    mapping = {meaning: list(own) for meaning, own in codes.items()}
    unlisted = VOCABULARIES[name].unlisted
    for code in sorted(code for code in counts if len(code) >= _SHORTEST_WORD):
        meaning = findings.meaning_of(name, code, None)
        is_unlisted = findings.meaning_of(name, code, codes) == unlisted
        if is_unlisted and meaning not in ("", unlisted) and code not in codes.get(unlisted, ()):
            mapping.setdefault(meaning, []).append(code)
    return mapping


def column_errors(entry: Entry, *, is_alone: bool) -> list[InputError]:
    """Return what each shape of an entry's tables lacks or leaves tied."""
    errors = []
    for table in {tuple(table.header.titles): table for table in reversed(entry.tables)}.values():
        try:
            if entry.section == "wells":
                table.check("wells", optional=() if is_alone else ("lon", "lat"))
            else:
                check_production(table)
        except InputError as error:
            errors.append(error)
    return errors
