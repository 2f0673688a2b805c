"""Gathering the findings and the ledger while the categories are computed."""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gisalloc._base.arrays import Bools, Floats
from gisalloc._base.ledger import Ledger, entries, join_ledgers
from gisalloc._data.gazetteer import county_names
from gisalloc._emissions.categories.contract import EVERY_CATEGORY
from gisalloc._emissions.categories.exclusions import EXCLUDED
from gisalloc._emissions.categories.upstream.activity import WellActivity
from gisalloc._emissions.categories.upstream.blocks import KG_PER_TON, SCF_PER_MCF, ch4_kg_per_scf
from gisalloc._emissions.categories.upstream.defaults import (
    NATION,
    POLLUTANTS,
    RATIOS,
    Parameter,
    basin_names,
)
from gisalloc._emissions.categories.upstream.equations import all_categories
from gisalloc._emissions.categories.upstream.findings import NOT_COVERED, WHAT_IT_IS, Findings
from gisalloc._emissions.categories.upstream.method import Group, Method, Result, only
from gisalloc._emissions.categories.upstream.parameters import Values
from gisalloc._wells.wells import OIL, OTHER

_NO_ACTIVITY = {
    "liquid_bbl": "no oil or condensate was read",
    "water_bbl": "no water was read",
    "completions": "the wells have no completion or spud dates",
    "spuds": "the wells have no spud dates",
}


