"""What became of a well. No output holds its position, so the project's inputs are read again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gisalloc._allocation.surrogates.from_wells import locate_wells, well_amounts
from gisalloc._base.arrays import OUTSIDE, Bools, Floats
from gisalloc._base.errors import InputError
from gisalloc._base.wording import first_few
from gisalloc._geometry.target import Target
from gisalloc._jobs.explain.counties import with_scc
from gisalloc._jobs.explain.finished_run import FinishedRun
from gisalloc._jobs.explain.places import place_label, written_tons
from gisalloc._jobs.explain.recomputed import Recomputed
from gisalloc._jobs.explain.sources import (
    COLUMNS,
    Explanation,
    Kinds,
    Sources,
    confirm,
    explanation,
    heading,
    indented,
    number,
    of_kind,
    scc_label,
)
from gisalloc._jobs.run.by_well import county_of_each
from gisalloc._report import labels as wording
from gisalloc._settings.project import category_sections
from gisalloc._wells.ids import id_keys, is_api
from gisalloc._wells.wells import Wells

_SHARE_COLUMNS = {"code": int, "fraction": float, "numerator": float, "denominator": float}


def explain_well(
    run: FinishedRun, well: object, scc: object, grid: str | None, kinds: Kinds, again: Recomputed
) -> Explanation:
    """Trace a well, whose API number may be spelt in any way."""
    given, target = str(well).strip(), run.target(grid)
    ledger = run.rows("ledger.csv")
    entries = ledger[next(_matches(ledger["well_id"], given))]
    is_rejected = ((entries["action"] == "left out") & (entries["unit"] == "wells")).any()
    sections = category_sections(run.settings).values()
    by_well = any(getattr(section, "path", None) is None for section in sections)
    if is_rejected and scc is None and not by_well:
        return _rejected(entries)
    try:
        wells = again.inputs.wells
    except InputError as error:
        if not is_rejected:
            raise
        return _rejected(entries, ["", f"Its own tons cannot be shown: {error}"])
    if wells is None:
        raise InputError("The run has no wells.")
    ids = pd.concat([wells.sites["well_id"], wells.unplaced["well_id"]], ignore_index=True)
    found = next((np.flatnonzero(same) for same in _matches(ids, given) if same.any()), None)
    if found is None:
        reasons = f" The ledger has: {first_few(entries['reason'].unique())}." * bool(len(entries))
        raise InputError(f'The well lists have no well "{given}".{reasons}')
    if len(found) > 1:
        raise InputError(f'"{given}" may be {first_few(ids[found])}. Give the whole id.')
    entries = ledger[next(_matches(ledger["well_id"], ids[found[0]]))]
    at = int(found[0])
    answer = (
        _rejected(entries, _own_tons(run, again, wells, at, kinds))
        if at >= len(wells.sites)
        else _placed(run, again, wells, at, scc, target, entries, kinds)
    )
    if scc is None:
        return answer
    return replace(
        answer, text="\n".join([answer.text, *_own_terms(run, again, wells, at, scc, kinds)])
    )


def _own_terms(
    run: FinishedRun, again: Recomputed, wells: Wells, at: int, scc: object, kinds: Kinds
) -> Iterator[str]:
    """Show a well's own equation under one SCC, where its tons were computed well by well."""
    county = county_of_each(wells)
    if county[at] < 0:
        return
    fips = wells.counties.ids[county[at]]
    rows = with_scc(Sources(run, [fips]).rows, scc, fips)
    for kind in kinds.chosen(rows, run):
        for row in of_kind(rows, *kind).itertuples():
            if lines := again.terms(row, np.arange(len(county)) == at)[1]:
                yield from (
                    "",
                    f"Its own estimate for {run.year}{' before controls' * bool(run.scenario)}, "
                    "from its activity and basin averages:",
                    *indented(lines),
                )


