"""The options that the emission commands share, and what they turn into."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from gisalloc._base.errors import InputError
from gisalloc._cli.terminal import say, show_ledger
from gisalloc._formats.inventories import MODULES

if TYPE_CHECKING:
    from gisalloc._base.ledger import Ledger, Records
    from gisalloc._data.catalog import Tables
    from gisalloc._emissions.growth.forecast import Forecast
    from gisalloc._emissions.growth.history import HistoryFit
    from gisalloc._emissions.inventory import Inventory
    from gisalloc._reading.source import Source

derive = typer.Typer(
    name="derive", help="Make the models' factors from your own records.", no_args_is_help=True
)
"""Each model's module adds its own commands to this group."""


def option(text: str, *names: str, metavar: str | None = None) -> Any:
    """Return a flag with its help."""
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


def files(text: str) -> Any:
    """Return the argument that names the input."""
    return typer.Argument(metavar="INPUT", help=text, show_default=False)


Output = Annotated[Path, option("The file to write.", "--output", "-o")]
LedgerFile = Annotated[
    Path | None, option("Write every row that was left out or changed here.", "--ledger")
]
State = Annotated[str | None, option("The state of county names and three-digit codes.")]
Reading = Annotated[
    list[str] | None,
    option(
        "How to read INPUT: sheet, member, decimal, date_order or columns.NAME.",
        "--read",
        metavar="KEY=VALUE",
    ),
]
Replacements = Annotated[
    list[str] | None, option("Replace a parameter table.", "--table", metavar="NAME=FILE")
]
TargetYears = Annotated[
    list[str], option("The year to grow to, or years like 2025-2030.", "--to", metavar="YEAR")
]
OwnFactors = Annotated[Path | None, option("Your own growth factors; they win.", "--factors")]
OwnForecast = Annotated[
    Path | None, option("Oil, gas, wells and spuds by county or state and year.", "--forecast")
]
CompletedWells = Annotated[
    str | None,
    option("Weight the forecast's oil and gas by these, where it has no spuds.", metavar="OIL,GAS"),
]
History = Annotated[
    list[Path] | None, option("Production to fit oil and gas curves to.", "--history")
]
By = Annotated[
    Literal["county", "play", "state"], typer.Option(help="The areas that get a curve each.")
]
Remaining = Annotated[
    list[str] | None,
    option(
        "What an area has yet to produce, in bbl or Mcf, like 48317:oil=3e9.",
        metavar="AREA:PRODUCT=AMOUNT",
    ),
]
AllowUnidentified = Annotated[
    bool, option("Use a curve even if its peak is not identified.", "--allow-unidentified")
]
Series = Annotated[Path | None, option("Economic, energy and population forecasts.")]
GrowthRegion = Annotated[
    str | None, option("The play, or 'average', that counties outside Texas follow.")
]
Years = Annotated[list[str], option("The year, or years like 2008-2021.", "--year", metavar="YEAR")]
_FormatName = StrEnum("_FormatName", {name: name for name in MODULES})  # type: ignore[misc]
Format = Annotated[
    _FormatName | None,
    option("The output's format; by default its extension decides.", "--format"),
]
Profiles = Annotated[
    Path | None, option("Fill FF10's monthly columns from shares like a run's temporal_orl.csv.")
]
Haps = Annotated[bool, typer.Option(help="Include hazardous air pollutants.")]
Organization = Annotated[str, option("The submitter, in CERS and NIF.")]
UserId = Annotated[str, option("The submitter's user, in CERS and NIF.")]


def _pairs(items: list[str] | None, flag: str) -> dict[str, str]:
    pairs = {}
    for item in items or []:
        key, equals, value = item.partition("=")
        if not equals or key in pairs:
            raise typer.BadParameter(f"{item} is repeated, or has no '='.", param_hint=flag)
        pairs[key] = value
    return pairs


def years_of(items: list[str], flag: str) -> list[int]:
    """Return the years in text like ``2008``, ``2008-2021`` or ``2002,2005``."""
    years: set[int] = set()
    for item in ",".join(items).split(","):
        found = re.fullmatch(r"(\d{4})(?:-(\d{4}))?", item.strip(), re.ASCII)
        if not found or found[1] > (found[2] or found[1]):
            problem = f"{item} is not a year, or years like 2008-2021."
            raise typer.BadParameter(problem, param_hint=flag)
        years.update(range(int(found[1]), int(found[2] or found[1]) + 1))
    return sorted(years)


def inputs_of(
    paths: list[Path] | None,
    reading: list[str] | None,
    replacements: list[str] | None,
    *outputs: Path | None,
    beside: Sequence[Path | None] = (),
) -> tuple[Source, Tables]:
    """Return INPUT as ``--read`` describes it, and the tables as ``--table`` changes them.

    No output may overwrite one of those files, an input ``beside`` them, or another output.
    """
    from gisalloc._reading.parameter_tables import read_tables
    from gisalloc._reading.source import Source, refuse_overwriting

    replaced = _pairs(replacements, "--table")
    tables, source = read_tables(replaced), Source(paths or [], **_reading_options(reading))
    refuse_overwriting(outputs, [*(paths or []), *replaced.values(), *beside])
    return source, tables


