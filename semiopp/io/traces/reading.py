"""From a trace's files to its points and its thinned fixes, with a fingerprint of the content."""

import hashlib
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from semiopp import limits
from semiopp.io.files.binary import BLOCK, opened
from semiopp.io.traces import cache
from semiopp.io.traces.geolife import parse_plt, user_of
from semiopp.io.traces.listing import File, opening, readable, reading
from semiopp.io.traces.one_simulator import parse_one
from semiopp.io.traces.overlap import note_overlap
from semiopp.io.traces.sources import Source
from semiopp.parameters import Parameters
from semiopp.traces.area import extent
from semiopp.traces.fixes import thin
from semiopp.traces.routes import Count
from semiopp.traces.stages import Thinned

HAS_CHANGE_TIME = os.name != "nt"
"""Whether `st_ctime` is the time of the last change. On Windows it is that of the creation."""


def digests(source: Source) -> list[str]:
    """Return each file's SHA-256. They are cached until a file changes."""

    def compute() -> cache.Entry:
        if source.kind == "own":
            with opening(source.files) as open_file:
                return {"digests": [_digest(file, open_file) for file in source.files]}
        with reading(source.files) as read:
            files = tqdm(source.files, f"{source.label}: fingerprint", unit=" files", delay=1)
            return {"digests": [hashlib.sha256(read(file)).hexdigest() for file in files]}

    stamps = [_stamp(path) for path in sorted({file.path for file in source.files})]
    return cache.cached("digests", [source.files, stamps], compute)["digests"]


def _stamp(path: str) -> object:
    """Return a value that every edit of a file changes, even one that keeps its size and date."""
    if not HAS_CHANGE_TIME:
        return _digest(File(path), lambda file: opened(file.path))
    stat = os.stat(path)  # noqa: PTH116 (a Path for each of GeoLife's files would be slow)
    return stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino


def _digest(file: File, open_file: Callable[[File], Any]) -> str:
    digest = hashlib.sha256()
    with open_file(file) as stream, readable(file):
        while block := stream.read(BLOCK):
            digest.update(block)
    return digest.hexdigest()


def fingerprint(source: Source) -> str:
    """Return a hash of the files' content and their users. It does not depend on their folder."""
    owners = [user_of(file) if source.kind == "geolife" else "" for file in source.files]
    return cache.digest(sorted(set(zip(owners, digests(source), strict=True))))


def tables(
    source: Source, dropped: Counter[str], sizes: list[tuple[str, int]] | None = None
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the points of each GeoLife user in order of id, or all points of ONE files as user ''.

    Identical files are read once, for the first user that has them. Drops are added to `dropped`,
    and each file's name and number of points to `sizes`.
    """
    geolife = source.kind == "geolife"
    owners = [user_of(file) if geolife else "" for file in source.files]
    files_of, seen = defaultdict(list), set()
    for owner, file, digest in sorted(zip(owners, source.files, digests(source), strict=True)):
        if digest not in seen:
            seen.add(digest)
            files_of[owner].append(file)
    dropped["copies"] += len(source.files) - len(seen)
    bar = tqdm(desc=f"{source.label}: reading", total=len(seen), unit=" files", delay=1)
    total = 0
    memory_each = 0 if geolife else limits.MEMORY_PER_POINT  # GeoLife is thinned user by user
    with reading(source.files) as read, bar:
        for owner, files in files_of.items():
            frames = []
            for file in files:
                points, invalid = (parse_plt if geolife else parse_one)(file, read(file))
                total += len(points)
                limits.require_within(total, limits.MAX_POINTS, "points", file, memory_each)
                dropped["invalid"] += invalid
                frames.append(points)
                if sizes is not None:
                    sizes.append((str(file), len(points)))
                bar.update()
            filled = [frame for frame in frames if len(frame)] or frames[:1]
            yield owner, pd.concat(filled, ignore_index=True)


def read_fixes(
    trace: Source | pd.DataFrame, parameters: Parameters, about: dict[str, Any] | None = None
) -> Thinned:
    """Read and thin a trace. GeoLife is thinned user by user, so it is never whole in memory.

    The columns that were taken, and the files that were passed over, are put into `about`.
    """
    seconds, counts, area = parameters.thin_seconds, [], None
    about = {} if about is None else about
    if isinstance(trace, pd.DataFrame) or trace.kind == "own":
        from semiopp.io.traces.own import Reader

        reader = Reader(parameters.with_layout())
        given = trace
        if isinstance(trace, Source):
            given = _without_packed_copies(trace, reader.passed)
        points, reasons = reader.read(given), dict(reader.dropped.counts)
        about |= {"columns": reader.columns, "passed": reader.passed}
        note_overlap(points, reader.used, reader.parameters)
        rows, (fixes, users) = len(points), _thin_all(points, seconds)
    else:
        dropped: Counter[str] = Counter()
        if trace.kind == "nccu":
            sizes: list[tuple[str, int]] = []
            [(_, points)] = tables(trace, dropped, sizes)
            note_overlap(points, sizes, parameters)
            area = extent(points)
            rows, (fixes, users) = len(points), _thin_all(points, seconds)
        else:
            rows, parts, users = 0, [], []
            for user, points in tables(trace, dropped):
                rows += len(points)
                parts.append(thin(len(users), points, seconds))
                users.append(user)
            fixes = pd.concat(parts, ignore_index=True)
        copies, reasons = dropped["copies"], {"impossible position": dropped["invalid"]}
        counts.append(Count("copy of another file", "files", len(trace.files) - copies, copies))
    left = rows + sum(reasons.values())
    for reason, count in reasons.items():
        left -= count
        counts.append(Count(reason, "fixes", left, count))
    counts.append(Count("thinning", "fixes", len(fixes), rows - len(fixes)))
    return Thinned(fixes, users, counts, area)


def _without_packed_copies(source: Source, passed: dict[str, str]) -> list[File]:
    """Leave out the members of archives that lie unpacked among the files too."""
    files = dict(zip(source.files, digests(source), strict=True))
    loose = {(file.name, digest) for file, digest in files.items() if not file.member}
    for file, digest in files.items():
        if file.member and (file.name, digest) in loose:
            passed[str(file)] = "it is also there unpacked"
    return [file for file in files if str(file) not in passed]


def _thin_all(points: pd.DataFrame, seconds: float) -> tuple[pd.DataFrame, list[str]]:
    numbers, ids = pd.factorize(points["uid"])
    users, renumbered = np.unique(np.array(list(map(str, ids)), object), return_inverse=True)
    return thin(renumbered.astype(np.int32)[numbers], points, seconds), users.tolist()
