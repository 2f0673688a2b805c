"""Control rules: which one applies to each ton, and what it leaves."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Mapping
from copy import copy

import numpy as np
import pandas as pd

from gisalloc._base.arrays import Bools, Ints
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, Records, entries
from gisalloc._base.validation import (
    Schema,
    by_value,
    conform,
    file_and_line,
    refuse,
    respelled,
)
from gisalloc._base.wording import first_few, words
from gisalloc._data.catalog import Tables
from gisalloc._emissions.categories.contract import processes
from gisalloc._emissions.county_tables import (
    POLLUTANT_COLUMN,
    SCC_COLUMN,
    counties_or_states,
    other_titles,
    read_rows,
    unread_titles,
)
from gisalloc._emissions.inventory import KEY, TRACE, Inventory
from gisalloc._emissions.overlap import coded_pollutants, in_families_of
from gisalloc._reading.county_names import COUNTY_COLUMNS
from gisalloc._reading.source import Input
from gisalloc._reading.tables.table import Column

PERCENTS = ("efficiency_pct", "effectiveness_pct", "penetration_pct")
OTHER = "other"
"""The category of an SCC that is in no family."""

_SCOPE = ["fips", "scc", "category", "pollutant"]
_SCHEMA: Schema = {
    "fips": "text?",
    "scc": "scc?",
    "category": "text?",
    "pollutant": "text?",
    "start_year": "year?",
    "efficiency_pct": "percent",
    "effectiveness_pct": "percent?",
    "penetration_pct": "percent?",
}
_PERCENT = r"( pct| percent| percentage)?"
_COLUMNS = (
    *COUNTY_COLUMNS,
    SCC_COLUMN,
    Column("category", synonyms=("source category", "process", "sector")),
    POLLUTANT_COLUMN,
    Column("start_year", "number", ("first year", "from year", "effective year", "start", "year")),
    Column(
        "efficiency_pct",
        "number",
        ("ceff", "control_pct", "reduction_pct"),
        required=True,
        patterns=(f"(control )?efficiency{_PERCENT}",),
    ),
    Column(
        "effectiveness_pct", "number", ("reff",), patterns=(f"(rule )?effectiveness{_PERCENT}",)
    ),
    Column("penetration_pct", "number", ("rpen",), patterns=(f"(rule )?penetration{_PERCENT}",)),
)
# The table reader lets these pass, since it reads another column of years or of places.
_NARROWING = r"(end|last|stop|final|to) (year|date)|end|until|expires|basin|district|tract"
_MISSPELT = 0.85  # the likeness of a title to a column's name, from 0 to 1
_EVERY = ("all", "any", "*")
_NO_RULE, _YEARS = -1, 10_000


def category_sccs(tables: Tables) -> dict[str, frozenset[str]]:
    """Return the SCCs of each process that we compute, with their twins, then of each family."""
    named = {
        name: frozenset([*each.sccs, *in_families_of(each.sccs, tables)])
        for name, each in processes().items()
    }
    for family, sccs in tables["scc_families"].groupby("family")["scc"]:
        named.setdefault(family, frozenset(sccs))
    return named


def category_of(sccs: pd.Series, tables: Tables) -> pd.Series:
    """Return one category for each SCC.

    >>> category_of(pd.Series(["2310021509", "2310021100", "2102004000"]), Tables()).tolist()
    ['leaks', 'heaters', 'other']
    """
    names = {scc: name for name, own in reversed(category_sccs(tables).items()) for scc in own}
    return by_value(sccs, lambda distinct: distinct.map(names).fillna(OTHER).astype("str"))


def read_control_table(source: Input, *, state: str | None = None) -> Records:
    """Read a table of controls, for ``checked_controls``.

    ``fips`` comes back as a county's five digits, a state's two, or "" for everywhere.
    """
    table = read_rows(source, _COLUMNS, "controls")
    absent = [column.name for column in _COLUMNS if column.name not in table.frame]
    for title in other_titles(source, table):
        if close := difflib.get_close_matches(title.lower(), absent, 1, _MISSPELT):
            problem = f'is not read, so each control would apply more widely. Is it "{close[0]}"?'
            raise InputError(problem, file=table.frame["file"].iloc[0], column=title)
        if re.fullmatch(_NARROWING, words(title)):
            raise InputError(
                "is not read, so each control would apply more widely than it says. Name counties "
                "or states; to end a control, add a row with a later start_year and 0%.",
                file=table.frame["file"].iloc[0],
                column=title,
            )
    said = table.ledger.table
    refuse(
        said,
        said["reason"] == "placeholder read as blank",
        lambda row: (
            f"{row['detail']} is no number. Give one, or leave the cell empty for every year "
            "or 100%."
        ).replace(": such as", ":"),
    )
    fips, ledger = counties_or_states(table, state)
    rows = table.frame.assign(fips=fips)
    for name in {"scc", "category", "pollutant"} & set(rows):
        rows[name] = rows[name].mask(rows[name].str.lower().isin(_EVERY), "")
    percents = rows.reindex(columns=list(PERCENTS))
    small = rows[((percents > 0) & (percents <= 1)).any(axis=1)]
    ledger += entries(
        "control with a percentage of 1 or less",
        "noted",
        **file_and_line(small),
        amount=1,
        unit="rows",
        detail="0.95 is read as 0.95%; for 95%, write 95",
    )
    return Records(rows, table.ledger + ledger + unread_titles(source, table))


def checked_controls(controls: Records, tables: Tables, start_year: int | None = None) -> Records:
    """Check controls, and give each the fraction that it leaves.

    ``left = 1 - efficiency x effectiveness x penetration``, each as a fraction.

    Parameters
    ----------
    controls
        Rows of a table or of a packet.
    tables
        Gives the categories' SCCs and the pollutants' names.
    start_year
        That of the rows which have none. Without it they apply in every year.

    Returns
    -------
    Records
        The rows, each once, with ``left``. A ``start_year`` of 0 means always.

    Source
    ------
    SMOKE 5.2.1, Cntlmat, genmultc.f: an additive entry of the /CONTROL/ packet.
    """
    rows, known = conform(controls.table, _SCHEMA, what="the controls"), category_sccs(tables)
    rows = rows.fillna({"start_year": start_year or 0, **dict.fromkeys(PERCENTS, 100.0)})
    rows = rows.assign(
        start_year=rows["start_year"].astype(int),
        category=respelled(rows["category"], known),
        pollutant=coded_pollutants(rows["pollutant"], tables),
        left=1 - rows[list(PERCENTS)].prod(axis=1) / 100**3,
    )
    by_category = rows["scc"] == ""
    is_unknown = by_category & ~rows["category"].isin([*known, ""])
    refuse(rows, is_unknown, lambda row: _no_category(row["category"], known), column="category")
    pairs = rows[["scc", "category"]].to_numpy()
    refuse(
        rows,
        [scc not in {"", *known.get(name, [scc])} for scc, name in pairs],
        "SCC {scc} is not in the category {category}. Give one or the other.".format_map,
    )
    rows["category"] = rows["category"].where(by_category, "")
    rows = rows.drop_duplicates([*_SCOPE, "start_year", "left"], ignore_index=True)
    refuse(
        rows,
        rows.duplicated([*_SCOPE, "start_year"]),
        "an earlier row has another control for the same sources and start year. Keep one: "
        "controls do not add up.",
    )
    return Records(rows, controls.ledger)


def _no_category(name: str, known: Mapping[str, object]) -> str:
    close = difflib.get_close_matches(name.lower(), known, 1)
    hint = f'Is it "{close[0]}"?' if close else f"The categories are {first_few(known, 50)}."
    return f'there is no category "{name}". {hint}'


def apply_controls(
    inventory: Inventory, controls: Records, tables: Tables
) -> tuple[Inventory, Ledger]:
    """Give each row of an inventory the most specific control that has started by its year.

    ``tons after = tons before x (1 - efficiency x effectiveness x penetration)``

    Parameters
    ----------
    inventory
        Tons in any years, after growth.
    controls
        From ``checked_controls``.
    tables
        Gives the categories' SCCs.

    Returns
    -------
    Inventory
        The tons that are left. Its trace has the controls under ``control``.
    Ledger
        What each control removed, and those that did nothing.

    Source
    ------
    SMOKE 5.2.1, Cntlmat, asgncntl.f, for the order: see ``_precedence``.
    """
    rules, table = controls.table, inventory.table
    winner, matches = _winners(table, rules, tables)
    hit = winner != _NO_RULE
    rows = table[hit].assign(rule=winner[hit], left=rules["left"].to_numpy()[winner[hit]])
    tons = table["tons"].to_numpy() * np.append(rules["left"], 1.0)[winner]
    ledger = controls.ledger + _idle(rules, rows, matches, table) + _applied(rules, rows)
    result = copy(inventory)  # its rows need no second check
    object.__setattr__(result, "table", table.assign(tons=tons))
    object.__setattr__(result, "trace", _traced(inventory.trace, rows, rules))
    return result, ledger


def _scc_digits(scc: str) -> str:
    """Return the digits that an SCC must start with. As in SMOKE, zeros at the end mean any.

    >>> [_scc_digits(scc) for scc in ("2310021010", "2310021000", "2310000000", "2300000000")]
    ['2310021010', '2310021', '2310', '23']
    """
    return next(scc[:count] for count in (0, 2, 4, 7, 10) if not scc[count:].strip("0"))


def _precedence(fips: str, digits: str, pollutant: str, category_size: int) -> tuple[int, ...]:
    """Return a key that sorts the most specific control first.

    Rows with an SCC come first: those that name the pollutant, then the others; each by county,
    state and nation; each by all ten digits, then seven, four and two. Then come the rows for
    every SCC, by county, state and nation; each with the pollutant, then without. SMOKE has no
    categories: ours follow a whole SCC, the smallest first.
    """
    if digits:
        return 0, not pollutant, -len(fips), -len(digits), category_size
    return 1, -len(fips), not pollutant


def _levels(rules: pd.DataFrame, tables: Tables) -> Iterator[pd.DataFrame]:
    """Yield the rules, by ``fips``, leading digits of ``scc`` and ``pollutant``, best first."""
    known, levels = category_sccs(tables), dict[tuple[int, ...], list[tuple[object, ...]]]()
    for at, (fips, scc, category, pollutant, year) in enumerate(
        rules[[*_SCOPE, "start_year"]].to_numpy()
    ):
        for digits in known.get(category) or [_scc_digits(scc)]:
            rank = _precedence(fips, digits, pollutant, len(known.get(category, ())))
            levels.setdefault(rank, []).append((fips, digits, pollutant, year, at))
    for rank in sorted(levels):
        yield pd.DataFrame(levels[rank], columns=[*KEY, "rule"])


def _winners(table: pd.DataFrame, rules: pd.DataFrame, tables: Tables) -> tuple[Ints, Bools]:
    """Return each row's rule, or -1, and which rules are for any tons, whatever their year."""
    winner, matches = np.full(len(table), _NO_RULE), np.zeros(len(rules), bool)
    distinct = {name: pd.factorize(table[name]) for name in ("fips", "scc", "pollutant")}
    years, has_tons = table["year"].to_numpy(), table["tons"].to_numpy() > 0
    for level in _levels(rules, tables):
        # Number each combination of the level's codes, on both sides.
        ours, theirs, is_known = np.zeros(len(level), int), np.zeros(len(table), int), has_tons
        for name, (codes, values) in distinct.items():
            own, wanted = pd.factorize(level[name])
            values = values if name == "pollutant" and wanted[0] else values.str[: len(wanted[0])]
            found = wanted.get_indexer(values)[codes]
            ours, theirs = ours * len(wanted) + own, theirs * len(wanted) + found
            is_known = is_known & (found >= 0)
        rule, rows = level["rule"].to_numpy(), np.flatnonzero(is_known)
        matches[rule[np.isin(ours, theirs[rows])]] = True
        rows = rows[winner[rows] == _NO_RULE]
        starts = ours * _YEARS + level["year"].to_numpy()
        order = np.argsort(starts, kind="stable")
        after = np.searchsorted(starts[order], theirs[rows] * _YEARS + years[rows], "right")
        latest = order[after - 1]
        has_started = (after > 0) & (ours[latest] == theirs[rows])
        winner[rows[has_started]] = rule[latest[has_started]]
    return winner, matches


