"""Which folder a run writes to."""

import re
from hashlib import sha256
from pathlib import Path
from typing import Any

from semiopp.home import home
from semiopp.parameters.declared import as_text
from semiopp_base.errors import InputError

WRITTEN = ".written.json"
MARK = ".semiopp"  # in every folder to which a notebook has written


def default_folder(*words: str, changes: dict[str, Any]) -> Path:
    """A folder under build/ that is named after the run, and that no other settings share."""
    exact = "-".join([*words, *(f"{name}={as_text(value)}" for name, value in changes.items())])
    safe = re.sub(r"[^\w.,=-]+", "_", exact, flags=re.ASCII)[:80]
    if safe != exact:
        safe += "-" + sha256(exact.encode()).hexdigest()[:8]
    return home() / "build" / (safe or "paper")


def checked_folder(out: str | Path) -> Path:
    """The folder that was named, unless writing there would replace what no run wrote."""
    folder = Path(out).expanduser().resolve()
    kept = [home() / name for name in ("figures", "notebooks", "data")]
    if folder == home() or any(folder.is_relative_to(other) for other in kept):
        raise InputError(
            f"{out}: that is {folder}, where a run would replace the project's own files; name "
            f"another folder, such as {home() / 'build' / 'mine'}"
        )
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{out}: not a folder")
    if not any((folder / mark).exists() for mark in (WRITTEN, MARK, ".contents.lock")):
        for name in ("index.html", "notebooks", "figures", "results"):
            if (folder / name).is_file() or any((folder / name).glob("*")):
                raise InputError(f"{out} holds {name}, which no run wrote; name another folder")
    return folder
