"""Tables, rasters and layers moved to grids and zones."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from samples import (
    DEGREES,
    GRID,
    LAMBERT,
    grid_of,
    km_box,
    km_line,
    km_point,
    on_plane,
    reasons,
    save_layer,
    save_raster,
    zones_of,
)

from gisalloc import InputError, Projection
from gisalloc._formats.grids.griddesc import write_griddesc
from gisalloc._jobs.regrid.regrid import regrid

FINE, COARSE = grid_of(4000, 3, 3, name="FINE"), grid_of(12000, 1, 1, name="COARSE")
EMISSIONS = "col,row,pollutant,year,tons\n1,1,NOX,2011,1.5\n3,2,NOX,2011,2\n3,2,71432,2011,0.25\n"


def cells(grid, values):
    return grid.labels(np.arange(grid.size)).assign(tons=values)


def account(result):
    return result.balance[["amount", "placed", "outside", "unplaced"]].to_numpy().ravel().tolist()


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_griddesc(COARSE, "GRIDDESC")
    write_griddesc(FINE, "FINE.txt")
    (tmp_path / "in.csv").write_text(EMISSIONS)
    grids = ("--grid-file", "GRIDDESC", "--from", "FINE", "--from-file", "FINE.txt")
    return lambda name, out, *more: cli("regrid", name, "--to", "COARSE", *grids, "-o", out, *more)


def test_nine_cells_of_a_ton_make_nine_tons_unless_they_are_densities():
    assert regrid(cells(FINE, 1.0), COARSE, source=FINE).table().values.tolist() == [[1, 1, 9]]
    mean = regrid(cells(FINE, np.arange(9.0)), COARSE, source=FINE, density=True)
    assert mean.table()["tons"].tolist() == pytest.approx([4])
    assert account(mean) == pytest.approx([36 * 16, 36 * 16, 0, 0])


def test_a_coastal_cell_whose_centre_is_at_sea_is_itemised():
    land = zones_of({"shore": km_box(0, 0, 1, 4)}, "zone")
    result = regrid(pd.DataFrame({"col": [1], "row": [1], "tons": [10]}), land, source=FINE)
    assert result.table().values.tolist() == [["shore", pytest.approx(2.5)]]
    assert account(result) == pytest.approx([10, 2.5, 7.5, 0])


@given(
    st.sampled_from([grid_of(0.03, 5, 4, -97.05, 39.95, projection=DEGREES), grid_of(2700, 5, 4)]),
    st.floats(500, 9000),
    st.floats(-4000, 2000),
    st.lists(st.floats(1e-6, 1e9), min_size=20, max_size=20),
)
def test_mass_is_kept_between_any_grids(source, cell, origin, tons):
    result = regrid(cells(source, tons), grid_of(cell, 9, 9, origin, origin), source=source)
    (_, placed, outside, _), table = account(result), result.table()
    assert table["tons"].sum() + outside == pytest.approx(sum(tons), rel=1e-12)
    assert table["tons"].sum() == pytest.approx(placed, rel=1e-12)
    whole = regrid(cells(source, tons), grid_of(cell, 90, 90, -9000, -9000), source=source)
    assert whole.table()["tons"].sum() == pytest.approx(sum(tons), rel=1e-12)


@pytest.mark.parametrize(
    "target",
    [
        grid_of(3000, 4, 4, -5000, -5000),
        grid_of(0.07, 2, 2, 262.9, 39.9, projection=DEGREES),
        zones_of({"a": km_box(-5, -5, 0, 9), "b": km_point(4, 0).buffer(3000)}),
    ],
)
@pytest.mark.parametrize(
    "source",
    [grid_of(0.05, 10, 10, -97.25, 39.75, projection=DEGREES), grid_of(5000, 9, 9, -21000, -21000)],
)
def test_an_even_density_stays_even(source, target):
    result = regrid(cells(source, 7.0), target, source=source, density=True)
    # In cells of degrees, the area beside a slanting edge of 1 km is exact to second order only.
    assert result.table()["tons"].tolist() == pytest.approx([7] * target.size, rel=1e-8)
    assert "partly covered by the input" not in reasons(result.ledger)


def test_the_command_keeps_pollutants_apart_and_prints_the_account(run, tmp_path):
    result = run("in.csv", "out.csv")
    expected = "col,row,pollutant,year,tons\n1,1,71432,2011,0.25\n1,1,NOX,2011,3.5\n"
    assert (tmp_path / "out.csv").read_text() == expected
    lines = [line.split() for line in result.err.splitlines()]
    assert lines[0] == ["in", "placed", "outside"]
    assert ["NOX", "(tons)", "3.5", "3.5", "0"] in lines


def test_a_table_as_a_spreadsheet_saves_it_gives_the_same(run, tmp_path):
    text = "Gridded emissions\r\n\r\n" + EMISSIONS.replace(",", ";").replace(".", ",")
    (tmp_path / "saved.csv").write_text(text.replace("\n1;1", "\n1,0;1") + ";;;;\n", "utf-16")
    assert (run("in.csv", "a.csv").code, run("saved.csv", "b.csv").code) == (0, 0)
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()


@pytest.mark.parametrize("name", ["out.shp", "out.gpkg", "out.geojson"])
def test_map_layers_hold_a_field_for_each_pollutant(run, name):
    assert run("in.csv", name).code == 0
    layer = gpd.read_file(name)
    assert layer["NOX"].tolist() == [3.5]
    assert layer.to_crs(LAMBERT).total_bounds == pytest.approx([0, 0, 12000, 12000], abs=0.01)


@pytest.mark.parametrize("name", ["out.shp", "out.gpkg", "out.tif", "out.nc", "out.parquet"])
def test_each_output_can_be_regridded_again(run, name):
    assert run("in.csv", name).code == 0
    balance = regrid(name, FINE, source=COARSE if "parquet" in name else None).balance
    assert balance.set_index("name").loc["NOX", "placed"] == pytest.approx(3.5)
    assert len(balance) == 2


def test_values_and_keys_can_be_named():
    table = pd.DataFrame(
        {"col": 1, "row": 1, "sector": [1, 2, 2], "a": [1, 2, 3], "b": [4, 5, None]}
    )
    assert regrid(table, COARSE, source=FINE, values=["a"]).table().values.tolist() == [[1, 1, 6]]
    result = regrid(table, COARSE, source=FINE, by=["sector"])
    assert result.table().values.tolist() == [[1, 1, "1", 1, 4], [1, 1, "2", 5, 5]]
    assert reasons(result.ledger) == ["amounts kept apart", "missing values count as nothing"]


def test_pollutants_are_not_taken_for_labels_nor_labels_for_amounts():
    labels = {"SCC": 2310000220, "inv_year": 2011.0, "facility_id": 7}
    table = pd.DataFrame([{"col": 1, "row": 1, "NO": 1, "NO2": 2, "Cd": 3, **labels}] * 2)
    moved = regrid(table, COARSE, source=FINE).table()
    assert moved.values.tolist() == [[1, 1, "2310000220", "2011", "7", 2, 4, 6]]


def test_a_table_by_tract_goes_to_cells_with_its_lost_zeros():
    tracts = zones_of({"08123000100": km_box(0, 0, 6, 1)})
    result = regrid(pd.DataFrame({"GEOID": ["8,123,000,100"], "tons": [3]}), FINE, source=tracts)
    assert result.table()["tons"].tolist() == pytest.approx([2, 1])


def test_points_lines_and_polygons_move_their_values_or_their_size(tmp_path):
    points = save_layer(
        tmp_path / "p.shp",
        [km_point(1, 1), km_point(99, 1), None],
        TONS=[1, 2, 4],
        OBJECTID=[1, 2, 3],
    )
    assert account(regrid(points, FINE)) == [7, 1, 2, 4]
    lines = save_layer(
        tmp_path / "l.geojson",
        gpd.GeoSeries([km_line((1, 1), (7, 1))], crs=LAMBERT).to_crs(4326),
        4326,
    )
    assert regrid(lines, FINE).table()["km"].tolist() == pytest.approx([3, 3], rel=1e-5)
    polygons = gpd.GeoDataFrame({"tons": [8]}, geometry=[km_box(3, 0, 7, 1)], crs=LAMBERT)
    assert regrid(polygons, FINE).table()["tons"].tolist() == pytest.approx([2, 6])
    assert regrid(polygons, FINE, density=True).table()["tons"].tolist() == pytest.approx(
        [0.5, 1.5]
    )
    with pytest.raises(InputError, match="a density needs polygons"):
        regrid(points, FINE, density=True)


def test_a_table_of_positions_is_a_layer_of_points():
    table = pd.DataFrame(
        {"Latitude": [40.01, 0], "Longitude": [-96.99, 0], "name": "a", "NOX": [3, 1]}
    )
    result = regrid(table, FINE)
    assert result.table().values.tolist() == [[1, 1, 3]]
    assert account(result) == [4, 3, 0, 1]


@pytest.mark.parametrize(
    ("written", "tons"),
    [
        ("4\u00a0200", 4200),
        ("4\u202f200,5", 4200.5),
        ("\uff14\uff12", 42),
        ("\u221242", -42),
        ("42-", -42),
    ],
)
@pytest.mark.parametrize("place", ["lon;lat;tons\n-96,99;40,01", "col;row;tons\n1;1"])
def test_any_number_that_the_reader_takes_makes_an_amount(tmp_path, place, written, tons):
    (tmp_path / "a.csv").write_text(f"{place};{written}\n", encoding="utf-8")
    result = regrid(tmp_path / "a.csv", FINE, source=FINE if "col" in place else None)
    assert result.table().to_dict("records") == [{"col": 1, "row": 1, "tons": tons}]


def test_the_columns_of_a_table_of_points_that_stay_behind_are_named():
    table = pd.DataFrame({"lat": [40.01], "lon": -96.99, "VOC": "3 tons", "NOX": 2})
    ledger = regrid(table, FINE).ledger.table
    assert ledger[["reason", "detail"]].values.tolist() == [["fields not moved", "VOC"]]


def test_an_amount_that_only_a_later_file_has_is_not_dropped(tmp_path):
    (tmp_path / "a.csv").write_text("col,row,NOX\n1,1,2\n")
    (tmp_path / "b.csv").write_text("col,row,nox\n1,1,3\n")
    assert account(regrid(tmp_path / "*.csv", COARSE, source=FINE)) == [5, 5, 0, 0]
    (tmp_path / "c.csv").write_text("col,row,NOX,VOC\n1,1,3,4\n")
    with pytest.raises(InputError, match=r'a\.csv: has no column "VOC"'):
        regrid(tmp_path / "*.csv", COARSE, source=FINE)


def test_a_raster_is_read_north_up_with_its_nodata(tmp_path):
    path = save_raster(tmp_path / "a.tif", np.array([[1, 2], [4, -9]], np.int16), 6000, nodata=-9)
    result = regrid(path, grid_of(6000, 2, 3))
    assert result.table().values.tolist() == [[1, 1, 4], [1, 2, 1], [2, 2, 2]]
    assert reasons(result.ledger) == ["missing values count as nothing"]


def test_a_global_raster_from_0_to_360_keeps_its_mass(tmp_path):
    path = save_raster(tmp_path / "a.tif", np.ones((36, 72)), 5, 0, 90, 4326)
    target = grid_of(50_000, 4, 4, -100_000, 100_000)
    pixel = on_plane(shapely.box(-100, 40, -95, 45), LAMBERT)  # which holds the whole target
    amount, placed, *_ = account(regrid(path, target))
    assert (amount, placed) == pytest.approx((36 * 72, 200_000**2 / pixel.area), rel=1e-7)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_missing_crs_is_named_and_can_be_given(run, cli, tmp_path):
    save_layer(tmp_path / "a.shp", [km_box(0, 0, 1, 1)], None)
    save_raster(tmp_path / "a.tif", np.ones((2, 2)), 500, crs=None)
    for name in ("a.shp", "a.tif"):
        assert "states no coordinate system" in run(name, "out.csv").err
        assert not (tmp_path / "out.csv").exists()
    assert [run(name, "out.csv", "--crs", LAMBERT).code for name in ("a.shp", "a.tif")] == [0, 0]


@pytest.mark.parametrize(
    ("text", "out", "message"),
    [
        (EMISSIONS, "out.xyz", "no known format"),
        (EMISSIONS, "out.txt", "only surrogates"),
        (EMISSIONS, "in.csv", "is an input"),
        ("hello,world\n1,2\n", "out.csv", "no format that regrid knows"),
        ("col,row\n1,1\n", "out.csv", "no amounts"),
        ("col,row,tons\n", "out.csv", "in.csv: has no rows"),
        ("lon,lat,tons\n", "out.csv", "in.csv: has no rows"),
        ("col,row,tons\n1,1,2\n0,1,2\n", "out.csv", "line 3: column 0, row 1 is no cell of FINE"),
        ("col,row,tons\n1,1,2\n1,2,3\n2,1,2x\n", "out.csv", 'line 4, column "tons"'),
        ("lon,lat,tons\n-80,40,1\n", "out.csv", "does not overlap COARSE"),
        ("lon,lat,tons\n40,-97,1\n", "out.csv", "may be swapped"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_the_output_alone(run, tmp_path, text, out, message):
    (tmp_path / out).write_text("earlier")
    (tmp_path / "in.csv").write_text(text)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = run("in.csv", out)
    assert (result.code, message in result.err) == (1, True), result.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_output_replaces_no_file_of_a_glob(run, tmp_path):
    result = run("i*.csv", "in.csv")
    assert (tmp_path / "in.csv").read_text() == EMISSIONS
    assert (result.code, "is an input" in result.err) == (1, True)


def test_a_cell_table_needs_its_grid_and_zones_hold_no_netcdf(tmp_path):
    with pytest.raises(InputError, match="which grid it is on"):
        regrid(cells(FINE, 1.0), GRID)
    result = regrid(cells(FINE, 1.0), zones_of({"a": shapely.box(0, 0, 9, 9)}), source=FINE)
    with pytest.raises(InputError, match="holds only grids"):
        result.write(tmp_path / "a.nc")


def test_a_cell_over_a_pole_is_refused():
    polar = Projection(kind=6, alpha=1, beta=60, gamma=-97, x_center=-97, y_center=90)
    cap = grid_of(200_000, 1, 1, -100_000, -100_000, projection=polar)
    north = grid_of(10, 36, 1, -180, 80, projection=DEGREES)
    with pytest.raises(InputError, match="covers a pole"):
        regrid(cells(cap, [1.0]), north, source=cap)
    beside = grid_of(200_000, 1, 1, 100_000, -300_000, projection=polar)
    assert account(regrid(cells(beside, [1.0]), north, source=beside)) == pytest.approx(
        [1, 1, 0, 0]
    )


@pytest.mark.parametrize(
    ("titles", "place"), [("col,row", "1,1"), ("lon,lat", "-96.99,40.01")], ids=["cell", "point"]
)
def test_a_row_with_a_place_is_data_whatever_its_labels_say(tmp_path, titles, place):
    rows = f"{place},Total,1234,5\n{place},007,1235,2\nTotal,,,,7\n"
    (tmp_path / "t.csv").write_text(f"{titles},operator,Permit No,tons\n{rows}")
    table = regrid(tmp_path / "t.csv", COARSE, source=FINE, by=["operator"]).table()
    assert list(table) == ["col", "row", "operator", "tons"]
    assert dict(zip(table["operator"], table["tons"], strict=True)) == {"Total": 5, "007": 2}


@pytest.mark.parametrize(
    ("titles", "problem"),
    [("NO,NO2", 'no column "NOX"'), ("NOX,NOX", 'more than one column "NOX"')],
)
def test_a_missing_or_repeated_column_is_named(tmp_path, titles, problem):
    (tmp_path / "t.csv").write_text(f"col,row,{titles}\n1,1,2,3\n")
    with pytest.raises(InputError, match=problem):
        regrid(tmp_path / "t.csv", COARSE, source=FINE, values=["NOX"])
