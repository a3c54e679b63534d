"""Movement files of the ONE simulator: a header of ranges, then `time id x y` on each line."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from semiopp.errors import InputError
from semiopp.io.traces.listing import File
from semiopp.io.traces.rows import finite, is_number, loose_rows, require_fields, strict_table

_TYPES = {"time": pa.float64(), "id": pa.string(), "x": pa.float64(), "y": pa.float64()}
_FIRST_LINE = re.compile(rb"([-+.\d ]+)\r?\n")
_LAST_SECOND = 9e9  # the year 2255; pandas 2 knows no later dates
_WIDEST = 1e7  # metres


def is_header(fields: list[str]) -> bool:
    return len(fields) in (6, 8) and all(map(is_number, fields))  # 8 with a range of heights


def parse_one(file: File, content: bytes) -> tuple[pd.DataFrame, int]:
    """The file's points (uid, datetime, x, y), and how many more are outside its header's area."""
    table = None
    if (first := _FIRST_LINE.match(content)) and is_header(header := first[1].decode().split()):
        table = strict_table(content[first.end() :], " ", _TYPES)
    if table is None or pa.scalar("") in table["id"].unique():
        header, rows = _parse_loosely(file, content)
    else:
        rows = table.to_pandas()
    west, east, south, north = map(float, header[2:6])
    inside = rows["x"].between(west, east) & rows["y"].between(south, north)
    kept = rows[inside & (rows["time"].abs() < _LAST_SECOND)]
    if any(kept[axis].max() - kept[axis].min() > _WIDEST for axis in "xy"):
        raise InputError(f"{file}: its points are over 10,000 km apart; x and y must be metres")
    times = np.floor(kept["time"].to_numpy(float)).astype(np.int64).astype("datetime64[s]")
    points = pd.DataFrame({"uid": kept["id"], "datetime": times, "x": kept["x"], "y": kept["y"]})
    return points, len(rows) - len(kept)


def _parse_loosely(file: File, content: bytes) -> tuple[list[str], pd.DataFrame]:
    lines = loose_rows(file, content)
    header = next((fields for _, fields in lines if is_header(fields)), None)
    if header is None:
        raise InputError(f"{file}: no header `minTime maxTime minX maxX minY maxY`")
    rows = []
    for place, fields in lines:
        if fields != header:  # joined files repeat it
            require_fields(fields, tuple(_TYPES), place)
            time, uid, x, y = fields
            numbers = finite(time, "time", place), finite(x, "x", place), finite(y, "y", place)
            rows.append((uid, *numbers))
    frame = pd.DataFrame(rows, columns=["id", "time", "x", "y"])
    return header, frame.astype({"time": float, "x": float, "y": float})
