"""A problem as flat arrays.

Workers, paths and tasks are numbered from 0 in input order. A plan is a solution in the form of one
array: `plan[j]` is the path on which task j is performed, or NO_PATH.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from semiopp_base import TOLERANCE, fits
from semiopp_search.jit import kernel

Array = np.ndarray
NO_PATH = -1
_EMPTY = -1  # an unused bucket of the hash table

TOLERANCE_FACTOR = 1 + 1.01 * TOLERANCE
"""A limit times this factor admits all that the feasibility check admits, despite our rounding."""


class Flat(NamedTuple):
    """The numbers of an instance, with its nested lists in compressed sparse row (CSR) form.

    Worker i has the paths `range(first_path[i], first_path[i + 1])`.
    Path p has the tasks `task[first_pair[p]:first_pair[p + 1]]`.
    Task j lies on the paths `visiting_path[first_visit[j]:first_visit[j + 1]]`.
    """

    n_workers: int
    n_paths: int
    n_tasks: int
    budget: float  # B
    time: Array  # [tasks] t
    quality: Array  # [tasks] q
    incentive: Array  # [paths] r
    time_budget: Array  # [paths] T
    worker: Array  # [paths] the worker who offers the path
    first_path: Array  # [workers + 1]
    first_pair: Array  # [paths + 1]
    task: Array  # [pairs] the task of each pair, with the pairs sorted by path
    first_visit: Array  # [tasks + 1]
    visiting_path: Array  # [pairs] the path of each pair, with the pairs sorted by task


def flatten(
    *,
    budget: float,
    time: ArrayLike,
    quality: ArrayLike,
    incentive: ArrayLike,
    time_budget: ArrayLike,
    paths_per_worker: list[int],
    tasks_per_path: list[int],
    task: ArrayLike,
) -> Flat:
    """Arrange the numbers of a problem for the solver.

    Each path's tasks are sorted by falling quality per unit of time. Ties keep their input order.

    Args:
        budget: The most that the incentives of all chosen paths may add up to.
        time: The time that each task takes.
        quality: The quality of each task.
        incentive: The price of each path. The paths of one worker follow each other.
        time_budget: The time that each path leaves for tasks.
        paths_per_worker: How many paths each worker offers, of which at most one is chosen.
        tasks_per_path: How many tasks lie on each path.
        task: The indices of those tasks, path after path.
    """
    times, qualities = np.array(time, float), np.array(quality, float)
    first_path, first_pair = offsets(paths_per_worker), offsets(tasks_per_path)
    _, rank = np.unique(-quality_per_time(qualities, times), return_inverse=True)
    unsorted = np.asarray(task, np.int32)
    order = np.argsort(group_indices(first_pair) * len(times) + rank[unsorted], kind="stable")
    tasks = unsorted[order]
    first_visit, visiting_path = transpose(first_pair, tasks, len(times))
    return Flat(
        n_workers=len(paths_per_worker),
        n_paths=len(tasks_per_path),
        n_tasks=len(times),
        budget=float(budget),
        time=times,
        quality=qualities,
        incentive=np.array(incentive, float),
        time_budget=np.array(time_budget, float),
        worker=group_indices(first_path),
        first_path=first_path,
        first_pair=first_pair,
        task=tasks,
        first_visit=first_visit,
        visiting_path=visiting_path,
    )


def quality_of(flat: Flat, plan: Array) -> float:
    """Return the total quality of a plan."""
    return math.fsum(flat.quality[plan != NO_PATH].tolist())


def is_within_budgets(flat: Flat, plan: Array) -> bool:
    """Return whether a plan keeps to the budget, and to the time budget of each path."""
    performed = plan != NO_PATH
    if not fits(flat.incentive[np.unique(plan[performed])].tolist(), flat.budget):
        return False
    times = np.bincount(plan[performed], flat.time[performed], flat.n_paths)
    doubtful = np.flatnonzero(times > flat.time_budget)  # only these need the slow, exact sum
    return all(fits(flat.time[plan == p].tolist(), flat.time_budget[p]) for p in doubtful)


def quality_per_time(quality: Array, time: Array) -> Array:
    """Return the ratio by which BPT ranks tasks. It is 0 for a task without quality."""
    with np.errstate(all="ignore"):
        return np.where(quality > 0, quality / np.abs(time), 0.0)


def shared_tasks(flat: Flat) -> Array:
    """Return for each task whether it lies on the paths of more than one worker."""
    shared = np.zeros(flat.n_tasks, bool)
    tasks = np.flatnonzero(np.diff(flat.first_visit) > 1)
    # A task's paths are sorted by worker, so it is enough to compare the first and the last.
    first, last = flat.first_visit[tasks], flat.first_visit[tasks + 1] - 1
    shared[tasks] = flat.worker[flat.visiting_path[first]] != flat.worker[flat.visiting_path[last]]
    return shared


def max_hired(flat: Flat) -> int:
    """Return the largest number of workers that the budget can pay, on paths that have tasks."""
    useful = np.diff(flat.first_pair) > 0
    cheapest = np.full(flat.n_workers, np.inf)
    np.minimum.at(cheapest, flat.worker[useful], flat.incentive[useful])
    return int((np.cumsum(np.sort(cheapest)) <= flat.budget * TOLERANCE_FACTOR).sum())


def max_path_length(flat: Flat) -> int:
    """Return the largest number of tasks on any one path."""
    return int(np.diff(flat.first_pair).max(initial=0))


def offsets(lengths: Array | list[int]) -> Array:
    """Return where groups of these lengths start when laid end to end: [2, 3] gives [0, 2, 5]."""
    return np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)


def group_indices(first: Array) -> Array:
    """Return the group of each element, given the offsets: [0, 2, 5] gives [0, 0, 1, 1, 1]."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int64), np.diff(first))


