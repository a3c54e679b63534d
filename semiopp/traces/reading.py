"""From a trace's files to its points and its thinned fixes, with a fingerprint of the content."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from semiopp.parameters import Parameters
from semiopp.traces import cache
from semiopp.traces.area import extent
from semiopp.traces.fixes import thin
from semiopp.traces.routes import Count
from semiopp.traces.sources import Source
from semiopp.traces.stages import Thinned
from semiopp_base import limits
from semiopp_base.processes import in_threads
from semiopp_base.progress import progress
from semiopp_readers.checksums import checksums, stamps
from semiopp_readers.geolife import parse_plts, user_of
from semiopp_readers.listing import File, in_batches, reading
from semiopp_readers.one_simulator import parse_one
from semiopp_readers.points import Reader
from semiopp_readers.points.options import Options
from semiopp_readers.points.overlap import note_overlap
from semiopp_readers.zones import has_dates, zone_named


def reader_options(parameters: Parameters) -> Options:
    """Return the parameters that say how a user's own trace is read."""
    settings = parameters.with_layout()
    return Options(**{field.name: getattr(settings, field.name) for field in fields(Options)})


def digests(source: Source) -> list[str]:
    """Return each file's SHA-256. They are cached until a file changes."""

    def compute() -> cache.Entry:
        return {"digests": checksums(source.files, f"{source.label}: fingerprint")}

    return cache.cached("digests", [source.files, stamps(source.files)], compute)["digests"]


def fingerprint(source: Source) -> str:
    """Return a hash of the files' content and their users. It does not depend on their folder."""
    owners = [user_of(file) if source.kind == "geolife" else "" for file in source.files]
    return cache.digest(sorted(set(zip(owners, digests(source), strict=True))))


def tables(
    source: Source, dropped: Counter[str], sizes: list[tuple[str, int]] | None = None
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the points of each GeoLife user in order of id, or all points of ONE files as user ''.

    Identical files are read once, for the first user that has them. Drops are added to `dropped`,
    and each ONE file's name and number of points to `sizes`.
    """
    geolife = source.kind == "geolife"
    owners = [user_of(file) if geolife else "" for file in source.files]
    files_of, seen = defaultdict(list), set()
    for owner, file, digest in sorted(zip(owners, source.files, digests(source), strict=True)):
        if digest not in seen:
            seen.add(digest)
            files_of[owner].append(file)
    dropped["copies"] += len(source.files) - len(seen)
    counting = progress(f"{source.label}: reading", len(seen), "files")
    total = 0
    memory_each = 0 if geolife else limits.MEMORY_PER_POINT  # GeoLife is thinned user by user
    size = 100 if geolife else 1
    batches = [(owner, some) for owner in files_of for some in in_batches(files_of[owner], size)]

    def parse(batch: tuple[str, Sequence[File]]) -> tuple[pd.DataFrame, int]:
        _, files = batch
        contents = list(map(read, files))
        return parse_plts(files, contents) if geolife else parse_one(files[0], contents[0])

    with reading(source.files) as read, counting as bar:
        parsed = zip(batches, in_threads(parse, batches), strict=True)
        for owner, of_owner in groupby(parsed, key=lambda each: each[0][0]):
            frames = []
            for (_, files), (points, invalid) in of_owner:
                total += len(points)
                limits.require_within(total, limits.MAX_POINTS, "points", files[-1], memory_each)
                dropped["invalid"] += invalid
                frames.append(points)
                if sizes is not None:
                    sizes.append((str(files[0]), len(points)))
                bar.update(len(files))
            filled = [frame for frame in frames if len(frame)] or frames[:1]
            yield owner, pd.concat(filled, ignore_index=True)


def read_fixes(
    trace: Source | pd.DataFrame, parameters: Parameters, about: dict[str, Any] | None = None
) -> Thinned:
    """Read and thin a trace. GeoLife is thinned user by user, so it is never whole in memory.

    The columns that were taken, the files that were passed over and the time zones go into `about`.
    """
    seconds, counts, area = parameters.thin_seconds, [], None
    about = {} if about is None else about
    if isinstance(trace, pd.DataFrame) or trace.kind == "own":
        reader = Reader(reader_options(parameters))
        given = trace
        if isinstance(trace, Source):
            given = _without_packed_copies(trace, reader.passed)
        points, reasons = reader.read(given), dict(reader.dropped.counts)
        about |= {"columns": reader.columns, "passed": reader.passed}
        zones = sorted({str(zone_named(zone)) for zone in reader.zones})
        about |= {"zones": zones, "has_clock": reader.has_clock}
        note_overlap(points, reader.used, reader.options)
        rows, (fixes, users) = len(points), _thin_all(points, seconds)
    else:
        dropped: Counter[str] = Counter()
        if trace.kind == "nccu":
            sizes: list[tuple[str, int]] = []
            [(_, points)] = tables(trace, dropped, sizes)
            note_overlap(points, sizes, Options(max_speed=parameters.max_speed))
            area = extent(points)
            rows, (fixes, users) = len(points), _thin_all(points, seconds)
        else:
            rows, parts, users = 0, [], []
            for user, points in tables(trace, dropped):
                rows += len(points)
                parts.append(thin(len(users), points, seconds))
                users.append(user)
            fixes = pd.concat(parts, ignore_index=True)
        has_clock = fixes.empty or has_dates(fixes["time"].to_numpy().view("datetime64[s]"))
        about |= {"zones": ["UTC"], "has_clock": has_clock}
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
