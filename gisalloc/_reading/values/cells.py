"""What number and date cells have in common: placeholders, and faults that point at a cell."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gisalloc._base.arrays import Array, Bools

_PLACEHOLDER = (
    r"(?i)^(confidential|conf\.?|withheld|w|n/?a|n\.a\.|nr|nd|nan|nat|null|<null>|\\n|none|unknown"
    r"|unk|tbd|not (available|applicable|reported)|no data|missing|#[a-z/0]+[!?]?|[-–—.?*/ ]+)$"  # noqa: RUF001
)


class CellError(Exception):
    """A cell cannot be read. The table reader adds the file, line and column."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


def matches(text: pa.Array, pattern: str) -> Bools:
    """Return which cells hold a match of an RE2 pattern. Blank cells do not."""
    return mask(pc.match_substring_regex(text, pattern))


def mask(flags: pa.Array) -> Bools:
    """Return Arrow's flags as numpy's, with False for null."""
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def is_placeholder(text: pa.Array) -> Bools:
    """Return which cells say that there is no value, such as ``Confidential`` or ``N/A``."""
    if pc.all(pc.ascii_is_decimal(text)).as_py():  # which spares compiling the pattern
        return np.zeros(len(text), bool)
    return matches(text, _PLACEHOLDER)


def tidy(text: pa.Array) -> pa.Array:
    """Trim cells, and spell full-width digits, odd spaces and minus signs in ASCII."""
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        text = pc.replace_substring(pc.utf8_normalize(text, "NFKC"), "\u2212", "-")
    text = pc.utf8_trim_whitespace(text)
    return pc.if_else(pc.equal(text, ""), None, text)


def byte_rows(text: pa.Array) -> Array | None:
    """View cells as rows of bytes, if all have one length, as ids and dates nearly always do."""
    if not pa.types.is_string(text.type) or not len(text) or text.null_count:
        return None
    _, offsets, data = text.buffers()
    at = np.frombuffer(offsets, np.int32, len(text) + 1, text.offset * 4)
    if at[1] == at[0] or (np.diff(at) != at[1] - at[0]).any():
        return None
    return np.frombuffer(data, np.uint8)[at[0] : at[-1]].reshape(len(text), -1)


def edge_bytes(text: pa.Array) -> tuple[Array, Array]:
    """Return each cell's first and last byte; 0 for a blank cell."""
    if (rows := byte_rows(text)) is not None:
        return rows[:, 0].copy(), rows[:, -1].copy()
    _, offsets, data = text.buffers()
    if not data or not len(text):
        return np.zeros(len(text), np.uint8), np.zeros(len(text), np.uint8)
    at = np.frombuffer(offsets, np.int32, len(text) + 1, text.offset * 4).astype(np.intp)
    codes, is_filled = np.frombuffer(data, np.uint8), np.diff(at) > 0
    first, last = codes.take(at[:-1], mode="clip"), codes.take(at[1:] - 1, mode="clip")
    return first * is_filled, last * is_filled


def trimmed(column: pa.Array) -> pa.Array:
    """Return cells as text with no space around them, and "" for blanks."""
    text = as_text(column)
    text = text.fill_null("") if text.null_count else text
    # Read as signed, the bytes of spaces and of all that is not ASCII come before "!".
    is_bare = all(edge.view(np.int8).min(initial=127) >= ord("!") for edge in edge_bytes(text))
    return text if is_bare else pc.utf8_trim_whitespace(text)


def as_text(column: pa.Array) -> pa.Array:
    """Return cells as text. Whole numbers get no decimal point or exponent."""
    if pa.types.is_floating(column.type):
        values = column.to_numpy(zero_copy_only=False)
        whole = (values == np.trunc(values)) & (np.abs(values) < 1e18)
        text = pa.array(np.where(whole, values, 0).astype(np.int64), mask=~whole).cast(pa.string())
        if (whole | np.isnan(values)).all():
            return text
        return pc.coalesce(text, pa.array(values, from_pandas=True).cast(pa.string()))
    return column.cast(pa.string())


def shown(cell: pa.Scalar) -> str:
    """Quote a cell for a message, cut short and with control characters spelled out."""
    text = str(cell.as_py())
    return '"' + repr(text if len(text) <= 60 else text[:57] + "...")[1:-1] + '"'
