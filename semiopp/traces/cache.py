"""The stored steps of the preprocessing. A key holds everything that its entry depends on."""

from collections.abc import Callable
from pathlib import Path

from semiopp.home import cache_folder
from semiopp_base import digest
from semiopp_jobs import Entry, cached_arrays

__all__ = ["Entry", "cached", "entry_path"]


def entry_path(step: str, key: object) -> Path:
    return cache_folder() / "traces" / f"{step}-{digest(key)}.npz"


def cached(step: str, key: object, compute: Callable[[], Entry]) -> Entry:
    """Return the stored entry of this step and key, or else compute and store it."""
    return cached_arrays(entry_path(step, key), compute)
