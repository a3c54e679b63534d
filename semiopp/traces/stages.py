"""The two stages of preprocessing, each a function whose result can be stored."""

from collections import defaultdict
from dataclasses import astuple
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semiopp.traces.area import dense_area
from semiopp.traces.engines import Rules
from semiopp.traces.fixes import crop
from semiopp.traces.grid import Area
from semiopp.traces.hours import in_window, local_times
from semiopp.traces.routes import Count, cells_along, erase_loops
from semiopp.traces.trips import cut_trips, label_stays
from semiopp_base.errors import InputError

Entry = dict[str, Any]
"""What a stage gives: named values, each an array or something that JSON can hold."""


class Thinned(NamedTuple):
    """Fixes, the id behind each user number, the counts so far, and a planar trace's area."""

    fixes: pd.DataFrame
    users: list[str]
    counts: list[Count]
    extent: Area | None


def find_trips(thinned: Thinned, box: Area | None, rules: Rules, engine: str, label: str) -> Entry:
    """Cut fixes to the area, remove noise, find stays and cut trips. This is the slow stage."""
    fixes, users, counts, extent = thinned
    if fixes.empty:
        raise _nothing_left(label, "no usable point", counts, "")
    area = extent or box or dense_area(fixes)
    tracks = crop(fixes, area, rules.gap_minutes)
    counts = [*counts, _count("outside the area", fixes, tracks)]
    if tracks.empty:
        advice = f"Most points lie in {dense_area(fixes, area.geographic)}; set box to that."
        raise _nothing_left(label, f"no point in the area of {area}", counts, advice)
    del thinned, fixes  # a large trace needs the memory
    picture = density(tracks)
    labelled = label_stays(tracks, area, rules, engine, label)
    counts.append(_count("noise", tracks, labelled))
    del tracks
    trips = cut_trips(labelled)
    counts.append(Count("at rest or alone", "fixes", *_on_trips(labelled)))
    first = next(count for count in counts if count.unit == "fixes")
    fixes_per_stay = np.bincount(labelled["stay"] + 1)[1:]
    return trips._asdict() | {
        "ids": users,
        "area": astuple(area),
        "counts": counts,
        "read": first.kept + first.dropped,
        "stays": len(fixes_per_stay),
        "stays_of_one_fix": int((fixes_per_stay == 1).sum()),
        "tracks_of_one_fix": int((np.bincount(labelled["track"]) == 1).sum()),
        "density": picture,
    }


def density(tracks: pd.DataFrame) -> np.ndarray:
    """Count the fixes in each pixel of a picture of the area. More fixes get smaller pixels."""
    pixels = int(np.clip(len(tracks) ** 0.5 / 3, 100, 600))
    counts = np.histogram2d(tracks["y"], tracks["x"], pixels, range=[(0, 1), (0, 1)])[0]
    return counts.astype(np.int32)


def _count(step: str, before: pd.DataFrame, after: pd.DataFrame) -> Count:
    return Count(step, "fixes", len(after), len(before) - len(after))


def _on_trips(labelled: pd.DataFrame) -> tuple[int, int]:
    track = labelled["track"].to_numpy()
    moving = int(((labelled["stay"] < 0) & (np.bincount(track)[track] > 1)).sum())
    return moving, len(labelled) - moving


def find_routes(
    trips: Entry, size: int, min_cells: int, label: str, hours: str | None = None, zone: str = "UTC"
) -> Entry:
    """Find each trip's route on a grid, if it overlaps the hours. This stage is quick."""
    walks = cells_along(trips["points"], trips["starts"], size)
    times = local_times(trips["times"], zone).tolist()
    trips_of = defaultdict(list)
    kept = long = moves = erased = round_trips = 0
    wanted = in_window(trips["times"], zone, hours) if hours else [True] * len(times)
    each_trip = zip(trips["users"].tolist(), walks, times, wanted, strict=True)
    for user, walk, (start, end), is_wanted in each_trip:
        if not is_wanted:
            continue
        route, cells = erase_loops(walk), sorted(set(walk))
        is_long = len(route) >= min_cells
        trips_of[trips["ids"][user]].append((start, end, route if is_long else (), cells))
        kept += 1
        long += is_long
        round_trips += not is_long and len(cells) >= min_cells
        moves += len(walk) - 1
        erased += len(walk) - len(route)

    with_route = sum(any(route for _, _, route, _ in own) for own in trips_of.values())
    counts = [Count(*count) for count in trips["counts"]]
    if hours:
        counts.append(Count("outside the hours", "trips", kept, len(times) - kept))
    counts.append(Count("too few cells", "trips", long, kept - long))
    counts.append(Count("no route", "users", with_route, len(trips["ids"]) - with_route))
    if times and not kept:
        raise _nothing_left(label, f"no trip overlaps hours={hours} in {zone}", counts, "")
    if round_trips and not long:
        problem = (
            f"no route is left, as {round_trips:,} of {kept:,} trips are loops that end near "
            "their start, and loops are erased"
        )
        advice = (
            "A loop gives routes only if it is cut at a stop: lower stay_minutes or "
            "gap_minutes, or mark its parts with --set columns=trip:NAME."
        )
        raise _nothing_left(label, problem, counts, advice)
    if not long:
        problem = f"no trip crosses min_cells={min_cells} cells at grid={size}"
        advice = (
            f"The area is {Area(*trips['area'])}. Short trips need a larger grid, a smaller box, "
            "min_cells or stay_radius; sparse fixes need a larger gap_minutes."
        )
        raise _nothing_left(label, problem, counts, advice)
    summary = {name: trips[name] for name in ("area", "read", "stays", "density")}
    return summary | {"trips": trips_of, "counts": counts, "erased": erased / max(moves, 1)}


def _nothing_left(label: str, problem: str, counts: list[Count], advice: str) -> InputError:
    steps = (f"\n  {c.step}: {c.dropped:,} {c.unit} dropped, {c.kept:,} kept" for c in counts)
    return InputError(f"{label}: {problem}. {advice}".strip() + "".join(steps))
