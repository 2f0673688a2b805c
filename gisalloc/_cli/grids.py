"""``gisalloc grids``: list, show and export grids."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from gisalloc._base.errors import InputError
from gisalloc._base.wording import first_few
from gisalloc._cli.terminal import say

app = typer.Typer(name="grids", help="List, show and export model grids.", no_args_is_help=True)

_Name = Annotated[str | None, typer.Argument(help="Not needed for a file with one grid.")]
_File = Annotated[
    Path | None,
    typer.Option(
        "--grid-file", help="A GRIDDESC, I/O API, surrogate, namelist.wps or geo_em file."
    ),
]
_Radius = Annotated[float | None, typer.Option(help="The sphere's radius. Default: 6370000.")]


@app.command("list")
def list_grids(grid_file: _File = None) -> None:
    """List the built-in grids, or those in a file."""
    from gisalloc._formats.grids.griddesc import problem_of
    from gisalloc._formats.grids.lookup import grid_makers
    from gisalloc._geometry.grid import KIND_NAMES

    makers = grid_makers(grid_file)
    row = "{:<20} {:<10} {:>14} {:>14} {:>12} {:>7} {:>7}"
    typer.echo(row.format("name", "projection", "x_origin", "y_origin", "cell", "ncols", "nrows"))
    for name, make in makers.items():
        try:
            grid = make()
        except InputError as error:
            typer.echo(f"{name:<20} not usable: {problem_of(error)}")
            continue
        lengths = (f"{value:.10g}" for value in (grid.x_origin, grid.y_origin, grid.cell_width))
        kind = KIND_NAMES[grid.projection.kind]
        typer.echo(row.format(name, kind, *lengths, grid.ncols, grid.nrows))


@app.command()
def show(name: _Name = None, grid_file: _File = None, earth_radius_m: _Radius = None) -> None:
    """Print a grid as a project file would give it, with its corners."""
    import numpy as np

    from gisalloc._formats.grids.lookup import read_grid
    from gisalloc._geometry.grid import KIND_NAMES

    grid = read_grid(name, file=grid_file, earth_radius_m=earth_radius_m)
    projection = grid.projection
    angles = ", ".join(
        f"{key} = {getattr(projection, key)}"
        for key in ("alpha", "beta", "gamma", "x_center", "y_center")
    )
    typer.echo(f'[[grids]]\nname = "{grid.name}"')
    for key in ("x_origin", "y_origin", "cell_width", "cell_height", "ncols", "nrows"):
        typer.echo(f"{key} = {getattr(grid, key)}")
    typer.echo(f'projection = {{ kind = "{KIND_NAMES[projection.kind]}", {angles} }}')
    typer.echo(f"earth_radius_m = {projection.earth_radius_m}\n# {grid.crs.srs}")
    west, south, east, north = grid.bounds
    x, y = np.array([west, east, east, west]), np.array([south, south, north, north])
    corners = "South-west", "South-east", "North-east", "North-west"
    for corner, lon, lat in zip(corners, *projection.inverse(x=x, y=y), strict=True):
        typer.echo(f"# {corner} corner: longitude {lon:.6f}, latitude {lat:.6f}")


@app.command()
def export(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .shp or .gpkg of every cell, or a GRIDDESC.")
    ],
    name: _Name = None,
    grid_file: _File = None,
    earth_radius_m: _Radius = None,
) -> None:
    """Write the full empty grid as a layer, or add its definition to a GRIDDESC."""
    from gisalloc._formats.grids.export import export_grid
    from gisalloc._formats.grids.lookup import read_grid
    from gisalloc._reading.source import refuse_overwriting

    refuse_overwriting([output], [grid_file])
    grid = read_grid(name, file=grid_file, earth_radius_m=earth_radius_m)
    others = export_grid(grid, output)
    say(f"Wrote {output}: {grid.name}, {grid.ncols} x {grid.nrows} cells.")
    if others:
        say(f"Its other grids are kept: {first_few(others)}.")
