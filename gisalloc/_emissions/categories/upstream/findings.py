"""What the user must be told about an estimate: what it lacks, borrows, cuts and assumes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from gisalloc._base.display import counted
from gisalloc._base.wording import first_few
from gisalloc._emissions.categories.contract import Disclosure

WHAT_IT_IS = "a screening inventory from public defaults, not EPA's oil and gas tool"
NOT_COVERED = (
    "workovers, well tests, blowdowns, compressor starts and seals, amine units, reboilers, flare "
    "pilots, other flaring, flare PM and formaldehyde, heater HAPs, diesel BTEX, and large "
    "accidental releases"
)

_TITLES = {
    "fips": "county code",
    "parameter_share": "assumed parameter, share",
    "profile_share": "basin's gas profile, share",
    "basin_share": "borrowed basin, share",
    "gas_mcf": "gas, Mcf",
    "produced_ch4_tons": "methane produced, tons",
    "ch4_tons": "methane emitted, tons",
}
_HEADLINE = ("NOX", "VOC", "CH4")


@dataclass(frozen=True, eq=False)
class Findings:
    """The limits of one estimate. Its tons are before any other inventory displaces them.

    Attributes
    ----------
    not_estimated
        ``what``, ``why``, and at how many ``wells``.
    no_basin
        ``fips``, ``county``, the ``basin`` whose values it took, and ``why``.
    cut_wells, cut_tons
        The wells whose equipment the gas limit cut, and the tons by pollutant that it took away.
    assumed
        Each ``pollutant``'s ``tons``, and the shares of them that rest on an assumed parameter
        (``parameter_share``), on a gas profile chosen for the basin (``profile_share``) and on a
        borrowed basin (``basin_share``). A ton may be in all three.
    methane
        Each county's ``gas_mcf``, the ``produced_ch4_tons`` in it, the ``ch4_tons`` emitted, and
        their ratio, the ``share``. Wells whose gas was not read are in none of them.
    """

    not_estimated: pd.DataFrame
    no_basin: pd.DataFrame
    cut_wells: int
    cut_tons: Mapping[str, float]
    assumed: pd.DataFrame
    methane: pd.DataFrame

    def disclosure(self) -> Disclosure:
        """Return the findings as the summary and the report give them."""
        tables = {
            "Not estimated": self.not_estimated,
            "Counties with no basin of their own": self.no_basin,
            f"Tons cut by the gas limit, at {self.cut_wells:,} wells": pd.DataFrame(
                self.cut_tons.items(), columns=["pollutant", "tons"]
            ),
            "Tons that rest on assumptions": self.assumed,
            "Methane emitted, as a share of that in the gas produced": self.methane.sort_values(
                "share", ascending=False
            ),
        }
        filled = {
            title: table.rename(columns=_TITLES) for title, table in tables.items() if len(table)
        }
        return Disclosure(f"The upstream tons are {WHAT_IT_IS}.", self._lines(), filled)

    def _lines(self) -> list[str]:
        lines = []
        by_reason = self.not_estimated.groupby("why", sort=False)["what"].agg(", ".join)
        if lacks := [f"{what} ({why})" for why, what in by_reason.items()]:
            lines.append(f"Not estimated, which is not zero: {'; '.join(lacks)}.")
        lines.append(f"The upstream method does not cover {NOT_COVERED}.")
        if len(self.no_basin):
            names = first_few(self.no_basin["county"] + " (" + self.no_basin["fips"] + ")")
            lines.append(f"With no basin of their own, these counties borrow values: {names}.")
        if self.cut_wells:
            cut = [f"{self.cut_tons[c]:,.1f} tons of {c}" for c in _HEADLINE if c in self.cut_tons]
            wells = counted(self.cut_wells, "well")
            lines.append(f"The gas limit cut the equipment of {wells}, by {', '.join(cut)}.")
        main = self.assumed[~self.assumed["pollutant"].str.isdigit()]
        for column, what in (
            ("parameter_share", "an assumed parameter"),
            ("profile_share", "a gas profile chosen for the whole basin"),
            ("basin_share", "a borrowed basin"),
        ):
            rows = main[main[column] >= 0.005]
            if shares := [f"{s:.0%} of {c}" for c, s in rows[["pollutant", column]].to_numpy()]:
                lines.append(f"Upstream tons that rest on {what}: {', '.join(shares)}.")
        if len(rows := self.methane.dropna(subset="share")):
            share = self.methane["ch4_tons"].sum() / self.methane["produced_ch4_tons"].sum()
            top = rows.loc[rows["share"].idxmax()]
            highest = f"; the most is {top['share']:.2%}, in {top['county']} ({top['fips']})"
            lines.append(
                f"Methane emitted is {share:.2%} of that in the gas produced"
                f"{highest * (len(rows) > 1)}."
            )
        return lines
