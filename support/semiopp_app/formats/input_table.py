"""A table of tasks, paths or assignments, from a CSV or Parquet file or from a DataFrame."""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from semiopp.problem import Id
from semiopp_app.formats.values import INTEGER, as_id
from semiopp_base import InputError, limits
from semiopp_readers import (
    TOTALS,
    Dropped,
    FilePath,
    Roles,
    Rows,
    as_amount,
    as_typed,
    decimal_mark,
    listing,
    read_table,
)

TableSource: TypeAlias = pd.DataFrame | FilePath
_NUMERIC = ("time", "quality", "incentive", "time_budget", "spent", "lat", "lng", "x", "y")
T = TypeVar("T")


class Table:
    """A whole table, whose cells are read one by one, with None for an empty one.

    Messages call a DataFrame by `name`. `mark` is the decimal mark, if the user has named it.
    """

    def __init__(
        self,
        source: TableSource,
        name: str,
        roles: Roles,
        dropped: Dropped,
        encoding: str | None = None,
        mark: str | None = None,
    ) -> None:
        if not isinstance(source, pd.DataFrame | str | os.PathLike):
            raise InputError(f"the {name} are a DataFrame or a file, not a {type(source).__name__}")
        self.rows = read_table(
            source, roles, dropped, name=f"the {name} DataFrame", encoding=encoding
        )
        self.source, self.is_text = self.rows.source, bool(self.rows.delimiter)
        self.cells = {role: _values(self.rows, role) for role in self.rows.names}
        texts = (c for role in _NUMERIC for c in self.cells.get(role, ()) if isinstance(c, str))
        self.mark = mark or decimal_mark(texts, self.rows.delimiter)
        if self.is_text and len(self.rows) > 2 and self._ends_with_a_total():
            self.rows = self.rows.without(np.arange(len(self.rows))[::-1] == 0, "a total", dropped)
            self.cells = {role: cells[:-1] for role, cells in self.cells.items()}

    def place(self, row: int) -> str:
        return self.rows.place(row)

    def row_name(self, row: int) -> str:
        return self.place(row).rpartition(", ")[2]

    def require(self, *roles: str, advice: str = "") -> None:
        """Refuse a table that has no column for one of the roles."""
        if lacking := " or ".join(role for role in roles if role not in self.cells):
            names = listing(self.rows.header)
            raise InputError(f"{self.source}: no column named {lacking} among {names}{advice}")

    def column(self, role: str, read: Callable[[Any], T]) -> list[T]:
        """Apply `read` to each cell of a column. An absent column has only empty cells."""
        values: list[T] = []
        try:
            for cell in self.cells.get(role) or [None] * len(self.rows):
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

    def amount(self, cell: Any) -> float:
        return as_amount(cell, self.mark)

    def ids(self, role: str) -> list[Id]:
        """Return a column of ids. Those of a CSV file are integers if all are plain integers."""
        if self.is_text and all(INTEGER.fullmatch(cell or "") for cell in self.cells[role]):
            return self.column(role, int)
        return self.column(
            role, lambda cell: as_id(as_typed(cell) if self.is_text and cell else cell)
        )

    def _ends_with_a_total(self) -> bool:
        """Return whether the last row is called a total, and does hold the sum of a column."""
        last = {
            role: str(cells[-1] or "").title().rstrip(":") for role, cells in self.cells.items()
        }
        if last.get("version") or not set(TOTALS) & set(last.values()):  # we write no totals
            return False
        for role in _NUMERIC:
            with suppress(InputError):
                *terms, total = self.column(role, optional(self.amount))
                if total and math.isclose(sum(filter(None, terms)), total, rel_tol=1e-4):
                    return True
        return False


def optional(read: Callable[[Any], T]) -> Callable[[Any], T | None]:
    """Return a reader like `read` that also takes an empty cell, and gives None for it."""
    return lambda cell: None if cell is None else read(cell)


def _values(rows: Rows, role: str) -> list[Any]:
    cells = rows.cells[role].to_numpy(object, na_value=None)
    return [cell.strip() or None if isinstance(cell, str) else cell for cell in cells]
