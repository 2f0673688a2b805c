"""The account of everything that was left out, changed or assumed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

Action = Literal["left out", "changed", "noted"]

_COLUMNS = {
    "reason": "str",
    "file": "str",
    "line": "Int64",
    "well_id": "str",
    "fips": "str",
    "amount": "float64",
    "unit": "str",
    "action": "str",
    "scc": "str",
    "pollutant": "str",
    "detail": "str",
}


@dataclass(frozen=True, eq=False)
class Ledger:
    """What was left out, changed or assumed, and why. Ledgers add with ``+``.

    An amount whose ``action`` is ``left out`` is in no result, and is listed once, so a result's
    total plus those amounts is the input's total. Other amounts only give the size of a change.
    """

    _parts: tuple[pd.DataFrame, ...] = ()

    @cached_property
    def table(self) -> pd.DataFrame:
        """The entries: reason, file, line, well_id, fips, amount, unit, action, scc, pollutant,
        detail."""
        table = pd.concat(self._parts or [_part({}, 0)], ignore_index=True)
        remarks = table[table["amount"].isna()]  # each block of a file may make the same one
        return table.drop(remarks.index[remarks.duplicated()]).reset_index(drop=True)

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing to report."""
        return not self._parts

    def left_out(self, unit: str) -> float:
        """Return the total that was left out in one unit, such as ``gas_mcf`` or ``wells``."""
        table = self.table
        return float(
            table["amount"][(table["action"] == "left out") & (table["unit"] == unit)].sum()
        )

    def summary(self) -> pd.DataFrame:
        """Return the number of entries and their amount, by action, reason, unit and pollutant."""
        groups = self.table.groupby(["action", "reason", "unit", "pollutant"], as_index=False)
        return groups.agg(entries=("amount", "size"), amount=("amount", "sum"))

    def __add__(self, other: Ledger) -> Ledger:
        return Ledger(self._parts + other._parts)


def entries(reason: str, action: Action, **columns: Any) -> Ledger:
    """Make ledger entries. Each column is one value, or one value for each entry.

    ``reason`` is a short fixed phrase that readers group by; what varies goes in ``detail``.

    >>> entries("negative amount", "left out", amount=[-2, -3], unit="oil_bbl").left_out("oil_bbl")
    -5.0
    """
    if unknown := columns.keys() - _COLUMNS.keys():
        raise TypeError(f"not ledger columns: {sorted(unknown)}")
    values = {k: v.array if isinstance(v, pd.Series) else v for k, v in columns.items()}
    count = next((len(v) for v in values.values() if np.ndim(v)), 1)
    if count == 0:
        return Ledger()
    return Ledger((_part({"reason": reason, "action": action, **values}, count),))


def _part(values: dict[str, Any], count: int) -> pd.DataFrame:
    columns = {name: _column(values.get(name), kind, count) for name, kind in _COLUMNS.items()}
    return pd.DataFrame(columns, copy=False)


def _column(value: Any, kind: str, count: int) -> Any:
    if np.ndim(value):
        column = pd.Series(value).astype(kind).array
    else:
        column = pd.array([value], dtype=kind).take(np.zeros(count, int))
    return column.fillna("") if kind == "str" else column


def joined(ledgers: Iterable[Ledger]) -> Ledger:
    """Return the ledgers as one."""
    return Ledger(tuple(part for ledger in ledgers for part in ledger._parts))
