"""The formats of the two published traces: GeoLife's .plt files, and those of the ONE simulator.

A file that is just as published is parsed with its types, which is quickest. Any other goes through
the reader of tables, which takes it as an editor saved it, and names the line of any damage.
"""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from semiopp_base import InputError
from semiopp_readers.delimited import split_rows
from semiopp_readers.files import File, Readable, blocks, first_bytes, opening, suffix
from semiopp_readers.header import DELIMITERS, Header
from semiopp_readers.numbers import POINT_OR_COMMA, to_float
from semiopp_readers.rows import Dropped, Rows, matches
from semiopp_readers.text import read_text

_PLT = {"lat": pa.float64(), "lng": pa.float64()}
_PLT |= dict.fromkeys(["zero", "altitude", "days"], pa.binary())
_PLT |= {"date": pa.date32(), "time": pa.time32("s")}
_PLT_HEADER = re.compile(rb"Geolife trajectory\r?\n(?:[^\r\n]+\r?\n){4}0\r?\n")
# However it was saved, the header ends with the track's style, which begins with 0, and a lone 0.
_END_OF_HEADER = re.compile(r'(?m)^"?0"?[,;\t ].*\n[\s,;]*^"?0"?[,;\t ]*$')
_ONE = {"time": pa.float64(), "id": pa.string(), "x": pa.float64(), "y": pa.float64()}
_ONE_SUFFIXES = (".csv", ".txt", ".one", ".dat", ".tsv", ".movements", ".trace", "")
_LAST_SECOND = 9e9  # the year 2255; pandas 2 knows no later dates
_WIDEST = 1e7  # metres


def user_of(file: File) -> str:
    """Return the user of USER/Trajectory/NAME.plt, or of USER/NAME.plt."""
    above, folder = ["", *file.parts][-3:-1]
    return above if folder.lower() == "trajectory" else folder


def read_plts(paths: Sequence[Readable]) -> tuple[pd.DataFrame, int]:
    """Return the points (datetime in GMT, lat, lng), and how many were off the globe or at 0, 0."""
    bodies = [_published_body(b"".join(blocks(path, whole=True, size=2**20))) for path in paths]
    table = _typed(b"\n".join(filter(None, bodies)), ",", _PLT) if all(bodies) else None
    if table is not None:
        days, seconds = (table[name].cast(pa.int32()).to_numpy() for name in ("date", "time"))
        time = (days.astype(np.int64) * 86_400 + seconds).view("datetime64[s]")
        lat, lng = table["lat"].to_numpy(), table["lng"].to_numpy()
    else:
        time, lat, lng = map(np.concatenate, zip(*map(_read_saved_plt, paths), strict=True))
    real = (abs(lat) <= 90) & (abs(lng) <= 180) & ((lat != 0) | (lng != 0))
    points = pd.DataFrame({"datetime": time[real], "lat": lat[real], "lng": lng[real]}, copy=False)
    return points, len(real) - len(points)


def _published_body(content: bytes) -> memoryview | None:
    header = _PLT_HEADER.match(content)
    is_whole = re.search(rb":\d\d:\d\d\s*\Z", content[-20:])
    # A quotation mark could join the end of one file to the next.
    return (
        memoryview(content)[header.end() :] if header and is_whole and b'"' not in content else None
    )


def _read_saved_plt(path: Readable) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    text = read_text(path)
    if not (header := _END_OF_HEADER.search(text)) and not re.match(r".*\d:\d\d", text.strip()):
        raise InputError(f"{path}: no whole header and no fix; it is cut short or not a .plt file")
    rows = _rows(path, text, header.end() if header else 0, list(_PLT))
    written = pc.binary_join_element_wise(rows.text("date"), rows.text("time"), " ")
    stamps = pd.Series(written, dtype=object).astype(str).str.replace("/", "-")
    stamps = stamps.str.replace(r"([.,]\d+)?Z?$", "", regex=True)
    times = pd.to_datetime(stamps, format="%Y-%m-%d %H:%M:%S", errors="coerce")
    is_bad = times.isna().to_numpy() | ~matches(written, r"\d:\d\d:\d\d")
    cause = "is not a time such as 2008-10-24 11:48:34; the file is cut short or was changed"
    rows.having(time=written.to_pylist()).refuse(is_bad, "time", cause)
    return times.to_numpy("datetime64[s]"), _finite(rows, "lat"), _finite(rows, "lng")


