"""A run's map layers: their fields, their styles, and a GeoPackage for each grid."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from gisalloc._allocation.allocate import tons_column
from gisalloc._allocation.results.run import Run, own_surrogate_codes
from gisalloc._allocation.surrogates.surrogates import ALL_WELLS, LAND, Surrogates, county_starts
from gisalloc._base.arrays import OUTSIDE, Array, Floats, Ints, Shapes
from gisalloc._emissions.mapping import opening_pollutant, pollutant_label
from gisalloc._formats.layers.features import MAX_FIELDS
from gisalloc._formats.layers.geopackage import Style, add_layer, add_styles, add_table
from gisalloc._formats.layers.qgis_styles import graduated_style, outline_style
from gisalloc._formats.short_names import field_names
from gisalloc._geometry.grid import Grid
from gisalloc._geometry.target import grids_among
from gisalloc._report import labels as wording
from gisalloc._report.amounts import rows_in_use
from gisalloc._settings.project import Project

Totals = tuple[Ints, Mapping[str, Floats]]
"""What ``totals_by_place`` returns."""

_MAX_STYLES = 40
_STEPS_ALONG_A_SIDE = 100  # so that the domain's edge bends on another projection
_ID_ALIASES = {
    "COL": "Column",
    "ROW": "Row",
    "TRACT": "Tract",
    "FIPS": "County code",
    "COUNTY": "County",
    "GRID": "Grid",
}


@dataclass(frozen=True, kw_only=True)
class Field:
    """A column of ``totals_by_place``: a surrogate's ``code``, or a ``pollutant`` and ``year``."""

    column: str
    title: str
    unit: str
    code: int | None = None
    pollutant: str | None = None
    year: int | None = None

    @property
    def alias(self) -> str:
        """The name that QGIS shows."""
        title = f"{self.title}, {self.year}" if self.pollutant else self.title
        return f"{title} ({self.unit})" if self.unit else title


def layer_fields(run: Run, project: Project) -> list[Field]:
    """Return the fields in the order that a reader wants them: the best to open with is first."""
    tons, units = run.summary.tons, wording.surrogate_units(project)
    names = wording.surrogate_names(project, (s.descriptions for s in run.surrogates.values()))
    activity = [
        Field(column=f"S{code}", title=f"{code} {names[code]}", unit=units.get(code, ""), code=code)
        for code in sorted(
            names.keys() - {LAND} - own_surrogate_codes(run), key=lambda code: code != ALL_WELLS
        )
    ]
    rank = {name: at for at, name in enumerate(wording.ranked_pollutants(tons))}
    rank[opening_pollutant(tons) or ""] = -1
    kinds = set(zip(tons["pollutant"], tons["year"], strict=True))
    emissions = [
        Field(
            column=tons_column(pollutant, year, run.year),
            title=pollutant_label(pollutant),
            unit="tons a year",
            pollutant=pollutant,
            year=year,
        )
        for pollutant, year in sorted(kinds, key=lambda k: (k[1] != run.year, k[1], rank[k[0]]))
    ]
    return emissions + activity


def _aliases(fields: Iterable[Field]) -> dict[str, str]:
    """Return the readable name of each field, by its short name in a layer."""
    readable = _ID_ALIASES | {field.column: field.alias for field in fields}
    return {short: readable[column] for column, short in field_names(readable).items()}


def _county_totals(run: Run, fips: Array) -> dict[str, Floats]:
    """Return whole counties' activity and tons, under the names that ``totals_by_place`` uses."""
    table = next(iter(run.surrogates.values())).table
    counties = table.iloc[county_starts(table)]
    counties = counties[~counties["code"].isin([LAND, *own_surrogate_codes(run)])]
    sums = {
        f"S{code}": rows.set_index("fips")["denominator"] for code, rows in counties.groupby("code")
    }
    for (pollutant, year), rows in run.inventory.table.groupby(["pollutant", "year"]):
        sums[tons_column(pollutant, year, run.year)] = rows.groupby("fips")["tons"].sum()
    return {name: own.reindex(fips, fill_value=0.0).to_numpy() for name, own in sums.items()}


@dataclass(frozen=True)
class _Layer:
    name: str
    shapes: Shapes
    crs: pyproj.CRS
    columns: Mapping[str, Any]
    fields: list[Field]
    outline: tuple[str, float] | None = None


def style_shapefiles(
    run: Run, folder: Path, fields: list[Field], totals: Mapping[str, Totals]
) -> None:
    """Put a style beside each shapefile, showing the first field that has anything there."""
    short = field_names(field.column for field in fields)
    for name, (_, columns) in totals.items():
        filled = (f for f in fields if f.column in columns and columns[f.column].any())
        first = next(filled, fields[-1])
        amounts = _in_all_years(first, fields, columns)
        style = graduated_style(short[first.column], amounts, _aliases(fields))
        stem = run.surrogates[name].target.noun
        (folder / name / f"{stem}.qml").write_text(style, encoding="utf-8", newline="\n")


