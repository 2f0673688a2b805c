"""Where an input is, and what the user says about it."""

from __future__ import annotations

import glob
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Literal, TypeAlias

import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.types import FilePath


@dataclass(frozen=True)
class Source:
    """One input: a path, a glob, a list of them or a frame, with what cannot be inferred from it.

    Attributes
    ----------
    path
        A file or a glob, a pandas or geopandas frame, or a list of the one or the other.
    member
        The file to read inside a zip.
    sheet
        The only sheet of a workbook, or layer of a GeoPackage, to read.
    crs
        The coordinate system of the positions, such as ``"EPSG:4267"``.
    columns
        Our column names with the file's titles. An empty title says that there is none.
    decimal
        The decimal mark, where the numbers do not show it.
    date_order
        Whether 03/04/2011 has its month or its day first, where the dates do not show it.
    state, types, directions, statuses, west_is_positive, gas_well_mcf_per_bbl
        For well lists and production: as the keys of ``[wells]``. One that is None takes
        ``read_wells``'s own argument.
    folder
        Where relative paths start.
    section
        The section of the project file to which messages point.
    """

    path: FilePath | Sequence[FilePath] | pd.DataFrame | Sequence[pd.DataFrame]
    _: KW_ONLY
    member: str | None = None
    sheet: str | None = None
    crs: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: Literal[".", ","] | None = None
    date_order: Literal["mdy", "dmy"] | None = None
    state: str | None = None
    types: Mapping[str, Sequence[str]] | None = None
    directions: Mapping[str, Sequence[str]] | None = None
    statuses: Mapping[str, Sequence[str]] | None = None
    west_is_positive: bool | None = None
    gas_well_mcf_per_bbl: float | None = None
    folder: Path = Path()
    section: str = ""

    def __repr__(self) -> str:
        frames, plain = frames_in(self), vars(Source([]))
        path = f"<{sum(map(len, frames)):,} rows>" if frames else repr(self.path)
        given = [f"{k}={v!r}" for k, v in vars(self).items() if k != "path" and v != plain[k]]
        return f"Source({', '.join([path, *given])})"

    def files(self) -> list[Path]:
        """List the input's files.

        Returns
        -------
        list of Path
            Each file once, in the order given. A glob's files come in order of name.
        """
        if frames_in(self):
            raise InputError("This input must be a file, not a frame.")
        patterns = list(self.path) if isinstance(self.path, list | tuple) else [self.path]
        if others := [part for part in patterns if not isinstance(part, str | PathLike)]:
            raise InputError(
                "An input must be a path or a frame, or a list of one or the other, "
                f"not {type(others[0]).__name__}{' among paths' * (len(others) < len(patterns))}."
            )
        if not patterns:
            raise InputError(
                f"{f'[{self.section}]' if self.section else 'The input'} needs a path."
            )
        found: dict[Path, Path] = {}
        for pattern in patterns:
            for path in self._matches(Path(str(pattern)).expanduser()):
                found.setdefault(path.resolve(), path)
        return list(found.values())

    def label(self, path: Path) -> str:
        """Name a file as messages and the ledger do.

        Parameters
        ----------
        path
            One of the input's files.

        Returns
        -------
        str
            Its path, from ``folder`` if it lies inside that.
        """
        inside = path.is_relative_to(self.folder)
        return (path.relative_to(self.folder) if inside else path).as_posix()

    def _matches(self, pattern: Path) -> list[Path]:
        path = self.folder / pattern
        if path.is_file():
            return [path]
        names = glob.glob(str(pattern), root_dir=self.folder, recursive=True)  # noqa: PTH207
        paths = [self.folder / name for name in sorted(names)]
        # Excel keeps a lock file, named ~$ and the workbook's name, beside each open workbook.
        if files := [p for p in paths if p.is_file() and not p.name.startswith("~$")]:
            return files
        problem = "is a folder, not a file" if path.is_dir() else "no such file"
        where = f" under [{self.section}] in the project file" if self.section else ""
        raise InputError(f"{problem}. Check the path{where}.", file=self.label(path))


def refuse_overwriting(outputs: Iterable[Path | None], inputs: Iterable[FilePath | None]) -> None:
    """Stop before an output replaces another, or a file that the paths and patterns name."""
    taken: set[Path] = set()
    for name in filter(None, inputs):
        with suppress(InputError):  # whatever reads an input says what is wrong with it
            taken.update(path.resolve() for path in Source(name).files())
    for output in filter(None, outputs):
        if output.resolve() in taken:
            raise InputError("is an input or another output. Choose another name.", file=output)
        taken.add(output.resolve())


Input: TypeAlias = Source | FilePath | Sequence[FilePath] | pd.DataFrame | Sequence[pd.DataFrame]


def as_source(value: Input) -> Source:
    """Accept a bare path wherever a ``Source`` is."""
    return value if isinstance(value, Source) else Source(value)


def frames_in(source: Source) -> list[pd.DataFrame]:
    """Return an input's frames; none if it is files."""
    parts = source.path if isinstance(source.path, list | tuple) else [source.path]
    frames = [part for part in parts if isinstance(part, pd.DataFrame)]
    return frames if len(frames) == len(parts) else []


def labelled_frames(source: Source, noun: str) -> list[tuple[str, pd.DataFrame]]:
    """Return an input's frames, each with its name in messages: "the frame", or "frame 2"."""
    frames = frames_in(source)
    return [(f"{noun} {n}" if frames[1:] else f"the {noun}", f) for n, f in enumerate(frames, 1)]
