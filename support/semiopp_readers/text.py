"""Text in whatever encoding and with whatever line ends it was saved."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from semiopp_base import limits
from semiopp_base.errors import InputError, shown
from semiopp_base.notes import note
from semiopp_readers.binary import Content, FilePath, blocks
from semiopp_readers.tables.columns import NoTable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"PAR1\x15": "a Parquet file; give it the suffix .parquet",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1257), 850, 866, 874, 932, 949, 950)]
_CODE_PAGES += ["gb18030", "koi8_r", "mac_roman"]
_COMMON_GBK = re.compile(rb"(?:[\xa1\xa3\xb0-\xd7][\xa1-\xfe])+")
_PLATE = re.compile("[京津沪渝冀豫云辽黑湘皖鲁新苏浙赣鄂桂甘晋蒙陕吉闽贵粤青藏川宁琼][A-Z]")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_SAVE_AS = "save it as UTF-8"


def read_text(
    path: FilePath, encoding: str | None = None, *, remedy: str = _SAVE_AS, raw: bytes | None = None
) -> str:
    """Return a file's text, with \\n for line ends.

    Messages about a doubtful encoding end with the advice in `remedy`. If the file's bytes are
    given as `raw`, it is not opened again.
    """
    content = list(blocks(path, limits.MAX_TEXT_BYTES, raw))
    return "".join(_decode(path, content, _encoding(path, content, encoding, remedy), remedy))


def stream_text(
    path: FilePath,
    encoding: str | None = None,
    *,
    remedy: str = _SAVE_AS,
    limit: int | None = None,
    content: Content = None,
) -> Iterator[str]:
    """Yield a file's text piece by piece, for files that are too large to hold."""
    encoding = _encoding(path, blocks(path, limit, content), encoding, remedy)
    return _decode(path, blocks(path, limit, content), encoding, remedy)


def is_text(path: FilePath, content: Content = None) -> bool:
    """Return whether a file starts like text, or like a format that `stream_text` will name."""
    head = next(blocks(path, content=content), b"")[:1000]
    return not re.search(rb"[\x01-\x08\x0e-\x19]", head) or head.startswith((*_MARKS, *_NOT_TEXT))


def _decode(path: FilePath, content: Iterable[bytes], encoding: str, remedy: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    line, at_start = 1, True
    for block in chain(content, [b""]):
        try:
            text = newlines.decode(decoder.decode(block, not block), not block)
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                before = error.object[: error.start].decode(error.encoding, "ignore")
                line += len(re.findall(r"\r\n?|\n", before))
            cause = f"this is not {encoding} text; {remedy}"
            raise InputError(
                f"{path}, line {line}: {cause if block else 'the file is cut short in a letter'}"
            ) from None
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise InputError(f"{path}, line {line}: a zero byte; the file is damaged or not text")
        line += text.count("\n")
        yield text.lstrip("\ufeff") if at_start else text
        at_start = at_start and not text


def _encoding(path: FilePath, content: Iterable[bytes], named: str | None, remedy: str) -> str:
    """Return the encoding of a byte-order mark, else the named one, else the likeliest."""
    rest = iter(content)
    head = next(rest, b"")
    for start, what in _NOT_TEXT.items():
        if head.startswith(start):
            raise NoTable(f"{path}: this is {what}")
    if named and not _is_known(named):
        raise InputError(f"{path}: unknown encoding {named!r}; try utf-8, cp1252 or gb18030")
    if marked := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
        return marked
    for zeros, name in ((head[1:200:2], "utf-16-le"), (head[:200:2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return name
    if named:
        return named
    if (sample := _not_utf8(chain([head], rest))) is None:
        return "utf-8"
    declared = match[1].decode() if (match := _DECLARED.match(head)) else ""
    if _is_known(declared) and not declared.lower().startswith("utf"):
        return declared
    guess = _code_page(sample)
    if guess != "utf-8":
        example = shown(sample.splitlines()[0].decode(guess, "replace").strip())
        note(f"{path}: not UTF-8, so read as {guess}, as in {example}; if that is wrong, {remedy}")
    return guess


def _is_known(encoding: str) -> bool:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        return False
    return True


def _not_utf8(content: Iterable[bytes]) -> bytes | None:
    """Return a sample of the lines that are not ASCII, or None if the content is valid UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    for block in content:
        try:
            decoder.decode(block)
        except UnicodeDecodeError:
            return b"\n".join([line for line in block.splitlines() if not line.isascii()][:500])
    return None


def _code_page(sample: bytes) -> str:
    """Guess the code page. For damaged UTF-8 return UTF-8, so that decoding finds the damage."""
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if sum(not letter.isascii() for letter in as_utf8) - broken >= broken:
        return "utf-8"
    # Statistics fail on a few accents among ASCII letters, which is what Western text looks like.
    words = re.findall(rb"[\x80-\xff]+", sample)
    western = "\ufffd" not in sample.decode("cp1252", "replace")
    if western and sum(map(len, words)) < 1.5 * len(words):
        return "cp1252"
    if _is_chinese(words, sample):
        return "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252" if western else "utf-8"


def _is_chinese(words: list[bytes], sample: bytes) -> bool:
    """Recognize GBK, which statistics take for Korean if there are only a few characters.

    The words must be common Chinese characters. Those that start with a byte up to C8 are Korean
    syllables too, so it takes a later one, or a Chinese number plate.
    """
    common = [word for word in words if _COMMON_GBK.fullmatch(word)]
    beyond_korean = any(max(word[::2]) > 0xC8 for word in common)
    plate = _PLATE.search(sample.decode("gb18030", "replace"))
    return len(common) >= 0.8 * len(words) and (beyond_korean or plate is not None)
