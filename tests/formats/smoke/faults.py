"""Faults to put into the case that SMOKE accepts, with what a check must say of each.

Tons are worked by hand from that case's inventory and fractions.
"""

import re
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Fault:
    """Replace ``old``, a pattern, with ``new`` in ``file``; with no pattern, add a last line."""

    file: str
    old: str | None
    new: str | None
    effect: str
    says: str
    line: int | None = None
    tons: float | None = None
    found_in: str | None = None
    smoke: tuple[str, ...] | None = ()
    """The runner's flags that show the fault in SMOKE, or None where its totals cannot."""
    options: dict = field(default_factory=dict)

    def put_into(self, folder):
        path = folder / self.file
        if self.new is None:
            path.unlink()
            return
        text, count = path.read_text(), 1
        if self.old is None:
            text += self.new + "\n"
        else:
            text, count = re.subn(self.old, self.new, text, count=1, flags=re.MULTILINE)
        assert count == 1
        path.write_text(text, encoding="utf-8")


def maker(file, *smoke):
    return lambda *given, **more: Fault(file, *given, **{"smoke": smoke} | more)


srg, srgdesc, griddesc = maker("USA_698.txt"), maker("srgdesc.txt"), maker("griddesc.txt")
agref, ff10 = maker("agref.csv"), maker("arinv_ff10.csv")
orl = maker("arinv_orl.txt", "--set=ARINV=arinv_orl.txt")
monthly, atref = maker("atpro_monthly.csv", "--monthly"), maker("atref.csv", "--monthly")
gcntl = maker("gcntl.txt", "--project")

# Line 10 of USA_698.txt gives 0.625 of Wise County's 120 tons. All of 698 carries 202 tons.
WISE = r"^698\t48497\t673\t329\t0.62500000"
DROPS = "drops the whole surrogate"
MONTHS = "," * 12 + ",".join(["5"] * 12)
JULY = ("--monthly", "--set=SMKINVEN_MONTH=7")
CONTROL = "/CONTROL/\n048497,2310021010,VOC,-9,60,100,50,-9,-9,,A\n/END/"

