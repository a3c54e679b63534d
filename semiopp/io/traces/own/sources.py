"""CSV, Parquet, GPX and DataFrames, each as blocks of rows with the same roles."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp import limits
from semiopp.errors import InputError, shown
from semiopp.io.files.binary import PARQUET, suffix
from semiopp.io.files.cells import missing
from semiopp.io.files.columns import Roles, listing
from semiopp.io.files.frames import Frame
from semiopp.io.files.layout import is_called_total, is_units
from semiopp.io.files.names import LATITUDE, LONGITUDE
from semiopp.io.files.notes import Dropped
from semiopp.io.files.sheets import Rows, Sheet
from semiopp.io.files.text import stream_text
from semiopp.io.traces.own.gpx import gpx_rows
from semiopp.io.traces.own.users import BY_PLACE
from semiopp.parameters import Parameters
from semiopp.parameters.numbers import to_float

_USERS: tuple[str, ...] = ("user", "device", "person", "participant", "subject", "worker")
_USERS += ("vehicle", "taxi", "driver", "car", "cab", "agent", "node", "individual")
USUAL = {
    "user": (
        *("uid", *(f"{who}{end}" for who in _USERS for end in ("id", "", "name"))),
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


def rows_of(source: Path | pd.DataFrame, settings: Parameters, dropped: Dropped) -> Iterator[Rows]:
    """Return the rows of one file or DataFrame, in blocks. Cells are numbers, times or text."""
    usual, named = USUAL, dict(settings.columns)
    if named.get("user") in BY_PLACE:
        del named["user"]
        usual = {role: USUAL[role] for role in ("time", "date", "lat", "lng")}
    roles = Roles(usual, named, index="time")
    table: Frame | Sheet
    if isinstance(source, pd.DataFrame) or suffix(source) in PARQUET:
        table = Frame(source, "the DataFrame", roles, limits.MAX_POINTS)
    else:
        text = stream_text(source, settings.encoding, remedy="name it with --set encoding=NAME")
        if suffix(source) == ".gpx":
            return gpx_rows(source, text)
        table = Sheet(source, text, roles)
    found = {*table.roles, "time"} if "date" in table.roles else table.roles
    if lacking := [role for role in ("time", "lat", "lng") if role not in found]:
        raise InputError(
            f"{table.where}: no column for {' or '.join(lacking)} among {listing(table.header)}; "
            f"name {'them' if lacking[1:] else 'it'} in a header line, or with "
            f"--set columns={','.join(f'{role}:NAME' for role in lacking)}"
        )
    return _without_units_and_total(map(_with_simple_types, table.rows(dropped)), dropped)


def _without_units_and_total(blocks: Iterable[Rows], dropped: Dropped) -> Iterator[Rows]:
    for number, rows in enumerate(blocks):
        blank = all(missing(cells[:1])[0] for cells in rows.cells.values())
        if number == 0 and not blank and is_units(rows.row(0)):
            rows = rows.without(rows.numbers == rows.numbers[0], "units", dropped)
        if len(rows.numbers) and is_called_total(last := rows.row(-1)) and not _is_point(last):
            rows = rows.without(rows.numbers == rows.numbers[-1], "a total", dropped)
        if len(rows.numbers):
            yield rows


def _is_point(row: dict[str, object]) -> bool:
    """Return whether a row has a time and a place on the globe, as a user named Total would."""
    lat, lng = (to_float(row[axis], axis=axis) for axis in ("lat", "lng"))
    timed = any(map(str.isdigit, str(row.get("time", row.get("date")))))
    return timed and lat is not None and lng is not None and max(abs(lat), abs(lng)) <= 180


def _with_simple_types(rows: Rows) -> Rows:
    """Convert each column that holds neither numbers nor timestamps to trimmed text."""
    kinds = (pa.types.is_string, pa.types.is_integer, pa.types.is_floating, pa.types.is_timestamp)
    cells = dict(rows.cells)
    for role, column in rows.cells.items():
        try:
            if isinstance(column, np.ndarray):
                texts = pd.Series(column, dtype=object).astype(str).to_numpy(object)
                cells[role] = pc.utf8_trim_whitespace(pa.array(texts, pa.string(), pd.isna(column)))
            elif pa.types.is_duration(column.type):
                cells[role] = column.cast(pa.int64()).cast(pa.timestamp(column.type.unit))
            elif not any(kind(column.type) for kind in kinds):
                cells[role] = pc.utf8_trim_whitespace(column.cast(pa.string()))
        except UnicodeError as error:
            raise InputError(f"{rows.source}: {shown(error.args[1])} is not Unicode text") from None
        except pa.ArrowException:
            raise InputError(f"{rows.source}: the {role} column holds {column.type}") from None
    return replace(rows, cells=cells)
