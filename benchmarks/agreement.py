"""Confirm that contenders in the national job gave the same answers."""

from __future__ import annotations

import filecmp
import sys
from pathlib import Path

import pandas as pd

LIMIT = 1e-8  # the geopandas script prints eight decimals
# For each surrogate of volumes, an SCC that has it as its primary.
MONTHLY_SCCS = {2310000550: 683, 2310021400: 689, 2310011020: 694, 2310021010: 697}


def with_peer(ours: Path, peer: Path) -> str:
    """Compare fractions by cell, tract and month.

    The peers drop a well that lies on a border or just off a county's shore, and gisalloc keeps
    it. The counties of such wells, which its ledger lists, are left out of the comparison.
    """
    ledger = pd.read_csv(ours / "ledger.csv", usecols=["reason", "fips"])
    reasons = ["well in no county polygon", "well in two counties"]
    differing = ledger["fips"][ledger["reason"].isin(reasons)].unique()
    mine = {
        "cell": _fractions(ours / "CONUS4k" / "smoke", ["col", "row"]),
        "tract": _fractions(ours / "tracts", ["tract"]),
        "month": _shares(ours),
    }
    count, worst = 0, 0.0
    for name, fractions in mine.items():
        theirs = pd.read_csv(peer / f"{name}.txt", sep="\t").set_index(fractions.index.names)[
            "frac"
        ]
        gaps = (
            fractions.sub(theirs, fill_value=0).abs().drop(differing, level="fips", errors="ignore")
        )
        count, worst = count + len(gaps), max(worst, gaps.max())
    if not worst <= LIMIT:
        sys.exit(f"{peer.name} and gisalloc disagree by {worst:.1e}.")
    return (
        f"{peer.name}: {count:,} fractions agree within {worst:.0e}; {len(differing)} counties "
        "where it drops wells are not compared"
    )


def _fractions(folder: Path, where: list[str]) -> pd.Series:
    names = ["code", "fips", *where, "frac"]
    options = {"sep": "\t", "comment": "#", "usecols": range(len(names)), "names": names}
    rows = pd.concat(pd.read_csv(path, **options) for path in folder.glob("USA_6*.txt"))
    return rows.set_index(names[:-1])["frac"]


def _shares(folder: Path) -> pd.Series:
    shares = pd.read_csv(
        folder / "temporal_orl.csv", header=0, names=["fips", "scc", *range(1, 13)]
    )
    used = pd.read_csv(folder / "assignments.csv").query("primary == used")[["fips", "scc"]]
    rows = shares.merge(used[used["scc"].isin(MONTHLY_SCCS)])
    rows = rows.assign(code=rows.pop("scc").map(MONTHLY_SCCS)).melt(
        ["code", "fips"], var_name="month"
    )
    return rows.astype({"month": int}).set_index(["code", "fips", "month"])["value"]


def same_bytes(one: Path, other: Path) -> str:
    """Compare two runs' surrogate and SMOKE files."""
    names = [p.relative_to(one) for kind in ("*/smoke/*", "tracts/USA*") for p in one.glob(kind)]
    if filecmp.cmpfiles(one, other, names, shallow=False)[0] != names:
        sys.exit(f"{other.name} differs from {one.name}.")
    return f"{other.name}: the same bytes in {len(names)} files"
