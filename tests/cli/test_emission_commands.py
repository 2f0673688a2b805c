"""``gisalloc rigs``, ``tanks``, ``grow`` and ``derive``, as a user types them."""

import calendar

import pandas as pd
import pytest
from emissions.helpers import CRUDE, MARTIN, logistic_rate, read_tons, save, tons
from emissions.published.checks import DATA

import gisalloc


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path, "feet.csv", "county,rig_class,depth_1000ft\nAnderson,vertical_gt_7000,85\n")
    save(tmp_path, "barrels.csv", "fips,condensate_bbl\n48039,100000\n")
    save(tmp_path, "own.csv", f"fips,scc,pollutant,year,tons\n{MARTIN},{CRUDE},VOC,2014,100\n")
    history = "".join(f"{MARTIN},{year},{logistic_rate(year)}\n" for year in range(2000, 2015))
    save(tmp_path, "history.csv", "fips,year,oil_bbl\n" + history)


def run(cli, command):
    result = cli(*command.split())
    assert result.code == 0, result.err
    return result


def test_rigs_with_an_ozone_season_day(cli):
    result = run(cli, "rigs feet.csv --year 2008 -o out.csv --ozone-day")

    nox = read_tons("out.csv").query("pollutant == 'NOX'")
    assert nox["tons"].item() == pytest.approx(33.1, abs=0.05)
    assert nox["tons_per_day"].item() == pytest.approx(33.1 / 365, abs=0.05 / 365)
    assert "2008: 33.1 tons of NOX" in result.err


def test_rigs_over_a_range_skips_the_years_that_the_edition_lacks(cli):
    result = run(
        cli, "rigs feet.csv --edition 2009 --base-year 2008 --year 2002-2010 --no-haps -o out.csv"
    )

    assert read_tons("out.csv").groupby("year").size().to_dict() == dict.fromkeys(
        [2002, 2005, 2008, 2009, 2010], 6
    )
    assert "no factors for 2003 to 2004, 2006 to 2007" in result.err


def test_permits_to_footage_with_each_reject_in_the_ledger(cli, tmp_path):
    rows = "1,48001,V,4500,2000-12-29,2001-01-08\n2,48001,V,0,2000-12-29,2001-01-08\n"
    save(tmp_path, "permits.csv", "permit_id,fips,profile,Feet planned,spud_date,end_date\n" + rows)

    result = cli(
        "derive",
        "footage",
        "permits.csv",
        "-o",
        "out.csv",
        "--ledger",
        "why.csv",
        "--read",
        "columns.depth_ft=Feet planned",
    )

    assert result.code == 0
    assert pd.read_csv("out.csv")["depth_1000ft"].tolist() == pytest.approx(
        [1.227, 3.273], abs=5e-4
    )
    assert pd.read_csv("why.csv")[["reason", "line"]].to_numpy().tolist() == [
        ["permit with no depth above zero", 3]
    ]


@pytest.mark.parametrize("format", ["table", "ff10", "orl", "cers", "nif"])
def test_tanks_in_each_format_read_back_and_grow(cli, format):
    run(cli, f"tanks barrels.csv --year 2014 --format {format} -o base.txt")
    run(cli, "grow base.txt --to 2020 -o out.csv")

    assert tons(gisalloc.read_inventory("base.txt"), pollutant="VOC") == pytest.approx(440.55)
    assert tons(read_tons("out.csv"), pollutant="VOC", year=2020) == pytest.approx(440.55 * 0.605)


def test_tanks_options(cli):
    run(cli, "tanks barrels.csv --year 2011 --averaging arithmetic --control none -o out.csv")

    assert tons(read_tons("out.csv"), pollutant="VOC") == pytest.approx(50 * 14.8)


def test_grow_says_that_the_curves_are_old_and_takes_a_history(cli):
    assert "left them behind" in run(cli, "grow own.csv --to 2020 -o old.csv").err
    assert (
        "left them behind"
        not in run(cli, "grow own.csv --to 2015 --history history.csv -o new.csv").err
    )

    assert tons(read_tons("old.csv")) == pytest.approx(98.9)
    assert tons(read_tons("new.csv")) == pytest.approx(
        100 * logistic_rate(2015) / logistic_rate(2014)
    )


