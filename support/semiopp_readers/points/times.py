"""Times in any usual form, as nanoseconds since 1970 in UTC."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base import InputError, note
from semiopp_readers.points.options import Options
from semiopp_readers.points.time_formats import formats_of, parsed, zones_in
from semiopp_readers.rows import NUMBER, Dropped, Rows, matches
from semiopp_readers.zones import zone_ahead_by

SECOND = 10**9
DAY = 86_400 * SECOND
_UNITS = {"milliseconds": SECOND // 1000, "seconds": SECOND, "minutes": 60 * SECOND}
_STAMP = (
    r"^(?P<date>[^:]*?)(?:(?:^|[Tt\s\x{a0},_]+)(?P<h>\d\d?):(?P<m>\d\d?)"
    r"(?::(?P<s>\d\d?)(?:[.,](?P<fraction>\d+))?)?(?P<ending>.*))?$"
)
_COMPACT = r"^((?:19|20)\d\d[01]\d[0-3]\d)[T _]?([0-2]\d)([0-5]\d)([0-5]\d)([.,Z+-].*)?$"
_RESPELLINGS = {  # other spellings, and how they become one that _STAMP reads
    _COMPACT: r"\1T\2:\3:\4\5",  # 20240314080000
    r"^(\D+ \d\d?) (\d\d?:[\d:.]+.*) (\d{4})$": r"\1 \3 \2",  # Thu Mar 14 08:00:00 +0000 2024
    r"^(\d{4}):(\d\d):(\d\d) ": r"\1-\2-\3 ",  # 2024:03:14 08:00:00, in photographs
    r"^([^:]+/\d{4}):(\d\d:\d\d:)": r"\1 \2",  # 14/Mar/2024:08:00:00, in servers' logs
    r"^([^:]{6,})[-T _](\d\d)[-._](\d\d)[-._](\d\d)([^:]*)$": r"\1 \2:\3:\4\5",  # 08.00.00
    r"日\s*(\d\d?)[时:](\d\d?)[分:]?(\d*)秒?$": r" \1:\2:\3",  # 2024年3月14日8时00分00秒
    r"(:\d\d:\d\d):(\d{3})$": r"\1.\2",  # 08:00:00:250
    r"(\d) ?\([A-Za-z ]+\)$": r"\1",  # GMT+0100 (Central European Standard Time)
    r"(\d)(?:st|nd|rd|th)\b": r"\1",  # March 14th
    r" at ": " ",
    r"(\d):$": r"\1",
}
_ENDING = re.compile(
    r"(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>(?:z|utc|gmt)?\s*"
    r"(?:(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d)(?::00)?)?)?"
    r"\s*(?:utc|gmt|\[.*\]|(?<=\d) [a-z]{3,5})?)"
)
# Numbers that Arrow cannot convert, such as 1 000. A date such as 2024_03_14 is not among them.
_OTHER_NUMBER = r"^\+?(\p{Nd}+|\p{Nd}{1,3}([\p{Zs},._'’]\p{Nd}{3})+)([.,]\p{Nd}*)?$"
_DATES = {
    "certain": ("%Y %m %d", "%Y %b %d", "%d %b %Y", "%b %d %Y", "%d %b %y", "%b %d %y"),
    "day_first": ("%d %m %Y", "%d %m %y"),
    "month_first": ("%m %d %Y", "%m %d %y"),
}
_NO_TIME = (
    "is not a time such as 2024-01-31T08:00:00Z, or a Unix time; give another form as a strptime "
    "pattern, such as --set time_format=%d.%m.%Y-%Hh%M"
)


@dataclass
class Clock:
    """Reads the times of one trace, and gathers what they show about the order of day and month.

    A date such as 01/02/2024 is read day first, with a `shift` in days for the other order.

    Attributes:
        seen: Where each kind of time was first met.
        zones: The zones that the times state. A Unix time is in UTC.
        forms: Those of the date and the time, for each set of columns.
    """

    options: Options
    seen: dict[str, str] = field(default_factory=dict)
    zones: set[str] = field(default_factory=set)
    forms: dict[str, tuple[str | None, str | None]] = field(default_factory=dict)

    def read(self, rows: Rows, dropped: Dropped) -> Rows:
        """Return the rows that have a time, with numbers under `time` and `shift`."""
        role = "time" if "time" in rows else "date"
        if not len(rows := rows.without(rows.missing(role), "time missing", dropped)):
            return rows
        if (columns := str(rows.names)) not in self.forms:
            self.forms[columns] = formats_of(rows, role, self.options)
        date_form, form = self.forms[columns]
        times, shifts = self._column(rows, role, form)
        is_missing = np.zeros(len(rows), bool)
        if role == "time" and "date" in rows and (is_undated := abs(times) < 1000 * DAY).any():
            rows.refuse(is_undated & (times > 2 * DAY), "time", "is no time of day")
            is_missing = is_undated & rows.missing("date")
            wanted = is_undated & ~is_missing
            days, shifts[wanted] = self._dates(rows.only(wanted), date_form)
            times[wanted] += days
        if "seconds" in rows:  # since the first point of a line
            times += (rows.floats("seconds") * SECOND).astype(np.int64)
        return rows.having(time=times, shift=shifts).without(is_missing, "time missing", dropped)

    def settle(self, times: np.ndarray, shifts: np.ndarray, source: str) -> np.ndarray:
        """Return the datetimes, once all rows have been read and the order of dates is known."""
        seen = self.seen
        if "naive" in seen and self.zones:
            note(f"{seen['naive']} has no UTC offset, while other times have; it is read as UTC")
        if self._is_month_first():
            times += shifts * np.int64(DAY)
        if "clock" in seen:
            if times.max() > 2 * DAY:
                raise InputError(f"{seen['clock']} has no date, while other times have")
            note(
                f"{seen['clock']} has no date, so all points are taken to be of one day; if "
                "a column has the date, name it with --set columns=date:NAME"
            )
        elif "number" in seen and _are_serial_days(times):
            note(f"{source}: the times are read as a spreadsheet's days since 1899-12-30")
            self.zones.clear()
            times = np.round((times / SECOND - 25_569) * 86_400).astype(np.int64) * SECOND
        if len(times) > 2 and not any((part % DAY).any() for part in (times[:99], times)):
            raise InputError(
                f"{source}: the dates have no time of day; name it with --set columns=time:NAME"
            )
        return times.view("datetime64[ns]")

    def _is_month_first(self) -> bool:
        seen, known = self.seen, {"day_first", "month_first"} & set(self.seen)
        if self.options.date_order != "auto":
            for order in known - {self.options.date_order}:
                raise InputError(
                    f"{seen[order]} is no date with date_order={self.options.date_order}"
                )
            return self.options.date_order == "month_first"
        if len(known) == 2:
            raise InputError(
                f"{seen['day_first']} has the day first, but {seen['month_first']} the month; "
                "write all dates in one way"
            )
        if "either" in seen and not known:
            raise InputError(
                f"{seen['either']} may have the day or the month first; say "
                "--set date_order=day_first or --set date_order=month_first"
            )
        if "short year" in seen:
            note(f"{seen['short year']} is read with its last two digits for the year")
        return "month_first" in known

    def _saw(self, kind: str, rows: Rows, role: str, where: np.ndarray | None = None) -> None:
        if kind not in self.seen and (where is None or where.any()):
            self.seen[kind] = rows.quoted(0 if where is None else where.argmax(), role)

    def _column(self, rows: Rows, role: str, form: str | None) -> tuple[np.ndarray, np.ndarray]:
        """Return a column's times and shifts. A time of day alone is one of 1 January 1970."""
        column, shifts = rows.cells[role], np.zeros(len(rows), np.int16)
        if column.dtype.kind in "Mm":
            stamps = pa.array(column)
            self.zones |= {getattr(stamps.type, "tz", None) or ""} - {""}
            unit = pd.Timedelta(1, stamps.type.unit).value
            counts = np.array(stamps.cast(pa.int64()))
            rows.refuse(abs(counts) > 7.3e18 / unit, role, "is not a time from 1740 to 2200")
            return counts * unit, shifts
        if form in _UNITS:
            self.zones |= {"UTC"} if "date" not in rows or role == "date" else set()
            values = rows.floats(role) * _UNITS[form]
            rows.refuse(~(abs(values) < 7e18), role, f"does not fit time_format={form}")
            return np.round(values / 1000).astype(np.int64) * 1000, shifts
        texts = rows.text(role)
        if form == "hhmmss":
            rows.refuse(
                ~matches(texts, r"^\d{1,6}([.,]\d+)?$"), role, "does not fit time_format=hhmmss"
            )
            padded = pc.binary_join_element_wise("00000", texts, "")
            texts = pc.replace_substring_regex(padded, r"^0*(\d\d)(\d\d)(\d\d)\b", r"\1:\2:\3")
        elif form:
            times = _by_pattern(rows, role, form)
            self.zones |= zones_in(texts, form)
            if re.search("%[cdejxyY]", form):
                return times, shifts
            self._saw("clock", rows, role, np.array(["date" not in rows]))
            return times - pd.Timestamp("1900-01-01").value, shifts
        if (iso := self._iso(rows, role, texts)) is not None:
            return iso, shifts
        times = np.empty(len(rows), np.int64)
        is_number = matches(texts, f"{NUMBER}|{_OTHER_NUMBER}") & ~matches(texts, _COMPACT)
        if is_number.any():
            times[is_number] = self._unix(rows.only(is_number), role)
        if (is_text := ~is_number).any():
            times[is_text], shifts[is_text] = self._written(
                rows.only(is_text), role, texts.filter(is_text)
            )
        return times, shifts

    def _iso(self, rows: Rows, role: str, texts: pa.Array) -> np.ndarray | None:
        """Read the times quickly if all are ISO 8601, and all or none have an offset."""
        zone = "UTC" if re.search(r":.*[Z+-]", texts[0].as_py()) else None
        try:
            texts[:1].cast(pa.timestamp("ns", zone))  # failing on all rows is slow
            times = texts.cast(pa.timestamp("ns", zone))
        except pa.ArrowInvalid:
            return None
        if zone:
            endings = pc.utf8_slice_codeunits(texts, -6).unique().to_pylist()
            self.zones |= {re.sub(r".*(?=[Z+-])", "", ending) for ending in endings}
        else:
            self._saw("naive", rows, role)
        return np.array(times.cast(pa.int64()))

    def _unix(self, rows: Rows, role: str) -> np.ndarray:
        """Read Unix times, whose size tells seconds from milli-, micro- and nanoseconds."""
        values = rows.floats(role)
        self._saw("number", rows, role)
        self.zones.add("UTC")
        unit = 1000 ** (3 - np.searchsorted([1e10, 1e13, 1e16], values, "right"))
        rows.refuse(~((values >= 0) & (values * unit < 7.3e18)), role, "is not a Unix time")
        whole = np.floor(values)
        micro = np.round((values - whole) * unit / 1000).astype(np.int64)
        return (whole.astype(np.int64) * unit + 500) // 1000 * 1000 + micro * 1000

    def _written(self, rows: Rows, role: str, texts: pa.Array) -> tuple[np.ndarray, np.ndarray]:
        """Read a date, a clock and an ending such as "PM +01:00". Few dates and endings differ."""
        if matches(texts, "|".join(_RESPELLINGS)).any():
            for other, usual in _RESPELLINGS.items():
                texts = pc.replace_substring_regex(texts, other, usual)
        parts = pc.extract_regex(texts, _STAMP)
        rows.refuse(np.array(parts.is_null()), role, _NO_TIME)
        days, shifts = np.zeros(len(rows), np.int64), np.zeros(len(rows), np.int16)
        dated = matches(parts.field("date"), ".")
        days[dated], shifts[dated] = self._days(
            rows.only(dated), role, parts.field("date").filter(dated)
        )
        self._saw("clock", rows, role, ~dated & (role == "date" or "date" not in rows))

        which, endings = pd.factorize(parts.field("ending").to_pandas())
        found = [_ENDING.fullmatch(each.strip().lower().replace("−", "-")) for each in endings]
        cause = "has no offset such as Z or +08:00 at its end"
        rows.refuse(np.array([each is None for each in found])[which], role, cause)
        halves, stated, offsets = map(
            np.array, zip(*map(_ending, filter(None, found)), strict=True)
        )
        self._saw("naive", rows, role, ~stated[which])
        self.zones |= {str(zone_ahead_by(int(offset))) for offset in offsets[stated]}

        half = halves[which]
        hours, minutes, seconds = (_integers(parts.field(name), 2) for name in "hms")
        is_too_large = (hours > np.where(half == "", 24, 12)) | (minutes > 59) | (seconds > 60)
        rows.refuse(is_too_large, role, _NO_TIME)
        hours = np.where(half == "", hours, hours % 12 + 12 * (half == "p"))
        clock = hours * 3600 + minutes * 60 + seconds - offsets[which]
        fraction = pc.utf8_slice_codeunits(pc.utf8_rpad(parts.field("fraction"), 9, "0"), 0, 9)
        return days + clock * SECOND + _integers(fraction, 9), shifts

    def _dates(self, rows: Rows, form: str | None) -> tuple[np.ndarray, np.ndarray | int]:
        """Read a column of dates that stands beside one of times."""
        if form:
            return _by_pattern(rows, "date", form), 0
        texts = pc.replace_substring_regex(
            rows.text("date"), r"[T ]\d\d?:\d\d.*|^(\d+)\.0+$", r"\1"
        )
        return self._days(rows, "date", texts)

    def _days(self, rows: Rows, role: str, texts: pa.Array) -> tuple[np.ndarray, np.ndarray]:
        """Return the dates with the day first, and the days to add if the month comes first."""
        which, distinct = pd.factorize(texts.to_pandas())
        words = pd.Series(list(map(_words_of_date, distinct)), dtype=object)
        certain, day_first, month_first = (
            _by_any(words, forms)[which] for forms in _DATES.values()
        )
        has_day, has_month = ~np.isnat(day_first), ~np.isnat(month_first)
        days = np.select([has_day, has_month], [day_first, month_first], certain)
        rows.refuse(np.isnat(days), role, _NO_TIME)
        shifts = np.where(has_day & has_month, month_first - day_first, 0).astype(np.int16)
        self._saw("day_first", rows, role, has_day & ~has_month)
        self._saw("month_first", rows, role, has_month & ~has_day)
        self._saw("either", rows, role, shifts != 0)
        self._saw("short year", rows, role, ~words.str.contains(r"\d{4}").to_numpy(bool)[which])
        return days.astype(np.int64) * DAY, shifts


