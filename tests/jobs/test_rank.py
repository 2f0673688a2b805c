"""`gisalloc rank`, on four wells whose tons can be worked out by hand, and on the example."""

import pandas as pd
import pytest
from projects import edited_example

import gisalloc

# A, B and C are in Wise County, on one meridian; 0.1 degrees is 11.09 km there. D is in Denton.
FILES = {
    "wells.csv": "well_id,lon,lat,well_type,operator\nA,-97.65,33.1,gas,Acme Oil\n"
    "B,-97.65,33.2,gas,ACME OIL.\nC,-97.65,33.3,gas,=Other\nD,-97.1,33.2,gas,\n",
    "production.csv": "well_id,year,oil_bbl,gas_mcf\nA,2011,100,9e4\nB,2011,350,9e4\n"
    "C,2011,550,9e4\nD,2011,10,9e4\n",
    "tons.csv": "fips,scc,pollutant,tons\n48497,2310021010,VOC,1000\n48497,2310021300,VOC,30\n"
    "48121,2310021010,VOC,7\n48439,2310021010,VOC,5\n",
    "growth.csv": "fips,scc,year,growth_factor\nall,all,2020,2\n",
    "rule.csv": "fips,category,start_year,efficiency_pct\n48497,tanks,2015,90\n",
    "gisalloc.toml": 'format = 1\nyear = 2011\n[wells]\npath = "wells.csv"\n[production]\n'
    'path = "production.csv"\n[[grids]]\nname = "CONUS4k"\n[inventory]\npath = "tons.csv"\n'
    '[growth]\nyears = [2020]\nfactors = "growth.csv"\n'
    '[[scenarios]]\nname = "rule"\ncontrols = "rule.csv"\n',
}


@pytest.fixture
def ranked(tmp_path, cli):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def rank(*options, project=tmp_path):
        done = cli("rank", project, "--pollutant", "voc", "-o", tmp_path / "rank.csv", *options)
        if done.code == 0:
            done.table = pd.read_csv(tmp_path / "rank.csv")
            done.tons = dict(zip(done.table.iloc[:, 1], done.table["tons"], strict=True))
        return done

    return rank


@pytest.mark.parametrize("name", ["wells.csv", "production.csv", "tons.csv", "rule.csv"])
def test_the_list_never_replaces_an_input(ranked, tmp_path, name):
    done = ranked("-o", tmp_path / name)
    assert (done.code, "is an input" in done.err) == (1, True)
    assert (tmp_path / name).read_text() == FILES[name]


def test_wells_share_an_inventorys_tons_by_their_surrogates(ranked):
    done = ranked()
    assert list(done.tons.items()) == [("C", 560), ("B", 360), ("A", 110), ("D", 7)]
    assert list(done.table) == ["rank", "well_id", "operator", "fips", "well_type", "tons", "share"]
    assert done.table["operator"][0] == "'=Other"
    assert "no measurement" in done.out
    assert "5 more tons belong to no well" in done.out


def test_growth_and_controls_reach_each_well(ranked):
    done = ranked("--year", 2020, "--scenario", "rule", "--county", "Wise")
    assert done.tons == pytest.approx({"C": 130, "B": 90, "A": 40})


def test_an_operators_spellings_are_one(ranked):
    assert ranked("--by", "operators").tons == {"'=Other": 560, "ACME OIL.": 470, "(not given)": 7}


def test_categories_count_the_tons_that_no_well_has(ranked):
    assert ranked("--by", "categories").tons == {"tanks": 1012, "controllers": 30}


def test_near_a_point_positions_are_given_only_when_asked(ranked):
    done = ranked("--near", "-97.65,33.1", "--km", 11.1)
    assert list(done.tons) == ["B", "A"]
    assert {"lon", "lat", "km"}.isdisjoint(done.table)
    assert "33.2" not in done.out
    done = ranked("--near", "-97.65,33.1", "--km", 11.1, "--positions")
    assert done.table.loc[0, ["lat", "km"]].tolist() == pytest.approx([33.2, 11.09], abs=0.005)
    done = ranked("--near", "-97.65,33.1", "--km", 11, "--by", "categories")
    assert done.tons == {"tanks": 100, "controllers": 10}


def test_an_empty_area_says_so(ranked):
    assert "No wells have any there" in ranked("--near", "97.65,33.1", "--km", 5).out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--pollutant", "SO2"], "It has: VOC"),
        (["--year", 2012], "Its years are 2011, 2020"),
        (["--scenario", "other"], "It has: rule"),
        (["--county", "Harris"], '"Harris"'),
        (["--tract", "48497150101"], "no tracts"),
        (["--near", "33.1,-97.65", "--km", 5], "longitude and then a latitude"),
        (["--near", "-97.65,33.1"], "go together"),
        (["--near", "-97.65,33.1", "--km", "nan"], "above 0"),
        (["--near", "here", "--km", 1], "LON,LAT"),
        (["--county", "Wise", "--tract", "1"], "only one"),
        (["--by", "fields"], "wells, operators, categories"),
    ],
)
def test_a_bad_question_is_refused(ranked, options, words):
    done = ranked(*options)
    assert done.code in (1, 2)
    assert words in done.err


def test_the_lists_agree_with_a_runs_files_where_tanks_displace_the_estimate(ranked, tmp_path):
    more = "[output]\nwell_emissions = true"
    run = gisalloc.run_project(edited_example(tmp_path / "example", ("[output]", more)))
    wells = pd.read_csv(run.folder / "well_emissions.csv").query("VOC > 0")
    assert ranked(project=run.folder).tons == pytest.approx(
        dict(wells[["well_id", "VOC"]].to_numpy()), rel=1e-8
    )
    tracts = pd.read_csv(run.folder / "tracts/emissions.csv")
    tract = tracts.query("pollutant == 'VOC' and year == 2025").nlargest(1, "tons").iloc[0]
    for by in ("categories", "wells"):
        done = ranked("--tract", tract["tract"], "--year", 2025, "--by", by, project=run.folder)
        assert sum(done.tons.values()) == pytest.approx(tract["tons"], rel=1e-6)
    assert "no operators" in ranked("--by", "operators", project=run.folder).err