def test_derived_growth_factors_serve_as_ones_own_and_as_a_packet(cli):
    result = run(cli, "derive growth-factors --base-year 2014 --to 2016,2020 -o factors.csv")
    run(
        cli, "derive growth-factors own.csv --base-year 2014 --to 2020 --format packet -o gcntl.txt"
    )
    pd.read_csv("own.csv").assign(year=2016).to_csv("own.csv", index=False)
    run(cli, "grow own.csv --to 2020 --factors factors.csv -o out.csv")

    assert len(pd.read_csv("factors.csv")) == 254 * 96 * 2
    assert "TexAER refused in 2016. First of 15" in result.err
    assert gisalloc.read_packet("gcntl.txt")["growth_factor"].tolist() == [0.989]
    assert tons(read_tons("out.csv")) == pytest.approx(100 * 0.989 / 1.100)


def test_derived_tank_factors_replace_the_published_ones(cli, tmp_path):
    save(
        tmp_path,
        "sites.csv",
        "fips,method,production_bbl_per_day,voc_lb_per_bbl\n48317,testing,1,4\n48497,gor,1,8\n",
    )

    run(cli, "derive tank-factors sites.csv --all-regions -o mine.csv")
    run(
        cli, "tanks barrels.csv --year 2011 --control none --table tank_factors=mine.csv -o out.csv"
    )

    assert tons(read_tons("out.csv")) == pytest.approx(50 * (4 + 8) / 2)


def test_derived_profiles_and_rates_replace_the_published_factors(cli, tmp_path):
    engines = [
        f"vertical_gt_7000,{name}"
        for name in (
            "mechanical,draw_works",
            "mechanical,mud_pump",
            "mechanical,generator",
            "electrical,electric",
        )
    ]
    rows = "".join(f"{engine},2008,CO,0.01\n" for engine in [*engines, "all,all,completion"])
    save(
        tmp_path,
        "rates.csv",
        "rig_class,rig_type,engine_role,year,pollutant,tons_per_1000ft\n" + rows,
    )

    assert (
        cli(
            "derive", "engine-profiles", DATA / "rigs/survey_engines_2009.csv", "-o", "engines.csv"
        ).code
        == 0
    )
    run(cli, "derive rig-factors rates.csv --table rig_engine_profiles=engines.csv -o mine.csv")
    run(cli, "rigs feet.csv --year 2008 --table rig_factors_2011=mine.csv -o out.csv")

    by_table_6_6 = 299 / 361 * (2.01 + 1.62 + 2.00) + 62 / 361 * 2.15 + 1
    assert tons(read_tons("out.csv")) == pytest.approx(0.85 * by_table_6_6, rel=0.002)


def test_curves_controls_and_gas(cli, tmp_path):
    save(
        tmp_path,
        "survey.csv",
        "area,total_bbl,surveyed_bbl,controlled_bbl,efficiency_pct\nPermian,10,10,5,80\n",
    )

    run(cli, "derive curves history.csv -o curves.csv --plot curves.pdf")
    run(cli, "derive tank-controls survey.csv -o controls.csv")
    run(cli, "derive gas-composition --county 48317 --stream dry -o gas.csv")

    assert pd.read_csv("curves.csv")["peak_year"].item() == pytest.approx(2008)
    assert (tmp_path / "curves.pdf").read_bytes().startswith(b"%PDF")
    assert pd.read_csv("controls.csv")["control_pct"].item() == 40
    assert pd.read_csv("gas.csv")["mass_fraction"].sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("command", "code", "message"),
    [
        ("rigs feet.csv --year 1991", 1, "no rig engine factors for 1991"),
        ("rigs missing.csv --year 2008", 1, "missing.csv: no such file"),
        ("rigs barrels.csv --year 2008", 1, "has no rig_class column"),
        ("rigs out.csv --year 2008", 1, "is an input"),
        ("rigs feet.csv --year 2010-2008", 2, "not a year"),
        ("rigs feet.csv --year 2008 --edition 2010", 2, "2009"),
        ("rigs feet.csv --year 2008 --read colour=red", 2, "sheet=NAME"),
        ("tanks barrels.csv --year 2011 --table nothing=x.csv", 1, "No parameter table"),
        ("grow own.csv --to 2013", 1, "covers 2011, 2014 to 2050"),
        ("grow own.csv --to 2020 --by state", 2, "need --history"),
        ("grow own.csv --to 2020 --history history.csv --remaining oil=3", 2, "48317:oil=3e9"),
    ],
)
def test_a_failure_is_one_message_and_leaves_the_output_whole(
    cli, tmp_path, command, code, message
):
    earlier = save(tmp_path, "out.csv", "earlier")

    result = cli(*command.split(), "-o", "out.csv")

    assert (result.code, earlier.read_text()) == (code, "earlier")
    assert message in result.err


