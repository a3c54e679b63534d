"""Which traces a folder holds."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from semiopp.home import MANIFEST, cache_folder, home
from semiopp_readers import File, files_with_points, list_files, movement_files, stem, suffix

LABELS = {
    "geolife": "GeoLife",
    "nccu": "NCCU",
    "synthetic_geolife": "Synthetic city",
    "synthetic_nccu": "Synthetic campus",
}
SYNTHETIC_PREFIX = "semiopp-synthetic-"
"""Starts the name of each synthetic file, so that it is recognized wherever it is copied."""


@dataclass(frozen=True)
class Source:
    """A trace that `find_traces` has found, and that `load_routes` can read.

    Attributes:
        name: The trace's name in tables of results: "geolife", "nccu", "synthetic_geolife",
            "synthetic_nccu", "own" or "synthetic_own".
        label: Its name in figures and messages, such as "GeoLife".
        files: Its files, each on disk or in a zip archive.
        passed: The other files at the same path, which belong to no trace.
    """

    name: str
    label: str
    files: tuple[File, ...] = field(default=(), repr=False)
    passed: tuple[File, ...] = field(default=(), repr=False, compare=False)

    @property
    def synthetic(self) -> bool:
        """Whether the trace was generated rather than recorded."""
        return self.name.startswith("synthetic_")

    @property
    def kind(self) -> str:
        """The format: geolife, nccu or own."""
        return self.name.removeprefix("synthetic_")


def sources_in(path: Path, kinds: tuple[str, ...] = ("geolife", "nccu")) -> list[Source]:
    """Find the traces in these formats at or below a path. Synthetic files never join real ones."""
    files = _files_at(path)
    found = []
    for kind in kinds:
        if kind == "geolife":
            members = [file for file in files if suffix(file) == ".plt"]
        else:
            members = movement_files(files)
        real = [file for file in members if not file.name.startswith(SYNTHETIC_PREFIX)]
        if members:
            name = kind if real else f"synthetic_{kind}"
            label = "ONE trace" if name == "nccu" and not _is_nccu(real) else LABELS[name]
            found.append(Source(name, label, tuple(real or members)))
    used = {file for source in found for file in source.files}
    passed = tuple(file for file in files if file not in used)
    return [replace(source, passed=() if n else passed) for n, source in enumerate(found)]


def _is_nccu(files: list[File]) -> bool:
    return any(re.search(r"nccu|day\d+\(\w+\)", str(file).lower()) for file in files)


def own_source(path: Path) -> Source:
    """Return a user's own trace: one file, or the files below a folder that may hold points."""
    files, passed = files_with_points(path, _files_at(path))
    label = path.resolve().name if path.is_dir() else stem(path)
    made_up = all(file.name.startswith(SYNTHETIC_PREFIX) for file in files)
    return Source("synthetic_own" if made_up else "own", label, tuple(files), tuple(passed))


def _files_at(path: Path) -> list[File]:
    """List the files at or below a path, but not the cache or the results of our own runs."""
    ours = [cache_folder(), home() / "data" / "results"]
    return list_files(path, skip=ours, marks=[MANIFEST])
