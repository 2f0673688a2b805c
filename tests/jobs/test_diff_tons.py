"""Comparing tons between runs, scenarios and inventory files."""

import io
import shutil

import pandas as pd
import pytest

from gisalloc import InputError
from gisalloc._jobs.diff_tons import diff_tons

TITLES = "fips,scc,pollutant,year,tons\n"
TANKS = "2310021010"


@pytest.fixture
def files(tmp_path):
    ours, nei = tmp_path / "ours.csv", tmp_path / "nei.txt"
    rows = [(48497, "VOC", 2011, 100), (48497, "NOX", 2011, 5), (48497, "VOC", 2025, 70)]
    ours.write_text(TITLES + "".join(f"{f},{TANKS},{p},{y},{t}\n" for f, p, y, t in rows))
    rows = [(48497, "VOC", 52), (48497, "NOX", 5), (42059, "VOC", 8)]
    body = "".join(f"US,{f},,,,{TANKS},,{p},{t}\n" for f, p, t in rows)
    nei.write_text("#FORMAT=FF10_NONPOINT\n#YEAR=2011\n" + body)
    return ours, nei


def test_two_inventories_are_compared_row_by_row(cli, files):
    done = cli("diff", *files)

    assert pd.read_csv(io.StringIO(done.out)).drop(columns=["scc", "year"]).to_numpy().tolist() == [
        [42059, "VOC", 0, 8, 8, "b"],
        [48497, "NOX", 5, 5, 0, "both"],
        [48497, "VOC", 100, 52, -48, "both"],
    ]
    assert "100 to 60 tons (-40.0%); in the counties of both, 100 to 52 tons (-48.0%)" in done.err
    assert "only A has 2025" in done.err


def test_single_years_are_compared_even_if_they_differ(files, tmp_path):
    ours, nei = files
    later = tmp_path / "later.txt"
    later.write_text(nei.read_text().replace("2011", "2014").replace("52", "26"))

    compared = diff_tons(nei, later)

    assert compared.table["change"].tolist() == [0, 0, -26]
    assert compared.ledger.table["detail"].tolist() == ["A is of 2011, and B of 2014"]
    with pytest.raises(InputError, match="a year in common"):
        diff_tons(ours, later)


@pytest.mark.parametrize("name", ["other", "scenarios/rule"])
def test_runs_with_the_same_surrogates_still_show_their_tons(cli, example_run, tmp_path, name):
    other = tmp_path / name
    shutil.copytree(example_run.folder / "BARNETT12", other / "BARNETT12")
    table = pd.read_csv(example_run.folder / "inventory.csv")
    table["tons"] = table["tons"].mask(table["pollutant"] == "VOC", table["tons"] / 2)
    table.to_csv(other / "inventory.csv", index=False)

    done = cli("diff", example_run.folder, other)

    assert "VOC in 2011" in done.err
    assert "(-50.0%)" in done.err
    assert "NOX" not in done.err
    assert ("tons_a" in done.out) == name.startswith("scenarios")
    assert "tons_a" in cli("diff", example_run.folder, other, "--tons").out


@pytest.mark.parametrize("command", [("diff", "{}"), ("regrid", "--to", "CONUS4k")])
def test_no_output_replaces_a_surrogate_file_of_an_input_folder(
    cli, example_run, tmp_path, command
):
    file = tmp_path / "USA_698.txt"
    file.write_bytes(before := (example_run.folder / "CONUS4k/smoke" / file.name).read_bytes())
    done = cli(*(word.format(tmp_path) for word in command), tmp_path, "-o", file)
    assert (done.code, "is an input" in done.err, file.read_bytes()) == (1, True, before)


def test_the_table_never_replaces_an_input(cli, example_run, files):
    done = cli("diff", example_run.folder, files[0], "-o", files[0])
    assert (done.code, "is an input" in done.err) == (1, True)
