"""Drilling rig engines, after ERG's inventories of 2009 and 2011 for Texas."""

from gisalloc._emissions.from_wells import well_footage
from gisalloc._emissions.permits import clean_permits, permit_footage
from gisalloc._emissions.rig_engines import class_factors, engine_profiles
from gisalloc._emissions.rig_growth import drilling_growth_pct
from gisalloc._emissions.rigs import rig_emissions
from gisalloc._read.rig_inputs import (
    read_engine_rates,
    read_engine_survey,
    read_footage,
    read_permits,
)

__all__ = [
    "class_factors",
    "clean_permits",
    "drilling_growth_pct",
    "engine_profiles",
    "permit_footage",
    "read_engine_rates",
    "read_engine_survey",
    "read_footage",
    "read_permits",
    "rig_emissions",
    "well_footage",
]
