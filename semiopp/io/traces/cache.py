"""A cache on disk. An entry's key is made of everything that the entry depends on."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from semiopp.io.files.atomic import replacing
from semiopp.io.files.locks import locked
from semiopp.io.home import cache_folder
from semiopp.traces.stages import Entry


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def entry_path(kind: str, key: Any) -> Path:
    return cache_folder() / "traces" / f"{kind}-{digest(key)[:32]}.npz"


def cached(kind: str, key: Any, compute: Callable[[], Entry]) -> Entry:
    """Return the stored entry, or compute it if it is missing or damaged. Other runs wait."""
    path = entry_path(kind, key)
    if (entry := load(path)) is not None:
        return entry
    with locked(path.with_suffix(".lock")):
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
