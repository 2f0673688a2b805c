"""Make the example's synthetic layers, and copy the example to the root of the checkout."""

import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import gisalloc

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "gisalloc" / "_example"
YEAR = 2011
# County: its name, wells, share that are oil wells, and share that were drilled in the year.
COUNTIES = {
    "48121": ("Denton", 130, 0.03, 0.10),
    "48251": ("Johnson", 140, 0.00, 0.14),
    "48367": ("Parker", 90, 0.10, 0.00),
    "48439": ("Tarrant", 120, 0.00, 0.20),
    "48497": ("Wise", 170, 0.18, 0.12),
}
# SCC: tons a year for each well of the county.
SOURCES = {
    "2310021302": {"NOX": 0.9, "VOC": 0.08, "CO": 0.6},  # compressor engines
    "2310021300": {"VOC": 0.5},  # pneumatic devices at gas wells
    "2310021400": {"VOC": 0.2, "NOX": 0.01},  # dehydrators
    "2310011501": {"VOC": 0.02},  # fugitives at oil wells
    "2310121700": {"VOC": 0.15},  # gas well completions
}


def points_in(shape: shapely.Geometry, count: int, rng: np.random.Generator) -> np.ndarray:
    """Return points that gather in a few fields."""
    low, high = np.reshape(shape.bounds, (2, 2))
    fields = rng.uniform(low, high, (7, 2))
    points = fields[rng.integers(0, 7, 8 * count)] + rng.normal(0, 0.05, (8 * count, 2))
    return points[shapely.contains_xy(shape.buffer(-0.002), *points.T)][:count].round(5)


def make_wells(fips: str, shape: shapely.Geometry, rng: np.random.Generator) -> pd.DataFrame:
    name, count, oily, drilling = COUNTIES[fips]
    lon, lat = points_in(shape, count, rng).T
    is_oil, is_new = rng.random(count) < oily, rng.random(count) < drilling
    age = np.where(is_new, rng.integers(0, 365, count), -rng.integers(120, 4000, count))
    spud = np.datetime64(f"{YEAR}-01-01") + age
    is_flat = ~is_oil & (rng.random(count) < 0.75)
    return pd.DataFrame(
        {
            "well_id": [f"42-{fips[2:]}-{99000 + n}" for n in range(count)],
            "lon": lon,
            "lat": lat,
            "county": name,
            "well_type": np.where(is_oil, "oil", "gas"),
            "direction": np.where(is_flat, "horizontal", "vertical"),
            "spud_date": spud,
            "completion_date": spud + rng.integers(25, 100, count),
            "depth_ft": 10 * (rng.integers(550, 850, count) + 350 * is_flat),
        }
    )


def make_production(wells: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    rows = wells.assign(size=rng.lognormal(0, 0.7, len(wells)))
    rows = rows.merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    first = rows["completion_date"].dt
    age = (YEAR - first.year) * 12 + rows["month"] - first.month
    rows, age = rows[age >= 0], age[age >= 0]
    rate = rows["size"] * rng.uniform(0.85, 1.15, len(rows)) / np.sqrt(1 + age / 6)
    is_oil, is_wet = rows["well_type"] == "oil", rows["county"].isin(["Wise", "Denton", "Parker"])
    amounts = {
        "oil_bbl": rate * 400 * is_oil,
        "condensate_bbl": rate * 90 * (is_wet & ~is_oil),
        "gas_mcf": rate * np.where(is_oil, 900, 24_000),
        "water_bbl": rate * 500,
    }
    whole = {name: values.round().astype(int) for name, values in amounts.items()}
    return rows[["well_id"]].assign(year=YEAR, month=rows["month"], **whole)


def make_tracts(fips: str, shape: shapely.Geometry, rng: np.random.Generator) -> gpd.GeoDataFrame:
    seeds = shapely.multipoints(points_in(shape, 9, rng))
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=shape))
    parts = shapely.set_precision(shapely.intersection(cells, shape), 1e-6)
    ids = [f"{fips}{990100 + 100 * n}" for n in range(len(parts))]
    return gpd.GeoDataFrame({"GEOID": ids}, geometry=parts, crs="EPSG:4269")


def main() -> None:
    rng, layers = np.random.default_rng(YEAR), EXAMPLE / "layers"
    counties = gisalloc.read_counties()
    shapes = {fips: counties.shapes[counties.ids == fips][0] for fips in COUNTIES}
    wells = pd.concat([make_wells(*item, rng) for item in shapes.items()], ignore_index=True)
    production = make_production(wells, rng)
    wells.loc[len(wells) - 1, ["lon", "lat"]] = 0  # so that the ledger has a rejected well to show
    wells.to_csv(layers / "wells.csv", index=False)
    production.to_csv(layers / "production.csv", index=False)
    tracts = pd.concat([make_tracts(*item, rng) for item in shapes.items()])
    tracts.to_file(layers / "tracts.geojson", COORDINATE_PRECISION=6)
    inventory = [
        (fips, scc, pollutant, YEAR, round(tons * county[1] * rng.uniform(0.8, 1.2), 2))
        for fips, county in COUNTIES.items()
        for scc, rates in SOURCES.items()
        for pollutant, tons in rates.items()
    ]
    inventory.append(("48221", "2310021302", "NOX", YEAR, 12.5))  # Hood has no wells, so takes 400
    columns = ["fips", "scc", "pollutant", "year", "tons"]
    pd.DataFrame(inventory, columns=columns).to_csv(layers / "inventory.csv", index=False)
    shutil.copytree(EXAMPLE, ROOT, dirs_exist_ok=True)


if __name__ == "__main__":
    main()
