"""A run in a few lines: its totals, what needs attention, and the one verdict on it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import pandas as pd

from gisalloc._allocation.allocate import Allocation
from gisalloc._base.display import Displayed, Glance, counted
from gisalloc._base.keys import SOURCE, among
from gisalloc._base.ledger import Ledger, graded
from gisalloc._base.wording import amount_text, first_few
from gisalloc._emissions.categories.contract import ledger_units
from gisalloc._emissions.mapping import pollutant_label, rank
from gisalloc._wells.activity import NO_PRODUCTION, OTHER_TYPE, PART_YEAR
from gisalloc._wells.counties import MOSTLY_FAR
from gisalloc._wells.production.sums import AMENDED, COPY, NEGATIVE, NO_WELL, OTHER_YEAR, UNDATED
from gisalloc._wells.states import state_notes, state_tons, state_totals
from gisalloc._wells.wells import Wells

MAX_SHARE_LEFT_OUT = 0.01
"""Of the wells' oil or gas. Assumed: the rule is ours."""
NO_ACTIVE_WELL = "no active well"
_FLUIDS = {"oil_bbl": "oil", "gas_mcf": "gas"}
_NO_LOSS = (OTHER_YEAR, COPY, AMENDED, NEGATIVE)
"""What is left out for these reasons was never part of the year's production."""
_REMEDIES = {
    OTHER_TYPE: "If those wells produce, list their codes as oil or gas in types, under [wells].",
    NO_WELL: "Add the missing wells to the well list, or name the right well_id columns.",
    UNDATED: "Fill in the blank periods of production.",
    PART_YEAR: "Add the production of the missing months.",
    NO_PRODUCTION: "Add a table under [production].",
    MOSTLY_FAR: 'For offshore wells, add [counties] with path = "...": a layer of the counties and '
    "the offshore areas, each with a five-digit code.",
    NO_ACTIVE_WELL: "Check year, and the wells' dates and statuses.",
    "amended row added to others": "Remove the rows that the amended ones replace.",
    "sheet not read": "Put the sheets' rows in one table, or set sheet if only one is wanted.",
    "column in another unit not read": "Convert the column that is in another unit.",
    "unknown SCC": "Correct the SCCs, or give them surrogates in scc_surrogates, under [tables].",
    "unknown county": "Correct the county codes, or give [counties] a layer that has them.",
}
_POSITIONS = "Correct the positions of the rejected wells, which ledger.csv lists."
_OTHERWISE = "Correct the rows that ledger.csv lists for each warning."


@dataclass(frozen=True)
class Verdict:
    """Whether the results can be used: a ``headline``, why (``text``), and what to do."""

    level: Literal["incomplete", "complete"]
    headline: str
    text: str
    remedies: tuple[str, ...] = ()


class Sentences(NamedTuple):
    """A ledger in words, and what they rest on: ``shares_lost`` has each fluid's, if large."""

    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    reasons: list[str]
    shares_lost: dict[str, float]
    states: pd.DataFrame


def _large_losses(wells: Wells | None) -> tuple[dict[str, float], set[str]]:
    """Return the share left out of oil and of gas, where it is over 1%, and the reasons why.

    The share is of the year's production as read, with each row counted once.
    """
    if wells is None:
        return {}, set()
    table = wells.ledger.table[["action", "reason", "unit", "amount"]]
    table = table[(table["action"] == "left out") & ~table["reason"].isin(_NO_LOSS)]
    shares, reasons = {}, set()
    for unit, name in _FLUIDS.items():
        rows = table[(table["unit"] == unit) & (table["amount"] > 0)]
        lost = rows["amount"].sum()
        sites = wells.sites
        used = sites[unit].sum()
        if unit == "oil_bbl":  # that of other wells is among the losses
            used -= sites[unit][sites["well_type"] == "other"].sum()
        if lost and round(lost / (lost + used), 12) > MAX_SHARE_LEFT_OUT:
            shares[name] = float(lost / (lost + used))
            reasons.update(rows["reason"].unique())
    return shares, reasons


