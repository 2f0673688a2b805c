"""The peers' side of the area benchmark. Run it with the peers' own Python."""

from functools import partial

import geopandas as gpd
import numpy as np
import shapely
from area_job import LAMBERT, SOURCE, TARGET, pair_key, report


def cells(grid, rows, cols, crs):
    """Return a block of a grid's cells, indexed by their place."""
    row, col = (each.ravel() for each in np.meshgrid(rows, cols, indexing="ij"))
    x, y, size = grid["west"], grid["south"], grid["cell"]
    boxes = shapely.box(x + col * size, y + row * size, x + (col + 1) * size, y + (row + 1) * size)
    return gpd.GeoSeries(boxes, index=row * grid["ncols"] + col, crs=crs)


def cells_under(shapes):
    """Return the target's cells within the bounds of projected shapes."""
    origin = [TARGET["west"], TARGET["south"]] * 2
    west, south, east, north = ((shapes.total_bounds - origin) // TARGET["cell"]).astype(int)
    rows = range(max(south, 0), min(north + 1, TARGET["nrows"]))
    return cells(TARGET, rows, range(max(west, 0), min(east + 1, TARGET["ncols"])), LAMBERT)


def projected(counties):
    """Divide long edges first, as gisalloc does: some would bow by 100 m."""
    return counties.set_geometry(counties.segmentize(0.01)).to_crs(LAMBERT)


def overlay(work):
    read = gpd.read_file(work / "counties.shp")

    def compute():
        counties = projected(read)
        counties["whole"] = counties.area
        pieces = gpd.overlay(counties, cells_under(counties).rename_axis("place").reset_index())
        return pair_key(pieces["FIPS"].astype(int), pieces["place"]), pieces.area / pieces["whole"]

    return compute


def exactextract(work):
    from exactextract import exact_extract
    from exactextract.raster import NumPyRasterSource

    read = gpd.read_file(work / "counties.shp")
    west, south, size, ncols, nrows = TARGET.values()

    def compute():
        counties = projected(read)
        extent = (west, south, west + ncols * size, south + nrows * size)
        raster = NumPyRasterSource(np.ones((nrows, ncols), np.float32), *extent)
        found = exact_extract(raster, counties, ["cell_id", "coverage"], output="pandas")
        row, col = np.divmod(np.concatenate(found["cell_id"]).astype(np.int64), ncols)
        county = np.repeat(np.arange(len(counties)), found["coverage"].map(len))
        area = np.concatenate(found["coverage"]).astype(float) * size**2
        fips = counties["FIPS"].astype(int).to_numpy()[county]
        return pair_key(fips, (nrows - 1 - row) * ncols + col), area / counties.area.to_numpy()[
            county
        ]

    return compute


def emiproc(work, curved=False):
    """With ``curved``, only a patch, whose cells are drawn finely: a check, which is not timed."""
    from emiproc.regrid import calculate_weights_mapping, weights_remap

    values = np.load(work / "field.npy").ravel()
    block = (
        (range(100, 120), range(60, 80))
        if curved
        else map(range, (SOURCE["nrows"], SOURCE["ncols"]))
    )

    def compute():
        source = cells(SOURCE, *block, 4269)
        source = (source.segmentize(0.001) if curved else source).to_crs(LAMBERT)
        target = cells_under(source)
        if curved:
            target = target[target.within(source.union_all())]
        weights = calculate_weights_mapping(
            source.reset_index(drop=True), target.reset_index(drop=True)
        )
        return target.index, weights_remap(weights, values[source.index], len(target))

    return compute


if __name__ == "__main__":
    curved = partial(emiproc, curved=True)
    report(
        {
            "overlay": overlay,
            "exactextract": exactextract,
            "emiproc": emiproc,
            "emiproc_curved": curved,
        }
    )
