"""The sheets of Excel and OpenDocument workbooks."""

from __future__ import annotations

import datetime
import hashlib
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
import pyarrow as pa
import pyproj

from gisalloc._core.errors import InputError
from gisalloc._read.raw import HEAD_ROWS, Block, Habit, Job

MOST_SHEET_CELLS = 200_000_000
_MOST_KEPT_BYTES = 128 << 20
_KEPT: ContextVar[dict[tuple[str, bytes], list[SheetTable]] | None] = ContextVar(
    "workbooks", default=None
)


@contextmanager
def parsing_once() -> Iterator[None]:
    """Keep the workbooks that are parsed in this block or function, until the outermost ends."""
    kept = _KEPT.get()
    token = _KEPT.set({} if kept is None else kept)
    try:
        yield
    finally:
        _KEPT.reset(token)


def readings(data: bytes, label: str) -> list[SheetTable]:
    """Return a workbook's sheets, in order."""
    kept = _KEPT.get()
    if kept is None:
        return _parse(data, label)
    key = label, hashlib.sha256(data).digest()
    sheets = kept.get(key) or _parse(data, label)
    if sum(sheet.nbytes for book in (sheets, *kept.values()) for sheet in book) <= _MOST_KEPT_BYTES:
        kept[key] = sheets
    return sheets


def _parse(data: bytes, label: str) -> list[SheetTable]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _refuse_vast_sheets(data, label)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            SheetTable(label, name, book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in book.sheet_names
        ]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"is not a workbook that can be read ({error}). Save it again as xlsx or CSV.",
            file=label,
        ) from error


def _refuse_vast_sheets(data: bytes, label: str) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away can exhaust memory."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            with archive.open(name) as sheet:
                corner = re.search(rb'<dimension ref="(?:\w+:)?([A-Z]+)(\d+)"', sheet.read(4096))
            if corner:
                columns = sum((c - 64) * 26**i for i, c in enumerate(reversed(corner[1])))
                if columns * int(corner[2]) > MOST_SHEET_CELLS:
                    raise InputError(
                        f"has a sheet that reaches cell {corner[1].decode()}{int(corner[2])}; the "
                        f"limit is {MOST_SHEET_CELLS:,} cells. Delete the stray cells, or save it "
                        "as CSV.",
                        file=label,
                    )


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    if isinstance(cell, datetime.time):  # a date cell that holds zero
        return ""
    return str(cell)


class SheetTable:
    """One sheet. Its cells become text that reads back exactly."""

    habit: Habit = "us"
    crs: pyproj.CRS | None = None

    def __init__(self, label: str, part: str, rows: list[list[Any]]) -> None:
        self.label, self.part, self._count = label, part, len(rows)
        self._columns = [
            pa.array([_text(cell) or None for cell in cells], pa.string())
            for cells in zip(*rows, strict=True)
        ]
        self.nbytes = sum(column.nbytes for column in self._columns)
        self.head = [[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]]

    def blocks(self, header: int, wanted: Sequence[int]) -> Iterator[Job]:
        """Yield one job that gives the rows below the header."""
        columns = [self._columns[index][header + 1 :] for index in wanted]
        yield lambda _: Block(columns, np.arange(header + 1, self._count) + 1, 1.0)