def _described(rule: Mapping[str, object]) -> str:
    """Say what a control is for."""
    fips, scc = str(rule["fips"]), rule["scc"]
    where = f"{'county' if len(fips) > 2 else 'state'} {fips}" if fips else "any county"
    what = f"SCC {scc}" if scc else rule["category"] or "any SCC"
    return f"{rule['pollutant'] or 'any pollutant'} from {what} in {where}"


def _idle(rules: pd.DataFrame, rows: pd.DataFrame, matches: Bools, table: pd.DataFrame) -> Ledger:
    """List the controls that apply to no ton, and those that apply more widely than they look."""
    is_idle = ~np.isin(rules.index, rows["rule"])
    is_late = rules["start_year"] > table["year"].max()
    others = rows["scc"].to_numpy() != rules["scc"].to_numpy()[rows["rule"]]
    is_wide = np.isin(rules.index, rows["rule"][others]) & rules["scc"].isin(table["scc"].unique())
    ledger = Ledger()
    for reason, which in {
        "control that matches no emissions": ~matches,
        "control that starts after the project's last year": matches & is_late,
        "control that other rows override": is_idle & matches & ~is_late,
        "control whose SCC ends in 000 also covers the SCCs under it": is_wide,
    }.items():
        own = rules[which]
        detail = [f"{r['file']}, line {r['line']}: {_described(r)}" for r in own.to_dict("records")]
        ledger += entries(
            reason, "noted", **file_and_line(own), amount=1, unit="rows", detail=detail
        )
    return ledger


