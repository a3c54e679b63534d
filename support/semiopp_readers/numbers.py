"""The one parser of numbers, for options, tables, JSON and traces.

It takes a decimal point or comma, separators between thousands, and degrees such as 33.5° S.
Most spellings have only one meaning. In 1.234 and 1,234 the mark may be a decimal mark or a
thousands separator, so callers say what they know about it in the argument `mark`:

- "." or ",": this is the decimal mark, and the other one separates thousands.
- POINT_OR_COMMA: both are decimal marks. Traces are read like this.
- TYPED: the point is a decimal mark, and 1,234 is refused. Single values are read like this.
- None: nothing is known, and both spellings are refused.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from semiopp_base import InputError, limits, shown, unknown

DECIMAL_MARKS = {"point": ".", "comma": ","}
POINT_OR_COMMA, TYPED = ".,", ""
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ '’]\d{3})*([.,])\d{3}(?:[eE][+-]?\d+)?")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_DEGREES = re.compile(r"(.*[\d.,]|[+-]?(?:NAN|INF|INFINITY)) ?°? ?([NSEW]?)")
_HEMISPHERES = {"lat": "NS", "latitude": "NS", "lng": "EW", "longitude": "EW"}
# 500,1000 and 250 500 may be two values. 12,5 and 0,25 and 1 500 hardly are.
_MAY_BE_SEVERAL = re.compile(
    r"[1-9]\d*,[1-9]\d{2,}|0,[1-9]\d*00|[1-9]\d,[1-9]0|[1-9]\d\d?( [1-9]\d\d)+"
)
_ONE_DIGIT = bytes.maketrans(b"23456789", b"1" * 8)


def to_float(value: Any, mark: str | None = TYPED, axis: str = "") -> float | None:
    """Return the number in a text or a Python value, or None if it holds no number.

    The result may be NaN or infinite. If `axis` is "lat" or "lng", text is read as degrees.
    Only an ambiguous number raises InputError.
    """
    if isinstance(value, str):
        value = tidy(value)
        if axis in _HEMISPHERES:
            return _degrees(value, _HEMISPHERES[axis])
        value = _python_spelling(value, mark)
    elif isinstance(value, bool) or getattr(value, "dtype", None) == "bool":
        return None
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return None


def require_one(value: Any) -> None:
    """Refuse an option's text if it may be meant as one number, or as a list of several."""
    if isinstance(value, str) and _MAY_BE_SEVERAL.fullmatch(text := tidy(value)):
        readings = (text.replace(" ", "").replace(",", mark) for mark in ("", "."))
        raise InputError(
            f"{shown(text)} is ambiguous; write {' or '.join(dict.fromkeys(readings))}"
        )


def parse_number(value: Any, mark: str | None = None, axis: str = "") -> float:
    """Return the same number as `to_float`, but raise InputError unless it is finite."""
    number = to_float(value, mark, axis)
    if number is not None and math.isfinite(number):
        return number
    if value is None or not str(value).strip():
        raise InputError("the number is missing")
    wanted = "a finite number" if isinstance(value, str | float) else "a number"
    raise InputError(f"{shown(value)} is not {wanted}")


def _python_spelling(text: str, mark: str | None) -> str:
    """Rewrite a number for `float`: with a decimal point, and without thousands separators."""
    if ambiguous := _AMBIGUOUS.fullmatch(text):
        written = ambiguous[1]
        if mark is None or (mark == TYPED and written == ","):
            both = f"{text.replace(written, '')} or {text.replace(',', '.')}"
            option = "name the table's decimal mark with --decimal point or --decimal comma"
            cause = f"may be {both}; {option}" if mark is None else f"is ambiguous; write {both}"
            raise InputError(f"{shown(text)} {cause}")
        decimal = written if written in (mark or ".") else mark
    else:
        decimal = next((mark for mark, form in _FORMS.items() if form.fullmatch(text)), None)
    if decimal:
        text = re.sub(rf"[^\deE+\-{decimal}]", "", text)
    return text.replace(",", ".")


def _degrees(text: str, hemispheres: str) -> float | None:
    """Read degrees, which have no thousands. The second hemisphere, S or W, is negative."""
    match = _DEGREES.fullmatch(text.upper())
    if not match or match[2] not in hemispheres:
        return None
    try:
        degrees = float(match[1].replace(",", "."))
    except ValueError:
        return None
    return -abs(degrees) if match[2] == hemispheres[1] else degrees


def decimal_mark(texts: Iterable[str], delimiter: str) -> str | None:
    """Return the decimal mark that a table's numbers show or its delimiter implies, or None."""
    certain, doubtful = set(), set()
    # With all digits from 1 to 9 made alike, a long column has only a few distinct texts.
    shapes = "\0".join(texts).encode(errors="replace").translate(_ONE_DIGIT).decode().split("\0")
    for text in map(tidy, set(shapes)):
        if ambiguous := _AMBIGUOUS.fullmatch(text):
            doubtful.add(ambiguous[1])
        elif len(fitting := [mark for mark in ".," if _FORMS[mark].fullmatch(text)]) == 1:
            certain.add(fitting[0])
    if certain:
        return certain.pop() if len(certain) == 1 else None
    usual = "," if delimiter == ";" else "."
    return usual if doubtful <= {usual} else None


def named_mark(name: str | None) -> str | None:
    """Return the decimal mark that the option `decimal` names, or None if it was not given."""
    if name and name not in DECIMAL_MARKS:
        raise unknown("decimal mark", name, DECIMAL_MARKS)
    return DECIMAL_MARKS.get(name or "")


def tidy(text: str) -> str:
    """Trim a text, and put ASCII for full-width digits, unusual spaces and the minus sign."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return text.strip()


def as_number(value: Any, mark: str | None = TYPED, axis: str = "") -> float:
    """Return a finite number within the limit. For `mark` and `axis`, see `to_float`."""
    if type(value) in (float, int) and abs(value) <= limits.MAX_NUMBER:
        return float(value)
    if type(value) is int or abs(number := parse_number(value, mark, axis)) > limits.MAX_NUMBER:
        raise InputError(f"{shown(value)} is beyond the limit of {limits.MAX_NUMBER:g}")
    return number


def as_amount(value: Any, mark: str | None = TYPED) -> float:
    """Return a time, quality, incentive or budget, none of which may be negative."""
    if (number := as_number(value, mark)) < 0:
        raise InputError(f"{shown(value)} is negative")
    return abs(number)  # not -0.0


def as_option(name: str, value: Any) -> float:
    """Return the amount that an option such as --budget gives. Errors name the option."""
    try:
        require_one(value)
        return as_amount(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
