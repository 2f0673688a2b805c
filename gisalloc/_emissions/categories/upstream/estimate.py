"""The inventory: for each SCC its county tons, a weight for each well, and twelve shares."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisalloc._base.arrays import Floats, Ints
from gisalloc._base.keys import SOURCE
from gisalloc._base.ledger import Ledger
from gisalloc._base.periods import MONTHS
from gisalloc._emissions.categories.contract import SccWeights
from gisalloc._emissions.categories.upstream.activity import WellActivity
from gisalloc._emissions.categories.upstream.defaults import POLLUTANTS, rows_of
from gisalloc._emissions.categories.upstream.equations import all_categories
from gisalloc._emissions.categories.upstream.findings import Findings
from gisalloc._emissions.categories.upstream.method import Method, Result, only
from gisalloc._emissions.categories.upstream.tally import Tally

CODES = list(POLLUTANTS.values())


@dataclass(frozen=True, eq=False)
class Estimate:
    """The upstream inventory of one year's wells.

    Attributes
    ----------
    tons
        ``fips``, ``scc``, ``pollutant`` and short ``tons``. What is not estimated has no row.
    months
        ``fips``, ``scc``, the ``driver`` that a forecast scales it by, and the shares ``jan`` to
        ``dec`` of its leading pollutant.
    weights
        Each SCC's wells. In a county with none of its leading pollutant, the others weight them.
    findings
        What the user must be told.
    """

    activity: WellActivity
    method: Method
    tons: pd.DataFrame
    months: pd.DataFrame
    weights: Mapping[str, SccWeights]
    findings: Findings
    ledger: Ledger

    def well_tons(
        self, pollutants: Sequence[str] | None = None, *, factors: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """Compute each well's own tons.

        Parameters
        ----------
        pollutants
            NEI codes; by default all that have tons.
        factors
            ``fips``, ``scc``, ``pollutant`` and a ``factor`` for those tons, such as 0 where
            another inventory has displaced them. Any other tons count in full.

        Returns
        -------
        Short tons, with a row for each well of the activity and a column for each pollutant.
        """
        if pollutants is None:
            pollutants = [code for code in CODES if (self.tons["pollutant"] == code).any()]
        columns = {code: np.zeros(len(self.activity)) for code in pollutants}
        wide = None
        if factors is not None:
            wide = factors.pivot(index=SOURCE, columns="pollutant", values="factor")
        for group in self.method.groups(self.activity):
            sums = {code: np.zeros(len(group.wells)) for code in CODES if code in columns}
            for name in group.categories():
                result = group.apply(name)
                kept = np.ones(len(CODES))
                if wide is not None:
                    rows = pd.MultiIndex.from_arrays([group.wells.counties, result.sccs])
                    kept = wide.reindex(index=rows, columns=CODES).fillna(1).to_numpy(float)
                for pollutant, code in POLLUTANTS.items():
                    if code in sums:
                        for _, tons in result.well_tons(kept * only(pollutant)):
                            sums[code] += tons
            for code, tons in sums.items():
                columns[code][group.wells.index] = tons
        return pd.DataFrame(columns, index=range(len(self.activity)), copy=False)


def estimate(activity: WellActivity, method: Method | None = None) -> Estimate:
    """Compute every chosen category at every oil, gas and CBM well.

    Parameters
    ----------
    activity
        The wells and what they did.
    method
        The user's choices; by default every category with its default parameters.

    Returns
    -------
    The tons, their wells and months, and the account of what is assumed or left out.
    """
    method = method or Method()
    tally = Tally(activity, method)
    counties: list[pd.DataFrame] = []
    wells: dict[str, list[tuple[Ints, Floats]]] = {}
    for group in method.groups(activity):
        for name in group.categories():
            result = group.apply(name)
            tally.add_category(result)
            if not result.terms:
                continue
            weights, by_month = _weights_and_months(result)
            counties.append(_county_rows(result, by_month))
            for scc in dict.fromkeys(result.sccs):
                has = (weights > 0) & (result.sccs == scc)[group.wells.county]
                if has.any():
                    wells.setdefault(scc, []).append((group.wells.index[has], weights[has]))
        tally.add_group(group)
    tons, months = _tables(counties)
    by_scc = {scc: _surrogate(scc, wells.pop(scc)) for scc in sorted(wells)}
    findings = tally.findings()
    return Estimate(activity, method, tons, months, by_scc, findings, tally.ledger(findings))


def _surrogate(scc: str, parts: list[tuple[Ints, Floats]]) -> SccWeights:
    row = next(row for row in rows_of("sccs") if row["scc"] == scc)
    equation = all_categories()[row["category"]]
    description = f"{POLLUTANTS[equation.leading]} of {equation.title} - SCC {scc}"
    index, weights = map(np.concatenate, zip(*parts, strict=True))
    return SccWeights(scc, int(row["surrogate"]), description, index, weights)


def _weights_and_months(result: Result) -> tuple[Floats, Floats]:
    """Return each well's tons of the leading pollutant, and each county's by month."""
    wells, leading = result.group.wells, only(result.category.leading)
    mix = np.where((result.tons @ leading > 0)[:, None], leading, 1.0)
    weights, by_month = np.zeros(len(wells)), np.zeros((len(wells.counties), 12))
    for term, tons in result.well_tons(mix):
        weights += tons
        by_month += wells.by_county_and_month(tons, term.timing)
    return weights, by_month


def _county_rows(result: Result, by_month: Floats) -> pd.DataFrame:
    wells = result.group.wells
    rows = pd.DataFrame(np.hstack([result.tons, by_month]), columns=[*CODES, *MONTHS]).assign(
        fips=wells.counties,
        scc=result.sccs,
        driver=result.category.driver or ("oil" if wells.type == "oil" else "gas"),
        weight=by_month.sum(axis=1),
    )
    return rows[rows["weight"] > 0]


def _tables(counties: list[pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Add up the types of well that share an SCC. The one that emits most decides the driver."""
    numbers = dict.fromkeys([*CODES, *MONTHS, "weight"], float)
    kinds = dict.fromkeys([*SOURCE, "driver"], "str") | numbers
    rows = pd.concat(counties or [pd.DataFrame(columns=list(kinds))]).astype(kinds)
    groups = rows.sort_values("weight", kind="stable").groupby(SOURCE)
    sums = groups[list(numbers)].sum()
    shares = sums[MONTHS].div(sums["weight"], axis=0)
    months = pd.concat([groups["driver"].last(), shares], axis=1).reset_index()
    codes = sorted(CODES)
    row, column = np.nonzero(tons := sums[codes].to_numpy())
    table = months[SOURCE].take(row).reset_index(drop=True)
    return table.assign(pollutant=pd.array(codes, "str")[column], tons=tons[row, column]), months
