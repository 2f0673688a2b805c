"""Writing one result so that a failure leaves the earlier one whole."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from gisalloc._core.errors import OutputError


@contextmanager
def replacing(path: str | PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path of the same name. On success it, and any files written beside it
    (a shapefile's parts), move next to ``path``."""
    path = Path(path)
    scratch = None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".gisalloc-", dir=path.parent))
        yield scratch / path.name
        for made in sorted(scratch.iterdir()):
            made.replace(path.parent / made.name)
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}.") from error
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def as_os_errors() -> Iterator[None]:
    """pyogrio and netCDF4 report a full disk as a ``RuntimeError``. Make it an ``OSError``."""
    try:
        yield
    except RuntimeError as error:
        raise OSError(str(error)) from error
