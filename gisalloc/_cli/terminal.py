"""What the commands share: printing, progress, and the settings of their process."""

from __future__ import annotations

import atexit
import ctypes
import gc
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from gisalloc._base.types import Progress

if TYPE_CHECKING:
    from gisalloc._base.ledger import Ledger


def say(message: str = "") -> None:
    """Print a message on standard error, as plain text."""
    typer.echo(message, err=True)


def show_ledger(ledger: Ledger) -> None:
    """Print one line for each kind of ledger entry, with its first example."""
    table = ledger.table
    for (action, reason), rows in table.groupby(["action", "reason"], sort=False):
        amounts = rows[rows["unit"] != ""].groupby(["unit", "pollutant"])["amount"].sum()
        sizes = [f"{v:,.10g} {unit} {name}".strip() for (unit, name), v in amounts.head(4).items()]
        first = rows.iloc[0]
        where = f"{first['file']}, line {first['line']}" if rows["line"].notna().iloc[0] else ""
        example = "; ".join(filter(None, [where, first["detail"]]))
        text = f"{action}: {reason}" + (f" ({', '.join(sizes)})" if sizes else "")
        lead = "First of " + f"{len(rows):,}: " if len(rows) > 1 else ""
        say(f"  {text}. {lead}{example}" if example else f"  {text}")


_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Yield a callback that shows each step, with the time that it has left."""
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich import progress
    from rich.console import Console

    name = progress.TextColumn("{task.description}", markup=False)
    columns = (name, progress.BarColumn(), progress.TimeRemainingColumn())
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:

        def show(step: str, share: float) -> None:
            if not bar.tasks or bar.tasks[0].description != step:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(step, total=None)
            if share:
                bar.update(bar.task_ids[0], total=1, completed=share)

        yield show


class _Lines:
    def __init__(self) -> None:
        self._step, self._began, self._shown = "", 0.0, 0.0

    def __call__(self, step: str, share: float) -> None:
        now = time.monotonic()
        if step != self._step:
            self._step, self._began, self._shown = step, now, now
            say(step)
        elif 0 < share < 1 and now - self._shown >= _SECONDS_BETWEEN_LINES:
            self._shown = now
            say(
                f"{step}: {share:.0%}, about {(now - self._began) * (1 - share) / share:.0f} s left"
            )


_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h


def tune_process() -> None:
    """Save time and memory on large jobs. Call it before any numerical library is imported."""
    # We do no large linear algebra, and OpenBLAS's idle threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Our memory is in arrays, which hold no cycles; frequent collections only walk the modules.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    # A thread that comes back from numpy or Arrow should not wait long for one that runs Python.
    sys.setswitchinterval(0.0005)
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        # With one heap for Arrow, numpy, GEOS and every thread, what one frees the next reuses.
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
        libc.mallopt(_M_ARENA_MAX, 1)
        libc.mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        libc.mallopt(_M_TRIM_THRESHOLD, 128 << 20)
