"""Condensate and crude oil tanks, and the composition of gas, after ERG's study of 2012."""

from gisalloc._emissions.from_wells import well_barrels
from gisalloc._emissions.gas import gas_composition
from gisalloc._emissions.tank_controls import survey_controls
from gisalloc._emissions.tank_sites import regional_factors, site_factors
from gisalloc._emissions.tanks import tank_emissions
from gisalloc._read.tank_inputs import (
    read_barrels,
    read_control_survey,
    read_gas_analyses,
    read_site_tests,
)

__all__ = [
    "gas_composition",
    "read_barrels",
    "read_control_survey",
    "read_gas_analyses",
    "read_site_tests",
    "regional_factors",
    "site_factors",
    "survey_controls",
    "tank_emissions",
    "well_barrels",
]
