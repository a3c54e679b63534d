"""Times whose form has to be known: 085300 may be seconds, or 08:53:00."""

import re
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base import InputError, note
from semiopp_readers.points.options import Options
from semiopp_readers.rows import Rows, matches

_PACKED = {  # by the number of digits; a year such as 08 may have lost its zero
    8: ("%Y%m%d",),
    10: ("%Y%m%d%H", "%y%m%d%H%M"),
    11: ("%y%m%d%H%M%S",),
    12: ("%Y%m%d%H%M", "%y%m%d%H%M%S"),
    17: ("%Y%m%d%H%M%S%f",),
}
_SHORT_DATES = {"auto": "%y%m%d", "day_first": "%d%m%y", "month_first": "%m%d%y"}
_MANY = 10  # so many different numbers are hardly all clock times by chance
_DATE_THEN_TIME = re.compile(r"(.*%[dejmbByY][^%]*?)[ T_,-]*(%[HI].*)?")


def formats_of(rows: Rows, role: str, options: Options) -> tuple[str | None, str | None]:
    """Return the forms of the date and of the time under `role`. None is the usual reading.

    Where the two have a column each, the user's pattern is that of the date and then, if needed,
    that of the time.
    """
    date_form, form, is_split = None, options.time_format, role == "time" and "date" in rows
    parts = _DATE_THEN_TIME.fullmatch(form or "") if is_split else None
    if parts and not (parts[2] and parsed(rows.text(role)[:100], parts[0]).notna().any()):
        date_form, form = parts[1], "hhmmss" if parts[2] == "%H%M%S" else parts[2]
    elif is_split and matches(rows.text(role), r"^\d{1,6}([.,]\d*)?$|^\d\d?:\d\d").any():
        date_form = _short_date_form(rows, options.date_order)
    if form or rows.cells[role].dtype.kind in "Mm":
        return date_form, form
    texts = rows.text(role)
    if not matches(texts, r"^\d{1,17}([.,]\d*)?$").all():
        return date_form, None
    digits = pc.replace_substring_regex(texts, r"[.,].*", "").unique()
    width = pc.max(pc.utf8_length(digits)).as_py()
    forms = _clock_forms(digits, is_split) if width <= 6 else _packed_forms(digits, width)
    if len(forms) > 1:
        settings = " or ".join(f"--set time_format={date_form or ''}{form}" for form in forms)
        cause = f"may be a count of seconds or a packed time; say {settings}"
        raise InputError(f"{rows.quoted(0, role)} {cause}")
    if forms:
        note(f"{rows.quoted(0, role)} is read with time_format={forms[0]}; set another if need be")
    return date_form, forms[0] if forms else None


def _short_date_form(rows: Rows, order: str) -> str | None:
    """Return the pattern of dates such as 240314, or None if they have another form."""
    dates = rows.text("date").filter(~rows.missing("date")).unique()
    if not (len(dates) and matches(dates, r"^\d{5,6}(\.0+)?$").all()):
        return None
    patterns = _SHORT_DATES.values() if order == "auto" else [_SHORT_DATES[order]]
    forms = [form for form in patterns if parsed(dates, form).dt.year.between(1990, 2040).all()]
    if len(forms) > 1:
        clock = "%H%M%S" if matches(rows.text("time"), r"^\d{5,6}([.,]|$)").any() else ""
        settings = " or ".join(f"--set time_format={form}{clock}" for form in forms)
        cause = f"has its year, month and day in an unknown order; say {settings}"
        raise InputError(f"{rows.quoted(0, 'date')} {cause}")
    return forms[0] if forms else None


def _clock_forms(digits: pa.Array, is_beside_date: bool) -> list[str]:
    """List what numbers of up to six digits may be. None at all stands for plain seconds."""
    values = np.unique(digits.cast(pa.int64()))
    hours, minutes, seconds = values // 10_000, values // 100 % 100, values % 100
    if not ((hours < 24) & (minutes < 60) & (seconds < 60)).all():
        return ["seconds"] * is_beside_date
    is_varied = len(values) >= _MANY and hours.any() and (seconds.any() or np.ptp(hours))
    if is_varied or matches(digits, r"^0\d{5}$").any():
        return ["hhmmss"]
    # Within one minute, both readings give the same gaps. A simulation starts near 0.
    is_alike = not np.ptp(values // 100) or (values.min() < 100 and not hours.any())
    if is_alike and not is_beside_date:
        return []
    return ["seconds", "%H%M" if values.max() < 2400 else "hhmmss"]


def _packed_forms(digits: pa.Array, width: int) -> list[str]:
    """List what longer numbers may be. None at all stands for Unix time."""
    patterns = _PACKED.get(width, ())
    forms = [form for form in patterns if parsed(digits, form).dt.year.between(1990, 2040).all()]
    values = digits.cast(pa.int64()).to_numpy()
    if width == 10 and values.max() < 2 * 10**9:  # a likely Unix time, as it is before 2033
        return ["seconds", *forms] if forms and len(np.unique(values // 100)) >= _MANY else []
    return forms


def parsed(texts: pa.Array, pattern: str) -> pd.Series:
    """Read times with a strptime pattern, in UTC. One that does not fit gives NaT."""
    try:
        example = datetime(2001, 11, 11, 11, 11, 11).strftime(pattern)
        is_number = example.isdigit() and "%f" not in pattern
        if is_number:  # it has lost its leading zeros, and pandas may have written .0 after it
            texts = pc.utf8_lpad(pc.replace_substring_regex(texts, r"\.0+$", ""), len(example), "0")
        times = pd.to_datetime(texts.to_pandas(), format=pattern, errors="coerce", utc=True)
    except Exception as error:  # a bad pattern fails in strftime, in re or in pandas
        raise InputError(f"parameter time_format: {error}") from None
    if is_number:  # strptime takes one digit where two belong, and finds a date in most numbers
        times = times.where(times.dt.strftime(pattern) == texts.to_pandas())
    return times.where(times.dt.year.between(1700, 2200)).dt.tz_localize(None)


def zones_in(texts: pa.Array, pattern: str) -> set[str]:
    """Return the zones that times of this pattern state."""
    if "%z" not in pattern:
        return {"UTC"} if re.search("Z|UTC|GMT", pattern) else set()
    around_the_offset = [re.sub("%.", ".+?", re.escape(part)) for part in pattern.split("%z", 1)]
    offset = "^" + r"(Z|[+-]\d\d:?\d\d)".join(around_the_offset) + "$"
    return set(texts.to_pandas().str.extract(offset)[0].dropna()) or {"UTC"}
