"""A table of tasks, paths or assignments, from a CSV or Parquet file or from a DataFrame."""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from semiopp.problem import Id
from semiopp_app.formats.documents import NAME_ENCODING
from semiopp_app.formats.values import INTEGER, as_id
from semiopp_base import limits
from semiopp_base.errors import InputError
from semiopp_readers.binary import PARQUET, FilePath, suffix
from semiopp_readers.dropped import Dropped
from semiopp_readers.numbers import as_amount, decimal_mark
from semiopp_readers.tables.columns import Roles, listing
from semiopp_readers.tables.frames import Frame
from semiopp_readers.tables.header import is_called_total, is_units
from semiopp_readers.tables.names import as_typed
from semiopp_readers.tables.sheets import Sheet
from semiopp_readers.text import stream_text

TableSource: TypeAlias = pd.DataFrame | FilePath
_NUMERIC = ("time", "quality", "incentive", "time_budget", "spent", "lat", "lng", "x", "y")
T = TypeVar("T")


@dataclass
class Table:
    """A whole table: the cells under each role, with None for an empty one, and the row numbers."""

    source: str
    header: list[str]
    cells: dict[str, list[Any]]
    numbers: list[int]
    is_text: bool = False
    mark: str | None = "."
    """The decimal mark, if known."""
    crs: Any = None
    """The coordinate reference system of a GeoDataFrame."""

    def place(self, row: int) -> str:
        return f"{self.source}, {self.row_name(row)}"

    def row_name(self, row: int) -> str:
        return f"{'line' if self.is_text else 'row'} {self.numbers[row]}"

    def require(self, *roles: str, advice: str = "") -> None:
        """Refuse a table that has no column for one of the roles."""
        if lacking := " or ".join(role for role in roles if role not in self.cells):
            names = listing(self.header)
            raise InputError(f"{self.source}: no column named {lacking} among {names}{advice}")

    def column(self, role: str, read: Callable[[Any], T]) -> list[T]:
        """Apply `read` to each cell of a column. An absent column has only empty cells."""
        values: list[T] = []
        try:
            for cell in self.cells.get(role) or [None] * len(self.numbers):
                values.append(read(cell))
        except InputError as error:
            raise InputError(f"{self.place(len(values))}, {role}: {error}") from None
        return values

    def floats(self, role: str, read: Callable[[Any], Any], low: float = 0) -> list[Any]:
        """Like `column`, but much faster if all cells are plain numbers of at least `low`."""
        cells = self.cells[role]
        if self.mark == "." and set(map(type, cells)) <= {str, float, int}:
            with suppress(ValueError, OverflowError):
                values = np.array([*map(float, cells)]) + 0.0  # no -0.0
                if ((low <= values) & (values <= limits.MAX_NUMBER)).all():
                    return values.tolist()
        return self.column(role, read)

    def drop(self, row: int, reason: str, dropped: Dropped) -> None:
        dropped.add(reason, self.place(row))
        for column in (self.numbers, *self.cells.values()):
            del column[row]

    def amount(self, cell: Any) -> float:
        return as_amount(cell, self.mark)

    def ids(self, role: str) -> list[Id]:
        """Return a column of ids. Those of a CSV file are integers if all are plain integers."""
        if self.is_text and all(INTEGER.fullmatch(cell or "") for cell in self.cells[role]):
            return self.column(role, int)
        return self.column(
            role, lambda cell: as_id(as_typed(cell) if self.is_text and cell else cell)
        )


def optional(read: Callable[[Any], T]) -> Callable[[Any], T | None]:
    """Return a reader like `read` that also takes an empty cell, and gives None for it."""
    return lambda cell: None if cell is None else read(cell)


def read_table(
    source: TableSource,
    name: str,
    roles: Roles,
    dropped: Dropped,
    encoding: str | None = None,
    mark: str | None = None,
) -> Table:
    """Read a whole table, without its units and totals. Messages call a DataFrame by `name`."""
    reader: Frame | Sheet
    if not isinstance(source, pd.DataFrame | str | os.PathLike):
        raise InputError(f"the {name} are a DataFrame or a file, not a {type(source).__name__}")
    if isinstance(source, pd.DataFrame) or suffix(source) in PARQUET:
        reader = Frame(source, f"the {name} DataFrame", roles, limits.MAX_PAIRS)
        size = reader.unpacked_bytes
        limits.require_within(size, limits.MAX_TEXT_BYTES, "bytes when unpacked", reader.source)
    else:
        text = stream_text(source, encoding, remedy=NAME_ENCODING, limit=limits.MAX_TEXT_BYTES)
        reader = Sheet(source, text, roles)
    table = Table(reader.source, reader.header, {role: [] for role in reader.roles}, [])
    table.is_text, table.crs = isinstance(reader, Sheet), getattr(source, "crs", None)
    for rows in reader.rows(dropped) if reader.places else ():
        table.numbers += rows.numbers.tolist()
        limits.require_within(len(table.numbers), limits.MAX_PAIRS, "rows", table.source)
        for role, cells in rows.cells.items():
            table.cells[role] += map(_value, cells.tolist())
    texts = (c for role in _NUMERIC for c in table.cells.get(role, ()) if isinstance(c, str))
    table.mark = mark or decimal_mark(texts, getattr(reader, "delimiter", ","))
    if table.numbers and is_units({role: table.cells[role][0] for role in reader.places}):
        table.drop(0, "units", dropped)
    if table.is_text and len(table.numbers) > 2 and _is_total(table):
        table.drop(-1, "a total", dropped)
    return table


def _value(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip() or None
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def _is_total(table: Table) -> bool:
    """Return whether the last row is called a total, and does hold the sum of a column."""
    last = {role: cells[-1] for role, cells in table.cells.items()}
    if last.get("version") or not is_called_total(last):  # a row with a version is one of ours
        return False
    for role in _NUMERIC:
        with suppress(InputError):
            *terms, total = table.column(role, optional(table.amount))
            if total and math.isclose(sum(filter(None, terms)), total, rel_tol=1e-4):
                return True
    return False
