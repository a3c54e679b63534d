"""Write a synthetic taxi trace in T-Drive's layout: `python -m benchmarks.taxis FOLDER TAXIS`.

Each taxi drives between random corners of a street grid for a week, and reports every few minutes.
As in the real files, some rows repeat, some positions are 0, 0, and some files are empty.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from semiopp.traces.sources import SYNTHETIC_PREFIX
from semiopp_base import write

FIXES = 1_500  # for each taxi, as in T-Drive
CENTRE = np.array([116.4, 39.9])
BLOCK = np.array([0.012, 0.009])  # degrees, about a kilometre


def drive(rng: np.random.Generator) -> pd.DataFrame:
    """Return one taxi's fixes. A ride goes east or west, then north or south, and then it waits."""
    stops = np.round(rng.normal(0, 5, (FIXES, 2)))
    turns = np.column_stack([stops[1:, 0], stops[:-1, 1]])
    corners = np.stack([stops[:-1], turns, stops[1:]], axis=1).reshape(-1, 2)
    blocks = np.abs(np.diff(corners, axis=0)).sum(axis=1)
    arrivals = np.cumsum([0, *np.where(blocks, 150 * blocks, rng.uniform(60, 2400, len(blocks)))])
    seconds = np.cumsum(rng.choice([60, 180, 300, 600]) + rng.integers(0, 5, FIXES))
    place = np.column_stack([np.interp(seconds, arrivals, axis) for axis in corners.T])
    lng, lat = (CENTRE + BLOCK * (place + rng.normal(0, 0.02, place.shape))).round(5).T
    fixes = pd.DataFrame({"time": np.datetime64("2008-02-02T13:30:00") + seconds})
    fixes = fixes.assign(lng=lng, lat=lat)
    fixes.loc[rng.random(FIXES) < 0.001, ["lng", "lat"]] = 0
    return fixes.loc[fixes.index.repeat(1 + (rng.random(FIXES) < 0.02))]


def write_taxis(folder: Path, taxis: int) -> None:
    for taxi in range(1, taxis + 1):
        fixes = drive(np.random.default_rng(taxi))
        fixes.insert(0, "id", taxi)
        text = fixes.to_csv(header=False, index=False, lineterminator="\r\n")
        write(folder / f"{SYNTHETIC_PREFIX}{taxi}.txt", text if taxi % 500 else "")


if __name__ == "__main__":
    write_taxis(Path(sys.argv[1]), int(sys.argv[2]))
