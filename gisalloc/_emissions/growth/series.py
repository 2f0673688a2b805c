"""Growth along the user's economic, energy and population forecasts (ERG 2016, sections 3, 4)."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisalloc._base.codes import map_distinct
from gisalloc._base.errors import InputError
from gisalloc._base.validation import Schema, conform, refuse
from gisalloc._base.wording import year_spans
from gisalloc._data.catalog import Tables, parameter
from gisalloc._emissions.growth.oil_and_gas import REPORT_BASE_YEAR

SERIES: Schema = {
    "series": "text",
    "fips": "fips?",
    "fuel": "name?",
    "scenario": "name?",
    "year": "year",
    "value": "amount",
}
ALL_INDUSTRIES = "all industries"
BY_HEAT = "by heat content"

_Case = tuple[str, str]  # a fuel and a scenario
_KEY = ["series", "fuel", "scenario", "fips"]
_SMALL_BASE = 1.0  # million dollars
_TREND_FROM, _TREND_TO = 2025, 2050
_OFFSHORE = "offshore oil and gas"
# The units of the Annual Energy Outlook, and (assumed) more than the nation produces in them.
_OFFSHORE_UNITS = {"oil": ("million barrels a day", 20), "gas": ("trillion cubic feet a year", 50)}
_SECTORS = {"31": "31 33", "32": "31 33", "33": "31 33", "44": "44 45", "45": "44 45"} | {
    "48": "48 49",
    "49": "48 49",
}


@dataclass(frozen=True)
class _Line:
    """One series: its values by year, its name for messages, and the rules that chose it."""

    values: dict[int, float]
    name: str
    file: str
    rules: tuple[str, ...] = ()


class UserSeries:
    """The user's series, each for a county, a state (such as 48000) or everywhere."""

    def __init__(self, rows: pd.DataFrame, tables: Tables) -> None:
        self._tables = tables
        rows = rows.assign(series=map_distinct(rows["series"], _plain))
        rows = conform(rows, SERIES, what="the series", key=[*_KEY, "year"])
        rows = rows.sort_values([*_KEY, "year"], ignore_index=True)
        starts = ~rows.duplicated(_KEY)
        rows["before"] = rows["year"].shift()
        refuse(
            rows,
            ~starts & (rows["year"] - rows["before"] > 1),
            lambda row: (
                f'"{row["series"]}" skips from {row["before"]:.0f} to {row["year"]}. '
                "Add the years between; nothing is interpolated."
            ),
        )
        edges = [*np.flatnonzero(starts), len(rows)]
        keys = rows.loc[starts, _KEY].itertuples(index=False, name=None)
        self._spans = dict(zip(keys, map(slice, edges, edges[1:]), strict=True))
        self._years, self._values = rows["year"].to_numpy(), rows["value"].to_numpy()
        self._files = rows["file"]

    def cases(self, name: str) -> list[_Case]:
        """Return each fuel and scenario for which there is a series of this name."""
        return sorted({(fuel, case) for series, fuel, case, _ in self._spans if series == name})

    def factors(
        self, kind: str, name: str, fips: str, case: _Case, *, base_year: int, years: list[int]
    ) -> list[tuple[float, str, str, str]] | None:
        """Return the factor, surrogate, rule and source for each year, if there is a series."""
        line = self._industry(name, fips) if kind == "economic" else self._find(name, fips, case)
        if line is None and name == _OFFSHORE:
            line = self._by_heat(fips, base_year)
        if line is None:
            return None
        if kind == "economic":
            tested = REPORT_BASE_YEAR if REPORT_BASE_YEAR in line.values else base_year
            base, _ = _value(line, tested, fips, extends=True)
            if base == 0:
                rule = f"no output in {tested}, so no growth"
                return [(1.0, line.name, rule, line.file)] * len(years)
            if base < _SMALL_BASE:
                line = self._total(line, fips, tested)
        extends = kind != "population"
        base, base_rules = _value(line, base_year, fips, extends=extends)
        if base == 0:
            problem = f'"{line.name}" is zero in {base_year} for county {fips}, so it cannot grow.'
            raise InputError(problem, file=line.file)
        results = []
        for year in years:
            value, rules = _value(line, year, fips, extends=extends)
            rule = "; ".join(dict.fromkeys((f"{kind} series", *line.rules, *base_rules, *rules)))
            results.append((value / base, line.name, rule, line.file))
        return results

    def _find(self, name: str, fips: str, case: _Case = ("", "")) -> _Line | None:
        for place in (fips, f"{fips[:2]}000", ""):
            if span := self._spans.get((_plain(name), *case, place)):
                years, values = self._years[span].tolist(), self._values[span].tolist()
                return _Line(dict(zip(years, values, strict=True)), name, self._files[span.start])
        return None

    def _industry(self, codes: str, fips: str) -> _Line | None:
        """Add up the industries' series, taking a parent's where one has none of its own."""
        chosen: dict[str, _Line] = {}
        for code in codes.split(";"):
            options = (code, code[:3], code[:2], _SECTORS.get(code[:2], code))
            line = next(filter(None, (self._find(option, fips) for option in options)), None)
            if line is None:
                return None
            chosen[line.name] = line
        lines = [line for code, line in chosen.items() if not _parents(code) & chosen.keys()]
        years = sorted(set.intersection(*(set(line.values) for line in lines)))
        values = {year: sum(line.values[year] for line in lines) for year in years}
        names = [line.name.replace(" ", "-") for line in lines]
        rules = () if names == codes.split(";") else (f"parent industry of {codes}",)
        return _Line(values, "NAICS " + " + ".join(names), lines[0].file, rules)

    def _by_heat(self, fips: str, base_year: int) -> _Line | None:
        """Add up offshore oil and gas in trillion Btu a year (section 4.2).

        ``oil (million bbl/day) x 365 x MMBtu/bbl + gas (Tcf/yr) x 1,000 x MMBtu/Mcf``
        """
        oil, gas = (self._find(f"offshore {fluid}", fips) for fluid in _OFFSHORE_UNITS)
        if oil is None or gas is None:
            return None
        for line, (unit, most) in zip((oil, gas), _OFFSHORE_UNITS.values(), strict=True):
            if max(line.values.values()) > most:
                raise InputError(
                    f'"{line.name}" is too large to be in {unit}, as a blend by heat needs. '
                    f'Convert it, or add a series named "{_OFFSHORE}".',
                    file=line.file,
                )
        per_oil = 365 * parameter(self._tables, "growth_parameters", "oil_mmbtu_per_bbl")
        per_gas = 1000 * parameter(self._tables, "growth_parameters", "gas_mmbtu_per_mcf")
        years = sorted(oil.values.keys() & gas.values.keys())
        heat = {year: oil.values[year] * per_oil + gas.values[year] * per_gas for year in years}
        rule = f"{BY_HEAT}, from million bbl a day and Tcf a year"
        if heat.get(base_year):
            rule += (
                f": oil is {oil.values[base_year] * per_oil / heat[base_year]:.1%} in {base_year}"
            )
        return _Line(heat, _OFFSHORE, oil.file, (rule,))

    def _total(self, small: _Line, fips: str, tested: int) -> _Line:
        total = self._find(ALL_INDUSTRIES, fips)
        if total is None:
            raise InputError(
                f"{small.name} in county {fips} is under 1 million dollars in {tested}, so the "
                f'county\'s whole output stands in. Add a series named "{ALL_INDUSTRIES}".',
                file=small.file,
            )
        rule = f"small base: {small.name} is under 1 million dollars in {tested}"
        return _Line(total.values, total.name, total.file, (rule,))


