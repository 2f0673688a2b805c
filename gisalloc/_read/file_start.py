"""Looking at the start of a file, to tell which reader it needs."""

from __future__ import annotations

import codecs
from pathlib import Path

from gisalloc._read.files import decode, open_bytes, wide_encoding

NETCDF_STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_START_BYTES = 1 << 18


def is_netcdf(path: Path) -> bool:
    """Whether a file, once unpacked, is NetCDF."""
    with open_bytes(path) as stream:
        return stream.read(4) in NETCDF_STARTS


def read_start(path: Path, *, member: str | None = None) -> str:
    """Return a file's first lines as text, however it is packed or encoded."""
    with open_bytes(path, member=member) as stream:
        data = stream.read(_START_BYTES)
    wide = wide_encoding(data)
    plain = data.removeprefix(codecs.BOM_UTF8)
    return (data.decode(wide, errors="replace") if wide else decode(plain)).replace("\r", "\n")
