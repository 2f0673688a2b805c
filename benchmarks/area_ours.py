"""gisalloc's side of the area benchmark: surrogate 400, and ``regrid``."""

import numpy as np
from area_job import SOURCE, pair_key, report


def counties(work):
    from gisalloc import build_land_surrogate, read_counties, read_grid

    zones, grid = read_counties(work / "counties.shp"), read_grid("CONUS4k")

    def compute():
        rows = build_land_surrogate(zones, grid).table
        county, fips = rows["fips"].factorize()
        key = pair_key(fips.astype(int)[county], rows["place"])
        return key, rows["numerator"] / rows["denominator"]

    return compute


def field(work):
    from gisalloc import Grid, Projection, read_grid, regrid

    target, values = read_grid("CONUS4k"), np.load(work / "field.npy")
    source = Grid(
        name="TENTH",
        x_origin=SOURCE["west"],
        y_origin=SOURCE["south"],
        cell_width=SOURCE["cell"],
        cell_height=SOURCE["cell"],
        ncols=SOURCE["ncols"],
        nrows=SOURCE["nrows"],
        projection=Projection(kind=1),
    )

    def compute():
        table = source.labels(np.arange(source.size)).assign(tons=values.ravel())
        moved = regrid(table, target, source=source).table()
        return (moved["row"] - 1) * target.ncols + moved["col"] - 1, moved["tons"]

    return compute


if __name__ == "__main__":
    report({"counties": counties, "field": field})
