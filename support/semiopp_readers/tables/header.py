"""What a table holds besides its data: a header, units, totals, and an end that is cut off."""

import csv
import re
from collections.abc import Mapping
from contextlib import suppress
from statistics import median

from semiopp_base.errors import InputError, shown
from semiopp_base.notes import note
from semiopp_readers.tables.columns import Roles
from semiopp_readers.tables.names import plain

TITLE_LINES = 100
_DELIMITERS = ",;\t|"
_DATA_ROLES = ("time", "lat", "lng", "geometry")
_DATUM = re.compile(r"[^\w<]*(\d|(?i:SRID|POINT|LINE)\w*\W.*\d)|\w{3,9}\W.*\d:\d\d")
_TOTALS = ("total", "totals", "grandtotal", "sum")


def find_header(head: str, roles: Roles) -> tuple[str, int, list[str]]:
    """Return the delimiter, line number and cells of the row that names the most roles."""
    lines = [f"{line}\n" for line in head.split("\n", TITLE_LINES)[:TITLE_LINES]]
    # The words of a title may be names of roles too, so spaces separate only if nothing else does.
    spaced = not set("".join(lines[-5:])) & set(_DELIMITERS)
    best, found = (0, False, -TITLE_LINES - 1), (",", 1, [""])
    for delimiter in f"{_DELIMITERS} " if spaced else _DELIMITERS:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            for row in reader:
                cells = [cell.strip() for cell in row]
                named = len(roles.find(cells)) if len(cells) < 10_000 else 0
                same_shape = found[0] == delimiter and len(cells) == len(found[2])
                if (rank := (named, len(cells) > 1 and delimiter != " ", -reader.line_num)) > best:
                    best, found = rank, (delimiter, reader.line_num, cells)
                elif best[0] >= 3 and not named and same_shape:
                    return found  # a row of data below a convincing header
    return found


def find_first_row(head: str, roles: Roles) -> tuple[str, int, list[str]] | None:
    """Like `find_header`, for columns that are given by position. None means no such table.

    The table starts at the first line that has data in those columns. If the line above is no
    header, the columns are named by their positions.
    """
    lines = head.split("\n", TITLE_LINES)[:TITLE_LINES]
    places = [place for role, place in roles.positions.items() if role in _DATA_ROLES]
    # A comma comes late, since it is the decimal mark in many files that have another delimiter.
    for delimiter in (mark for mark in "\t;|, " if any(mark in line for line in lines)):
        with suppress(csv.Error):
            rows = [_cells(line, delimiter) for line in lines]
            if not (whole := next((row for row in rows if all(_data_in(row, places))), None)):
                continue
            data = [
                n
                for n, row in enumerate(rows)
                if row[len(whole) - 1 :] and any(_data_in(row, places))
            ]
            # Prose may quote a row, so most of what follows the first row must be rows too.
            if len(data) > sum(map(any, rows[data[0] :])) / 2:
                return delimiter, *_header_at(rows, data[0], whole, places)
    return None


def _header_at(
    rows: list[list[str]], first: int, whole: list[str], places: list[int]
) -> tuple[int, list[str]]:
    """Return the number of lines above the data, and the names of the columns."""
    numbers = [str(n) for n in range(len(whole))]
    if rows[first] in (numbers, ["", *numbers[:-1]]):  # the header that pandas writes
        return first + 1, rows[first]
    if first and len(above := rows[first - 1]) == len(whole) and all(above[n] for n in places):
        return first, above
    last = max(n for n, cell in enumerate(whole) if cell)
    return first, [f"column {n + 1}" if n <= last else "" for n in range(len(whole))]


def has_no_header(roles: Roles) -> bool:
    """Return whether the columns are given in a way that needs no header."""
    return any(role in _DATA_ROLES and place >= 0 for role, place in roles.positions.items())


def single_spaced(text: str) -> str:
    """Put one space for each run of spaces and tabs, and none at the ends of a line."""
    if not any(padding in text for padding in ("  ", "\t", " \n", "\n ")) and text[:1] != " ":
        return text
    return "\n".join(" ".join(line.split()) for line in text.split("\n"))


def _cells(line: str, delimiter: str) -> list[str]:
    line = single_spaced(line) if delimiter == " " else line
    return [c.strip() for c in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _data_in(row: list[str], places: list[int]) -> list[bool]:
    """Return for each place whether the row has a number, a time or a shape there."""
    cells = [] if row and row[0].startswith("#") else row
    return [0 <= n < len(cells) and bool(_DATUM.match(cells[n])) for n in places]


def is_units(row: Mapping[str, object]) -> bool:
    """Return whether a row holds units: it has no digit, and names no task, worker or user."""
    cells = {role: "" if cell is None else str(cell) for role, cell in row.items()}
    name = cells.get("worker") or cells.get("user") or cells.get("id", "")
    text = re.sub(r"(?i)ISO.?8601|WGS.?84", "", " ".join(cells.values()))
    return not re.search(r"\d", text) and bool(re.fullmatch(r"-?|[(\[].*", name))


def is_called_total(row: Mapping[str, object]) -> bool:
    """Return whether a cell of the row holds a word such as Total."""
    return any(plain(str(cell)) in _TOTALS for cell in row.values())


def doubt_last_cell(column: list[str], place: str) -> None:
    """Check the last cell of a file that has no final line break, as it may be cut short.

    If it is much shorter than the regular cells above it, the file is refused. If it is only
    shorter than most of them, the user is warned.
    """
    *usual, last = map(len, column)
    if not usual or last >= median(usual):
        return
    measurements = all(re.search(r"\d[.,:]\d", cell) for cell in column[:-1])
    regular = len(usual) >= 20 or (len(usual) >= 3 and min(usual) == max(usual) >= 8)
    if measurements and (last == 0 or (regular and last < min(usual) - 1)):
        raise InputError(
            f"{place}: the file seems cut short, at {shown(column[-1])}; "
            "if it is complete, end it with a line break"
        )
    note(f"{place}: no line break follows {shown(column[-1])}; is the file complete?")