def _applied(rules: pd.DataFrame, rows: pd.DataFrame) -> Ledger:
    saved = rows.assign(tons=rows["tons"] * (1 - rows["left"]))
    saved = saved.groupby(["rule", "pollutant", "year"], as_index=False)["tons"].sum()
    return entries(
        "tons removed by a control",
        "changed",
        **file_and_line(rules.iloc[saved["rule"]]),
        pollutant=saved["pollutant"],
        amount=saved["tons"],
        unit="tons",
        detail="in " + saved["year"].astype("str"),
        severity="routine",
    )


def _origin(rule: Mapping[str, object]) -> str:
    sizes = ", ".join(f"{name.removesuffix('_pct')} {rule[name]:g}%" for name in PERCENTS)
    since = f", from {rule['start_year']}" if rule["start_year"] else ""
    return f"{rule['file']}, line {rule['line']} leaves {rule['left']:.7g} ({sizes}{since})"


def _traced(
    trace: pd.DataFrame | None, rows: pd.DataFrame, rules: pd.DataFrame
) -> pd.DataFrame | None:
    """Put the controls into the trace. Tons that had no row there become their own activity."""
    if rows.empty:
        return trace
    at = np.empty(0, int)
    if trace is not None:
        keys = pd.MultiIndex.from_frame(rows[KEY])
        at = keys.get_indexer(pd.MultiIndex.from_frame(trace[KEY]))
    untraced = np.flatnonzero(np.bincount(at + 1, minlength=len(rows) + 1)[1:] == 0)
    if len(untraced):
        plain = rows.iloc[untraced]
        plain = plain.assign(activity=plain["tons"], activity_unit="tons")
        plain = plain.assign(activity_from=plain["source"], factor=1.0, control=1.0, growth=1.0)
        blank = pd.array([""], dtype="str").take(np.zeros(len(plain), int))
        plain = plain.assign(**{name: blank for name in TRACE if name not in plain})
        trace = pd.concat([trace, plain[TRACE]], ignore_index=True)
        at = np.append(at, untraced)
    assert trace is not None
    rule = np.append(rows["rule"], _NO_RULE)[at]
    left = np.append(rules["left"], 1.0)[rule]
    origins = pd.array([*map(_origin, rules.to_dict("records")), ""], dtype="str").take(rule)
    before = trace["control_from"]
    both = before.mask((before != "") & (rule != _NO_RULE), before + "; then ") + origins
    trace = trace.assign(
        control=trace["control"] * left, control_from=both, tons=trace["tons"] * left
    )
    return trace.sort_values([*KEY, "part"], ignore_index=True) if len(untraced) else trace
