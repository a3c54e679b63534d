"""The bytes of a file, gzipped or not, within the limits on size."""

import gzip
import os
import zlib
from collections.abc import Iterator
from pathlib import Path

from semiopp import limits
from semiopp.errors import InputError

FilePath = str | os.PathLike[str]
BLOCK = 2**23
_GZIP = b"\x1f\x8b"


def suffix(path: FilePath) -> str:
    """The suffix that tells a file's format: `.csv` for Trace.CSV.gz."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def stem(path: FilePath) -> str:
    """A file's name without that suffix."""
    name = Path(path)
    return Path(name.stem).stem if name.suffix.lower() == ".gz" else name.stem


def blocks(path: FilePath, limit: int | None = None) -> Iterator[bytes]:
    """The unpacked content, piece by piece. With no limit given, those for traces hold."""
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.require_within(size, limit or limits.MAX_FILE_BYTES, "bytes", path)
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
            size = 0
            while block := stream.read(BLOCK):
                size += len(block)
                most = limit or limits.MAX_UNPACKED_BYTES
                limits.require_within(size, most, "bytes when unpacked", path)
                yield block
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the compressed file is cut short or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
