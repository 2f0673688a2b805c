"""Finished runs, made once. Tests that change one take a copy."""

import pytest
from projects import new_york_project

import gisalloc

# Four gas wells and a rejected one in Wise County. The first two share a cell.
WELLS = """\
well_id,lon,lat,county,well_type
42-497-00001,-97.612345,33.212345,Wise,gas
42-497-00002,-97.612445,33.212445,Wise,gas
42-497-00003-01,-97.812345,33.312345,Wise,gas
{odd_id},-97.512345,33.112345,Wise,gas
42-497-00005,0,0,Wise,gas
"""
PRODUCTION = """\
well_id,month,gas_mcf
42-497-00001,1,100
42-497-00002,2,50
42-497-00003-01,2,50
{odd_id},3,800
"""
# Dehydrators go by gas production, and compressor engines by the count of gas wells.
INVENTORY = """\
fips,scc,pollutant,tons
48497,2310021400,NOX,40
48497,2310021302,NOX,8
48497,2999999999,NOX,3
48497,2310021400,{odd_name},1
"""


def write_small_project(folder, *, odd_id="A-4", odd_name="CO", sections=None):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (("wells", WELLS), ("production", PRODUCTION), ("inventory", INVENTORY)):
        (folder / f"{name}.csv").write_text(text.format(odd_id=odd_id, odd_name=odd_name))
    sections = sections or '[inventory]\npath = "inventory.csv"\n[[grids]]\nname = "CONUS4k"\n'
    (folder / "gisalloc.toml").write_text(
        'format = 1\nyear = 2011\n[wells]\npath = "wells.csv"\nstate = "TX"\n'
        f'[production]\npath = "production.csv"\n{sections}'
    )
    return folder


@pytest.fixture
def small_project(tmp_path):
    return lambda **changes: write_small_project(tmp_path / "small", **changes)


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    return gisalloc.run_project(write_small_project(tmp_path_factory.mktemp("small")))


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    return gisalloc.run_project(gisalloc.write_example(tmp_path_factory.mktemp("example")))


@pytest.fixture(scope="session")
def new_york(tmp_path_factory):
    return gisalloc.run_project(new_york_project(tmp_path_factory.mktemp("ny"), report=True))
