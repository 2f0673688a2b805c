"""Opening a NetCDF file, whose header is checked first.

The NetCDF and HDF5 libraries trust the counts in a header, so one wrong byte can crash the process
or take all its memory.
"""

from __future__ import annotations

import io
import math
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from gisalloc._base.errors import InputError
from gisalloc._reading.files import NETCDF_STARTS, open_bytes

_DAMAGED = "is a damaged or incomplete NetCDF file. Copy or write it again."
_DAMAGE = (OSError, RuntimeError, AttributeError, LookupError, TypeError, ValueError, OverflowError)
_DIMENSIONS, _VARIABLES, _ATTRIBUTES = 10, 11, 12
_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))
_CLASSIC_TYPES, _LONGEST_NAME, _MAX_DIMENSIONS = 6, 256, 1024
_TRIAL_SECONDS = 20
_TRIAL = """
import sys, netCDF4
with netCDF4.Dataset(sys.argv[1], memory=sys.stdin.buffer.read() or None) as file:
    vars(file), [(vars(each), each.shape) for each in file.variables.values()]
"""


@contextmanager
def open_netcdf(
    path: Path, label: str, *, member: str | None = None, header_only: bool = False
) -> Iterator[Any]:
    """Open a NetCDF file, packed or not.

    Past a classic file's end the library silently reads zeros, so one that is cut short is
    refused, unless the caller wants its ``header_only``.
    """
    import netCDF4

    with open_bytes(path, member=member) as stream, path.open("rb") as raw:
        memory = None if raw.read(4) in NETCDF_STARTS else stream.read()
    try:
        with io.BytesIO(memory) if memory else path.open("rb") as file:
            if file.read(3) == b"CDF":
                header = _ClassicHeader(file)
                is_sound = header.data_end() <= header.size or header_only
            else:
                is_sound = _opens_in_another_process(path, memory)
    except ValueError:
        is_sound = False
    if not is_sound:
        raise InputError(_DAMAGED, file=label)
    with refusing_damage(label), netCDF4.Dataset(path.resolve(), memory=memory) as dataset:
        yield dataset


@contextmanager
def refusing_damage(label: str) -> Iterator[None]:
    """Refuse a file whose contents raise any of the many errors that damage leads to."""
    try:
        yield
    except _DAMAGE as error:
        raise InputError(_DAMAGED, file=label) from error


def text_of(variable: Any, name: str) -> str:
    """Return an attribute as text; "" if there is none."""
    return str(variable.getncattr(name)).strip() if name in variable.ncattrs() else ""


def _opens_in_another_process(path: Path, memory: bytes | None) -> bool:
    """Try a NetCDF-4 header where a crash or an endless loop does no harm."""
    command = [sys.executable, "-P", "-c", _TRIAL, str(path.resolve())]
    try:
        subprocess.run(
            command, input=memory or b"", capture_output=True, timeout=_TRIAL_SECONDS, check=True
        )
    except subprocess.SubprocessError:
        return False
    return True


class _ClassicHeader:
    """A walk through a CDF-1, 2 or 5 header, by Unidata's File Format Specifications.

    Anything that cannot be so raises ``ValueError``.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.size = file, file.seek(0, io.SEEK_END)
        file.seek(3)
        self._version = self._number(1)

    def data_end(self) -> int:
        """Return how many bytes the file needs to hold all its values."""
        records = self._count()
        lengths = [self._count() for _ in self._named(_DIMENSIONS)]
        self._skip_attributes()
        variables = [self._variable(lengths) for _ in self._named(_VARIABLES)]
        _require(lengths.count(0) <= 1)
        sizes = [size for _, size, by_record in variables if by_record]
        record = sizes[0] if len(sizes) == 1 else sum(map(_padded, sizes))
        ends = [
            start + size + by_record * (records - 1) * record
            for start, size, by_record in variables
            if records or not by_record
        ]
        return max(ends, default=0)

    def _variable(self, lengths: list[int]) -> tuple[int, int, bool]:
        """Return where its values start, their bytes, and whether it has them in each record."""
        rank = self._count()
        _require(rank <= _MAX_DIMENSIONS)
        ids = [self._count() for _ in range(rank)]
        _require(all(index < len(lengths) for index in ids))
        shape = [lengths[index] for index in ids]
        self._skip_attributes()
        size = self._type_bytes() * math.prod(filter(None, shape))
        self._count()  # the same size, padded and capped
        return self._number(4 if self._version == 1 else 8), size, shape[:1] == [0]

    def _named(self, tag: int) -> Iterator[None]:
        """Stop after the name of each item of a list."""
        found, count, names = self._number(4), self._count(), set()
        _require(found == tag or found == count == 0)
        for _ in range(count):
            length = self._count()
            _require(0 < length <= _LONGEST_NAME)
            name = self._file.read(_padded(length))[:length].rstrip(b"\0").decode()
            _require(name.isprintable() and name not in names)
            names.add(name)
            yield

    def _skip_attributes(self) -> None:
        for _ in self._named(_ATTRIBUTES):
            size = _padded(self._type_bytes() * self._count())
            _require(self._file.tell() + size <= self.size)
            self._file.seek(size, io.SEEK_CUR)

    def _type_bytes(self) -> int:
        kind = self._number(4)
        _require(kind in _TYPE_BYTES and (kind <= _CLASSIC_TYPES or self._version == 5))
        return _TYPE_BYTES[kind]

    def _count(self) -> int:
        count = self._number(8 if self._version == 5 else 4)
        _require(count < 2**63)
        return count

    def _number(self, size: int) -> int:
        data = self._file.read(size)
        _require(len(data) == size)
        return int.from_bytes(data)


def _padded(size: int) -> int:
    return -(-size // 4) * 4


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("not a NetCDF header")
