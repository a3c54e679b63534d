"""The stored steps of the preprocessing. A key holds everything that its entry depends on."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from semiopp.home import cache_folder
from semiopp.traces.stages import Entry
from semiopp_jobs import array_cache


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def entry_path(kind: str, key: Any) -> Path:
    return cache_folder() / "traces" / f"{kind}-{digest(key)[:32]}.npz"


def cached(kind: str, key: Any, compute: Callable[[], Entry]) -> Entry:
    """Return the stored entry of this kind and key, or else compute and store it."""
    return array_cache.cached(entry_path(kind, key), compute)