def _by_pattern(rows: Rows, role: str, pattern: str) -> np.ndarray:
    times = parsed(rows.text(role), pattern)
    rows.refuse(times.isna().to_numpy(), role, f"does not fit time_format={pattern}")
    return times.to_numpy("datetime64[ns]").astype(np.int64)


def _words_of_date(text: str) -> str:
    """Return "14 mar 2024" for "Thursday, 14 March 2024", and "2024 03 14" for "20240314"."""
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", "", text.lower())
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text)
    return " ".join(w[:3] if w.isalpha() else w for w in re.findall(r"[a-z]+|[0-9]+", text))


def _by_any(words: pd.Series, patterns: tuple[str, ...]) -> np.ndarray:
    """Return the dates that fit one of the patterns, and NaT for the others."""
    dates = np.full(len(words), np.datetime64("NaT"), "datetime64[D]")
    for pattern in patterns:
        found = pd.to_datetime(words, format=pattern, errors="coerce")
        fits = found.dt.year.between(1900, 2200).to_numpy() & np.isnat(dates)
        dates[fits] = found[fits].to_numpy("datetime64[D]")
    return dates


def _ending(match: re.Match[str]) -> tuple[str, bool, int]:
    """Return "a", "p" or "" for AM and PM, whether a zone is stated, and its offset in seconds."""
    offset = int(match["hours"] or 0) * 3600 + int(match["minutes"] or 0) * 60
    is_stated = bool(re.search(r"[z\d]|utc|gmt", match["zone"]))
    return match["half"] or "", is_stated, -offset if match["sign"] == "-" else offset


def _are_serial_days(times: np.ndarray) -> bool:
    """Return whether the seconds are really days, as no logger takes 100 fixes a second."""
    if not 25_569 * SECOND <= times.min() <= times.max() < 80_000 * SECOND:
        return False
    steps = np.diff(np.unique(times))
    return len(steps) > 0 and bool(np.median(steps) < SECOND / 100)


def _integers(digits: pa.Array, width: int) -> np.ndarray:
    return pc.utf8_lpad(digits, width, "0").cast(pa.int64()).to_numpy()