def transpose(first_pair: Array, task: Array, n_tasks: int) -> tuple[Array, Array]:
    """Turn the tasks of each path into the paths of each task: `first_visit`, `visiting_path`."""
    first_visit, visiting_path = offsets(np.bincount(task, minlength=n_tasks)), np.empty_like(task)
    _counting_sort(first_pair, task, first_visit.copy(), visiting_path)
    return first_visit, visiting_path


@kernel
def _counting_sort(first_pair: Array, task: Array, cursor: Array, visiting_path: Array) -> None:
    """Fill `visiting_path`. `cursor[j]` is the position for the next path of task j."""
    for p in range(len(first_pair) - 1):
        for pair in range(first_pair[p], first_pair[p + 1]):
            visiting_path[cursor[task[pair]]] = p
            cursor[task[pair]] += 1


def indices_in(items: Sequence[object], groups: Iterable[Sequence[object]]) -> Array | None:
    """Return the index in `items` of each object of each group, or None if one is not there."""
    # Looking up the objects' addresses is several times as fast as a dictionary.
    # Copying a group first fetches its objects from memory all at once, not one by one.
    queries = np.fromiter(map(id, chain.from_iterable(map(list, groups))), np.int64)
    keys = np.fromiter(map(id, items), np.int64)
    table = np.full(4 * len(items) + 1, _EMPTY, np.int32)
    indices = np.empty(len(queries), np.int32)
    return indices if _look_up(keys, queries, table, indices) else None


@kernel
def _look_up(keys: Array, queries: Array, table: Array, indices: Array) -> bool:
    """Write the index in `keys` of each query to `indices`, and return whether all were found.

    `table` is an empty hash table, which uses multiplicative hashing and linear probing.
    """
    for k in range(-len(keys), len(queries)):
        inserting = k < 0  # the keys are inserted first, and then the queries are looked up
        key = keys[k] if inserting else queries[k]
        bucket = ((key * 0x2545F4914F6CDD1D) >> 32 & 0xFFFFFFFF) * len(table) >> 32
        while table[bucket] != _EMPTY and keys[table[bucket]] != key:
            bucket = (bucket + 1) % len(table)
        if inserting:
            table[bucket] = k + len(keys)
        elif table[bucket] == _EMPTY:
            return False
        else:
            indices[k] = table[bucket]
    return True
