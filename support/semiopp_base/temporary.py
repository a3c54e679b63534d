"""Folders for files that need not last."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Yield a folder, and then delete it, but for files that Windows holds for another process."""
    with TemporaryDirectory(prefix="semiopp-", ignore_cleanup_errors=True) as name:
        yield Path(name)


def fallback_cache() -> Path:
    """Return a folder of this user's alone, for caches whose usual place cannot be written to."""
    user = os.getuid() if hasattr(os, "getuid") else None  # Windows gives each user a folder
    folder = Path(gettempdir(), f"semiopp-cache-{user or 0}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # Cached machine code is run, so nobody else may have put it there.
    if user is not None and (folder.lstat().st_uid != user or folder.lstat().st_mode & 0o022):
        raise PermissionError(f"others can write to {folder}; set TMPDIR to another folder")
    return folder
