"""Checking tables and arguments, and refusing a row by its file and line."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from gisalloc._base.codes import county_codes, map_distinct, scc_codes
from gisalloc._base.errors import InputError
from gisalloc._base.periods import FIRST_YEAR, LAST_YEAR
from gisalloc._base.wording import first_few, letters

Word = TypeVar("Word")

FILE_AND_LINE = ["file", "line"]

_POLLUTANT_SPELLINGS = {
    "PM10": "PM10-PRI",
    "PM25": "PM25-PRI",
    "PM2.5": "PM25-PRI",
    "PM2_5": "PM25-PRI",
    "BENZENE": "71432",
    "TOLUENE": "108883",
    "ETHYLBENZENE": "100414",
    "XYLENE": "1330207",
    "XYLENES": "1330207",
}


def refuse(
    rows: pd.DataFrame, bad: Any, problem: str | Callable[[Any], str], *, column: str | None = None
) -> None:
    """Raise an ``InputError`` for the first row where ``bad`` holds, if there is one."""
    found = np.flatnonzero(np.asarray(bad, bool))
    if not len(found):
        return
    row = rows.iloc[found[0]]
    text = problem if isinstance(problem, str) else problem(row)
    if len(found) > 1:
        text += f" This is the first of {len(found):,} such rows."
    line = row.get("line")
    raise InputError(
        text, file=row.get("file"), line=None if pd.isna(line) else int(line), column=column
    )


def file_and_line(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """Return the rows' file and line, where they have them, as columns for the ledger."""
    return {name: rows[name] for name in FILE_AND_LINE if name in rows}


def one_of(value: Word, allowed: Sequence[Word], name: str) -> Word:
    """Return an option's value, or raise an error that lists the choices."""
    if value not in allowed:
        raise InputError(f"{name} is {value!r}; choose from {first_few(allowed, 12)}.")
    return value


def check_numbers(*, least: float, strictly: bool = False, **arguments: Any) -> None:
    """Refuse an argument that is not a finite number of ``least`` or more (or above it)."""
    for name, value in arguments.items():
        is_number = isinstance(value, Real) and math.isfinite(value)
        if not is_number or value < least or (strictly and value == least):
            limit = f"above {least:g}" if strictly else f"of {least:g} or more"
            raise InputError(f"{name} is {value!r}; it must be a number {limit}.")


def whole_year(value: Any, name: str = "year") -> int:
    """Return an argument as a year."""
    if not isinstance(value, int | np.integer) or not FIRST_YEAR <= value <= LAST_YEAR:
        raise InputError(f"{name} is {value!r}, which is not a year.")
    return int(value)


def whole_years(values: int | Iterable[int]) -> list[int]:
    """Return one year or several as a sorted list, each once."""
    listed = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if years := sorted({whole_year(value) for value in listed}):
        return years
    raise InputError("No year is given.")


def by_value(values: pd.Series, convert: Callable[[pd.Series], pd.Series]) -> pd.Series:
    """Convert each distinct value once."""
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    return convert(pd.Series(distinct)).take(codes).set_axis(values.index)


def as_text(values: pd.Series) -> pd.Series:
    """Return values as trimmed text. Whole numbers lose their ``.0``; a missing value is empty."""
    text = values.astype("str").fillna("").str.strip()
    return text.str.replace(r"^(\d+)\.0$", r"\1", regex=True)


def squeezed(values: pd.Series) -> pd.Series:
    """Return text in a form for matching, which ignores case, spaces and punctuation."""
    return map_distinct(as_text(values), letters)


def respelled(values: pd.Series, words: Iterable[str]) -> pd.Series:
    """Give values the spelling of the word that they match, and leave the others as they are."""
    known = pd.Series(list(words), dtype="str")
    spelling = dict(zip(squeezed(known), known, strict=True))
    return by_value(values, lambda v: squeezed(v).map(spelling).fillna(as_text(v)).astype("str"))


def pollutant_codes(values: pd.Series) -> pd.Series:
    """Return the NEI's code for common spellings of a pollutant.

    >>> pollutant_codes(pd.Series(["NOx", "PM2.5", "71-43-2"])).tolist()
    ['NOX', 'PM25-PRI', '71432']
    """
    text = as_text(values).str.upper().replace(_POLLUTANT_SPELLINGS)
    return text.str.replace(r"^(\d+)-(\d\d)-(\d)$", r"\1\2\3", regex=True)


Kind = str | tuple[str, ...]
"""A column's kind: a tuple of the words allowed, or a key of ``_KINDS``. After a kind's name, ``?``
allows blanks and an absent column."""

Schema = Mapping[str, Kind]

_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(
    ("false", "no", "n", "0", ""), False
)


def _number(low: float, high: float, *, whole: bool = False) -> Callable[[pd.Series], pd.Series]:
    def convert(values: pd.Series) -> pd.Series:
        numbers = pd.to_numeric(values, errors="coerce").astype(float)
        plain = numbers.to_numpy()
        good = np.isfinite(plain) & (plain >= low) & (plain <= high)
        return numbers.where(good & (plain == np.floor(plain)) if whole else good)

    return convert


