"""The second and third steps: from fixes to trips, and from trips to routes."""

from collections import defaultdict
from concurrent.futures import BrokenExecutor
from dataclasses import astuple

import numpy as np
import pandas as pd

from semiopp.traces.area import dense_area
from semiopp.traces.cache import Entry
from semiopp.traces.engines import Rules
from semiopp.traces.fixes import crop
from semiopp.traces.grid import Area
from semiopp.traces.hours import in_window, local_times
from semiopp.traces.routes import Count, cells_along, erase_loops
from semiopp.traces.trips import cut_trips, label_stays
from semiopp_base import InputError, RunError


def find_trips(entry: Entry, area: Area, rules: Rules, engine: str, label: str) -> Entry:
    """Cut fixes to the area, remove noise, find stays and cut trips. This is the slow step.

    It empties the entry of the fixes, as a large trace needs the memory.
    """
    facts = entry.pop("facts")
    fixes = pd.DataFrame({name: entry.pop(name) for name in list(entry)}, copy=False)
    counts = [Count(*count) for count in facts["counts"]]
    if fixes.empty:
        raise _nothing_left(label, "no usable point", counts, "")
    tracks = crop(fixes, area, rules.gap_minutes)
    counts = [*counts, _count("outside the area", fixes, tracks)]
    if tracks.empty:
        advice = f"Most points lie in {dense_area(fixes, area.geographic)}; set box to that."
        raise _nothing_left(label, f"no point in the area of {area}", counts, advice)
    del fixes
    pictures = _pictures(tracks)
    try:
        labelled = label_stays(tracks, area, rules, engine, label)
    except BrokenExecutor:
        raise RunError(
            f"{label}: a process was killed while finding stays, perhaps for lack of memory; "
            "engine=fastmob needs no extra processes"
        ) from None
    counts.append(_count("noise", tracks, labelled))
    del tracks
    trips = cut_trips(labelled)
    counts.append(Count("at rest or alone", "fixes", *_on_trips(labelled)))
    fixes_per_stay = np.bincount(labelled["stay"] + 1)[1:]
    return (
        trips._asdict()
        | pictures
        | {
            "facts": facts,
            "area": astuple(area),
            "counts": counts,
            "stays": len(fixes_per_stay),
            "stays_of_one_fix": int((fixes_per_stay == 1).sum()),
            "tracks_of_one_fix": int((np.bincount(labelled["track"]) == 1).sum()),
        }
    )


def _pictures(tracks: pd.DataFrame) -> Entry:
    """Count the fixes and the users in each pixel of the area. More fixes get smaller pixels."""
    side = int(np.clip(len(tracks) ** 0.5 / 3, 100, 600))
    row, column = (
        np.minimum(tracks[axis].to_numpy() * side, side - 1).astype(int) for axis in "yx"
    )
    pixels = row * side + column
    visits = pd.unique(tracks["user"].to_numpy(np.int64) * side**2 + pixels) % side**2
    return {
        name: np.bincount(counted, minlength=side**2).astype(np.int32).reshape(side, side)
        for name, counted in (("density", pixels), ("visitors", visits))
    }


def _count(step: str, before: pd.DataFrame, after: pd.DataFrame) -> Count:
    return Count(step, "fixes", len(after), len(before) - len(after))


def _on_trips(labelled: pd.DataFrame) -> tuple[int, int]:
    track = labelled["track"].to_numpy()
    moving = int(((labelled["stay"] < 0) & (np.bincount(track)[track] > 1)).sum())
    return moving, len(labelled) - moving


def find_routes(
    trips: Entry, size: int, min_cells: int, label: str, hours: str | None = None, zone: str = "UTC"
) -> Entry:
    """Find each trip's route on a grid, if it overlaps the hours. This step is quick."""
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
        trips_of[trips["facts"]["ids"][user]].append((start, end, route if is_long else (), cells))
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
    counts.append(Count("no route", "users", with_route, len(trips["facts"]["ids"]) - with_route))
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
    summary = {name: trips[name] for name in ("facts", "area", "stays", "density", "visitors")}
    return summary | {"trips": trips_of, "counts": counts, "erased": erased / max(moves, 1)}


def _nothing_left(label: str, problem: str, counts: list[Count], advice: str) -> InputError:
    steps = (f"\n  {c.step}: {c.dropped:,} {c.unit} dropped, {c.kept:,} kept" for c in counts)
    return InputError(f"{label}: {problem}. {advice}".strip() + "".join(steps))
