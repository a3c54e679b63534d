"""Routes on which every parameter of an instance matters, and another value for each of those."""

from functools import cache

import numpy as np

from semiopp.traces import Area, Grid, Routes

OTHER_VALUES = {
    "workers": 7,
    "tasks": 70,
    "budget": 700,
    "paths": 2,
    "paths_mean": 4,
    "paths_sd": 2,
    "task_time": 25,
    "task_time_sd": 5,
    "time_budget": 70,
    "time_budget_sd": 7,
    "incentive": 70,
    "incentive_sd": 7,
    "quality": 70,
    "quality_sd": 7,
    "min_draw": 7,
    "placement": "visits",
    "reading": "same_trip",
    "detour": 4,
    "cell_price": 7,
    "cell_time": 7,
    "length_price": 1,
    "min_trips": 2,
    "min_routes": 6,
    "extra_paths": "routes",
    "premium": 0.5,
    "seed": 7,
}


def hook(row, depth, left=0):
    """From one cell of a row on a 10 x 10 grid to the third next, by way of a row above it."""
    up = [10 * (row + step) + left for step in range(depth + 1)]
    return (*up, up[-1] + 1, up[-1] + 2, *(cell + 3 for cell in reversed(up)))


@cache
def varied_routes():
    """Thirty users have six routes and ten have five. Each further route is two cells longer."""
    frequent = {
        f"u{n}": tuple(hook(n % 4, depth, n % 7) for depth in range(6 if n < 30 else 5))
        for n in range(40)
    }
    same_trip = {user: ranked[::2] for user, ranked in frequent.items()}
    taken = {
        user: dict(zip(own, [3, 2, 1, 1, 1, 1], strict=False)) for user, own in frequent.items()
    }
    ranked = {"frequent": frequent, "same_trip": same_trip}
    grid = Grid(Area(0, 0, 10, 10, geographic=False), 10)
    return Routes("hooks", "Hooks", True, grid, ranked, np.arange(100), taken=taken)
