"""``gisalloc rank``."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from gisalloc._cli.terminal import say, showing_progress

app = typer.Typer()
_SHOWN = 20


@app.command()
def rank(
    pollutant: Annotated[str, typer.Option(help="A code or a name, such as VOC or benzene.")],
    project: Annotated[Path, typer.Argument(help="A project, or its output folder.")] = Path(),
    by: Annotated[str, typer.Option(help="wells, operators or categories.")] = "wells",
    county: Annotated[str | None, typer.Option(help="A county's code or name.")] = None,
    tract: Annotated[str | None, typer.Option(help="A tract's id.")] = None,
    near: Annotated[str | None, typer.Option(metavar="LON,LAT", help="A point.")] = None,
    km: Annotated[float | None, typer.Option(help="With --near: how far around it.")] = None,
    year: Annotated[int | None, typer.Option(help="Default: the project's.")] = None,
    scenario: Annotated[str | None, typer.Option(help="Default: the base.")] = None,
    top: Annotated[
        int | None, typer.Option(min=1, help=f"How many. Default: {_SHOWN} shown, all written.")
    ] = None,
    positions: Annotated[
        bool, typer.Option("--positions", help="Add each well's longitude and latitude.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write the list as CSV.")
    ] = None,
) -> None:
    """List the largest wells, operators or categories in a county or tract, or near a point."""
    from gisalloc._formats.csv import replace_csv
    from gisalloc._jobs import rank as ranking

    area = ranking.Area(county=county, tract=tract, near=_point(near), km=km)
    by = {"well": "wells", "operator": "operators", "category": "categories"}.get(by, by)
    if output and output.suffix.lower() != ".csv":
        raise typer.BadParameter("--output must end in .csv.")
    with showing_progress() as progress:
        found = ranking.rank(
            project,
            pollutant,
            area,
            by=by,
            year=year,
            scenario=scenario,
            positions=positions,
            output=output,
            progress=progress,
        )
    table, shown = found.table, found.table[: top or _SHOWN]
    lines = [found.title, "", *(_aligned(shown) if len(shown) else [f"No {by} have any there."])]
    if rest := len(table) - len(shown):
        lines.append(f"and {rest:,} more, with {table['share'][len(shown) :].sum():.1%}")
    typer.echo("\n".join([*lines, *(f"\n{textwrap.fill(note, 100)}" for note in found.notes)]))
    if output:
        replace_csv(output, table[:top], digits=10)
        say(f"Wrote {output}.")


def _point(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        lon, lat = map(float, text.split(","))
    except ValueError:
        raise typer.BadParameter("--near takes LON,LAT in degrees, such as -97.5,33.2.") from None
    return lon, lat


def _aligned(table: Any) -> list[str]:
    """Return a table's lines. Only printable characters of the user's text reach the terminal."""
    from gisalloc._base.wording import amount_text

    formats = {"tons": amount_text, "share": "{:.1%}".format, "km": "{:.2f}".format}
    columns = []
    for name, values in table.items():
        cells = [name, *map(formats.get(name, str), values)]
        cells = ["".join(c if c.isprintable() else " " for c in cell) for cell in cells]
        side, width = ">" if values.dtype.kind in "if" else "<", max(map(len, cells))
        columns += [[f"{cell:{side}{width}}" for cell in cells]] if any(cells[1:]) else []
    return ["  ".join(row) for row in zip(*columns, strict=True)]
