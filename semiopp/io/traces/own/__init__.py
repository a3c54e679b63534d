"""Anyone's GPS points, from CSV, Parquet or GPX files or from a DataFrame."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from semiopp import limits
from semiopp.errors import InputError
from semiopp.io.files.binary import PARQUET, stem, suffix
from semiopp.io.files.notes import Dropped, note
from semiopp.io.files.sheets import Rows
from semiopp.io.traces.own.axes import Axes
from semiopp.io.traces.own.sources import rows_of
from semiopp.io.traces.own.times import Clock, with_times
from semiopp.io.traces.own.users import Users, owners, user_role, with_users
from semiopp.parameters import Parameters

__all__ = ["SUFFIXES", "read_points"]

SUFFIXES = (".csv", ".tsv", *PARQUET, ".gpx", ".csv.gz", ".tsv.gz", ".gpx.gz")
_ONE_USER = "no column for the user, so all points are one user's"


def read_points(
    source: Sequence[Path] | pd.DataFrame, parameters: Parameters | None = None
) -> tuple[pd.DataFrame, dict[str, int]]:
    """Return the points (uid, datetime in UTC, lat, lng), and the dropped rows for each reason.

    Rows keep their order and their repeats, which the thinning of any trace deals with.
    """
    parameters = parameters or Parameters()
    dropped, users, clock = Dropped(), Users(), Clock(parameters.date_order)
    parts: dict[str, list[np.ndarray]] = defaultdict(list)
    count = 0
    for rows in _usable_rows(source, parameters, dropped):
        count += len(rows.numbers)
        limits.require_within(count, limits.MAX_POINTS, "points", rows.source)
        times, shifts = clock.read(rows)
        block = {"uid": users.read(rows), "time": times, "shift": shifts}
        for name, values in (block | {axis: rows.cells[axis] for axis in ("lat", "lng")}).items():
            parts[name].append(np.asarray(values))
    if not count:
        raise InputError(f"{_named(source)}: no point has a time and a position\n{dropped}".strip())

    def whole(name: str) -> np.ndarray:
        return np.concatenate(parts.pop(name))  # one column at a time, to save memory

    points = {
        "uid": users.column(whole("uid")),
        "datetime": clock.settle(whole("time"), whole("shift"), _named(source)),
        "lat": whole("lat"),
        "lng": whole("lng"),
    }
    dropped.report()
    return pd.DataFrame(points, copy=False), dict(dropped.counts)


def _usable_rows(
    source: Sequence[Path] | pd.DataFrame, parameters: Parameters, dropped: Dropped
) -> Iterator[Rows]:
    """Yield blocks of the rows that have a position, a time and a user."""
    setting = dict(parameters.columns).get("user")
    if isinstance(source, pd.DataFrame):
        files, names = [source], ["user"]
    else:
        files = [Path(path) for path in source]
        names = owners(files, setting) if files else []
    by_folder = ""
    for file, owner in zip(files, names, strict=True):
        axes, role = Axes(parameters.axes), None
        for number, rows in enumerate(rows_of(file, parameters, dropped)):
            role = role if number else user_role(rows)
            if not role and not setting:
                if len(files) == 1 and not number and suffix(rows.source) != ".gpx":
                    note(f"{rows.source}: {_ONE_USER}; name one with --set columns=user:NAME")
                elif isinstance(file, Path) and owner != stem(file):
                    by_folder = f"{file}: its user is taken to be the folder {owner!r}"
            rows = with_users(with_times(axes.read(rows, dropped), dropped), role, owner, dropped)
            if len(rows.numbers):
                yield rows
        axes.confirm()
    if by_folder:
        note(f"{by_folder}; if each file is a user, say --set columns=user:@file")


def _named(source: Sequence[Path] | pd.DataFrame) -> str:
    if isinstance(source, pd.DataFrame):
        return "the DataFrame"
    others = f" and {len(source) - 1:,} other files" if len(source) > 1 else ""
    return f"{source[0]}{others}" if source else "an empty list of files"
