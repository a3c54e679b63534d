"""DataFrames and Parquet files, read in blocks of rows as `Sheet` reads a CSV file."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow.parquet import ParquetFile

from semiopp_base import limits
from semiopp_base.errors import InputError
from semiopp_readers.binary import Content, FilePath, opened
from semiopp_readers.dropped import Dropped
from semiopp_readers.tables.columns import Roles
from semiopp_readers.tables.names import plain
from semiopp_readers.tables.sheets import Rows

BATCH = 2**18
"""The number of rows in a block."""
_Columns = list[tuple[Any, Any]]
"""Each column's name, and its values or its field in a Parquet file. An index may have no name."""


class Frame:
    """A DataFrame or a Parquet file, with the column that plays each role.

    A named index counts as a column. An index without a name plays the role `roles.index`, if no
    column does. Messages call a DataFrame by `name`, and a file by its path. `geometry` is the
    name and coordinate reference system of a GeoDataFrame's or Parquet file's shapes, or None.
    """

    def __init__(
        self,
        table: pd.DataFrame | FilePath,
        name: str,
        roles: Roles,
        max_rows: int,
        content: Content = None,
    ) -> None:
        self._content = content
        if isinstance(table, pd.DataFrame):
            self.source, self._file, self._size, self.unpacked_bytes = name, None, len(table), 0
            index = map(table.index.get_level_values, range(table.index.nlevels))
            columns = [(str(label), column) for label, column in pd.DataFrame(table).items()]
            columns += [(level.name, level) for level in index if level.name not in table.columns]
            shapes = [(label, c.array.crs) for label, c in columns if c.dtype.name == "geometry"]
        else:
            self.source, self._file = str(table), table
            with _opened(table, content) as file:
                groups = map(file.metadata.row_group, range(file.num_row_groups))
                self.unpacked_bytes = sum(group.total_byte_size for group in groups)
                self._size, columns = file.metadata.num_rows, _parquet_columns(file)
                shapes = _geoparquet_shapes(file) or _native_shapes(file)
        self.where = self.source
        self.geometry = shapes[0] if shapes else None
        if self.geometry and "geometry" in roles.usual:
            roles = replace(roles, usual={**roles.usual, "geometry": (plain(self.geometry[0]),)})
        limits.require_within(self._size, max_rows, "rows", self.source, limits.MEMORY_PER_POINT)
        named = [(str(name), column) for name, column in columns if name is not None]
        self.header = [name for name, _ in named]
        self.places = roles.require(self.header, self.where)
        self._columns = {role: named[place][1] for role, place in self.places.items()}
        for name, column in columns:
            if name is None and roles.index and (roles.index != "time" or _holds_times(column)):
                self._columns.setdefault(roles.index, column)
        self.roles = list(self._columns)

    def rows(self, dropped: Dropped) -> Iterator[Rows]:
        """Yield blocks of rows, numbered from 1, without the empty ones and repeated headers."""
        names = {role: self.header[place] for role, place in self.places.items()}
        start = 0
        for size, batch in self._batches():
            cells = {role: _cells(c, batch, start, size) for role, c in self._columns.items()}
            rows = Rows(self.source, cells, np.arange(start, start + size) + 1, "row")
            if len((rows := rows.cleaned(names, dropped)).numbers):
                yield rows
            start += size

    def _batches(self) -> Iterator[tuple[int, pa.RecordBatch | None]]:
        """Yield each block's number of rows and, for a Parquet file, the columns that we need."""
        if self._file is None:
            yield from ((min(BATCH, left), None) for left in range(self._size, 0, -BATCH))
            return
        fields = [column.name for column in self._columns.values() if isinstance(column, pa.Field)]
        fields = list(dict.fromkeys(fields))  # a column may be a candidate for two roles
        with _opened(self._file, self._content) as file:
            yield from ((len(batch), batch) for batch in file.iter_batches(BATCH, columns=fields))


@contextmanager
def _opened(path: FilePath, content: Content) -> Iterator[ParquetFile]:
    try:
        with opened(path, content) as stream:
            # Going back in an archive's member would unpack it again from its start.
            yield ParquetFile(pa.BufferReader(stream.read()) if content else stream)
    except MemoryError:  # Arrow's is an ArrowException too
        raise
    except (pa.ArrowException, OSError, BadZipFile, zlib.error) as error:
        cause = getattr(error, "strerror", None) or f"is it cut short? ({error})"
        raise InputError(f"{path}: cannot be read as Parquet: {cause}") from None


def _parquet_columns(file: ParquetFile) -> _Columns:
    """List the columns and the index. Of an evenly spaced index, pandas stores only the range."""
    schema, size = file.schema_arrow, file.metadata.num_rows
    columns = [(None if f.name.startswith("__index_level_") else f.name, f) for f in schema]
    for level in (schema.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(level, dict) and level["name"] not in schema.names:
            index = pd.RangeIndex(level["start"], level["stop"], level["step"])
            columns += [(level["name"], index)] if len(index) == size else []
    return [*columns, (None, pd.RangeIndex(size))]


def _geoparquet_shapes(file: ParquetFile) -> list[tuple[str, Any]]:
    try:
        about = json.loads((file.schema_arrow.metadata or {})[b"geo"])
        name = about["primary_column"]
        return [(name, about["columns"][name].get("crs", "OGC:CRS84"))]
    except (KeyError, TypeError, ValueError):
        return []


def _native_shapes(file: ParquetFile) -> list[tuple[str, Any]]:
    """List the columns of Parquet's own types GEOMETRY and GEOGRAPHY, each with its CRS."""
    shapes = []
    for column in file.schema:
        if column.physical_type != "BYTE_ARRAY" or column.logical_type.type == "NONE":
            continue
        about = json.loads(column.logical_type.to_json())
        if about["Type"] == "Undefined":  # refused with these words, if the shapes are needed
            shapes.append((column.name, "it takes pyarrow 21 or later to read this CRS"))
        elif about["Type"] in ("Geometry", "Geography"):
            crs = about.get("crs") or "OGC:CRS84"
            kind, _, key = crs.partition(":")
            if kind == "srid":
                crs = f"EPSG:{key}"
            elif kind == "projjson":  # the file's metadata has it under this key
                crs = (file.metadata.metadata or {}).get(key.encode(), crs.encode()).decode()
            shapes.append((column.name, crs))
    return sorted(shapes, key=lambda shape: plain(shape[0]) != "geometry")


def _holds_times(column: Any) -> bool:
    stored = isinstance(column, pa.Field) and pa.types.is_timestamp(column.type)
    return stored or isinstance(column, pd.DatetimeIndex)


def _cells(column: Any, batch: Any, start: int, size: int) -> pa.Array | np.ndarray:
    """Return a block of a column. Python objects, such as lists or mixed ids, stay as they are."""
    if isinstance(column, pa.Field):
        cells = batch[column.name]
    else:
        part = pd.Series(getattr(column, "iloc", column)[start : start + size])
        if (cells := _to_arrow(part)) is None:
            return np.where(part.isna(), np.array(None), part.to_numpy(object))
    if pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_decode()
    return cells.cast(pa.string()) if cells.type in (pa.large_string(), pa.string_view()) else cells


def _to_arrow(column: pd.Series) -> pa.Array | None:
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        return None
    try:
        cells = pa.array(column, from_pandas=True)
    except (pa.ArrowException, TypeError, UnicodeError):
        return None
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
