"""The two grids of the area benchmark, and how a contender's script reports."""

import sys
import time
from pathlib import Path

import numpy as np

LAMBERT = "+proj=lcc +lat_1=33 +lat_2=45 +lat_0=40 +lon_0=-97 +R=6370000 +units=m"
TARGET = {"west": -2_736_000, "south": -2_088_000, "cell": 4000, "ncols": 1332, "nrows": 1008}
SOURCE = {"west": -125, "south": 24, "cell": 0.1, "ncols": 590, "nrows": 260}


def report(tasks):
    """Run the task that the command line names, save its answer, and print its CPU seconds.

    A task imports and reads what it needs, and returns the computation to time. That returns
    whole-number keys, and a value for each.
    """
    task, work, answer = sys.argv[1:]
    compute = tasks[task](Path(work))
    start = time.process_time()
    key, value = compute()
    print(time.process_time() - start)
    np.savez(answer, key=key, value=value)


def pair_key(fips, place):
    """Number a county and a cell."""
    return np.asarray(fips, np.int64) * TARGET["ncols"] * TARGET["nrows"] + np.asarray(place)
