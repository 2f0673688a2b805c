"""The script that an analyst would write: two spatial joins, groupby, to_csv, to_file."""

import math
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from national_job import CELL, LCC, MONTHLY, NCOLS, NROWS, SURROGATES, X0, Y0, YEAR


def run(data: Path, out: Path) -> None:
    wells = pd.read_csv(data / "wells.csv", parse_dates=["spud_date", "completion_date"])
    production = pd.read_csv(data / "production.csv")
    tracts = gpd.read_file(data / "tracts.shp")
    wells = gpd.GeoDataFrame(wells, geometry=gpd.points_from_xy(wells.lon, wells.lat), crs=4269)
    wells = wells.sjoin(tracts, predicate="within").drop(columns="index_right")
    wells["fips"] = wells["tract"].str[:5]
    wells = wells.to_crs(LCC)
    row, col = np.divmod(np.arange(NCOLS * NROWS), NCOLS)
    x, y = X0 + col * CELL, Y0 + row * CELL
    boxes = shapely.box(x, y, x + CELL, y + CELL)
    grid = gpd.GeoDataFrame({"col": col + 1, "row": row + 1}, geometry=boxes, crs=LCC)
    wells = wells.sjoin(grid, predicate="within")
    annual = production.groupby("api")[["oil", "gas", "water"]].sum()
    wells = pd.DataFrame(wells.drop(columns="geometry")).join(annual, on="api")
    wells["one"] = 1.0
    wells["is_oil"] = (wells["type"] == "OIL").astype(float)
    wells["is_gas"] = 1 - wells["is_oil"]
    wells["spud"] = (wells["spud_date"].dt.year == YEAR).astype(float)
    wells["completed"] = (wells["completion_date"].dt.year == YEAR).astype(float)
    for code, columns in SURROGATES.items():
        wells[code] = math.prod(wells[c] for c in columns)
    production = production.merge(wells[["api", "fips", "is_oil", "is_gas"]], on="api")
    for code in MONTHLY:
        production[code] = math.prod(production[c] for c in SURROGATES[code])

    def shares(frame: pd.DataFrame, keys: list[str], codes: list[int]) -> pd.DataFrame:
        sums = frame.groupby(["fips", *keys])[codes].sum().reset_index()
        long = sums.melt(["fips", *keys], var_name="code", value_name="numer")
        long = long[long["numer"] > 0].astype({"code": int})
        long["denom"] = long.groupby(["code", "fips"])["numer"].transform("sum")
        long["frac"] = long["numer"] / long["denom"]
        return long[["code", "fips", *keys, "frac", "numer", "denom"]]

    tables = {
        "cell": shares(wells, ["col", "row"], list(SURROGATES)),
        "tract": shares(wells, ["tract"], list(SURROGATES)),
        "month": shares(production, ["month"], list(MONTHLY)),
    }
    for name, table in tables.items():
        table.to_csv(out / f"{name}.txt", sep="\t", index=False, float_format="%.8f")
    cells = tables["cell"].pivot_table("numer", ["col", "row"], "code", "sum", 0.0)
    cells = cells.add_prefix("S").reset_index()
    grid.merge(cells, on=["col", "row"]).to_file(out / "cells.shp")


if __name__ == "__main__":
    data, out = map(Path, sys.argv[1:])
    out.mkdir(exist_ok=True)
    run(data, out)
