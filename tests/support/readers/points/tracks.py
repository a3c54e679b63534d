"""Two commuters whose every point is known, and a way to compare a reader's points with theirs."""

from pathlib import Path

import pandas as pd

import semiopp_readers
from semiopp_readers import File, Options, files_with_points, list_files

START = pd.Timestamp("2023-11-21 07:58:00")
POINTS = pd.DataFrame(
    [
        (user, START + pd.Timedelta(15 * n, "s"), 52.3 + n / 1024 + lane, 4.75 + n / 512)
        for user, lane in (("17", 0), ("23", 1 / 32))
        for n in range(20)
    ],
    columns=["uid", "datetime", "lat", "lng"],
)


def lines(form, points=POINTS):
    """Write each point with a format string, which may also use `unix`."""
    rows = points.assign(unix=points["datetime"].astype("int64") // 10**9).to_dict("records")
    return "".join(form.format(**row) + "\n" for row in rows)


def options(columns="", **settings):
    """The reader's options, with the columns written as "role:name,role:name"."""
    pairs = tuple(tuple(pair.split(":", 1)) for pair in columns.split(",") if pair)
    return Options(columns=pairs, **settings)


def read_points(source, options=None):
    """Return the points of a DataFrame or of a list of paths, and the counts of dropped rows."""
    if not isinstance(source, pd.DataFrame):
        source = [each if isinstance(each, File) else File(str(each)) for each in source]
    trace = semiopp_readers.read_points(source, options or Options())
    return trace.points, trace.dropped.counts


def read(source, **settings):
    """Return the points of a path or a DataFrame, in the order and with the columns of POINTS."""
    if not isinstance(source, pd.DataFrame):
        source, _ = files_with_points(Path(source), list_files(Path(source)))
    return in_order(read_points(source, options(**settings))[0])


def in_order(points):
    return points.astype({"uid": str}).sort_values(["uid", "datetime"], ignore_index=True)


def assert_points(points, expected=POINTS):
    pd.testing.assert_frame_equal(points[list(expected)], expected, rtol=0, atol=1e-9)
