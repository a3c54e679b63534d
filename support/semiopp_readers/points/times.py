"""Times in any usual form, as nanoseconds since 1970 in UTC."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base.errors import InputError
from semiopp_base.notes import note
from semiopp_readers.dropped import Dropped
from semiopp_readers.points.dates import parse_date, parse_ending
from semiopp_readers.tables.sheets import Rows, mask
from semiopp_readers.tables.values import NUMBER, as_floats, missing
from semiopp_readers.zones import zone_ahead_by

SECOND = 10**9
DAY = 86_400 * SECOND
_STAMP = (
    r"^(?P<date>[^:]*?)(?:(?:^|[Tt\s\x{a0},_]+)(?P<h>\d\d?):(?P<m>\d\d?)"
    r"(?::(?P<s>\d\d?)(?:[.,](?P<fraction>\d+))?)?(?P<ending>.*))?$"
)
_COMPACT = (
    r"^((?:19|20)\d\d[01]\d[0-3]\d)[T _]?([0-2]\d)([0-5]\d)([0-5]\d)((?:[.,]\d+)?(?:[Z+-].*)?)$"
)
_EXPANDED = r"\1T\2:\3:\4\5"
_RESPELLINGS = {  # other spellings, and how they become one that _STAMP reads
    r"^(\D+ \d\d?) (\d\d?:[\d:.]+.*) (\d{4})$": r"\1 \3 \2",  # Thu Mar 14 08:00:00 +0000 2024
    r"^(\d{4}):(\d\d):(\d\d) ": r"\1-\2-\3 ",  # 2024:03:14 08:00:00, in photographs
    r"^([^:]+/\d{4}):(\d\d:\d\d:)": r"\1 \2",  # 14/Mar/2024:08:00:00, in servers' logs
    r"^([^:]{6,})[-T _](\d\d)[-._](\d\d)[-._](\d\d)([^:]*)$": r"\1 \2:\3:\4\5",  # 08.00.00
    r"日\s*(\d\d?)[时:](\d\d?)[分:]?(\d*)秒?$": r" \1:\2:\3",  # 2024年3月14日8时00分00秒
    r"(:\d\d:\d\d):(\d{3})$": r"\1.\2",  # 08:00:00:250
    r"(\d) ?\([A-Za-z ]+\)$": r"\1",  # GMT+0100 (Central European Standard Time)
    r"(\d)(?:st|nd|rd|th)\b": r"\1",  # March 14th
    r" at ": " ",
    r":$": "",
}
# Numbers that Arrow cannot convert, such as 1 000. A date such as 2024_03_14 is not among them.
_OTHER_NUMBER = r"^\+?(\p{Nd}+|\p{Nd}{1,3}([\p{Zs},._'’]\p{Nd}{3})+)([.,]\p{Nd}*)?$"
_MIDNIGHT = r"[T ]00?:00(:00(\.0+)?)?Z?$"
_ORDERS = ("day_first", "month_first")
_NO_TIME = (
    "is not a time such as 2024-01-31T08:00:00Z, or a Unix time; give another form as a strptime "
    "pattern, such as --set time_format=%d.%m.%Y-%Hh%M"
)
_NAME_FORMAT = "say --set time_format=seconds or --set time_format=hhmmss"
_SETTLE = "say --set date_order=day_first or --set date_order=month_first"


def with_times(rows: Rows, dropped: Dropped) -> Rows:
    """Return the rows that have a time. A date in a column of its own is joined to the time."""
    if "time" not in rows.cells:
        cells = dict(rows.cells)
        cells["time"] = cells.pop("date")
        rows = replace(rows, cells=cells)
    rows = rows.without(missing(rows.cells["time"]), "time missing", dropped)
    if "date" not in rows.cells or pa.types.is_timestamp(rows.cells["time"].type):
        return rows
    times = rows.cells["time"].cast(pa.string())
    bare = mask(pc.match_substring_regex(times, r"^\d{1,6}([.,]\d*)?$"))
    rows.refuse(bare, "time", f"may be seconds or HHMMSS; {_NAME_FORMAT}")
    clock_only = mask(pc.match_substring_regex(times, r"^\d\d?:\d\d"))
    if not clock_only.any():
        return rows
    dates = pc.replace_substring_regex(rows.cells["date"].cast(pa.string()), _MIDNIGHT, "")
    joined = pc.if_else(clock_only, pc.binary_join_element_wise(dates, times, " "), times)
    return rows.having(time=joined).without(clock_only & missing(dates), "time missing", dropped)


@dataclass
class Clock:
    """Reads the times of one trace, and gathers what they show about the order of day and month.

    A date such as 01/02/2024 is read day first, with the shift in days that the other order needs.
    """

    order: str = "auto"
    seen: dict[str, str] = field(default_factory=dict)
    """Where each kind of time was first met."""
    zones: set[str] = field(default_factory=set)
    """The zones that the times state. A Unix time is in UTC, and a time without one adds none."""

    def read(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        """Return the times, and the days to add to each if the month turns out to come first."""
        cells, shifts = rows.cells["time"], np.zeros(len(rows.numbers), np.int16)
        if pa.types.is_timestamp(cells.type):
            self.zones |= {cells.type.tz} - {None}
            cells = cells.cast(pa.timestamp(cells.type.unit))
        elif not pa.types.is_string(cells.type) or mask(pc.ascii_is_decimal(cells)).all():
            return self._from_numbers(rows), shifts
        for kind, zone in (("naive", None), ("offset", "UTC")):
            try:
                cells[:1].cast(pa.timestamp("ns", zone))  # failing on all rows is slow
                times = cells.cast(pa.timestamp("ns", zone)).cast(pa.int64()).to_numpy()
            except pa.ArrowInvalid:
                continue
            self._saw(kind, rows, 0)
            if zone:
                endings = pc.utf8_slice_codeunits(cells, -6).unique().to_pylist()
                self.zones |= {re.sub(r".*(?=[Z+-])", "", ending) for ending in endings}
            return times.copy(), shifts
        times = np.empty(len(cells), np.int64)
        cells = pc.replace_substring_regex(cells.cast(pa.string()), _COMPACT, _EXPANDED)
        numeric = mask(pc.match_substring_regex(cells, f"{NUMBER}|{_OTHER_NUMBER}"))
        rows = rows.having(time=cells)
        if numeric.any():
            times[numeric] = self._from_numbers(rows.only(numeric))
        if not numeric.all():
            times[~numeric], shifts[~numeric] = self._from_text(rows.only(~numeric))
        return times, shifts

    def settle(self, times: np.ndarray, shifts: np.ndarray, source: str) -> np.ndarray:
        """Return the datetimes, once all rows have been read and the order of dates is known."""
        if self._month_first():
            times += shifts * np.int64(DAY)
        if "clock" in self.seen:
            if times.max() > 2 * DAY:
                raise InputError(f"{self.seen['clock']} has no date, while other times have")
            note(
                f"{self.seen['clock']} has no date, so all points are taken to be of one day; if "
                "a column has the date, name it with --set columns=date:NAME"
            )
        elif "number" in self.seen and _are_serial_days(times):
            note(f"{source}: the times are read as a spreadsheet's days since 1899-12-30")
            self.zones.clear()
            times = np.round((times / SECOND - 25_569) * 86_400).astype(np.int64) * SECOND
        if len(times) > 2 and not any((part % DAY).any() for part in (times[:99], times)):
            raise InputError(
                f"{source}: the dates have no time of day; name it with --set columns=time:NAME"
            )
        return times.view("datetime64[ns]")

    def _month_first(self) -> bool:
        seen = self.seen
        if "naive" in seen and ("offset" in seen or "number" in seen):
            note(f"{seen['naive']} has no UTC offset, while other times have; it is read as UTC")
        if self.order != "auto":
            return self.order == "month_first"
        if all(order in seen for order in _ORDERS):
            raise InputError(
                f"{seen['day_first']} has the day first, but {seen['month_first']} the month; "
                "write all dates in one way"
            )
        if "either" in seen and not any(order in seen for order in _ORDERS):
            raise InputError(f"{seen['either']} may have the day or the month first; {_SETTLE}")
        if "short_year" in seen:
            note(f"{seen['short_year']} is read with its last two digits for the year")
        return "month_first" in seen

    def _saw(self, kind: str, rows: Rows, row: int | np.integer) -> None:
        if kind not in self.seen:
            self.seen[kind] = rows.quoted(row, "time")

    def _from_numbers(self, rows: Rows) -> np.ndarray:
        """Read Unix times, whose size tells seconds from milli-, micro- and nanoseconds."""
        values = as_floats(rows, "time")
        self._saw("number", rows, 0)
        if values.min() > 1.97e13 and values.max() < 2.1e13:  # 20240102030405
            compact = pa.array(values.astype(np.int64)).cast(pa.string())
            if mask(pc.match_substring_regex(compact, _COMPACT)).all():
                spelt = pc.replace_substring_regex(compact, _COMPACT, _EXPANDED)
                return self.read(rows.having(time=spelt))[0]
        self.zones.add("UTC")
        unit = 1000 ** (3 - np.searchsorted([1e10, 1e13, 1e16], values, "right"))
        rows.refuse(~((values >= 0) & (values * unit < 7.3e18)), "time", "is not a Unix time")
        whole = np.floor(values)
        micro = np.round((values - whole) * unit / 1000).astype(np.int64)
        return (whole.astype(np.int64) * unit + 500) // 1000 * 1000 + micro * 1000

    def _from_text(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        cells = rows.cells["time"]
        if mask(pc.match_substring_regex(cells, "|".join(_RESPELLINGS))).any():
            for other, usual in _RESPELLINGS.items():
                cells = pc.replace_substring_regex(cells, other, usual)
        parts = pc.extract_regex(cells, _STAMP)
        rows.refuse(mask(parts.is_null()), "time", _NO_TIME)
        hours, minutes, seconds = (_integers(parts.field(name), 2) for name in "hms")
        fraction = pc.utf8_slice_codeunits(pc.utf8_rpad(parts.field("fraction"), 9, "0"), 0, 9)

        texts, which, firsts = _distinct(parts.field("date"))
        days = [self._day(text, rows, row) for text, row in zip(texts, firsts, strict=True)]
        day, shift = np.array(days)[which].T

        texts, which, firsts = _distinct(parts.field("ending"))
        halves, offsets = [], []
        for text, row in zip(texts, firsts, strict=True):
            if (ending := parse_ending(text)) is None:
                cause = "has no offset such as Z or +08:00 at its end"
                raise InputError(f"{rows.quoted(row, 'time')} {cause}")
            has_zone = re.search(r"(?i)[z\d]|utc|gmt", text)
            self._saw("offset" if has_zone else "naive", rows, row)
            if has_zone:
                self.zones.add(str(zone_ahead_by(ending[1])))
            halves.append(ending[0])
            offsets.append(ending[1])
        half = np.array(halves)[which]
        too_large = (hours > np.where(half == "", 24, 12)) | (minutes > 59) | (seconds > 60)
        rows.refuse(too_large, "time", _NO_TIME)
        hours = np.where(half == "", hours, hours % 12 + 12 * (half == "p"))
        clock = hours * 3600 + minutes * 60 + seconds - np.array(offsets)[which]
        return day * DAY + clock * SECOND + _integers(fraction, 9), shift

    def _day(self, text: str, rows: Rows, row: int) -> tuple[int, int]:
        """Return a date's days since 1970, and the days to add if the month comes first."""
        if not text and rows.row(row)["time"] != ":":
            self._saw("clock", rows, row)
            return 0, 0
        day = parse_date(text)
        readings = {order: n for order, n in zip(_ORDERS, day, strict=False) if n is not None}
        if not readings:
            raise InputError(f"{rows.quoted(row, 'time')} {_NO_TIME}")
        first, *other = readings.values()
        if day.short_year:
            self._saw("short_year", rows, row)
        if not other:
            if self.order not in ("auto", *readings):
                cause = f"is no date with date_order={self.order}"
                raise InputError(f"{rows.quoted(row, 'time')} {cause}")
            self._saw(next(iter(readings)), rows, row)
        elif other[0] != first:
            self._saw("either", rows, row)
        return first, other[0] - first if other else 0


def _are_serial_days(times: np.ndarray) -> bool:
    """Return whether the seconds are really days, as no logger takes 100 fixes a second."""
    if not 25_569 * SECOND <= times.min() <= times.max() < 80_000 * SECOND:
        return False
    steps = np.diff(np.unique(times))
    return len(steps) > 0 and bool(np.median(steps) < SECOND / 100)


def _integers(digits: pa.Array, width: int) -> np.ndarray:
    return pc.utf8_lpad(digits, width, "0").cast(pa.int64()).to_numpy()


def _distinct(cells: pa.Array) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Return the distinct texts, which of them each row has, and the first row with each."""
    encoded = cells.dictionary_encode()
    which = encoded.indices.to_numpy()
    return encoded.dictionary.to_pylist(), which, np.unique(which, return_index=True)[1]
