"""Which rows of two inventories may hold the same tons.

Two rows overlap if they have one county, year and pollutant group, and their SCCs are of one
process family at the same kind of well. The table ``scc_families`` says which those are.
"""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from gisalloc._base.validation import by_value, pollutant_codes, squeezed
from gisalloc._data.catalog import Tables
from gisalloc._emissions.terms import look_up

_OIL_AND_GAS = "2310"
_ALL = "all"
_WHERE = ["fips", "year", "group", "offshore"]
# Mixed xylenes, and the ortho, meta and para isomers, by CAS number and by name.
_POLLUTANT_GROUPS = dict.fromkeys(
    ("1330207", "95476", "108383", "106423", "xylene", "xylenes"), "xylenes"
)
# These have a formula for a code, or for a common name.
_POLLUTANT_GROUPS |= {
    "methane": "CH4",
    "74828": "CH4",
    "carbondioxide": "CO2",
    "124389": "CO2",
    "nitrousoxide": "N2O",
    "10024972": "N2O",
    "carbonmonoxide": "CO",
    "sulfurdioxide": "SO2",
    "nitrogenoxides": "NOX",
    "volatileorganiccompounds": "VOC",
    "h2s": "7783064",
    "hcho": "50000",
}


def coded_pollutants(names: pd.Series, tables: Tables) -> pd.Series:
    """Return the NEI's code for a pollutant's code, its name or SMOKE's name for it."""
    codes = {"methane": "CH4"}
    for table, column in (("pollutant_names", "name"), ("smoke_pollutant_names", "smoke_name")):
        codes |= zip(squeezed(tables[table][column]), tables[table]["pollutant"], strict=True)
    return by_value(
        names, lambda v: squeezed(v).map(codes).fillna(pollutant_codes(v)).astype("str")
    )


def pollutant_groups(pollutants: pd.Series, tables: Tables) -> pd.Series:
    """Return one name for the codes and names that mean the same substance.

    >>> pollutant_groups(pd.Series(["95-47-6", "XYLS", "Benzene", "NOx"]), Tables()).tolist()
    ['xylenes', 'xylenes', '71432', 'NOX']
    >>> pollutant_groups(pd.Series(["Methane", "74-82-8", "Carbon dioxide"]), Tables()).tolist()
    ['CH4', 'CH4', 'CO2']
    """

    def groups(names: pd.Series) -> pd.Series:
        coded = coded_pollutants(names, tables)
        return squeezed(coded).map(_POLLUTANT_GROUPS).fillna(coded).astype("str")

    return by_value(pollutants, groups)


def in_families_of(sccs: Sequence[str], tables: Tables) -> pd.Series:
    """Return every SCC of the process families that some SCCs are in."""
    table = tables["scc_families"]
    return table["scc"][table["family"].isin(table["family"][table["scc"].isin(sccs)])]


def same_process(rows: pd.DataFrame, others: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Find the rows whose process and pollutant group ``others`` have too.

    Parameters
    ----------
    rows, others
        Rows of inventories' tables. Those with no tons overlap nothing.
    tables
        Gives ``scc_families``.

    Returns
    -------
    pandas.DataFrame
        The overlapping ``rows`` under their own index, with the ``other_scc`` and
        ``other_source`` of one row that each overlaps.
    """
    pairs = _pairs(_classified(rows, tables), _classified(others, tables), "family")
    return _matched(rows, pairs)


def same_process_across_sources(rows: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Like ``same_process``, within one table: find the rows that overlap an earlier source's."""
    shared = rows[rows.groupby("fips")["source"].transform("nunique") > 1]
    classified = _classified(shared, tables)
    pairs = _pairs(classified, classified, "family")
    return _matched(rows, pairs[pairs["source"] > pairs["other_source"]])


def totals_over(rows: pd.DataFrame, others: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Like ``same_process``, for the rows that are totals and may include a process of ``others``.

    An oil and gas SCC that is in no family may include anything, so it counts as a total.
    """
    totals = _classified(rows, tables)
    pairs = _pairs(totals[totals["is_total"]], _classified(others, tables))
    includes = _meet(pairs, "stage") & (pairs["family"] != pairs["other_family"])
    return _matched(rows, pairs[includes])


def _classified(rows: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Add each row's pollutant group and family. An SCC that has no family is its own."""
    rows = rows[rows["tons"] > 0]
    found = look_up(rows, tables["scc_families"], ["scc"])
    is_unlisted = found["family"].isna() & rows["scc"].str.startswith(_OIL_AND_GAS)
    return rows[["fips", "year", "scc", "source"]].assign(
        group=pollutant_groups(rows["pollutant"], tables),
        family=found["family"].fillna(rows["scc"]),
        wells=found["wells"].fillna(_ALL),
        stage=found["stage"].fillna(_ALL),
        offshore=found["offshore"].isin([True]),
        is_total=found["is_total"].isin([True]) | is_unlisted,
    )


def _pairs(rows: pd.DataFrame, others: pd.DataFrame, *also: str) -> pd.DataFrame:
    """Pair the rows of one place, year, pollutant group and kind of well."""
    on = [*_WHERE, *also]
    others = others.drop_duplicates([*_WHERE, "family", "wells", "source"])
    others = others.rename(columns=lambda name: name if name in on else f"other_{name}")
    pairs = rows.reset_index(names="row").merge(others, on=on)
    return pairs[_meet(pairs, "wells")]


def _meet(pairs: pd.DataFrame, column: str) -> pd.Series:
    ours, theirs = pairs[column], pairs[f"other_{column}"]
    return (ours == theirs) | (ours == _ALL) | (theirs == _ALL)


def _matched(rows: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    first = pairs.drop_duplicates("row").set_index("row")[["other_scc", "other_source"]]
    return rows.join(first.rename_axis(None), how="inner")
