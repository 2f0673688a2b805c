"""The check of anyone's SMOKE files."""

import shutil
from dataclasses import replace
from functools import cache

import netCDF4
import numpy as np
import pandas as pd
import pytest
from formats.smoke import cases
from formats.smoke.cases import (
    ACCEPTED,
    DENTON,
    ENGINES,
    RIGS,
    SPRING,
    TARRANT,
    TINY,
    TWELFTHS,
    WISE,
)
from formats.smoke.faults import FAULTS, Fault
from formats.smoke.judges import run_smoke, totals
from support import shared

from gisalloc import InputError
from gisalloc._formats.gridded.ioapi import write_ioapi
from gisalloc._formats.grids.lookup import read_grid
from gisalloc._formats.surrogates.files import write_surrogates
from gisalloc._jobs.check.smoke import check_smoke

GROUPS = [("USA_", "srgdesc", "griddesc", "agref"), ("atref", "atpro"), ("gcntl",), ("arinv_orl",)]
each_fault = pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)


@pytest.fixture
def accepted(tmp_path):
    folder = tmp_path / "accepted"
    folder.mkdir()
    for path in ACCEPTED.glob("*.*"):
        shutil.copyfile(path, folder / path.name)
    return folder


def saying(findings, words):
    table = findings.table
    found = table[table["problem"].str.contains(words, regex=False)]
    assert len(found), table["problem"].tolist()
    return found.iloc[0]


@each_fault
def test_each_fault_is_found_with_its_place_and_tons(accepted, fault):
    fault.put_into(accepted)
    # For speed, keep only the inventory and the files that this one is read with.
    for group in GROUPS:
        for path in accepted.iterdir():
            if path.name.startswith(group) and not fault.file.startswith(group):
                path.unlink()
    findings = check_smoke(accepted, **fault.options)
    found = saying(findings, fault.says)
    assert not findings.ok
    assert (found["effect"], found["file"]) == (fault.effect, fault.found_in or fault.file)
    assert found["remedy"]
    if fault.line:
        assert found["line"] == fault.line
    if fault.tons:
        assert found["tons"] == pytest.approx(fault.tons)


@cache
def sound_result(flags):
    return totals(run_smoke(ACCEPTED, "TINY4", *flags).stdout)


@pytest.mark.parametrize("name", [name for name, f in FAULTS.items() if f.smoke is not None])
def test_smoke_itself_stops_or_goes_wrong_as_the_check_says(accepted, name):
    fault = FAULTS[name]
    fault.put_into(accepted)
    done = run_smoke(accepted, "TINY4", *fault.smoke)
    assert bool(done.returncode) == (fault.effect == "fatal"), done.stderr
    if fault.effect != "fatal":
        assert totals(done.stdout) != pytest.approx(sound_result(fault.smoke), rel=1e-4)


def test_the_sound_case_has_only_notes_until_the_fallback_is_off(accepted, cli):
    result = cli("check", accepted)
    assert result.code == 0
    assert "Faults: 0." in result.out
    result = cli("check", accepted, "--no-fallback")
    assert result.code == 1
    assert "warned: agref.csv, line 3: County 48439 has no rows in surrogate 697" in result.out
    assert "Tons at stake: VOC 16" in result.out


def test_files_are_told_apart_by_content(accepted):
    names = {"agref.csv": "a", "atref.csv": "b", "gcntl.txt": "c", "arinv_ff10.csv": "d"}
    names |= {"srgdesc.txt": "e", "griddesc.txt": "f", "atpro_monthly.csv": "g"}
    before = check_smoke(accepted).files
    for old, new in names.items():
        (accepted / old).rename(accepted / new)
    assert check_smoke(accepted).files == {names.get(name, name): k for name, k in before.items()}


@pytest.mark.parametrize(
    ("edit", "words", "tons"),
    [
        (("atref.csv", None, "2310000220,000000,,,,,NOX,MONTHLY,EVEN"), "beats the row", 96),
        (("atref.csv", None, "0,000000,,,,,VOC,MONTHLY,EVEN"), "passes over it", 80 + 16 + 4 + 200),
        (("gcntl.txt", "^/END", "0,2310021010,2,VOC\n/END"), "beats the row", 200),
        (("arinv_ff10.csv", ",80.0,", ",80.0,50"), "percent reduction", 80),
    ],
)
def test_surprises_that_may_be_meant_are_notes(accepted, edit, words, tons):
    Fault(*edit, "note", words).put_into(accepted)
    findings = check_smoke(accepted)
    assert findings.ok
    assert saying(findings, words)["tons"] == tons


