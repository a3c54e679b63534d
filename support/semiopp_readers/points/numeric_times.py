"""Times whose form has to be known: 085300 may be seconds, or 08:53:00."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base.errors import InputError
from semiopp_base.notes import note
from semiopp_readers.dropped import Dropped
from semiopp_readers.points.options import Options
from semiopp_readers.tables.sheets import Rows, mask
from semiopp_readers.tables.values import as_floats, missing

_NANOSECONDS = {"milliseconds": 10**6, "seconds": 10**9, "minutes": 60 * 10**9}
_PACKED = {  # by the number of digits; a year such as 08 may have lost its zero
    10: ("%Y%m%d%H", "%y%m%d%H%M"),
    11: ("%y%m%d%H%M%S",),
    12: ("%Y%m%d%H%M", "%y%m%d%H%M%S"),
    17: ("%Y%m%d%H%M%S%f",),
}
_MANY = 10  # so many different numbers are hardly all clock times by chance
_SHORT_DATES = {"auto": "%y%m%d", "day_first": "%d%m%y", "month_first": "%m%d%y"}
_DATE_THEN_TIME = re.compile(r"(.*%[dejmbByY][^%]*?)[ T_,-]*(%[HI].*)?")
_TIME_OF_DAY = r"^\d{1,6}([.,]\d*)?$|^\d\d?:\d\d"


def formats_of(sample: Sequence[Rows], options: Options) -> tuple[str | None, str | None]:
    """Return the forms of the date and the time. None stands for the usual reading.

    Where the two have a column each, a pattern in `time_format` is that of the date and then, if
    needed, that of the time.
    """
    first, form, date_form = sample[0], options.time_format, None
    if "date" in first.cells and "time" in first.cells:
        times = _filled(first, "time")
        parts = _DATE_THEN_TIME.fullmatch(form or "")
        if parts and not (parts[2] and _parsed(times, parts[0]).notna().any()):
            date_form, form = parts[1], "hhmmss" if parts[2] == "%H%M%S" else parts[2]
        elif mask(pc.match_substring_regex(times, _TIME_OF_DAY)).any():
            date_form = _guess_short_date(sample, options.date_order)
    return date_form, form or guess_format(sample)


def _guess_short_date(sample: Sequence[Rows], order: str) -> str | None:
    """Return the pattern of dates such as 240314, or None if they have another form."""
    dates = pa.concat_arrays([_date_texts(rows) for rows in sample]).unique()
    if not len(dates) or not mask(pc.match_substring_regex(dates, r"^\d{5,6}$")).all():
        return None
    patterns = _SHORT_DATES.values() if order == "auto" else [_SHORT_DATES[order]]
    forms = [form for form in patterns if _parsed(dates, form).dt.year.between(1990, 2040).all()]
    if len(forms) > 1:
        times = _filled(sample[0], "time")
        is_packed = mask(pc.match_substring_regex(times, r"^\d{5,6}([.,]|$)")).any()
        clock = "%H%M%S" if is_packed else ""
        settings = " or ".join(f"--set time_format={form}{clock}" for form in forms)
        example = sample[0].quoted(0, "date", "date ")
        raise InputError(
            f"{example} has its year, month and day in an unknown order; say {settings}"
        )
    return forms[0] if forms else None


def _filled(rows: Rows, role: str) -> pa.Array:
    """Return a column's cells as text, without the missing ones."""
    texts = rows.cells[role].cast(pa.string())
    return texts.filter(~missing(texts))


def _date_texts(rows: Rows) -> pa.Array:
    """Return the dates that are there, without the .0 that pandas writes after a number."""
    return pc.replace_substring_regex(_filled(rows, "date"), r"^(\d+)\.0+$", r"\1")


def with_dates(rows: Rows, form: str | None, dropped: Dropped) -> Rows:
    """Return the rows with dates of this form rewritten as 2024-03-14."""
    if not form:
        return rows
    rows = rows.without(missing(rows.cells["date"]), "time missing", dropped)
    distinct = _date_texts(rows).dictionary_encode()
    dates = pa.array(_parsed(distinct.dictionary, form)).take(distinct.indices)
    rows.refuse(mask(dates.is_null()), "date", f"does not fit {form} in time_format", "date ")
    return rows.having(date=dates.cast(pa.date32()).cast(pa.string()))


def guess_format(sample: Sequence[Rows]) -> str | None:
    """Return the `time_format` that a trace's first times show, or None for the usual reading.

    Numbers that fit two readings are refused.
    """
    role = "time" if "time" in sample[0].cells else "date"
    if pa.types.is_timestamp(sample[0].cells[role].type):
        return None
    texts = pa.concat_arrays([_filled(rows, role) for rows in sample]).unique()
    if not len(texts) or not mask(pc.match_substring_regex(texts, r"^\d{1,17}([.,]\d*)?$")).all():
        return None
    digits = pc.replace_substring_regex(texts, r"[.,].*", "").unique()
    beside_date = role == "time" and "date" in sample[0].cells
    width = pc.max(pc.utf8_length(digits)).as_py()
    forms = _clock_forms(digits, beside_date) if width <= 6 else _date_forms(digits, width)
    example = sample[0].quoted(0, role)
    if len(forms) > 1:
        settings = " or ".join(f"--set time_format={form}" for form in forms)
        raise InputError(f"{example} may be a count of seconds or a packed time; say {settings}")
    if forms:
        note(f"{example} is read with time_format={forms[0]}; set another if that is wrong")
    return forms[0] if forms else None


