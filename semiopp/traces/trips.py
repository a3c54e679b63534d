"""From tracks to trips: noise is removed, and each stay ends one trip and begins the next."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from loky import cpu_count, get_reusable_executor
from tqdm import tqdm

from semiopp.traces import engines
from semiopp.traces.fixes import changes
from semiopp.traces.grid import METRES_PER_DEGREE, Area

BATCH_FIXES = 40_000
BATCH_SECONDS = 10**9  # pandas 2 cannot count more than nine times as many
PARALLEL_FIXES = 400_000  # fewer are done before other processes have imported scikit-mobility
MAX_PROCESSES = 6  # each takes about 300 MB


class Trips(NamedTuple):
    """Trip n is by `users[n]` along `points[starts[n]:starts[n + 1]]`, in shares of the area."""

    users: np.ndarray
    starts: np.ndarray
    points: np.ndarray


def label_stays(
    tracks: pd.DataFrame, area: Area, rules: engines.Rules, engine: str, label: str = ""
) -> pd.DataFrame:
    """The tracks without their noise, and with `stay`: a number for each, or -1 on the move."""
    tracks = tracks[~_noisy_first_fixes(tracks, area, rules.max_speed)]
    clock = _clock(tracks, area, rules)
    batches = _batches(tracks, clock, area)
    spread = map
    if engine == "skmob" and len(tracks) > PARALLEL_FIXES and cpu_count() > 1:
        spread = get_reusable_executor(min(cpu_count(), MAX_PROCESSES), timeout=2).map
    kept, stays = [], []
    title = f"{label}: noise and stays ({engines.LIBRARIES[engine]})"
    with tqdm(desc=title, total=len(tracks), unit=" fixes", unit_scale=True, delay=1) as bar:
        for size, good, found in spread(partial(_clean, engine, rules), batches):
            kept.append(good)
            stays.append(found)
            bar.update(size)
    rows = np.searchsorted(clock, np.concatenate(kept))
    edges = np.searchsorted(np.concatenate(stays).ravel(), clock[rows], side="right")
    return tracks.iloc[rows].assign(stay=np.where(edges % 2, edges // 2, -1))


def cut_trips(tracks: pd.DataFrame) -> Trips:
    """Cut labelled tracks at their stays. A stay shrinks to its median, which both trips share."""
    stay, points = tracks["stay"].to_numpy(), tracks[["x", "y"]].to_numpy(copy=True)
    resting = stay >= 0
    arrival = resting & changes(stay)
    points[arrival] = tracks[resting].groupby("stay")[["x", "y"]].median().to_numpy()
    rows = np.repeat(np.arange(len(stay)), 2 * arrival + ~resting)
    trip = np.cumsum(changes(tracks["track"].to_numpy()[rows]) | ~changes(rows))
    moves = np.bincount(trip)[trip] > 1
    rows, starts = rows[moves], np.flatnonzero(changes(trip[moves]))
    users = tracks["user"].to_numpy()[rows[starts]]
    return Trips(users, np.append(starts, len(rows)), points[rows].astype(np.float32))


def _noisy_first_fixes(tracks: pd.DataFrame, area: Area, max_speed: float) -> np.ndarray:
    """Mark each track's first fix if it is noise, that is, out of reach of the next two fixes.

    Both libraries trust a track's first fix, and would discard the good ones after it instead.
    """
    track, time, x, y = (tracks[name].to_numpy() for name in ("track", "time", "x", "y"))
    first = np.flatnonzero(changes(track)[:-2] & (track[:-2] == track[2:]))
    width, height = area.metres
    for ahead in (1, 2):
        later = first + ahead
        metres = np.hypot((x[later] - x[first]) * width, (y[later] - y[first]) * height)
        first = first[metres * 3.6 > max_speed * (time[later] - time[first])]
    noisy = np.zeros(len(tracks), dtype=bool)
    noisy[first] = True
    return noisy


def _clock(tracks: pd.DataFrame, area: Area, rules: engines.Rules) -> np.ndarray:
    """Give the fixes new times, so that the tracks follow each other with a long pause between.

    A library call then serves many tracks, however small, at no cost per track or per user.
    """
    across = (area.width + area.height) * (METRES_PER_DEGREE if area.geographic else 1)
    pause = int(rules.gap_minutes * 60 + across * 3.6 / rules.max_speed) + 60
    steps = np.diff(tracks["time"].to_numpy(), prepend=0)
    return np.where(changes(tracks["track"].to_numpy()), pause, steps).cumsum()


def _batches(tracks: pd.DataFrame, clock: np.ndarray, area: Area) -> Iterator[pd.DataFrame]:
    x, y = tracks["x"].to_numpy() * area.width, tracks["y"].to_numpy() * area.height
    if area.geographic:  # turning the globe changes no distance, and avoids the 180th meridian
        lat, lng = area.south + y, x - area.width / 2
    else:  # the libraries know only degrees, so a plane is laid on the equator
        lat, lng = (y - area.height / 2) / METRES_PER_DEGREE, x / METRES_PER_DEGREE
    starts = np.flatnonzero(changes(tracks["track"].to_numpy()))
    starts = starts[changes(starts // BATCH_FIXES + clock[starts] // BATCH_SECONDS)]
    for begin, end in pairwise([*starts, len(tracks)]):
        # The libraries differ on the last fix that they see, so it is a spare one, after a pause.
        rows = np.append(np.arange(begin, end), end - 1)
        times = np.append(clock[begin:end], clock[end - 1] + clock[0])
        yield pd.DataFrame({"clock": times, "lat": lat[rows], "lng": lng[rows]})


def _clean(
    engine: str, rules: engines.Rules, batch: pd.DataFrame
) -> tuple[int, np.ndarray, np.ndarray]:
    zero = batch["clock"].iloc[0]
    times = pd.to_datetime(batch["clock"] - zero, unit="s")
    kept, stays = engines.clean(engine, batch[["lat", "lng"]].assign(uid=0, datetime=times), rules)
    return len(batch) - 1, kept[:-1] + zero, stays + zero
