"""Text in whatever encoding and with whatever line ends it was saved."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from semiopp_base import InputError, note, shown
from semiopp_readers.files import Readable, blocks

# Given all code pages, the library takes Western names for Baltic or Czech ones.
_LIKELY = ["utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1251", "gb18030"]
_REMEDY = "name its encoding with the option `encoding`, or save it as UTF-8"
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"PAR1\x15": "a Parquet file; give it the suffix .parquet",
}


class NoTable(InputError):
    """A file is not the table that was looked for: it is empty, or lacks the columns."""


def read_text(path: Readable, encoding: str | None = None) -> str:
    """Return a file's text, with \\n for line ends."""
    return "".join(stream_text(path, encoding, whole=True))


def stream_text(
    path: Readable, encoding: str | None = None, *, whole: bool = False
) -> Iterator[str]:
    """Yield a file's text piece by piece. For `whole`, see `blocks`."""
    content = blocks(path, whole=whole)
    head = next(content, b"")
    for start, what in _NOT_TEXT.items():
        if head.startswith(start):
            raise NoTable(f"{path}: this is {what}")
    encoding = encoding or _encoding_of(head, path)
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"{path}: unknown encoding {encoding!r}; try utf-8 or cp1252") from None
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    line = 1
    for block in chain([head], content, [b""]):
        try:
            text = decoder.decode(block, not block)
        except UnicodeError as error:
            line += block.count(b"\n", 0, getattr(error, "start", 0))
            cause = f"this is not {encoding} text; {_REMEDY}" if block else "the file is cut short"
            raise InputError(f"{path}, line {line}: {cause}") from None
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise InputError(f"{path}, line {line}: a zero byte; the file is damaged or not text")
        line += text.count("\n")
        yield text.removeprefix("\ufeff") if block is head else text


def _encoding_of(head: bytes, path: Readable) -> str:
    with suppress(UnicodeError):
        if "\0" not in codecs.getincrementaldecoder("utf-8")().decode(head)[:4]:  # or it is UTF-16
            return "utf-8"
    from charset_normalizer import from_bytes

    if not (best := from_bytes(head, cp_isolation=_LIKELY).best()):
        raise NoTable(f"{path}: this is not text, or it is damaged; if it is text, {_REMEDY}")
    if "utf" not in best.encoding and (line := re.search(r"(?m)^.*[^\0-\x7f].*", str(best))):
        example = shown(line[0].strip())
        note(f"{path}: not UTF-8, so read as {best.encoding}, as in {example}; if not, {_REMEDY}")
    return best.encoding
