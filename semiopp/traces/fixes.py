"""Fixes, the form that all traces take after reading, and the steps that need no library.

A table of fixes has the columns user (a number), time (whole Unix seconds), x and y (longitude
and latitude, or metres), and is sorted by user and time. Where a trace marks its trips, a
column `trip` has a number that changes from each trip to the next.
"""

import numpy as np
import pandas as pd

from semiopp.traces.grid import Area


def thin(user: np.ndarray | int, points: pd.DataFrame, seconds: float) -> pd.DataFrame:
    """Each user's first fix in each period, whatever the order of the points.

    Points have the columns datetime and either lat and lng, or x and y.
    """
    time = np.asarray(points["datetime"], dtype="datetime64[s]").astype(np.int64)
    axes = ("lng", "lat") if "lat" in points else ("x", "y")
    x, y = (points[name].to_numpy(float) for name in axes)
    user = np.broadcast_to(np.asarray(user, dtype=np.int32), time.shape)
    order = _by_user_and_time(user, time, x, y)
    period = time[order] // max(seconds, 1)
    order = order[changes(user[order]) | changes(period)]
    columns = {"user": user, "time": time, "x": x, "y": y}
    if "trip" in points:
        columns["trip"] = points["trip"].to_numpy()
    return pd.DataFrame({name: values[order] for name, values in columns.items()}, copy=False)


def _by_user_and_time(
    user: np.ndarray, time: np.ndarray, x: np.ndarray, y: np.ndarray
) -> np.ndarray:
    """Return the order of the points. Positions break ties, so the input's order does not."""
    key = (user.astype(np.int64) << 39) + time  # 2**39 seconds outlast any calendar date
    order = np.argsort(key, kind="stable")
    # Sorting by three keys is slow, so it is done only for the points that need it.
    equals_previous = ~changes(key[order])
    is_tied = equals_previous | np.roll(equals_previous, -1)
    tied = order[is_tied]
    order[is_tied] = tied[np.lexsort((x[tied], y[tied], key[tied]))]
    return order


def crop(fixes: pd.DataFrame, area: Area, gap_minutes: float) -> pd.DataFrame:
    """The fixes in the area, with x and y as its shares, and numbered by unbroken `track`.

    A track ends at a silence, at the end of a marked trip, and where its user leaves the area: a
    line from there to the point of return would be a route that nobody took. One fix outside may
    be noise, and ends nothing.
    """
    shares = area.shares(fixes["x"].to_numpy(), fixes["y"].to_numpy())
    is_inside = ((shares >= 0) & (shares <= 1)).all(axis=1)
    rows = np.flatnonzero(is_inside)
    user, time = (fixes[name].to_numpy()[rows] for name in ("user", "time"))
    silence = np.diff(time, prepend=time[:1]) > gap_minutes * 60
    was_outside = np.diff(rows, prepend=rows[:1]) > 2
    new_trip = changes(fixes["trip"].to_numpy()[rows]) if "trip" in fixes else False
    track = np.cumsum(changes(user) | silence | was_outside | new_trip)
    x, y = shares[rows].T
    return pd.DataFrame({"user": user, "track": track, "time": time, "x": x, "y": y}, copy=False)


def changes(values: np.ndarray) -> np.ndarray:
    """True where a value differs from the one before it, and for the first."""
    differs = np.ones(len(values), dtype=bool)
    differs[1:] = values[1:] != values[:-1]
    return differs
