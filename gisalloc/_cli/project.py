"""``gisalloc run`` and ``gisalloc init``."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gisalloc._cli.terminal import say, showing_progress

if TYPE_CHECKING:
    from gisalloc._allocation.results.summary import Summary

app = typer.Typer()
_HEADINGS = ("Pollutant", "Year", "Tons in", "Placed", "Outside", "Unplaced", "On fallback")
_BY_STATE = {
    "active_wells": "Active wells",
    "spuds": "Spuds",
    "oil_bbl": "Oil, bbl",
    "gas_mcf": "Gas, Mcf",
}


@app.command()
def run(
    project: Annotated[Path, typer.Argument(help="The project file, or its folder.")] = Path(),
) -> None:
    """Build every output that the project file asks for."""
    from gisalloc._jobs.run.run import run_project

    with showing_progress() as progress:
        result = run_project(project, progress=progress)
    say()
    _show_summary(result.summary)
    say(f"Results are in {result.folder}. All that was left out or changed is in its ledger.csv.")
    if (report := result.folder / "report.html").exists():
        say(f"Open {report} for the maps.")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The project's folder.")],
    example: Annotated[
        bool, typer.Option("--example", help="Write the synthetic example.")
    ] = False,
    wells: Annotated[
        list[str] | None,
        typer.Option(help="A well list or a glob. Repeat; the first has priority."),
    ] = None,
    production: Annotated[
        list[str] | None, typer.Option(help="A production table or a glob. Repeat for more.")
    ] = None,
    year: Annotated[int | None, typer.Option(help="The year to model.")] = None,
    grid: Annotated[
        list[str] | None, typer.Option(help="A built-in grid. Repeat for more. [default: CONUS4k]")
    ] = None,
    tracts: Annotated[str | None, typer.Option(help="A layer of census tracts.")] = None,
    presets: Annotated[bool, typer.Option(help="Use what is known of agencies' own codes.")] = True,
    upstream: Annotated[
        bool, typer.Option("--upstream", help="Compute a screening inventory from the wells.")
    ] = False,
) -> None:
    """Write a project: the example, or a commented project file for your own files."""
    from gisalloc._jobs.init.init import init_project, write_example

    if example and (wells or production or year or grid or tracts or upstream):
        raise typer.BadParameter("--example takes no other option.")
    if example:
        file = write_example(folder)
    elif wells and year is not None:
        file, report = init_project(
            folder,
            wells=wells,
            year=year,
            production=production or (),
            grids=grid or ("CONUS4k",),
            tracts=tracts,
            presets=presets,
            upstream=upstream,
        )
        typer.echo(report)
    else:
        raise typer.BadParameter("Give --example, or --wells and --year.")
    say(f"Wrote {file}. Next: gisalloc run {folder}")


def _show_summary(summary: Summary) -> None:
    verdict = summary.verdict
    _show_sentences("", [f"{verdict.headline}. {verdict.text}"])
    _show_sentences("To do: ", verdict.remedies)
    _show_sentences("WARNING: ", summary.warnings)
    say(
        f"Wells: {summary.wells_read:,} read, {summary.wells_placed:,} placed, "
        f"{summary.wells_rejected:,} rejected"
    )
    if len(summary.states) > 1:
        _show_states(summary)
    if summary.tons.empty:
        from gisalloc._emissions.categories.contract import registry

        *names, last = (f"[{name}]" for name in ("inventory", *registry()))
        say(f"Tons: none, as the project has no {', '.join(names)} or {last} emissions")
    else:
        _show_tons(summary)
    _show_sentences("Note: ", summary.notes)


def _show_states(summary: Summary) -> None:
    from gisalloc._base.wording import amount_text
    from gisalloc._report.labels import main_pollutants, ranked_pollutants

    table = summary.states.set_index("state")[list(_BY_STATE)].rename(columns=_BY_STATE)
    if not summary.tons.empty:
        tons = summary.state_tons
        tons = tons[tons["year"] == tons["year"].min()]
        for name in main_pollutants(ranked_pollutants(summary.tons))[:2]:
            own = tons[tons["pollutant"] == name].set_index("state")["tons"]
            table[f"{name}, tons in {tons['year'].min()}"] = own.reindex(table.index, fill_value=0)
    rows = [(state, *map(amount_text, rest)) for state, *rest in table.itertuples()]
    _show_table([("State", *table.columns), *rows], texts=1)


def _show_tons(summary: Summary) -> None:
    from gisalloc._base.wording import amount_text
    from gisalloc._report.labels import main_pollutants, ranked_pollutants
    from gisalloc._report.tables import balance

    ranked = ranked_pollutants(summary.tons)
    names = main_pollutants(ranked)
    for targets, block in balance(summary.tons, names):
        say(f"On {', '.join(targets)}:")
        lines = block.itertuples()
        _show_table([_HEADINGS, *((n, str(y), *map(amount_text, rest)) for n, y, *rest in lines)])
    if more := len(ranked) - len(names):
        say(f"{more} more pollutants are in each balance.csv.")


def _show_table(rows: list[tuple[str, ...]], texts: int = 2) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, ("<" * texts).ljust(len(row), ">"), widths, strict=True)
        say("  " + "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells))


def _show_sentences(lead: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        say(textwrap.fill(lead + sentence, 100, subsequent_indent="  ", break_on_hyphens=False))
