"""The commands that work on anyone's SMOKE files: check, diff and merge."""

from __future__ import annotations

import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gisalloc._base.errors import InputError
from gisalloc._cli.terminal import say, show_ledger, showing_progress

if TYPE_CHECKING:
    import pandas as pd

    from gisalloc._jobs.check.findings import Findings
    from gisalloc._jobs.diff_tons import TonsDiff

app = typer.Typer()


@app.command()
def check(
    path: Annotated[Path, typer.Argument(help="A project, or a SMOKE file or folder.")] = Path(),
    inventory: Annotated[
        Path | None, typer.Option(help="Gives the tons at stake. Default: the folder's own.")
    ] = None,
    grid: Annotated[str | None, typer.Option(help="The model grid's name.")] = None,
    grid_file: Annotated[Path | None, typer.Option(help="A file that defines that grid.")] = None,
    fallback: Annotated[bool | None, typer.Option(help="SMOKE's SMK_USE_FALLBACK.")] = None,
    default_surrogate: Annotated[
        int | None, typer.Option(help="SMOKE's SMK_DEFAULT_SRGID.")
    ] = None,
) -> None:
    """Check a project's inputs, or find what stops SMOKE or loses tons. Writes nothing."""
    if path.suffix.lower() == ".toml" or (path / "gisalloc.toml").is_file():
        if any(o is not None for o in (inventory, grid, grid_file, fallback, default_surrogate)):
            raise typer.BadParameter("The options are for SMOKE files, and this is a project.")
        from gisalloc._jobs.check.project import check_project

        with showing_progress() as progress:
            report = check_project(path, progress=progress)
        typer.echo(report)
        return
    from gisalloc._jobs.check.smoke import check_smoke

    findings = check_smoke(
        path,
        inventory=inventory,
        grid=grid,
        grid_file=grid_file,
        fallback=fallback,
        default_surrogate=default_surrogate,
    )
    _show_findings(findings)
    if not findings.ok:
        raise typer.Exit(1)


def _show_findings(findings: Findings) -> None:
    table = findings.table
    for row, has_line in zip(table.itertuples(), table["line"].notna(), strict=True):
        where = f"{row.file}, line {row.line}" if has_line else row.file
        more = f" (first of {row.rows:,})" if row.rows > 1 else ""
        typer.echo(f"{row.effect}: {where}{more}: {_printable(row.problem)}")
        if row.tons_by_pollutant:
            lead = "Tons" if row.effect == "note" else "Tons at stake"
            typer.echo(f"    {lead}: {_printable(row.tons_by_pollutant)}")
        typer.echo(f"    {row.remedy}")
    notes = int((table["effect"] == "note").sum())
    kinds = ", ".join(sorted(set(findings.files.values())))
    typer.echo(
        f"Faults: {len(table) - notes}. Notes: {notes}. Files: {len(findings.files)} ({kinds})."
    )


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)


@app.command()
def diff(
    a: Annotated[
        Path,
        typer.Argument(help="A run's or a scenario's folder, an inventory file, or surrogates."),
    ],
    b: Annotated[Path, typer.Argument(help="Another. Surrogates need grids that nest.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A CSV file. Default: standard output.")
    ] = None,
    tons: Annotated[
        bool, typer.Option("--tons", help="For two runs, give the table of tons, not of weights.")
    ] = False,
    year: Annotated[int | None, typer.Option(help="Compare only this year's tons.")] = None,
) -> None:
    """Compare tons by county, SCC and pollutant, or the weight that moved between surrogates."""
    from gisalloc._formats.surrogates.files import SURROGATE_FILES
    from gisalloc._jobs.diff import diff_files
    from gisalloc._jobs.diff_tons import diff_tons, inventory_in
    from gisalloc._reading.source import refuse_overwriting

    files = [inventory_in(path) for path in (a, b)]
    if output:
        in_folders = [file for path in (a, b) for file in path.rglob(SURROGATE_FILES)]
        refuse_overwriting([output], [a, b, *files, *in_folders])
    # Two runs keep the table of weights. Inventories have none, and scenarios differ in tons.
    only_tons = any(path.is_file() or path.resolve().parent.name == "scenarios" for path in (a, b))
    if tons or (all(files) and only_tons):
        compared = diff_tons(a, b, year=year)
        _put(compared.table, output)
        _show_tons(compared)
        return
    table = diff_files(a, b)
    _put(table, output)
    _show_weights(table)
    if all(files):
        try:
            _show_tons(diff_tons(a, b, year=year))
            say("Add --tons for the table of tons.")
        except InputError as error:
            say(f"Tons are not compared. {error}")


def _put(table: pd.DataFrame, output: Path | None) -> None:
    from gisalloc._formats.csv import replace_csv, write_csv_to

    if output:
        replace_csv(output, table)
    else:
        text = io.BytesIO()
        write_csv_to(text, table, digits=10)
        typer.echo(text.getvalue().decode(), nl=False)


def _show_tons(compared: TonsDiff) -> None:
    for line in compared.lines():
        say(_printable(line))
    show_ledger(compared.ledger)


def _show_weights(table: pd.DataFrame) -> None:
    for (target, code), rows in table.groupby(["target", "code"], sort=False):
        both = rows[rows["found_in"] == "both"]
        text = f"{target}, surrogate {code}: weight moved in {(both['moved'] > 0).sum():,} of "
        text += f"{len(both):,} counties"
        if both["moved"].max() > 0:
            most = both.loc[both["moved"].idxmax()]
            text += f", most in {most['fips']} ({most['moved']:.2%})"
        alone = len(rows) - len(both)
        say(f"{text}; {alone:,} are on one side only." if alone else f"{text}.")


@app.command()
def merge(
    base: Annotated[Path, typer.Argument(help="The surrogate file to splice into.")],
    update: Annotated[Path, typer.Argument(help="The file whose counties replace the base's.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The merged surrogate file.")],
    whole_states: Annotated[
        bool, typer.Option("--whole-states", help="Also drop those states' other counties.")
    ] = False,
) -> None:
    """Splice a state's counties into a national surrogate file."""
    from gisalloc._allocation.surrogates.comparing import merge_surrogates
    from gisalloc._formats.surrogates.files import read_surrogates, write_surrogates

    merged = merge_surrogates(
        read_surrogates(base), read_surrogates(update), whole_states=whole_states
    )
    write_surrogates(merged, output)
    show_ledger(merged.ledger)
    say(f"Wrote {output}: {merged.table['fips'].nunique():,} counties on {merged.target.name}.")
