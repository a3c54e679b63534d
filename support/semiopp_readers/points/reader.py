"""Anyone's GPS points, from text, Parquet, GeoJSON or GPX files or from a DataFrame."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from semiopp_base import InputError, limits, note, progress
from semiopp_readers import tables
from semiopp_readers.files import File, opening, suffix
from semiopp_readers.names import plain
from semiopp_readers.points.formats import TABLES, Resembles, rows_of
from semiopp_readers.points.options import Options
from semiopp_readers.points.overlap import two_places_at_once
from semiopp_readers.points.positions import with_positions
from semiopp_readers.points.roles import HEMISPHERES, PointRoles
from semiopp_readers.points.times import Clock
from semiopp_readers.points.users import FRAME, ids_of, marks_trips, named_users, user_role
from semiopp_readers.rows import SOURCE, Dropped, Rows
from semiopp_readers.text import NoTable
from semiopp_readers.zones import has_dates, zone_named


@dataclass
class Trace:
    """A trace's points, and what was understood in reading them.

    Attributes:
        points: The columns uid, datetime in UTC, and lat and lng, or x and y with `units=metres`.
            A trace that marks its trips has `trip` too. Rows keep their order and their repeats.
        dropped: The rows that were left out.
        passed: The files that hold no points, each with the reason.
        columns: The columns that were taken for each role. Files may differ in them.
        zones: The time zones that the times state. There is none if they are local times.
        has_clock: Whether the times tell the time of day, and do not only count from a start.
    """

    points: pd.DataFrame = field(default_factory=pd.DataFrame)
    dropped: Dropped = field(default_factory=Dropped)
    passed: dict[str, str] = field(default_factory=dict)
    columns: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    zones: list[str] = field(default_factory=list)
    has_clock: bool = True


def read_points(source: Sequence[File] | pd.DataFrame, options: Options) -> Trace:
    """Read files or a DataFrame in batches of rows: their positions, then times, then users."""
    trace, clock, named = Trace(), Clock(options), dict(options.columns)
    parts: dict[str, list[Any]] = defaultdict(list)
    chosen: dict[str, tuple[str | None, bool]] = {}  # the user's role, and whether trips are marked
    for rows in _placed(source, options, trace):
        if not len(rows := clock.read(rows, trace.dropped)):
            continue
        if (columns := str(rows.header or rows.names)) not in chosen:
            has_trips = "trip" in rows and ("trip" in named or marks_trips(rows))
            chosen[columns] = user_role(rows), has_trips
            _list_columns(trace, rows, *chosen[columns], options)
        user, has_trips = chosen[columns]
        if user:
            rows = rows.without(np.asarray(ids_of(rows, user) == ""), "user missing", trace.dropped)
        parts["file"] += list(rows.cells[SOURCE].unique())
        parts["uid"].append(ids_of(rows, user))
        parts["trip"].append(_trip_marks(rows) if has_trips else np.zeros(len(rows), np.int32))
        for role in ("time", "shift", "lat", "lng"):
            parts[role].append(rows.cells[role].to_numpy(copy=True))
        count = sum(map(len, parts["uid"]))
        limits.require_within(
            count, limits.MAX_POINTS, "points", rows.source, limits.MEMORY_PER_POINT
        )
    if not (files := list(dict.fromkeys(parts["file"]))):
        problem = f"{_name(source)}: no point has a time and a position"
        raise InputError(f"{problem}\n{trace.dropped}".strip())

    def whole(role: str) -> np.ndarray:
        return np.concatenate(parts.pop(role))  # one column at a time, to save memory

    users, origin = named_users(parts.pop("uid"), files, named.get("user"))
    times = clock.settle(whole("time"), whole("shift"), _name(source))
    north, east = ("y", "x") if options.units == "metres" else ("lat", "lng")
    points = {"uid": users, "datetime": times, north: whole("lat"), east: whole("lng")}
    points |= {"trip": whole("trip")} if "trip" in trace.columns else {}
    trace.points = pd.DataFrame(points, copy=False)
    trace.columns["user"] += [origin] * bool(origin)
    trace.zones = sorted({str(zone_named(zone)) for zone in clock.zones})
    trace.has_clock = "clock" in clock.seen or has_dates(times)
    trace.dropped.report()
    if doubt := two_places_at_once(trace.points, options.max_speed):
        if origin and "user" not in named:  # nothing but our assumption says who the users are
            raise InputError(f"{_name(source)}: {doubt} Or confirm it with columns=user:@file.")
        note(f"{_name(source)}: {doubt}")
    return trace


def _placed(
    source: Sequence[File] | pd.DataFrame, options: Options, trace: Trace
) -> Iterator[Rows]:
    """Yield batches of the rows that have a position, and note the files that hold no points.

    An accelerometer has an x and a y too. So beside files with latitude and longitude, such files
    count only if they lie near those.
    """

    def placed(blocks: Iterable[Rows]) -> Iterator[Rows]:
        batches = (
            with_positions(b, options, trace.dropped) for b in _batches(blocks, trace.dropped)
        )
        return filter(len, batches)

    if isinstance(source, pd.DataFrame):
        yield from placed(
            tables.read_frame(FRAME, source, PointRoles.of(options), limits.MAX_POINTS)
        )
        return
    refusals: dict[File, NoTable] = {}
    with opening(source) as locate:
        waiting: list[File] = []
        places = [np.empty((0, 2))]

        def blocks_of(files: Sequence[File], is_first_pass: bool) -> Iterator[Rows]:
            for file in progress("Reading", len(files), "files", files):
                try:
                    blocks = rows_of(locate(file), options, trace.dropped)
                except NoTable as error:
                    refusals[file] = error.with_traceback(None)  # which would keep the file open
                    continue
                first = next(blocks)
                if is_first_pass and len(source) > 1 and _has_bare_axes(first, options):
                    waiting.append(file)
                elif is_first_pass or _is_near(first, np.concatenate(places)):
                    yield from chain([first], blocks)
                else:
                    trace.passed[str(file)] = (
                        "x and y are not near the other files' positions; if they are degrees, "
                        "say --set units=degrees"
                    )

        for rows in placed(blocks_of(source, is_first_pass=True)):
            places.append(
                rows.cells.groupby(SOURCE, observed=True)[["lat", "lng"]].first().to_numpy()
            )
            yield rows
        yield from placed(blocks_of(waiting, is_first_pass=False))
    _refuse_or_pass_over(source, refusals, options, trace)


def _refuse_or_pass_over(
    files: Sequence[File], refusals: dict[File, NoTable], options: Options, trace: Trace
) -> None:
    """A folder may hold a README, or another sensor's files. A table beside points must be one."""
    folders = {Path(file.path).parent for file in files if file not in refusals}
    if refusals and not folders:
        raise max(refusals.values(), key=lambda error: isinstance(error, Resembles))
    names = Counter(file.name for file in refusals)
    for file, error in refusals.items():
        is_beside_points = not file.member and Path(file.path).parent in folders
        is_in_several = names[file.name] > 1  # as steps.csv is, in the folder of each user
        if suffix(file) in TABLES and is_beside_points and not (options.layout or is_in_several):
            raise NoTable(f"{error}. If it is not meant to hold points, move it out of the folder")
        trace.passed[str(file)] = str(error).removeprefix(str(file)).partition(": ")[2]