def _in_all_years(field: Field, fields: list[Field], columns: Mapping[str, Floats]) -> Floats:
    """Return the amounts that set a field's colours, so that its years share one scale."""
    alike = [f for f in fields if (f.code, f.pollutant) == (field.code, field.pollutant)]
    return np.concatenate([[], *(columns[f.column] for f in alike if f.column in columns)])


def write_geopackages(
    run: Run, folder: Path, fields: list[Field], totals: Mapping[str, Totals]
) -> None:
    """Write ``<grid>/<grid>.gpkg``; a run with only tracts gets ``tracts/tracts.gpkg``.

    A layer's field names are cut to a shapefile's, so tables repeat the tons under plain codes.
    """
    grids = grids_among({name: each.target for name, each in run.surrogates.items()})
    zones = [name for name in run.surrogates if name not in grids]
    shared = [_places(name, run.surrogates[name], totals[name], fields) for name in zones]
    shared.append(_counties(run, fields))
    for name in grids or zones:
        layers = list(shared)
        if name in grids:
            layers += [
                _places("cells", run.surrogates[name], totals[name], fields),
                _fractions(run, name),
                _domain(grids[name]),
            ]
        path = folder / name / f"{name}.gpkg"
        for layer in layers:
            add_layer(path, layer.name, layer.shapes, layer.crs, layer.columns)
        for target in dict.fromkeys([name, *zones]):
            noun = run.surrogates[target].target.noun.removesuffix("s")
            add_table(path, f"{noun}_tons", run.allocations[target].table)
        add_styles(path, (style for layer in layers for style in _styles(layer)))


def _labels(surrogates: Surrogates, places: Ints) -> dict[str, Any]:
    return dict(surrogates.target.labels(places).rename(columns=str.upper).items())


def _places(name: str, surrogates: Surrogates, totals: Totals, fields: list[Field]) -> _Layer:
    (places, columns), target = totals, surrogates.target
    columns = {**_labels(surrogates, places), **dict(islice(columns.items(), MAX_FIELDS))}
    return _Layer(name, target.polygons(places), target.crs, columns, fields)


def _counties(run: Run, fields: list[Field]) -> _Layer:
    table = next(iter(run.surrogates.values())).table
    counties = run.counties.select(np.isin(run.counties.ids, table["fips"].unique().tolist()))
    names = [wording.county_label(fips) for fips in counties.ids.tolist()]
    sums = _county_totals(run, counties.ids)
    by_year = sorted((f for f in fields if f.year), key=lambda f: (f.year != run.year, f.year))
    for field in by_year[::-1][: max(len(sums) - MAX_FIELDS, 0)]:
        sums.pop(field.column, None)
    columns = {"FIPS": counties.ids, "COUNTY": names, **sums}
    return _Layer("counties", counties.shapes, counties.crs, columns, fields, ("#3d4852", 0.25))


def _fractions(run: Run, name: str) -> _Layer:
    surrogates = run.surrogates[name]
    table, target = rows_in_use(surrogates, run), surrogates.target
    table = table[table["place"] != OUTSIDE]
    county, fips = pd.factorize(table["fips"], sort=True)
    pairs, pair = np.unique(county * target.size + table["place"].to_numpy(), return_inverse=True)
    county, places = np.divmod(pairs, target.size)
    columns = {"FIPS": fips.take(county), **_labels(surrogates, places)}
    fraction = (table["numerator"] / table["denominator"]).to_numpy()
    fields = []
    for code, rows in table.groupby("code").indices.items():
        columns[f"F{code}"] = np.bincount(pair[rows], fraction[rows], len(pairs))
        title = f"{code} {surrogates.descriptions[code]}"
        fields.append(Field(column=f"F{code}", title=title, unit="share of the county", code=code))
    fields.sort(key=lambda field: (field.code != ALL_WELLS, field.code == LAND))
    return _Layer("fractions", target.polygons(places), target.crs, columns, fields)


def _domain(grid: Grid) -> _Layer:
    west, south, east, north = grid.bounds
    step = max(east - west, north - south) / _STEPS_ALONG_A_SIDE
    edge = shapely.segmentize(np.array([shapely.box(*grid.bounds)]), step)
    return _Layer("domain", edge, grid.crs, {"GRID": [grid.name]}, [], ("#1d5fa8", 0.6))


def _styles(layer: _Layer) -> Iterator[Style]:
    """Yield the default, then a style for each surrogate and criteria pollutant that has data."""
    fields = [field for field in layer.fields if field.column in layer.columns]
    names, short = _aliases(fields), field_names(layer.columns)
    filled = [field for field in fields if layer.columns[field.column].any()]
    if layer.outline or not filled:
        colour, width_mm = layer.outline or ("#3d4852", 0.1)
        yield Style(layer.name, "outline", outline_style(names, colour=colour, width_mm=width_mm))
    usual = [f for f in filled[1:] if f.code or f.pollutant in wording.CRITERIA_POLLUTANTS]
    for field in [*filled[:1], *usual][:_MAX_STYLES]:
        qml = graduated_style(
            short[field.column], _in_all_years(field, fields, layer.columns), names
        )
        yield Style(layer.name, short[field.column], qml, field.alias)
