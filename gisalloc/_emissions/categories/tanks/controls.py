"""The share of condensate tanks' emissions that flares and vapour recovery remove."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gisalloc._base.codes import county_codes
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger, Records, RecordsOrFrame
from gisalloc._base.validation import (
    FILE_AND_LINE,
    Schema,
    conform,
    one_of,
    refuse,
    respelled,
    squeezed,
)
from gisalloc._base.wording import first_few
from gisalloc._data.catalog import Tables, label, parameter
from gisalloc._emissions.terms import checked_records, county_note, or_published, row_entries

CONTROLS = ("recommended", "alternate", "none")
SURVEY: Schema = {
    "area": "text",
    "total_bbl": "amount",
    "surveyed_bbl": "amount",
    "controlled_bbl": "amount",
    "efficiency_pct": "percent",
}
OWN_CONTROLS: Schema = {"area": "text", "control_pct": "percent"}


def survey_controls(survey: RecordsOrFrame, *, tables: Tables | None = None) -> Records:
    """Return each area's ``control_pct`` from a survey of controls on condensate tanks.

    ``survey`` has ``area``, ``total_bbl``, ``surveyed_bbl``, ``controlled_bbl`` (of those surveyed)
    and ``efficiency_pct``. Barrels not surveyed are taken to be controlled as in the Barnett Shale;
    ``surveyed_only_pct`` leaves them uncontrolled.

    The equation is::

        control (%) = controlled / total x efficiency (%) + (1 - surveyed / total) x default (%)

    Parameters
    ----------
    survey
        Rows from ``read_control_survey``.
    tables
        The parameter tables; by default the published ones.

    Returns
    -------
    Records
        ``area``, ``control_pct`` and ``surveyed_only_pct``.

    Source
    ------
    ERG (2012), section 2.7.3.

    Examples
    --------
    Its example:

    >>> import pandas as pd
    >>> houston = dict(area="Houston", total_bbl=3436859, surveyed_bbl=2335837)
    >>> survey = pd.DataFrame([houston | dict(controlled_bbl=583462, efficiency_pct=95)])
    >>> survey_controls(survey).table["control_pct"].round(1).tolist()
    [19.9]
    """
    tables = or_published(tables)
    rows, ledger = checked_records(survey, SURVEY, what="the survey", key=["area"])
    total, surveyed, controlled = rows["total_bbl"], rows["surveyed_bbl"], rows["controlled_bbl"]
    refuse(rows, total == 0, "the area's total is zero.", column="total_bbl")
    refuse(rows, surveyed > total, "is more than total_bbl.", column="surveyed_bbl")
    refuse(rows, controlled > surveyed, "is more than surveyed_bbl.", column="controlled_bbl")
    is_fraction = (rows["efficiency_pct"] > 0) & (rows["efficiency_pct"] <= 1)
    refuse(rows, is_fraction, "looks like a fraction. Write 95 for 95%.", column="efficiency_pct")
    share = parameter(tables, "tank_parameters", "default_controlled_share_pct") / 100
    elsewhere_pct = share * parameter(tables, "tank_parameters", "default_efficiency_pct")
    known_pct = controlled / total * rows["efficiency_pct"]
    result = rows.assign(
        control_pct=known_pct + (1 - surveyed / total) * elsewhere_pct, surveyed_only_pct=known_pct
    )
    return Records(result[["area", "control_pct", "surveyed_only_pct", *FILE_AND_LINE]], ledger)


def county_controls(
    rows: pd.DataFrame, choice: str, own: RecordsOrFrame | None, tables: Tables
) -> tuple[pd.DataFrame, Ledger]:
    """Return the trace's control columns for each ``fips``, ``region`` and ``control_area``."""
    if one_of(choice, CONTROLS, "control") == "none":
        if own is not None:
            raise InputError('Your own control factors cannot be used with control "none".')
        return pd.DataFrame({"control": 1.0, "control_from": ""}, rows.index), Ledger()
    default = parameter(tables, "tank_parameters", "default_control_pct")
    found = pd.DataFrame(
        {"pct": default, "origin": f"{label(tables, 'tank_parameters')}: default"}, rows.index
    )
    if choice == "alternate":
        _overlay(found, rows["region"], _published(tables, "tank_alternate_controls", "region"))
    areas = _published(tables, "tank_area_controls", "control_area")
    refuse(
        rows,
        ~squeezed(rows["control_area"]).isin(["", *squeezed(areas["area"])]),
        lambda row: (
            f"county {row['fips']}'s control area, {row['control_area']}, is not in "
            f"{label(tables, 'tank_area_controls')}."
        ),
    )
    _overlay(found, rows["control_area"], areas)
    borrowed, ledger = rows["is_outside"].copy(), Ledger()
    if own is not None:
        given, ledger = _own(own, rows, tables)
        for name in (
            pd.Series("all", rows.index),
            rows["region"],
            rows["control_area"],
            rows["fips"],
        ):
            borrowed &= ~_overlay(found, name, given)
    ledger += county_note("Texas tank controls used outside Texas", rows["fips"][borrowed])
    origin = found["origin"] + ", " + found["pct"].map("{:.4g}% removed".format).astype("str")
    return pd.DataFrame({"control": 1 - found["pct"] / 100, "control_from": origin}), ledger


def _published(tables: Tables, name: str, column: str) -> pd.DataFrame:
    return tables[name].rename(columns={column: "area"}).assign(file=label(tables, name))


def _overlay(found: pd.DataFrame, names: pd.Series, controls: pd.DataFrame) -> pd.Series:
    """Give the rows whose name is an area of ``controls`` its factor, and say which they are."""
    match = (
        controls.set_index(squeezed(controls["area"]))
        .reindex(squeezed(names))
        .set_axis(names.index)
    )
    hit = match["control_pct"].notna()
    found["pct"] = np.where(hit, match["control_pct"], found["pct"])
    found["origin"] = found["origin"].mask(hit, match["file"] + ": " + names.astype("str"))
    return hit


def _own(own: RecordsOrFrame, rows: pd.DataFrame, tables: Tables) -> tuple[pd.DataFrame, Ledger]:
    given, ledger = checked_records(own, OWN_CONTROLS, what="the tank controls")
    listed = pd.concat([tables["tank_counties"], rows])
    names = sorted({"all", *listed["region"], *listed["control_area"]} - {""})
    fips = county_codes(given["area"])
    given["area"] = fips.where(fips != "", respelled(given["area"], names))
    refuse(
        given,
        (fips == "") & ~given["area"].isin(names),
        lambda row: f'"{row["area"]}" is no county code, and none of {first_few(names, 20)}.',
        column="area",
    )
    given = conform(given, OWN_CONTROLS, what="the tank controls", key=["area"])
    used = {"all", *rows["fips"], *rows["region"], *rows["control_area"]}
    idle = given[~given["area"].isin(used)]
    return given, ledger + row_entries(
        idle, "control factor for an area with no condensate", "noted", detail=idle["area"]
    )
