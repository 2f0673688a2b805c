"""Footage by county, rig class and year, from drilling permits or from the wells' spuds."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow as pa

from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Action, Ledger, Records, RecordsOrFrame
from gisalloc._base.periods import LAST_YEAR
from gisalloc._base.validation import Schema, by_value, one_of
from gisalloc._data.catalog import Tables, parameter
from gisalloc._data.gazetteer import states_by_api_code
from gisalloc._emissions.categories.exclusions import EXCLUDED
from gisalloc._emissions.county_activity import (
    placed_and_rejected,
    unknown_counties,
    well_entries,
    wells_in_counties,
)
from gisalloc._emissions.terms import checked_records, look_up, or_published
from gisalloc._wells.ids import api_state_and_county, id_keys
from gisalloc._wells.spuds import DOUBTFUL_DEPTH_FT, repeated_drillings
from gisalloc._wells.wells import Wells

EDITIONS = (2009, 2011)
RIG_CLASSES = ("vertical_le_7000", "vertical_gt_7000", "horizontal_directional")
PERMITS: Schema = {
    "permit_id": "text?",
    "well_id": "text?",
    "fips": "fips?",
    "profile": "text?",
    "depth_ft": "number?",
    "spud_date": "date?",
    "end_date": "date?",
    "approved_date": "date?",
    "surface_casing_date": "date?",
    "completion_date": "date?",
}

_DRAKE_WELL_YEAR = 1859  # no permit is older than the first oil well
_DOUBTFUL_DAYS = 730
SHALLOWEST_FT = 50  # assumed: a lesser depth is most likely in thousands of feet
_EVENT_CODES = 100
_DEPTH = ("depth_ft", "rig_depth_ft")  # the column, and its unit in the ledger


def doubtful_depths(depth_ft: pd.Series) -> dict[str, pd.Series]:
    """Return which depths no well is likely to have, under the words for each doubt."""
    return {
        f"deeper than {DOUBTFUL_DEPTH_FT:,} ft": depth_ft > DOUBTFUL_DEPTH_FT,
        f"shallower than {SHALLOWEST_FT} ft": depth_ft < SHALLOWEST_FT,
    }


def holes_and_events(well_ids: pd.Series) -> pd.DataFrame:
    """Split API numbers into the ``hole`` (12 digits) and the ``event``, such as a recompletion.

    A sidetrack is a hole of its own. An id that is no API number is its own hole, with event 0.

    >>> holes_and_events(pd.Series(["42-497-31234-00-02", "4249731234", "A"])).to_numpy().tolist()
    [['424973123400', 2], ['424973123400', 0], ['A', 0]]
    """
    ids = well_ids.astype("str")
    keys = id_keys(pa.array(ids.tolist(), pa.string()))[0]
    is_api = np.isin(api_state_and_county(keys)[0], list(states_by_api_code()))
    hole, event = np.divmod(keys, _EVENT_CODES)
    return pd.DataFrame(
        {"hole": ids.mask(is_api, hole.astype(str)), "event": event * is_api}, ids.index
    )


def rig_classes(profile: pd.Series, depth_ft: pd.Series, tables: Tables) -> pd.Series:
    """Return each well's class of rig, or "" where its profile is not known (ERG 2011, 4.1.1)."""
    words = by_value(profile, lambda text: text.astype("str").str.lower())
    is_denied = words.str.contains(r"\b(?:non|not|no|un)\W*(?:horiz|directional|deviated)")
    is_bent = words.str.contains(r"^(?:h|hz|d|dir)$|horiz|directional|deviated") & ~is_denied
    is_vertical = words.str.contains(r"^v$|^vert")
    is_deep = depth_ft > parameter(tables, "rig_parameters", "deep_well_ft")
    shallow, deep, bent = RIG_CLASSES
    names = np.select([is_bent, is_vertical & is_deep, is_vertical], [bent, deep, shallow], "")
    return pd.Series(names, index=profile.index, dtype="str")


