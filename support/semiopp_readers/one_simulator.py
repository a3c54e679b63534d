"""Movement files of the ONE simulator: a header of ranges, then `time id x y` on each line."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base.errors import InputError
from semiopp_readers.lines import (
    finite_floats,
    is_number,
    loose_rows,
    loose_table,
    split,
    strict_table,
)
from semiopp_readers.listing import File, reading
from semiopp_readers.tables.sheets import Rows
from semiopp_readers.tables.values import as_floats

_SUFFIXES = (".csv", ".txt", ".one", ".dat", ".tsv", ".movements", ".trace", "")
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


def movement_files(files: list[File]) -> list[File]:
    """Return those of the files that are movement files."""
    named = [file for file in files if file.suffix in _SUFFIXES or len(files) == 1]
    candidates = [file for file in named if Path(file.path).is_file()]
    with reading(candidates) as read:
        heads = {file: read(file, 4096) for file in candidates}
    found = [file for file, head in heads.items() if looks_like_one(head)]
    # A day that was cut off within its header must not pass for some other file.
    siblings = {(*file.parts[:-1], file.suffix) for file in found}
    for file in sorted(heads.keys() - found):
        digits = not heads[file].strip(b"0123456789 .-")
        if digits and file.suffix and (*file.parts[:-1], file.suffix) in siblings:
            raise InputError(f"{file}, line 1: no whole header; the file is cut short")
    return found


def looks_like_one(head: bytes) -> bool:
    """Return whether these first bytes of a file hold a ONE header, then mostly shorter rows."""
    text = head.translate(None, b"\0\xef\xbb\xbf\xfe\xff").decode("ascii", "replace")
    rows = [fields for line in text.splitlines()[:50] if (fields := split(line))]
    rows = [row for row in rows if not row[0].startswith("#")]
    first = next((n for n, row in enumerate(rows) if is_number(row[0]) and len(row) > 1), None)
    if first is None or not is_header(rows[first]):
        return False
    bounds = header_numbers(rows[first])
    if (bounds[::2] > bounds[1::2]).any():
        return False
    short = [len(row) <= 4 for row in rows[first + 1 :]]
    return sum(short) > len(short) / 2 if short else first == 0
