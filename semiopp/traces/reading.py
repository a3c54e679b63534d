"""The first step: from a trace's files to its thinned fixes, with a fingerprint of the content."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

import semiopp_readers as readers
from semiopp.parameters import Parameters
from semiopp.traces.area import dense_area, extent
from semiopp.traces.cache import Entry, cached
from semiopp.traces.fixes import thin
from semiopp.traces.routes import Count
from semiopp.traces.sources import Source, sources_in
from semiopp_base import InputError, in_threads, limits, note, progress
from semiopp_readers import File, FilePath

COPY, IMPOSSIBLE = "copy of another file", "impossible position"


@limits.within_memory("the trace")
def read_geolife(path: FilePath) -> pd.DataFrame:
    """Read the GPS points of GeoLife's .plt files.

    A file that is a copy of another is read once, for the lowest user id. Points off the globe
    are dropped. A warning counts both.

    Args:
        path: A .plt file, or a folder or zip archive with such files at any depth.

    Returns:
        A row for each point, with the columns `uid`, `datetime` (UTC), `lat` and `lng`.

    Raises:
        InputError: There is no .plt file, or one is damaged or cut short.
    """
    points_of = _all_points(path, "geolife", "GeoLife .plt")
    points = pd.concat(points_of.values(), ignore_index=True)
    numbers = np.arange(len(points_of), dtype=np.int32).repeat(list(map(len, points_of.values())))
    points.insert(0, "uid", pd.Categorical.from_codes(numbers, list(points_of)))
    return points


@limits.within_memory("the trace")
def read_one(path: FilePath) -> pd.DataFrame:
    """Read the points of movement files of the ONE simulator, such as those of the NCCU trace.

    A file that is a copy of another is read once. Points outside the area in a file's header are
    dropped. A warning counts both.

    Args:
        path: A movement file, or a folder or zip archive with such files at any depth.

    Returns:
        A row for each point, with the columns `uid`, `datetime`, and `x` and `y` in metres.
        A file's times are read as seconds since 1970.

    Raises:
        InputError: There is no movement file, or one is damaged or cut short.
    """
    return _all_points(path, "nccu", "ONE movement")[""].astype({"uid": "category"})


def read_own(trace: Source | pd.DataFrame, parameters: Parameters) -> readers.Trace:
    """Read a user's own trace. An archive's members that also lie unpacked are read once."""
    settings = parameters.with_layout()
    options = readers.Options(
        **{f.name: getattr(settings, f.name) for f in fields(readers.Options)}
    )
    if isinstance(trace, pd.DataFrame):
        return readers.read_points(trace, options)
    files = dict(zip(trace.files, digests(trace), strict=True))
    loose = {(file.name, digest) for file, digest in files.items() if not file.member}
    packed = {
        file for file, digest in files.items() if file.member and (file.name, digest) in loose
    }
    read = readers.read_points([file for file in files if file not in packed], options)
    read.passed |= dict.fromkeys(map(str, sorted(packed)), "it is also there unpacked")
    return read


def digests(source: Source) -> list[str]:
    """Return each file's SHA-256. They are cached until a file changes."""

    def compute() -> Entry:
        return {"digests": readers.checksums(source.files, f"{source.label}: fingerprint")}

    return cached("digests", (source.files, readers.stamps(source.files)), compute)["digests"]