def clean_permits(permits: RecordsOrFrame, *, tables: Tables | None = None) -> Records:
    """Return the permits that show drilling, each with its ``rig_class`` and both dates.

    The approval date stands in for a missing spud date; the surface casing date, else the
    completion date, for a missing end. Nothing else is mended, and the ledger has the reason for
    each reject.

    Parameters
    ----------
    permits
        Rows from ``read_permits``.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        One row for each usable permit.

    Source
    ------
    ERG (2011), section 4.1.1.
    """
    tables = or_published(tables)
    given, ledger = checked_records(permits, PERMITS, what="the permits")
    rows = given.assign(
        rig_class=rig_classes(given["profile"], given["depth_ft"], tables),
        spud_date=given["spud_date"].fillna(given["approved_date"]),
        end_date=given["end_date"]
        .fillna(given["surface_casing_date"])
        .fillna(given["completion_date"]),
    )
    reasons = _reasons(given, rows, tables)
    rows = rows.join(holes_and_events(rows["well_id"]))
    reasons[_repeated(rows[reasons == ""])] = "repeated permit"
    reasons[_later_events(rows[reasons == ""])] = "permit for a later event of one hole"
    for reason in sorted(set(reasons) - {""}):
        ledger += _listed(rows[reasons == reason], reason, "left out")
    rows = rows[reasons == ""]
    for reason, found in {
        "approval date used as the spud date": given["spud_date"].isna(),
        "casing or completion date used as the end date": given["end_date"].isna(),
        **{f"permit {doubt}": found for doubt, found in doubtful_depths(rows["depth_ft"]).items()},
        "drilling took more than two years": _days(rows) > _DOUBTFUL_DAYS,
    }.items():
        ledger += _listed(rows[found[rows.index]], reason, "noted")
    kept = ["permit_id", "fips", "profile", "rig_class", "depth_ft", "spud_date", "end_date"]
    return Records(rows[[*kept, "file", "line"]].reset_index(drop=True), ledger)


def permit_footage(
    permits: RecordsOrFrame, *, edition: int = 2011, tables: Tables | None = None
) -> Records:
    """Clean permits, and return their ``depth_1000ft`` by ``fips``, ``rig_class`` and ``year``.

    The 2011 edition splits a well among years by its days, counting both ends (section 4.1.1).
    The 2009 edition counts it whole in a year if it ended in that year and began no earlier than
    the December before, or began in it and ended by the January after (section 6.1.1).
    ``months`` counts the year's months from the first drilling in it to the last.

    Parameters
    ----------
    permits
        Rows from ``read_permits``.
    edition
        2009 or 2011: the report whose rules and factors apply.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        Thousands of feet by county, class and year.

    Examples
    --------
    >>> import pandas as pd
    >>> well = dict(fips="48001", profile="vertical", depth_ft=4500)
    >>> permits = pd.DataFrame([well | dict(spud_date="2000-12-29", end_date="2001-01-08")])
    >>> permit_footage(permits).table["depth_1000ft"].round(3).tolist()
    [1.227, 3.273]
    """
    one_of(edition, EDITIONS, "edition")
    clean = clean_permits(permits, tables=tables)
    touched = _each_year(clean.table)
    parts, ledger = (_by_day(touched), Ledger()) if edition == 2011 else _whole(touched)
    groups = parts.sort_values(["depth_ft", "file"]).groupby(["fips", "rig_class", "year"])
    footage = groups.agg(depth_1000ft=("depth_ft", "sum"), file=("file", "first")).reset_index()
    footage = footage.assign(depth_1000ft=footage["depth_1000ft"] / 1000, line=pd.NA)
    footage["months"] = footage["year"].map(_months_drilled(touched))
    return Records(footage, clean.ledger + ledger)


def _months_drilled(parts: pd.DataFrame) -> pd.Series:
    """Return, by year, the months from the first drilling in that year to the last."""
    spud, end, year = parts["spud_date"], parts["end_date"], parts["year"]
    first = spud.dt.month.where(spud.dt.year == year, 1).groupby(year).min()
    last = end.dt.month.where(end.dt.year == year, 12).groupby(year).max()
    return last - first + 1


def _reasons(given: pd.DataFrame, rows: pd.DataFrame, tables: Tables) -> pd.Series:
    spud, end, fips = rows["spud_date"], rows["end_date"], rows["fips"]
    faults = {
        "permit with no drilling dates": given["spud_date"].isna() & given["end_date"].isna(),
        "permit with no spud date": spud.isna(),
        "permit with no end date": end.isna(),
        "permit that ends before its spud": end < spud,
        "permit with an impossible date": (spud.dt.year < _DRAKE_WELL_YEAR)
        | (end.dt.year > LAST_YEAR),
        "permit with no depth above zero": ~(rows["depth_ft"] > 0),
        "permit in an unknown county": unknown_counties(fips, tables["rig_counties"]["fips"]),
        "permit with an unknown profile": rows["rig_class"] == "",
    }
    return pd.Series(np.select(list(faults.values()), list(faults), ""), rows.index, dtype="str")


