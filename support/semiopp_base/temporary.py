"""Folders for files that need not last."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def temporary_folder(within: Path | None = None) -> Iterator[Path]:
    """Yield a hidden folder, and then delete it, but for files that Windows still holds open."""
    with TemporaryDirectory(prefix=".semiopp-", dir=within, ignore_cleanup_errors=True) as name:
        yield Path(name)
