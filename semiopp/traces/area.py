"""Which area a trace's grid covers."""

import math
from collections import Counter

import numpy as np
import pandas as pd

from semiopp.traces.fixes import changes
from semiopp.traces.grid import METRES_PER_DEGREE, Area

BEIJING = Area(39.865, 116.27, 40.0269, 116.4694)
"""The paper's 17 km x 18 km. It does not say where they lie; these hold most of GeoLife."""

TILES_PER_DEGREE = 10
BUSY = 0.02  # a tile with this share of the busiest one's fixes belongs to the same town
STRAY = 0.01  # the share of the town's fixes that may lie beyond each edge


def extent(points: pd.DataFrame) -> Area:
    """The rectangle round all points of a trace in metres."""
    west, south = (float(points[name].min()) for name in "xy")
    east, north = (float(points[name].max()) for name in "xy")
    return Area(south, west, max(north, south + 1), max(east, west + 1), geographic=False)


def dense_area(fixes: pd.DataFrame, geographic: bool = True) -> Area:
    """The box round the busiest town of a trace, without journeys to elsewhere and stray fixes."""
    if not geographic:  # a plane is laid on the equator
        middle = fixes[["y", "x"]].median().round()
        laid = dense_area((fixes[["y", "x"]] - middle) / METRES_PER_DEGREE)
        corners = np.array([[laid.south, laid.west], [laid.north, laid.east]]) * METRES_PER_DEGREE
        (south, west), (north, east) = (corners.round() + middle.to_numpy()).tolist()
        return Area(south, west, north, east, geographic=False)
    lat, lng = fixes["y"].to_numpy(), fixes["x"].to_numpy()
    # A receiver that lies on a desk for a week counts once.
    moved = changes(lat.round(3)) | changes(lng.round(3))
    lat, lng = lat[moved], lng[moved]
    around = 360 * TILES_PER_DEGREE
    row, column = (np.floor(angle * TILES_PER_DEGREE).astype(int) for angle in (lat, lng))
    tiles = row * around + column % around
    town = _town(Counter(pd.Series(tiles).value_counts().sort_index().to_dict()), around)
    inside = np.isin(tiles, town)
    centre = town[0] % around / TILES_PER_DEGREE
    south, north = _span(lat[inside])
    west, east = _span(_wrap(lng[inside] - centre) + centre)
    edges = max(south, -90), _wrap(west), min(north, 90), _wrap(east)
    south, west, north, east = (round(float(edge), 4) for edge in edges)
    return Area(south, west, north, east)


def _town(fixes_in: Counter[int], around: int) -> list[int]:
    """The busiest tile, then the busy ones that are joined to it."""
    [(busiest, most)] = fixes_in.most_common(1)
    unseen = {tile for tile, fixes in fixes_in.items() if fixes >= BUSY * most} - {busiest}
    town = [busiest]
    for tile in town:
        row, column = divmod(tile, around)
        near = {(row + i) * around + (column + j) % around for i in (-1, 0, 1) for j in (-1, 0, 1)}
        town.extend(near & unseen)
        unseen -= near
    return town


def _span(angles: np.ndarray) -> tuple[float, float]:
    """From the lowest angle to the highest, but for those far beyond all others."""
    low, high = np.quantile(angles, [STRAY, 1 - STRAY])
    margin = (high - low) / 10
    near = angles[(low - margin <= angles) & (angles <= high + margin)]
    return math.floor(near.min() * 1e4 - 1) / 1e4, math.ceil(near.max() * 1e4 + 1) / 1e4


def _wrap(lng: np.ndarray | float) -> np.ndarray:
    return (np.asarray(lng) + 180) % 360 - 180
