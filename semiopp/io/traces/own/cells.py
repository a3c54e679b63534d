"""Whole columns of cells: which are missing, and what numbers they hold."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from semiopp.errors import InputError, shown
from semiopp.io.files.sheets import Rows, mask
from semiopp.parameters.numbers import tidy

NUMBER = r"^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$"
_MARKS = ("", "-", "?", "NA", "N/A", "#N/A", "<NA>", "NaN", "NaT", "None", "null", r"\N")
_MARKS_OF_FAULTS = ("#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "Inf", "-Inf", "Infinity", "-Infinity")
_MISSING = {form for m in _MARKS + _MARKS_OF_FAULTS for form in (m, m.lower(), m.upper())}
_COMPASS = {"lat": "NS", "lng": "EW"}


def missing(cells: pa.Array) -> np.ndarray:
    """Which cells are empty, or stand for a value that is not there."""
    if pa.types.is_string(cells.type):
        return mask(pc.is_in(cells.fill_null(""), pa.array(_MISSING)))
    if pa.types.is_floating(cells.type):
        return ~mask(pc.is_finite(cells))
    return mask(cells.is_null())


def as_floats(rows: Rows, role: str) -> np.ndarray:
    """A column's numbers, NaN where missing. No coordinate or time has marks between thousands."""
    cells = rows.cells[role]
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    cells = pc.if_else(missing(cells), None, cells.cast(pa.string()))
    cells = pc.replace_substring(cells, ",", ".")
    try:
        return cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        odd = mask(pc.invert(pc.match_substring_regex(cells, NUMBER)))
    values = np.array(pc.if_else(odd, None, cells).cast(pa.float64()), dtype=float)
    for row, text in zip(np.flatnonzero(odd), cells.filter(odd).to_pylist(), strict=True):
        if (value := _degrees(text, _COMPASS.get(role, "++"))) is None:
            cell = shown(rows.cells[role][row].as_py())
            raise InputError(f"{rows.place(row)}: {role} {cell} is not a decimal number")
        values[row] = value
    return values


def _degrees(text: str, compass: str) -> float | None:
    """Degrees as people type them: with a typographic minus, or as 33.9° S."""
    match = re.fullmatch(rf"([+-]?[0-9]+\.?[0-9]*) ?°? ?([{compass}]?)", tidy(text).upper())
    if match is None:
        return None
    return -abs(float(match[1])) if match[2] == compass[1] else float(match[1])
