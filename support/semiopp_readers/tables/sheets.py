"""CSV files as spreadsheets save them, read in blocks, with the line that each row came from."""

import csv
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from semiopp_base import limits
from semiopp_base.errors import InputError, shown
from semiopp_readers.dropped import Dropped
from semiopp_readers.tables.columns import NoTable, Roles
from semiopp_readers.tables.header import (
    TITLE_LINES,
    doubt_last_cell,
    find_first_row,
    find_header,
    has_no_header,
    single_spaced,
)


@dataclass(frozen=True)
class Rows:
    """A block of a table's rows: the cells under each role, and each row's number in its source.

    Columns are Arrow arrays. A DataFrame's column of Python objects is a NumPy array instead.
    """

    source: str
    cells: dict[str, pa.Array]
    numbers: np.ndarray
    unit: str = "line"
    names: dict[str, str] = field(default_factory=dict)
    """The name of each role's column."""

    def place(self, row: int | np.integer) -> str:
        return f"{self.source}, {self.unit} {self.numbers[row]}"

    def row(self, row: int) -> dict[str, object]:
        """Return the cells of one row as Python values."""
        return {role: column[row:][:1].tolist()[0] for role, column in self.cells.items()}

    def quoted(self, row: int | np.integer, role: str, label: str = "") -> str:
        """Return a cell's place and text for a message, with the `label` between them."""
        text = self.cells[role].slice(row, 1).cast(pa.string())[0].as_py()
        return f"{self.place(row)}: {label}{shown(text)}"

    def refuse(self, bad: np.ndarray, role: str, cause: str, label: str = "") -> None:
        """Raise InputError for the first of the `bad` rows, if there is one."""
        if bad.any():
            raise InputError(f"{self.quoted(bad.argmax(), role, label)} {cause}")

    def having(self, **cells: pa.Array | np.ndarray) -> Self:
        """Return the same rows with other cells under some roles."""
        return replace(self, cells=self.cells | {role: pa.array(cells[role]) for role in cells})

    def only(self, kept: np.ndarray) -> Self:
        """Return the rows for which `kept` is true, or those at the places in `kept`."""
        places = np.flatnonzero(kept) if kept.dtype == bool else kept
        cells = {role: column.take(places) for role, column in self.cells.items()}
        return replace(self, cells=cells, numbers=self.numbers[kept])

    def without(self, bad: np.ndarray, reason: str, dropped: Dropped) -> Self:
        """Count the `bad` rows as dropped for this reason, and return the others."""
        if not bad.any():
            return self
        dropped.add(reason, self.place(bad.argmax()), int(bad.sum()))
        return self.only(~bad)

    def cleaned(self, header: dict[str, str], dropped: Dropped) -> Self:
        """Return the rows with their text trimmed, without empty rows and repeats of the header."""
        texts = [role for role, cells in self.cells.items() if isinstance(cells, pa.StringArray)]
        rows = self.having(**{role: pc.utf8_trim_whitespace(self.cells[role]) for role in texts})
        for reason, like in (("empty", dict.fromkeys(header, "")), ("a header", header)):
            same = np.ones(len(rows.numbers), bool)
            for role, text in reversed(like.items()):  # numbers, usually last, compare faster
                same = same & _equal(rows.cells[role], text) if same.any() else same
            rows = rows.without(same, reason, dropped)
        return replace(rows, names=header)


def _equal(cells: pa.Array | np.ndarray, text: str) -> np.ndarray:
    """Return which cells hold this text. A null or NaN holds the empty text."""
    if isinstance(cells, pa.StringArray):
        return mask(pc.equal(cells.fill_null(""), text))
    return np.zeros(len(cells), bool) if text else pd.isna(np.asarray(cells))


def mask(flags: pa.Array) -> np.ndarray:
    """Convert Arrow's booleans to NumPy's. A null becomes false."""
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


