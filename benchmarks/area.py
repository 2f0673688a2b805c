"""Area weights side by side: counties onto the 4-km grid, and one grid onto another.

python benchmarks/area.py WORK_FOLDER PEER_PYTHON
"""

import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
from area_job import SOURCE
from measure import measure

from gisalloc import read_counties

HERE = Path(__file__).parent
COUNTIES, GRIDS = "counties onto the 4-km grid", "grid to grid across projections"
OFF_THE_GRID = ["02", "15", "72"]


def compare(work: Path, peer_python: Path) -> list[dict]:
    """Run each contender as a process of its own, and fail unless their answers agree."""
    work = work / "area"
    work.mkdir(parents=True, exist_ok=True)
    _make_inputs(work)

    def run(job, name, task):
        python, script = (sys.executable, "ours") if name == "gisalloc" else (peer_python, "peers")
        answer = work / f"{task}.npz"
        used = measure([str(python), str(HERE / f"area_{script}.py"), task, str(work), str(answer)])
        row = {"job": job, "name": name, "work_s": float(used.pop("stdout").split()[-1]), **used}
        with np.load(answer) as saved:
            return row, pd.Series(saved["value"], saved["key"])

    ours, fractions = run(COUNTIES, "gisalloc", "counties")
    rows = [ours]
    # exactextract gives its coverage as 32-bit floats.
    for name, task, limit in (
        ("geopandas.overlay", "overlay", 1e-9),
        ("exactextract", "exactextract", 1e-7),
    ):
        row, theirs = run(COUNTIES, name, task)
        _agree(name, "a county's fraction", fractions.sub(theirs, fill_value=0).abs().max(), limit)
        rows.append(row)

    ours, tons = run(GRIDS, "gisalloc", "field")
    row, theirs = run(GRIDS, "emiproc", "emiproc")
    # emiproc joins a cell's corners with straight lines, 1.2 m from the parallels that bound it.
    # That moves up to 1.2 m / 4 km of a cell's tons, so a patch is run again with curved edges.
    _agree("emiproc", "the total", abs(theirs.sum() / tons.sum() - 1), 1e-5)
    _agree("emiproc", "the share moved", _moved(tons, theirs), 3e-4)
    _, patch = run(GRIDS, "emiproc", "emiproc_curved")
    _agree("emiproc with curved edges", "the share moved", _moved(tons[patch.index], patch), 5e-6)
    return [*rows, ours, row]


def _make_inputs(work):
    counties = read_counties()
    counties = counties.select(~np.isin(counties.ids.astype("U2"), OFF_THE_GRID))

    frame = geopandas.GeoDataFrame(
        {"FIPS": counties.ids}, geometry=counties.shapes, crs=counties.crs
    )
    frame.to_file(work / "counties.shp")
    field = np.random.default_rng(0).lognormal(0, 2, (SOURCE["nrows"], SOURCE["ncols"]))
    np.save(work / "field.npy", field)


def _moved(ours, theirs):
    return ours.sub(theirs, fill_value=0).abs().sum() / 2 / ours.sum()


def _agree(name, what, difference, limit):
    print(f"{name}: {what} differs by {difference:.1e} (limit {limit:g})", file=sys.stderr)
    if not difference <= limit:
        raise SystemExit(f"{name} and gisalloc disagree.")


if __name__ == "__main__":
    print(pd.DataFrame(compare(*map(Path, sys.argv[1:3]))).to_string(index=False))