def _judge(
    tons: pd.DataFrame, targets: Sequence[str], said: Sentences, wells: Wells | None
) -> Verdict:
    """Sum up a run, from its ``tons`` on the ``targets`` and its warnings.

    A run whose tons do not balance fails before it gets here.
    """
    reasons = said.reasons
    if tons.empty:
        text = "The project has no emissions, so this run made surrogates and profiles only."
    elif tons["unplaced"].any():
        text = "Some tons could not be placed. They are in no cell, tract or SMOKE inventory."
    elif reasons:
        text = "The inputs fall short, as the warnings say, so tons may be missing or misplaced."
    elif tons["outside"].any():
        text = "Every ton of the inventory is either placed or reported as lying outside."
    else:
        text = f"Every ton of the inventory is placed on {' and on '.join(targets)}."
    if not reasons:
        headline = "The surrogates are built" if tons.empty else "The tons balance"
        return Verdict("complete", headline, text)
    if shares := said.shares_lost:
        sizes = (f"{percent(share, 1)} of the wells' {name}" for name, share in shares.items())
        lost = " and ".join(sizes)
        lost = f"{lost[0].upper()}{lost[1:]} {'is' if len(shares) == 1 else 'are'} left out."
        text = f"{lost} {text}" if tons.empty or tons["unplaced"].any() else lost
    faults = set()
    if wells:
        table = wells.ledger.table
        is_rejection = (table["action"] == "left out") & (table["unit"] == "wells")
        faults = set(table["reason"][is_rejection].unique())
    remedies = (
        _POSITIONS if each in faults else _REMEDIES.get(each, _OTHERWISE) for each in reasons
    )
    return Verdict("incomplete", "The results are incomplete", text, tuple(dict.fromkeys(remedies)))


def percent(part: float, whole: float) -> str:
    """Spell a share so that some never reads as none, nor most as all.

    >>> percent(1, 3), percent(1, 10_000), percent(9_999, 10_000), percent(2, 2)
    ('33.3%', 'under 0.1%', 'over 99.9%', '100%')
    """
    share = round(part / whole, 12)
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "under 0.1%" if share < 0.001 else "over 99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


_UNITS = {
    "oil_bbl": "bbl of oil",
    "gas_mcf": "Mcf of gas",
    "water_bbl": "bbl of water",
    "flared_mcf": "Mcf flared",
    "depth_ft": "ft drilled",
    "well_rows": "rows",
}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Summary(Displayed):
    """A run's totals, and what needs attention.

    Attributes
    ----------
    verdict
        Whether the results can be used, and what to do.
    wells_read, wells_placed, wells_rejected
        Numbers of wells.
    tons
        For each ``target``, ``pollutant`` and ``year``: the ``tons`` that went in, those
        ``placed``, ``outside`` and ``unplaced``, and those on a ``fallback`` surrogate.
    warnings, notes
        Sentences. Warnings make the results incomplete; notes are worth a look.
    states
        For each ``state``, its placed ``wells``, ``active_wells``, ``spuds``, ``completions``,
        ``oil_bbl``, ``gas_mcf`` and ``water_bbl``, and ``no_drilling``: production but no spud.
    state_tons
        The ``tons`` that went in, by ``state``, ``pollutant`` and ``year``.
    """

    verdict: Verdict
    wells_read: int
    wells_placed: int
    wells_rejected: int
    tons: pd.DataFrame
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    states: pd.DataFrame = field(default_factory=pd.DataFrame)
    state_tons: pd.DataFrame = field(default_factory=pd.DataFrame)

    def _glance(self) -> Glance:
        sizes = f"{counted(len(self.warnings), 'warning')} and {counted(len(self.notes), 'note')}"
        lines = [f"{self.verdict.headline}, with {sizes}", self.verdict.text, *self.warnings[:2]]
        return Glance(lines, self.tons.sort_values("pollutant", key=rank, kind="stable"))


def summarise(
    wells: Wells | None,
    assignments: pd.DataFrame,
    allocations: Mapping[str, Allocation],
    ledger: Ledger,
) -> Summary:
    """Total a run's results."""
    sources = next(iter(allocations.values())).balance[["fips", "scc"]]
    fell_back = assignments[assignments["scc"].isin(sources["scc"].unique())]
    fell_back = fell_back[(fell_back["used"] != fell_back["primary"]).fillna(False)]
    on_fallback = among(sources, fell_back, SOURCE)
    sums = {
        name: each.balance.assign(fallback=each.balance["tons"] * on_fallback)
        .groupby(["pollutant", "year"])[["tons", "placed", "outside", "unplaced", "fallback"]]
        .sum()
        for name, each in allocations.items()
    }
    said = sentences(ledger, wells)
    tons = pd.concat(sums, names=["target"]).reset_index()
    placed, rejected = (len(wells.sites), len(wells.unplaced)) if wells else (0, 0)
    return Summary(
        verdict=_judge(tons, list(allocations), said, wells),
        wells_read=placed + rejected,
        wells_placed=placed,
        wells_rejected=rejected,
        tons=tons,
        warnings=said.warnings,
        notes=said.notes,
        states=said.states,
        state_tons=state_tons(next(iter(allocations.values())).balance),
    )


