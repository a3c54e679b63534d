"""Presolve: simplify and scale an instance before the search, without changing its optimum."""

import math
from itertools import pairwise, starmap

import numpy as np

from semiopp_search.flat import TOLERANCE_FACTOR, Array, Flat, group_indices, offsets, transpose

MAX_PAIRS_TO_COMPARE = 50_000  # beyond this, looking for dominated paths takes more than it saves
MAX_RIVALS = 50  # the most paths that one path is compared with


def presolve(flat: Flat) -> tuple[Flat, int]:
    """Return the simplified instance, and the exponent e: its qualities were divided by 2**e.

    A pair is removed if its task has no quality, if the task alone exceeds the time budget, if the
    path alone exceeds the budget, or if the path is dominated. Workers, paths and tasks keep their
    indices. Each limit is relaxed to admit whatever the feasibility check admits. All numbers are
    scaled by powers of two, which is exact and keeps ratios and sums from overflowing.
    """
    path = group_indices(flat.first_pair)
    affordable = flat.incentive / TOLERANCE_FACTOR <= flat.budget
    useful = (flat.quality > 0)[flat.task] & affordable[path]
    useful &= (flat.time / TOLERANCE_FACTOR)[flat.task] <= flat.time_budget[path]
    if len(flat.task) <= MAX_PAIRS_TO_COMPARE:
        useful &= ~_dominated(flat, useful)[path]
    task, lengths = flat.task[useful], np.bincount(path[useful], minlength=flat.n_paths)
    first_pair = offsets(lengths)
    first_visit, visiting_path = transpose(first_pair, task, flat.n_tasks)
    reachable = np.diff(first_visit) > 0

    quality, exponent = _scale(flat.quality, reachable)
    time, time_budget = _scale_constraint(flat.time, reachable, flat.time_budget)
    incentive, budget = _scale_constraint(flat.incentive, lengths > 0, np.array(flat.budget))
    presolved = flat._replace(
        budget=float(budget),
        time=time,
        quality=quality,
        incentive=incentive,
        time_budget=time_budget,
        first_pair=first_pair,
        task=task,
        first_visit=first_visit,
        visiting_path=visiting_path,
    )
    return presolved, exponent


def _dominated(flat: Flat, useful: Array) -> Array:
    """Mark each path that a kept path of the same worker can replace in any plan.

    That path has all its useful tasks, no higher incentive and no less time.
    """
    marked = np.where(useful, flat.task, -1).tolist()
    tasks = [set(marked[a:b]) - {-1} for a, b in pairwise(flat.first_pair.tolist())]
    incentive, time_budget = flat.incentive.tolist(), flat.time_budget.tolist()
    dominated = np.zeros(flat.n_paths, bool)
    for paths in starmap(range, pairwise(flat.first_path.tolist())):
        kept: list[int] = []
        for p in sorted(paths, key=lambda p: (incentive[p], -time_budget[p], -len(tasks[p]))):
            rivals = kept[:MAX_RIVALS]
            if any(time_budget[k] >= time_budget[p] and tasks[k] >= tasks[p] for k in rivals):
                dominated[p] = True
            else:
                kept.append(p)
    return dominated


def common_divisor(values: Array) -> float:
    """Return the greatest common divisor of numbers with up to six decimals, or 0 for others."""
    for digits in range(7):
        scaled = values * 10.0**digits
        whole = np.rint(scaled)
        if whole.max(initial=0) < 2**62 and (abs(scaled - whole) <= 4e-16 * digits * whole).all():
            return float(np.gcd.reduce(whole.astype(np.int64))) / 10**digits
    return 0.0


def _scale_constraint(weights: Array, used: Array, limit: Array) -> tuple[Array, Array]:
    """Return the scaled weights and limit of a constraint "a sum of used weights <= limit".

    The limit is first rounded down to a value that sums can have: 950 becomes 900 if all weights
    are 100. It is also capped at the sum of all weights.
    """
    scaled, exponent = _scale(weights, used)
    with np.errstate(over="ignore"):
        if divisor := common_divisor(weights[used]):
            limit = np.minimum(limit, np.floor(limit * TOLERANCE_FACTOR / divisor) * divisor)
        return scaled, np.minimum(np.ldexp(limit, -exponent), scaled.sum()) * TOLERANCE_FACTOR


def _scale(values: Array, used: Array) -> tuple[Array, int]:
    """Return the values divided by 2**e, and e. The used ones end below 1, and the others at 0."""
    kept = np.where(used, values, 0.0)
    _, exponent = math.frexp(kept.max(initial=0.0))
    scaled = np.ldexp(kept, -exponent)
    scaled[scaled < 1e-150] = 0.0  # too small to divide by; a plan is checked on the true values
    return scaled, exponent
