"""Looking at the start of a file, to tell which reader it needs."""

from __future__ import annotations

from pathlib import Path

from gisalloc._read.files import decode_file, open_bytes

NETCDF_STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_START_BYTES = 1 << 18


def is_netcdf(path: Path) -> bool:
    """Whether a file, once unpacked, is NetCDF."""
    with open_bytes(path) as stream:
        return stream.read(4) in NETCDF_STARTS


def read_start(path: Path, *, member: str | None = None) -> str:
    """Return a file's first lines as text, however it is packed or encoded."""
    with open_bytes(path, member=member) as stream:
        return decode_file(stream.read(_START_BYTES)).replace("\r", "\n")