def _matches(ids: pd.Series, given: str) -> Iterator[Bools]:
    """Yield which ids are the one given: exactly, then by ever shorter forms of an API number."""
    (key,), (digits,) = id_keys(pa.array([given], pa.string()))
    if key <= 0:
        yield (ids.str.upper() == given.upper()).to_numpy() & bool(given)
        return
    keys = id_keys(pa.array(ids.to_numpy(object), pa.string()))[0] if len(ids) else np.empty(0, int)
    yield keys == key
    if digits:
        yield is_api(keys) & (keys // 100 == key // 100)
        yield is_api(keys) & (keys // 10**4 == key // 10**4)
        yield keys == key // 10**4 % 10**8  # the lists have no state code
    else:
        yield is_api(keys) & (keys // 10**4 % 10**8 == key)


def _own_tons(
    run: FinishedRun, again: Recomputed, wells: Wells, at: int, kinds: Kinds
) -> Iterator[str]:
    """List what a rejected well adds to the county that its list states."""
    county = county_of_each(wells)
    if county[at] < 0:
        return
    fips, is_it = wells.counties.ids[county[at]], np.arange(len(county)) == at
    rows = Sources(run, [fips]).rows
    for pollutant, year in kinds.chosen(rows, run):
        own = of_kind(rows, pollutant, year).query("base_tons > 0").itertuples()
        tons = {r.scc: again.share(r, is_it, county == county[at]) * r.county_tons for r in own}
        if any(tons.values()):
            yield from heading(pollutant, year, sum(tons.values()))
            yield f"Its own estimate, which is part of the tons of {wording.county_label(fips)}:"
            yield from (f"  {number(t)} tons, {scc_label(scc)}" for scc, t in tons.items() if t)


def _rejected(entries: pd.DataFrame, more: Iterable[str] = ()) -> Explanation:
    lines = [
        f"Well {entries['well_id'].iloc[0]} was rejected, so it is in no surrogate.",
        *_ledger_lines(entries),
        *more,
    ]
    return Explanation("\n".join(lines), pd.DataFrame(columns=COLUMNS))


def _ledger_lines(entries: pd.DataFrame) -> Iterator[str]:
    if len(entries):
        yield from ("", "From ledger.csv:")
    for entry in entries.itertuples():
        # A count of wells is of all that share the reason; this well is only the first of them.
        size = f"{number(entry.amount)} {entry.unit}" * (entry.unit not in ("", "wells"))
        county = wording.county_label(entry.fips)
        where = entry.file if pd.isna(entry.line) else f"{entry.file}, line {entry.line}"
        facts = "; ".join(filter(None, [size, entry.detail, county, where]))
        yield f"  {entry.action}: {entry.reason}" + f" ({facts})" * bool(facts)


def _placed(
    run: FinishedRun,
    again: Recomputed,
    wells: Wells,
    at: int,
    scc: object,
    target: str,
    entries: pd.DataFrame,
    kinds: Kinds,
) -> Explanation:
    site, project = wells.sites.iloc[at], again.project
    place, shares = _shares(run, again, wells, at, target)
    sources = Sources(run, [site["fips"]])
    rows = sources.shares(shares)
    if scc is not None:
        rows = rows[rows["scc"].isin(with_scc(sources.rows, scc, site["fips"])["scc"])]
    where = place_label(target, place) if place else f"no part of {target}"
    lines = [f"Well {site['well_id']}, in {where}", *indented(_facts(site, wells))]
    lines += ["", "Its fractions of the county:" if len(shares) else "It is in no surrogate."]
    lines += [
        f"  {sources.surrogate(r.code)}: {sources.ratio(r, r.code)}" for r in shares.itertuples()
    ]
    if mixed := [section.code for section in project.surrogates if section.merge or section.fill]:
        lines.append(
            f"Its part in what is merged or filled ({first_few(mixed)}) is not counted here."
        )
    lines += _ledger_lines(entries)
    chosen = kinds.chosen(rows, run)
    totals = _place_totals(run, target, place, site["fips"], chosen)
    for kind, (total, words) in zip(chosen, totals, strict=True):
        own = of_kind(rows, *kind)
        tons = own["tons"].sum()
        lines += [*heading(*kind, tons), *sources.share_lines(own), ""]
        lines.append(f"These add up to {number(tons)} of the {number(total)} tons {words}.")
    return explanation(lines, rows, chosen)


def _facts(site: Any, wells: Wells) -> Iterator[str]:
    yield f"County: {wording.county_label(site['fips'])}"
    yield f"Type: {site['well_type']}; direction: {site['direction']}"
    for name, column in (("Spudded", "spud_date"), ("Completed", "completion_date")):
        if pd.notna(site[column]):
            yield f"{name}: {site[column]:%Y-%m-%d}"
    if pd.notna(site["depth_ft"]):
        yield f"Depth: {number(site['depth_ft'])} ft"
    if wells.has_production:
        oil, gas, water = map(number, site[["oil_bbl", "gas_mcf", "water_bbl"]])
        yield f"In {wells.year}: {oil} bbl of oil, {gas} Mcf of gas, {water} bbl of water"


def _place(wells: Wells, at: int, target: Target) -> tuple[str, Bools]:
    """Return a well's place, "" if outside, and which wells of its county are there too."""
    county = wells.sites["fips"].array.codes
    own = np.flatnonzero(county == county[at])
    lon, lat = (wells.sites[name].to_numpy()[own] for name in ("lon", "lat"))
    places, _ = locate_wells(lon, lat, county[own], wells.counties, target)
    place = places[own == at]
    neighbours = np.isin(np.arange(len(county)), own[places == place])
    if place[0] == OUTSIDE:
        return "", neighbours
    return ",".join(map(str, target.labels(place).iloc[0])), neighbours


def _shares(
    run: FinishedRun, again: Recomputed, wells: Wells, at: int, target: str
) -> tuple[str, pd.DataFrame]:
    """Return the well's place and its fraction of each surrogate, once the sums that it is part
    of are found to be those of the surrogate files."""
    place, neighbours = _place(wells, at, again.inputs.targets[target])
    fips, shares = wells.sites["fips"].iloc[at], []
    in_county = (wells.sites["fips"] == fips).to_numpy()
    for code, amounts in _well_amounts(again, wells):
        if amounts[at]:
            written = run.fractions(target, [code], fips=fips)
            written, whole = written[written["place"] == place], amounts[in_county].sum()
            confirm(amounts[neighbours].sum(), written["numerator"].sum(), f"surrogate {code}")
            confirm(whole, written["denominator"].sum(), f"surrogate {code}")
            shares.append((code, amounts[at] / whole, amounts[at], whole))
    table = pd.DataFrame(shares, columns=list(_SHARE_COLUMNS)).astype(_SHARE_COLUMNS)
    return place, table.assign(fips=fips)


def _well_amounts(again: Recomputed, wells: Wells) -> Iterator[tuple[int, Floats]]:
    """Yield what each placed well adds to each surrogate that the wells make."""
    for code, definition in wording.well_definitions(again.project).items():
        yield code, well_amounts(wells, definition)
    own = {each.code: each for found in again.categories.values() for each in found.weights}
    for each in own.values():
        amounts = np.bincount(each.wells, each.weights, len(wells.sites)).astype(float)
        yield each.code, amounts[: len(wells.sites)]


def _place_totals(
    run: FinishedRun, target: str, place: str, fips: str, chosen: list[tuple[str, int]]
) -> Iterator[tuple[float, str]]:
    """Yield, for each pollutant and year, the written tons that the well's are part of."""
    if not place:
        balance = run.rows(f"{target}/balance.csv", fips=[fips])
        words = f"of its county that lie outside, as in {target}/balance.csv"
        yield from ((of_kind(balance, *kind)["outside"].sum(), words) for kind in chosen)
        return
    fractions = run.fractions(target, run.codes(target), place=place)
    rows = Sources(run, fractions["fips"]).shares(fractions)
    written, file = written_tons(run, target, place), f"{target}/emissions.csv"
    for kind in chosen:
        tons = of_kind(written, *kind)["tons"].sum()
        confirm(of_kind(rows, *kind)["tons"].sum(), tons, file)
        yield tons, f"in {place_label(target, place)}, as in {file}"
