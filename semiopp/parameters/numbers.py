"""Numbers as people type them: with a decimal point or comma, and marks between thousands."""

import re
import unicodedata
from collections.abc import Iterable

from semiopp.errors import InputError, shown

DECIMAL_MARKS = {"point": ".", "comma": ","}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_ONE_DIGIT = bytes.maketrans(b"23456789", b"1" * 8)  # only the shapes of numbers matter
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def parse_number(text: str, mark: str | None = None) -> float:
    """The number that a text spells. Only 1.234 and 1,234 need to be told the decimal mark."""
    text = tidy(text)
    if mark is None and _EITHER.fullmatch(text):
        whole, fraction = re.sub("[.,]", "", text), text.replace(",", ".")
        raise InputError(
            f"{shown(text)} may be {whole} or {fraction}; write it without doubt, "
            "or name a table's decimal mark with --decimal point or --decimal comma"
        )
    for decimal in ",." if mark == "," else ".,":
        if _FORMS[decimal].fullmatch(text):
            try:
                return float(re.sub(rf"[^\deE+\-{decimal}]", "", text).replace(",", "."))
            except ValueError:
                break
    raise InputError(f"{shown(text)} is not a finite number" if text else "the number is missing")


def decimal_mark(texts: Iterable[str], delimiter: str) -> str | None:
    """The decimal mark that a table's numbers show or its delimiter implies, if there is one."""
    certain, doubtful = set(), set()
    shapes = "\0".join(texts).encode(errors="replace").translate(_ONE_DIGIT).decode().split("\0")
    for text in map(tidy, set(shapes)):
        if _EITHER.fullmatch(text):
            doubtful.add(text[-4])
        elif len(fitting := [mark for mark in ".," if _FORMS[mark].fullmatch(text)]) == 1:
            certain.add(fitting[0])
    if certain:
        return certain.pop() if len(certain) == 1 else None
    usual = "," if delimiter == ";" else "."
    return usual if doubtful <= {usual} else None


def tidy(text: str) -> str:
    """Text with ASCII for full-width digits, odd spaces and the typographic minus."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return text.strip()
