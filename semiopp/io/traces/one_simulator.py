"""Movement files of the ONE simulator: a header of ranges, then `time id x y` on each line."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp.errors import InputError
from semiopp.io.files.cells import as_floats
from semiopp.io.files.sheets import Rows
from semiopp.io.traces.listing import File
from semiopp.io.traces.rows import finite_floats, is_number, loose_rows, loose_table, strict_table

_TYPES = {"time": pa.float64(), "id": pa.string(), "x": pa.float64(), "y": pa.float64()}
_FIRST_LINE = re.compile(rb"([-+.\d ]+)\r?\n")
_LAST_SECOND = 9e9  # the year 2255; pandas 2 knows no later dates
_WIDEST = 1e7  # metres


def is_header(fields: list[str]) -> bool:
    return len(fields) in (6, 8) and all(map(is_number, fields))  # 8 with a range of heights


def header_numbers(fields: list[str]) -> np.ndarray:
    """Return the numbers of a header: the lowest and the highest time, x and y."""
    return as_floats(Rows("", {"header": pa.array(fields)}, np.ones(len(fields))), "header")


def parse_one(file: File, content: bytes) -> tuple[pd.DataFrame, int]:
    """Return the points (uid, datetime, x, y), and how many were outside the header's area."""
    table = None
    if (first := _FIRST_LINE.match(content)) and is_header(header := first[1].decode().split()):
        table = strict_table(content[first.end() :], " ", _TYPES)
    if table is None or pa.scalar("") in table["id"].unique():
        header, table = _parse_loosely(file, content)
    rows = table.to_pandas()
    west, east, south, north = header_numbers(header)[2:6]
    inside = rows["x"].between(west, east) & rows["y"].between(south, north)
    kept = rows[inside & (rows["time"].abs() < _LAST_SECOND)]
    if any(kept[axis].max() - kept[axis].min() > _WIDEST for axis in "xy"):
        raise InputError(f"{file}: its points are over 10,000 km apart; x and y must be metres")
    times = np.floor(kept["time"].to_numpy(float)).astype(np.int64).astype("datetime64[s]")
    points = pd.DataFrame({"uid": kept["id"], "datetime": times, "x": kept["x"], "y": kept["y"]})
    return points, len(rows) - len(kept)


def _parse_loosely(file: File, content: bytes) -> tuple[list[str], pa.Table]:
    lines = loose_rows(file, content)
    header = next((fields for _, fields in lines if is_header(fields)), None)
    if header is None:
        raise InputError(f"{file}: no header `minTime maxTime minX maxX minY maxY`")
    # Joined files repeat the header. The simulator skips comments.
    moves = (line for line in lines if line[1] != header and not line[1][0].startswith("#"))
    rows = loose_table(file, moves, tuple(_TYPES))
    numbers = {name: finite_floats(rows, name) for name in ("time", "x", "y")}
    return header, pa.table(numbers | {"id": pc.replace_substring(rows.cells["id"], ",", ".")})
