"""An inventory as a plain table. ``inventory_rows`` reads one, as it does a frame."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from gisalloc._formats.csv import replace_csv
from gisalloc._formats.inventories.formats import OZONE_DAY, SEVERAL_YEARS, InventoryFormat


def _write(rows: pd.DataFrame, path: Path, **_: object) -> None:
    replace_csv(path, rows)


TABLE = InventoryFormat(
    name="table", suffixes=(".csv",), read=None, write=_write, holds=[OZONE_DAY, SEVERAL_YEARS]
)
