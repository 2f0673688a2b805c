"""What counts towards each surrogate, worked by hand."""

import pandas as pd
import pytest
from synthetic import MONTHS, listed, totals, well, wells_of

import gisalloc
from gisalloc import InputError


def test_each_of_the_fifteen_takes_its_own_wells_and_measure():
    new = {"spud_date": "2011-03-01"}
    rows = [
        well(1, well_type="oil", **new, completion_date="2011-05-01", depth_ft=1000),
        well(2, **new, direction="horizontal", first_production_date="2011-08-01", depth_ft=2000),
        well(3, well_type="cbm", **new, direction="directional", depth_ft=4000),
        well(4, well_type="dry hole", **new, direction="horizontal", depth_ft=8000),
        well(5, completion_date="2010-12-31", first_production_date="2011-01-15"),
        well(6, well_type="disposal"),
        well(7, well_type="oil", spud_date="1990-01-02"),  # idle
        well(8, well_type="storage", completion_date="2011-12-31"),
    ]
    names = ["well_id", "oil_bbl", "condensate_bbl", "gas_mcf", "water_bbl"]
    production = [(1, 100, 10, 1, 0), (2, 20, 2, 500, 3), (5, 0, 0, 50, 0), (6, 0, 0, 0, 40)]
    wells = wells_of(
        rows, pd.DataFrame([*production, (7, 0, 0, 0, 0), (8, 9, 0, 4, 0)], columns=names)
    )
    assert totals(wells) == {
        681: 1,
        682: 2,
        688: 2,
        692: 4,
        687: 15000,
        684: 1,
        685: 1,
        686: 3,
        683: 43,
        689: 555,
        694: 110,
        697: 22,
        693: 7,
        695: 1,
        698: 2,
    }
    assert listed(wells.ledger, "oil at a well of another type")["amount"].tolist() == [9]


def test_without_production_listed_wells_count_unless_shown_inactive():
    rows = [
        well(1),
        well(2, spud_date="2012-01-01"),
        well(3, plug_date="2010-12-31"),
        well(4, plug_date="2011-06-01"),
        well(5, status="Plugged & Abandoned"),
        well(6, status="Temporarily Abandoned"),
        well(7, status="Cancelled", spud_date="2011-02-02"),
    ]
    wells = wells_of(rows)
    assert totals(wells) == {698: 3, 693: 4, 692: 1, 688: 1}
    assert "overcounts" in listed(wells.ledger, "no production table")["detail"].item()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["gas", "oil", "other", "gas"]),
        ({"gas_well_mcf_per_bbl": 6}, ["gas", "gas", "other", "gas"]),
    ],
)
def test_a_blank_or_mixed_type_is_decided_by_the_gas_to_oil_ratio(options, expected):
    rows = [well(n, well_type=kind) for n, kind in enumerate(["", "both", "", "Oil & Gas"], 1)]
    production = [(1, 2, 200), (2, 2, 199.9), (4, 0, 1)]
    wells = wells_of(rows, pd.DataFrame(production, columns=["well_id", "oil", "gas"]), **options)
    assert wells.sites["well_type"].tolist() == expected
    assert listed(wells.ledger, "type decided by production")["amount"].sum() == 4
    by_type = wells.volumes.query("fluid == 'oil_bbl'").set_index("well_type")[MONTHS].sum(axis=1)
    assert by_type["gas"] == pytest.approx(2 * expected[:2].count("gas"))


def test_with_a_types_key_unlisted_codes_are_other():
    rows = [well(1, well_type="od"), well(2, well_type="gas"), well(3, well_type="01")]
    wells = wells_of(rows, types={"oil": ["OD"], "cbm": [1]})
    assert wells.sites["well_type"].tolist() == ["oil", "other", "cbm"]


@pytest.mark.parametrize("types", [{"oyl": ["O"]}, {"oil": ["X"], "gas": ["x"]}, {"oil": "OD"}])
def test_a_faulty_mapping_is_refused(types):
    with pytest.raises(InputError, match="types"):
        wells_of([well(1)], types=types)


def monthly_gas(production):
    volumes = wells_of([well(1)], pd.DataFrame(production).assign(well_id="1")).volumes
    return volumes.query("fluid == 'gas_mcf'")[MONTHS].sum().tolist()


@pytest.mark.parametrize(
    "production",
    [
        {"year": [2011, 2011, 2010], "month": [2, 11, 2], "gas_mcf": [30, 60, 999]},
        {"Month": ["February", "NOV"], "GasProd": [30, 60]},
        {"month": ["Feb-11", "Nov-11"], "gas": [30, 60]},
        {"month": [201102, 201111], "gas": [30, 60]},
        {"Report Date": ["2/1/2011", "11/30/2011"], "Gas (Mcf)": [30, 60], "Quarter": ["SW", "NE"]},
        {"month": [2, 2, 11], "gas": [10, 20, 60]},
        {"gas_feb": [30], "Gas November": [60], "Total Gas": [90]},
        {"GAS02": [30], "GAS11": [60]},
        {"product": ["Gas", "Oil"], "Feb": [30, 5], "Nov": [60, 5]},
        {"product": ["G", "O", "G"], "month": [2, 2, 11], "volume": [30, 5, 60]},
    ],
)
def test_months_as_rows_or_columns_give_the_same_year(production):
    assert monthly_gas(production) == [0, 30, 0, 0, 0, 0, 0, 0, 0, 0, 60, 0]


