"""The layouts of published data sets. docs/own-traces.md credits and explains each."""

from typing import Any, NamedTuple


class Layout(NamedTuple):
    """A data set's name, a pattern for a line of its files (N is a number), and its settings."""

    title: str
    line: str
    settings: dict[str, Any]


# fmt: off
LAYOUTS = {
    "tdrive": Layout("T-Drive", r"\d+,\d{4}-\d\d-\d\d [\d:]{8},N,N", {
        "columns": "user:1,time:2,lng:3,lat:4", "stay_fixes": 2, "gap_minutes": 25}),
    "cabspotting": Layout("the San Francisco cabs", r"N N [01] \d{9,10}", {
        "columns": "user:@file,lat:1,lng:2,trip:3,time:4", "stay_fixes": 2, "gap_minutes": 10,
        "time_zone": "America/Los_Angeles"}),
    "roma": Layout("the Rome taxis", r"\d+;[^;]+;POINT ?\(N N\)", {
        "columns": "user:1,time:2,geometry:3", "axes": "swapped", "stay_radius": 100,
        "gap_minutes": 5, "time_zone": "Europe/Rome"}),
    "porto": Layout("the Porto taxis", r'"?TRIP_ID\b.*\bTAXI_ID\b.*\bPOLYLINE"?', {
        "columns": "user:TAXI_ID,time:TIMESTAMP,geometry:POLYLINE", "point_seconds": 15,
        "stay_radius": 100, "time_zone": "Europe/Lisbon"}),
    "gowalla": Layout("Gowalla or Brightkite", r"\d+\t[\d-]{10}T[\d:]{8}Z\tN\tN\t\w+", {
        "columns": "user:1,time:2,lat:3,lng:4", "stay_fixes": 2, "gap_minutes": 360}),
    "kaist": Layout("the KAIST and other NCSU walks", r"N\s+N\s+N", {
        "columns": "user:@file,time:1,x:2,y:3", "units": "metres", "time_format": "seconds",
        "stay_radius": 30, "gap_minutes": 30, "grid": 40}),
}
# fmt: on
