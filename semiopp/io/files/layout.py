"""Where the table in a CSV file starts, and whether its end is there."""

import csv
import re
from contextlib import suppress
from statistics import median

from semiopp.errors import InputError, shown
from semiopp.io.files.columns import Roles
from semiopp.io.files.notes import note

TITLE_LINES = 100
_DELIMITERS = ",;\t|"


def find_header(head: str, roles: Roles) -> tuple[str, int, list[str]]:
    """The delimiter, last line and cells of the row that names the most roles."""
    lines = [f"{line}\n" for line in head.split("\n", TITLE_LINES)[:TITLE_LINES]]
    # The words of a title may be names of roles too, so spaces separate only if nothing else does.
    spaced = not set("".join(lines[-5:])) & set(_DELIMITERS)
    best, found = (0, False, -TITLE_LINES - 1), (",", 1, [""])
    for delimiter in _DELIMITERS + " " * spaced:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            for row in reader:
                cells = [cell.strip() for cell in row]
                named = len(roles.find(cells)) if len(cells) < 10_000 else 0
                if (rank := (named, len(cells) > 1 and delimiter != " ", -reader.line_num)) > best:
                    best, found = rank, (delimiter, reader.line_num, cells)
                elif (
                    best[0] >= 3
                    and found[0] == delimiter
                    and not named
                    and len(cells) == len(found[2])
                ):
                    return found  # a row of data below a convincing header
    return found


def doubt_last_cell(column: list[str], place: str) -> None:
    """Judge the last column of a file with no final line end, where a cut leaves no other trace."""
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
