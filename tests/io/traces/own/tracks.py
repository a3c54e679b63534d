"""Two commuters whose every point is known, and a way to compare a reader's points with theirs."""

import pandas as pd

from semiopp import Parameters
from semiopp.io.traces.finding import find_traces
from semiopp.io.traces.own import read_points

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


def read(source, **settings):
    """Return the points of a path or a DataFrame, in the order and with the columns of POINTS."""
    given = source if isinstance(source, pd.DataFrame) else find_traces(source)[0].files
    points = read_points(given, Parameters(**settings))[0].astype({"uid": str})
    return points.sort_values(["uid", "datetime"], ignore_index=True)


def assert_points(points, expected=POINTS):
    pd.testing.assert_frame_equal(points[list(expected)], expected, rtol=0, atol=1e-9)