def sentences(ledger: Ledger, wells: Wells | None) -> Sentences:
    """Put a ledger into words: its warnings, gravest first, and its notes."""
    states = state_totals(wells)
    table = graded(ledger).drop(columns=["file", "line", "well_id"])
    table = table[table["severity"] != "routine"]
    shares, lost = _large_losses(wells)
    is_loss = (table["action"] == "left out") & table["reason"].isin(lost)
    is_warning = (table["severity"] == "warning") | is_loss
    is_unplaced = is_warning & (table["unit"] == "tons") & table["year"].notna()
    unplaced, others = table[is_unplaced], _left_out_first(table[is_warning & ~is_unplaced])
    warnings = [*_unplaced(unplaced), *_described(others)]
    reasons = [*unplaced["reason"].unique(), *others["reason"].unique()]
    if wells and not wells.sites["active_months"].any():
        warnings.append(f"No well was active in {wells.year}, so only land area can place tons.")
        reasons.append(NO_ACTIVE_WELL)
    notes = (*_described(_left_out_first(table[~is_warning])), *state_notes(wells, states))
    return Sentences(tuple(warnings), notes, reasons, shares, states)


def _left_out_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("action", key=lambda action: action != "left out", kind="stable")


def _unplaced(table: pd.DataFrame) -> Iterator[str]:
    for reason, rows in table.groupby("reason"):
        tons = rows.groupby(["pollutant", "year"])["amount"].sum().sort_values(ascending=False)
        sizes = first_few(
            (f"{amount_text(t)} of {pollutant_label(p)} in {y}" for (p, y), t in tons.items()), 4
        )
        codes = rows["fips" if reason == "unknown county" else "scc"].unique()
        yield f"Unplaced tons, {reason} ({first_few(codes, 4)}): {sizes}."


def _described(table: pd.DataFrame) -> Iterator[str]:
    for (action, reason), rows in table.groupby(["action", "reason"], sort=False):
        sized = rows[rows["unit"] != ""].groupby(["unit", "pollutant"], sort=False, as_index=False)
        amounts = (
            sized[["amount"]]
            .sum()
            .sort_values(
                "pollutant", key=lambda codes: rank(codes).mask(codes == "", -1), kind="stable"
            )
        )
        sizes = [
            f"{amount_text(size)} {unit_text(unit, size)} {pollutant_label(name)}".strip()
            for unit, name, size in amounts.itertuples(index=False)
        ]
        # An entry that stands for one listed well has a detail that is true of that well alone.
        by_well = action != "noted" and ((rows["unit"] == "wells") & (rows["amount"] == 1)).any()
        by_well = by_well and (action == "left out" or rows["detail"].nunique() == 1)
        details = [text.rstrip(".") for text in rows["detail"].unique() if text]
        is_few = len(details) <= 3 or not sizes
        text = f"Left out, {reason}" if action == "left out" else reason[:1].upper() + reason[1:]
        text += f": {first_few(sizes, 5)}" if sizes else ""
        if details and (is_few or action == "noted") and not by_well:
            text += f" ({'; '.join(details[: 3 if is_few else 1])}{'; ...' * (len(details) > 3)})"
        elif not sizes:
            text += f" ({len(rows):,} in the ledger)"
        yield text + _causes(rows) + "."


def _causes(rows: pd.DataFrame) -> str:
    """Name the codes or columns behind some entries, the largest first."""
    sizes = rows[rows["cause"] != ""].groupby("cause")["amount"].sum()
    causes = sizes.sort_values(ascending=False, kind="stable").index
    more = f"; and {len(causes) - 4:,} more" if len(causes) > 4 else ""
    return f". See {'; '.join(causes[:4])}{more}" if len(causes) else ""


def unit_text(unit: str, size: float) -> str:
    """Return the plain words for an amount's unit in the ledger."""
    text = (ledger_units() | _UNITS).get(unit, unit.replace("_", " "))
    return text.removesuffix("s") if size == 1 else text
