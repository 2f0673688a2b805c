"""Grids: where their cells are, where their definitions come from, and when two are one."""

import math
import subprocess
import tomllib
from dataclasses import replace

import fiona
import netCDF4
import numpy as np
import pyproj
import pytest
import shapely
from formats.smoke.cases import TINY
from formats.smoke.judges import program
from support import shared

from gisalloc import Grid, InputError, Projection
from gisalloc._formats.grids.export import write_grid
from gisalloc._formats.grids.griddesc import grid_line
from gisalloc._formats.grids.lookup import grid_names, read_grid
from gisalloc._geometry.grid import nesting, same_grid
from gisalloc._settings.grids import GridSection

R = 6_370_000
PLATFORM = "real/epa/grids/griddesc_lambertonly_18jan2019_v7.txt"
GRIDDESC = """' '
'LAM_40N97W'
2 33.0 45.0 -97.0 -97.0 40.0
' '
'TINY4'
'LAM_40N97W' -48000.0 -788000.0 4000.0 4000.0 6 5 1
' '
"""


def grid_on(kind, numbers, x, y, size):
    names = ("alpha", "beta", "gamma", "x_center", "y_center")
    projection = Projection(kind=kind, **dict(zip(names, numbers, strict=True)))
    return replace(
        TINY, x_origin=x, y_origin=y, cell_width=size, cell_height=size, projection=projection
    )


GRIDS = {
    "lambert": TINY,
    "tangent lambert": grid_on(2, (50, 50, -107, -107, 40), -5e5, 2e5, 32463.41),
    "latlon": grid_on(1, (0, 0, 0, 0, 0), -97.7, 32.7, 0.1),
    "utm": grid_on(5, (14, 0, 0, 0, 0), 600000, 3650000, 4000 / 3),
    "polar": grid_on(6, (1, 45, -98, -98, 90), -2e6, -5e6, 108000),
    "south polar": grid_on(6, (-1, -60, 20, 20, -90), -2e6, 1e6, 108000),
    "mercator": grid_on(7, (20, 0, -157, -157, 20), -2e5, 2e6, 9000),
}
each_grid = pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)


def centres(grid):
    points = shapely.centroid(grid.polygons(np.arange(grid.size)))
    return grid.projection.inverse(x=shapely.get_x(points), y=shapely.get_y(points))


def cell(grid, lon, lat):
    place = grid.locate(lon=[lon], lat=[lat])
    return tuple(grid.labels(place).iloc[0]) if place[0] >= 0 else None


def saved(tmp_path, text, name="GRIDDESC", encoding="utf-8"):
    path = tmp_path / name
    path.write_bytes(text.encode(encoding))
    return path


@each_grid
def test_cell_centres_agree_with_the_io_apis_latlon(tmp_path, grid):
    write_grid(grid, tmp_path / "GRIDDESC")
    files = {"GRIDDESC": "GRIDDESC", "OUT": "out.nc", "IOAPI_ISPH": "20"}
    answers = "Y\nOUT\nNONE\nY\nTINY4\n"
    done = subprocess.run(
        [program("latlon")], input=answers, env=files, cwd=tmp_path, text=True, capture_output=True
    )
    assert done.returncode == 0, done.stdout[-800:]
    with netCDF4.Dataset(tmp_path / "out.nc") as file:
        theirs = [file[name][0, 0].ravel().filled() for name in ("LOND", "LATD")]
    distances = pyproj.Geod(a=R, b=R).inv(*centres(grid), *theirs)[2]
    assert distances.max() < 0.001
    assert same_grid(read_grid(file=tmp_path / "out.nc"), grid)


def test_conus4k_centres_are_those_that_latlon_printed():
    grid = read_grid("CONUS4k")
    assert cell(grid, -97.492714, 32.901947) == (673, 326)
    lon, lat = centres(TINY)
    assert [lon[0], lat[0], lon[-1], lat[-1]] == pytest.approx(
        [-97.492714, 32.901947, -97.279015, 33.046616], abs=5e-6
    )