def _reading_options(reading: list[str] | None) -> dict[str, Any]:
    given: dict[str, Any] = _pairs(reading, "--read")
    columns = {k.removeprefix("columns."): given.pop(k) for k in list(given) if "columns." in k}
    allowed = {"sheet": None, "member": None, "decimal": (".", ","), "date_order": ("mdy", "dmy")}
    for key, value in given.items():
        if key not in allowed or value not in (allowed[key] or [value]):
            raise typer.BadParameter(
                f"{key}={value} is none of sheet=NAME, member=NAME, decimal=. or decimal=, "
                "date_order=mdy or dmy, columns.NAME=TITLE.",
                param_hint="--read",
            )
    return given | {"columns": columns}


def remaining_of(items: list[str] | None) -> dict[str, dict[str, float]]:
    """Return the amounts that ``--remaining`` gives, by area and product."""
    remaining: dict[str, dict[str, float]] = {}
    for key, amount in _pairs(items, "--remaining").items():
        area, _, product = key.rpartition(":")
        if not area or not re.fullmatch(r"\d+\.?\d*(e\+?\d+)?", amount, re.ASCII | re.IGNORECASE):
            problem = f"{key}={amount} is not like 48317:oil=3e9."
            raise typer.BadParameter(problem, param_hint="--remaining")
        remaining.setdefault(area, {})[product] = float(amount)
    return remaining


def forecast_of(path: Path | None, completed: str | None, state: str | None) -> Forecast | None:
    """Return what ``--forecast`` gives, if there is one."""
    from gisalloc._emissions.growth.forecast_file import read_forecast

    counts = None
    if completed is not None:
        if not path or not (found := re.fullmatch(r"(\d+), ?(\d+)", completed, re.ASCII)):
            problem = "needs --forecast, and two counts like 5392,4071."
            raise typer.BadParameter(problem, param_hint="--completed-wells")
        counts = {"oil": float(found[1]), "gas": float(found[2])}
    return read_forecast(path, completed_wells=counts, state=state) if path else None


def fit_of(
    history: list[Path] | None,
    by: str,
    remaining: list[str] | None,
    allow_unidentified: bool,
    state: str | None,
    tables: Tables,
) -> HistoryFit | None:
    """Return the fit to ``--history``, if there is one."""
    from gisalloc.growth import fit_history, read_history

    if not history:
        if remaining or allow_unidentified or by != "county":
            raise typer.BadParameter("--by, --remaining and --allow-unidentified need --history.")
        return None
    return fit_history(
        read_history(history, state=state),
        by=by,
        remaining=remaining_of(remaining),
        allow_unidentified=allow_unidentified,
        tables=tables,
    )


def write_records(records: Records, output: Path, ledger_file: Path | None, tables: Tables) -> None:
    """Write a derived table, and give its account."""
    from gisalloc._formats.csv import replace_csv

    replace_csv(output, records.table.drop(columns=["file", "line"], errors="ignore"))
    report(tables.ledger + records.ledger, ledger_file)
    say(f"Wrote {len(records.table):,} rows to {output}.")


def report(ledger: Ledger, ledger_file: Path | None) -> None:
    """Show the ledger in brief, and write it whole if asked."""
    from gisalloc._formats.csv import replace_csv

    if ledger_file:
        replace_csv(ledger_file, ledger.table)
    show_ledger(ledger)


@dataclass(frozen=True)
class Result:
    """Where and how a command writes its inventory."""

    output: Path
    format: str | None
    profiles: Path | None
    organization: str
    user_id: str
    ledger: Path | None
    state: str | None

    def write(
        self, inventory: Inventory, tables: Tables, *, ozone_day_divisor: float | None = None
    ) -> None:
        """Write the inventory, then say what was left out and what came of the rest."""
        from gisalloc._formats.inventories.writing import write_inventory
        from gisalloc._formats.smoke.temporal import read_temporal_orl

        if inventory.table.empty:
            report(tables.ledger + inventory.ledger, self.ledger)
            raise InputError("No row of the input gives any emissions, so nothing is written.")
        write_inventory(
            inventory,
            self.output,
            format=self.format,
            profiles=read_temporal_orl(self.profiles, state=self.state) if self.profiles else None,
            ozone_day_divisor=ozone_day_divisor,
            organization=self.organization,
            user_id=self.user_id,
        )
        report(tables.ledger + inventory.ledger, self.ledger)
        _say_totals(inventory, self.output)


def _say_totals(inventory: Inventory, output: Path) -> None:
    table = inventory.table
    totals = (
        table[table["pollutant"].isin(["NOX", "VOC"])].groupby(["year", "pollutant"])["tons"].sum()
    )
    for year, tons in totals.groupby("year"):
        say(f"{year}: " + ", ".join(f"{t:,.1f} tons of {name}" for (_, name), t in tons.items()))
    say(f"Wrote {len(table):,} rows to {output}.")
