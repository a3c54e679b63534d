"""Which traces a folder holds."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from semiopp.errors import InputError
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
_ONE_SUFFIXES = (".csv", ".txt", ".one", ".dat", ".tsv", ".movements", ".trace", "")


@dataclass(frozen=True)
class Source:
    """A trace that `find_traces` has found, and that `load_routes` can read.

    Attributes:
        name: The trace's name in tables of results: "geolife", "nccu", "synthetic_geolife",
            "synthetic_nccu" or "own".
        label: Its name in figures and messages, such as "GeoLife".
        files: Its files, each on disk or in a zip archive.
    """

    name: str
    label: str
    files: tuple[File, ...] = field(default=(), repr=False)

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
    return found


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
    """Return a user's own trace: one file, or all CSV, Parquet and GPX files below a folder."""
    from semiopp.io.traces.own import SUFFIXES

    files = list_files(path)
    if path.is_dir() or path.suffix.lower() == ".zip":
        files = [file for file in files if file.name.lower().endswith(SUFFIXES)]
    loose = tuple(file for file in files if not file.member)
    if files and not loose:
        raise InputError(f"{files[0].path}: only GeoLife and ONE files are read zipped; unpack it")
    if not loose:
        raise InputError(
            f"{path}: no trace found. Looked at any depth for GeoLife's .plt files and ONE "
            "movement files, loose or in a .zip, and for CSV, Parquet and GPX files"
        )
    return Source("own", path.resolve().name if path.is_dir() else path.stem, loose)