def test_polar_and_mercator_follow_their_formulas():
    # Snyder (1987), equations 21-5, 21-6, 7-1 and 7-2, scaled to be true at the stated latitude.
    lon, lat = np.array([-88.0]), np.array([30.0])
    rho = R * (1 + math.sin(math.radians(45))) * math.tan(math.radians(30))
    polar = rho * math.sin(math.radians(10)), -rho * math.cos(math.radians(10))
    scale = R * math.cos(math.radians(20))
    mercator = scale * math.radians(69), scale * math.log(math.tan(math.radians(60)))
    for name, expected in (("polar", polar), ("mercator", mercator)):
        found = np.ravel(GRIDS[name].projection.forward(lon=lon, lat=lat))
        assert found == pytest.approx(expected, abs=1e-3)


@each_grid
def test_each_centre_is_in_its_own_cell(grid):
    lon, lat = centres(grid)
    assert grid.locate(lon=lon, lat=lat).tolist() == list(range(30))
    assert grid.locate(lon=[np.nan, 0, np.inf], lat=[0, 95, 1]).tolist() == [-1, -1, -1]


def test_a_cell_owns_its_west_and_south_edges_in_decimal_degrees():
    grid = GRIDS["latlon"]
    edges = [cell(grid, round(-97.7 + n / 10, 1), round(32.7 + n / 10, 1)) for n in range(6)]
    assert edges == [(1, 1), (2, 2), (3, 3), (4, 4), (5, 5), None]
    assert cell(replace(grid, x_origin=262.3), -97.45, 32.75) == (3, 1)


def test_the_earth_radius_is_settable_and_moves_a_well_near_an_edge():
    x, y = Projection().forward(lon=np.array([-119.0]), lat=np.array([35.4]))
    values = {"x_origin": x[0] - 100 - 4000 / 3, "y_origin": y[0] - 600, "cell_width": 4000 / 3}
    section = GridSection(name="KERN", ncols=3, nrows=3, **values)
    # The well is 1,974 km west of the origin, so a sphere 997 m larger moves it 309 m west.
    larger = section.model_copy(update={"earth_radius_m": 6_370_997})
    assert [cell(s.grid(None), -119, 35.4) for s in (section, larger)] == [(2, 1), (1, 1)]


@pytest.mark.parametrize("name", ["cells.shp", "cells.gpkg"])
def test_an_exported_grid_holds_a_well_in_its_reported_cell(tmp_path, cli, name):
    col, row = cell(read_grid("36US1"), -80.2, 40.2)
    assert cli("grids", "export", "36US1", "-o", tmp_path / name).code == 0
    with fiona.open(tmp_path / name) as layer:
        crs = pyproj.CRS(layer.crs_wkt)
        x, y = pyproj.Transformer.from_crs("EPSG:4269", crs, always_xy=True).transform(-80.2, 40.2)
        assert len(layer) == 148 * 112
        (found,) = layer.filter(bbox=(x, y, x, y))
    assert (crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre) == (R, R)
    assert dict(found.properties) == {"COL": col, "ROW": row}


def test_export_does_not_write_over_the_file_that_it_reads(tmp_path, cli):
    file = tmp_path / "GRIDDESC"
    write_grid(read_grid("36US1"), file)
    file.write_text(text := file.read_text() + "! the user's own remark\n")
    done = cli("grids", "export", "--grid-file", file, "-o", file)
    assert (done.code, "is an input" in done.err, file.read_text()) == (1, True, text)


@each_grid
def test_griddesc_header_and_project_values_return_the_grid(tmp_path, cli, grid):
    write_grid(grid, tmp_path / "GRIDDESC")
    assert read_grid(file=tmp_path / "GRIDDESC") == grid
    assert read_grid(file=saved(tmp_path, grid_line(grid), "USA_1.txt")) == grid
    shown = tomllib.loads(cli("grids", "show", "--grid-file", tmp_path / "GRIDDESC").out)
    assert GridSection(**shown["grids"][0]).grid(tmp_path) == grid


