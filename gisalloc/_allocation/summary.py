"""A run in a few lines: its totals, and what needs attention."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from gisalloc._allocation.activity import NO_PRODUCTION, PART_YEAR
from gisalloc._allocation.placing import Allocation
from gisalloc._core.errors import some
from gisalloc._core.ledger import Ledger
from gisalloc._core.wells import Wells

_UNITS = {
    "oil_bbl": "bbl of oil",
    "gas_mcf": "Mcf of gas",
    "water_bbl": "bbl of water",
    "depth_ft": "ft drilled",
    "well_rows": "rows",
}
# Entries that record routine reading. Every other reason is brought to the user's attention.
_ROUTINE = frozenset(
    [
        "API county differs from the stated one",
        "blank amount",
        "columns known by their titles",
        "completed before spud",
        "ids joined loosely",
        "line of text",
        "no county stated",
        "no spud date",
        "placeholder read as blank",
        "repeated header",
        "repeated well",
        "rows of one well and period added up",
        "shares a 10-digit API number",
        "spud before 1900",
        "spud on 1 January",
        "stated county not known",
        "stated county read from the API number",
        "total line",
        "well given to the nearest tract",
        "well not active in the year",
    ]
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Summary:
    """``tons`` has, for each ``target``, ``pollutant`` and ``year``, the ``tons`` that went in,
    those ``placed``, ``outside`` and ``unplaced``, and those on a ``fallback`` surrogate.

    ``warnings`` make the results incomplete; ``notes`` are worth a look. Both are sentences.
    """

    wells_read: int
    wells_placed: int
    wells_rejected: int
    tons: pd.DataFrame
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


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
    on_fallback = pd.MultiIndex.from_frame(sources).isin(
        pd.MultiIndex.from_frame(fell_back[["fips", "scc"]])
    )
    sums = {
        name: each.balance.assign(fallback=each.balance["tons"] * on_fallback)
        .groupby(["pollutant", "year"])[["tons", "placed", "outside", "unplaced", "fallback"]]
        .sum()
        for name, each in allocations.items()
    }
    warnings, notes = sentences(ledger, wells)
    placed, rejected = (len(wells.sites), len(wells.unplaced)) if wells else (0, 0)
    return Summary(
        wells_read=placed + rejected,
        wells_placed=placed,
        wells_rejected=rejected,
        tons=pd.concat(sums, names=["target"]).reset_index(),
        warnings=warnings,
        notes=notes,
    )


def sentences(ledger: Ledger, wells: Wells | None) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Put a ledger into words: its warnings, gravest first, and its notes."""
    table = ledger.table
    is_unplaced = (table["unit"] == "tons") & table["detail"].str.startswith("unplaced in")
    is_warning = table["reason"].isin([PART_YEAR, "production joins no well", NO_PRODUCTION])
    warnings = [*_unplaced(table[is_unplaced]), *_described(table[is_warning])]
    if wells and not wells.sites["active_months"].any():
        warnings.append(f"No well was active in {wells.year}, so only land area can place tons.")
    rest = table[~(is_unplaced | is_warning | table["reason"].isin(_ROUTINE))]
    rest = rest.sort_values("action", key=lambda action: action != "left out", kind="stable")
    return tuple(warnings), tuple(_described(rest))


def _unplaced(table: pd.DataFrame) -> Iterator[str]:
    for reason, rows in table.groupby("reason"):
        year = rows["detail"].str.extract(r"(\d+)", expand=False)
        tons = rows.groupby(["pollutant", year])["amount"].sum().sort_values(ascending=False)
        sizes = some((f"{amount_text(t)} of {name} in {y}" for (name, y), t in tons.items()), 4)
        codes = rows["scc" if "SCC" in reason else "fips"].unique()
        yield f"Unplaced tons, {reason} ({some(codes, 4)}): {sizes}."


def _described(table: pd.DataFrame) -> Iterator[str]:
    for (action, reason), rows in table.groupby(["action", "reason"], sort=False):
        amounts = (
            rows[rows["unit"] != ""].groupby(["unit", "pollutant"], sort=False)["amount"].sum()
        )
        sizes = [
            f"{amount_text(size)} {_unit_text(unit, size)} {name}".strip()
            for (unit, name), size in amounts.items()
        ]
        details = [
            text.rstrip(".")
            for text in rows["detail"].unique()
            if text and not text.endswith(" well")
        ]
        is_few = len(details) <= 3 or not sizes
        text = f"Left out, {reason}" if action == "left out" else reason[:1].upper() + reason[1:]
        text += f": {some(sizes, 5)}" if sizes else ""
        if details and (is_few or action == "noted") and not reason.startswith("conflicting"):
            text += f" ({'; '.join(details[: 3 if is_few else 1])}{'; ...' * (len(details) > 3)})"
        elif not sizes:
            text += f" ({len(rows):,} in the ledger)"
        yield text + "."


def _unit_text(unit: str, size: float) -> str:
    text = _UNITS.get(unit, unit.replace("_", " "))
    return text.removesuffix("s") if size == 1 else text


def amount_text(amount: float) -> str:
    """Spell an amount for people: whole when large, else to four significant digits.

    >>> amount_text(1234567.8), amount_text(12.34567), amount_text(0.000012345678)
    ('1,234,568', '12.35', '1.235e-05')
    """
    return f"{amount:,.0f}" if abs(amount) >= 999.5 else f"{amount:.4g}"
