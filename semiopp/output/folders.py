"""Which folder a run writes to."""

import os
import re
from pathlib import Path

from semiopp.home import home, require_writable
from semiopp.parameters.declared import as_text
from semiopp.traces.sources import Source
from semiopp_base import InputError, digest


def default_folder(*words: str, changes: dict[str, object]) -> Path:
    """Return a folder under build/ that is named after the run, and that no other run shares."""
    exact = "-".join([*words, *(f"{name}={as_text(value)}" for name, value in changes.items())])
    safe = re.sub(r"[^\w.,=-]+", "_", exact, flags=re.ASCII)[:80]
    if safe != exact:
        safe += "-" + digest(exact)[:8]
    return home() / "build" / (safe or "paper")


def trace_words(sources: list[Source]) -> list[str]:
    """Return the words for these traces in a folder's name. The paper's two need none."""
    if [source.label for source in sources] == ["GeoLife", "NCCU"]:
        return []
    words = ["synthetic"] if any(source.synthetic for source in sources) else []
    for source in sources:
        if source.name not in ("synthetic_geolife", "synthetic_nccu"):
            place = Path(os.path.commonpath([file.path for file in source.files])).resolve()
            words += [source.label, digest(place)[:6]]  # two traces may have the same name
    return words


def checked_folder(out: str | Path) -> Path:
    """Return the absolute path of an output folder, if a run can write there."""
    folder = Path(out).expanduser().resolve()
    if folder == home():
        raise InputError(f"{out} holds the project's own files; name a folder such as build/mine")
    require_writable(folder, "OUT or --out")
    return folder
