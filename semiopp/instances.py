"""Table 1: routes, parameters and a trial's number make an instance.

Every random number is a uniform draw that belongs to one task or one user of one trial, and the
parameters only transform it. So two settings share whatever they can, and comparisons are paired.
"""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from hashlib import sha256
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from semiopp.parameters import Parameters
from semiopp.parameters.effects import no_effect
from semiopp.problem import Instance, Path, Position, Task, Worker
from semiopp.traces import Grid, Routes
from semiopp.traces.detours import common_moves, detours
from semiopp.traces.routes import Route
from semiopp_base import InputError, limits

DECIMALS = 6  # so that the last bits of a maths library do not reach the results
DEFAULTS = Parameters()


class _Offer(NamedTuple):
    """A path that a worker offers, before it is known which tasks lie along it."""

    route: Route
    incentive: float
    time_budget: float
    is_new_route: bool  # whether it differs from the worker's first


def make_instance(
    routes: Routes,
    parameters: Parameters = DEFAULTS,
    trial: int = 0,
    users: Sequence[str] = (),
    *,
    weights: ArrayLike | None = None,
) -> Instance:
    """Draw one trial's tasks and workers. The same arguments give the same instance.

    Args:
        routes: A trace's routes, from `load_routes`.
        parameters: The sizes, the budget and the distributions. The defaults are Table 1's.
        trial: The number of the trial, which selects the random draws.
        users: The users who become the workers. By default they are drawn, by `draw_users`.
        weights: A number for each cell of the grid, row by row from the south-west. Tasks then fall
            on the cells in proportion to these, whatever `placement` says.
    """
    if weights is not None:
        visits = np.ravel(weights).astype(float)
        if len(visits) != routes.grid.cells or not (visits.min() >= 0 < visits.sum() < np.inf):
            raise InputError(f"weights needs {routes.grid.cells} numbers from 0 up, not all 0")
        routes, parameters = replace(routes, visits=visits), parameters.but(placement="visits")
    for name, value in parameters.changed().items():
        if routes.found_with.get(name, value) != value:
            reason = "They are found already. Give it to load_routes."
            warnings.warn(no_effect(name, parameters, "these routes", reason), stacklevel=2)
    users = users or draw_users(routes, parameters, trial)  # first, as it may refuse
    tasks, cells = draw_tasks(routes, parameters, trial)
    tasks_in = defaultdict(list)
    for task, cell in zip(tasks, cells, strict=True):
        tasks_in[cell].append(task)

    workers = []
    pairs = 0
    for number, user in enumerate(users, 1):
        paths = []
        for offer in _draw_offers(routes, user, parameters, trial):
            along = [task for cell in offer.route for task in tasks_in[cell]]
            along.sort(key=lambda task: task.id)
            pairs += len(along)
            if pairs > limits.MAX_PAIRS:
                raise InputError(
                    f"over {limits.MAX_PAIRS:,} path-task pairs; lower tasks or workers"
                )
            line = _line(routes.grid, offer.route)
            derived = parameters.reading == "detour" and offer.is_new_route
            costs = offer.incentive, offer.time_budget
            paths.append(Path(*costs, tuple(along), line, derived, offer.route))
        workers.append(Worker(f"w{number}", tuple(paths)))
    return Instance(parameters.budget, tasks, tuple(workers), routes.grid.geographic)


def candidates(routes: Routes, min_routes: int) -> list[str]:
    """List the users who can be drawn as workers. They are the same under all readings.

    Args:
        routes: A trace's routes.
        min_routes: How many distinct routes a user must have.
    """
    return [user for user, ranked in routes.ranked["frequent"].items() if len(ranked) >= min_routes]


def normal(uniform: np.ndarray, mean: float, sd: float, floor: float) -> list[float]:
    """Turn uniform draws into normal ones that are never below a floor. Notebook 02 explains how.

    Args:
        uniform: Numbers from 0 to 1.
        mean: The mean of the normal distribution, before the values below the floor are removed.
        sd: Its standard deviation.
        floor: The smallest value.
    """
    share_below = ndtr((floor - mean) / sd) if sd else 0.0
    quantiles = share_below + uniform * (1 - share_below)
    quantiles = np.clip(quantiles, 1e-16, 1 - 1e-16)  # those of 0 and 1 would be infinite
    values = mean + sd * ndtri(quantiles)
    return np.maximum(values.round(DECIMALS), floor).tolist()


@lru_cache(maxsize=4096)  # the same routes come up in trial after trial
def _line(grid: Grid, route: Route) -> tuple[Position, ...]:
    return _as_tuples(grid.positions(route))


def _as_tuples(positions: np.ndarray) -> tuple[Position, ...]:
    return tuple(map(tuple, positions.tolist()))


