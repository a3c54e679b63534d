"""Which traces a folder holds."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from semiopp.errors import InputError
from semiopp.io.files.binary import stem
from semiopp.io.traces.listing import File, list_files, reading
from semiopp.io.traces.one_simulator import header_numbers, is_header
from semiopp.io.traces.rows import is_number, split

LABELS = {
    "geolife": "GeoLife",
    "nccu": "NCCU",
    "synthetic_geolife": "Synthetic city",
    "synthetic_nccu": "Synthetic campus",
}
SYNTHETIC_PREFIX = "semiopp-synthetic-"
"""Starts the name of each synthetic file, so that it is recognized wherever it is copied."""
LOOKED_FOR = (
    "Looked at any depth, and in .zip files, for GeoLife's .plt files, ONE movement files, and "
    "points in text, Parquet, GeoJSON and GPX files"
)
_ONE_SUFFIXES = (".csv", ".txt", ".one", ".dat", ".tsv", ".movements", ".trace", "")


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
    files = list_files(path)
    found = []
    for kind in kinds:
        if kind == "geolife":
            members = [file for file in files if file.suffix == ".plt"]
        else:
            members = _movement_files(files)
        real = [file for file in members if not file.name.startswith(SYNTHETIC_PREFIX)]
        if members:
            name = kind if real else f"synthetic_{kind}"
            label = "ONE trace" if name == "nccu" and not _is_nccu(real) else LABELS[name]
            found.append(Source(name, label, tuple(real or members)))
    used = {file for source in found for file in source.files}
    passed = tuple(file for file in files if file not in used)
    return [replace(source, passed=() if n else passed) for n, source in enumerate(found)]


def _movement_files(files: list[File]) -> list[File]:
    named = [file for file in files if file.suffix in _ONE_SUFFIXES or len(files) == 1]
    candidates = [file for file in named if Path(file.path).is_file()]
    with reading(candidates) as read:
        heads = {file: read(file, 4096) for file in candidates}
    found = [file for file, head in heads.items() if looks_like_one(head)]
    # A day that was cut off within its header must not pass for some other file.
    siblings = {(*file.parts[:-1], file.suffix) for file in found}
    for file in sorted(heads.keys() - found):
        digits = not heads[file].strip(b"0123456789 .-")
        if digits and file.suffix and (*file.parts[:-1], file.suffix) in siblings:
            raise InputError(f"{file}, line 1: no whole header; the file is cut short")
    return found


def looks_like_one(head: bytes) -> bool:
    """Return whether these first bytes of a file hold a ONE header, then mostly shorter rows."""
    text = head.translate(None, b"\0\xef\xbb\xbf\xfe\xff").decode("ascii", "replace")
    rows = [fields for line in text.splitlines()[:50] if (fields := split(line))]
    rows = [row for row in rows if not row[0].startswith("#")]
    first = next((n for n, row in enumerate(rows) if is_number(row[0]) and len(row) > 1), None)
    if first is None or not is_header(rows[first]):
        return False
    bounds = header_numbers(rows[first])
    if (bounds[::2] > bounds[1::2]).any():
        return False
    short = [len(row) <= 4 for row in rows[first + 1 :]]
    return sum(short) > len(short) / 2 if short else first == 0


def _is_nccu(files: list[File]) -> bool:
    return any(re.search(r"nccu|day\d+\(\w+\)", str(file).lower()) for file in files)


def own_source(path: Path) -> Source:
    """Return a user's own trace: one file, or the files below a folder that may hold points."""
    from semiopp.io.traces.own.formats import TABLES, may_hold_points, refuse_other_format

    files, passed = list_files(path), []
    if path.is_dir() or path.suffix.lower() == ".zip":
        passed = [f for f in files if not (may_hold_points(f.name) and Path(f.path).is_file())]
        files = sorted(set(files).difference(passed))
        with reading(files) as read:
            found = any(f.suffix in TABLES or re.search(rb"\d", read(f, 4096)) for f in files)
        if not found:
            for file in passed:
                refuse_other_format(str(file))
            raise InputError(f"{path}: no trace found. {LOOKED_FOR}")
    label = path.resolve().name if path.is_dir() else stem(path)
    made_up = all(file.name.startswith(SYNTHETIC_PREFIX) for file in files)
    return Source("synthetic_own" if made_up else "own", label, tuple(files), tuple(passed))