WEIGHTS = {
    (400, DENTON): {(5, 4): 1},
    (400, WISE): {(2, 4): 1},
    (400, TARRANT): {None: 1},
    (687, WISE): {(2, 2): 1, (2, 3): 2, None: 1},
    (698, DENTON): {None: 1},
}
SOURCES = [(WISE, RIGS, 687, SPRING), (DENTON, ENGINES, 698, TWELFTHS)]
TONS = [
    (*s[:2], name, y, y - 2000) for s in SOURCES for name in ("NOX", "71432") for y in (2012, 2025)
]


@pytest.mark.parametrize(
    "options", [{}, {"day_of_month_profiles": True}, {"monthly_columns": True}]
)
def test_our_folders_pass_whole_and_file_by_file(tmp_path, options):
    cases.write(tmp_path, WEIGHTS, SOURCES, TONS, **options)
    for path in (tmp_path, *tmp_path.iterdir()):
        findings = check_smoke(path)
        assert findings.ok, findings.table["problem"].tolist()
    assert saying(check_smoke(tmp_path), "past the edge")["tons"] == 6


@pytest.mark.parametrize(
    ("edit", "effect", "words"),
    [
        (("atpro_daily.csv", ",1,0,0,0$", ",1,1,0,0"), "silent", "29 February"),
        (("atref.csv", "^.*DAILY.*\n", ""), "silent", "made for use with DAILY"),
        (("USA_698.txt", "^698.*\n", ""), "fatal", "no row at all"),
        (("USA_687.txt", "\t0.5\t", "\t0.4\t"), "silent", "rest is lost"),
    ],
)
def test_damage_to_our_own_folder(tmp_path, edit, effect, words):
    cases.write(tmp_path, WEIGHTS, SOURCES, TONS, day_of_month_profiles=True)
    Fault(*edit, effect, words).put_into(tmp_path)
    assert saying(check_smoke(tmp_path), words)["effect"] == effect


def test_daily_profiles_beside_monthly_columns_are_a_fault(tmp_path):
    months, daily = tmp_path / "months", tmp_path / "daily"
    cases.write(months, WEIGHTS, SOURCES, TONS, monthly_columns=True)
    cases.write(daily, WEIGHTS, SOURCES, TONS, day_of_month_profiles=True)
    given = check_smoke(daily, inventory=months / "arinv_ff10.csv")
    shutil.copy(months / "arinv_ff10.csv", daily)
    for findings in (given, check_smoke(daily)):
        found = saying(findings, "divides by the days twice")
        assert (found["effect"], found["file"], found["tons"]) == ("silent", "atref.csv", 4 * 12)


def test_daily_profiles_and_monthly_columns_are_not_written_together(tmp_path, cli):
    both = {"day_of_month_profiles": True, "monthly_columns": True}
    with pytest.raises(InputError, match="cannot both be true"):
        cases.write(tmp_path, WEIGHTS, SOURCES, TONS, **both)
    (tmp_path / "wells.csv").write_text("well_id,lon,lat,well_type\n4249799001,-97.6,33.2,gas\n")
    (tmp_path / "gisalloc.toml").write_text(
        'format = 1\nyear = 2011\nwells.path = "wells.csv"\ngrids = [{name = "12US1"}]\n[smoke]\n'
        + "".join(f"{key} = true\n" for key in both)
    )
    for command in ("run", "check"):
        done = cli(command, tmp_path)
        assert (done.code, "under [smoke], day_of_month_profiles and" in done.err) == (1, True)
    assert not (tmp_path / "out").exists()


def test_hourly_rows_that_cover_each_day_once_pass(accepted):
    rows = r"\1WEEKDAY\2\n\1SATURDAY\2\n\1SUNDAY\2\n2310000220,048497,,,,,-9,WEEKEND\2"
    Fault("atref.csv", "^(.*)ALLDAY(.*)", rows, "note", "").put_into(accepted)
    assert check_smoke(accepted).ok
    assert check_smoke(accepted / "atref.csv").ok


def test_a_day_with_no_hourly_row_is_found_without_an_inventory(accepted):
    FAULTS["no weekend"].put_into(accepted)
    assert saying(check_smoke(accepted / "atref.csv"), "SATURDAY, SUNDAY")["effect"] == "fatal"


