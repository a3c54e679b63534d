"""GeoLife's .plt files: six header lines, then one fix a line, in GMT."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa

from semiopp.errors import InputError, shown
from semiopp.io.traces.listing import File
from semiopp.io.traces.rows import finite, is_number, loose_rows, require_fields, strict_table

_FIELDS = ("latitude", "longitude", "0", "altitude", "days", "date", "time")
_TYPES = dict.fromkeys(_FIELDS, pa.binary())
_TYPES |= {"latitude": pa.float64(), "longitude": pa.float64()}
_TYPES |= {"date": pa.date32(), "time": pa.time32("s")}
_HEADER = re.compile(rb"Geolife trajectory\r?\n(?:[^\r\n]+\r?\n){4}0\r?\n")
_WHOLE_LAST_LINE = re.compile(rb":\d\d:\d\d\s*\Z")
_TIME = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?) (\d\d?):(\d\d):(\d\d)(?:\.\d+)?Z?")


def user_of(file: File) -> str:
    """The user of USER/Trajectory/NAME.plt, or of USER/NAME.plt."""
    above, folder = ["", *file.parts][-3:-1]
    return above if folder.lower() == "trajectory" else folder


def parse_plt(file: File, content: bytes) -> tuple[pd.DataFrame, int]:
    """The file's points (datetime, lat, lng), and how many more are not on the globe."""
    table = None
    if (header := _HEADER.match(content)) and _WHOLE_LAST_LINE.search(content[-20:]):
        table = strict_table(content[header.end() :], ",", _TYPES)
    if table is None:
        time, lat, lng = _parse_loosely(file, content)
    else:
        lat, lng = table["latitude"].to_numpy(), table["longitude"].to_numpy()
        days, seconds = (table[name].cast(pa.int32()).to_numpy() for name in ("date", "time"))
        time = (days.astype(np.int64) * 86_400 + seconds).astype("datetime64[s]")
    real = (abs(lat) <= 90) & (abs(lng) <= 180)
    points = pd.DataFrame({"datetime": time[real], "lat": lat[real], "lng": lng[real]})
    return points, len(real) - len(points)


def _parse_loosely(file: File, content: bytes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    times, lats, lngs = [], [], []
    in_header, previous = True, ""
    for place, fields in loose_rows(file, content):
        if in_header and not (len(fields) == len(_FIELDS) and is_number(fields[0])):
            # The header ends with the track's style, which begins with 0, and then a lone 0.
            in_header, previous = (previous, fields) != ("0", ["0"]), fields[0]
            continue
        in_header = False
        require_fields(fields, _FIELDS, place)
        lats.append(finite(fields[0], "latitude", place))
        lngs.append(finite(fields[1], "longitude", place))
        times.append(_time(" ".join(fields[5:]), place))
    if in_header:
        raise InputError(f"{file}: no whole header and no fix; it is cut short or not a .plt file")
    return np.array(times, dtype="datetime64[s]"), np.array(lats), np.array(lngs)


def _time(text: str, place: str) -> datetime:
    if match := _TIME.fullmatch(text):
        year, month, day, hour, minute, second = map(int, match.groups())
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, second)
    raise InputError(
        f"{place}: {shown(text)} is not a time such as 2008-10-24 11:48:34; "
        "the file is cut short or was changed"
    )
