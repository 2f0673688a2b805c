"""Time a command as a whole process."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from typing import Any


def measure(command: list[Any]) -> dict[str, Any]:
    """Run a command; return its wall and CPU seconds, peak memory in MB and standard output."""
    # A child's peak memory starts at its parent's, so a small process stands between them.
    with tempfile.NamedTemporaryFile("r") as figures:
        done = subprocess.run(
            [sys.executable, "-S", __file__, figures.name, *map(str, command)],
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr[-3000:]}")
        wall_s, cpu_s, peak_mb = map(float, figures.read().split())
    return {"wall_s": wall_s, "cpu_s": cpu_s, "peak_mb": peak_mb, "stdout": done.stdout}


def _watch(figures: str, *command: str) -> int:
    began = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    wall_s = time.perf_counter() - began
    peak_mb = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    with open(figures, "w") as stream:  # noqa: PTH123
        stream.write(f"{wall_s} {usage.ru_utime + usage.ru_stime} {peak_mb}")
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(_watch(*sys.argv[1:]))