@pytest.mark.parametrize(
    "command",
    [
        "derive growth-factors --base-year 2014 --to 2020 --history history.csv -o history.csv",
        "derive growth-factors --base-year 2014 --to 2020 -o history.csv --ledger history.csv",
        "derive gas-composition -o history.csv --ledger history.csv",
        "grow own.csv --to 2020 --history hist*.csv -o history.csv",
        "tanks barrels.csv --year 2011 --table tank_factors=mine.csv -o mine.csv",
    ],
)
def test_no_output_replaces_an_input_or_another_output(cli, tmp_path, command):
    run(cli, "tables export tank_factors -o mine.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    result = cli(*command.split())

    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert (result.code, "is an input or another output" in result.err) == (1, True)


def shares_file(folder, *rows):
    titles = ",".join(f"{month.upper()}FRAC" for month in calendar.month_abbr[1:])
    lines = [f"{fips},{scc},{','.join(map(str, shares))}\n" for fips, scc, shares in rows]
    save(folder, "shares.csv", f"FIPS,SCC,{titles}\n" + "".join(lines))


@pytest.mark.parametrize(
    ("command", "annual"),
    [
        ("rigs feet.csv --year 2008 --no-haps", None),
        ("tanks barrels.csv --year 2011 --no-haps", 440.55),
        ("grow own.csv --to 2025", 54.3),
    ],
)
def test_profiles_fill_the_monthly_columns_of_ff10(cli, tmp_path, command, annual):
    shares = [0.5, 0.3, *[0] * 9, 0.2]
    sources = [("48001", "2310000220"), ("48039", "2310021010"), (MARTIN, CRUDE)]
    shares_file(tmp_path, *((*source, shares) for source in sources))

    run(cli, f"{command} -o out.ff10 --profiles shares.csv")

    row = pd.read_csv("out.ff10", comment="#").query("poll == 'VOC'").iloc[0]
    expected = [(annual or row["ann_value"]) * share for share in shares]
    assert row["jan_value":"dec_value"].tolist() == pytest.approx(expected)


def test_rounded_shares_lose_no_tons(cli, tmp_path):
    shares_file(tmp_path, (MARTIN, CRUDE, [0.083] * 12))

    run(cli, "grow own.csv --to 2014 -o out.ff10 --profiles shares.csv")

    row = pd.read_csv("out.ff10", comment="#").iloc[0]
    assert row["jan_value":"dec_value"].tolist() == pytest.approx([100 / 12] * 12)


@pytest.mark.parametrize(
    ("row", "output", "message"),
    [
        ((MARTIN, CRUDE, [0.08] * 12), "out.ff10", "line 2: the twelve shares add up to 0.96"),
        (("48001", CRUDE, [1, *[0] * 11]), "out.ff10", f"{MARTIN}, SCC {CRUDE} has no monthly"),
        ((MARTIN, CRUDE, [1, *[0] * 11]), "out.csv", "Only FF10 has monthly columns"),
    ],
)
def test_profiles_that_cannot_serve_are_refused(cli, tmp_path, row, output, message):
    shares_file(tmp_path, row)

    result = cli("grow", "own.csv", "--to", 2025, "-o", output, "--profiles", "shares.csv")

    assert result.code == 1
    assert message in result.err
    assert not (tmp_path / output).exists()
