"""Noticing that several tracks were taken for one user's, who then is in two places at once."""

import numpy as np
import pandas as pd

from semiopp_base import shown

METRES_PER_DEGREE = 6_371_000 * np.pi / 180
_MANY_JUMPS = 0.15  # noise does not make this share of the steps impossible
_ERROR = 100  # metres by which two receivers at one place may disagree
_SAMPLE = 1_000_000  # points


def two_places_at_once(points: pd.DataFrame, max_speed: float) -> str:
    """Return a sentence if users jump to and fro faster than anyone moves, or else ""."""
    user = pd.factorize(points["uid"])[0]
    rows = np.flatnonzero(user % (len(points) // _SAMPLE + 1) == 0)[: 2 * _SAMPLE]
    seconds = np.asarray(points["datetime"].iloc[rows], "datetime64[ms]").astype(np.int64) / 1000
    order = np.lexsort((seconds, user[rows]))
    rows, seconds = rows[order], seconds[order]
    x, y = (points[axis].to_numpy()[rows] for axis in ("xy" if "x" in points else ("lng", "lat")))
    east, north = np.diff(x), np.diff(y)
    if "lat" in points:
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(y[1:]))
        east, north = east * METRES_PER_DEGREE, north * METRES_PER_DEGREE
    is_step = np.diff(user[rows]) == 0
    is_jump = is_step & (np.hypot(east, north) > _ERROR + max_speed / 3.6 * np.diff(seconds))
    if is_jump.sum() < max(_MANY_JUMPS * is_step.sum(), 5):
        return ""
    who = shown(str(points["uid"].iloc[rows[is_jump.argmax()]]))
    return (
        f"tracks overlap in time, and put user {who} in two places at once "
        f"({is_jump.sum() / is_step.sum():.0%} of all steps are impossible). If several people "
        "share an id, name their column with --set columns=user:NAME. If the files are separate "
        "runs with the same clock, read one at a time. If positions are in metres, say "
        "units=metres. If people move so fast, raise max_speed."
    )
