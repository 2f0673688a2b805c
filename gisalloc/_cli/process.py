"""Settings for a process that runs only gisalloc. The library leaves its host's as they are."""

from __future__ import annotations

import atexit
import ctypes
import gc
import os
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h


def tune_process() -> None:
    """Save time and memory on large jobs. Call it before any numerical library is imported."""
    # We do no large linear algebra, and OpenBLAS's idle threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Our memory is in arrays, which hold no cycles; frequent collections only walk the modules.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # A thread that comes back from numpy or Arrow should not wait long for one that runs Python.
    sys.setswitchinterval(0.0005)
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        # With one heap for Arrow, numpy, GEOS and every thread, what one frees the next reuses.
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
        libc.mallopt(_M_ARENA_MAX, 1)
        libc.mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        libc.mallopt(_M_TRIM_THRESHOLD, 128 << 20)
