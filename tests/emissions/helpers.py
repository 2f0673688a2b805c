"""Small synthetic inputs, and ways to read a result."""

import textwrap

import numpy as np
import pandas as pd

ANDERSON, MARTIN, WISE, BRAZORIA, ERIE_NY = "48001", "48317", "48497", "48039", "36029"
RIGS, CONDENSATE, CRUDE = "2310000220", "2310021010", "2310011020"
GENERIC, GAS_PRODUCTION, GAS_WELLS = "2310000000", "2310021400", "2310021300"


def frame(columns, *rows):
    return pd.DataFrame(list(rows), columns=columns.split())


def save(folder, name, text):
    path = folder / name
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def tons(inventory, **where):
    """Return the sum of the rows that match, of which there must be some."""
    table = inventory if isinstance(inventory, pd.DataFrame) else inventory.table
    for name, value in where.items():
        table = table[table[name] == value]
    assert len(table), f"no row has {where}"
    return table["tons"].sum()


def read_tons(path):
    return pd.read_csv(path, dtype={"fips": "str", "scc": "str", "pollutant": "str"})


def listed(result, reason):
    """Return the ledger's entries for one reason."""
    table = result.ledger.table
    return table[table["reason"] == reason]


def logistic_rate(year, *, total=1e9, a=0.25, peak=2008):
    """A Hubbert curve, written as the hyperbolic secant that it also is."""
    return total * a / 4 / np.cosh(a * (np.asarray(year) - peak) / 2) ** 2


def rrc_permit(
    number,
    *,
    sequence=99,
    depth=9000,
    kind="01",
    spud="20251229",
    casing="20260108",
    status=" 00000000",
    horizontal="N",
    purposes="O",
    more=(),
):
    """Synthetic records 01 to 03, by the Commission's columns (from 1), and any ``more``."""
    record = [" "] * 510
    fields = {
        1: f"02{number:07}{sequence}001",
        55: f"{depth:05}",
        66: kind,
        130: "20251101",
        154: spud,
    }
    fields |= {162: casing, 170: status, 482: "N", 494: horizontal, 503: f"001{number:05}"}
    for column, text in fields.items():
        record[column - 1 : column - 1 + len(text)] = text
    lines = [f"01{number:07}{sequence}001".ljust(212), "".join(record)]
    lines += [*(f"0384144001{purpose}" for purpose in purposes), *more]
    return "".join(f"{line}\r\n" for line in lines)
