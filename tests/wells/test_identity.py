"""Which rows are one well, and which production is that well's."""

import pandas as pd
import pytest
from synthetic import IN_EAST, IN_WEST, listed, well, wells_of

from gisalloc import InputError


@pytest.mark.parametrize(
    ("in_list", "in_production", "how"),
    [
        ("42-497-12345", "4249712345", None),
        ("42-497-12345-00-00", 42497123450000.0, None),
        ("05-123-45678", 512345678, None),
        ("34-019-2-2000-00-00", "34019220000000", None),
        ("047-033-05000", "4703305000", None),
        ("smith 1h", "SMITH 1H", None),
        ("0042", "42", None),
        ("4249712345", "42497123450000", "filling"),
        ("424971234501", "42-497-12345-01-03", "first 12 digits"),
        ("42497123450100", "4249712345", "first 10 digits"),
        ("42-497-12345", "497-12345", "without its state"),
        ("49712345", "42497123450000", "without its state"),
    ],
)
def test_ids_join_across_spellings_and_the_ledger_says_how(in_list, in_production, how):
    wells = wells_of([well(in_list), well("4212100001")], [{"well_id": in_production, "gas": 5}])
    assert wells.sites.set_index("well_id")["gas_mcf"].to_dict() == {in_list: 5, "4212100001": 0}
    details = listed(wells.ledger, "ids joined loosely")["detail"].tolist()
    assert [how in detail for detail in details] == ([True] if how else [])


def test_sidetracks_are_wells_of_their_own():
    ids = ["42497123450000", "42497123450100"]
    production = [{"well_id": ids[1], "gas": 7}, {"well_id": ids[0], "gas": 2}]
    assert wells_of([well(each) for each in ids], production).sites["gas_mcf"].tolist() == [2, 7]


def test_ids_that_only_look_alike_stay_apart():
    assert len(wells_of([well("1-23"), well("12-3"), well("123")]).sites) == 3


def test_an_id_without_its_state_joins_no_well_if_two_states_have_it():
    production = [{"well_id": "497-12345", "gas": 5}, {"well_id": "4249712345", "gas": 1}]
    wells = wells_of([well("4249712345"), well("3549712345")], production)
    assert wells.ledger.left_out("gas_mcf") == 5


def test_ids_rounded_by_a_spreadsheet_are_refused():
    with pytest.raises(InputError, match=r'line 2, column "well_id".*rounded'):
        wells_of([well("4.24971E+13")])


def test_a_row_without_an_id_is_listed():
    wells = wells_of([well(1), well("")])
    assert listed(wells.ledger, "well has no id")["line"].tolist() == [3]


def test_of_conflicting_positions_the_latest_wins_then_the_lowest():
    rows = [
        well(1, (-97.9, 33.1), date="2011-01-01"),
        well(1, (-97.2, 33.1), date="2011-06-01"),
        well(1, (-97.3, 33.1), date="2011-06-01"),
        well(1, (0, 0), date="2011-12-01"),
    ]
    for order in (rows, rows[::-1]):
        wells = wells_of(order)
        assert wells.sites["lon"].tolist() == [-97.3]
        assert len(listed(wells.ledger, "conflicting positions")) == 1


def test_the_first_list_has_priority_and_later_ones_fill_its_blanks(tmp_path):
    first = [well("42-497-00001", IN_EAST, "")]
    second = [well("42497000010000", IN_WEST, "oil"), well("42497000020000")]
    third = [{"api": "4249700001", "spud_date": "2011-05-01"}]
    paths = [tmp_path / f"{n}.csv" for n in range(3)]
    for path, rows in zip(paths, (first, second, third), strict=True):
        pd.DataFrame(rows).to_csv(path, index=False)
    sites = wells_of(paths).sites
    assert sites[["lon", "well_type"]].to_numpy().tolist() == [[-97.25, "oil"], [-97.75, "gas"]]
    assert sites["spud_date"][0] == pd.Timestamp("2011-05-01")


def test_a_county_abbreviation_is_read_by_the_api_state_code_not_the_fips_one():
    # API state 33 is North Dakota (FIPS 38); FIPS 33 is New Hampshire.
    rows = [
        well("3305300001", (-103.5, 47.9), county="MCK"),
        well("3305300002", (0, 0), county="MCK"),
    ]
    assert wells_of(rows, counties=None).unplaced["fips"].tolist() == ["38053"]


@pytest.mark.parametrize("length", [7, 8, 12, 16, 17])
def test_neighbouring_ids_that_differ_in_any_one_character_keep_their_own_production(length):
    ids = [f"{'A' * at}B{'A' * (length - at - 1)}" for at in range(length)]
    between = "A" * length
    rows = [(name, number) for number, own in enumerate(ids, 1) for name in (between, own)]
    production = pd.DataFrame(rows, columns=["well_id", "oil_bbl"])

    sites = wells_of([well(name) for name in (between, *ids)], production=production).sites

    expected = {name: number for number, name in enumerate(ids, 1)}
    expected[between] = length * (length + 1) / 2
    assert sites.set_index("well_id")["oil_bbl"].to_dict() == expected
