"""Projects that several test modules run."""

import json

from support import shared

import gisalloc


def toml_text(value):
    return json.dumps(str(value))


def new_york_project(folder, year=2011, report=False):
    """Write the project for New York's real wells; return its file."""
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / "gisalloc.toml"
    file.write_text(f"""
format = 1
year = {year}
[wells]
path = {toml_text(shared("real/wells/ny/wellDOS.zip"))}
member = "wellspublic.csv"
types = {{ oil = ["OD", "OE", "OW"], gas = ["GD", "GE", "GW"] }}
[production]
path = {toml_text(shared(f"real/wells/ny/Prod{year}.csv.gz"))}
[tracts]
path = {toml_text(shared("real/boundaries/tracts2010_36.parquet"))}
[[grids]]
name = "CONUS4k"
[rigs]
[output]
report = {str(report).lower()}
""")
    return file


def edited_example(folder, *edits):
    """Write the example with the report off and each (old, new) text replaced; return its file."""
    file = gisalloc.write_example(folder)
    text = file.read_text()
    for old, new in [("report = true", "report = false"), *edits]:
        assert old in text
        text = text.replace(old, new)
    file.write_text(text)
    return file
