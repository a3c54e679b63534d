"""Which points lie within a radius of each line, on a plane or on the globe."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from scipy.spatial import KDTree

from semiopp.problem import Position
from semiopp_base import limits

EARTH_RADIUS = 6_371_008.8
_SLACK = 1e-6  # metres, so that a point on the very edge counts despite rounding
_BATCH = 10**6


@dataclass(frozen=True)
class _Legs:
    """The segments of lines: straight on a plane, or arcs of great circles in three dimensions."""

    start: np.ndarray
    heading: np.ndarray
    length: np.ndarray
    curved: bool

    def point(self, leg: np.ndarray, along: np.ndarray) -> np.ndarray:
        if not self.curved:
            return self.start[leg] + self.heading[leg] * along[:, None]
        angle = along[:, None] / EARTH_RADIUS
        return self.start[leg] * np.cos(angle) + self.heading[leg] * EARTH_RADIUS * np.sin(angle)

    def distance(self, leg: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Return the straight-line distance from each point to the nearest point of its leg."""
        along = _dot(points - self.start[leg], self.heading[leg])
        if self.curved:
            along = EARTH_RADIUS * np.arctan2(along, _dot(points, self.start[leg]) / EARTH_RADIUS)
        return _norm(points - self.point(leg, np.clip(along, 0, self.length[leg])))


def within(
    points: Sequence[Position],
    lines: Sequence[Sequence[Position]],
    radius: float,
    geographic: bool,
    source: object = "radius",
) -> list[list[int]]:
    """Return for each line the indices of the points that are at most `radius` metres from it."""
    if not (points and lines):
        return [[] for _ in lines]
    if geographic:
        radius = 2 * EARTH_RADIUS * np.sin(min(radius / EARTH_RADIUS, np.pi) / 2)
    radius += _SLACK
    tree = KDTree(_in_metres(points, geographic))
    legs, line_of = _legs(lines, geographic)

    # The points near each line's start bound the pairs from below, so a huge radius fails early.
    count = 0
    firsts = legs.start[np.searchsorted(line_of, np.arange(len(lines)))]
    for some in np.array_split(firsts, len(lines) // 500 + 1):
        count += tree.query_ball_point(some, radius, return_length=True).sum()
        limits.require_within(count, limits.MAX_PAIRS, "path-task pairs", source)

    found, count = [], 0
    unfinished = np.empty(0, np.int64)
    for leg, point in _candidates(tree, legs, radius):
        near = legs.distance(leg, tree.data[point]) <= radius
        pairs = np.union1d(unfinished, line_of[leg[near]] * tree.n + point[near])
        finished, unfinished = np.split(pairs, [pairs.searchsorted(line_of[leg[-1]] * tree.n)])
        found.append(finished)
        count += len(finished)
        limits.require_within(count + len(unfinished), limits.MAX_PAIRS, "path-task pairs", source)
    line, point = np.divmod(np.concatenate([*found, unfinished]), tree.n)
    return [point[a:b].tolist() for a, b in pairwise(line.searchsorted(np.arange(len(lines) + 1)))]


def _candidates(
    tree: KDTree, legs: _Legs, radius: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Cut the legs into pieces, and yield batches of (leg, point) pairs that may be near."""
    step = max(2 * radius, legs.length.sum() / (5 * (tree.n + len(legs.length))))
    pieces = np.maximum(np.ceil(legs.length / step), 1).astype(int)
    leg = np.repeat(np.arange(len(pieces)), pieces)
    size = (legs.length / pieces)[leg]
    middles = legs.point(leg, size * (np.arange(len(leg)) - leg.searchsorted(leg) + 0.5))
    reach = radius + size / 2 + _SLACK
    counts = tree.query_ball_point(middles, reach, return_length=True)
    busy = np.flatnonzero(counts)
    for batch in np.split(busy, np.flatnonzero(np.diff(counts[busy].cumsum() // _BATCH)) + 1):
        if len(batch):
            balls = tree.query_ball_point(middles[batch], reach[batch], return_sorted=False)
            yield np.repeat(leg[batch], counts[batch]), np.fromiter(chain.from_iterable(balls), int)


def _legs(lines: Sequence[Sequence[Position]], geographic: bool) -> tuple[_Legs, np.ndarray]:
    """Return all legs, and the line of each. A line of one point has one leg of length zero."""
    ends = [pair for line in lines for pair in pairwise(line if line[1:] else [*line, *line])]
    start, end = (_in_metres([pair[side] for pair in ends], geographic) for side in (0, 1))
    ahead = end - start
    length = _norm(ahead)
    if geographic:
        ahead -= start * (_dot(ahead, start) / EARTH_RADIUS**2)[:, None]
        length = 2 * EARTH_RADIUS * np.arcsin(np.minimum(length / (2 * EARTH_RADIUS), 1))
    heading = ahead / np.maximum(_norm(ahead), 1e-300)[:, None]
    line_of = np.repeat(np.arange(len(lines)), [max(len(line) - 1, 1) for line in lines])
    return _Legs(start, heading, length, geographic), line_of


def _in_metres(positions: Sequence[Position], geographic: bool) -> np.ndarray:
    if not geographic:
        return np.array(positions, dtype=float)
    lat, lng = np.radians(positions).T
    unit = [np.cos(lat) * np.cos(lng), np.cos(lat) * np.sin(lng), np.sin(lat)]
    return EARTH_RADIUS * np.column_stack(unit)


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", a, b)


def _norm(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(_dot(vectors, vectors))
