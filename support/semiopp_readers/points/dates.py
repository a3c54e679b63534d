"""Dates and time zones as text. A trace has few distinct ones, so each is read in Python."""

import re
from datetime import date
from typing import NamedTuple

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_ENDING = re.compile(
    r"(?:(?P<half>[ap])\.?m\.?)?\s*(?:z|utc|gmt)?\s*"
    r"(?:(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d)(?::00)?)?)?"
    r"\s*(?:utc|gmt|\[.*\]|(?<=\d) [a-z]{3,5})?"
)


class Day(NamedTuple):
    """A date as days since 1970, read with the day first and with the month first.

    The two differ for 01/02/2024. An impossible reading, such as month 13, is None.
    """

    day_first: int | None
    month_first: int | None
    short_year: bool = False


def parse_date(text: str) -> Day:
    parts = re.findall(r"[a-z]+|[0-9]+", _WEEKDAY.sub("", text.lower()))
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3:
        return Day(None, None)
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        return Day(day := _days(first, second, third), day)
    if len(third) == 2 and third.isdigit():
        third = f"{19 if third >= '70' else 20}{third}"
    day_first, month_first = _days(third, second, first), _days(third, first, second)
    if first.isalpha() or second.isalpha():
        day_first = month_first = month_first if first.isalpha() else day_first
    return Day(day_first, month_first, third != parts[2])


def _days(year: str, month: str, day: str) -> int | None:
    try:
        number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        found = date(int(year), number, int(day))
    except (ValueError, OverflowError):
        return None
    return (found - date(1970, 1, 1)).days if 1900 <= found.year <= 2200 else None


def parse_ending(text: str) -> tuple[str, int] | None:
    """Read what follows a time of day: "a", "p" or "" for AM and PM, and seconds ahead of UTC."""
    if not (match := _ENDING.fullmatch(text.strip().lower().replace("−", "-"))):
        return None
    offset = int(match["hours"] or 0) * 3600 + int(match["minutes"] or 0) * 60
    return match["half"] or "", -offset if match["sign"] == "-" else offset
