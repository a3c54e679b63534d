"""The rows of a table, each of which knows its file and its line."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base import InputError, note, shown
from semiopp_readers.numbers import POINT_OR_COMMA, decimal_mark, to_float

NUMBER = r"^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$"
SOURCE = "@source"
_NO_VALUE = ("", "-", "?", "NA", "N/A", "#N/A", "<NA>", "NaN", "NaT", "None", "null", r"\N")
_FAULTS = ("#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "Inf", "-Inf", "Infinity", "-Infinity")
TOTALS = ("Total", "Totals", "Grand Total", "Sum")
_MISSING = {form for m in _NO_VALUE + _FAULTS + TOTALS for form in (m, m.lower(), m.upper())}


@dataclass
class Dropped:
    """How many rows were left out for each reason, and where the first of them is."""

    counts: Counter[str] = field(default_factory=Counter)
    first: dict[str, str] = field(default_factory=dict)

    def add(self, reason: str, place: str, count: int = 1) -> None:
        self.counts[reason] += count
        self.first.setdefault(reason, place)

    def __str__(self) -> str:
        lines = []
        for reason, count in self.counts.items():
            others = f" and {count - 1:,} more" if count > 1 else ""
            lines.append(f"{self.first[reason]}: dropped this row{others}: {reason}")
        return "\n".join(lines)

    def report(self) -> None:
        if self.counts:
            note(str(self))


@dataclass(frozen=True)
class Rows:
    """Some rows of a table, or of several tables with the same columns.

    Attributes:
        source: The name of the first table.
        cells: A column for each role. The index holds each row's number in its table.
        names: The name of each role's column.
        header: The names of all columns.
        delimiter: That of a text file, whose rows are numbered by their lines. Else it is "".
        crs: The coordinate reference system of the shapes, if the table states one.
    """

    source: str
    cells: pd.DataFrame
    names: dict[str, str]
    header: Sequence[str] = ()
    delimiter: str = ""
    crs: Any = None

    @classmethod
    def joined(cls, parts: Sequence[Self], dropped: Dropped) -> Self:
        """Join rows as they were read, and leave out empty ones, repeated headers and units."""
        numbers, sources = pd.factorize(np.array([part.source for part in parts], object))
        source = pd.Categorical.from_codes(numbers.repeat(list(map(len, parts))), sources)
        rows = replace(parts[0], cells=pd.concat([part.cells for part in parts]))
        rows = rows.having(**{SOURCE: source})
        rows = rows.without(rows._equal(dict.fromkeys(rows.names, "")), "empty", dropped)
        rows = rows.without(rows._equal(rows.names), "a header", dropped)
        is_units = ~rows.cells[SOURCE].duplicated().to_numpy()
        first = rows.only(is_units).cells[list(rows.names)].astype(object)
        is_units[is_units] = list(map(_is_units, first.where(first.notna(), "").to_dict("records")))
        return rows.without(is_units, "units", dropped)

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, role: str) -> bool:
        return role in self.cells

    def place(self, row: int | np.integer) -> str:
        source = self.cells[SOURCE].iloc[row] if SOURCE in self else self.source
        return f"{source}, {'line' if self.delimiter else 'row'} {self.cells.index[row]}"

    def quoted(self, row: int | np.integer, role: str) -> str:
        """Return a cell's place, role and text for a message."""
        return f"{self.place(row)}: {role} {shown(self.only([row]).text(role)[0].as_py())}"

    def refuse(self, bad: np.ndarray, role: str, cause: str) -> None:
        """Raise InputError for the first of the `bad` rows, if there is one."""
        if bad.any():
            raise InputError(f"{self.quoted(bad.argmax(), role)} {cause}")

    def having(self, **cells: Any) -> Self:
        return replace(self, cells=self.cells.assign(**cells))

    def only(self, kept: Any) -> Self:
        """Return the rows for which `kept` is true, or those at the places in `kept`."""
        return replace(self, cells=self.cells.iloc[kept])

    def without(self, bad: np.ndarray, reason: str, dropped: Dropped) -> Self:
        """Count the `bad` rows as dropped for this reason, and return the others."""
        if not bad.any():
            return self
        dropped.add(reason, self.place(bad.argmax()), int(bad.sum()))
        return self.only(~bad)

    def text(self, role: str) -> pa.Array:
        """Return a column of any type as trimmed text, with "" where it has no value."""
        column = self.cells[role]
        try:
            cells = pa.array(column, from_pandas=True).cast(pa.string())
        except (pa.ArrowException, TypeError, ValueError):  # mixed types, lists or shapes
            texts = [str(cell).encode(errors="backslashreplace") for cell in column]
            cells = pa.array(texts, pa.string(), mask=column.isna().to_numpy())
        cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        return pc.utf8_trim_whitespace(cells.fill_null(""))

    def missing(self, role: str) -> np.ndarray:
        """Return which cells are empty, or stand for a value that is not there."""
        column = self.cells[role]
        if column.dtype.kind in "iufMm":
            return ~np.isfinite(self.floats(role)) if column.dtype.kind == "f" else _is_na(column)
        return np.array(pc.is_in(self.text(role), pa.array(_MISSING)))

    def floats(self, role: str) -> np.ndarray:
        """Return a column's numbers, with NaN where one is missing.

        Arrow converts plain numbers, whose point or comma is a decimal mark. Every other cell goes
        to `to_float`, which reads the roles lat and lng as degrees.
        """
        if self.cells[role].dtype.kind in "iuf":
            return self.cells[role].to_numpy(float, na_value=np.nan)
        cells = self.text(role)
        cells = pc.if_else(pc.is_in(cells, pa.array(_MISSING)), None, cells)
        plain = pc.replace_substring(cells, ",", ".")
        try:
            return np.array(plain.cast(pa.float64()), float)
        except pa.ArrowInvalid:
            is_odd = ~matches(plain.fill_null("0"), NUMBER)
        mark = POINT_OR_COMMA
        if grouped := cells.filter(matches(plain, r"\..*\.")).to_pylist():
            # Beside 1,000.5, the comma in 2,000 separates thousands too.
            mark, is_odd = decimal_mark(grouped[:1], ",") or mark, np.array(cells.is_valid())
        values = np.array(pc.if_else(is_odd, None, plain).cast(pa.float64()), float)
        for row, text in zip(np.flatnonzero(is_odd), cells.filter(is_odd).to_pylist(), strict=True):
            if (value := to_float(text, mark, role)) is None:
                raise InputError(f"{self.quoted(row, role)} is not a decimal number")
            values[row] = value
        return values

    def _equal(self, texts: dict[str, str]) -> np.ndarray:
        """Return which rows have just these texts. A cell without a value has the empty one."""
        same = np.ones(len(self), bool)
        for role, text in texts.items():
            if same.any() and self.cells[role].dtype.kind in "iufMm":
                same &= _is_na(self.cells[role]) & (not text)
            elif same.any():
                same &= np.array(pc.equal(self.text(role), text))
        return same


def matches(texts: pa.Array, pattern: str) -> np.ndarray:
    return np.array(pc.match_substring_regex(texts, pattern).fill_null(False))


def _is_na(column: pd.Series) -> np.ndarray:
    return column.isna().to_numpy()


def _is_units(row: dict[str, Any]) -> bool:
    """Return whether a row holds units: it has no digit, and names no task, worker or user."""
    names = [str(cell).strip() for role, cell in row.items() if re.match("worker|user|id$", role)]
    text = re.sub(r"(?i)ISO.?8601|WGS.?84", "", " ".join(map(str, row.values())))
    return not re.search(r"\d", text) and all(re.fullmatch(r"-?|[(\[].*", name) for name in names)
