"""CSV files as spreadsheets save them, read in blocks, with the line that each row came from."""

import csv
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from semiopp import limits
from semiopp.errors import InputError
from semiopp.io.files.columns import Roles
from semiopp.io.files.layout import TITLE_LINES, doubt_last_cell, find_header
from semiopp.io.files.notes import Dropped


@dataclass(frozen=True)
class Rows:
    """Some rows of a table: the cells under each role, and each row's number in its source."""

    source: str
    cells: dict[str, pa.Array]
    numbers: np.ndarray
    unit: str = "line"

    def place(self, row: int | np.integer) -> str:
        return f"{self.source}, {self.unit} {self.numbers[row]}"

    def having(self, **cells: pa.Array | np.ndarray) -> Self:
        """The same rows with other cells under some roles."""
        return replace(self, cells=self.cells | {role: pa.array(cells[role]) for role in cells})

    def only(self, kept: np.ndarray) -> Self:
        cells = {role: column.filter(kept) for role, column in self.cells.items()}
        return replace(self, cells=cells, numbers=self.numbers[kept])

    def without(self, bad: np.ndarray, reason: str, dropped: Dropped) -> Self:
        """The other rows, once these are counted as dropped."""
        if not bad.any():
            return self
        dropped.add(reason, self.place(bad.argmax()), int(bad.sum()))
        return self.only(~bad)


def mask(flags: pa.Array) -> np.ndarray:
    """Arrow's booleans as NumPy's, with null for false."""
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


class Sheet:
    """A CSV file whose header is the line that names the most roles, under any delimiter."""

    def __init__(self, source: object, text: Iterable[str], roles: Roles) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))
        self.source = str(source)
        blocks = _whole_lines(text, source)
        head = ""
        while head.count("\n") < TITLE_LINES and (block := next(blocks, "")):
            head += block
        if not head.strip():
            raise InputError(f"{source}: the file is empty")
        self.delimiter, self._line, self.header = find_header(head, roles)
        self.where = f"{source}, line {self._line}"
        self.places = roles.require(self.header, self.where)
        self._blocks = filter(None, chain(head.split("\n", self._line)[self._line :], blocks))
        self._ends_line = True

    def rows(self, dropped: Dropped) -> Iterator[Rows]:
        """The rows below the header, trimmed, but for empty ones and further headers."""
        for block in self._blocks:
            self._ends_line = block.endswith("\n")
            rows = (self._ends_line and self._regular(block)) or self._irregular(block, dropped)
            cells = {role: pc.utf8_trim_whitespace(cells) for role, cells in rows.cells.items()}
            rows = rows.having(**cells)
            for reason, like in (("empty", [""] * len(self.header)), ("a header", self.header)):
                same = [mask(pc.equal(rows.cells[r], like[at])) for r, at in self.places.items()]
                rows = rows.without(np.logical_and.reduce(same), reason, dropped)
            if len(rows.numbers):
                yield rows

    def _regular(self, block: str) -> Rows | None:
        """Arrow's fast reading, if each line is one row of the header's width."""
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
        """Row by row, going on into the next block while a quoted cell is open."""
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
        last_matters = len(self.header) - 1 in self.places.values()
        if not self._ends_line and last_matters and kept and any(kept[-1]):
            column = [row[-1] for row in kept[-100:] if any(row)]
            doubt_last_cell(column, f"{self.source}, line {self._line}")
        cells = {
            r: pa.array([row[at] for row in kept], pa.string()) for r, at in self.places.items()
        }
        return Rows(self.source, cells, np.array(numbers, dtype=int))

    def _fitted(self, row: list[str], number: int, dropped: Dropped) -> list[str]:
        """A row of another width than the header's: cut or padded if that loses nothing."""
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
        cells = f"{len(row)} cell{'s' * (len(row) > 1)}"
        raise InputError(f"{place}: the row has {cells} and the header has {width}; {hint}")


def _whole_lines(text: Iterable[str], source: object) -> Iterator[str]:
    """Blocks that end with a line's end. An unfinished last line stays with the lines before it."""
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
    return deque([f"{line}\n" for line in whole] + [rest] * bool(rest))
