"""Time zones, as people name them."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from semiopp_base import InputError
from semiopp_readers.numbers import tidy

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-]?)(0?\d|1[0-4])(?::?([0-5]\d))?")


def zone_named(name: str) -> tzinfo:
    """Return the zone for a text such as UTC+8, -03:30 or Europe/Rome."""
    text = tidy(name).upper()
    if text in ("UTC", "GMT", "Z"):
        return zone_ahead_by(0)
    if match := _OFFSET.fullmatch(text):
        seconds = int(match[2]) * 3600 + int(match[3] or 0) * 60
        return zone_ahead_by(-seconds if match[1] == "-" else seconds)
    for known in _names():
        if known.upper() == text.replace(" ", "_"):
            return ZoneInfo(known)
    raise InputError(f"{name!r} is not an offset such as UTC+8, or a name such as Europe/Rome")


def zone_ahead_by(seconds: int) -> tzinfo:
    """Return the zone with a fixed offset. As text it reads UTC, or like UTC+08:00."""
    return timezone(timedelta(seconds=seconds))


def has_dates(times: Any) -> bool:
    """Return whether datetimes or Unix seconds are real, and not a simulation's clock."""
    return bool(abs(times.min().astype("datetime64[s]").astype(int)) >= 10**8)  # from 1973 on


@cache
def _names() -> list[str]:
    return sorted(available_timezones())