class Sheet:
    """A CSV file whose header is the line that names the most roles, under any delimiter.

    If the roles are given by position, the file needs no header.
    """

    def __init__(self, source: object, text: Iterable[str], roles: Roles) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))
        self.source = str(source)
        blocks = _whole_lines(text, source)
        head = ""
        while head.count("\n") < TITLE_LINES and (block := next(blocks, "")):
            head += block
        if not head.strip():
            raise NoTable(f"{source}: the file is empty")
        if not (found := (find_first_row if has_no_header(roles) else find_header)(head, roles)):
            wanted = ", ".join(f"{role} in column {n + 1}" for role, n in roles.positions.items())
            first = shown(head.strip().partition("\n")[0])
            raise NoTable(f"{source}: its lines do not have {wanted}; the first is {first}")
        self.delimiter, self._line, self.header = found
        self.where = f"{source}, line {max(self._line, 1)}"
        self._last_matters = len(self.header) - 1 in roles.find(self.header).values()
        self.places = roles.require(self.header, self.where)
        self.roles = list(self.places)
        self._blocks = filter(None, chain(head.split("\n", self._line)[self._line :], blocks))
        self._ends_line = True

    def rows(self, dropped: Dropped) -> Iterator[Rows]:
        """Yield blocks of the rows below the header, without empty ones and repeated headers."""
        names = {role: self.header[place] for role, place in self.places.items()}
        for block in self._blocks:
            self._ends_line = block.endswith("\n")
            block = single_spaced(block) if self.delimiter == " " and '"' not in block else block
            rows = (self._ends_line and self._regular(block)) or self._irregular(block, dropped)
            if len((rows := rows.cleaned(names, dropped)).numbers):
                yield rows

    def _regular(self, block: str) -> Rows | None:
        """Read a block fast with Arrow, or return None unless each line is one whole row."""
        if '"' in block and (block.count('"') % 2 or f'{self.delimiter} "' in block):
            return None
        names = [str(place) for place in range(len(self.header))]
        wanted = {names[place]: pa.string() for place in self.places.values()}
        content = block.encode()
        try:
            table = pa.csv.read_csv(
                pa.py_buffer(content),
                pa.csv.ReadOptions(block_size=len(content) + 1, column_names=names),
                pa.csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
                pa.csv.ConvertOptions(column_types=wanted, include_columns=list(wanted)),
            )
        except pa.ArrowInvalid:
            return None
        if len(table) != block.count("\n"):
            return None
        first, self._line = self._line + 1, self._line + len(table)
        cells = {role: table[names[at]].combine_chunks() for role, at in self.places.items()}
        return Rows(self.source, cells, np.arange(first, self._line + 1))

    def _irregular(self, block: str, dropped: Dropped) -> Rows:
        """Read a block row by row, and go on into the next one while a quoted cell is open."""
        lines, kept, numbers = _lines(block), [], []

        def feed() -> Iterator[str]:
            while True:
                if not lines:
                    lines.extend(_lines(next(self._blocks, "")))
                if not lines:
                    raise csv.Error("the file ends")
                self._line += 1
                self._ends_line = lines[0].endswith("\n")
                yield lines.popleft()

        reader = csv.reader(feed(), delimiter=self.delimiter, skipinitialspace=True)
        while lines:
            number = self._line + 1
            try:
                row = next(reader)
            except csv.Error:
                cause = "a quote is never closed; is the file cut short?"
                raise InputError(f"{self.source}, line {number}: {cause}") from None
            if len(row) == len(self.header) or (row := self._fitted(row, number, dropped)):
                kept.append(row)
                numbers.append(number)
        if not self._ends_line and self._last_matters and kept and any(kept[-1]):
            column = [row[-1] for row in kept[-100:] if any(row)]
            doubt_last_cell(column, f"{self.source}, line {self._line}")
        cells = {
            r: pa.array([row[at] for row in kept], pa.string()) for r, at in self.places.items()
        }
        return Rows(self.source, cells, np.array(numbers, dtype=int))

    def _fitted(self, row: list[str], number: int, dropped: Dropped) -> list[str]:
        """Cut or pad a row to the header's width if that loses nothing. A comment gives []."""
        place, width = f"{self.source}, line {number}", len(self.header)
        if not "".join(row).strip():
            return [""] * width
        if row[0].startswith("#"):
            dropped.add("a comment", place)
            return []
        if not "".join(row[width:] + self.header[len(row) :]).strip():
            return (row + [""] * width)[:width]
        hint = (
            "is it cut short?" if len(row) < width else f"quote cells that hold {self.delimiter!r}"
        )
        cells = "1 cell" if len(row) == 1 else f"{len(row)} cells"
        other = "the first row" if self.header[0] == "column 1" else "the header"
        raise InputError(f"{place}: the row has {cells} and {other} has {width}; {hint}")


def _whole_lines(text: Iterable[str], source: object) -> Iterator[str]:
    """Yield blocks of whole lines. A last line without a line break joins the last block."""
    ready, rest = "", ""
    for piece in text:
        lines, end, rest = (rest + piece).rpartition("\n")
        limits.require_within(len(rest), limits.MAX_LINE_BYTES, "bytes in one line", source)
        if end:
            if ready:
                yield ready
            ready = lines + end
    if ready or rest:
        yield ready + rest


def _lines(block: str) -> deque[str]:
    *whole, rest = block.split("\n")  # str.splitlines also splits at characters within cells
    lines = deque(f"{line}\n" for line in whole)
    if rest:
        lines.append(rest)
    return lines
