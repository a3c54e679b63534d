"""CSV, Parquet, GPX and DataFrames, each as blocks of rows with the same roles."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from semiopp import limits
from semiopp.errors import InputError, shown
from semiopp.io.files.binary import suffix
from semiopp.io.files.columns import Roles, listing
from semiopp.io.files.names import LATITUDE, LONGITUDE
from semiopp.io.files.notes import Dropped
from semiopp.io.files.sheets import Rows, Sheet
from semiopp.io.files.text import stream_text
from semiopp.io.traces.own.gpx import gpx_rows
from semiopp.io.traces.own.users import BY_PLACE
from semiopp.parameters import Parameters

_MOVERS = ("user", "device", "person", "participant", "subject", "worker", "vehicle", "taxi")
_MOVERS_TOO = ("driver", "car", "cab", "agent", "node", "individual")
USUAL = {
    "user": (
        *("uid", *(f"{who}{end}" for who in _MOVERS + _MOVERS_TOO for end in ("id", "", "name"))),
        *("individuallocalidentifier", "mmsi"),
    ),
    "id": ("id",),
    "time": (
        *("datetime", "timestamp", "time", "trackedat", "recordedat", "datetimeutc", "timeutc"),
        *("timestamputc", "utctime", "timestampms", "unixtime", "unixtimestamp", "epoch"),
        *("gpstime", "basedatetime", "localtime", "utc", "unix", "ts", "t"),
    ),
    "date": ("date", "utcdate", "localdate"),
    "lat": (*LATITUDE, "y"),
    "lng": (*LONGITUDE, "x"),
}
_BATCH = 2**18


def rows_of(source: Path | pd.DataFrame, settings: Parameters, dropped: Dropped) -> Iterator[Rows]:
    named = dict(settings.columns)
    roles = Roles(USUAL, named)
    if named.get("user") in BY_PLACE:
        del named["user"]
        roles = Roles({role: USUAL[role] for role in ("time", "date", "lat", "lng")}, named)
    if isinstance(source, pd.DataFrame):
        return _frame_rows(source, roles)
    if suffix(source) in (".parquet", ".pq"):
        return _parquet_rows(source, roles)
    text = stream_text(source, settings.encoding, remedy="name it with --set encoding=NAME")
    if suffix(source) == ".gpx":
        return gpx_rows(source, text)
    sheet = Sheet(source, text, roles)
    _require_columns(sheet.places, sheet.header, sheet.where)
    return sheet.rows(dropped)


def _require_columns(places: dict[str, int], header: Sequence[str], where: object) -> None:
    found = {*places, "time"} if "date" in places else places
    if lacking := [role for role in ("time", "lat", "lng") if role not in found]:
        raise InputError(
            f"{where}: no column for {' or '.join(lacking)} among {listing(header)}; "
            f"name {'them' if lacking[1:] else 'it'} in a header line, or with "
            f"--set columns={','.join(f'{role}:NAME' for role in lacking)}"
        )


def _frame_rows(frame: pd.DataFrame, roles: Roles) -> Iterator[Rows]:
    source = "the DataFrame"
    limits.require_within(len(frame), limits.MAX_POINTS, "points", source)
    columns = [(str(name), column) for name, column in pd.DataFrame(frame).items()]
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame.columns:
            columns.append((str(name), pd.Series(frame.index.get_level_values(level))))
    header = [name for name, _ in columns]
    if isinstance(frame.index, pd.DatetimeIndex) and "time" not in roles.find(header):
        header.append("time")
        columns.append(("time", pd.Series(frame.index)))
    places = roles.require(header, source)
    _require_columns(places, header, source)
    for start in range(0, len(frame), _BATCH):
        parts = {role: columns[at][1].iloc[start : start + _BATCH] for role, at in places.items()}
        try:
            cells = {role: _arrow(part) for role, part in parts.items()}
        except UnicodeError as error:
            raise InputError(f"{source}: {shown(error.args[1])} is not Unicode text") from None
        yield _numbered(source, cells, start)


def _arrow(column: pd.Series) -> pa.Array:
    if column.dtype != object or pd.api.types.infer_dtype(column) == "string":
        try:
            cells = pa.array(column, from_pandas=True)
            return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        except pa.ArrowException:
            pass
    return pa.array(column.astype(str).to_numpy(object), pa.string(), mask=column.isna().to_numpy())


def _parquet_rows(path: Path, roles: Roles) -> Iterator[Rows]:
    try:
        limits.require_within(path.stat().st_size, limits.MAX_FILE_BYTES, "bytes", path)
        with pa.parquet.ParquetFile(path) as file:
            limits.require_within(file.metadata.num_rows, limits.MAX_POINTS, "points", path)
            header = file.schema_arrow.names
            places = roles.require(header, path)
            _require_columns(places, header, path)
            start = 0
            for batch in file.iter_batches(_BATCH, columns=[header[at] for at in places.values()]):
                yield _numbered(
                    path, {role: batch[header[at]] for role, at in places.items()}, start
                )
                start += len(batch)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: not a whole Parquet file; is it cut short? ({error})") from None


def _numbered(source: object, columns: dict[str, pa.Array], start: int) -> Rows:
    """Rows counted from 1, whose cells are numbers, timestamps or trimmed text."""
    cells = {}
    for role, column in columns.items():
        if pa.types.is_dictionary(column.type):
            column = column.dictionary_decode()
        kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_timestamp)
        if pa.types.is_duration(column.type):
            column = column.cast(pa.int64()).cast(pa.timestamp(column.type.unit))
        elif not any(kind(column.type) for kind in kinds):
            try:
                column = pc.utf8_trim_whitespace(column.cast(pa.string()))
            except pa.ArrowException:
                raise InputError(f"{source}: the {role} column holds {column.type}") from None
        cells[role] = column
    return Rows(str(source), cells, np.arange(len(cells["lat"])) + start + 1, "row")
