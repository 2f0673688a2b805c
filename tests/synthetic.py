"""A synthetic world small enough to work out by hand: two square counties in north Texas."""

import pandas as pd
import shapely

import gisalloc

WEST, EAST = "48497", "48121"
COUNTIES = gisalloc.Zones(
    ids=[WEST, EAST],
    shapes=[shapely.box(-98, 33, -97.5, 33.5), shapely.box(-97.5, 33, -97, 33.5)],
    name="fips",
)
IN_WEST, IN_EAST = (-97.75, 33.25), (-97.25, 33.25)
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def well(well_id, at=IN_WEST, well_type="gas", **more):
    return {"well_id": str(well_id), "lon": at[0], "lat": at[1], "well_type": well_type, **more}


def wells_of(rows, production=None, year=2011, **options):
    production = pd.DataFrame(production) if isinstance(production, list) else production
    rows = pd.DataFrame(rows) if isinstance(rows, list) and isinstance(rows[0], dict) else rows
    options.setdefault("counties", COUNTIES)
    return gisalloc.read_wells(rows, year=year, production=production, **options)


def inventory_of(*rows):
    """Each row is fips, SCC and tons of VOC in 2011."""
    table = pd.DataFrame(rows, columns=["fips", "scc", "tons"])
    return gisalloc.Inventory(table.assign(pollutant="VOC", year=2011))


def totals(wells):
    """Return each surrogate's total."""
    table = gisalloc.build_surrogates(wells, gisalloc.read_grid("CONUS4k")).table
    return table.groupby("code")["numerator"].sum().to_dict()


def listed(ledger, reason, unit=None):
    """Return a ledger's entries for one reason."""
    table = getattr(ledger, "table", ledger)
    return table[(table["reason"] == reason) & ((table["unit"] == unit) | (unit is None))]
