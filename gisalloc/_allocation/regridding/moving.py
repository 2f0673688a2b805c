"""Moving amounts by weights, with an account of where they went."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gisalloc._allocation.regridding.amounts import AmountRows, Fields, Variable
from gisalloc._base.arrays import OUTSIDE, Floats
from gisalloc._base.errors import BalanceError
from gisalloc._base.ledger import Ledger, entries
from gisalloc._geometry.crs import NAD83, parse_crs
from gisalloc._geometry.grid import Grid
from gisalloc._geometry.shapes import POLYGONS, measure, move
from gisalloc._geometry.target import Target
from gisalloc._geometry.weights.lattice import Lattice
from gisalloc._geometry.weights.matrix import Weights

_ACCOUNT = ["amount", "placed", "outside", "unplaced"]
_TOLERANCE = 1e-10
_PARTLY_COVERED_BELOW = 0.999
_PER_AREA = re.compile(
    r"(?:/|\bper\b) *(?P<open>\(?)(?P<over>[kc]?m) ?(?:\^|\*\*)?2"
    r"|(?<![a-zµμ])(?P<power>[kc]?m)(?:\^|\*\*)?\{?-2\}?"
    r"|(?:/|\bper\b) *(?P<ha>ha|hectare)\b|\b(?P<ha_power>ha)\^?-1"
)
_IN_A_KM2 = {"k": 1.0, "h": 100.0, "m": 1e6, "c": 1e10}


def split_area(units: str) -> tuple[str, float] | None:
    """Return a unit per area without its area, and how many of that area make a square km.

    >>> [split_area(each) for each in ("kg m-2 s-1", "Mg/km^2/yr", "moleccm-2s-1", "Tonnes")]
    [('kg s-1', 1000000.0), ('Mg/yr', 1.0), ('molec s-1', 10000000000.0), None]
    """
    units = unicodedata.normalize("NFKC", units).replace("\N{MINUS SIGN}", "-")
    # EPA's files leave the spaces out.
    units = re.sub(r"^(molec(?:ules)?|moles|mol|[kM]?g)(?=[kc]?m\W*2)", r"\1 ", units)
    if not (found := _PER_AREA.search(units)):
        return None
    after = units[found.end() :]
    # In kg/(m2 s) and kg/m2s, the stroke divides by the seconds too.
    stroke = "/(" if found["open"] else "/" if found["over"] and after[:1].isalpha() else " "
    rest = units[: found.start()] + stroke + after.lstrip()
    return " ".join(rest.split()).replace(" /", "/"), _IN_A_KM2[found[str(found.lastgroup)][0]]


class Mover:
    """Moves values that belong to the weights' sources.

    A total is shared out. A density is first multiplied by its source's area and then divided by
    its place's, so the account of a density is in its unit times square km. Areas are those of the
    weights' plane, unless ``ground`` gives each source's on the globe, as a flux needs.
    """

    def __init__(
        self, weights: Weights, target: Target, *, density: bool, ground: Floats | None = None
    ) -> None:
        self._size, self._density = target.size, density
        self._areas = _areas(target, weights) if density else np.broadcast_to(1.0, target.size)
        if ground is not None:
            weights, self._areas = _on_the_ground(weights, ground, target, self._areas)
        inside = weights.place != OUTSIDE
        self._source, self._place = weights.source[inside], weights.place[inside]
        factor = weights.size if density else weights.share
        self._factor = factor[inside]
        self._whole = weights.totals if density else np.ones(weights.count)
        self._beyond = np.bincount(weights.source[~inside], factor[~inside], weights.count)
        self._nowhere = self._whole * (weights.totals == 0)

    def notes(self) -> Ledger:
        """Count the places whose density is diluted, because the input covers only part of them."""
        if not self._density:
            return Ledger()
        covered = np.bincount(self._place, self._factor, self._size) / self._areas
        count = np.count_nonzero((covered > 0) & (covered < _PARTLY_COVERED_BELOW))
        detail = [f"{count:,} cells or zones; the rest of each counts as zero"] if count else []
        return entries("partly covered by the input", "noted", detail=detail)

    def rows(self, rows: AmountRows) -> tuple[AmountRows, pd.DataFrame]:
        """Move rows, of which each is one source. Returns them with their account."""
        group, keys = rows.groups()
        pairs = group[self._source].astype(np.int64) * self._size + self._place
        pairs, pair = np.unique(pairs, return_inverse=True)
        new_group, place = np.divmod(pairs, self._size)
        moved, accounts = {}, []
        for name, column in rows.values.items():
            values = np.nan_to_num(column.to_numpy(float))
            sums = np.bincount(pair, values[self._source] * self._factor, len(pairs))
            moved[name] = sums / self._areas[place]
            amount, beyond, nowhere, scale = (
                np.bincount(group, each, len(keys)) for each in self._shares(values)
            )
            placed = np.bincount(new_group, sums, len(keys))
            accounts.append(np.column_stack([amount, placed, beyond, nowhere, scale]))
        table = pd.DataFrame(moved)
        kept = table.to_numpy().any(axis=1)
        result = AmountRows(
            keys=keys.iloc[new_group[kept]].reset_index(drop=True),
            place=place[kept],
            values=table[kept].reset_index(drop=True),
        )
        account = np.stack(accounts, axis=1).reshape(-1, len(_ACCOUNT) + 1).astype(float)
        return result, self.balance(rows.variables(keys), account)

    def field(self, values: Floats) -> tuple[Floats, Floats]:
        """Move a value of each source. Returns a value of each place, and their account."""
        sums = np.bincount(self._place, values[self._source] * self._factor, self._size)
        amount, beyond, nowhere, scale = (each.sum() for each in self._shares(values))
        return sums / self._areas, np.array([amount, sums.sum(), beyond, nowhere, scale])

    def _shares(self, values: Floats) -> list[Floats]:
        signed = [values * each for each in (self._whole, self._beyond, self._nowhere)]
        return [*signed, np.abs(values) * self._whole]

    def balance(self, variables: list[Variable], account: Floats) -> pd.DataFrame:
        """Check the accounts, whose last column is the sum of the amounts without their signs."""
        amount, placed, beyond, nowhere, scale = account.T
        wrong = ~(np.abs(amount - placed - beyond - nowhere) <= _TOLERANCE * scale)
        if wrong.any():
            name = variables[int(wrong.argmax())].name
            raise BalanceError(f"{name}: what was placed and outside is not what went in.")
        units, factors = zip(*map(self._account_unit, variables), strict=True)
        names = pd.DataFrame({"name": [v.name for v in variables], "unit": units})
        amounts = pd.DataFrame(account[:, :-1] * np.array(factors)[:, None], columns=_ACCOUNT)
        return pd.concat([names, amounts], axis=1)

    def _account_unit(self, variable: Variable) -> tuple[str, float]:
        if variable.per_area and (whole := split_area(variable.units)):
            return whole
        return f"{variable.units} x km2".strip() if self._density else variable.units, 1.0


class MovedFields:
    """Fields that are moved as they are read, so that a large file is never all in memory.

    ``movers`` has one for each variable.
    """

    def __init__(self, source: Fields, movers: Sequence[Mover], size: int) -> None:
        self._source, self._movers = source, movers
        self._accounts: dict[tuple[int, int], Floats] = {}
        self._missing: dict[tuple[int, int], int] = {}
        self.fields = replace(source, read=self._read, size=size)

    def _read(self, index: int, step: int) -> Floats:
        layers = self._source.read(index, step)
        missing, mover = ~np.isfinite(layers), self._movers[index]
        moved, accounts = zip(*map(mover.field, np.where(missing, 0, layers)), strict=True)
        self._accounts[index, step] = np.sum(accounts, axis=0)
        self._missing[index, step] = int(missing.sum())
        mover.balance([self._source.variables[index]], self._accounts[index, step][None])
        return np.array(moved)

    def account(self) -> tuple[pd.DataFrame, Ledger]:
        """Return each variable's account over all steps and layers, reading what is yet unread."""
        variables, steps = list(self._source.variables), range(self._source.steps.count)
        sums, missing = [], []
        for index, variable in enumerate(variables):
            for step in steps:
                if (index, step) not in self._accounts:
                    self._read(index, step)
            whole = np.sum([self._accounts[index, step] for step in steps], axis=0)
            sums.append(self._movers[index].balance([variable], whole[None]))
            if count := sum(self._missing[index, step] for step in steps):
                missing.append(f"{count:,} values of {variable.name}")
        ledger = entries("missing values count as nothing", "noted", detail=missing)
        return pd.concat(sums, ignore_index=True), ledger


