"""The files below a folder, at any depth and inside zip archives too."""

import os
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from semiopp_base import limits
from semiopp_base.errors import InputError
from semiopp_readers.binary import opened

Read = Callable[..., bytes]
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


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

    @property
    def suffix(self) -> str:
        _, dot, ending = self.name.lower().rpartition(".")
        return dot and dot + ending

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
    for file in map(File, _walk(root.absolute(), skip, marks)):
        if file.suffix != ".zip":
            found.append(file)
            continue
        with _open_zip(file.path) as archive:
            members = [File(file.path, name) for name in archive.namelist()]
        found += [member for member in members if member.name and not _hidden(member.name)]
    return sorted(found)


def in_batches(files: Sequence[File], size: int = 100) -> list[Sequence[File]]:
    """Split many small files into batches, each of which is worth giving to a thread."""
    return [files[first : first + size] for first in range(0, len(files), size)]


def _hidden(name: str) -> bool:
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
        folders[:] = sorted(name for name in folders if not _hidden(name))
        yield from (f"{folder}{os.sep}{name}" for name in names if not _hidden(name))


def _open_zip(path: str) -> zipfile.ZipFile:
    limits.require_within(Path(path).stat().st_size, limits.MAX_FILE_BYTES, "bytes", path)
    try:
        return zipfile.ZipFile(path)
    except _ZIP_ERRORS as error:
        raise InputError(
            f"{path}: cannot be read as a zip archive ({error}). It is probably cut short; "
            "fetch it again or remove it"
        ) from None


@contextmanager
def readable(file: File) -> Iterator[None]:
    """Turn the many errors of reading a damaged file or archive into one that names the file."""
    try:
        yield
    except InputError:
        raise
    except _ZIP_ERRORS as error:
        raise InputError(f"{file}: cannot be read ({error})") from None


@contextmanager
def opening(files: Iterable[File]) -> Iterator[Callable[[File], Any]]:
    """Yield a function that opens one of these files as a stream of bytes.

    Each archive is opened once, and refused if it would unpack to more than the limit.
    """

    def open_file(file: File) -> Any:
        with readable(file):
            return archives[file.path].open(file.member) if file.member else opened(file.path)

    with ExitStack() as stack:
        paths = sorted({file.path for file in files if file.member})
        archives = {path: stack.enter_context(_open_zip(path)) for path in paths}
        for path, archive in archives.items():
            size = sum(member.file_size for member in archive.infolist())
            limits.require_within(size, limits.MAX_UNPACKED_BYTES, "bytes unpacked", path)
        yield open_file


@contextmanager
def reading(files: Iterable[File]) -> Iterator[Read]:
    """Yield a function that returns one of these files' bytes, or only the first so many."""

    def read(file: File, first: int = -1) -> bytes:
        with open_file(file) as stream, readable(file):
            if first >= 0:
                return stream.read(first)
            pieces: list[bytes] = []
            while piece := stream.read(2**20):
                pieces.append(piece)
                limits.require_within(sum(map(len, pieces)), limits.MAX_TEXT_BYTES, "bytes", file)
            return b"".join(pieces)

    with opening(files) as open_file:
        yield read
