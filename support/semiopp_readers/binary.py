"""The bytes of a file, gzipped or not, within the limits on size."""

import gzip
import os
import zlib
from collections.abc import Callable, Iterator
from io import BufferedReader, BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from semiopp_base import limits
from semiopp_base.errors import InputError

FilePath = str | os.PathLike[str]
Content = bytes | Callable[[], Any] | None
"""What stands for a file that is not on disk: its bytes, or a function that opens it."""
PARQUET = (".parquet", ".pq")
BLOCK = 2**23
_GZIP = b"\x1f\x8b"


def suffix(path: FilePath) -> str:
    """Return the suffix that tells a file's format: `.csv` for Trace.CSV.gz."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def stem(path: FilePath) -> str:
    """Return a file's name without that suffix: `Trace` for Trace.CSV.gz."""
    name = Path(path)
    return Path(name.stem).stem if name.suffix.lower() == ".gz" else name.stem


def opened(path: FilePath, content: Content = None, limit: int | None = None) -> Any:
    """Open a file, or the content that stands for it, as a buffered stream of bytes."""
    if callable(content):
        return content()
    file = Path(path)
    size = file.stat().st_size if content is None else len(content)
    _require_size(size, limit, limits.MAX_FILE_BYTES, "bytes", path)
    return file.open("rb") if content is None else BufferedReader(BytesIO(content))


def blocks(path: FilePath, limit: int | None = None, content: Content = None) -> Iterator[bytes]:
    """Yield a file's bytes in blocks, unpacked if it is gzipped.

    A `limit` in bytes is for a file that is parsed whole, and so must fit into the memory too.
    Without one, the limits for traces hold. If there is a `content`, as for an archive's
    member, the path only names it in messages.
    """
    try:
        with opened(path, content, limit) as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
            size = 0
            while block := stream.read(BLOCK):
                size += len(block)
                _require_size(size, limit, limits.MAX_UNPACKED_BYTES, "bytes when unpacked", path)
                yield block
    except (EOFError, zlib.error, gzip.BadGzipFile, BadZipFile) as error:
        raise InputError(f"{path}: the compressed file is cut short or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _require_size(size: int, limit: int | None, for_traces: int, unit: str, path: FilePath) -> None:
    memory_each = limits.MEMORY_PER_TEXT_BYTE if limit else 0
    limits.require_within(size, limit or for_traces, unit, path, memory_each)
