"""From tracks to trips: noise is removed, and each stay ends one trip and begins the next."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semiopp.traces import engines
from semiopp.traces.fixes import changes
from semiopp.traces.grid import METRES_PER_DEGREE, Area
from semiopp_base import count_cores, progress, workers

FIRST_FIXES = 20  # so many fixes at the start of a track may all be noise
LONG_JUMP = 1000  # metres; a shorter jump may only be a fix whose time is a little wrong
BATCH_FIXES = 40_000
BATCH_SECONDS = 10**9  # pandas 2 cannot count more than nine times as many
PARALLEL_FIXES = 400_000  # fewer are done before other processes have imported scikit-mobility
MAX_PROCESSES = 6  # each takes about 300 MB


class Trips(NamedTuple):
    """Trip n is by `users[n]` along `points[starts[n]:starts[n + 1]]`, in shares of the area.

    `times[n]` holds the Unix seconds at which it begins and ends.
    """

    users: np.ndarray
    starts: np.ndarray
    points: np.ndarray
    times: np.ndarray


def label_stays(
    tracks: pd.DataFrame, area: Area, rules: engines.Rules, engine: str, label: str = ""
) -> pd.DataFrame:
    """The tracks without their noise, and with `stay`: a number for each, or -1 on the move."""
    usable = np.flatnonzero(~_noisy_first_fixes(tracks, area, rules.max_speed))
    clock = _clock(tracks, area, rules)
    batches = _batches(tracks, usable, clock, area)
    spread = map
    if engine == "skmob" and len(tracks) > PARALLEL_FIXES and count_cores() > 1:
        spread = workers(min(count_cores(), MAX_PROCESSES), idle_seconds=2).map
    kept, stays = [], []
    title = f"{label}: noise and stays ({engines.LIBRARIES[engine]})"
    with progress(title, len(usable), "fixes") as bar:
        for size, good, found in spread(partial(_clean, engine, rules), batches):
            kept.append(good)
            stays.append(found)
            bar.update(size)
    rows = np.concatenate([np.searchsorted(clock, times) for times in kept])
    del kept, usable  # a large trace needs the memory
    edges = np.searchsorted(np.concatenate(stays).ravel(), clock[rows], side="right")
    resting = (edges % 2 == 1) & (np.bincount(edges)[edges] >= rules.stay_fixes)
    stay = np.where(resting, np.cumsum(resting & changes(edges)) - 1, -1)
    columns = {name: column.to_numpy()[rows] for name, column in tracks.items()}
    return pd.DataFrame(columns | {"stay": stay}, copy=False)


def cut_trips(tracks: pd.DataFrame) -> Trips:
    """Cut labelled tracks at their stays. A stay shrinks to its median, which both trips share."""
    stay, points = tracks["stay"].to_numpy(), np.column_stack([tracks["x"], tracks["y"]])
    resting = stay >= 0
    arrival = resting & changes(stay)
    points[arrival] = pd.DataFrame(points[resting]).groupby(stay[resting]).median().to_numpy()
    rows = np.repeat(np.arange(len(stay)), 2 * arrival + ~resting)
    trip = np.cumsum(changes(tracks["track"].to_numpy()[rows]) | ~changes(rows))
    moves = np.bincount(trip)[trip] > 1
    rows, starts = rows[moves], np.flatnonzero(changes(trip[moves]))
    users = tracks["user"].to_numpy()[rows[starts]]
    bounds = np.append(starts, len(rows))
    times = _times(tracks, first=rows[starts], last=rows[bounds[1:] - 1])
    return Trips(users, bounds, points.astype(np.float32)[rows], times)


def _times(tracks: pd.DataFrame, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Return the times of the trips between these rows. One from a stay begins at its end."""
    time, stay = tracks["time"].to_numpy(), tracks["stay"].to_numpy()
    leaving = tracks.groupby("stay")["time"].max().reindex(stay[first]).to_numpy()
    return np.column_stack([np.where(stay[first] >= 0, leaving, time[first]), time[last]])


