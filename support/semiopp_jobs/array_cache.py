"""Storing a result that holds large arrays, in one .npz file."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from semiopp_base import replacing

Entry = dict[str, Any]
"""Named values, each an array or something that JSON can hold."""


def cached_arrays(path: Path, compute: Callable[[], Entry]) -> Entry:
    """Return the entry in a file, or compute it if that is missing or damaged. Other runs wait."""
    if (entry := load(path)) is not None:
        return entry
    with FileLock(path.with_suffix(".lock")):
        if (entry := load(path)) is not None:
            return entry
        entry = compute()
        arrays: Entry = {k: v for k, v in entry.items() if isinstance(v, np.ndarray)}
        text = json.dumps([list(arrays), {k: v for k, v in entry.items() if k not in arrays}])
        with replacing(path) as scratch:
            np.savez(scratch, json=np.frombuffer(text.encode(), np.uint8), **arrays)
    return json.loads(text)[1] | arrays


def load(path: Path) -> Entry | None:
    """Return the entry in a file, or None if the file is missing or damaged."""
    try:
        with path.open("rb") as file, np.load(file) as stored:
            if stored.zip.testzip():
                return None
            arrays, rest = json.loads(stored["json"].tobytes())
            return rest | {name: stored[name] for name in arrays}
    except Exception:  # damage shows as any of a dozen errors of zipfile, NumPy and json
        return None
