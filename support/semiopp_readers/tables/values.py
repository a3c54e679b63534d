"""Whole columns of a trace: which cells are missing, and what numbers the others hold."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base.errors import InputError, shown
from semiopp_readers.numbers import POINT_OR_COMMA, decimal_mark, to_float
from semiopp_readers.tables.sheets import Rows, mask

NUMBER = r"^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$"
_MARKS = ("", "-", "?", "NA", "N/A", "#N/A", "<NA>", "NaN", "NaT", "None", "null", r"\N")
_MARKS_OF_FAULTS = ("#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "Inf", "-Inf", "Infinity", "-Infinity")
_MISSING = {form for m in _MARKS + _MARKS_OF_FAULTS for form in (m, m.lower(), m.upper())}


def missing(cells: pa.Array) -> np.ndarray:
    """Return which cells are empty, or stand for a value that is not there."""
    if pa.types.is_string(cells.type):
        return mask(pc.is_in(cells.fill_null(""), pa.array(_MISSING)))
    if pa.types.is_floating(cells.type):
        return ~mask(pc.is_finite(cells))
    return mask(cells.is_null())


def as_floats(rows: Rows, role: str) -> np.ndarray:
    """Return a column's numbers, with NaN where one is missing.

    Arrow converts plain numbers, whose point or comma is a decimal mark. Every other cell goes to
    `to_float`, which reads the roles lat and lng as degrees.
    """
    cells = rows.cells[role]
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    cells = pc.if_else(missing(cells), None, cells.cast(pa.string()))
    plain = pc.replace_substring(cells, ",", ".")
    try:
        return plain.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        odd = mask(pc.invert(pc.match_substring_regex(plain, NUMBER)))
    mark = POINT_OR_COMMA
    if grouped := cells.filter(pc.greater(pc.count_substring(plain, "."), 1)).to_pylist():
        # Beside 1,000.5, the comma in 2,000 separates thousands too.
        mark, odd = decimal_mark(grouped[:1], ",") or mark, mask(cells.is_valid())
    values = np.array(pc.if_else(odd, None, plain).cast(pa.float64()), dtype=float)
    for row, text in zip(np.flatnonzero(odd), cells.filter(odd).to_pylist(), strict=True):
        if (value := to_float(text, mark, role)) is None:
            raise InputError(f"{rows.place(row)}: {role} {shown(text)} is not a decimal number")
        values[row] = value
    return values
