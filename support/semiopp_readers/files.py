"""Files below a folder and inside zip archives, and their bytes within the limits on size."""

import gzip
import os
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from semiopp_base import InputError, limits

FilePath = str | os.PathLike[str]
Readable = FilePath | zipfile.Path
PARQUET = (".parquet", ".pq")
BLOCK = 2**23  # bytes
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)


def suffix(path: object) -> str:
    """Return the suffix that tells a file's format: `.csv` for Trace.CSV.gz."""
    return os.path.splitext(str(path).lower().removesuffix(".gz"))[1]  # noqa: PTH122 (quicker)


def stem(path: object) -> str:
    """Return a file's name without that suffix: `Trace` for Trace.CSV.gz."""
    name = Path(str(path))
    return Path(name.stem).stem if name.suffix.lower() == ".gz" else name.stem


class File(NamedTuple):
    """A file on disk, or a member of the archive at `path`. Strings are faster than Paths here."""

    path: str
    member: str = ""

    @property
    def parts(self) -> list[str]:
        return str(self).replace("\\", "/").split("/")

    @property
    def name(self) -> str:
        return self.parts[-1]

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else self.path


def list_files(root: Path, skip: Collection[Path] = (), marks: Collection[str] = ()) -> list[File]:
    """List all files at or below a path, and the members of archives, except hidden ones.

    Args:
        root: A file or a folder.
        skip: Folders below the root that are left out.
        marks: A folder below the root that holds a file with one of these names is left out too.
    """
    found = []
    for path in _walk(root.absolute(), skip, marks):
        if not path.lower().endswith(".zip"):
            found.append(File(path))
            continue
        with _open_zip(path) as archive:
            members = [File(path, name) for name in archive.namelist()]
        found += [member for member in members if member.name and not _is_hidden(member.name)]
    return sorted(found)


def in_batches(files: Sequence[File], size: int = 100) -> list[Sequence[File]]:
    """Split many small files into batches, each of which is worth giving to a thread."""
    return [files[first : first + size] for first in range(0, len(files), size)]


@contextmanager
def opening(files: Iterable[File]) -> Iterator[Callable[[File], Readable]]:
    """Open each archive once, and yield a function that gives the path to read a file from."""
    with ExitStack() as stack:
        paths = sorted({file.path for file in files if file.member})
        archives = {path: stack.enter_context(_open_zip(path)) for path in paths}
        yield lambda f: zipfile.Path(archives[f.path], f.member) if f.member else f.path


@contextmanager
def opened(path: Readable) -> Iterator[Any]:
    """Yield a file's stream of bytes. The many errors of reading it become one that names it."""
    try:
        file = path if isinstance(path, zipfile.Path) else _within_limit(path)
        with file.open("rb") as stream:
            yield stream
    except _DAMAGE as error:
        raise InputError(f"{path}: the compressed file is cut short or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None


def blocks(path: Readable, *, whole: bool = False, size: int | None = None) -> Iterator[bytes]:
    """Yield a file's bytes in blocks, unpacked if it is gzipped.

    A file that is parsed `whole` has a lower limit than a trace, and must fit into the memory.
    """
    limit = limits.MAX_TEXT_BYTES if whole else limits.MAX_UNPACKED_BYTES
    with opened(path) as file:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
        total = 0
        while block := stream.read(size or BLOCK):
            total += len(block)
            limits.require_within(total, limit, "bytes", path, whole * limits.MEMORY_PER_TEXT_BYTE)
            yield block


def first_bytes(path: Readable) -> bytes:
    return next(blocks(path, size=4096), b"")


def _within_limit(path: FilePath) -> Path:
    file = Path(path)
    limits.require_within(file.stat().st_size, limits.MAX_FILE_BYTES, "bytes", path)
    return file


def _open_zip(path: str) -> zipfile.ZipFile:
    file = _within_limit(path)
    try:
        archive = zipfile.ZipFile(file)
    except (*_DAMAGE, OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be read as a zip archive ({error}). It is probably cut short; "
            "fetch it again or remove it"
        ) from None
    size = sum(member.file_size for member in archive.infolist())
    limits.require_within(size, limits.MAX_UNPACKED_BYTES, "bytes unpacked", path)
    return archive


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name == "__MACOSX"


def _walk(root: Path, skip: Collection[Path], marks: Collection[str]) -> Iterator[str]:
    """Follow links, but enter no folder twice."""
    if not root.is_dir():
        yield str(root)
    top = os.path.realpath(root)
    seen = {os.path.realpath(folder) for folder in skip} - {top}
    for folder, folders, names in os.walk(root, followlinks=True):
        real = os.path.realpath(folder)
        if real in seen or (real != top and set(marks).intersection(names)):
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        yield from (f"{folder}{os.sep}{name}" for name in names if not _is_hidden(name))
