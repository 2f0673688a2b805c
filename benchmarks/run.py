"""Run gisalloc and its peers back to back, confirm that they agree, and print the figures.

python benchmarks/run.py [--work FOLDER] [--peers PYTHON] [--rounds N] [--only PART ...]
"""

from __future__ import annotations

import argparse
import compileall
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

import agreement
import area
import pandas as pd
import workload
from measure import measure

import gisalloc

HERE = Path(__file__).resolve().parent
OURS = [sys.executable, "-m", "gisalloc", "run"]
FIGURES = ["wall_s", "cpu_s", "peak_mb"]


def grids(*names: str) -> str:
    return "".join(f'[[grids]]\nname = "{name}"\n' for name in names)


SHIFTED_GRID = """[[grids]]
name = "shifted"
x_origin = -2735000
y_origin = -2087000
cell_width = 4000
ncols = 1332
nrows = 1008
"""
VARIATIONS = {
    "national": {
        "emissions": {"more": '[inventory]\npath = "tons.csv"'},
        "emissions_and_report": {"more": '[inventory]\npath = "tons.csv"', "report": True},
    },
    # One more grid costs less than runs vary by, so three are added and the cost is divided.
    "grids": {
        "three_more_4km_grids": {"more": grids("4US1", "4US2") + SHIFTED_GRID},
        "three_more_12km_grids": {"more": grids("12US1", "12US2", "US12KM_444X336")},
    },
    "files": {
        "shuffled": {"production": "shuffled.csv"},
        "quoted": {"production": "quoted.csv"},
        "us_dates": {"production": "us_dates.csv", "wells": "wells_us.csv"},
        "gzip": {"production": "packed.csv.gz"},
    },
}


def peer_environment(work: Path) -> Path:
    """Install the peers in an environment of their own, once."""
    python = work / "peers" / "bin" / "python"
    if not (work / "peers" / "ready").exists():
        venv.create(work / "peers", with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "-qr", HERE / "peers.txt"], check=True)
        (work / "peers" / "ready").touch()
    return python


def make_once(folder: Path, name: str, make, *arguments) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / f"{name}.ready").exists():
        print(f"Making {folder.name}/{name}", file=sys.stderr)
        make(folder, *arguments)
        (folder / f"{name}.ready").touch()


def commands(work: Path, peers: Path, parts: list[str]) -> dict[str, list]:
    """Make the data that the parts need; return each contender's command."""
    data = work / "national"
    make_once(data, "tracts", workload.make_tracts)
    make_once(data, "wells", workload.make_wells, workload.WELLS)
    found = {"gisalloc": [*OURS, workload.write_project(data, "base")]}
    if "national" in parts:
        make_once(data, "tons", workload.make_inventory)
        for name in ("geopandas", "duckdb"):
            found[name] = [peers, HERE / f"peer_{name}.py", data, data / name]
    if "files" in parts:
        make_once(data, "copies", workload.make_awkward_copies)
    for part in parts:
        for name, options in VARIATIONS.get(part, {}).items():
            found[name] = [*OURS, workload.write_project(data, name, **options)]
    if "large" in parts:
        make_once(data / "large", "wells", workload.make_wells, 10 * workload.WELLS)
        files = {"wells": "large/wells.csv", "production": "large/production.csv"}
        found["ten_times"] = [*OURS, workload.write_project(data, "ten_times", **files)]
    return found


def whole_jobs(work: Path, peers: Path, parts: list[str], rounds: int) -> pd.DataFrame:
    contenders, rows, data = commands(work, peers, parts), [], work / "national"
    for _ in range(rounds):
        for name, command in contenders.items():
            os.sync()  # so that no contender pays for writing out another's files
            rows.append({"name": name, **measure(command)})
            print(name, *(f"{key} {rows[-1][key]:.1f}" for key in FIGURES), file=sys.stderr)
    for name in contenders.keys() & {"geopandas", "duckdb"}:
        print(agreement.with_peer(data / "out_base", data / name))
    for name in contenders.keys() & VARIATIONS["files"].keys():
        print(agreement.same_bytes(data / "out_base", data / f"out_{name}"))
    table = pd.DataFrame(rows).groupby("name", sort=False)[FIGURES].median()
    return table.join((table / table.loc["gisalloc"]).add_suffix(" / gisalloc"))


def area_jobs(work: Path, peers: Path, rounds: int) -> pd.DataFrame:
    rows = pd.DataFrame([row for _ in range(rounds) for row in area.compare(work, peers)])
    table = rows.groupby(["job", "name"], sort=False)[["work_s", *FIGURES]].median()
    ours = table.xs("gisalloc", level="name")[["work_s", "wall_s"]]
    return table.join(table[list(ours)].div(ours, level="job").add_suffix(" / gisalloc"))


def main() -> None:
    parts = ["national", "grids", "files", "large", "area"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=HERE / "work", help="needs 12 GB")
    parser.add_argument("--peers", type=Path, help="a Python that has peers.txt installed")
    parser.add_argument("--rounds", type=int, default=3, help="the median is reported")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    work = options.work.resolve()
    peers = options.peers or peer_environment(work)
    compileall.compile_dir(Path(gisalloc.__file__).parent, quiet=1)  # as an install would
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    if set(options.only) - {"area"}:
        print(whole_jobs(work, peers, options.only, options.rounds).round(2).to_string())
    if "area" in options.only:
        print(area_jobs(work, peers, options.rounds).round(2).to_string())


if __name__ == "__main__":
    main()