def _clock_forms(digits: pa.Array, beside_date: bool) -> list[str]:
    """List what numbers of up to six digits may be. An empty list stands for plain seconds."""
    values = np.unique(digits.cast(pa.int64()))
    hours, minutes, seconds = values // 10_000, values // 100 % 100, values % 100
    if not ((hours < 24) & (minutes < 60) & (seconds < 60)).all():
        are_within_a_day = beside_date and values.max() <= 86_400
        return ["seconds"] if are_within_a_day else []
    padded = mask(pc.match_substring_regex(digits, r"^0\d{5}$")).any()
    if padded or (len(values) >= _MANY and hours.any() and (seconds.any() or np.ptp(hours))):
        return ["hhmmss"]
    # Within one minute, both readings give the same gaps. A simulation starts near 0.
    if not np.ptp(values // 100) or (values.min() < 100 and not hours.any()):
        return []
    return ["seconds", "%H%M" if values.max() < 2400 else "hhmmss"]


def _date_forms(digits: pa.Array, width: int) -> list[str]:
    """List what longer numbers may be. An empty list stands for Unix time."""
    if width == 8 and _parsed(digits, "%Y%m%d").dt.year.between(1990, 2040).all():
        return ["%Y%m%d"]  # which is refused later, for its lack of a time of day
    forms = [
        form
        for form in _PACKED.get(width, ())
        if _parsed(digits, form).dt.year.between(1990, 2040).all()
    ]
    values = digits.cast(pa.int64()).to_numpy()
    if width == 10 and values.max() < 2 * 10**9:  # a likely Unix time, as it is before 2033
        return ["seconds", *forms] if forms and len(np.unique(values // 100)) >= _MANY else []
    return forms


def zones_in(rows: Rows, form: str | None) -> set[str]:
    """Return the zones that times of this form state."""
    if not form or "%z" not in form:
        return {"UTC"} if re.search("Z|UTC|GMT", form or "") else set()
    around_the_offset = [re.sub("%.", ".+?", re.escape(part)) for part in form.split("%z", 1)]
    pattern = "^" + r"(Z|[+-]\d\d:?\d\d)".join(around_the_offset) + "$"
    texts = _filled(rows, "time" if "time" in rows.cells else "date").to_pandas()
    return set(texts.str.extract(pattern)[0].dropna()) or {"UTC"}


def respelt(rows: Rows, form: str | None, dropped: Dropped) -> Rows:
    """Return the rows with timestamps for times of this form, or with text for times of day."""
    role = "time" if "time" in rows.cells else "date"
    if not form or pa.types.is_timestamp(rows.cells[role].type):
        return rows
    rows = rows.without(missing(rows.cells[role]), "time missing", dropped)
    cells, cause = rows.cells[role].cast(pa.string()), f"does not fit time_format={form}"
    if form == "hhmmss":
        rows.refuse(~mask(pc.match_substring_regex(cells, r"^\d{1,6}([.,]\d+)?$")), role, cause)
        padded = pc.binary_join_element_wise("00000", cells, "")
        clock = r"^0*(\d\d)(\d\d)(\d\d)([.,]\d+)?$"
        return rows.having(**{role: pc.replace_substring_regex(padded, clock, r"\1:\2:\3\4")})
    if form in _NANOSECONDS:
        values = as_floats(rows, role) * _NANOSECONDS[form]
        rows.refuse(~(abs(values) < 7e18), role, cause)
        times = pd.Series(np.round(values / 1000).astype(np.int64).astype("datetime64[us]"))
        of_day = "date" in rows.cells and role == "time" and (values < 86_400 * 10**9).all()
    else:
        times = _parsed(cells, form)
        rows.refuse(times.isna().to_numpy(), role, cause)
        of_day = not re.search(r"%[cdejxyY]", form)
    stamps = pa.array(times)
    return rows.having(**{role: pc.strftime(stamps, "%H:%M:%S") if of_day else stamps})


def _parsed(cells: pa.Array, pattern: str) -> pd.Series:
    """Read times with a strptime pattern. One that does not fit gives NaT."""
    try:
        example = datetime(2001, 11, 11, 11, 11, 11).strftime(pattern)
        if example.isdigit() and "%f" not in pattern:  # a number loses its leading zeros
            cells = pc.utf8_lpad(cells, len(example), "0")
        times = pd.to_datetime(cells.to_pandas(), format=pattern, errors="coerce", utc=True)
    except Exception as error:  # a bad pattern fails in strftime, in re or in pandas
        raise InputError(f"parameter time_format: {error}") from None
    # strptime takes one digit where two belong, and would find a date in almost any number.
    exact = times.dt.strftime(pattern) == cells.to_pandas() if example.isdigit() else True
    return times.where(exact | ("%f" in pattern) | times.isna()).dt.tz_localize(None)
