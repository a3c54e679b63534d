"""Made-up commuters on a street grid, written in the formats of the real traces."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

import numpy as np
from filelock import FileLock

from semiopp.home import cache_folder
from semiopp.traces.area import BEIJING
from semiopp.traces.sources import SYNTHETIC_PREFIX, Source, sources_in
from semiopp_base import fingerprints, write

USERS, DAYS = 64, 8
FIRST_DAY = 1_704_067_200  # 1 January 2024
HABITS = (0.45, 0.25, 0.15, 0.15)  # how often a commuter takes each of the ways to work
ERRANDS = 0.5  # share of the days with a stop on the way home
GLITCHES = 0.004  # share of the fixes that land anywhere in town
_PLT_HEADER = "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n"
_PLT_HEADER += "0,2,255,Synthetic,0,0,2,8421376\n0\n"

Corner = tuple[int, int]


@dataclass(frozen=True)
class Town:
    metres: tuple[float, float]
    streets: int  # in each direction
    reach: int  # blocks from work in each direction; routes then have about the real ones' length
    speed: float  # metres a second
    period: int  # seconds between fixes on the move
    noise: float  # metres


TOWNS = {
    "geolife": Town(BEIJING.metres, streets=30, reach=7, speed=8.0, period=60, noise=15.0),
    "nccu": Town((1400.0, 1200.0), streets=14, reach=3, speed=1.3, period=40, noise=3.0),
}


def stand_in(kind: str) -> Source:
    """The synthetic trace in a real one's format, written to the cache folder on first use."""
    version = fingerprints.of_code(__name__, "semiopp.traces.area", "semiopp.traces.grid")[:12]
    folder = cache_folder() / "synthetic" / f"{kind}-{version}"
    with FileLock(folder.with_suffix(".lock")):
        # The list of sizes is written last, so it shows whether a file is cut short or missing.
        sizes = folder / ".sizes"
        if not sizes.exists() or sizes.read_bytes() != _sizes(folder):
            shutil.rmtree(folder, ignore_errors=True)
            for name, text in (_plt_files if kind == "geolife" else _one_files)():
                write(folder / name, text.replace("\n", "\r\n"))
            write(sizes, _sizes(folder))
    [source] = sources_in(folder, (kind,))
    return source


def _sizes(folder: Path) -> bytes:
    files = sorted(folder.rglob(f"{SYNTHETIC_PREFIX}*"))
    return str([file.stat().st_size for file in files]).encode()


def commuter(town: Town, user: int) -> Iterator[np.ndarray]:
    """Each day of one user, as rows of time, x and y."""
    rng = Random(f"{town.streets} {user}")  # Python keeps random() the same in all versions
    work = _corner(town, rng, central=2)
    home = _near(town, work, rng, least=town.reach // 2)
    ways = [_way(home, work, rng) for _ in HABITS]
    for day in range(DAYS):
        there, back = (ways[np.searchsorted(np.cumsum(HABITS), rng.random())] for _ in range(2))
        evening = [back[::-1]]
        if rng.random() < ERRANDS:
            shop = _near(town, work, rng, least=0)
            evening = [_way(work, shop, rng), _way(shop, home, rng)]
        midnight = FIRST_DAY + day * 86_400
        outings = (7, [there]), (17, evening)  # the receiver is off in between
        yield np.vstack(
            [
                _outing(town, legs, midnight + (hour + rng.random()) * 3600, rng)
                for hour, legs in outings
            ]
        )


def _corner(town: Town, rng: Random, central: int) -> Corner:
    """A random street corner; a mean of more draws lies nearer to the centre."""
    x, y = (sum(rng.random() for _ in range(central)) / central for _ in range(2))
    return int(x * town.streets), int(y * town.streets)


def _near(town: Town, work: Corner, rng: Random, least: int) -> Corner:
    """A random corner within reach of work, but more than `least` blocks away each way."""
    while True:
        corner = _corner(town, rng, central=1)
        if all(least < abs(a - b) <= town.reach for a, b in zip(corner, work, strict=True)):
            return corner


def _way(start: Corner, end: Corner, rng: Random) -> list[Corner]:
    """The turns of one of the shortest ways along the streets."""
    x, y = (round(a + (b - a) * rng.random()) for a, b in zip(start, end, strict=True))
    if rng.random() < 0.5:
        return [start, (x, start[1]), (x, y), (end[0], y), end]
    return [start, (start[0], y), (x, y), (x, end[1]), end]


def _outing(town: Town, legs: list[list[Corner]], now: float, rng: Random) -> np.ndarray:
    """Fixes along the legs, with a stay of a quarter of an hour after each."""
    parts = []
    for leg in legs:
        turns = (np.array(leg) + 0.5) / town.streets * town.metres
        passed = np.append(0, abs(np.diff(turns, axis=0)).sum(axis=1).cumsum()) / town.speed
        times = np.append(np.arange(0, passed[-1], town.period), passed[-1] + np.arange(4) * 300)
        parts.append(
            np.column_stack([now + times, *(np.interp(times, passed, a) for a in turns.T)])
        )
        now += times[-1] + town.period
    fixes = np.vstack(parts)
    draws = np.array([rng.random() for _ in range(5 * len(fixes))]).reshape(-1, 5)
    fixes[:, 1:] += (draws[:, :2] - draws[:, 2:4]) * town.noise * 6**0.5
    glitch = draws[:, 4] < GLITCHES
    fixes[glitch, 1:] = draws[glitch, :2] * town.metres
    return fixes.round()


def _plt_files() -> Iterator[tuple[str, str]]:
    town = TOWNS["geolife"]
    for user in range(USERS):
        time, x, y = np.vstack(list(commuter(town, user))).T
        lat = BEIJING.south + y / town.metres[1] * BEIJING.height
        lng = BEIJING.west + x / town.metres[0] * BEIJING.width
        stamps = np.datetime_as_string(time.astype(np.int64).astype("datetime64[s]")).tolist()
        days = time / 86_400 + 25_569  # since 30 December 1899
        rows = (
            f"{a:.6f},{b:.6f},0,-777,{day:.10f},{stamp.replace('T', ',')}\n"
            for a, b, day, stamp in zip(lat, lng, days, stamps, strict=True)
        )
        name = f"Data/{user:03}/Trajectory/{SYNTHETIC_PREFIX}20240101.plt"
        yield name, _PLT_HEADER + "".join(rows)


def _one_files() -> Iterator[tuple[str, str]]:
    town = TOWNS["nccu"]
    for day, users in enumerate(zip(*(commuter(town, n) for n in range(USERS)), strict=True)):
        rows = np.vstack([np.insert(fixes, 1, user, axis=1) for user, fixes in enumerate(users)])
        midnight = FIRST_DAY + day * 86_400
        lines = [
            [midnight, midnight + 86_400, 0, 2000, 0, 2000],
            *sorted(rows.astype(int).tolist()),
        ]
        text = "\n".join(" ".join(map(str, line)) for line in lines)
        yield f"{SYNTHETIC_PREFIX}day{day + 1}.csv", text
