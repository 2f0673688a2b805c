"""Monthly profiles: each month's sum over the year's (ERG 2014, section 6)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisalloc._allocation.assignment import checked_assignments
from gisalloc._allocation.surrogates.from_wells import (
    DRILLING,
    WellSurrogate,
    monthly_activity,
    with_fifteen,
)
from gisalloc._base.display import Displayed
from gisalloc._base.periods import MONTHS
from gisalloc._wells.wells import Wells

EVEN = "EVEN"


@dataclass(frozen=True, eq=False, repr=False)
class Profiles(Displayed):
    """Each county and SCC's true shares of the year.

    Attributes
    ----------
    table
        ``fips``, ``scc``, ``profile`` and ``jan`` to ``dec``, which add up to 1. ``profile`` names
        the shares: ``EVEN`` for twelfths, else the county and the surrogate whose months they are,
        as in ``48497_687``.
    """

    table: pd.DataFrame


def build_profiles(
    wells: Wells | None, assignments: pd.DataFrame, *, definitions: Sequence[WellSurrogate] = ()
) -> Profiles:
    """Return the true monthly shares of each county and SCC that has a surrogate.

    They are the primary surrogate's. A fallback gets twelfths, unless it goes from one drilling
    or completion surrogate to another, whose months are then used.

    ``share[month] = the county's activity in the month / its sum over the twelve months``

    Parameters
    ----------
    wells
        The wells, or None for twelfths throughout.
    assignments
        From ``assign_surrogates``.
    definitions
        Surrogates of wells, beside or in place of EPA's fifteen.

    Returns
    -------
    Profiles
        A row for each county and SCC with a surrogate.

    Source
    ------
    ERG (2014), Modeling Allocation Factors for the 2011 Nonpoint NEI, section 6.
    """
    return profiles_for(wells, checked_assignments(assignments), definitions)


def profiles_for(
    wells: Wells | None, assignments: pd.DataFrame, definitions: Sequence[WellSurrogate]
) -> Profiles:
    """Do as ``build_profiles`` does, for assignments that need no check."""
    rows = assignments.dropna(subset="used").reset_index(drop=True)
    primary, used = (rows[name].to_numpy(int) for name in ("primary", "used"))
    definitions = with_fifteen(definitions)
    drilling = [d.code for d in definitions if d.measure in DRILLING]
    has_months = (primary == used) | (np.isin(primary, drilling) & np.isin(used, drilling))
    which, counties = pd.factorize(rows["fips"])
    county = pd.Index(wells.counties.ids if wells else [], dtype="str").get_indexer(counties)[which]
    shares, is_even = np.full((12, len(rows)), 1 / 12), np.ones(len(rows), bool)
    wanted = set(pd.unique(used[has_months]).tolist())
    needed = [d for d in definitions if d.code in wanted]
    for code, sums in (monthly_activity(wells, needed) if wells else {}).items():
        uneven = np.ptp(sums, axis=1) > 1e-12 * sums.max(axis=1)
        own = np.flatnonzero(has_months & (used == code))
        own = own[(county[own] >= 0) & uneven[county[own]]]
        shares[:, own] = (sums / sums.sum(axis=1, keepdims=True).clip(1e-300))[county[own]].T
        is_even[own] = False
    which, codes = pd.factorize(used)
    names = (rows["fips"] + pd.array([f"_{c}" for c in codes], dtype="str").take(which)).where(
        ~is_even, EVEN
    )
    keys = {"fips": rows["fips"], "scc": rows["scc"], "profile": names}
    return Profiles(pd.DataFrame(keys | dict(zip(MONTHS, shares, strict=True)), copy=False))


def with_own_months(profiles: Profiles, months: pd.DataFrame, own: Mapping[str, int]) -> Profiles:
    """Give the county-SCC pairs in ``months`` those shares, ``jan`` to ``dec``.

    They are named for the SCC's ``own`` surrogate, even where the tons fall back on another.
    Pairs that nothing places have no profile, and get none.
    """
    table = profiles.table.copy()
    pairs, given = (pd.MultiIndex.from_frame(each[["fips", "scc"]]) for each in (table, months))
    at = pairs.get_indexer(given)
    months, at = months[at >= 0], at[at >= 0]
    shares = months[MONTHS].to_numpy(float)
    names = (
        months["fips"] + "_" + months["scc"].map(lambda scc: str(own.get(scc, scc))).astype("str")
    )
    is_even = np.ptp(shares, axis=1) <= 1e-12
    table.loc[table.index[at], MONTHS] = np.where(is_even[:, None], 1 / 12, shares)
    table.loc[table.index[at], "profile"] = names.mask(is_even, EVEN).to_numpy()
    return Profiles(table)


def even_profiles(profiles: Profiles) -> Profiles:
    """Return twelfths for every county and SCC, under the same profile names."""
    return Profiles(profiles.table.assign(**dict.fromkeys(MONTHS, 1 / 12)))
