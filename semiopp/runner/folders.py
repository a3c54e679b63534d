"""Which folder a run writes to, and how it takes the place of the run before."""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from typing import Any

from semiopp.errors import InputError
from semiopp.io.files.atomic import move, write
from semiopp.io.files.locks import locked
from semiopp.io.home import home, is_writable
from semiopp.parameters.declared import as_text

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
        raise InputError(f"{out}: a run would replace the project's own files; name another folder")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{out}: not a folder")
    if not any((folder / mark).exists() for mark in (WRITTEN, MARK, ".contents.lock")):
        for name in ("index.html", "notebooks", "figures", "results"):
            if (folder / name).is_file() or any((folder / name).glob("*")):
                raise InputError(f"{out} holds {name}, which no run wrote; name another folder")
    return folder


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield a folder to work in, whose files replace the last run's if this one ends well."""
    if not is_writable(folder):
        raise InputError(f"cannot write to {folder}; name another folder with OUT or --out")
    with locked(folder / ".run.lock", f"Waiting for the other run that writes to {folder}"):
        stage, listing = folder / "unfinished", folder / WRITTEN
        shutil.rmtree(stage, ignore_errors=True)
        write(stage / WRITTEN, "[]")
        yield stage
        old = json.loads(listing.read_bytes()) if listing.exists() else []
        new = sorted(f.relative_to(stage).as_posix() for f in stage.rglob("[!.]*") if f.is_file())
        write(listing, json.dumps(new))
        for name in new:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            move(stage / name, folder / name)
        for file in {folder / name for name in old} - {folder / name for name in new}:
            if file.resolve().is_relative_to(folder):
                file.unlink(missing_ok=True)
        shutil.rmtree(stage, ignore_errors=True)