def _batches(blocks: Iterable[Rows], dropped: Dropped) -> Iterator[Rows]:
    """Join small blocks with the same columns, since each step has a cost for each batch."""
    batch: list[Rows] = []
    size, kind = 0, None
    for rows in filter(len, blocks):
        types = rows.delimiter or list(map(str, rows.cells.dtypes))
        own_kind = rows.header, rows.names, types, str(rows.crs)
        if batch and (own_kind != kind or size >= tables.BATCH):
            yield Rows.joined(batch, dropped)
            batch, size = [], 0
        batch.append(rows)
        size, kind = size + len(rows), own_kind
    if batch:
        yield Rows.joined(batch, dropped)


def _has_bare_axes(rows: Rows, options: Options) -> bool:
    names = {plain(rows.names.get(axis, "")) for axis in HEMISPHERES}
    return names == {"x", "y"} and not options.units


def _is_near(rows: Rows, places: np.ndarray) -> bool:
    """Return whether the rows lie within a degree of one of the places, if there are any."""
    rows = Rows.joined([rows], Dropped())
    middle = [pd.Series(rows.floats(axis)).median() for axis in ("lat", "lng")]
    return not len(places) or bool((abs(places - middle) < 1).all(axis=1).any())


def _trip_marks(rows: Rows) -> np.ndarray:
    """Return a hash of each row's mark of its trip. Only a change from row to row matters."""
    marks = rows.text("trip").dictionary_encode()
    hashes = pd.util.hash_array(np.array(marks.dictionary, object)).astype(np.int32)
    return hashes[marks.indices.to_numpy()]


def _list_columns(
    trace: Trace, rows: Rows, user: str | None, has_trips: bool, options: Options
) -> None:
    """Add what each column of these rows is taken for to `trace.columns`."""
    if _has_bare_axes(rows, options):
        note(f"{rows.source}: x and y are read as degrees; for metres, say --set units=metres")
    meanings = {role: role for role in ("time", "date", "lat", "lng", "geometry")}
    meanings |= {"lat": "y", "lng": "x"} if options.units == "metres" else {}
    meanings |= {role: meanings[axis] for axis, role in HEMISPHERES.items()} | {user or "": "user"}
    taken = [(meanings[role], name) for role, name in rows.names.items() if role in meanings]
    taken += [("trip", rows.names.get("trip") or rows.names["geometry"])] if has_trips else []
    used = {name for _, name in taken}
    for meaning, name in taken + [("ignored", n) for n in rows.header[:30] if n and n not in used]:
        if repr(name) not in trace.columns[meaning]:
            trace.columns[meaning].append(repr(name))


def _name(source: Sequence[File] | pd.DataFrame) -> str:
    if isinstance(source, pd.DataFrame):
        return FRAME
    others = f" and {len(source) - 1:,} other files" if len(source) > 1 else ""
    return f"{source[0]}{others}" if source else "an empty list of files"