def _repeated(rows: pd.DataFrame) -> pd.Index:
    """Of the rows for one permit, or for one spud of one hole, find all but the latest."""
    order = ["approved_date", "end_date", "spud_date", "depth_ft", "fips", "rig_class"]
    rows = rows.sort_values(order, na_position="first")
    same_permit = rows.duplicated("permit_id", keep="last") & (rows["permit_id"] != "")
    rest = rows[~same_permit]
    same_spud = rest.duplicated(["hole", "spud_date"], keep="last") & (rest["hole"] != "")
    return rows.index[same_permit].append(rest.index[same_spud])


def _later_events(rows: pd.DataFrame) -> pd.Index:
    """Find the permits that tell again of a hole's drilling, under another API event code."""
    rows = rows[rows["hole"] != ""].sort_values(["spud_date", "event"])
    first_event = rows.groupby("hole")["event"].transform("first")
    return rows.index[repeated_drillings(rows)["is_repeat"] & (rows["event"] != first_event)]


def _listed(permits: pd.DataFrame, reason: str, action: Action) -> Ledger:
    return well_entries(permits.assign(well_id=permits["permit_id"]), reason, action, *_DEPTH)


def _days(rows: pd.DataFrame) -> pd.Series:
    return (rows["end_date"] - rows["spud_date"]).dt.days + 1


def _each_year(rows: pd.DataFrame) -> pd.DataFrame:
    """Repeat each permit for every calendar year that its drilling touched."""
    count = rows["end_date"].dt.year - rows["spud_date"].dt.year + 1
    parts = rows.loc[rows.index.repeat(count)]
    year = parts["spud_date"].dt.year.to_numpy() + parts.groupby(level=0).cumcount().to_numpy()
    return parts.assign(year=year).reset_index(names="permit")


def _first_day(years: pd.Series, month: int = 1) -> pd.Series:
    months = (years.to_numpy(int) - 1970) * 12 + month - 1
    return pd.Series(months.astype("datetime64[M]").astype("datetime64[s]"), years.index)


def _by_day(parts: pd.DataFrame) -> pd.DataFrame:
    start = np.maximum(parts["spud_date"], _first_day(parts["year"]))
    stop = np.minimum(parts["end_date"] + pd.Timedelta(days=1), _first_day(parts["year"] + 1))
    share = pd.Series(stop - start).dt.days / _days(parts)
    return parts.assign(depth_ft=parts["depth_ft"] * share)


def _whole(touched: pd.DataFrame) -> tuple[pd.DataFrame, Ledger]:
    spud, end, year = touched["spud_date"], touched["end_date"], touched["year"]
    ended_in = (end.dt.year == year) & (spud >= _first_day(year - 1, month=12))
    began_in = (spud.dt.year == year) & (end < _first_day(year + 1, month=2))
    parts = touched[ended_in | began_in]
    never = touched[~touched["permit"].isin(parts["permit"])].drop_duplicates("permit")
    twice = parts[parts.duplicated("permit")]
    ledger = _listed(never, "permit in no year by the 2009 edition's rule", "left out")
    ledger += _listed(twice, "permit in two years by the 2009 edition's rule", "noted")
    return parts, ledger


def well_footage(
    wells: Wells, *, assume_vertical: bool = False, tables: Tables | None = None
) -> Records:
    """Return the footage of the wells spudded in their year; a whole depth falls in that year.

    A spud with no depth is left out and listed. So is one of unknown direction, unless
    ``assume_vertical`` is set. Reading the wells has left one spud for each hole, and listed the
    depths that are too great; those that are too small are listed here.

    Parameters
    ----------
    wells
        From ``read_wells``.
    assume_vertical
        Whether a spud of unknown direction counts as vertical.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        ``fips``, ``rig_class``, ``year`` and ``depth_1000ft``.
    """
    spuds = counted_spuds(wells, assume_vertical, None, or_published(tables), excluded=[])
    return spud_footage(spuds, wells.year)


