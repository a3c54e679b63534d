"""From trips to routes: simple paths of cells, ranked by how often a user takes them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from semiopp.traces.grid import Grid

Route = tuple[int, ...]
READINGS = ("frequent", "same_trip")  # of recorded routes; detours.py derives the third


class Count(NamedTuple):
    """How many files, fixes, trips or users a step kept, and how many it dropped."""

    step: str
    unit: str
    kept: int
    dropped: int


class Trip(NamedTuple):
    """One journey of a user.

    Attributes:
        start: When it began, in seconds since 1970 by the local clock.
        end: When it ended.
        route: Its route, which is empty if it is shorter than `min_cells`.
        cells: Every cell that it passed, also on a loop.
    """

    start: int
    end: int
    route: Route
    cells: frozenset[int]

    @property
    def day(self) -> int:
        """The number of the local day on which it began."""
        return self.start // 86_400


@dataclass(frozen=True, eq=False)
class Routes:
    """All that later stages know of a trace.

    Attributes:
        name: The kind of trace, such as "geolife".
        label: Its name in figures and tables.
        synthetic: Whether it is made up.
        grid: The area and its cells.
        ranked: `ranked[reading][user]` has the user's routes, the most frequent first.
        visits: `visits[cell]` is the number of trips through a cell.
        counts: What each step of the preprocessing kept and dropped.
        provenance: The numbers of files, points and users, the fingerprint and the engine.
        density: The number of fixes in each pixel of a picture of the area, southern row first.
        taken: `taken[user][route]` is the number of the user's trips along a route.
        found_with: The values of the preprocessing's parameters that gave these routes.
        erased: The share of all moves between cells that lay in loops, and was erased.
        trips: `trips[user]` has the user's trips in the order of time.
        warnings: What was dropped or assumed in reading the trace, and doubts about its routes.
        visitors: The number of users who were in each pixel of `density`.
    """

    name: str
    label: str
    synthetic: bool
    grid: Grid
    ranked: dict[str, dict[str, tuple[Route, ...]]] = field(repr=False)
    visits: np.ndarray = field(repr=False)
    counts: tuple[Count, ...] = field(default=(), repr=False)
    provenance: dict[str, Any] = field(default_factory=dict, repr=False)
    density: np.ndarray | None = field(default=None, repr=False)
    taken: dict[str, dict[Route, int]] = field(default_factory=dict, repr=False)
    found_with: dict[str, Any] = field(default_factory=dict, repr=False)
    erased: float = field(default=0.0, repr=False)
    trips: dict[str, tuple[Trip, ...]] = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    visitors: np.ndarray | None = field(default=None, repr=False)

    def of_trips(self, trips: Mapping[str, Sequence[Trip]]) -> Self:
        """Return the routes that only these trips would give, such as those of some days.

        Args:
            trips: Some trips of each user who is to stay.
        """
        travelled = {user: [trip.route for trip in trips[user] if trip.route] for user in trips}
        travelled = {user: routes for user, routes in travelled.items() if routes}
        rankings = {user: rank(routes) for user, routes in travelled.items()}
        cells = [cell for routes in travelled.values() for route in routes for cell in route]
        return replace(
            self,
            ranked={r: {user: rankings[user][r] for user in rankings} for r in READINGS},
            visits=np.bincount(np.array(cells, np.int64), minlength=self.grid.cells),
            taken={u: dict(times_taken(own).most_common()) for u, own in travelled.items()},
            trips={user: tuple(own) for user, own in trips.items()},
        )


def cells_along(points: np.ndarray, starts: np.ndarray, size: int) -> Iterator[list[int]]:
    """For each trip, the cells that straight lines between its points pass through, in order.

    Points are shares of the area, and trip n is `points[starts[n]:starts[n + 1]]`. Each cell
    shares an edge with the one before it.
    """
    at_once = 20_000 // size + 1  # trips; bounds the memory on a fine grid
    for first in range(0, len(starts) - 1, at_once):
        bounds = starts[first : first + at_once + 1]
        scaled = points[bounds[0] : bounds[-1]].astype(float) * size
        cell = np.minimum(scaled.astype(np.int64), size - 1)
        origins = bounds[:-1] - bounds[0]
        leg, moves = _crossings(scaled, cell, size, origins)
        ends = np.searchsorted(leg, bounds - bounds[0])
        for origin, (begin, end) in zip(cell[origins] @ (1, size), pairwise(ends), strict=True):
            yield [int(origin), *(origin + moves[begin:end].cumsum()).tolist()]


def _crossings(
    scaled: np.ndarray, cell: np.ndarray, size: int, origins: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each crossing of a grid line, in order: the point before it and the change of cell number."""
    found = []
    for axis, stride in enumerate((1, size)):
        jumps = np.diff(cell[:, axis])
        jumps[origins[1:] - 1] = 0  # no line joins one trip to the next
        leg = np.repeat(np.arange(len(jumps)), np.abs(jumps))
        sign = np.sign(jumps[leg])
        nth = np.arange(len(leg)) - np.searchsorted(leg, leg)
        line = cell[leg, axis] + sign * nth + (sign > 0)
        before, after = scaled[leg, axis], scaled[leg + 1, axis]
        found.append((leg, (line - before) / (after - before), sign * stride))
    leg, when, moves = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((when, leg))
    return leg[order], moves[order]


def erase_loops(cells: Iterable[int]) -> Route:
    """The simple path that is left when each loop is removed as soon as it closes."""
    path: dict[int, None] = {}
    for cell in cells:
        while cell in path:
            path.popitem()
        path[cell] = None
    return tuple(path)


def times_taken(trips: Sequence[Route]) -> Counter[Route]:
    """Count the trips along each route. Its reverse passes the same tasks, and counts for it.

    Args:
        trips: The route of each trip.
    """
    return Counter(min(trip, trip[::-1]) for trip in trips)


def rank(trips: Sequence[Route]) -> dict[str, tuple[Route, ...]]:
    """One user's distinct routes under each reading, most frequent first; ties go to the first."""
    taken = times_taken(trips)
    ends = Counter(frozenset((trip[0], trip[-1])) for trip in trips)
    usual = max(ends, key=ends.__getitem__)
    frequent = tuple(route for route, _ in taken.most_common())
    same_trip = tuple(route for route in frequent if {route[0], route[-1]} == usual)
    return {"frequent": frequent, "same_trip": same_trip}
