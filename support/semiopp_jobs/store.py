"""The outcomes of finished jobs, in one small file each.

A file appears whole or not at all, and its name says all that its content depends on. So a killed
run loses nothing, and runs that share a store need no lock, even on a network file system.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from semiopp_base import digest, write

Outcome = dict[str, Any]
"""What a job gives, in values that JSON can hold."""


def failure(message: str, status: str = "failed") -> Outcome:
    """Return the outcome of a job that went wrong. It is not stored, so it is tried again."""
    return {"failed": True, "status": status, "message": message}


@dataclass(frozen=True)
class Store:
    """The outcomes in a folder, each under the key of its job."""

    folder: Path

    def get(self, key: str) -> Outcome | None:
        """Return the stored outcome, or None if it is missing or damaged."""
        try:
            checksum, text = self._file(key).read_text("utf-8").splitlines()
        except (OSError, ValueError):
            return None
        return json.loads(text) if checksum == f'"{digest(key, text)}"' else None

    def put(self, key: str, outcome: Outcome) -> None:
        text = json.dumps(outcome)
        write(self._file(key), f'"{digest(key, text)}"\n{text}')

    def _file(self, key: str) -> Path:
        return self.folder / key[:2] / f"{key}.json"
