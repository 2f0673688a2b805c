"""Following upstream tons to their wells, equation, parameters and sources."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterator

import numpy as np

from gisalloc._base.arrays import Bools
from gisalloc._base.display import counted
from gisalloc._emissions.categories.upstream.activity import WellActivity
from gisalloc._emissions.categories.upstream.blocks import BLOCKS, KG_PER_TON
from gisalloc._emissions.categories.upstream.defaults import POLLUTANTS, basin_names, units
from gisalloc._emissions.categories.upstream.equations import SYMBOLS
from gisalloc._emissions.categories.upstream.method import Method, Result, only
from gisalloc._emissions.categories.upstream.user_parameters import scope

_LARGEST_WELLS = 5
_NAMES = {code: name for name, code in POLLUTANTS.items()}


def explain(
    activity: WellActivity, method: Method, among: Bools, scc: str, pollutant: str
) -> tuple[float, list[str]]:
    """Show how one SCC's tons of a pollutant come about.

    Parameters
    ----------
    activity, method
        What the estimate was made from.
    among
        A mask of one county's wells, or of some of them.
    scc, pollutant
        Their codes.

    Returns
    -------
    The tons, and lines of text; none if those wells have no such tons.
    """
    total, lines = 0.0, list[str]()
    for group in method.groups(activity, among) if pollutant in _NAMES else ():
        for result in map(group.apply, group.categories()):
            if result.sccs[0] == scc and (tons := result.tons[0] @ only(_NAMES[pollutant])) > 0:
                total += tons
                lines += _explained(result, _NAMES[pollutant])
    return total, lines


def _explained(result: Result, pollutant: str) -> Iterator[str]:
    group, wells = result.group, result.group.wells
    column = list(POLLUTANTS).index(pollutant)
    parts = list(result.well_tons(only(pollutant)))
    tons = np.sum([tons for _, tons in parts], axis=0)
    count = int(np.count_nonzero(tons))
    yield (
        f"{tons.sum():,.6g} tons of {POLLUTANTS[pollutant]} from {result.category.title} at "
        + counted(count, f"{wells.type} well")
    )
    equation = inspect.getdoc(result.category.terms) or ""
    yield "  Equation:"
    for text in (equation, *dict.fromkeys(inspect.getdoc(BLOCKS[t.block]) for t, _ in parts)):
        yield from (f"    {line}" for line in (text or "").splitlines() if line)
    sums = {
        "W": wells.well_years,
        "W*": group.limited.well_years,
        "L": wells.liquid_bbl,
        "G": wells.gas_mcf,
        "H": wells.water_bbl,
    }
    for symbol, meaning in SYMBOLS.items():
        if re.search(rf"\b{re.escape(symbol)}(?![\w*])", equation):
            total = f" ({np.nansum(sums[symbol][tons > 0]):,.7g} here)" if symbol in sums else ""
            yield f"    {symbol}: {meaning}{total}"
    yield "  Terms:"
    names = dict.fromkeys(result.names)
    for term, part in parts:
        factors = group.factors(term)
        names |= dict.fromkeys(factors.names[pollutant])
        yield (
            f"    {term.block} ({term.of}), in the months of {term.timing}: "
            f"{term.amount.sum():,.7g} {term.unit} x {factors.tons[0, column] * KG_PER_TON:.6g} kg "
            f"each / {KG_PER_TON} = {part.sum():,.6g} tons"
        )
    yield "  Parameters:"
    basin = group.lookup.basins[0]
    title = basin_names().get(str(basin.value), "national values")
    yield f"    basin = {basin.value}, {title}; {basin.status}: {_origin(basin.source, basin.how)}"
    for name in names:
        if (p := group.lookup.parameter(name, 0)) and p.value is not None:
            value = p.value if isinstance(p.value, str) else f"{p.value:,.7g} {units()[name]}"
            where = "" if p.how.startswith("profile") else f", for {scope(p)}"
            yield f"    {name} = {value}{where}; {p.status}: {_origin(p.source, p.how)}"
    if count > 1:
        yield "  Largest wells (estimates from basin averages, not measurements):"
        for well in np.argsort(-tons, kind="stable")[: min(count, _LARGEST_WELLS)]:
            yield f"    {wells.activity.well_id[wells.index[well]]}: {tons[well]:,.6g} tons"


def _origin(source: str, how: str) -> str:
    return f"{source} ({how})" if how else source