def _code(convert: Callable[[pd.Series], pd.Series]) -> Callable[[pd.Series], pd.Series]:
    return lambda values: by_value(values, lambda v: convert(as_text(v)).replace("", None))


def _names(text: pd.Series) -> pd.Series:
    """Give names that differ only in case or punctuation one spelling, whatever their order."""
    return respelled(text, sorted(text))


def _dates(values: pd.Series) -> pd.Series:
    if not pd.api.types.is_datetime64_dtype(values):
        values = pd.to_datetime(as_text(values), errors="coerce", format="ISO8601")
    return values.astype("datetime64[s]").dt.normalize()


_KINDS: dict[str, tuple[Callable[[pd.Series], pd.Series], str]] = {
    "text": (_code(lambda text: text), "text"),
    "name": (_code(_names), "a name"),
    "fips": (_code(county_codes), "a US county code, such as 48497"),
    "scc": (_code(scc_codes), "a 10-digit SCC"),
    "sic": (_code(lambda v: v.str.zfill(4).where(v.str.fullmatch(r"\d{3,4}"), "")), "an SIC code"),
    "code": (_code(lambda v: v.where(v.str.fullmatch(r"\d{1,9}"), "")), "a numeric code"),
    "pollutant": (_code(pollutant_codes), "a pollutant"),
    "flag": (lambda values: squeezed(values).map(_FLAGS), "true or false"),
    "date": (_dates, "a date"),
    "year": (_number(FIRST_YEAR, LAST_YEAR, whole=True), "a year"),
    "whole": (_number(0, np.inf, whole=True), "a whole number"),
    "number": (_number(-np.inf, np.inf), "a number"),
    "amount": (_number(0, np.inf), "an amount of zero or more"),
    "change": (_number(-100, np.inf), "a change of -100% or more"),
    "percent": (_number(0, 100), "a percentage from 0 to 100"),
    "fraction": (_number(0, 1), "a fraction from 0 to 1"),
}
NUMBER_KINDS = ("year", "whole", "number", "amount", "change", "percent", "fraction")
_BLANKS = {f"{kind}?": np.nan for kind in NUMBER_KINDS} | {
    "date?": np.datetime64("NaT", "s"),
    "flag?": False,
}


def is_optional(kind: Kind) -> bool:
    """Whether a column of this kind may be blank or absent."""
    return isinstance(kind, str) and kind.endswith("?")


def conform(
    frame: pd.DataFrame, schema: Schema, *, what: str, key: Sequence[str] = ()
) -> pd.DataFrame:
    """Return the schema's columns, checked and in their standard types, with ``file`` and ``line``.

    No two rows may share a ``key``. Rows that came from no file are numbered from 1 under ``what``.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{what} must be a DataFrame, not {type(frame).__name__}.")
    if absent := [n for n, kind in schema.items() if n not in frame and not is_optional(kind)]:
        raise InputError(
            f"{what} lacks {first_few(absent)}. Its columns are {first_few(frame, 20)}."
        )
    if frame.columns.has_duplicates:
        raise InputError(f"{what} has two columns of one name.")
    rows = frame.reset_index(drop=True)
    if "file" not in rows or "line" not in rows:
        rows = rows.assign(file=what, line=np.arange(1, len(rows) + 1))
    columns = {name: _column(rows, name, kind) for name, kind in schema.items()}
    result = pd.DataFrame(columns | file_and_line(rows))
    if key:
        refuse(
            result,
            result.duplicated(list(key)),
            lambda row: (
                f"{', '.join(f'{n} {row[n]}' for n in key if row[n] != '')} is there "
                "twice. Keep one row."
            ),
        )
    return result


def _column(rows: pd.DataFrame, name: str, kind: Kind) -> pd.Series:
    if name not in rows:
        return pd.Series(_BLANKS.get(str(kind), ""), index=rows.index)
    given = rows[name]
    if isinstance(kind, str):
        convert, expected = _KINDS[kind.rstrip("?")]
        values = convert(given)
    else:
        values, expected = respelled(given, kind), f"one of {first_few(kind, 12)}"
        values = values.where(values.isin(kind))
    missing = values.isna()
    if missing.any():
        blank = as_text(given[missing]).eq("").reindex(rows.index, fill_value=False)
        refuse(
            rows,
            missing & ~blank,
            lambda row: f"{_shown(row[name])} is not {expected}.",
            column=name,
        )
        if not is_optional(kind):
            refuse(rows, blank, f"the value is missing. Give {expected}.", column=name)
    return _typed(values, kind)


def _typed(values: pd.Series, kind: Kind) -> pd.Series:
    if kind in ("year", "whole"):
        return values.astype("int64")
    if kind in ("flag", "flag?"):
        return values.astype(bool)
    if isinstance(kind, str) and kind.rstrip("?") in (*NUMBER_KINDS, "date"):
        return values
    return values.astype("str").fillna("")


def _shown(value: object) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return '"' + re.sub(r"\s+", " ", text)[:60] + '"'
