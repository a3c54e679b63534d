"""The kinds of value that an option takes. Each reads text or Python values, and checks them."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import Any

from semiopp_base import InputError, unknown
from semiopp_readers.numbers import require_one, tidy, to_float
from semiopp_readers.zones import zone_named

_ROLES = ("user", "time", "date", "lat", "lng", "x", "y", "geometry", "trip")


@dataclass(frozen=True)
class Kind:
    """A description for people, and a function that returns the clean value or raises."""

    text: str
    read: Callable[[Any], Any]


def number(low: float, high: float = 1e12, *, whole: bool = False) -> Kind:
    """Return the kind of the numbers from `low` to `high`, or with `whole` of the integers."""
    text = f"{'integer' if whole else 'number'} from {low:,.15g} to {high:,.15g}"

    def read(value: Any) -> float:
        if whole and re.fullmatch(r"[1-9]\d{0,2}\.000", text_value := tidy(str(value))):
            both = f"{text_value.replace('.', '')} or {text_value[:-4]}"
            raise InputError(f"{value!r} is ambiguous; write {both}")
        require_one(value)
        parsed = to_float(value)
        if whole and parsed and not isinstance(value, str):
            parsed = float(f"{parsed:.13g}")  # NumPy's geomspace gives 20.000000000000004
        if parsed is None or not low <= parsed <= high or (whole and not parsed.is_integer()):
            raise InputError(f"{value!r} is not {'an' if whole else 'a'} {text}")
        return int(parsed) if whole else parsed

    return Kind(text, read)


def integer(low: int, high: int) -> Kind:
    return number(low, high, whole=True)


def choice(*names: str) -> Kind:
    """Return the kind whose values are these names, in any case and with - for _."""

    def read(value: Any) -> str:
        name = str(value).strip().lower().replace("-", "_")
        if name not in names:
            raise unknown("value", value, names)
        return name

    return Kind(" or ".join(names), read)


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [item.strip() for item in value.strip("[]() ").split(",") if item.strip()]
    return list(value) if isinstance(value, list | tuple) else [value]


def _box(value: Any) -> tuple[float, ...]:
    items = _items(value)
    numbers = (to_float(item, axis=axis) for item, axis in zip(items, cycle(("lat", "lng"))))
    edges = tuple(edge for edge in numbers if edge is not None)
    if len(items) != 4 or len(edges) != 4 or not all(map(math.isfinite, edges)):
        raise InputError(f"{value!r} is not south,west,north,east")
    if edges[0] >= edges[2] or edges[1] == edges[3]:
        raise InputError(f"{value!r} needs south below north, and two different longitudes")
    return edges


def _columns(value: Any) -> tuple[tuple[str, str], ...]:
    items = value.items() if isinstance(value, Mapping) else _items(value)
    pairs = [item.split(":", 1) if isinstance(item, str) else item for item in items]
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 and pair[1] for pair in pairs):
        raise InputError(f"{value!r} is not a list such as user:device,time:recorded_at")
    role = choice(*_ROLES).read
    return tuple(sorted((role(name), str(column).strip()) for name, column in pairs))


def _time_format(value: Any) -> str:
    if "%" in str(value):
        return str(value).strip()
    return choice("seconds", "milliseconds", "minutes", "hhmmss").read(value)


def _units(value: Any) -> str:
    return choice("degrees", "metres").read(str(value).lower().replace("meter", "metre"))


def _names(value: Any) -> tuple[str, ...]:
    names = _items(value)
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{value!r} is not a list of names")
    return tuple(dict.fromkeys(names))


def _hours(value: Any) -> str | None:
    text = tidy(str(value)).lower()
    if text == "all":
        return None
    clock = r"(\d\d?)(?:[:.h]([0-5]\d))?"
    if not (match := re.fullmatch(rf"{clock}\s*(?:-|–|to)\s*{clock}", text)):
        raise InputError(f'{value!r} is not a window such as "7-9", "7:30-9:15" or "22-2"')
    ends = [(int(match[n]), int(match[n + 1] or 0)) for n in (1, 3)]
    if max(ends) > (24, 0) or ends[0] == ends[1] or ends == [(24, 0), (0, 0)]:
        raise InputError(f"{value!r} needs two different times from 0 to 24")
    return "-".join(f"{hour}:{minute:02}" if minute else str(hour) for hour, minute in ends)


def _time_zone(value: Any) -> str:
    if re.fullmatch(r"\d{3,}" if isinstance(value, str) else r"-?\d{3,}", str(value)):
        raise InputError(f"{value} is no zone; write UTC+5:30, as YAML reads +5:30 as a number")
    return str(zone_named(str(value)))


BOX = Kind("south,west,north,east", _box)
COLUMNS = Kind(f"role:column pairs, for the roles {', '.join(_ROLES)}", _columns)
HOURS = Kind("from-to, such as 7-9 or 22:30-2", _hours)
NAMES = Kind("names, separated by commas", _names)
TIME_FORMAT = Kind("seconds, milliseconds, minutes, hhmmss or a strptime pattern", _time_format)
TIME_ZONE = Kind("an offset such as UTC+8, or a name such as Europe/Rome", _time_zone)
UNITS = Kind("degrees or metres", _units)
TEXT = Kind("text", lambda value: str(value).strip())
