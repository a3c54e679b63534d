"""Atomic writes, which either finish or leave the old file as it was."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import sleep
from uuid import uuid4

_IN_USE = (5, 32)  # the error codes of Windows for a file that another program has open


def move(source: Path, target: Path) -> None:
    """Let a file replace another. On Windows, wait a little for a virus scanner or other reader."""
    for pause in (0, 0.05, 0.2, 0.5, 1.5):
        sleep(pause)
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
    raise PermissionError(f"{target} is read-only or open in another program; close it and retry")


@contextmanager
def naming_errors(path: Path) -> Iterator[None]:
    """Add the path to a system error that names no file, as that of a full disk does not."""
    try:
        yield
    except OSError as error:
        if error.errno and not error.filename:
            error.filename = str(path)
        raise


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the target's suffix, which replaces the target on success."""
    path = Path(target)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid4().hex}{path.suffix}")
    try:
        with naming_errors(path):
            yield scratch
        move(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def write(target: str | os.PathLike[str], content: str | bytes) -> None:
    """Write bytes, or text as UTF-8, making the folder if need be."""
    with replacing(target) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def temporary_folder(within: Path | None = None) -> Iterator[Path]:
    """Yield a hidden folder, and then delete it, but for files that Windows still holds open."""
    with TemporaryDirectory(prefix=".semiopp-", dir=within, ignore_cleanup_errors=True) as name:
        yield Path(name)
