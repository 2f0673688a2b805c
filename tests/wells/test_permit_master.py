"""The Railroad Commission's permit master file as a well list. The permits are synthetic."""

import gzip

import pytest
from emissions.helpers import rrc_permit
from synthetic import listed

import gisalloc

SURFACE, BOTTOM = "14: -95.6000000  31.8000000", "15: -95.7000000  31.9000000"


@pytest.fixture(scope="module")
def wells(tmp_path_factory):
    permits = [
        rrc_permit(1, depth=4000, more=[SURFACE, BOTTOM]),
        rrc_permit(2, purposes="IG", horizontal="Y", more=["14 -95.5000000  31.7000000"]),
        rrc_permit(3, kind="14", more=["free text \x85 that broke its line", SURFACE]),
        rrc_permit(4, spud="00000000", more=[SURFACE]),
        rrc_permit(5, more=[BOTTOM]),
        rrc_permit(6, spud="20250231", more=[SURFACE]),
        rrc_permit(7).split("\n")[0] + "\n",
    ]
    path = tmp_path_factory.mktemp("rrc") / "daf420.dat.gz"
    path.write_bytes(gzip.compress("".join(permits).encode("latin-1")))
    return gisalloc.read_wells(path, year=2025)


def test_a_permit_is_a_well_at_its_surface_position(wells):
    facts = ["well_id", "lon", "lat", "fips", "well_type", "direction", "depth_ft"]
    assert wells.sites[facts][:2].to_numpy().tolist() == [
        ["4200100001", -95.6, 31.8, "48001", "oil", "vertical", 4000],
        ["4200100002", -95.5, 31.7, "48001", "gas", "horizontal", 9000],
    ]


def test_only_new_holes_are_spuds_and_undrilled_permits_are_no_wells(wells):
    table = gisalloc.build_surrogates(wells, gisalloc.read_grid("12US1")).table
    totals = table.groupby("code")["numerator"].sum()
    assert totals[[692, 687, 693]].tolist() == [2, 4000 + 9000, 3]


@pytest.mark.parametrize(
    ("reason", "unit", "line"),
    [
        ("permit for no new hole", "well_rows", 12),
        ("no position", "wells", 21),
        ("permit with an impossible date", "well_rows", 25),
        ("well has no id", "well_rows", 28),
    ],
)
def test_what_is_not_used_is_listed_with_its_line(wells, reason, unit, line):
    assert listed(wells.ledger, reason, unit)["line"].tolist() == [line]