@pytest.mark.parametrize(
    "text",
    [
        GRIDDESC.replace("\n", "\r\n"),
        "\ufeff" + GRIDDESC,
        GRIDDESC[4:],
        "Our grids\n" + GRIDDESC[4:-4],
        GRIDDESC.replace("'\n", "', ! a comment, 'quoted'\n\n").replace("000.0 ", ".D3, "),
        GRIDDESC.replace("'", '"').replace("0 ", "0\t"),
    ],
)
def test_griddesc_dialects(tmp_path, text):
    assert read_grid(file=saved(tmp_path, text)) == TINY


def test_a_name_is_needed_only_among_several_grids(tmp_path):
    two = GRIDDESC[:-4] + "'B'\n'LAM_40N97W' 0 0 1 1 1 1 1\n' '\n"
    with pytest.raises(InputError, match=r"defines 2 grids\. Name one of: TINY4, B"):
        read_grid(file=saved(tmp_path, two))
    with pytest.raises(InputError, match='has no grid "C"'):
        read_grid("C", file=saved(tmp_path, GRIDDESC))
    with pytest.raises(InputError, match="which is not CONUS4k"):
        read_grid("CONUS4k", file=saved(tmp_path, grid_line(TINY)))
    with pytest.raises(InputError, match="Built in: CONUS4k, 4US1"):
        read_grid("CONUS5k")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6 5 1", "20000 20000 1", "line 6: .*past the limit of 100,000,000"),
        ("6 5 1", "6.5 5 1", "whole numbers"),
        ("4000.0 6", "-4000.0 6", "positive cell"),
        ("-48000.0", "west", "line 6: expected 6 numbers"),
        ("2 33.0", "9 33.0", "type 9 is not supported"),
        ("-97.0 40", "-90.0 40", "x_center"),
        ("2 33.0 45.0 -97.0 -97.0 40.0", "5 14 0 0 500 0", "offset"),
        ("2 33.0", "1 33.0", "in degrees"),
        ("W' -4", "X' -4", "does not define"),
        ("TINY4", "../up", "cannot name a grid"),
        ("' '", "", "defines no grid"),
    ],
)
def test_bad_definitions_are_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_grid(file=saved(tmp_path, GRIDDESC.replace(old, new)))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (
            {"name": "A", "ncols": 3},
            "also needs x_origin, y_origin, cell_width, cell_height, nrows",
        ),
        ({"file": "GRIDDESC", "ncols": 3}, "not both"),
        ({"name": "CONUS4k", "earth_radius_m": 6370}, "Give metres"),
        ({}, "needs a name or a file"),
    ],
)
def test_incomplete_project_values_are_refused(tmp_path, values, message):
    with pytest.raises(InputError, match=message):
        GridSection(**values).grid(tmp_path)


def test_epas_lists_agree_with_the_built_in_grids(cli):
    grid = read_grid("36US1_148X112", file=shared(PLATFORM))
    assert grid.bounds == (-2736000, -2088000, -2736000 + 148 * 36000, -2088000 + 112 * 36000)
    compared = [
        read_grid(name, file=file) == read_grid(name)
        for file in (shared(PLATFORM), shared("real/epa/grids/GRIDDESC_surrogate_tools.txt"))
        for name in set(grid_names(file=file)) & set(grid_names())
    ]
    assert compared == [True] * 14
    # The one entry that is refused lists a mesh's 17,351 cells as a single row.
    listing = cli("grids", "list", "--grid-file", shared(PLATFORM)).out.splitlines()
    assert [line.split()[0] for line in listing if "not usable" in line] == ["US_MPAS92x25"]


