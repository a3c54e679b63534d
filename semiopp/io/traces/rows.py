"""The two ways to read a table of numbers: fast if it is as published, else line by line."""

import math
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from semiopp.errors import InputError, shown
from semiopp.io.files.text import read_text
from semiopp.io.traces.listing import File


def strict_table(body: bytes, separator: str, types: dict[str, pa.DataType]) -> pa.Table | None:
    """The table, or None unless each row has just these columns and each number is finite."""
    try:
        table = csv.read_csv(
            pa.py_buffer(body),
            csv.ReadOptions(column_names=list(types), use_threads=False),
            csv.ParseOptions(delimiter=separator),
            csv.ConvertOptions(column_types=types, null_values=[]),
        )
    except pa.ArrowInvalid:
        return None
    numbers = [table[name] for name, kind in types.items() if kind == pa.float64()]
    return table if all(pc.all(pc.is_finite(column)).as_py() for column in numbers) else None


def loose_rows(file: File, content: bytes) -> Iterator[tuple[str, list[str]]]:
    """The place and the fields of each line that has any, however the file was saved."""
    for number, line in enumerate(_text(file, content).split("\n"), 1):
        if fields := split(line):
            yield f"{file}, line {number}", fields


def _text(file: File, content: bytes) -> str:
    if not file.member:
        return read_text(file.path)
    with TemporaryDirectory() as folder:
        unpacked = Path(folder, "member")
        unpacked.write_bytes(content)
        try:
            return read_text(unpacked)
        except InputError as error:
            raise InputError(str(error).replace(str(unpacked), str(file))) from None


def split(line: str) -> list[str]:
    """A line's fields. Where commas do not separate them, they are decimal commas."""
    line = line.replace('"', "").strip().strip("\x1a").rstrip(",;")
    words = line.split()
    if ";" in line:
        words = line.split(";")
    elif len(words) < 4 or any(word.count(",") > 1 or "," in (word[0], word[-1]) for word in words):
        words = line.split(",") if "," in line else words
    fields = [word.strip().replace(",", ".") for word in words]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True


def finite(field: str, what: str, place: str) -> float:
    if not (is_number(field) and math.isfinite(float(field))):
        raise InputError(f"{place}: the {what} {shown(field)} is not a finite number")
    return float(field)


def require_fields(fields: list[str], names: tuple[str, ...], place: str) -> None:
    if len(fields) != len(names):
        raise InputError(
            f"{place}: {len(fields)} fields where {len(names)} belong ({', '.join(names)}); "
            "the file is cut short or damaged"
        )
