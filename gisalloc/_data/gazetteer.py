"""States and counties by name and code.

``places/counties.csv`` is the Census Bureau's 2010 list with the codes added since. API state
codes number the 48 states and the District of Columbia alphabetically, then Alaska and Hawaii.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Collection
from functools import cache
from importlib.resources import files

from gisalloc._base.codes import county_code, whole_number
from gisalloc._base.errors import InputError
from gisalloc._base.wording import letters, words

TEXAS = "48"
# One county under two codes: Shannon and Oglala Lakota, Wade Hampton and Kusilvak, Dade.
_RENAMED = {"46113": "46102", "02270": "02158", "12025": "12086"}
_EARLIER = {new: old for old, new in _RENAMED.items()}
# Virginia's cities that became part of a county: Bedford, Clifton Forge, South Boston.
_ABSORBED = {"51515": "51019", "51560": "51005", "51780": "51083"}
_KINDS = (
    r"(?<= )(county|co|cnty|parish|borough|census area|municipio|municipality|planning region)$"
)


def _rows(name: str) -> list[dict[str, str]]:
    text = (files("gisalloc._data") / "places" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@cache
def county_names() -> dict[str, str]:
    """Return each county's name by its code."""
    return {row["fips"]: row["name"] for row in _rows("counties.csv")}


@cache
def state_postals() -> dict[str, str]:
    """Return each state's postal abbreviation by its code."""
    return {row["fips"]: row["postal"] for row in _rows("states.csv")}


@cache
def state_names() -> dict[str, str]:
    """Return each state's name by its code."""
    return {row["fips"]: row["name"] for row in _rows("states.csv")}


@cache
def states_by_api_code() -> dict[int, str]:
    """Return each state's FIPS code by the first two digits of its API well numbers."""
    return {int(row["api_code"]): row["fips"] for row in _rows("states.csv") if row["api_code"]}


@cache
def _states() -> dict[str, str]:
    rows = _rows("states.csv")
    return {spelling(row[key]): row["fips"] for row in rows for key in ("fips", "postal", "name")}


@cache
def _counties() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for fips, name in county_names().items():
        found.setdefault(spelling(name), []).append(fips)
    return found


def spelling(name: str) -> str:
    """Return a place's name without case, accents, punctuation or words like "County".

    >>> spelling("De Witt County"), spelling("SAINT LAWRENCE"), spelling("Doña Ana")
    ('dewitt', 'stlawrence', 'donaana')
    """
    return letters(re.sub(r"\bsaint(e?)\b", r"st\1", re.sub(_KINDS, "", words(name.lower()))))


def find_state(text: str) -> str:
    """Return the code of a state given by name, abbreviation or code; "" if there is none."""
    number = whole_number(text)
    return _states().get(spelling(text) if number is None else f"{number:02}", "")


def state_code(text: str | None) -> str:
    """Return the code of the state that a user named, or "" if none was named."""
    if text and not find_state(text):
        raise InputError(f'"{text}" is not a state. Give its abbreviation, such as "TX".')
    return find_state(text) if text else ""


def find_counties(text: str, state: str = "") -> list[str]:
    """Return the counties that a name or a code may mean. A short code needs its state.

    >>> find_counties("Wise"), find_counties("497", "48"), find_counties("Wise County, TX")
    (['48497', '51195'], ['48497'], ['48497'])
    """
    number = whole_number(text)
    if number is not None and number < 1000:
        return [code] if (code := f"{state}{number:03}") in county_names() else []
    if number is not None or re.search(r"US\d{5}$", text):
        return [code] if (code := county_code(text)) else []
    name, _, rest = re.sub(r"\((\w\w)\)$", r",\1", text).rpartition(",")
    if name and find_state(rest.strip()):
        text, state = name, find_state(rest.strip())
    return [fips for fips in _counties().get(spelling(text), []) if fips.startswith(state)]


def code_among(fips: str, known: Collection[str]) -> str:
    """Return the code under which a boundary file has a county; "" if it lacks the county."""
    options = (fips, _RENAMED.get(fips), _EARLIER.get(fips), _ABSORBED.get(fips))
    return next((code for code in options if code and code in known), "")
