"""What must hold for any wells."""

from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from synthetic import COUNTIES, EAST, WEST, inventory_of, well, wells_of

import gisalloc

FINE = gisalloc.read_grid("CONUS4k")
COARSE = gisalloc.read_grid("US12KM_444X336")
WINDOW = replace(FINE, name="window", x_origin=-72_000, ncols=10)
LAND = gisalloc.build_land_surrogate(COUNTIES, WINDOW)
SCCS = gisalloc.Tables()["scc_surrogates"].drop_duplicates("surrogate")["scc"].tolist()

ids = st.integers(2, 14) | st.sampled_from(["a", "B-2"])
amounts = st.floats(-10, 1e6) | st.none()
well_rows = st.lists(
    st.builds(
        well,
        ids,
        st.tuples(st.floats(-98.4, -96.9), st.floats(32.9, 33.6)) | st.just((0, 0)),
        st.sampled_from(["oil", "gas", "cbm", "other", ""]),
        spud_date=st.sampled_from(["", "2010-05-05", "2011-02-01", "2011-09-09"]),
        depth_ft=st.floats(0, 2e4),
    ),
    max_size=25,
).map(lambda rows: [well(1, spud_date="", depth_ft=0.0), *rows])
production_rows = st.lists(
    st.tuples(ids.map(str), st.integers(1, 12), amounts, amounts), max_size=40
).map(lambda rows: [("1", 1, 1.0, 1.0), *rows])
tons = st.lists(
    st.tuples(st.sampled_from([WEST, EAST, "48001"]), st.sampled_from(SCCS), st.floats(1e-9, 1e5)),
    min_size=1,
    max_size=12,
)


def read(rows, production):
    return wells_of(rows, pd.DataFrame(production, columns=["well_id", "month", "oil", "gas"]))


@given(well_rows, production_rows, tons)
def test_tons_and_activity_are_conserved(rows, production, tons):
    wells = read(rows, production)
    surrogates = gisalloc.build_surrogates(wells, WINDOW) + LAND
    result = gisalloc.allocate(inventory_of(*tons), surrogates)
    accounted = result.table["tons"].sum() + result.balance["outside"].sum()
    assert accounted + result.ledger.left_out("tons") == pytest.approx(
        sum(t[2] for t in tons), rel=1e-12
    )
    held = surrogates.table.query("code in (694, 697)")["numerator"].sum()
    oil = sum(row[2] or 0 for row in production)
    assert held + wells.ledger.left_out("oil_bbl") == pytest.approx(oil, rel=1e-12, abs=1e-9)


@settings(max_examples=20)
@given(well_rows, production_rows, st.randoms(use_true_random=False))
def test_row_order_changes_no_bit(rows, production, random):
    one = read(rows, production)
    other = read(random.sample(rows, len(rows)), random.sample(production, len(production)))
    tables = [gisalloc.build_surrogates(wells, FINE).table for wells in (one, other)]
    pd.testing.assert_frame_equal(*tables, check_exact=True)
    pd.testing.assert_frame_equal(one.volumes, other.volumes, check_exact=True)


@settings(max_examples=20)
@given(well_rows, production_rows)
def test_4_km_surrogates_sum_to_the_12_km_ones(rows, production):
    wells, key = read(rows, production), ["code", "fips", "col", "row"]
    fine, coarse = (gisalloc.build_surrogates(wells, grid).fractions() for grid in (FINE, COARSE))
    fine[["col", "row"]] = (fine[["col", "row"]] - 1) // 3 + 1
    summed = [each.groupby(key)["fraction"].sum() for each in (fine, coarse)]
    pd.testing.assert_series_equal(*summed, rtol=1e-12, atol=0)
