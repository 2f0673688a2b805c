"""The national job in DuckDB with its spatial extension."""

import sys
from importlib.resources import files
from pathlib import Path

import duckdb
from national_job import CELL, LCC, MONTHLY, SURROGATES, X0, Y0, YEAR

FLAGS = f"""api, lon, lat, horizontal, depth_ft, 1 AS one,
    CAST(type = 'OIL' AS INT) AS is_oil, CAST(type <> 'OIL' AS INT) AS is_gas,
    CAST(date_part('year', CAST(spud_date AS DATE)) = {YEAR} AS INT) AS spud,
    CAST(date_part('year', CAST(completion_date AS DATE)) = {YEAR} AS INT) AS completed"""
CELLS = f"""CAST(floor((ST_X(p) - ({X0})) / {CELL}) + 1 AS INT) AS col,
    CAST(floor((ST_Y(p) - ({Y0})) / {CELL}) + 1 AS INT) AS "row" """
CORNERS = (
    f'{X0} + (col - 1) * {CELL}, {Y0} + ("row" - 1) * {CELL}, '
    f'{X0} + col * {CELL}, {Y0} + "row" * {CELL}'
)
SITE = 'fips, tract, col, "row"'
COUNTED = [code for code in SURROGATES if code not in MONTHLY]


def sums(codes: list[int]) -> str:
    return ", ".join(f"CAST(sum({' * '.join(SURROGATES[c])}) AS DOUBLE) AS s{c}" for c in codes)


def produced(source: str) -> str:
    return f"""SELECT {SITE}, month, {sums(list(MONTHLY))}
        FROM {source} p JOIN placed USING (api) GROUP BY {SITE}, month"""


def summed() -> dict[str, str]:
    """The queries from the tables placed and produced to the three results, in order."""
    volumes = ", ".join(f"sum(s{c}) AS s{c}" for c in MONTHLY)
    queries = {
        "counted": f"SELECT {SITE}, {sums(COUNTED)} FROM placed GROUP BY {SITE}",
        "annual": f"SELECT {SITE}, {volumes} FROM produced GROUP BY {SITE}",
    }
    for name, keys in (("cell", 'col, "row"'), ("tract", "tract"), ("month", "month")):
        sources = dict.fromkeys(MONTHLY, "produced" if name == "month" else "annual")
        if name != "month":
            sources |= dict.fromkeys(COUNTED, "counted")
        long = " UNION ALL ".join(
            f"SELECT {c} AS code, fips, {keys}, sum(s{c}) AS numer FROM {source} "
            f"WHERE s{c} > 0 GROUP BY fips, {keys}"
            for c, source in sources.items()
        )
        queries[f"by_{name}"] = f"""SELECT code, fips, {keys}, numer / denom AS frac, numer, denom
            FROM (SELECT *, sum(numer) OVER (PARTITION BY code, fips) AS denom FROM ({long}) l) d
            ORDER BY code, fips, {keys}"""
    return queries


def run(data: Path, out: Path) -> None:
    db = duckdb.connect(config={"autoinstall_known_extensions": False})
    wheel = files("duckdb_extension_spatial") / "extensions" / f"v{duckdb.__version__}"
    db.execute(f"LOAD '{wheel}/spatial.duckdb_extension'")
    db.execute(f"SET enable_progress_bar = false; SET temp_directory = '{out}/spill'")
    db.execute(f"CREATE TABLE wells AS SELECT {FLAGS} FROM '{data}/wells.csv'")
    db.execute(f"CREATE TABLE tracts AS SELECT tract, geom FROM ST_Read('{data}/tracts.shp')")
    db.execute("""CREATE TABLE located AS SELECT w.*, tract, left(tract, 5) AS fips
        FROM wells w JOIN tracts ON ST_Contains(geom, ST_Point(lon, lat));
        DROP TABLE wells; DROP TABLE tracts""")
    db.execute(f"""CREATE TABLE placed AS SELECT * EXCLUDE (p, lon, lat), {CELLS} FROM (
        SELECT *, ST_Transform(ST_Point(lon, lat), 'EPSG:4269', '{LCC}', true) AS p
        FROM located); DROP TABLE located""")
    db.execute("CREATE TABLE produced AS " + produced(f"'{data}/production.csv'"))
    for name, query in summed().items():
        db.execute(f"CREATE TABLE {name} AS {query}")
    for name in ("cell", "tract", "month"):
        db.execute(f"COPY by_{name} TO '{out}/{name}.txt' (FORMAT csv, DELIMITER '\t')")
    db.execute(f"""COPY (SELECT *, ST_MakeEnvelope({CORNERS}) AS geom FROM by_cell)
        TO '{out}/cells.shp' (FORMAT gdal, DRIVER 'ESRI Shapefile', SRS '{LCC}')""")


if __name__ == "__main__":
    data, out = map(Path, sys.argv[1:])
    out.mkdir(exist_ok=True)
    run(data, out)