def _areas(target: Target, weights: Weights) -> Floats:
    """Return the area of each place, measured as the weights were; 1 where none is needed."""
    if isinstance(target, Grid):
        return Lattice.of(target).areas_km2(np.arange(target.size))
    used, areas = np.unique(weights.place[weights.place != OUTSIDE]), np.ones(target.size)
    areas[used] = measure(
        move(target.polygons(used), target.crs, weights.crs), weights.crs, POLYGONS
    )
    return areas


def _on_the_ground(
    weights: Weights, ground: Floats, target: Target, in_plane: Floats
) -> tuple[Weights, Floats]:
    """Measure the parts and the places on the globe, which a projection stretches by a few percent.

    Each part takes its place's stretch, so an even flux stays even. Then each source's parts are
    made to add up to its true area, so no mass is lost.
    """
    if isinstance(target, Grid):
        areas = Lattice.of(target).ground_km2()
    else:
        areas = _areas(target, replace(weights, crs=parse_crs(NAD83)))
    inside = weights.place != OUTSIDE
    size = weights.share * ground[weights.source]
    place = weights.place[inside]
    size[inside] = weights.size[inside] * areas[place] / in_plane[place]
    found = np.bincount(weights.source, size, weights.count)
    size *= np.divide(ground, found, out=np.zeros_like(ground), where=found > 0)[weights.source]
    return replace(weights, size=size), areas
