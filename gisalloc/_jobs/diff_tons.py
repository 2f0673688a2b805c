"""Comparing the county tons of two runs, scenarios or inventory files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, entries
from gisalloc._base.types import FilePath
from gisalloc._base.wording import amount_text, year_spans
from gisalloc._emissions.inventory import KEY, Inventory
from gisalloc._emissions.mapping import pollutant_label
from gisalloc._formats.inventories.reading import UndatedError, read_inventory
from gisalloc._formats.surrogates.files import has_surrogate_header
from gisalloc._reading.files import read_start

_IN_FOLDERS = ("inventory.csv", "out/inventory.csv", "arinv_ff10.csv")
_SAME = 1e-9  # files keep twelve digits
_POLLUTANTS_SHOWN = 12


@dataclass(frozen=True, eq=False)
class TonsDiff:
    """How two inventories differ.

    Attributes
    ----------
    table
        For each ``fips``, ``scc``, ``pollutant`` and ``year``: ``tons_a``, ``tons_b``, their
        ``change`` from A to B, and whether the row is ``found_in`` ``a``, ``b`` or ``both``.
    ledger
        The years that were not compared, and what reading the files left out.
    """

    table: pd.DataFrame
    ledger: Ledger

    def lines(self) -> Iterator[str]:
        """Yield a summary: each pollutant's totals and largest change, most changed first."""
        table = self.table
        changed = table["change"] != 0
        yield f"Tons differ in {changed.sum():,} of {len(table):,} rows (county, SCC, pollutant)."
        sides = [set(table["fips"][table["found_in"] != side].unique()) for side in "ba"]
        if only := sides[0] ^ sides[1]:
            yield (
                f"Counties: {len(sides[0] - sides[1]):,} only in A, {len(sides[1] - sides[0]):,} "
                f"only in B, {len(sides[0] & sides[1]):,} in both."
            )
        moved = table["change"].abs().groupby([table["year"], table["pollutant"]]).sum()
        moved = moved[moved > 0].sort_values(ascending=False)
        for year, pollutant in sorted(moved.index[:_POLLUTANTS_SHOWN]):
            rows = table[(table["year"] == year) & (table["pollutant"] == pollutant)]
            text = f"{pollutant_label(pollutant)} in {year}: {_totals(rows)}"
            if 0 < len(shared := rows[~rows["fips"].isin(only)]) < len(rows):
                text += f"; in the counties of both, {_totals(rows := shared)}"
            most = rows.loc[rows["change"].abs().idxmax()]
            where = f"; most in county {most['fips']}, SCC {most['scc']} ({most['change']:+,.6g})"
            yield f"{text}{where * bool(most['change'])}."
        if len(moved) > _POLLUTANTS_SHOWN:
            yield f"{len(moved) - _POLLUTANTS_SHOWN:,} more pollutants or years differ."


def _totals(rows: pd.DataFrame) -> str:
    a, b = rows["tons_a"].sum(), rows["tons_b"].sum()
    return f"{amount_text(a)} to {amount_text(b)} tons" + (f" ({b / a - 1:+.1%})" if a else "")


def diff_tons(
    a: FilePath | Inventory, b: FilePath | Inventory, *, year: int | None = None
) -> TonsDiff:
    """Compare two inventories by county, SCC and pollutant.

    Parameters
    ----------
    a, b
        Each is a run's or a scenario's folder, an inventory file in any format, or an
        ``Inventory``.
    year
        Compare only this year, which is also that of a file that states none. By default every
        year that both have is compared. Two inventories of one year each are compared even if
        their years differ, and the table then shows A's.

    Returns
    -------
    TonsDiff
        A row for every county, SCC and pollutant that either has.
    """
    (first, ledger), (second, more) = (_read(side, year) for side in (a, b))
    years = [set(side["year"].unique().tolist()) for side in (first, second)]
    if len(years[0]) == len(years[1]) == 1 and years[0] != years[1]:
        detail = f"A is of {year_spans(years[0])}, and B of {year_spans(years[1])}"
        more += entries("different years compared", "noted", detail=detail)
        second = second.assign(year=min(years[0]))
    elif all(years):
        if not (common := years[0] & years[1]):
            raise InputError(
                f"A has tons of {year_spans(years[0])}, and B of {year_spans(years[1])}. They need "
                "a year in common."
            )
        for name, own in zip("AB", years, strict=True):
            details = [f"only {name} has {year_spans(own - common)}"] * (own != common)
            more += entries("years not compared", "noted", detail=details)
        first, second = (side[side["year"].isin(common)] for side in (first, second))
    table = first.merge(second, "outer", KEY, suffixes=("_a", "_b"), indicator=True, sort=True)
    side = table.pop("_merge").astype("str").replace({"left_only": "a", "right_only": "b"})
    table = table.fillna({"tons_a": 0.0, "tons_b": 0.0})
    same = np.isclose(table["tons_a"], table["tons_b"], rtol=_SAME, atol=0)
    change = (table["tons_b"] - table["tons_a"]).mask(same, 0.0)
    return TonsDiff(table.assign(change=change, found_in=side), ledger + more)


def inventory_in(path: Path) -> Path | None:
    """Return the file that holds a folder's tons, or the file itself unless it is surrogates."""
    if path.is_dir():
        return next((path / name for name in _IN_FOLDERS if (path / name).is_file()), None)
    if not path.exists():
        raise InputError("no such file or folder.", file=path)
    return None if has_surrogate_header(read_start(path)) else path


def _read(side: FilePath | Inventory, year: int | None) -> tuple[pd.DataFrame, Ledger]:
    if not isinstance(side, Inventory):
        if not (file := inventory_in(Path(side))):
            raise InputError("holds no tons. Give a run's folder or an inventory file.", file=side)
        if file.name == "inventory.csv" and "\n" not in read_start(file).strip():  # a run with none
            side = Inventory(pd.DataFrame(columns=[*KEY, "tons"]))
        else:
            try:
                side = read_inventory(file, year=year)
            except UndatedError:
                raise InputError("does not state its year. Give --year.", file=file) from None
    rows = side.table[[*KEY, "tons"]]
    return (rows if year is None else rows[rows["year"] == year]), side.ledger