def test_a_packed_io_api_file():
    grid = read_grid("SC", file=shared("real/epa/grids/GRIDCRO2D.SCAQMD_4km_102x156.gz"))
    assert (grid.name, grid.bounds[:2], grid.ncols, grid.nrows) == ("SC", (-84e3, -552e3), 156, 102)
    assert grid.projection.parameters == (30, 60, -120.5, -120.5, 37)


def test_a_wps_domain_is_centred_on_its_reference_point_in_projected_metres():
    grid = read_grid(file=shared("real/epa/grids/namelist_minneapolis.wps"))
    assert (grid.ncols, grid.nrows, cell(grid, -93.26, 44.97)) == (39, 39, (20, 20))
    # The reference point is off the central meridian, so the cells do not line up with north.
    plane = pyproj.Proj(f"+proj=lcc +lat_1=33 +lat_2=45 +lat_0=20 +lon_0=-97 +R={R}")
    x, y = plane(-93.26, 44.97)
    for east, north in ((-1, -1), (1, -1), (-1, 1), (1, 1)):
        inside = plane(x + east * 38990, y + north * 38990, inverse=True)
        outside = plane(x + east * 39010, y + north * 38990, inverse=True)
        assert cell(grid, *inside) == (20 + 19 * east, 20 + 19 * north)
        assert cell(grid, *outside) is None


def test_wps_nests():
    file = shared("real/epa/grids/namelist_three_nests.wps")
    grids = [read_grid(name, file=file) for name in grid_names(file=file)]
    # Each nest is 33 cells wide and starts at its parent's 11th.
    assert [(g.x_origin, g.cell_width) for g in grids] == [
        (-148500, 9000),
        (-58500, 3000),
        (-28500, 1000),
    ]


@pytest.mark.parametrize(
    ("keys", "size"),
    [
        ("map_proj='lambert', truelat1=60, truelat2=30, stand_lon=-140", 9000),
        ("map_proj='polar', truelat1=60, stand_lon=-140", 9000),
        ("map_proj='mercator', truelat1=60", 9000),
        ("map_proj='lat-lon'", 0.1),
    ],
)
@pytest.mark.parametrize("radius", [None, 6_378_000])
def test_wps_projections_put_the_reference_point_on_its_cell(tmp_path, keys, size, radius):
    text = f"""&geogrid
    e_we=11, e_sn=8, dx={size}, dy={size}, ref_lat=64, ref_lon=-150, ref_x=3, ref_y=2, {keys} /"""
    grid = read_grid(file=saved(tmp_path, text, "namelist.wps"), earth_radius_m=radius)
    lon, lat = centres(grid)
    assert (grid.ncols, grid.nrows) == (10, 7)
    assert [lon[12], lat[12]] == pytest.approx([-150, 64], abs=1e-7)


def fine(size, x=-48000.0):
    return Grid(
        name="F",
        x_origin=x,
        y_origin=-788000,
        cell_width=size,
        cell_height=size,
        ncols=18,
        nrows=15,
    )


def test_rounded_cell_sizes_are_one_grid_and_nest():
    assert same_grid(fine(1333.333), fine(1333.33333333))
    assert not same_grid(fine(1330), fine(1333.333))
    nest = nesting(fine(1333.333), read_grid("CONUS4k"))
    assert (nest.col_ratio, nest.col_offset, nest.row_offset) == (3, 672 * 3, 325 * 3)
    first = 325 * 1332 + 672
    places = nest.coarse_places(np.array([-1, 0, 2, 3, 18 * 3]))
    assert places.tolist() == [-1, first, first, first + 1, first + 1332]


@pytest.mark.parametrize(
    "grid",
    [
        fine(1330),
        fine(4000, x=-46000),
        fine(12000),
        replace(TINY, projection=Projection(earth_radius_m=6_370_997)),
        replace(TINY, projection=Projection(y_center=40.01)),
    ],
)
def test_what_does_not_nest(grid):
    assert nesting(grid, TINY) is None
