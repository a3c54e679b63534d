"""Anyone's GPS points, from text, Parquet, GeoJSON or GPX files or from a DataFrame."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from semiopp_base import limits
from semiopp_base.errors import InputError
from semiopp_base.notes import note
from semiopp_base.progress import progress
from semiopp_readers.binary import suffix
from semiopp_readers.dropped import Dropped
from semiopp_readers.listing import File, opening
from semiopp_readers.points.axes import Axes
from semiopp_readers.points.blocks import BareAxes, rows_of
from semiopp_readers.points.formats import SUFFIXES, TABLES, Resembles
from semiopp_readers.points.numeric_times import formats_of, respelt, with_dates, zones_in
from semiopp_readers.points.options import DEFAULTS, Options
from semiopp_readers.points.roles import HEMISPHERES
from semiopp_readers.points.times import SECOND, Clock, with_times
from semiopp_readers.points.user_column import joined, marks_trips, user_role
from semiopp_readers.points.users import Users, trip_numbers, with_users
from semiopp_readers.tables.columns import NoTable
from semiopp_readers.tables.names import plain
from semiopp_readers.tables.sheets import Rows
from semiopp_readers.tables.values import as_floats
from semiopp_readers.zones import has_dates

__all__ = ["SUFFIXES", "Reader", "read_points"]

SAMPLE = 200_000
"""The number of rows from which the user's column and the meaning of numeric times are decided."""
Given: TypeAlias = Sequence[Path | File] | pd.DataFrame


def read_points(source: Given, options: Options = DEFAULTS) -> tuple[pd.DataFrame, dict[str, int]]:
    """Return the points (uid, datetime in UTC, lat, lng), and the dropped rows for each reason.

    With `units=metres` the positions are x and y. A trace that marks its trips has `trip` too.
    Rows keep their order and their repeats, which the thinning of any trace deals with.
    """
    reader = Reader(options)
    return reader.read(source), dict(reader.dropped.counts)


