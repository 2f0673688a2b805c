"""``gisalloc regrid``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from gisalloc._cli.terminal import say, show_ledger

if TYPE_CHECKING:
    import pandas as pd

    from gisalloc._geometry.target import Target

app = typer.Typer()
Option = typer.Option
_MAX_LINES = 500


@app.command()
def regrid(
    inputs: Annotated[
        list[str],
        typer.Argument(
            metavar="INPUT...",
            help="Surrogate files or their folder, a table, NetCDF, GeoTIFF or a layer.",
        ),
    ],
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            help="Ends in .txt (surrogates), .csv, .parquet, .nc, .tif, .shp, .gpkg or .geojson.",
        ),
    ],
    to: Annotated[str | None, Option(help="A grid's name or file, or a polygon layer.")] = None,
    grid_file: Annotated[Path | None, Option(help="The file that defines that grid.")] = None,
    to_id: Annotated[str | None, Option("--id", help="The polygon layer's id field.")] = None,
    source: Annotated[
        str | None, Option("--from", help="The grid or polygon layer that a table refers to.")
    ] = None,
    from_file: Annotated[Path | None, Option(help="The file that defines that grid.")] = None,
    from_id: Annotated[str | None, Option(help="That polygon layer's id field.")] = None,
    value: Annotated[
        list[str] | None, Option(help="A column or variable to move; may be repeated.")
    ] = None,
    by: Annotated[
        list[str] | None,
        Option(help="A column whose amounts stay apart, or a band of classes; may be repeated."),
    ] = None,
    density: Annotated[bool, Option("--density", help="Values are per area, not totals.")] = False,
    crs: Annotated[str | None, Option(help="The input's CRS, if it states none.")] = None,
    member: Annotated[str | None, Option(help="The input's file inside a zip.")] = None,
    sheet: Annotated[str | None, Option(help="The input's sheet or GeoPackage layer.")] = None,
    decimal: Annotated[Literal[".", ","] | None, Option(help="The input's decimal mark.")] = None,
    earth_radius_m: Annotated[
        float | None, Option(help="The sphere of both grids.  [default: 6370000]")
    ] = None,
    year: Annotated[int | None, Option(help="The year of a NetCDF output.")] = None,
    units: Annotated[str | None, Option(help="The units of a NetCDF or GeoTIFF output.")] = None,
    format: Annotated[
        Literal["cf", "ioapi"] | None,
        Option(help="The kind of a NetCDF output.  [default: cf for a CF input, else ioapi]"),
    ] = None,
) -> None:
    """Move surrogates, gridded emissions, a raster or a layer to a grid or to polygons."""
    if not (to or grid_file):
        raise typer.BadParameter("give a grid or a polygon layer", param_hint="--to")

    from gisalloc._formats.surrogates.files import SURROGATE_FILES
    from gisalloc._jobs.regrid import regrid as library
    from gisalloc._jobs.regrid.outputs import output_format
    from gisalloc._reading.source import Source, refuse_overwriting

    target = _places(to, grid_file, to_id, earth_radius_m)
    output_format(output, target, format)
    in_folders = [file for each in inputs for file in Path(each).glob(SURROGATE_FILES)]
    refuse_overwriting([output], [*inputs, *in_folders, to, grid_file, source, from_file])
    path = inputs if len(inputs) > 1 else inputs[0]
    result = library.regrid(
        Source(path, crs=crs, member=member, sheet=sheet, decimal=decimal),
        target,
        source=_places(source, from_file, from_id, earth_radius_m) if source or from_file else None,
        values=value or None,
        by=by or None,
        density=density,
        earth_radius_m=earth_radius_m,
    )
    result.write(output, year=year, units=units, format=format)
    _show_balance(result.balance)
    show_ledger(result.ledger)
    say(f"Wrote {output}")


def _places(name: str | None, file: Path | None, id: str | None, radius: float | None) -> Target:
    """Read a grid by its name or file, or a polygon layer."""
    from gisalloc._formats.grids.lookup import grid_names, read_grid
    from gisalloc._reading.layers.layer_files import LAYER_SUFFIXES
    from gisalloc._reading.layers.zones import read_zones

    if name and not file and name not in grid_names():
        if name.lower().removesuffix(".gz").endswith((*LAYER_SUFFIXES, ".zip")):
            zones = read_zones(name, id=id)
            show_ledger(zones.ledger)
            return zones
        if Path(name).is_file():
            return read_grid(file=name, earth_radius_m=radius)
    return read_grid(name, file=file, earth_radius_m=radius)


def _show_balance(balance: pd.DataFrame) -> None:
    shown = ["amount", "placed", "outside"] + ["unplaced"] * bool(balance["unplaced"].any())
    if len(balance) > _MAX_LINES:
        rest = balance[_MAX_LINES:]
        sums = rest[shown].sum().to_dict() | {"name": f"{len(rest):,} more", "unit": ""}
        balance = balance[:_MAX_LINES].copy()
        balance.loc[_MAX_LINES] = sums
    names = (
        balance["name"] + (" (" + balance["unit"] + ")").where(balance["unit"] != "", "")
    ).tolist()
    width = max(map(len, names))
    say(" " * width + "".join(f"{title:>19}" for title in ["in", *shown[1:]]))
    for name, amounts in zip(names, balance[shown].to_numpy(), strict=True):
        say(name.ljust(width) + "".join(_figure(amount).rjust(19) for amount in amounts))


def _figure(amount: float) -> str:
    return f"{amount:,.0f}" if 1e9 <= abs(amount) < 1e14 else f"{amount:,.10g}"
