"""The outcomes of finished jobs, in one small file each.

A file appears whole or not at all, and its name says all that its content depends on, but for the
user's files that it lists. So a killed run loses nothing, and runs that share a store need no lock,
even on a network file system.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from semiopp_base.atomic import write
from semiopp_jobs import own_files

Outcome = dict[str, Any]


def failure(message: str, status: str = "failed") -> Outcome:
    """Return the outcome of a job that went wrong. It is not stored, so it is tried again."""
    return {"failed": True, "status": status, "message": message}


@dataclass(frozen=True)
class Store:
    """The outcomes in a folder, each under the key of its job."""

    folder: Path

    def get(self, key: str) -> Outcome | None:
        """Return the stored outcome, or None if it is missing, damaged or out of date."""
        try:
            stored = json.loads(self._file(key).read_bytes())
            outcome = stored["outcome"]
            loaded = outcome.get("loaded")
            if loaded and not own_files.is_unchanged(loaded, own_files.folders()):
                return None
            return outcome if stored["key"] == key else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    def put(self, key: str, outcome: Outcome) -> None:
        write(self._file(key), json.dumps({"key": key, "outcome": outcome}))

    def _file(self, key: str) -> Path:
        return self.folder / key[:2] / f"{key}.json"
