"""Letting a run take the place of the run before, but only once it has ended well."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from semiopp.home import is_writable
from semiopp.output.folders import WRITTEN
from semiopp_base.atomic import write
from semiopp_base.errors import InputError
from semiopp_base.locks import locked


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield a folder to work in, whose files replace the last run's if this one ends well."""
    if not is_writable(folder):
        raise InputError(f"cannot write to {folder}; name another folder with OUT or --out")
    with locked(folder / ".run.lock", f"Waiting for the other run that writes to {folder}"):
        stage = folder / "unfinished"
        shutil.rmtree(stage, ignore_errors=True)
        write(stage / WRITTEN, "[]")
        yield stage
        hand_over(stage)
        shutil.rmtree(stage, ignore_errors=True)


def hand_over(stage: Path) -> None:
    """Let the files that a stage has so far take the place of the last run's."""
    folder = stage.parent
    listing = folder / WRITTEN
    old = json.loads(listing.read_bytes()) if listing.exists() else []
    new = sorted(f.relative_to(stage).as_posix() for f in stage.rglob("[!.]*") if f.is_file())
    write(listing, json.dumps(new))
    for name in new:
        write(folder / name, (stage / name).read_bytes())
    for file in {folder / name for name in old} - {folder / name for name in new}:
        if file.resolve().is_relative_to(folder):
            file.unlink(missing_ok=True)
