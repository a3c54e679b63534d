"""Where a table begins in a text file, and what separates its cells."""

import csv
import re
from contextlib import suppress
from typing import NamedTuple

from semiopp_base import shown
from semiopp_readers.columns import Roles
from semiopp_readers.text import NoTable

TITLE_LINES = 100
# A comma comes late, since it is the decimal mark in many files that have another delimiter.
DELIMITERS = "\t;|, "
_DATA_ROLES = ("time", "lat", "lng", "geometry")
_DATUM = re.compile(r"[^\w<#]*(\d|(?i:SRID|POINT|LINE)\w*\W.*\d)|\w{3,9}\W.*\d:\d\d")


class Header(NamedTuple):
    """A table's delimiter, the number of lines above its data, and the names of its columns."""

    delimiter: str
    lines: int
    names: list[str]


def find_header(source: object, head: str, roles: Roles) -> Header:
    """Find the header by its names. If columns are given by position, there need be none."""
    if not head.strip():
        raise NoTable(f"{source}: the file is empty")
    lines = head.split("\n", TITLE_LINES)[:TITLE_LINES]
    places = [place for role, place in roles.positions.items() if role in _DATA_ROLES]
    if max(places, default=-1) < 0:
        return _naming_most_roles(lines, roles)
    for delimiter in (mark for mark in DELIMITERS if any(mark in line for line in lines)):
        with suppress(csv.Error):
            if header := _above_the_data(lines, delimiter, places):
                return header
    wanted = ", ".join(f"{role} in column {n + 1}" for role, n in roles.positions.items())
    first = shown(head.strip().partition("\n")[0])
    raise NoTable(f"{source}: its lines do not have {wanted}; the first is {first}")


def cells_of(line: str, delimiter: str) -> list[str]:
    line = " ".join(line.split()) if delimiter == " " else line
    return [c.strip() for c in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _naming_most_roles(lines: list[str], roles: Roles) -> Header:
    # The words of a title may be names of roles too, so spaces separate only if nothing else does.
    has_others = set("".join(lines[-5:])) & set(DELIMITERS.strip(" "))
    best, found = (-1, False, 0), Header(",", 1, [""])
    for delimiter in ",;\t|" if has_others else ",;\t| ":
        ended = (f"{line.strip(' ')}\n" for line in lines)
        reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            for row in reader:
                names = [cell.strip() for cell in row]
                known = len(roles.find(names)) if len(names) < 10_000 else 0
                if (rank := (known, len(names) > 1 and delimiter != " ", -reader.line_num)) > best:
                    best, found = rank, Header(delimiter, reader.line_num, names)
                elif best[0] >= 3 and not known and len(names) == len(found.names):
                    return found  # a row of data below a convincing header
    return found


def _above_the_data(lines: list[str], delimiter: str, places: list[int]) -> Header | None:
    """The data begins at the first line that has a number, a time or a shape at those places."""
    rows = [[] if line.startswith("#") else cells_of(line, delimiter) for line in lines]
    has_data = [[0 <= n < len(row) and _DATUM.match(row[n]) for n in places] for row in rows]
    whole = next((row for row, data in zip(rows, has_data, strict=True) if all(data)), [])
    data = [n for n, row in enumerate(rows) if len(row) >= len(whole) and any(has_data[n])]
    # Prose may quote a row, so most of what follows the first row must be rows too.
    if not whole or len(data) <= sum(map(any, rows[data[0] :])) / 2:
        return None
    first, numbers = data[0], [str(n) for n in range(len(whole))]
    if rows[first] in (numbers, ["", *numbers[:-1]]):  # the header that pandas writes
        return Header(delimiter, first + 1, rows[first])
    if first and len(above := rows[first - 1]) == len(whole) and all(above[n] for n in places):
        return Header(delimiter, first, above)
    names = [f"column {n + 1}" if any(whole[n:]) else "" for n in range(len(whole))]
    return Header(delimiter, first, names)
