"""Noticing that several tracks were taken for one user's, who then is in two places at once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from semiopp_base.errors import shown
from semiopp_base.notes import note
from semiopp_readers.points.options import Options

METRES_PER_DEGREE = 6_371_000 * np.pi / 180
MANY_JUMPS = 0.15
"""Noise does not make this share of the steps impossible."""
_ERROR = 100  # metres by which two receivers at one place may disagree
_SAMPLE = 1_000_000  # points


class Steps(NamedTuple):
    """The steps from each fix to its user's next: their mean in metres, and the impossible ones."""

    mean: float
    share_of_jumps: float
    jumps: np.ndarray
    """The two rows of each impossible step."""


def steps_of(
    user: np.ndarray, seconds: np.ndarray, x: np.ndarray, y: np.ndarray, options: Options
) -> Steps:
    order = np.lexsort((seconds, user))
    pairs = np.column_stack([order[:-1], order[1:]])[np.diff(user[order]) == 0]
    east, north, duration = (np.diff(values[pairs]).ravel() for values in (x, y, seconds))
    if options.units != "metres":
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(y[pairs[:, 0]]))
        east, north = east * METRES_PER_DEGREE, north * METRES_PER_DEGREE
    metres = np.hypot(east, north)
    jumps = pairs[metres > _ERROR + options.max_speed / 3.6 * duration]
    count = max(len(pairs), 1)
    return Steps(metres.sum() / count, len(jumps) / count, jumps)


def note_overlap(points: pd.DataFrame, files: Sequence[tuple[str, int]], options: Options) -> None:
    """Warn if users jump to and fro. `files` has each block's file and its number of points."""
    if points.empty:
        return
    user = pd.factorize(points["uid"])[0]
    rows = np.flatnonzero(user % -(-len(points) // _SAMPLE) == 0)[: 2 * _SAMPLE]
    part, planar = points.iloc[rows], "x" in points
    seconds = np.asarray(part["datetime"], dtype="datetime64[ms]").astype(np.int64) / 1000
    x, y = (part[axis].to_numpy() for axis in (("x", "y") if planar else ("lng", "lat")))
    if planar:
        options = replace(options, units="metres")
    steps = steps_of(user[rows], seconds, x, y, options)
    if steps.share_of_jumps < MANY_JUMPS or len(steps.jumps) < 5:
        return
    ends = np.cumsum([count for _, count in files])
    names = np.array([name for name, _ in files], dtype=object)
    first, second = names[np.searchsorted(ends, rows[steps.jumps], side="right")].T
    who = shown(str(part["uid"].iloc[steps.jumps[(first != second).argmax(), 0]]))
    if (first != second).mean() > 0.5:
        row = (first != second).argmax()
        where = f"{first[row]} and {second[row]} overlap in time"
        advice = "If the files are separate runs or days with the same clock, read one at a time."
    else:
        where = f"{first[0]}: tracks overlap in time"
        advice = (
            "If several people share an id, name their column with --set columns=user:NAME. If "
            "positions are in metres, say units=metres. If they move so fast, raise max_speed."
        )
    note(
        f"{where}, and put user {who} in two places at once ({steps.share_of_jumps:.0%} of all "
        f"steps are impossible). {advice}"
    )
