"""The one reader of tables, from text files, Parquet files and DataFrames."""

import json
import zipfile
from collections.abc import Iterator
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow.parquet import ParquetFile

from semiopp_base import InputError, limits
from semiopp_readers.columns import Roles
from semiopp_readers.delimited import read_csv
from semiopp_readers.files import PARQUET, Readable, opened, suffix
from semiopp_readers.rows import Dropped, Rows
from semiopp_readers.text import stream_text

BATCH = 2**18  # rows
_INDEX = "the index"


def read_table(
    table: pd.DataFrame | Readable,
    roles: Roles,
    dropped: Dropped,
    *,
    name: str,
    encoding: str | None = None,
) -> Rows:
    """Return a whole table, without its empty rows, repeated headers and units.

    Messages call a DataFrame by `name`.
    """
    if isinstance(table, pd.DataFrame):
        blocks = read_frame(name, table, roles, limits.MAX_PAIRS)
    elif suffix(table) in PARQUET:
        blocks = read_parquet(table, roles, limits.MAX_PAIRS, limits.MAX_TEXT_BYTES)
    else:
        blocks = read_csv(table, stream_text(table, encoding, whole=True), roles, dropped)
    parts: list[Rows] = []
    for rows in blocks:
        parts.append(rows)
        limits.require_within(sum(map(len, parts)), limits.MAX_PAIRS, "rows", rows.source)
    return Rows.joined(parts, dropped)


def read_frame(
    source: str, frame: pd.DataFrame, roles: Roles, max_rows: int, shapes: Any = None
) -> Iterator[Rows]:
    """Return a DataFrame's rows in blocks. A named index counts as a column.

    `shapes` has the name and the CRS of the column of shapes. A GeoDataFrame knows these itself.
    """
    limits.require_within(len(frame), max_rows, "rows", source, limits.MEMORY_PER_POINT)
    columns = [(str(label), column.array) for label, column in pd.DataFrame(frame).items()]
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        if level.name is not None and level.name not in frame.columns:
            columns.append((str(level.name), level.array))
        elif level.name is None and (roles.index != "time" or level.dtype.kind == "M"):
            columns += [(_INDEX, level.array)] * bool(roles.index)
    header = [label for label, _ in columns]
    found = ((label, cells.crs) for label, cells in columns if cells.dtype.name == "geometry")
    geometry, crs = shapes or next(found, ("", None))
    places = roles.for_frame(_INDEX, geometry, has_crs=crs is not None).require(header, source)
    cells = {role: columns[place][1] for role, place in places.items()}
    table = pd.DataFrame(cells, pd.RangeIndex(1, len(frame) + 1), copy=False)
    names = {role: header[place] for role, place in places.items()}
    starts = range(0, max(len(table), 1), BATCH)
    return (Rows(source, table.iloc[n : n + BATCH], names, header, crs=crs) for n in starts)


def read_parquet(path: Readable, roles: Roles, max_rows: int, max_bytes: int) -> Iterator[Rows]:
    """Return the rows of a Parquet file. Columns without a role are not read."""
    with opened(path) as stream:
        try:
            # Going back in an archive's member would unpack it again from its start.
            is_member = isinstance(path, zipfile.Path)
            file = ParquetFile(pa.BufferReader(stream.read()) if is_member else stream)
            about, header, shapes = file.metadata, file.schema_arrow.names, _shapes_of(file)
            size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
            limits.require_within(size, max_bytes, "bytes when unpacked", path)
            limits.require_within(about.num_rows, max_rows, "rows", path, limits.MEMORY_PER_POINT)
            wanted = {header[place] for place in roles.find(header).values()}
            wanted |= {shapes[0]} if shapes else set()
            table = file.read(list(wanted), use_pandas_metadata=True)
            frame = table.to_pandas(integer_object_nulls=True)
        except MemoryError:  # Arrow's is an ArrowException too
            raise
        except (pa.ArrowException, OSError) as error:
            cause = f"cannot be read as Parquet: is it cut short? ({error})"
            raise InputError(f"{path}: {cause}") from None
    labels = [name for name in header if name in frame or name not in table.column_names]
    frame = frame.rename(columns=str).reindex(columns=labels)
    return read_frame(str(path), frame, roles, max_rows, shapes)


def _shapes_of(file: ParquetFile) -> tuple[str, Any] | None:
    """Return the name and CRS of the shapes, as GeoParquet or Parquet's own types state them."""
    metadata = file.metadata.metadata or {}
    try:
        about = json.loads(metadata[b"geo"])
        name = about["primary_column"]
        return name, about["columns"][name].get("crs", "OGC:CRS84")
    except (KeyError, TypeError, ValueError):
        binary = [column for column in file.schema if column.physical_type == "BYTE_ARRAY"]
    for column in sorted(binary, key=lambda column: column.name.lower() != "geometry"):
        about = (
            {} if column.logical_type.type == "NONE" else json.loads(column.logical_type.to_json())
        )
        if about.get("Type") == "Undefined":  # refused with these words, if the shapes are needed
            return column.name, "it takes pyarrow 21 or later to read this CRS"
        if about.get("Type") in ("Geometry", "Geography"):
            crs = (about.get("crs") or "OGC:CRS84").replace("srid:", "EPSG:", 1)
            key = crs.removeprefix("projjson:").encode()  # the file's metadata has it under this
            return column.name, metadata.get(key, key).decode()
    return None