def _key(*owner: object) -> int:
    """Return a random number that only depends on whose it is, such as (seed, trial, "tasks")."""
    name = "/".join(map(str, owner))
    return int.from_bytes(sha256(name.encode()).digest())


def _stream(*owner: object) -> np.random.PCG64:
    # NumPy keeps a bit generator's stream the same in all versions, but not a Generator's.
    return np.random.PCG64(_key(*owner))


def _uniform(stream: np.random.PCG64, shape: tuple[int, ...]) -> np.ndarray:
    """Draw numbers from 0 to 1. Asking for more rows leaves the first ones as they were."""
    bits = stream.random_raw(shape)
    return (bits >> np.uint64(11)) * 2.0**-53  # a float holds 53 of the 64 bits


def draw_tasks(routes: Routes, p: Parameters, trial: int) -> tuple[tuple[Task, ...], list[int]]:
    """Return a trial's tasks, and the cell of each.

    Args:
        routes: A trace's routes.
        p: The parameters.
        trial: The number of the trial.
    """
    draws = _uniform(_stream(p.seed, trial, "tasks"), (p.tasks, 5))
    points = draws[:, :2]
    for_visits, for_time, for_quality = draws[:, 2:].T

    # A task's cell comes from a point of the area, so it stays in its district on another grid.
    size = routes.grid.size
    offsets, places = np.modf(points * size)
    rows, columns = places.astype(int).T
    cells = rows * size + columns
    if p.placement == "visits":
        visits_so_far = np.cumsum(routes.visits)
        cells = np.searchsorted(visits_so_far, for_visits * visits_so_far[-1], side="right")

    times = normal(for_time, p.task_time, p.task_time_sd, p.min_draw)
    qualities = normal(for_quality, p.quality, p.quality_sd, p.min_draw)
    positions = _as_tuples(routes.grid.positions(cells, offsets))
    tasks = map(Task, range(p.tasks), times, qualities, positions, cells.tolist())
    return tuple(tasks), cells.tolist()


def draw_users(routes: Routes, p: Parameters, trial: int) -> list[str]:
    """List the users behind a trial's workers, in the order of the instance.

    Args:
        routes: A trace's routes.
        p: The parameters.
        trial: The number of the trial.
    """
    users = candidates(routes, p.min_routes)
    if len(users) < p.workers:
        counts = [f"{len(candidates(routes, k))} with {k}" for k in range(1, p.min_routes + 1)[:10]]
        remedy = "longer hours" if p.hours else "a larger grid or a smaller min_cells"
        raise InputError(
            f"{routes.label}: workers={p.workers} needs as many users with min_routes="
            f"{p.min_routes} distinct routes, but there are {len(users)} (users with at least so "
            f"many routes: {', '.join(counts)}). Lower workers or min_routes, or get more "
            f"routes with {remedy}."
        )
    shuffled = sorted(users, key=lambda user: _key(p.seed, trial, "order", user))
    return shuffled[: p.workers]


def _routes_on_offer(routes: Routes, user: str, p: Parameters, count: int) -> list[Route]:
    """The user's first `count` routes under the reading, or all if there are fewer."""
    if p.reading == "detour":
        usual = routes.ranked["frequent"][user][0]
        return list(detours(common_moves(routes), usual, p.detour, count))
    usual, *others = routes.ranked[p.reading][user][:count]
    taken = routes.taken.get(user, {})
    return [usual, *(route for route in others if taken.get(route, 1) >= p.min_trips)]


def _draw_offers(routes: Routes, user: str, p: Parameters, trial: int) -> list[_Offer]:
    """Return a route, an incentive and a time budget for each path that the user offers."""
    stream = _stream(p.seed, trial, "offers", user)
    for_count, _ = _uniform(stream, (2,))
    drawn_count = p.paths_mean + p.paths_sd * ndtri(for_count + 2.0**-54)  # never ndtri(0)
    offered = _routes_on_offer(routes, user, p, p.paths or max(1, round(drawn_count)))

    for_incentive, for_time = _uniform(stream, (len(offered), 2)).T
    incentives = normal(for_incentive, p.incentive, p.incentive_sd, p.min_draw)
    time_budgets = normal(for_time, p.time_budget, p.time_budget_sd, p.min_draw)

    usual = offered[0]
    offers = []
    for k, own_route in enumerate(offered):
        route = usual if p.extra_paths == "draws" else own_route
        draw = 0 if p.extra_paths == "routes" else k
        extra_cells = max(len(route) - len(usual), 0)
        premium = p.premium if k > 0 else 0
        for_length = 1 + p.length_price * extra_cells / len(usual)
        incentive = incentives[draw] * (1 + premium) * for_length + extra_cells * p.cell_price
        time_budget = max(time_budgets[draw] - extra_cells * p.cell_time, 0.0)
        offers.append(_Offer(route, round(incentive, DECIMALS), time_budget, route != usual))
    return offers