@dataclass
class Reader:
    """Reads one trace, and keeps what it understood.

    Attributes:
        used: The file and the number of points of each block, in the order of the points.
        passed: The files that hold no points, each with the reason.
        columns: The columns that were taken for each role. Files may differ in them.
        zones: The time zones that the times state. There is none if they are local times.
        has_clock: Whether the times tell the time of day, and do not only count from a start.
    """

    options: Options
    dropped: Dropped = field(default_factory=Dropped)
    used: list[tuple[str, int]] = field(default_factory=list)
    passed: dict[str, str] = field(default_factory=dict)
    columns: dict[str, list[str]] = field(default_factory=dict)
    zones: set[str] = field(default_factory=set)
    has_clock: bool = True

    def read(self, source: Given) -> pd.DataFrame:
        options, users, clock = self.options, Users(), Clock(self.options.date_order)
        parts: dict[str, list[np.ndarray]] = defaultdict(list)
        count = 0
        for _, alike in groupby(self._placed(source), key=lambda rows: rows.names):
            for rows in self._owned(self._timed(alike, clock)):
                count += len(rows.numbers)
                limits.require_within(
                    count, limits.MAX_POINTS, "points", rows.source, limits.MEMORY_PER_POINT
                )
                self.used.append((rows.source, len(rows.numbers)))
                parts["uid"].append(users.read(rows))
                parts["trip"].append(trip_numbers(rows))
                for name in ("time", "shift", "lat", "lng"):
                    parts[name].append(np.asarray(rows.cells[name]))
        if not count:
            problem = f"{_named(source)}: no point has a time and a position"
            raise InputError(f"{problem}\n{self.dropped}".strip())

        def whole(name: str) -> np.ndarray:
            return np.concatenate(parts.pop(name))  # one column at a time, to save memory

        north, east = ("y", "x") if options.units == "metres" else ("lat", "lng")
        files = list(dict.fromkeys(file for file, _ in self.used))
        self._took("user", users.name_owners(files, dict(options.columns).get("user")))
        points = {
            "uid": users.column(whole("uid")),
            "datetime": clock.settle(whole("time"), whole("shift"), _named(source)),
            north: whole("lat"),
            east: whole("lng"),
        }
        self.zones |= clock.zones
        self.has_clock = "clock" in clock.seen or has_dates(points["datetime"])
        if "trip" in self.columns:
            points["trip"] = whole("trip")
        self.dropped.report()
        return pd.DataFrame(points, copy=False)

    def _placed(self, source: Given) -> Iterator[Rows]:
        """Yield blocks of the rows that have a position. Files that are no tables are noted."""
        if isinstance(source, pd.DataFrame):
            yield from self._positions(rows_of(source, self.options, self.dropped))
            return
        files = [file if isinstance(file, File) else File(str(file)) for file in source]
        refusals: dict[File, NoTable] = {}
        with opening(files) as open_file:
            yield from self._from_files(files, open_file, refusals)
        for file, error in refusals.items():
            self.passed[str(file)] = str(error).removeprefix(str(file)).partition(": ")[2]
        # A folder may hold a README, or another sensor's files. A table beside points must be one.
        folders = {Path(file.path).parent for file in files if file not in refusals}
        names = Counter(file.name for file in refusals)
        for file, error in refusals.items():
            is_loose_table = suffix(file.name) in TABLES and not file.member
            is_elsewhere = folders and Path(file.path).parent not in folders
            is_in_several = names[file.name] > 1  # as steps.csv is, in the folder of each user
            is_excused = is_elsewhere or self.options.layout or isinstance(error, BareAxes)
            if is_loose_table and not (is_excused or (folders and is_in_several)):
                advice = ". If the file is not meant to hold points, move it out of the folder"
                raise type(error)(f"{error}{advice}") if folders else error
        if files and not folders:
            raise max(refusals.values(), key=lambda error: isinstance(error, Resembles))

    def _from_files(
        self, files: list[File], open_file: Callable[[File], Any], refusals: dict[File, NoTable]
    ) -> Iterator[Rows]:
        """Yield the files' rows, and add to `refusals`. Files with a bare x and y come last.

        An accelerometer has an x and a y too. So beside files with latitude and longitude, these
        count as degrees only if they lie near those.
        """

        def blocks_of(file: File, dropped: Dropped, *, bare_axes: bool) -> Iterator[Rows]:
            content = partial(open_file, file) if file.member else None
            return rows_of(Path(str(file)), self.options, dropped, content, bare_axes=bare_axes)

        is_settled = len(files) == 1 or self.options.units is not None
        places = []
        for file in progress("Reading", len(files), "files", files):
            try:
                blocks = blocks_of(file, self.dropped, bare_axes=is_settled)
            except NoTable as error:
                refusals[file] = error.with_traceback(None)  # which would keep the file open
                continue
            for rows in self._positions(blocks):
                places.append(_middle(rows))
                yield rows
        waiting = [file for file, error in refusals.items() if isinstance(error, BareAxes)]
        for file in progress("Reading", len(waiting), "files", waiting):
            if not places or _is_near(blocks_of(file, Dropped(), bare_axes=True), places):
                del refusals[file]
                yield from self._positions(blocks_of(file, self.dropped, bare_axes=True))

    def _positions(self, blocks: Iterator[Rows]) -> Iterator[Rows]:
        axes = Axes(self.options.axes, planar=self.options.units == "metres")
        placed = (axes.read(rows, self.dropped) for rows in blocks)
        yield from (rows for rows in placed if len(rows.numbers))
        axes.confirm()

    def _timed(self, blocks: Iterator[Rows], clock: Clock) -> Iterator[Rows]:
        """Yield the rows that have a time, with nanoseconds since 1970 in their time cells."""
        sample = _sample(blocks)
        date_form, form = formats_of(sample, self.options)
        is_count = form in ("seconds", "milliseconds", "minutes") and "date" not in sample[0].cells
        for rows in chain(sample, blocks):
            self.zones |= {"UTC"} if is_count else zones_in(rows, form)  # `respelt` gives UTC
            rows = with_dates(rows, date_form, self.dropped)
            rows = with_times(respelt(rows, form, self.dropped), self.dropped)
            if len(rows.numbers):
                times, shifts = clock.read(rows)
                if "seconds" in rows.cells:  # since the first point of a line
                    times = times + (rows.cells["seconds"].to_numpy() * SECOND).astype(np.int64)
                yield rows.having(time=times, shift=shifts)

    def _owned(self, blocks: Iterator[Rows]) -> Iterator[Rows]:
        """Yield the rows that have a user, which is a column's or else the file's."""
        if not (sample := _sample(blocks)):
            return
        options, first, names = self.options, joined(sample), sample[0].names
        if "user" in dict(options.columns):
            role = "user" if "user" in names else None
        else:
            role = user_role(first, options)
        has_trips = "trip" in names and ("trip" in dict(options.columns) or marks_trips(first))
        meanings = {each: each for each in ("time", "date", "lat", "lng", "geometry")}
        meanings |= {"lat": "y", "lng": "x"} if options.units == "metres" else {}
        if not options.units and {plain(names.get(axis, "")) for axis in ("lng", "lat")} == {
            "x",
            "y",
        }:
            note(f"{first.source}: x and y are read as degrees; for metres, say --set units=metres")
        meanings |= {role or "": "user", "trip" if has_trips else "": "trip"}
        meanings |= {column: meanings[axis] for axis, column in HEMISPHERES.items()}
        in_use = {name for each, name in names.items() if each in meanings}
        for each, name in names.items():
            if each in meanings or name not in in_use:
                self._took(meanings.get(each, "ignored"), repr(name))
        for rows in chain(sample, blocks):
            rows = with_users(rows, role, Users.of_file(rows.source), self.dropped)
            if len(rows.numbers):
                yield rows if has_trips else rows.having(trip=pa.nulls(len(rows.numbers)))

    def _took(self, role: str, column: str) -> None:
        if column and column not in self.columns.setdefault(role, []):
            self.columns[role].append(column)


def _middle(rows: Rows) -> list[float]:
    """Return the median latitude and longitude of a block."""
    return [pd.Series(as_floats(rows, axis)).median() for axis in ("lat", "lng")]


def _is_near(blocks: Iterator[Rows], places: list[list[float]]) -> bool:
    """Return whether the first block lies within a degree of one of the places."""
    if (rows := next(blocks, None)) is None:
        return False
    return bool((abs(np.subtract(places, _middle(rows))) < 1).all(axis=1).any())


def _sample(blocks: Iterator[Rows]) -> list[Rows]:
    """Take the first blocks, until they have enough rows."""
    sample, count = [], 0
    while count < SAMPLE and (rows := next(blocks, None)):
        sample.append(rows)
        count += len(rows.numbers)
    return sample


def _named(source: Given) -> str:
    if isinstance(source, pd.DataFrame):
        return "the DataFrame"
    others = f" and {len(source) - 1:,} other files" if len(source) > 1 else ""
    return f"{source[0]}{others}" if source else "an empty list of files"