def _noisy_first_fixes(tracks: pd.DataFrame, area: Area, max_speed: float) -> np.ndarray:
    """Mark the noise at the start of each track, as from a receiver that is still finding itself.

    Both libraries trust a track's first fix, and would discard the good ones after it instead.
    A first fix is noise if it is out of reach of the next two. For several, we divide the track
    into runs at its long and impossible jumps, and trust the longest run that starts early. Going
    back from it, a run is noise if it is out of reach of the next good one.
    """
    track, time, x, y = (tracks[name].to_numpy() for name in ("track", "time", "x", "y"))
    width, height = area.metres

    def distance(first: Any, later: Any) -> np.ndarray:
        return np.hypot((x[later] - x[first]) * width, (y[later] - y[first]) * height)

    def out_of_reach(first: Any, later: Any, at_least: float = 0) -> np.ndarray:
        metres = distance(first, later)
        return (metres * 3.6 > max_speed * (time[later] - time[first])) & (metres > at_least)

    noisy = np.zeros(len(track), dtype=bool)
    first = np.flatnonzero(changes(track)[:-2] & (track[:-2] == track[2:]))
    noisy[first] = out_of_reach(first, first + 1) & out_of_reach(first, first + 2)
    jumps = np.append(True, out_of_reach(slice(-1), slice(1, None), LONG_JUMP))
    starts = np.flatnonzero(changes(track) | jumps)
    runs = np.column_stack([starts, np.append(starts[1:], len(track))])
    runs = runs[starts - np.searchsorted(track, track[starts]) <= FIRST_FIXES]
    for _, of_track in groupby(runs.tolist(), key=lambda run: track[run[0]]):
        early = list(of_track)
        longest = max(early, key=lambda run: run[1] - run[0])
        good = longest[0]
        if good <= early[0][0] + 1:  # at most one fix comes before it, which is judged above
            continue
        if longest[1] - good > 1 and distance(good - 1, good + 1) < distance(good, good + 1):
            good += 1  # the run's own first fix is the wild one, and a pause has hidden that
        for start, end in reversed(early[: early.index(longest)]):
            noisy[start:end] = out_of_reach(end - 1, good, LONG_JUMP)
            good = good if noisy[end - 1] else start
    return noisy


def _clock(tracks: pd.DataFrame, area: Area, rules: engines.Rules) -> np.ndarray:
    """Give the fixes new times, so that the tracks follow each other with a long pause between.

    A library call then serves many tracks, however small, at no cost per track or per user.
    """
    across = (area.width + area.height) * (METRES_PER_DEGREE if area.geographic else 1)
    pause = int(rules.gap_minutes * 60 + across * 3.6 / rules.max_speed) + 60
    steps = np.diff(tracks["time"].to_numpy(), prepend=0)
    return np.where(changes(tracks["track"].to_numpy()), pause, steps).cumsum()


def _batches(
    tracks: pd.DataFrame, usable: np.ndarray, clock: np.ndarray, area: Area
) -> Iterator[pd.DataFrame]:
    starts = np.flatnonzero(changes(tracks["track"].to_numpy()[usable]))
    starts = starts[changes(starts // BATCH_FIXES + clock[usable[starts]] // BATCH_SECONDS)]
    for begin, end in pairwise([*starts, len(usable)]):
        # The libraries differ on the last fix that they see, so it is a spare one, after a pause.
        rows = np.append(usable[begin:end], usable[end - 1])
        times = np.append(clock[rows[:-1]], clock[rows[-1]] + clock[0])
        x, y = tracks["x"].to_numpy()[rows] * area.width, tracks["y"].to_numpy()[rows] * area.height
        if area.geographic:  # turning the globe changes no distance, and avoids the 180th meridian
            lat, lng = area.south + y, x - area.width / 2
        else:  # the libraries know only degrees, so a plane is laid on the equator
            lat, lng = (y - area.height / 2) / METRES_PER_DEGREE, x / METRES_PER_DEGREE
        yield pd.DataFrame({"clock": times, "lat": lat, "lng": lng})


def _clean(
    engine: str, rules: engines.Rules, batch: pd.DataFrame
) -> tuple[int, np.ndarray, np.ndarray]:
    zero = batch["clock"].iloc[0]
    times = pd.to_datetime(batch["clock"] - zero, unit="s")
    kept, stays = engines.clean(engine, batch[["lat", "lng"]].assign(uid=0, datetime=times), rules)
    return len(batch) - 1, kept[:-1] + zero, stays + zero