def spud_footage(spuds: Records, year: int) -> Records:
    """Add up the depths of ``counted_spuds`` by county and class."""
    feet = spuds.table.groupby(["fips", "rig_class"])["depth_ft"].sum()
    footage = (feet / 1000).reset_index(name="depth_1000ft")
    return Records(footage.assign(year=year, file="the wells' spuds", line=pd.NA), spuds.ledger)


def counted_spuds(
    wells: Wells,
    assume_vertical: bool,
    missing_depth_ft: float | str | None,
    tables: Tables,
    excluded: Collection[int],
) -> Records:
    """Return the year's spuds that have a ``rig_class``, each with its position as ``well``.

    Those at the ``excluded`` positions are left out, but still tell the others' missing depths.
    """
    frames = placed_and_rejected(wells)
    if not any(frame["spud_date"].notna().any() for frame in frames):
        raise InputError(
            "The rig model needs spud dates, and no well has one. Name the wells' spud_date "
            "column, or give [rigs] a path to permits or county footage."
        )
    spuds = [
        each[each["spud_date"].dt.year == wells.year].reset_index(names="well") for each in frames
    ]
    rows, ledger = wells_in_counties(spuds, *_DEPTH)
    is_excluded = rows["well"].isin(excluded)
    ledger += well_entries(rows[is_excluded], EXCLUDED, "left out", None, "rig_spuds", "rigs")
    rows, others = rows[~is_excluded].reset_index(drop=True), rows
    if missing_depth_ft is not None:
        rows, filled = _with_depths(rows, others, wells, missing_depth_ft)
        ledger += filled
    has_depth = rows["depth_ft"] > 0
    remedy = "its rig is not estimated; under [rigs], set missing_depth_ft to a depth in feet"
    ledger += well_entries(
        rows[~has_depth], "spud with no depth", "left out", None, "rig_spuds", remedy
    )
    rows = rows[has_depth]
    unknown = rows[rows["direction"] == "unknown"]
    direction = rows["direction"].astype("str")
    if assume_vertical:
        direction = direction.replace("unknown", "vertical")
    action: Action = "changed" if assume_vertical else "left out"
    detail = "counted as vertical" if assume_vertical else "assume_vertical would count it"
    ledger += well_entries(unknown, "spud of unknown direction", action, *_DEPTH, detail)
    rows = rows.assign(rig_class=rig_classes(direction, rows["depth_ft"], tables))
    rows = rows[rows["rig_class"] != ""].sort_values("depth_ft")
    shallow = rows[rows["depth_ft"] < SHALLOWEST_FT]
    detail = "counted as given; check the depth and its unit"
    ledger += well_entries(
        shallow, f"spud shallower than {SHALLOWEST_FT} ft", "noted", *_DEPTH, detail
    )
    return Records(rows, ledger)


def _with_depths(
    spuds: pd.DataFrame, of_year: pd.DataFrame, wells: Wells, rule: float | str
) -> tuple[pd.DataFrame, Ledger]:
    """Fill missing depths with a stated one, or with the median of the most alike wells."""
    fills = {"the stated missing_depth_ft": pd.Series(rule, spuds.index)}
    if rule == "median":
        alike = ["fips", "direction"]
        known = wells.sites[wells.sites["fips"].isin(spuds["fips"][spuds["depth_ft"].isna()])]
        fills = {
            f"the median of the county's {what}": _median_depths(spuds, rows, by)
            for what, rows, by in (
                ("spuds of this year and direction", of_year, alike),
                ("wells of this direction", known, alike),
                ("wells", known, ["fips"]),
            )
        }
    ledger = Ledger()
    for detail, depths in fills.items():
        is_filled = spuds["depth_ft"].isna() & depths.notna()
        spuds = spuds.assign(depth_ft=spuds["depth_ft"].fillna(depths))
        ledger += well_entries(spuds[is_filled], "missing depth filled", "changed", *_DEPTH, detail)
    return spuds, ledger


def _median_depths(spuds: pd.DataFrame, others: pd.DataFrame, by: list[str]) -> pd.Series:
    medians = others.astype(dict.fromkeys(by, "str")).groupby(by)["depth_ft"].median()
    return look_up(spuds[by].astype("str"), medians.reset_index(), by)["depth_ft"]
