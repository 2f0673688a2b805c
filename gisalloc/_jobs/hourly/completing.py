"""Adding to a run's SMOKE folders what SMOKE needs for model-ready files."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import pandas as pd

from gisalloc._allocation.hourly.choice import choose_speciation
from gisalloc._allocation.hourly.pollutants import named_emissions, pollutant_names, time_zones
from gisalloc._allocation.hourly.sources import refuse_sources
from gisalloc._base.keys import SOURCE
from gisalloc._base.ledger import Ledger
from gisalloc._data.catalog import Tables
from gisalloc._emissions.inventory import Inventory
from gisalloc._formats.model_ready import MODELS
from gisalloc._formats.smoke.costcy import write_costcy
from gisalloc._formats.smoke.gscnv import write_gscnv
from gisalloc._formats.smoke.gspro import write_gspro
from gisalloc._formats.smoke.gsref import write_gsref
from gisalloc._formats.smoke.holidays import write_holidays
from gisalloc._formats.smoke.invtable import write_invtable
from gisalloc._formats.smoke.settings import SETTINGS_FILE, note_part
from gisalloc._jobs.hourly.folder import COARSE_PM, USUAL_NAMES
from gisalloc._jobs.hourly.own_profiles import own_profile_lines
from gisalloc._reading.source import Input

_SUNDAY = 6
_YOUR_OWN = "[ \n#]+COSTCY,[^.]*your[^.]*own."  # the sentence that is then no longer true


def complete_folders(
    folders: Sequence[Path],
    inventory: Inventory,
    tables: Tables,
    *,
    model: str = "cmaq",
    mechanism: str = "cb6",
    own: Mapping[str, pd.DataFrame] | None = None,
    weekly: Input | None = None,
    hourly: Input | None = None,
    holidays: Sequence[date] = (),
    file_zone: int = 0,
) -> Ledger:
    """Write GSPRO, GSREF, GSCNV, COSTCY, INVTABLE and HOLIDAYS, and add their settings.

    Parameters
    ----------
    folders
        The SMOKE folders of one inventory, one for each grid.
    inventory
        The tons that they hold, of every year.
    tables
        The built-in profiles and time zones.
    model, mechanism
        Which built-in profiles.
    own
        The user's ``profiles``, ``xref`` and ``conversions``, as read from their files.
    weekly, hourly
        The user's tables of temporal profiles.
    holidays
        The dates that count as Sundays.
    file_zone
        The clock of the model's files, in hours behind UTC.

    Returns
    -------
    Ledger
        What was inferred, replaced or not used.
    """
    table = inventory.table
    codes = pollutant_names(table["pollutant"].unique().tolist(), tables)
    names = dict(zip(codes["code"], codes["name"], strict=True))
    by_year = [named_emissions(rows, codes)[0] for _, rows in table.groupby("year")]
    emissions = pd.concat(by_year, ignore_index=True)
    derives_coarse = "PMC" not in names.values() and (emissions["pollutant"] == "PMC").any()
    speciation, ledger = choose_speciation(
        emissions, own or {}, tables, model=model, mechanism=mechanism
    )
    zones = time_zones(tables, int(table["year"].min()))
    refuse_sources(
        table,
        ~table["fips"].isin(zones["fips"]),
        "has no known time zone. Add the county to the table county_time_zones.",
    )
    lines, applied = own_profile_lines(table[SOURCE].drop_duplicates(), weekly, hourly)
    note = _note(model, mechanism, derives_coarse, file_zone)
    for folder in folders:
        path = {name: folder / file for name, file in USUAL_NAMES.items()}
        write_gspro(path["GSPRO"], speciation.profiles)
        write_gsref(path["GSREF"], speciation.xref)
        write_gscnv(path["GSCNV"], speciation.conversions)
        write_costcy(path["COSTCY"], zones)
        write_invtable(path["INVTABLE"], names | ({"PMC": "PMC"} if derives_coarse else {}))
        write_holidays(path["HOLIDAYS"], dict.fromkeys(holidays, _SUNDAY))
        for name, more in lines.items():
            for file in folder.glob(f"{path[name].stem}*.csv"):
                with file.open("ab") as stream:
                    stream.write("".join(more).encode())
        settings = folder / SETTINGS_FILE
        earlier = re.sub(_YOUR_OWN, "", settings.read_text("ascii"))
        settings.write_bytes((earlier + note).encode())
    return ledger + applied


def _note(model: str, mechanism: str, derives_coarse: bool, file_zone: int) -> str:
    files = ("COSTCY", "INVTABLE", "HOLIDAYS", "GSPRO", "GSREF", "GSCNV")
    parts = [
        note_part(
            f"Counties, pollutants and holidays, and speciation for {MODELS[model].title} with "
            f"{mechanism.upper()}. GSREF says of each row whether its profile is inferred. A TOG "
            "profile whose id ends in _M, _E or _ME lacks the methane or ethane that its sources "
            "have in the inventory.",
            **{name: USUAL_NAMES[name] for name in files},
            POLLUTANT_CONVERSION="Y",
            **({"SMKINVEN_FORMULA": COARSE_PM} if derives_coarse else {}),
        ),
        note_part(
            "For a day's file, run Spcmat once, and then Temporal and Smkmerge with "
            "G_STDATE=YYYYDDD and with ASMAT set to the mole matrix ASMAT_L.",
            OUTZONE=str(file_zone),
            G_STTIME="0",
            G_TSTEP="10000",
            G_RUNLEN="250000",
            MRG_TEMPORAL_YN="Y",
            MRG_SPCMAT_YN="Y",
            MRG_GRDOUT_UNIT="moles/s",
        ),
    ]
    return "\n" + "\n".join(parts)
