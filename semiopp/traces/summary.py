"""What was understood of a trace, and the doubts about its routes, in words."""

import os
from collections.abc import Sequence

import numpy as np

from semiopp.traces.cache import Entry
from semiopp.traces.engines import Rules
from semiopp.traces.grid import Area
from semiopp.traces.routes import Count, Routes
from semiopp.traces.sources import Source

_ROLES = ("user", "date", "time", "lat", "lng", "x", "y", "geometry", "trip", "ignored")
_FORMATS = {"geolife": "those of GeoLife's .plt files", "nccu": "those of the ONE simulator"}
_LISTED = 5


def summary(source: Source, facts: Entry, area: Area) -> str:
    """Return the files, columns, numbers, times and area of a trace, a line for each."""
    passed = dict.fromkeys(map(str, source.passed), "not a file of this trace's kind")
    passed |= facts["passed"]
    used = [name for name in map(str, source.files) if name not in passed]
    paths = [*used, *passed]
    root = os.path.commonpath(list(map(os.path.dirname, paths))) if paths else ""

    def listed(files: Sequence[str]) -> str:
        names = [file.removeprefix(root).lstrip("/\\") for file in files[:_LISTED]]
        if len(files) > _LISTED:
            names.append("...")
        return f"{len(files):,}: {', '.join(names)}"

    lines = [("Files used", f"{listed(used)} (in {root})")] if used else []
    for reason in list(dict.fromkeys(passed.values()))[:_LISTED]:
        files = [file for file in passed if passed[file] == reason]
        lines.append(("Passed over", f"{listed(files)} ({reason})"))
    if len(set(passed.values())) > _LISTED:
        lines.append(("Passed over", f"{len(passed):,} files in all"))
    roles = sorted(facts["columns"].items(), key=lambda role: _ROLES.index(role[0]))
    columns = "; ".join(f"{role}: {', '.join(names)}" for role, names in roles if names)
    lines += [("Columns", columns or _FORMATS[source.kind])]
    lines += [
        ("Read", f"{_counted(len(facts['ids']), 'user')}, {_counted(facts['points'], 'point')}")
    ]
    if facts["points"]:
        ranges = facts["ranges"]
        first, last = (str(np.datetime64(int(t), "s")).replace("T", " ") for t in ranges["time"])
        span = f"{first} to {last} UTC"
        if abs(ranges["time"][0]) < 10**8:  # a simulation's or a day's clock
            span = "{:,.0f} s to {:,.0f} s".format(*ranges["time"])
            if last < "1970-01-02":
                span += f" ({first[11:]} to {last[11:]})"
            span += ", with no date"
        axes = {"latitude": "y", "longitude": "x"} if area.geographic else {"x": "x", "y": "y"}
        ends = ("{} {:.9g} to {:.9g}".format(name, *ranges[axis]) for name, axis in axes.items())
        lines += [("Time", f"{span}; a fix every {facts['interval']:,.0f} s after thinning")]
        lines += [("Positions", ", ".join(ends)), ("Area", str(area))]
    return "\n".join([source.label, *(f"  {title:<13}{text}" for title, text in lines)])


def _counted(count: int, thing: str) -> str:
    return f"1 {thing}" if count == 1 else f"{count:,} {thing}s"


def abridged(notes: list[str]) -> list[str]:
    """Shorten a list of warnings, since each of 10,000 files may have the same one."""
    if len(notes) <= 2 * _LISTED:
        return notes
    return [*notes[:_LISTED], f"({len(notes) - 2 * _LISTED:,} more warnings)", *notes[-_LISTED:]]


def doubts_about_stays(trips: Entry, rules: Rules) -> list[str]:
    """Return warnings if a trace has too few fixes for the rules that cut it into trips."""
    fixes, doubts = Count(*trips["counts"][-1]), []
    if (single := trips["stays_of_one_fix"]) > max(trips["stays"] * 0.4, 2):
        doubts.append(
            f"The trace is too sparse for the stay rule: {single:,} of {trips['stays']:,} stays "
            "are a single fix, and may only be the time until the next. Say --set stay_fixes=2, "
            f"or raise stay_minutes (now {rules.stay_minutes:g}) and gap_minutes "
            f"(now {rules.gap_minutes:g}) well above the time between fixes."
        )
    if (alone := trips["tracks_of_one_fix"]) > max((fixes.kept + fixes.dropped) * 0.25, 2):
        doubts.append(
            f"The trace is too sparse for gap_minutes={rules.gap_minutes:g}: {alone:,} fixes have "
            "no other so near in time, and are on no trip. Raise gap_minutes, and with it say "
            "stay_fixes=2 or raise stay_minutes."
        )
    return doubts


def doubts_about_routes(routes: Routes, erased: float) -> list[str]:
    """Return warnings if routes are no habits, or leave out much of the movement."""
    once, doubts = sum(max(taken.values()) == 1 for taken in routes.taken.values()), []
    if once > len(routes.taken) / 2:
        doubts.append(
            f"Routes are no habits here: for {once:,} of {len(routes.taken):,} users the most "
            "frequent route was taken once, so the ranking is only the order in time. Routes "
            f"repeat more often with a smaller grid (now {routes.grid.size}) or with more days. "
            "With min_trips=2, a further route is offered only if it repeats."
        )
    if erased > 1 / 3:
        doubts.append(
            f"Erasing loops takes away {erased:.0%} of the moves between cells, so trips may be "
            "cut too seldom. Lower stay_minutes or gap_minutes, or raise stay_radius."
        )
        if "own" in routes.name:
            doubts[-1] += " If a column marks the trips, say --set columns=trip:NAME."
    return doubts