def read_movements(path: Readable) -> tuple[pd.DataFrame, int]:
    """Return a ONE file's points (uid, datetime, x, y), and how many were outside its area.

    Its header is `minTime maxTime minX maxX minY maxY`, and each other line is `time id x y`.
    """
    text = read_text(path)
    lines = re.finditer(r"(?m)^.*\d.*$", text)
    if not (header := next((line for line in lines if _ranges(line[0])), None)):
        raise InputError(f"{path}: no header `minTime maxTime minX maxX minY maxY`")
    text = text[: header.end()] + text[header.end() :].replace(f"\n{header[0]}\n", "\n\n")  # joined
    table = _typed(text[header.end() :].encode(), " ", _ONE)
    if table is None or pa.scalar("") in table["id"].unique():
        rows = _rows(path, text, header.end(), list(_ONE))
        numbers = {name: _finite(rows, name) for name in ("time", "x", "y")}
        table = pa.table(numbers | {"id": pc.replace_substring(rows.text("id"), ",", ".")})
    moves = table.to_pandas()
    west, east, south, north = _ranges(header[0])[2:6]
    inside = moves["x"].between(west, east) & moves["y"].between(south, north)
    kept = moves[inside & (moves["time"].abs() < _LAST_SECOND)]
    if any(kept[axis].max() - kept[axis].min() > _WIDEST for axis in "xy"):
        raise InputError(f"{path}: its points are over 10,000 km apart; x and y must be metres")
    times = np.floor(kept["time"].to_numpy(float)).astype(np.int64).astype("datetime64[s]")
    points = pd.DataFrame({"uid": kept["id"], "datetime": times, "x": kept["x"], "y": kept["y"]})
    return points, len(moves) - len(kept)


def movement_files(files: list[File]) -> list[File]:
    """Return those of the files that are the ONE simulator's."""
    named = [file for file in files if suffix(file) in _ONE_SUFFIXES or len(files) == 1]
    candidates = [file for file in named if Path(file.path).is_file()]
    with opening(candidates) as locate:
        heads = {file: first_bytes(locate(file)) for file in candidates}
    found = [file for file, head in heads.items() if looks_like_one(head)]
    # A day that was cut off within its header must not pass for some other file.
    siblings = {(*file.parts[:-1], suffix(file)) for file in found}
    for file in sorted(heads.keys() - found):
        is_digits = not heads[file].strip(b"0123456789 .-")
        if is_digits and suffix(file) and (*file.parts[:-1], suffix(file)) in siblings:
            raise InputError(f"{file}, line 1: no whole header; the file is cut short")
    return found


def looks_like_one(head: bytes) -> bool:
    """Return whether these first bytes of a file hold a ONE header, then mostly shorter rows."""
    text = head.translate(None, b"\0\xef\xbb\xbf\xfe\xff").decode("ascii", "replace")
    lines = [line for line in text.splitlines()[:50] if re.match(r'[\s"+-]*\.?\d', line)]
    if not (lines and (ranges := _ranges(lines[0]))) or any(np.diff(ranges)[::2] < 0):
        return False
    is_short = [len(_fields(line)) <= 4 for line in lines[1:]]
    return sum(is_short) > len(is_short) / 2 if is_short else text.strip() == lines[0].strip()


def _ranges(line: str) -> list[float]:
    """Return the numbers of a ONE header, of which there are 8 with heights, or else none."""
    numbers = [to_float(field, POINT_OR_COMMA) for field in _fields(line)]
    found = [number for number in numbers if number is not None]
    return found if len(found) == len(numbers) in (6, 8) else []


def _fields(line: str) -> list[str]:
    line = line.replace('"', "").strip(DELIMITERS)
    return line.split(";") if ";" in line else re.split(_delimiter(line, 4) + r"\s*", line)


def _delimiter(line: str, width: int) -> str:
    """Where something else separates the fields, commas are decimal commas."""
    line = line.replace(", ", ",").strip(DELIMITERS)
    return next((mark for mark in ";\t " if line.count(mark) >= width - 1), ",")


def _rows(path: Readable, text: str, start: int, names: list[str]) -> Rows:
    """Read the text from `start` on as a table with these columns."""
    first = re.search(r"(?m)^[^#\n]*\d.*", text[start:])
    delimiter = _delimiter(first[0] if first else "", len(names))
    header = Header(delimiter, text.count("\n", 0, start), names)
    places = {name: place for place, name in enumerate(names)}
    parts = split_rows(str(path), iter([text[start:] + "\n"]), header, places, Dropped())
    return Rows.joined(list(parts), Dropped())


def _finite(rows: Rows, role: str) -> np.ndarray:
    values = rows.floats(role)
    rows.refuse(~np.isfinite(values), role, "is not a finite number")
    return values


def _typed(body: bytes, delimiter: str, types: dict[str, pa.DataType]) -> pa.Table | None:
    """Return the table, or None unless all rows have just these columns, with finite numbers."""
    wanted = [name for name, kind in types.items() if kind != pa.binary()]
    try:
        table = csv.read_csv(
            pa.py_buffer(body),
            csv.ReadOptions(column_names=list(types), use_threads=False),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(column_types=types, null_values=[], include_columns=wanted),
            pa.system_memory_pool(),  # Arrow's own would keep what a thread has used
        )
    except pa.ArrowInvalid:
        return None
    numbers = [table[name] for name, kind in types.items() if kind == pa.float64()]
    return table if all(pc.all(pc.is_finite(column)).as_py() for column in numbers) else None