FAULTS = {
    "byte-order mark": agref(r"\A", "\ufeff", "fatal", "byte-order mark", 1),
    "sum below 1": srg(WISE, "698\t48497\t673\t329\t0.5", "silent", "rest is lost", 10, 15),
    "sum above 1": srg(WISE, "698\t48497\t673\t329\t0.875", "warned", "rescales", 10, 30),
    "row off the grid": srg(None, "698\t01001\t1333\t5\t1", "warned", DROPS, 13, 202),
    "column 0": srg(None, "698\t01001\t0\t5\t1", "warned", DROPS, 13, 202),
    "column titles": srg("^# Synthetic.*", "code fips col row frac", "warned", DROPS, 3, 202),
    "doubled tab": srg(WISE, "698\t48497\t\t673\t329\t0.625", "warned", DROPS, 10, 202),
    "leading tab": srg(f"({WISE})", r"\t\1", "warned", DROPS, 10, 202),
    "tract row": srg(None, "698\t48497\t48497150101\t0.5", "warned", DROPS, 13, 202),
    "cell twice": srg(
        WISE, "698 48497 673 329 0.5\n698 48497 673 329 0.125", "silent", "second row", 11, 15
    ),
    "negative fraction": srg("0.62500000", "-0.625", "silent", "negative", 10, 75),
    "nan fraction": srg("0.62500000", "nan", "silent", "not a number", 10, 120),
    "long fraction": srg("0.62500000", "6.2500000000000000e-01", "silent", "cut to 20", 10, 75),
    "late fraction": srg(WISE, f"698 48497 673 329{' ' * 40}0.625", "silent", "character 60", 10),
    "comment without !": srg("!\t25", "a b c d e f", "fatal", "fields", 10),
    "no header": srg(r"\A.*\n", "", "fatal", "no #GRID", 1),
    "#GRIDDESC first": srg(r"\A", "#GRIDDESC=x\n", "fatal", "takes this line", 1),
    "17th header field": srg("40.0$", "40.0 1", "fatal", "17 fields", 1),
    "LCC": srg("LAMBERT", "LCC", "fatal", '"LCC"', 1),
    "another grid name": srg("CONUS4k", "OTHER", "fatal", "USA_400.txt is on", 1),
    "another grid": srg("1332", "1333", "fatal", "USA_400.txt is on", 1),
    "#POLYGON": srg(r"\A.*", "#POLYGON OUTPUT_POLY_ATTR=GEOID", "fatal", "by polygon", 1),
    "missing file": srg(None, None, "fatal", "not in this folder", 5, found_in="srgdesc.txt"),
    "unquoted description": srgdesc('"Rural land area"', "Rural land area", "fatal", "6 fields", 2),
    "! in description": srgdesc("Rural land", "Rural! land", "fatal", "3 fields", 2),
    "long file name": srgdesc("USA_400", "./" * 30 + "USA_400", "fatal", "60 characters", 2),
    "code not listed": srgdesc("^USA,687.*\n", "", "fatal", "687 is not", 2, 100, "agref.csv"),
    "default not listed": srgdesc("^USA,400.*\n", "", "fatal", "default surrogate"),
    "no first line": griddesc(r"\A.*\n", "", "fatal", "skips line 1", 1),
    "half a cell off": griddesc("-48000.0", "-46000.0", "fatal", "whole number of cells", 7),
    "12-km model grid": griddesc("4000.0 4000.0 6", "12000. 12000. 6", "fatal", "cell size", 7),
    "another projection": griddesc("2 33.0", "2 30.0", "fatal", "differ in projection", 5),
    "name's case": griddesc("TINY4", "tiny4", "fatal", "case matters", options={"grid": "TINY4"}),
    "fallback moves tons in": Fault(
        "USA_687.txt",
        r"675\t327(.*\n687\t48439\t)677",
        r"600\t327\g<1>601",
        "silent",
        "moves its tons inside",
        2,
        36,
        "agref.csv",
    ),
    "county in no surrogate": Fault(
        "USA_400.txt", r"^400\t48439.*\n.*\n", "", "warned", "tons are lost", 3, 16, "agref.csv"
    ),
    "fourth field": agref(" ! an", ",an", "fatal", "three fields", 5),
    "title line": agref("^# ", "", "fatal", "three fields", 1),
    "bare state": agref("^048121", "48", "silent", "matches no county", 5, 112),
    "no match": agref("^000000,2310021302.*\n", "", "fatal", "no surrogate", None, 190),
    "rows that disagree": agref(None, "048121,2310000220,687", "warned", "one of", 6, smoke=None),
    "no #FORMAT": ff10(r"\A.*\n", "", "fatal", "names the format", 1),
    "GRID above #FORMAT": ff10(r"\A", "#DESC for my GRID\n", "fatal", '"GRID"', 1),
    "no #COUNTRY": ff10("^#COUNTRY.*\n", "", "fatal", "#COUNTRY"),
    "USA": ff10("=US", "=USA", "fatal", "not USA", 2),
    "no #YEAR": ff10("^#YEAR.*\n", "", "fatal", "#YEAR"),
    "_point": ff10("Synthetic", "well_Points.csv", "fatal", "_point", 4),
    "#DATA": ff10("#DESC=", "#DATA ", "fatal", "#DATA", 4),
    "six-digit county": ff10("US,48121", "US,048121", "silent", "first five", 6, 12, smoke=None),
    "county as a float": ff10("US,48121", "US,48121.0", "silent", "not an integer", 6, 12),
    "negative tons": ff10(",80.0", ",-80.0", "silent", "negative", 7, 80),
    "empty tons": ff10(",80.0", ",", "warned", "no value", 7),
    "nan tons": ff10(",80.0", ",nan", "fatal", "not a number", 7),
    "thousands separator": ff10(",200.0", ",1,200", "silent", "comma splits", 14, 1200),
    "long tons": ff10(",80.0", ",8.00000000000000000000000e+01", "silent", "25 characters", 7, 80),
    "source twice": ff10(None, "US,48121,,,,2310000220,,NOX,3", "fatal", "twice", 16, 3),
    "monthly values": ff10(",120.0,*", f",60{MONTHS}", "silent", "FILL_ANNUAL", 15, 60, smoke=JULY),
    "months for one pollutant": ff10(
        ",60.0,*", f",60{MONTHS}", "silent", "some", 12, 60, smoke=JULY
    ),
    "blank fields dropped": ff10(
        ",,,,2310021010,,VOC,80.0,*",
        ",2310021010,VOC,80,R1,8,2011,20180113",
        "fatal",
        "out of place",
        7,
    ),
    "one field dropped": ff10(",,VOC,80.0,", ",VOC,80.5,50", "silent", "out of place", 7),
    "SCC as a float": ff10("2310021010", "2.31E+09", "silent", "not an SCC", 7, 80, smoke=None),
    "pounds": ff10("^#DESC.*", "#VALUE_UNITS=LB", "silent", "short tons", 4, smoke=None),
    "inventory cut": ff10(r",120.0,*\n", ",12", "silent", "middle of this row", 15),
    "ORL cut": orl(r",120.0,*\n", ",12", "silent", "middle of this row", 15),
    "surrogate cut": srg(r"(\t0\.\d)\d*\t!.*\n\Z", r"\1", "silent", "middle of this row", 12),
    "bare #ORL": orl(" NONPOINT", "", "fatal", "bare #ORL", 1),
    "ORL titles": orl("^48121", "a,b,c,d,e,f,g,h\n48121", "warned", "titles", 6, smoke=None),
    "twelve zeros": monthly("48497_697,.*", "48497_697" + ",0" * 12, "silent", "zero", 4, 200),
    "negative weight": monthly(",0.12", ",-0.12", "silent", "negative weight", 4, 200),
    "eleven weights": monthly(',0.06,"synthetic"', "", "fatal", "12 weights", 4),
    "decimal comma": monthly(",0.12", ",0,12", "fatal", "more fields", 4, 200),
    "13 weights": monthly(',0.12(.*),"synthetic"', r",0,12\1", "silent", "first 12", 4, 200),
    "id twice": monthly(
        "^(48497_697)", r"\1" + ",1" * 12 + r"\n\1", "silent", "first 16", 5, 200, smoke=None
    ),
    "ids alike to 16": monthly(
        None,
        f"048497_2310000220{',1' * 12}\n048497_2310000221{',2' * 12}",
        "silent",
        "16",
        7,
        smoke=None,
    ),
    "the file of true shares": monthly(
        '^EVEN,1(.*),".*', r"EVEN,2310000220,1\1", "silent", "January's weight", 2, 598
    ),
    "shares beside WEEKLY": monthly(
        None, "# shares, for use with DAILY profiles", "silent", "daily rates", 6, smoke=None
    ),
    "region before SCC": atref(
        "2310021010,048497", "048497,2310021010", "silent", "before", 6, 200
    ),
    "-9 in point fields": atref(
        "1010,048497,,,,", "1010,048497,-9,-9,-9,-9", "silent", "3 to 6", 6, 200
    ),
    "0 in point fields": atref(
        "1010,048497,,,,", "1010,048497,0,0,0,0", "silent", "3 to 6", 6, 200
    ),
    "bare state in ATREF": atref("1010,048497", "1010,48", "silent", "no county", 6, 296),
    "type in lower case": atref(
        "MONTHLY,48497_697", "monthly,48497_697", "fatal", "not a profile type", 6
    ),
    "key twice": atref(None, "2310021010,048497,,,,,-9,MONTHLY,EVEN", "fatal", "already", 8),
    "SUNDAY beside ALLDAY": atref(
        None, "0,000000,,,,,-9,SUNDAY,HOUR24", "fatal", "for SUNDAY", 8, 598
    ),
    "MONDAY beside WEEKDAY": atref(
        "^(.*)ALLDAY(.*)", r"\1WEEKDAY\2\n\1WEEKEND\2\n\1MONDAY\2", "fatal", "for MONDAY", 6
    ),
    "no weekend": atref("ALLDAY", "WEEKDAY", "fatal", "for SATURDAY, SUNDAY", None, 598),
    "hours for one SCC": atref("^0(.*ALLDAY)", r"2310000220\1", "fatal", "no hourly", None, 486),
    "SCC in ATREF as a float": atref("^2310021010", "2.31E+09", "silent", "no source", 6),
    "region with a comma": atref("1010,048497", '1010,"48,497"', "silent", "no county", 6, 200),
    "typographic -9": atref(
        "-9,MONTHLY,48497_697", "\u22129,MONTHLY,48497_697", "silent", "Field 7", 6
    ),
    "unknown id": atref("48497_697", "48497_698", "fatal", "profile 48497_698", 6, 200),
    "no monthly profile": atref("^0.*MONTHLY.*\n", "", "fatal", "no MONTHLY", None, 298),
    "monthly defaults by pollutant": atref(
        "^(0.*)-9(,MONTHLY.*)", r"\1NOX\2\n\1VOC\2", "fatal", "no MONTHLY", None, 298
    ),
    "no weekly profile": atref("^0.*WEEKLY.*\n", "", "fatal", "no WEEKLY", None, 598),
    "negative factor": gcntl("1.25", "-1.25", "silent", "makes the sources zero", 4, 200),
    "empty factor": gcntl("1.25", "", "silent", "makes the sources zero", 4, 200),
    "long factor": gcntl("1.25", "1.2500000000000000e-01", "silent", "20 characters", 4, 200),
    "another base year": gcntl("2011", "2012", "warned", "skips it", 1, 598, smoke=None),
    "second packet": gcntl(
        None, "/PROJECTION 2011 2025/\n/END/", "warned", "second", 7, smoke=None
    ),
    "CAS number": gcntl("NOX", "11104931", "silent", "is a number", 5),
    "pollutant's case": gcntl("NOX", "NOx", "silent", "case-sensitive", 5, 108),
    "region 0, SCC 0": gcntl("048000,2310000220", "0,0", "silent", "never applied", 5, 298),
    "bare state in a packet": gcntl(
        "048000,2310000220", "48,2310000220", "silent", "no county", 5, 108
    ),
    "factor twice": gcntl("^/END", "048497,2310021010,2,-9\n/END", "warned", "one", 6, smoke=None),
    "control without Y": gcntl(None, CONTROL, "silent", "not applied", 8, 200, smoke=None),
}
