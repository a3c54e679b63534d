"""Table 1: routes, parameters and a trial's number make an instance.

Every random number is a uniform draw that belongs to one task or one user of one trial, and the
parameters only transform it. So two settings share whatever they can, and comparisons are paired.
"""

import warnings
from collections import defaultdict
from hashlib import sha256

import numpy as np
from scipy.special import ndtr, ndtri

from semiopp.errors import InputError
from semiopp.limits import MAX_PAIRS
from semiopp.parameters import Parameters
from semiopp.parameters.effects import no_effect
from semiopp.problem import Instance, Path, Task, Worker
from semiopp.traces import Routes
from semiopp.traces.detours import common_moves, detours
from semiopp.traces.routes import Route

DECIMALS = 6  # so that the last bits of a maths library do not reach the results
DEFAULTS = Parameters()


def make_instance(routes: Routes, parameters: Parameters = DEFAULTS, trial: int = 0) -> Instance:
    """Draw one trial's tasks and workers. The same arguments give the same instance.

    Args:
        routes: A trace's routes, from `load_routes`.
        parameters: The sizes, the budget and the distributions. The defaults are Table 1's.
        trial: The number of the trial, which selects the random draws.
    """
    for name, value in parameters.changed().items():
        if routes.found_with.get(name, value) != value:
            reason = "They are found already. Give it to load_routes."
            warnings.warn(no_effect(name, parameters, "these routes", reason), stacklevel=2)
    tasks, cells = draw_tasks(routes, parameters, trial)
    tasks_in = defaultdict(list)
    for task, cell in zip(tasks, cells, strict=True):
        tasks_in[cell].append(task)

    workers: list[Worker] = []
    pairs = 0
    for user in draw_users(routes, parameters, trial):
        paths = []
        for route, incentive, time_budget in _draw_offers(routes, user, parameters, trial):
            along = sorted((t for cell in route for t in tasks_in[cell]), key=lambda t: t.id)
            positions = tuple(map(tuple, routes.grid.positions(np.array(route)).tolist()))
            derived = parameters.reading == "detour" and route != routes.ranked["frequent"][user][0]
            paths.append(Path(incentive, time_budget, tuple(along), positions, derived))
            if (pairs := pairs + len(along)) > MAX_PAIRS:
                raise InputError(f"over {MAX_PAIRS:,} path-task pairs; lower tasks or workers")
        workers.append(Worker(f"w{len(workers) + 1}", tuple(paths)))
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
    below = ndtr((floor - mean) / sd) if sd else 0.0
    quantile = np.clip(below + uniform * (1 - below), 1e-16, 1 - 1e-16)
    return np.maximum((mean + sd * ndtri(quantile)).round(DECIMALS), floor).tolist()


def _key(*owner: object) -> int:
    return int.from_bytes(sha256("/".join(map(str, owner)).encode()).digest())


def _uniform(shape: tuple[int, int], *owner: object) -> np.ndarray:
    """Rows of uniform draws; asking for more rows leaves the first ones as they were."""
    # NumPy keeps a bit generator's stream the same in all versions, but not a Generator's.
    bits = np.random.PCG64(_key(*owner)).random_raw(shape)
    return (bits >> np.uint64(11)) * 2.0**-53


def draw_tasks(routes: Routes, p: Parameters, trial: int) -> tuple[tuple[Task, ...], list[int]]:
    """Return a trial's tasks, and the cell of each.

    Args:
        routes: A trace's routes.
        p: The parameters.
        trial: The number of the trial.
    """
    draws = _uniform((p.tasks, 5), p.seed, trial, "tasks")
    # A task's cell comes from a point of the area, so it stays in its district on another grid.
    offsets, places = np.modf(draws[:, :2] * routes.grid.size)
    cells = (places[:, 0] * routes.grid.size + places[:, 1]).astype(int)
    if p.placement == "visits":
        total = np.cumsum(routes.visits)
        cells = np.searchsorted(total, draws[:, 2] * total[-1], side="right")
    times = normal(draws[:, 3], p.task_time, p.task_time_sd, p.min_draw)
    qualities = normal(draws[:, 4], p.quality, p.quality_sd, p.min_draw)
    positions = map(tuple, routes.grid.positions(cells, offsets).tolist())
    return tuple(map(Task, range(p.tasks), times, qualities, positions)), cells.tolist()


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
        raise InputError(
            f"{routes.label}: workers={p.workers} needs as many users with min_routes="
            f"{p.min_routes} distinct routes, but there are {len(users)} (users with at least so "
            f"many routes: {', '.join(counts)}). Lower workers or min_routes, or get more "
            "routes with a larger grid or a smaller min_cells."
        )
    return sorted(users, key=lambda user: _key(p.seed, trial, "order", user))[: p.workers]


def _routes_on_offer(routes: Routes, user: str, p: Parameters, count: int) -> list[Route]:
    """The user's first `count` routes under the reading, or all if there are fewer."""
    if p.reading == "detour":
        usual = routes.ranked["frequent"][user][0]
        return list(detours(common_moves(routes), usual, p.detour, count))
    usual, *others = routes.ranked[p.reading][user][:count]
    taken = routes.taken.get(user, {})
    return [usual, *(route for route in others if taken.get(route, 1) >= p.min_trips)]


def _draw_offers(
    routes: Routes, user: str, p: Parameters, trial: int
) -> list[tuple[Route, float, float]]:
    """A route, an incentive and a time budget for each path that the user offers."""
    [[first]] = _uniform((1, 1), p.seed, trial, "offers", user)
    count = p.paths or max(1, round(p.paths_mean + p.paths_sd * ndtri(first + 2.0**-54)))
    offered = _routes_on_offer(routes, user, p, count)
    draws = _uniform((1 + len(offered), 2), p.seed, trial, "offers", user)[1:]
    incentives = normal(draws[:, 0], p.incentive, p.incentive_sd, p.min_draw)
    time_budgets = normal(draws[:, 1], p.time_budget, p.time_budget_sd, p.min_draw)
    offers = []
    for k in range(len(offered)):
        route = offered[0 if p.extra_paths == "draws" else k]
        draw = 0 if p.extra_paths == "routes" else k
        extra = max(len(route) - len(offered[0]), 0)
        incentive = incentives[draw] * (1 + p.premium if k else 1) + extra * p.cell_price
        time_budget = max(time_budgets[draw] - extra * p.cell_time, 0.0)
        offers.append((route, round(incentive, DECIMALS), time_budget))
    return offers
