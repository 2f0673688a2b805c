"""Growth of emissions from one year to another, after ERG's factors of 2016 for Texas."""

from gisalloc._emissions.growing import grow_inventory
from gisalloc._emissions.growth import growth_factors
from gisalloc._emissions.history import HistoryFit, fit_history
from gisalloc._emissions.hubbert import (
    HubbertFit,
    fit_hubbert,
    hubbert_rate,
    production_factors,
    well_count_factors,
)
from gisalloc._read.growth_inputs import read_growth_factors, read_series
from gisalloc._read.history import read_history
from gisalloc._write.fit_plot import draw_fit

__all__ = [
    "HistoryFit",
    "HubbertFit",
    "draw_fit",
    "fit_history",
    "fit_hubbert",
    "grow_inventory",
    "growth_factors",
    "hubbert_rate",
    "production_factors",
    "read_growth_factors",
    "read_history",
    "read_series",
    "well_count_factors",
]