def _parents(code: str) -> set[str]:
    return {code[:3], code[:2], _SECTORS.get(code[:2], code)} - {code} if code.isdigit() else set()


def _plain(name: str) -> str:
    """Spell a series' name for matching. Forecasters pad three-digit 486 to 4860."""
    words = " ".join(re.findall("[a-z0-9]+", name.lower().replace("&", " and ")))
    return re.sub(r"^(?:naics )?(\d{3})0$|^naics (.*)", r"\1\2", words)


def _value(line: _Line, year: int, fips: str, *, extends: bool) -> tuple[float, tuple[str, ...]]:
    """Return a year's value. Past the series' end, that is its trend since 2025 (section 4.6)."""
    if year in line.values:
        return line.values[year], ()
    window = [known for known in line.values if known >= _TREND_FROM]
    if not (extends and len(window) > 1 and window[-1] < year <= _TREND_TO):
        raise InputError(
            f'"{line.name}" for county {fips} covers {year_spans(line.values)}, not {year}. '
            f"Only an economic or energy series that passes {_TREND_FROM} is extended, "
            f"to {_TREND_TO}.",
            file=line.file,
        )
    trend = np.polyfit(np.subtract(window, year), [line.values[known] for known in window], 1)
    rule = f"extended by the trend of {year_spans(window)}"
    return (float(trend[1]), (rule,)) if trend[1] >= 0 else (0.0, (f"{rule}, clipped at zero",))