def fingerprint(trace: Source | pd.DataFrame) -> str:
    """Return a hash of the files' content and their users. It does not depend on their folder."""
    if isinstance(trace, pd.DataFrame):
        return readers.frame_checksum(trace)
    content = sorted(set(zip(_owners(trace), digests(trace), strict=True)))
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def find_fixes(trace: Source | pd.DataFrame, parameters: Parameters) -> Entry:
    """Read and thin a trace. Return the columns of its fixes, and under "facts" all else."""
    seconds, dropped, area = parameters.thin_seconds, {COPY: 0, IMPOSSIBLE: 0}, None
    facts: Entry = {"zones": ["UTC"], "passed": {}, "columns": {}}
    if isinstance(trace, pd.DataFrame) or trace.kind == "own":
        read = read_own(trace, parameters)
        facts = {name: getattr(read, name) for name in (*facts, "has_clock")}
        count, dropped = len(read.points), dict(read.dropped.counts)
        fixes, users = _thin_all(read.points, seconds)
        del read  # a large trace needs the memory
        area = dense_area(fixes, geographic=parameters.units != "metres")
    elif trace.kind == "nccu":
        [(_, points)] = _points_by_owner(trace, dropped)
        if doubt := readers.two_places_at_once(points, parameters.max_speed):
            note(f"{trace.label}: {doubt}")
        count, area, (fixes, users) = len(points), extent(points), _thin_all(points, seconds)
    else:  # GeoLife is thinned user by user, so it is never whole in memory
        count, parts, users = 0, [], []
        for user, points in _points_by_owner(trace, dropped):
            count += len(points)
            parts.append(thin(len(users), points, seconds))
            users.append(user)
        fixes = pd.concat(parts, ignore_index=True)

    counts = []
    if (copies := dropped.pop(COPY, None)) is not None:
        counts.append(Count(COPY, "files", len(trace.files) - copies, copies))
    left = count + sum(dropped.values())
    for reason, number in (dropped | {"thinning": count - len(fixes)}).items():
        counts.append(Count(reason, "fixes", left := left - number, number))
    columns = {str(name): column.to_numpy() for name, column in fixes.items()}
    steps = np.diff(columns["time"])[np.diff(columns["user"]) == 0]
    facts.setdefault("has_clock", fixes.empty or readers.has_dates(columns["time"]))
    facts |= {"ids": users, "points": count, "counts": counts, "area": area and astuple(area)}
    facts["interval"] = float(np.median(steps)) if len(steps) else 0.0
    facts["ranges"] = fixes[["time", "x", "y"]].agg(["min", "max"]).to_dict("list")
    return columns | {"facts": facts}


def _owners(source: Source) -> list[str]:
    return [readers.user_of(file) if source.kind == "geolife" else "" for file in source.files]


def _points_by_owner(source: Source, dropped: dict[str, int]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the points of each GeoLife user in order of id, or all points of ONE files as user ''.

    Identical files are read once, for the first user that has them. Drops are added to `dropped`.
    """
    is_geolife = source.kind == "geolife"
    files_of, seen = defaultdict(list), set()
    for owner, file, digest in sorted(
        zip(_owners(source), source.files, digests(source), strict=True)
    ):
        if digest not in seen:
            seen.add(digest)
            files_of[owner].append(file)
    dropped[COPY] = len(source.files) - len(seen)
    size, memory_each, total = (100, 0, 0) if is_geolife else (1, limits.MEMORY_PER_POINT, 0)
    batches = [
        (user, some) for user in files_of for some in readers.in_batches(files_of[user], size)
    ]

    def read(batch: tuple[str, Sequence[File]]) -> tuple[pd.DataFrame, int]:
        paths = list(map(locate, batch[1]))
        return readers.read_plts(paths) if is_geolife else readers.read_movements(*paths)

    counting = progress(f"{source.label}: reading", len(seen), "files")
    with readers.opening(source.files) as locate, counting as bar:
        parsed = zip(batches, in_threads(read, batches), strict=True)
        for owner, of_owner in groupby(parsed, key=lambda each: each[0][0]):
            frames = []
            for (_, files), (points, impossible) in of_owner:
                total += len(points)
                limits.require_within(total, limits.MAX_POINTS, "points", files[-1], memory_each)
                dropped[IMPOSSIBLE] += impossible
                frames.append(points)
                bar.update(len(files))
            yield owner, pd.concat(list(filter(len, frames)) or frames[:1], ignore_index=True)


def _all_points(path: FilePath, kind: str, what: str) -> dict[str, pd.DataFrame]:
    root = Path(path).expanduser()
    if not root.exists():
        raise InputError(f"{path}: no such file or folder")
    if not (found := sources_in(root, (kind,))):
        raise InputError(f"{path}: no {what} file found")
    dropped = {COPY: 0, IMPOSSIBLE: 0}
    points_of = dict(_points_by_owner(found[0], dropped))
    if any(dropped.values()):
        note(
            f"{path}: dropped {dropped[COPY]:,} copies of other files and "
            f"{dropped[IMPOSSIBLE]:,} fixes at impossible positions"
        )
    return points_of


def _thin_all(points: pd.DataFrame, seconds: float) -> tuple[pd.DataFrame, list[str]]:
    numbers, ids = pd.factorize(points["uid"])
    users, renumbered = np.unique(np.array(list(map(str, ids)), object), return_inverse=True)
    return thin(renumbered.astype(np.int32)[numbers], points, seconds), users.tolist()
