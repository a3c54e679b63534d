"""A table of tasks, paths or assignments, from a CSV or Parquet file or from a DataFrame."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from semiopp import limits
from semiopp.errors import InputError
from semiopp.io.files.binary import FilePath, suffix
from semiopp.io.files.columns import Roles, listing
from semiopp.io.files.names import as_typed, plain
from semiopp.io.files.notes import Dropped
from semiopp.io.files.sheets import Sheet
from semiopp.io.files.text import stream_text
from semiopp.io.formats.documents import NAME_ENCODING
from semiopp.io.formats.values import INTEGER, as_amount, as_id
from semiopp.parameters.numbers import decimal_mark
from semiopp.problem import Id

TableSource: TypeAlias = pd.DataFrame | FilePath
_NUMERIC = ("time", "quality", "incentive", "time_budget", "spent", "lat", "lng", "x", "y")
_TOTALS = ("total", "totals", "grandtotal", "sum")
T = TypeVar("T")


@dataclass
class Table:
    """The cells under each role, with None for an empty one."""

    source: str
    header: list[str]
    cells: dict[str, list[Any]]
    numbers: list[int]
    is_text: bool = False
    mark: str | None = "."
    """The decimal mark, if known."""
    crs: Any = None

    def place(self, row: int) -> str:
        return f"{self.source}, {self.row_name(row)}"

    def row_name(self, row: int) -> str:
        return f"{'line' if self.is_text else 'row'} {self.numbers[row]}"

    def require(self, *roles: str) -> None:
        if lacking := [role for role in roles if role not in self.cells]:
            names = " or ".join(lacking)
            raise InputError(f"{self.source}: no column named {names} among {listing(self.header)}")

    def column(self, role: str, read: Callable[[Any], T]) -> list[T]:
        """A column as `read` returns its cells; an absent column has only empty ones."""
        values: list[T] = []
        try:
            for cell in self.cells.get(role) or [None] * len(self.numbers):
                values.append(read(cell))
        except InputError as error:
            raise InputError(f"{self.place(len(values))}, {role}: {error}") from None
        return values

    def floats(self, role: str, read: Callable[[Any], Any], low: float = 0) -> list[Any]:
        """The same for numbers, and much faster where all are plain and at least `low`."""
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
        """Ids from text are integers if all of them are, and none is written like 010."""
        if self.is_text and all(INTEGER.fullmatch(cell or "") for cell in self.cells[role]):
            return self.column(role, int)
        return self.column(
            role, lambda cell: as_id(as_typed(cell) if self.is_text and cell else cell)
        )


def optional(read: Callable[[Any], T]) -> Callable[[Any], T | None]:
    return lambda cell: None if cell is None else read(cell)


def read_table(
    source: TableSource,
    name: str,
    roles: Roles,
    dropped: Dropped,
    encoding: str | None = None,
    mark: str | None = None,
) -> Table:
    """Messages call a DataFrame by `name`."""
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, f"the {name} DataFrame", roles, dropped, mark)
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"the {name} are a DataFrame or a file, not a {type(source).__name__}")
    if suffix(source) == ".parquet":
        return _from_frame(_parquet(source), str(source), roles, dropped, mark)
    text = stream_text(source, encoding, remedy=NAME_ENCODING, limit=limits.MAX_TEXT_BYTES)
    sheet = Sheet(source, text, roles)
    table = Table(str(source), sheet.header, {role: [] for role in sheet.places}, [], is_text=True)
    for rows in sheet.rows(dropped) if sheet.places else ():
        table.numbers += rows.numbers.tolist()
        limits.require_within(len(table.numbers), limits.MAX_PAIRS, "rows", source)
        for role, cells in rows.cells.items():
            table.cells[role] += [cell or None for cell in cells.to_pylist()]
    table.mark = mark or _mark(table, sheet.delimiter)
    if table.numbers and _is_units(table):
        table.drop(0, "units", dropped)
    if len(table.numbers) > 2 and _is_total(table):
        table.drop(-1, "a total", dropped)
    return table


def _is_total(table: Table) -> bool:
    """Whether the last row is called a total, and does hold the sum of a column."""
    if table.cells.get("version", [None])[-1]:  # we wrote this row ourselves
        return False
    if not any(plain(cells[-1] or "") in _TOTALS for cells in table.cells.values()):
        return False
    for role in _NUMERIC:
        with suppress(InputError):
            *terms, total = table.column(role, optional(table.amount))
            if total and math.isclose(sum(filter(None, terms)), total, rel_tol=1e-4):
                return True
    return False


def _is_units(table: Table) -> bool:
    """Whether the first row has no digit and names no task or worker."""
    first = {role: cells[0] or "" for role, cells in table.cells.items()}
    name = first.get("id") or first.get("worker", "")
    return not re.search(r"\d", "".join(first.values())) and bool(re.fullmatch(r"-?|[(\[].*", name))


def _from_frame(
    frame: pd.DataFrame, source: str, roles: Roles, dropped: Dropped, mark: str | None
) -> Table:
    limits.require_within(len(frame), limits.MAX_PAIRS, "rows", source)
    columns = [(str(name), column) for name, column in frame.items()]
    for level, name in enumerate(frame.index.names):
        taken = name in frame.columns or (
            name is None and "id" in roles.find([c for c, _ in columns])
        )
        if not taken and (name is not None or "id" in roles.usual):
            index = pd.Series(frame.index.get_level_values(level))
            columns.append(("id" if name is None else str(name), index))
    header = [name for name, _ in columns]
    places = roles.require(header, source)
    empty = frame.isna().all(axis=1).to_numpy()
    if empty.any():
        dropped.add("empty", f"{source}, row {empty.argmax() + 1}", int(empty.sum()))
    cells = {role: _cells(columns[at][1][~empty]) for role, at in places.items()}
    numbers = ((~empty).nonzero()[0] + 1).tolist()
    table = Table(source, header, cells, numbers, crs=getattr(frame, "crs", None))
    table.mark = mark or _mark(table, ",")
    return table


def _cells(column: pd.Series) -> list[Any]:
    return [
        None if absent else (cell.strip() or None) if isinstance(cell, str) else cell
        for cell, absent in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]


def _mark(table: Table, delimiter: str) -> str | None:
    cells = (cell for role in _NUMERIC for cell in table.cells.get(role, ()))
    return decimal_mark((cell for cell in cells if isinstance(cell, str)), delimiter)


def _parquet(path: FilePath) -> pd.DataFrame:
    try:
        with pa.parquet.ParquetFile(path) as file:
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            size = sum(group.total_byte_size for group in groups)
            limits.require_within(size, limits.MAX_TEXT_BYTES, "bytes when unpacked", path)
            limits.require_within(file.metadata.num_rows, limits.MAX_PAIRS, "rows", path)
            return file.read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: cannot be read as Parquet; is it cut short? ({error})") from None
