"""The files of a finished run, read back a few rows at a time."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterable
from functools import cached_property
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from gisalloc._base.errors import InputError
from gisalloc._base.types import FilePath
from gisalloc._base.wording import first_few
from gisalloc._formats.surrogates.files import file_name
from gisalloc._formats.surrogates.lines import surrogate_rows
from gisalloc._jobs.run import manifest
from gisalloc._jobs.run.inputs import TRACTS
from gisalloc._jobs.run.scenarios import find_scenario
from gisalloc._settings.changes import changed_project
from gisalloc._settings.project import Project, load_project
from gisalloc._settings.scenarios import FOLDER

_WHOLE = ("year", "col", "row", "line", "primary", "used")
_REAL = (
    *("tons", "placed", "outside", "unplaced", "amount"),
    *("activity", "factor", "control", "growth"),
)
_FORMULA_GUARD = r"^'(\s*[-=+@]|[\t\r])"  # which write_csv puts before text like a formula


class FinishedRun:
    """An output folder, given as itself or as its project. A file that has changed is refused.

    With a ``scenario``, it is that scenario's folder.
    """

    def __init__(self, path: FilePath, scenario: str | None = None) -> None:
        path = Path(path)
        if path.name == manifest.FILE_NAME:
            path = path.parent
        is_output = (path / manifest.FILE_NAME).is_file()
        self.folder = path if is_output else load_project(path).output_folder
        self.manifest = manifest.read_manifest(self.folder)
        if scenario is not None:
            name = find_scenario(Project.model_validate(self.manifest["settings"]), scenario)
            above = self.folder.resolve().parent if "scenario" in self.manifest else None
            self.folder = (above or self.folder / FOLDER) / name
            self.manifest = manifest.read_manifest(self.folder)
        self.scenario: str | None = self.manifest.get("scenario")
        self._checked: set[str] = set()
        self.year: int = self.manifest["settings"]["year"]
        self.grids = {grid["name"]: grid for grid in self.manifest["grids"]}
        self.targets = [*self.grids, *[TRACTS] * self.has(f"{TRACTS}/balance.csv")]
        self.descriptions: dict[int, str] = {}

    @cached_property
    def settings(self) -> Project:
        """The project as it was run."""
        return Project.model_validate(self.manifest["settings"])

    def has(self, name: str) -> bool:
        """Whether the run wrote a file."""
        return name in self.manifest["outputs"]

    def target(self, name: str | None) -> str:
        """Return the grid that the user named; by default the first, or else the tracts."""
        known = {target.lower(): target for target in self.targets}
        if name is not None and str(name).lower() not in known:
            raise InputError(
                f'The run has no grid "{name}". It has: {first_few(self.targets, 20)}.'
            )
        return self.targets[0] if name is None else known[name.lower()]

    def rows(self, name: str, **wanted: Iterable[object]) -> pd.DataFrame:
        """Return the rows of a table whose columns each have one of the values wanted."""
        path = self._unchanged(name)
        with path.open(encoding="utf-8", newline="") as stream:
            header = next(csv.reader(stream))
        kinds = {
            column: pa.int64() if column in _WHOLE else pa.float64() if column in _REAL else "utf8"
            for column in header
        }
        sets = {column: _as_written(values, kinds[column]) for column, values in wanted.items()}
        parsing = pa.csv.ParseOptions(newlines_in_values=True)
        converting = pa.csv.ConvertOptions(column_types=kinds)
        with pa.csv.open_csv(path, parse_options=parsing, convert_options=converting) as reader:
            batches = [_matching(batch, sets) for batch in reader]
            table = pa.Table.from_batches(batches, reader.schema)
        rows = table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
        texts = [column for column in header if column not in (*_WHOLE, *_REAL)]
        return rows.assign(
            **{c: rows[c].str.replace(_FORMULA_GUARD, r"\1", regex=True) for c in texts}
        )

    def codes(self, target: str) -> list[int]:
        """Return the surrogates that have a file."""
        pattern = re.escape(self._surrogate_folder(target)) + r"/USA_(\d+)\.txt"
        found = (re.fullmatch(pattern, name) for name in self.manifest["outputs"])
        return sorted(int(each[1]) for each in found if each)

    def fractions(
        self, target: str, codes: Collection[int], *, fips: str = "", place: str = ""
    ) -> pd.DataFrame:
        """Return ``code``, ``fips``, ``place``, ``fraction``, ``numerator`` and ``denominator``
        for one county or one place. A cell is ``col,row``; a county's part outside is ``""``."""
        by_cell = target in self.grids
        fields = re.escape(place).replace(",", "\t" if by_cell else ",")
        pattern = (
            rf"\n((?:#REMAINDER\t)?\d+\t{fips}\t.*)" if fips else rf'\n(\d+\t\w+\t"?{fields}"?\t.*)'
        )
        lines = []
        for code in codes:
            path = self._unchanged(f"{self._surrogate_folder(target)}/{file_name(code)}")
            text = path.read_text(encoding="utf-8")
            self.descriptions[code] = re.findall(r"#SRGDESC=\d+,(.*)", text[:10_000])[0]
            lines += re.findall(pattern, text)
        rows = surrogate_rows("\n".join([*lines, ""]), target, by_cell=by_cell)
        rows = rows.reset_index(drop=True).astype({"fips": "str"})
        if by_cell:
            where = (rows["col"].astype("str") + "," + rows["row"].astype("str")).replace("0,0", "")
        else:
            where = rows["zone"].astype("str").replace("0", "")
        return rows[["code", "fips", "fraction", "numerator", "denominator"]].assign(place=where)

    def unchanged_project(self) -> Project:
        """Return the project, if it and all its inputs are as they were in the run."""
        project = load_project(self.folder.resolve() / self.manifest["project_file"])
        if changes := self.manifest.get("changed_settings"):
            project = changed_project(project, changes)
        then, files = self.manifest["inputs"], manifest.input_files(project)
        now = {name: manifest.fingerprint(path) for name, path in files.items()}
        if changed := sorted(name for name in {*then, *now} if then.get(name) != now.get(name)):
            raise InputError(
                f"{first_few(changed)} changed after the run, and a well is traced from the "
                "inputs. Put back the earlier version, or use `gisalloc run` again."
            )
        return project

    def _surrogate_folder(self, target: str) -> str:
        return f"{target}/smoke" if target in self.grids else target

    def _unchanged(self, name: str) -> Path:
        path = self.folder / name
        if name not in self._checked:
            written = self.manifest["outputs"].get(name)
            if not path.is_file() or manifest.fingerprint(path) != written:
                raise InputError(
                    "is missing or changed after the run. Use `gisalloc run` again.", file=path
                )
            self._checked.add(name)
        return path


def _as_written(values: Iterable[object], kind: object) -> pa.Array:
    values = list(values)
    return pa.array([*values, *(f"'{text}" for text in values if kind == "utf8")], kind)


def _matching(batch: pa.RecordBatch, sets: dict[str, pa.Array]) -> pa.RecordBatch:
    for column, values in sets.items():
        batch = batch.filter(pc.is_in(batch[column], values))
    return batch