class Tally:
    """Gathers the findings while the categories are computed."""

    def __init__(self, activity: WellActivity, method: Method) -> None:
        self._activity, self._method = activity, method
        self._lacks: Counter[tuple[str, str]] = Counter()
        self._tons = {
            name: np.zeros(len(POLLUTANTS))
            for name in ("all", "value", "profile", "basin", "cut", "excluded")
        }
        self._cut_wells = 0
        self._borrowed: dict[str, Parameter] = {}
        self._methane: list[pd.DataFrame] = []
        self._used: set[Parameter] = set()
        # These are of the type of well under way.
        self._ch4_tons: Floats | float = 0.0
        self._unknown_ratios: dict[str, Bools] = {}
        self._is_limited = False

    def add_category(self, result: Result) -> None:
        """Count one category at one type of well."""
        group, wells = result.group, result.group.wells
        self._tons["all"] += result.tons.sum(axis=0)
        self._tons["basin"] += [bool(b.assumption) for b in group.lookup.basins] @ result.tons
        self._add_assumed(result)
        self._add_lacking(result)
        if result.category.gas_limited and self._is_cut(group).any():
            unlimited = group.apply(result.name, gas_limit=False).tons
            self._tons["cut"] += (unlimited - result.tons).sum(axis=0)
            self._is_limited |= bool(unlimited.any())
        if group.is_excluded(result.name).any():
            self._tons["excluded"] += group.apply(result.name, excluded=True).tons.sum(axis=0)
        for _, tons in result.well_tons(only("ch4")):
            self._ch4_tons += wells.by_county(np.where(np.isnan(wells.gas_mcf), 0, tons))

    def add_group(self, group: Group) -> None:
        """Finish one type of well, after all of its categories."""
        wells, lookup = group.wells, group.lookup
        counts = ~group.is_excluded(EVERY_CATEGORY)
        self._cut_wells += self._is_limited * _count(self._is_cut(group) & counts)
        for fips, basin in zip(wells.counties, lookup.basins, strict=True):
            if basin.assumption:
                self._borrowed[fips] = basin
        for species, is_unknown in self._unknown_ratios.items():
            what, why = f"{species.replace('_', '-')} in gas", "its profile does not report it"
            if species == "h2s":
                what, why = "H2S, and SO2 from flares", "h2s_per_ch4 has no default"
            self._lacks[what, why] += _count(is_unknown)
        if wells.type != "oil":
            why = "only an oil well's flaring is covered"
            self._lacks["flaring reported at gas wells", why] += _count(wells.flared_mcf > 0)
        gas_mcf = wells.by_county(np.where(counts, np.nan_to_num(wells.gas_mcf), 0))
        produced = gas_mcf * SCF_PER_MCF * ch4_kg_per_scf(Values(lookup)) / KG_PER_TON
        columns = {"gas_mcf": gas_mcf, "produced_ch4_tons": produced, "ch4_tons": self._ch4_tons}
        self._methane.append(pd.DataFrame({"fips": wells.counties, **columns}))
        self._used |= lookup.used()
        self._ch4_tons, self._unknown_ratios, self._is_limited = 0.0, {}, False

    def findings(self) -> Findings:
        """Return the findings of all the wells."""
        lacks = [(what, why, int(wells)) for (what, why), wells in self._lacks.items() if wells]
        lacks += [
            (category.title, "not among the chosen categories", pd.NA)
            for name, category in all_categories().items()
            if name not in self._method.categories
        ]
        borrowed = [
            (fips, county_names().get(fips, ""), _basin_name(str(basin.value)), basin.how)
            for fips, basin in sorted(self._borrowed.items())
        ]
        has = self._tons["all"] > 0
        total = self._tons["all"][has]
        shares = {"parameter_share": "value", "profile_share": "profile", "basin_share": "basin"}
        assumed = {"pollutant": np.array(list(POLLUTANTS.values()))[has], "tons": total}
        return Findings(
            pd.DataFrame(lacks, columns=["what", "why", "wells"]).astype({"wells": "Int64"}),
            pd.DataFrame(borrowed, columns=["fips", "county", "basin", "why"], dtype="str"),
            int(self._cut_wells),
            self._by_code("cut"),
            pd.DataFrame(assumed | {c: self._tons[n][has] / total for c, n in shares.items()}),
            self._methane_shares(),
        )

    def ledger(self, found: Findings) -> Ledger:
        """Return the findings as ledger entries, with each well and row that was not used."""
        activity = self._activity
        lacks, borrowed = found.not_estimated, found.no_basin
        active, has_county = activity.is_active, activity.county >= 0
        is_other = activity.well_type == OTHER
        given = {(p.file, p.line) for p in self._method.parameters if p.file}
        unused = sorted(given - {(p.file, p.line) for p in self._used})
        # The summary has these in sentences of its own.
        found_entries = partial(entries, severity="routine")
        return join_ledgers(
            [
                self._method.parameters.ledger,
                found_entries("upstream estimate", "noted", detail=WHAT_IT_IS),
                found_entries("not estimated", "noted", detail=f"not covered: {NOT_COVERED}"),
                found_entries(
                    "not estimated",
                    "noted",
                    amount=lacks["wells"].astype(float),
                    unit="upstream_wells",
                    detail=(lacks["what"] + ": " + lacks["why"]).astype("str"),
                ),
                found_entries(
                    "county has no basin of its own",
                    "noted",
                    fips=borrowed["fips"],
                    detail="takes the values of " + borrowed["basin"] + "; " + borrowed["why"],
                ),
                found_entries("cut by the gas limit", "changed", **self._sizes("cut")),
                found_entries(
                    "cut by the gas limit",
                    "changed",
                    amount=[found.cut_wells] * bool(found.cut_wells),
                    unit="upstream_wells",
                    detail="their equipment would use more gas than they produce",
                ),
                self._wells("no county for the well's emissions", active & ~has_county & ~is_other),
                self._wells("not an oil, gas or CBM well", active & is_other),
                self._unburned(),
                *(
                    self._wells(EXCLUDED, active & wells, name)
                    for name, wells in self._method.excluded.items()
                    if name in (EVERY_CATEGORY, *all_categories())
                ),
                entries(EXCLUDED, "left out", **self._sizes("excluded")),
                entries(
                    "parameter not used",
                    "noted",
                    file=[file for file, _ in unused],
                    line=[line for _, line in unused],
                    detail=[
                        f"{file}, line {line}: no well takes it, or a more specific row wins"
                        for file, line in unused
                    ],
                ),
            ]
        )

    @staticmethod
    def _is_cut(group: Group) -> Bools:
        return group.limited.well_years < group.wells.well_years

    def _add_assumed(self, result: Result) -> None:
        lookup = result.group.lookup
        for assumption in ("value", "profile"):
            by_amount = lookup.rests_on(result.names, assumption)
            for term, tons in zip(result.terms, result.term_tons, strict=True):
                names = result.group.factors(term).names.values()
                for column in np.flatnonzero(tons.any(axis=0)):
                    rests = by_amount | lookup.rests_on(list(names)[column], assumption)
                    self._tons[assumption][column] += tons[rests, column].sum()

    def _add_lacking(self, result: Result) -> None:
        lookup, wells = result.group.lookup, result.group.wells
        required = [name for name in result.names if np.isnan(lookup.numbers(name)).any()]
        for timing, lacks in result.lacking.items():
            why = f"{required[0]} has no default" if required else _NO_ACTIVITY[timing]
            self._lacks[result.category.title, why] += _count(lacks)
        for term in result.terms:
            if term.block == "BURN":
                continue
            species = [s for stream, s in RATIOS.values() if stream == term.of and s != "co2"]
            for name in dict.fromkeys([*species, "h2s"]):
                is_unknown = np.isnan(lookup.numbers(f"{term.of}_{name}_per_ch4"))
                if name == "h2s":
                    is_unknown &= np.isnan(lookup.numbers("h2s_per_ch4"))
                if is_unknown.any():
                    at = is_unknown[wells.county] & (term.amount > 0)
                    self._unknown_ratios[name] = at | self._unknown_ratios.get(name, False)

    def _methane_shares(self) -> pd.DataFrame:
        kinds = {"fips": "str", "gas_mcf": float, "produced_ch4_tons": float, "ch4_tons": float}
        rows = pd.concat(self._methane or [pd.DataFrame(columns=list(kinds))]).astype(kinds)
        rows = rows.groupby("fips", as_index=False).sum()
        rows.insert(1, "county", rows["fips"].map(county_names()).fillna(""))
        produced = rows["produced_ch4_tons"]
        return rows.assign(share=rows["ch4_tons"] / produced.where(produced > 0))

    def _by_code(self, name: str) -> dict[str, float]:
        pairs = zip(POLLUTANTS.values(), self._tons[name].tolist(), strict=True)
        return {code: tons for code, tons in pairs if tons > 0}

    def _sizes(self, name: str) -> dict[str, Any]:
        tons = self._by_code(name)
        return {"pollutant": list(tons), "amount": list(tons.values()), "unit": "upstream_tons"}

    def _unburned(self) -> Ledger:
        activity = self._activity
        mcf = np.nansum(activity.flared_mcf[activity.well_type != OIL])
        return entries(
            "flaring reported at a well that is no oil well",
            "left out",
            amount=[mcf] * bool(mcf and "associated_gas" in self._method.categories),
            unit="upstream_flared_mcf",
        )

    def _wells(self, reason: str, which: Bools, detail: str = "") -> Ledger:
        activity = self._activity
        return entries(
            reason,
            "left out",
            well_id=activity.well_id[which],
            fips=np.append(activity.counties, "")[activity.county[which]],
            amount=1,
            unit="upstream_wells",
            detail=detail,
        )


def _basin_name(code: str) -> str:
    return "the nation" if code == NATION else f"{basin_names()[code]} ({code})"


def _count(mask: Bools) -> int:
    return int(np.count_nonzero(mask))
