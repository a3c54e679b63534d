"""Locks that keep two runs from doing the same work, or from changing the same file, at once."""

import errno
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import gettempdir

from filelock import FileLock, Timeout

from semiopp_base import fingerprints
from semiopp_base.notes import note

_UNSUPPORTED = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}


@contextmanager
def locked(path: Path, waiting: str = "") -> Iterator[None]:
    """Hold the lock file at `path`. If another process holds it, log `waiting` and wait.

    Some network file systems have no locks. The lock is then taken in the folder for temporary
    files, which still keeps apart the runs on this machine, and failing that it is left out.
    A marker file would also work across machines, but a killed job would leave it behind.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        if not _acquire(path, waiting, held):
            _warn_once()
            name = f"semiopp-{fingerprints.digest(path.resolve())}.lock"
            with suppress(PermissionError):  # the file may be another user's
                _acquire(Path(gettempdir(), name), waiting, held)
        yield


def _acquire(path: Path, waiting: str, held: ExitStack) -> bool:
    """Add the lock to those that are held. Return False if its file system has no locks."""
    lock = FileLock(path)
    try:
        try:
            held.enter_context(lock.acquire(timeout=0))
        except Timeout:
            if waiting:
                note(waiting)
            held.enter_context(lock)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
        return False
    return True


@cache
def _warn_once() -> None:
    note(
        "This file system has no locks. Going on; do not let runs on several machines write to "
        "the same output folder at once."
    )
