"""The parameter `hours`: which trips overlap a window of local time."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import semiopp
from semiopp import InputError, Parameters
from semiopp.traces.hours import in_window, overlaps
from tests.commuters import SMALL, commuters


@given(st.integers(0, 200), st.integers(1, 60), st.integers(0, 47), st.integers(1, 47))
def test_a_trip_overlaps_if_one_of_its_half_hours_is_in_the_window(start, length, opens, width):
    window = {(opens + step) % 48 for step in range(width)}
    hours = "-".join(f"{n // 2}:{n % 2 * 30:02}" for n in (opens, (opens + width) % 48))
    expected = any(half % 48 in window for half in range(start, start + length))
    assert overlaps(start * 1800, (start + length) * 1800, hours) == expected


@pytest.mark.parametrize(
    ("text", "value"),
    [("7-9", "7-9"), ("07:00 – 09:30", "7-9:30"), ("22 to 2", "22-2"), ("all", None)],
)
def test_spellings(text, value):
    assert Parameters(hours=text).hours == value


@pytest.mark.parametrize("text", ["7", "7-7", "7-25", "morning", "7:60-9"])
def test_what_is_no_window_is_refused(text):
    with pytest.raises(InputError, match="hours"):
        Parameters(hours=text)


def trips_kept(points, **settings):
    routes = semiopp.load_routes(points, Parameters(**SMALL, **settings), say=lambda _: None)
    return sum(map(len, routes.trips.values()))


def two_commuters(zone=None):
    """Twelve trips from 8:00 to 8:39, but that those of the last two days begin at 23:40."""
    points = commuters(users=2)
    points.loc[points["time"].dt.day > 4, "time"] += pd.Timedelta("15h40min")
    return points.assign(time=points["time"].dt.tz_localize(zone))


@pytest.mark.parametrize(
    ("hours", "kept"), [(None, 12), ("7-9", 8), ("8:30-10", 8), ("0-1", 4), ("23-8:10", 12)]
)
def test_times_without_a_zone_are_local(hours, kept):
    assert trips_kept(two_commuters(), hours=hours) == kept


@pytest.mark.parametrize("as_text", [False, True])
def test_a_trace_uses_the_zone_that_it_states(as_text):
    points = two_commuters("Australia/Sydney")
    points = points.astype({"time": str}) if as_text else points
    assert trips_kept(points, hours="7-9") == 8
    assert trips_kept(points, hours="5-6", time_zone="UTC+8") == 8


def test_utc_and_several_zones(caplog):
    points = two_commuters("UTC")
    assert trips_kept(points, hours="7-9") == 8 and "set time_zone" in caplog.text
    assert trips_kept(points, hours="9-10", time_zone="Europe/Rome") == 8
    points["time"] = points["time"].astype(str)
    points.loc[points["user"] == "u1", "time"] = points["time"].str.replace("+00:00", "+02:00")
    with pytest.raises(InputError, match="Name the zone of the place"):
        trips_kept(points, hours="7-9")


def test_a_trace_without_a_clock_and_an_empty_window_are_refused():
    points = two_commuters()
    with pytest.raises(InputError, match="no trip overlaps hours=12-13"):
        trips_kept(points, hours="12-13")
    points["time"] = (points["time"] - points["time"].min()).dt.total_seconds()
    assert trips_kept(points) == 12
    with pytest.raises(InputError, match="this trace has no clock"):
        trips_kept(points, hours="7-9")


def test_a_sweep_varies_the_hours():
    options = SMALL | {"workers": 2, "min_routes": 1, "paths": 3, "algorithms": ["bpt"]}
    results = semiopp.sweep("hours", ["all", "7-9", "23-1"], two_commuters(), **options).results
    assert list(results.groupby("value", sort=False)["paths_offered"].mean()) == [3, 2, 2]


@pytest.mark.parametrize(
    ("start", "overlap"), [("2024-10-27T02:55+02:00", True), ("2024-03-31T01:55+01:00", False)]
)
def test_a_trip_during_which_the_clocks_are_changed(start, overlap):
    """Ten minutes later, the clocks in Rome show 2:05 in autumn and 3:05 in spring."""
    times = int(pd.Timestamp(start).timestamp()) + np.array([[0, 600]])
    assert in_window(times, "Europe/Rome", "2-2:30") == [overlap]


@pytest.mark.parametrize(
    ("zone", "ending", "asked"),
    [("+01:00", "%z", None), ("UTC", "Z", "UTC+1"), ("UTC", " %Z", "UTC+1")],
)
def test_a_pattern_s_zone_counts(zone, ending, asked):
    points, pattern = two_commuters("+01:00"), f"%d-%m-%Y %Hh%M{ending}"
    points["time"] = points["time"].dt.tz_convert(zone).dt.strftime(pattern)
    assert trips_kept(points, hours="8-9", time_format=pattern, time_zone=asked) == 8


def test_unix_times_beside_local_ones_are_pointed_out(caplog):
    points = two_commuters()
    unix = points["time"].astype("int64") // 10**9
    trips_kept(
        points.assign(
            time=points["time"].astype(str).where(points["user"] == "u0", unix.astype(str))
        )
    )
    assert "has no UTC offset, while other times have" in caplog.text