@pytest.mark.parametrize("quarters", [[1, 3], ["Q1", "Q3"], ["2011-Q1", "3rd quarter 2011"]])
def test_a_quarter_is_spread_over_its_months(quarters):
    assert (
        monthly_gas({"quarter": quarters, "gas": [30, 60]})
        == [10] * 3 + [0] * 3 + [20] * 3 + [0] * 3
    )


def test_all_production_is_used_or_listed():
    rows = [(1, 2011, 1, 100), (1, 2011, 2, -7), (1, 2011, 3, None), (1, 2010, 1, 11)]
    rows += [(9, 2011, 1, 13), (9, 2011, 2, 4), (1, 2011, None, 19)]
    wells = wells_of([well(1)], pd.DataFrame(rows, columns=["well_id", "year", "month", "gas"]))
    lost = wells.ledger.table.query("action == 'left out' and unit == 'gas_mcf'")
    assert dict(zip(lost["reason"], lost["amount"], strict=True)) == {
        "negative amount": -7,
        "production of another year": 11,
        "production has no period": 19,
        "production joins no well": 17,
    }
    assert wells.sites["gas_mcf"].item() == 100
    assert wells.totals_read["gas_mcf"] == 140
    assert listed(wells.ledger, "blank amount")["amount"].item() == 1
    assert listed(wells.ledger, "part-year activity")["amount"].item() == 3


def test_tiny_and_vast_amounts_survive():
    wells = wells_of([well(1), well(2)], [{"well_id": 1, "gas": 1e-9}, {"well_id": 2, "gas": 1e12}])
    assert wells.sites["gas_mcf"].tolist() == pytest.approx([1e-9, 1e12], rel=1e-12, abs=0)


def test_one_well_and_period_in_two_files_is_an_error_that_names_both(tmp_path):
    (tmp_path / "a.csv").write_text("well_id,month,gas\n1,5,10\n")
    (tmp_path / "b.csv").write_text("well_id,quarter,gas\n1,2,10\n")
    (tmp_path / "oil.txt").write_text("well_id,month,oil\n1,5,10\n")
    with pytest.raises(InputError, match=r"a\.csv and .*b\.csv both give .* well 1 in May"):
        wells_of([well(1)], gisalloc.Source(tmp_path / "*.csv"))
    two_fluids = gisalloc.Source([tmp_path / "a.csv", tmp_path / "oil.txt"])
    assert wells_of([well(1)], two_fluids).sites[["oil_bbl", "gas_mcf"]].sum().tolist() == [10, 10]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"well_id": 1, "year": 2008, "gas": 1}, "no production for 2011. It has 2008"),
        ({"well_id": 2, "gas": 1}, "no row's id is in the well list"),
        ({"well_id": 1, "month": 13, "gas": 1}, 'line 2, column "month": "13" is not a month'),
        ({"well_id": 1, "month": "1.5", "gas": 1}, '"1.5" is not a month'),
        ({"well_id": 1, "month": "-3", "gas": 1}, '"-3" is not a month'),
        ({"well_id": 1, "month": "Smarch", "gas": 1}, '"Smarch" is not a month'),
        ({"well_id": 1, "Gas (MMcf)": 1}, "no oil_bbl column"),
        ({"well_id": 1, "gas": 1e300}, "past the limit"),
        ({"well_id": 1, "Jan": 1}, "no product column"),
    ],
)
def test_production_that_cannot_be_used_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        wells_of([well(1)], [row])


def test_a_period_given_by_its_first_and_last_days_is_spread_over_them():
    starts = ["2011-01-01", "2011-01-01", "2011-07-01", "2011-12-01", "2009-07-01"]
    ends = ["2011-12-31", "2011-03-31", "2012-01-01", "2011-12-31", "2010-06-30"]
    production = {"Period Start": starts, "Period End": ends, "gas": [12, 30, 600, 1000, 5]}
    assert monthly_gas(production) == [11] * 3 + [1] * 3 + [101] * 5 + [1101]
    with pytest.raises(InputError, match="not a calendar month, quarter, half or year"):
        monthly_gas({"Period Start": ["2010-07-01"], "Period End": ["2011-06-30"], "gas": [1]})


def test_a_column_in_another_unit_is_not_read_and_that_is_said():
    wells = wells_of([well(1)], [{"well_id": 1, "oil": 2, "Gas (MMcf)": 1}])
    assert wells.sites["gas_mcf"].item() == 0
    assert "Gas (MMcf)" in listed(wells.ledger, "column in another unit not read")["detail"].item()