def test_a_generic_scc_that_catches_another_is_noted(tmp_path):
    generic = (WISE, cases.ALL_PROCESSES)
    tons = [(*generic, "NOX", 2011, 1), (WISE, RIGS, "NOX", 2011, 5)]
    cases.write(tmp_path, WEIGHTS, [(*generic, 400, TWELFTHS), SOURCES[0]], tons)
    Fault("agref.csv", f"^0{WISE},{RIGS}", f"0,{RIGS}", "note", "").put_into(tmp_path)
    assert saying(check_smoke(tmp_path), "also a wildcard")["tons"] == 5


def short_county(path, grid, cell):
    """Write three quarters of Wise County, with nothing to say where the rest is."""
    write_surrogates(cases.surrogates({(698, WISE): {cell: 3, None: 1}}, grid), path)
    path.write_text(path.read_text().partition("#REMAINDER")[0])
    return path


def test_a_short_county_is_a_note_only_at_the_edge(tmp_path):
    inventory = cases.inventory([(WISE, ENGINES, "NOX", 2011, 100)])
    # Wise County reaches past the small grid, though this cell is not on its border.
    edge = check_smoke(short_county(tmp_path / "a.txt", TINY, (2, 4)), inventory=inventory)
    inner = short_county(tmp_path / "b.txt", read_grid("CONUS4k"), (674, 329))
    inner = check_smoke(inner, inventory=inventory)
    assert [(f.ok, f.table["tons"].item()) for f in (edge, inner)] == [(True, 25), (False, 25)]


def test_a_shifted_header_is_found_against_the_model_grid(tmp_path):
    write_surrogates(cases.surrogates({(698, WISE): {(1, 1): 1}}), tmp_path / "USA_698.txt")
    assert check_smoke(tmp_path).table.empty
    shifted = replace(TINY, x_origin=TINY.x_origin + 8000)
    write_ioapi(tmp_path / "grid.nc", shifted, {"NOX": np.ones((5, 6))}, units="tons", year=2011)
    assert saying(check_smoke(tmp_path), "different origins")["effect"] == "silent"


def test_the_south_coast_header_disagrees_with_its_grid(cli):
    surrogate = shared("real/epa/surrogates/ON_ROAD_SCAQMD_110_4km_2013.txt")
    grid = shared("real/epa/grids/GRIDCRO2D.SCAQMD_4km_102x156.gz")
    assert cli("check", surrogate).code == 0
    result = cli("check", surrogate, "--grid-file", grid)
    assert result.code == 1
    assert "Grid mismatch" in result.out
    assert "-684000, -564000" in result.out
    assert "-84000, -552000" in result.out


@pytest.mark.parametrize(
    ("name", "faults", "short"),
    [
        ("us4k_USA_131_NOFILL.txt.gz", 0, 0),
        ("us12k_USA_131_NOFILL.txt.gz", 0, 0),
        ("us36k_100_NOFILL.txt.gz", 0, 0),
        ("us36k_550_FILL.txt.gz", 0, 0),
        ("CA_801_1km_2018.txt.gz", 0, 0),
        ("ON_ROAD_CA_110_4km_2013.txt", 0, 0),
        ("ON_ROAD_SCAQMD_110_4km_2013.txt", 0, 6),
        ("abmgpro.txt", 1, 25),
        ("tract_240_small.txt", 2, 4),
        ("SRGDESC.txt", 2, 0),
    ],
)
def test_real_surrogate_files(name, faults, short):
    table = check_smoke(shared(f"real/epa/surrogates/{name}")).table
    assert (table["effect"] != "note").sum() == faults
    assert table["rows"][table["problem"].str.contains("adds up to")].sum() == short


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda f: f.setncattr("VAR-LIST", "NOX"), "VAR-LIST"),
        (lambda f: f.delncattr("FILEDESC"), "FILEDESC"),
        (lambda f: f["NOX"].delncattr("var_desc"), "var_desc"),
        (lambda f: f["TFLAG"].__setitem__(0, 7), "TFLAG"),
    ],
)
def test_netcdf_that_the_io_api_cannot_read(tmp_path, damage, words):
    path = tmp_path / "tons.nc"
    write_ioapi(path, TINY, {"NOX": np.ones((5, 6))}, units="tons/yr", year=2011)
    assert check_smoke(path).table.empty
    with netCDF4.Dataset(path, "a") as file:
        damage(file)
    assert saying(check_smoke(path), words)["effect"] == "fatal"


def test_what_is_no_smoke_file_is_refused(tmp_path):
    pd.DataFrame({"well_id": ["a"], "lon": [-97.0]}).to_csv(tmp_path / "wells.csv")
    for path, words in (("", "holds no"), ("wells.csv", "is not a"), ("none", "no such")):
        with pytest.raises(InputError, match=words):
            check_smoke(tmp_path / path)
