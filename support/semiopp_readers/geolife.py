"""GeoLife's .plt files: six header lines, then one fix a line, in GMT."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base.errors import InputError
from semiopp_readers.lines import (
    Line,
    finite_floats,
    is_number,
    loose_rows,
    loose_table,
    strict_table,
)
from semiopp_readers.listing import File

_FIELDS = ("latitude", "longitude", "0", "altitude", "days", "date", "time")
_TYPES = dict.fromkeys(_FIELDS, pa.binary())
_TYPES |= {"latitude": pa.float64(), "longitude": pa.float64()}
_TYPES |= {"date": pa.date32(), "time": pa.time32("s")}
_HEADER = re.compile(rb"Geolife trajectory\r?\n(?:[^\r\n]+\r?\n){4}0\r?\n")
_WHOLE_LAST_LINE = re.compile(rb":\d\d:\d\d\s*\Z")
_TIME = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?) (\d\d?):(\d\d):(\d\d)(?:[.,]\d+)?Z?")


def user_of(file: File) -> str:
    """Return the user of USER/Trajectory/NAME.plt, or of USER/NAME.plt."""
    above, folder = ["", *file.parts][-3:-1]
    return above if folder.lower() == "trajectory" else folder


def parse_plt(file: File, content: bytes) -> tuple[pd.DataFrame, int]:
    """Return the file's points (datetime, lat, lng), and how many were off the globe or at 0, 0."""
    table = _strictly([content])
    return _on_the_globe(*(_parse_loosely(file, content) if table is None else _columns(table)))


def parse_plts(files: Sequence[File], contents: list[bytes]) -> tuple[pd.DataFrame, int]:
    """Do the same for several files. If all are as published, one quick parse serves them all."""
    if (table := _strictly(contents)) is not None:
        return _on_the_globe(*_columns(table))
    frames, invalid = zip(*map(parse_plt, files, contents), strict=True)
    return pd.concat(frames, ignore_index=True), sum(invalid)


def _strictly(contents: list[bytes]) -> pa.Table | None:
    bodies = []
    for content in contents:
        header = _HEADER.match(content)
        if not (header and _WHOLE_LAST_LINE.search(content[-20:])) or b'"' in content:
            return None  # a quotation mark could join the end of one file to the next
        bodies.append(memoryview(content)[header.end() :])
    return strict_table(b"\n".join(bodies), ",", _TYPES)


def _columns(table: pa.Table) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    days, seconds = (table[name].cast(pa.int32()).to_numpy() for name in ("date", "time"))
    time = (days.astype(np.int64) * 86_400 + seconds).view("datetime64[s]")
    return time, table["latitude"].to_numpy(), table["longitude"].to_numpy()


def _on_the_globe(time: np.ndarray, lat: np.ndarray, lng: np.ndarray) -> tuple[pd.DataFrame, int]:
    real = (abs(lat) <= 90) & (abs(lng) <= 180) & ((lat != 0) | (lng != 0))
    points = pd.DataFrame({"datetime": time[real], "lat": lat[real], "lng": lng[real]}, copy=False)
    return points, len(real) - len(points)


def _parse_loosely(file: File, content: bytes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rows = loose_table(file, _below_header(file, loose_rows(file, content)), _FIELDS)
    lat, lng = finite_floats(rows, "latitude"), finite_floats(rows, "longitude")
    written = pc.binary_join_element_wise(rows.cells["date"], rows.cells["time"], " ")
    times = np.array([_time(text) for text in written.tolist()], "datetime64[s]")
    cause = "is not a time such as 2008-10-24 11:48:34; the file is cut short or was changed"
    rows.having(time=written).refuse(np.isnat(times), "time", cause)
    return times, lat, lng


def _below_header(file: File, lines: Iterator[Line]) -> Iterator[Line]:
    """Skip the header. It ends with the track's style, which begins with 0, and then a lone 0."""
    previous = ""
    for number, fields in lines:
        if len(fields) == len(_FIELDS) and is_number(fields[0], "lat"):
            return chain([(number, fields)], lines)
        if (previous, fields) == ("0", ["0"]):
            return lines
        previous = fields[0]
    raise InputError(f"{file}: no whole header and no fix; it is cut short or not a .plt file")


def _time(text: str) -> datetime | None:
    if match := _TIME.fullmatch(text):
        year, month, day, hour, minute, second = map(int, match.groups())
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, second)
    return None
