"""JSON documents: reading and writing them, their version, and the place of each value in them."""

import gzip
import json
from collections import Counter
from collections.abc import Callable, Mapping
from operator import methodcaller
from typing import Any, TypeVar

from semiopp_base import InputError, shown, write
from semiopp_readers import FilePath, as_amount, plain, read_text

VERSION = 1
"""Raised only for a change that an older release would misread. New fields need no new version."""
_REQUIRED: Any = object()
T = TypeVar("T")


def read_json(path: FilePath, encoding: str | None = None) -> Any:
    return parse_json(read_text(path, encoding), path)


def parse_json(text: str, source: object) -> Any:
    if not text.strip():
        raise InputError(f"{source}: the file is empty")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut = not text.rstrip().endswith(("}", "]")) or error.pos >= len(text.rstrip())
        cause = f"not valid JSON ({error.msg.removesuffix(' at')})"
        cause += "; the file seems cut short" if cut and text.lstrip().startswith("{") else ""
        raise InputError(f"{source}, line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise InputError(f"{source}: the JSON is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{source}: {str(error).partition(';')[0]}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {shown(key)} is repeated in the object {shown(fields)}")
    return fields


def write_json(document: Mapping[str, Any], path: FilePath) -> None:
    """Write one line for each field and each item of a list; gzipped if the name ends in .gz."""
    item = methodcaller("item")  # turns NumPy's numbers into Python's
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=item).encode

    def lines(value: Any) -> str:
        if not (isinstance(value, list) and value):
            return encode(value)
        return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"

    try:
        fields = ",\n".join(f" {encode(key)}: {lines(value)}" for key, value in document.items())
    except ValueError:
        raise InputError(f"{path}: not written, as JSON has no NaN or infinity") from None
    content = f"{{\n{fields}\n}}\n".encode()
    gzipped = str(path).lower().endswith(".gz")
    write(path, gzip.compress(content, 6, mtime=0) if gzipped else content)


def as_version(value: Any) -> int:
    if (version := as_amount(value)) >= VERSION + 1:
        raise InputError(
            f"format version {version:g} is newer than the {VERSION} that this release reads; "
            "upgrade semiopp"
        )
    return int(version)


def as_list(value: Any) -> list[Any] | tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        raise InputError(f"expected a list [...], found {shown(value)}")
    return value


def as_flag(value: Any) -> bool:
    if (text := str(value).strip().lower()) not in ("true", "false"):
        raise InputError(f"expected true or false, found {shown(value)}")
    return text == "true"


class Fields:
    """A JSON object and its place in the document. Its keys match in any case and spacing."""

    def __init__(self, value: Any, source: object, place: str = "") -> None:
        self.source, self.place, self.value = source, place, value
        if not isinstance(value, dict | Mapping):
            raise self.error("", f"expected an object {{...}}, found {shown(value)}")

    def get(self, key: str, read: Callable[[Any], T], default: T = _REQUIRED) -> T:
        """Apply `read` to a field. One that has a default may be absent or null."""
        keys = [key] if key in self.value else self._spellings(key)
        if len(keys) > 1:
            raise self.error("", f"{shown(keys[0])} and {shown(keys[1])} are the same key")
        if default is not _REQUIRED and (not keys or self.value[keys[0]] is None):
            return default
        if not keys:
            raise self.error("", f"{key!r} is missing; the keys here are {shown([*self.value])}")
        try:
            return read(self.value[keys[0]])
        except InputError as error:
            raise self.error(key, str(error)) from None

    def each(self, key: str) -> list["Fields"]:
        """Return the objects in the list under this key."""
        place, items = self._at(key), self.get(key, as_list)
        return [Fields(item, self.source, f"{place}[{n}]") for n, item in enumerate(items)]

    def check_version(self) -> None:
        """Refuse a document that a later release wrote in a newer format."""
        self.get("version", as_version, VERSION)

    def error(self, key: str, cause: str) -> InputError:
        place = self._at(key)
        return InputError(f"{self.source}{', ' if place else ''}{place}: {cause}")

    def _spellings(self, key: str) -> list[Any]:
        wanted = plain(key)
        return [name for name in self.value if plain(str(name)) == wanted]

    def _at(self, key: str) -> str:
        return f"{self.place}.{key}".strip(".")
