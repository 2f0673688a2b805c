"""The factors from which the page computes its maps, rankings and charts.

A map for each pollutant, category, month, year and scenario would be far too many to store. The
page holds each county-SCC pair's tons, its twelve shares and the surrogates, and multiplies them
as ``page/amounts.js`` says. So its size grows with the sum of those counts, not their product.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisalloc._allocation.profiles import EVEN, Profiles, even_profiles
from gisalloc._allocation.results.run import Run
from gisalloc._allocation.results.scenario import Scenario
from gisalloc._allocation.surrogates.surrogates import LAND, Surrogates, county_starts
from gisalloc._base.arrays import OUTSIDE, Floats, Ints
from gisalloc._base.periods import MONTHS
from gisalloc._report import labels as wording
from gisalloc._report.packing import SHARE_BITS, pack_amounts, pack_integers

_Case = Run | Scenario
# What is packed first, and so what is left out last when the page would be too large.
_ALWAYS, _LEADING_TONS, _MONTHS, _SURROGATES, _MAIN_TONS, _OTHER_TONS = range(6)


class _Wanted(NamedTuple):
    rank: tuple[int, int]
    holder: dict[Any, Any]
    key: Any
    pack: Callable[[], str]


class Factors:
    """Packs the base run and its scenarios.

    Parameters
    ----------
    base, scenarios
        The run, and what is shown against it.
    counties
        The codes of the counties that the maps draw. Any others with tons are put after them.
    pollutants
        In the page's order.

    Attributes
    ----------
    counties, sccs, bases
        The codes, and the reasons for a choice of surrogate, that the pairs give positions in.
    places
        For each target, the cells or tracts that have activity or can get tons.
    """

    def __init__(
        self,
        base: Run,
        scenarios: Sequence[Scenario],
        counties: Sequence[str],
        pollutants: Sequence[str],
    ) -> None:
        self._base, self._pollutants = base, pollutants
        self._cases: list[_Case] = [base, *scenarios]
        pairs = pd.concat([case.assignments[["fips", "scc", "basis"]] for case in self._cases])
        others = sorted(set(pairs["fips"].unique()) - set(counties))
        self.counties = pd.Index([*counties, *others])
        self.sccs, self.bases = (pd.Index(sorted(pairs[n].unique())) for n in ("scc", "basis"))
        self._keys = np.unique(self._keys_of(pairs))
        self._wanted: list[_Wanted] = []
        self._tables = {
            case: {target: _mapped_rows(each, case) for target, each in case.surrogates.items()}
            for case in self._cases
            if case is base or any(s is not base.surrogates[n] for n, s in case.surrogates.items())
        }
        self.places = {}
        for target, surrogates in base.surrogates.items():
            is_used = np.zeros(surrogates.target.size + 1, bool)  # the last stands for OUTSIDE
            for tables in self._tables.values():
                is_used[tables[target]["place"]] = True
            self.places[target] = np.flatnonzero(is_used[:-1])

    def packed(self, most_bytes: int) -> dict[str, Any]:
        """Return the page's ``scenarios``, and the packed ``parts`` that they give positions in.

        Equal parts are stored once. One that comes past ``most_bytes`` has None for a position.
        """
        base_tons = self._tons(self._base)
        surrogates = {case: self._surrogates(tables) for case, tables in self._tables.items()}
        scenarios = [
            {
                "name": case.name if isinstance(case, Scenario) else "Base",
                "pairs": self._pairs(case),
                "tons": self._want_tons(case, base_tons),
                "months": self._months(case),
                "surrogates": surrogates.get(case, surrogates[self._base]),
            }
            for case in self._cases
        ]
        parts: dict[str, int] = {}
        for (rank, _), holder, key, pack in sorted(self._wanted, key=lambda each: each.rank):
            text = pack() if rank == _ALWAYS or most_bytes > 0 else None
            most_bytes -= len(text) if text and text not in parts else 0
            is_kept = rank == _ALWAYS or most_bytes >= 0
            holder[key] = parts.setdefault(text, len(parts)) if text and is_kept else None
        return {"scenarios": scenarios, "parts": list(parts)}

    def _want(self, rank: int, order: int = 0, **packs: Callable[[], str]) -> dict[str, Any]:
        holder: dict[str, Any] = {}
        self._wanted += [_Wanted((rank, order), holder, key, pack) for key, pack in packs.items()]
        return holder

    def _keys_of(self, rows: pd.DataFrame) -> Ints:
        county, scc = _positions(rows["fips"], self.counties), _positions(rows["scc"], self.sccs)
        return county * len(self.sccs) + scc

    def _by_pair(self, rows: pd.DataFrame, values: Ints, missing: int) -> Callable[[], str]:
        whole = np.full(len(self._keys), missing)
        whole[np.searchsorted(self._keys, self._keys_of(rows))] = values
        return partial(pack_integers, whole)

    def _pairs(self, case: _Case) -> dict[str, Any]:
        rows = case.assignments
        county, scc = np.divmod(self._keys, max(len(self.sccs), 1))
        return self._want(
            _ALWAYS,
            county=partial(pack_integers, county),
            scc=partial(pack_integers, scc),
            primary=self._by_pair(rows, rows["primary"].fillna(0).to_numpy(int), 0),
            used=self._by_pair(rows, rows["used"].fillna(0).to_numpy(int), 0),
            basis=self._by_pair(rows, _positions(rows["basis"], self.bases), -1),
        )

    def _tons(self, case: _Case) -> dict[tuple[str, int], Floats]:
        table = case.inventory.table
        pair, tons = np.searchsorted(self._keys, self._keys_of(table)), table["tons"].to_numpy()
        return {
            kind: np.bincount(pair[rows], tons[rows], len(self._keys)).astype(float)
            for kind, rows in table.groupby(["pollutant", "year"]).indices.items()
        }

    def _want_tons(
        self, case: _Case, base_tons: Mapping[tuple[str, int], Floats]
    ) -> list[dict[str, Any]]:
        """A scenario holds its change from the base, which is mostly zero and packs to little."""
        tons = base_tons
        if case is not self._base:
            own, none = self._tons(case), np.zeros(len(self._keys))
            tons = {k: own.get(k, none) - base_tons.get(k, none) for k in {*own, *base_tons}}
        leading = wording.headline_pollutants(self._base.summary.tons)
        found: dict[str, dict[str, Any]] = {name: {} for name in self._pollutants}
        for (pollutant, year), values in sorted(tons.items()):
            rank = _MAIN_TONS if pollutant in wording.CRITERIA_POLLUTANTS else _OTHER_TONS
            rank = _LEADING_TONS if pollutant in leading else rank
            if np.any(values):
                pack, turn = partial(pack_amounts, values), (rank, abs(year - self._base.year))
                self._wanted.append(_Wanted(turn, found[pollutant], str(year), pack))
        return list(found.values())

    def _months(self, case: _Case) -> dict[int, dict[str, Any]]:
        years = {self._base.year, *case.inventory.table["year"].unique().tolist()}
        months = dict.fromkeys(years, self._shares(case.profiles))
        if even := self._base.even_years:
            months |= dict.fromkeys(even, self._shares(even_profiles(case.profiles)))
        return months

    def _shares(self, profiles: Profiles) -> dict[str, Any]:
        table = profiles.table
        profile, _ = pd.factorize(table["profile"].mask(table["profile"] == EVEN))
        kinds, first = np.unique(profile, return_index=True)
        shares = np.vstack([np.full(12, 1 / 12), table[MONTHS].to_numpy()[first[kinds >= 0]]])
        return self._want(
            _MONTHS,
            profile=self._by_pair(table, profile + 1, -1),
            shares=partial(pack_amounts, shares.ravel(), SHARE_BITS),
        )

    def _surrogates(self, tables: Mapping[str, pd.DataFrame]) -> dict[int, dict[str, Any]]:
        """Give each surrogate its counties' ``totals``, and their activity in each of ``views``."""
        found: dict[int, dict[str, Any]] = {}
        for order, (target, places) in enumerate(self.places.items()):
            for code, rows in tables[target].groupby("code"):
                starts, place = county_starts(rows), rows["place"].to_numpy()
                is_on = place != OUTSIDE
                counties = partial(
                    pack_integers, _positions(rows["fips"].iloc[starts], self.counties)
                )
                if code not in found:
                    totals = partial(pack_amounts, rows["denominator"].to_numpy()[starts])
                    found[code] = self._want(_ALWAYS, counties=counties, totals=totals)
                    found[code]["views"] = {}
                found[code]["views"][order] = self._want(
                    _SURROGATES,
                    order,
                    counties=counties,
                    ends=partial(pack_integers, np.add.reduceat(is_on, starts, dtype=int).cumsum()),
                    places=partial(pack_integers, np.searchsorted(places, place[is_on])),
                    activity=partial(pack_amounts, rows["numerator"].to_numpy()[is_on], SHARE_BITS),
                )
        return found


def _positions(values: pd.Series, among: pd.Index) -> Ints:
    which, distinct = pd.factorize(values)
    return among.get_indexer(distinct)[which]


def rows_in_use(surrogates: Surrogates, case: _Case) -> pd.DataFrame:
    """Land area covers every cell of a state, so it is kept only where a county uses it."""
    table, chosen = surrogates.table, case.assignments
    on_land = chosen["fips"][chosen["used"].isin([LAND])].unique()
    return table[(table["code"] != LAND) | table["fips"].isin(on_land)]


def _mapped_rows(surrogates: Surrogates, case: _Case) -> pd.DataFrame:
    table = rows_in_use(surrogates, case)
    if len(case.inventory.table):
        return table
    return table.assign(place=table["place"].mask(table["code"] == LAND, OUTSIDE))  # nothing to map
