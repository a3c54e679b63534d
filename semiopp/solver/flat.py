"""An instance as flat arrays, and the conversion of arrays back to a Solution.

Workers, paths and tasks are numbered from 0 in input order. A plan is a solution in the form of one
array: `plan[j]` is the path on which task j is performed, or NO_PATH.
"""

import math
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from semiopp.problem import TOLERANCE, Assignment, Instance, Path, Solution, Task
from semiopp.solver.jit import kernel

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


def flatten(instance: Instance) -> Flat:
    """Convert an instance to arrays.

    Each path's tasks are sorted by falling quality per unit of time. Ties keep their input order.
    """
    paths = [path for worker in instance.workers for path in worker.paths]
    first_path = offsets([len(worker.paths) for worker in instance.workers])
    first_pair = offsets([len(path.tasks) for path in paths])
    task = _task_indices(instance.tasks, paths)
    time = np.array([task.time for task in instance.tasks], float)
    quality = np.array([task.quality for task in instance.tasks], float)
    _, rank = np.unique(-quality_per_time(quality, time), return_inverse=True)
    task = task[np.argsort(group_indices(first_pair) * len(time) + rank[task], kind="stable")]
    first_visit, visiting_path = transpose(first_pair, task, len(time))
    return Flat(
        n_workers=len(instance.workers),
        n_paths=len(paths),
        n_tasks=len(time),
        budget=float(instance.budget),
        time=time,
        quality=quality,
        incentive=np.array([path.incentive for path in paths], float),
        time_budget=np.array([path.time_budget for path in paths], float),
        worker=group_indices(first_path),
        first_path=first_path,
        first_pair=first_pair,
        task=task,
        first_visit=first_visit,
        visiting_path=visiting_path,
    )


def to_solution(instance: Instance, flat: Flat, plan: Array, tasks: Array) -> Solution:
    """Convert a plan to a Solution in the instance's own ids.

    `tasks` lists the tasks that the plan performs, grouped by path, in the order of the result.
    """
    ids = np.fromiter((task.id for task in instance.tasks), object)[tasks].tolist()
    boundaries = np.flatnonzero(np.diff(plan[tasks], prepend=NO_PATH, append=NO_PATH))
    paths = plan[tasks[boundaries[:-1]]]
    workers = flat.worker[paths]
    numbers = paths - flat.first_path[workers]  # of each path among those of its worker
    chosen = zip(workers.tolist(), numbers.tolist(), pairwise(boundaries.tolist()), strict=True)
    return Solution(
        tuple(Assignment(instance.workers[i].id, k, tuple(ids[a:b])) for i, k, (a, b) in chosen),
        quality=math.fsum(flat.quality[tasks].tolist()),
        spent=math.fsum(flat.incentive[paths].tolist()),
    )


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


def _task_indices(tasks: Sequence[Task], paths: list[Path]) -> Array:
    """Return the index in `tasks` of each task of each path, path after path."""
    # Looking up the objects' addresses is several times as fast as a dict of the tasks' ids.
    # Copying a path's tasks first fetches them from memory all at once, not one by one.
    copies = (list(path.tasks) for path in paths)
    queries = np.fromiter(map(id, chain.from_iterable(copies)), np.int64)
    table, indices = np.full(4 * len(tasks) + 1, _EMPTY, np.int32), np.empty(len(queries), np.int32)
    if not _look_up(np.fromiter(map(id, tasks), np.int64), queries, table, indices):
        index_of = {task.id: j for j, task in enumerate(tasks)}  # the paths hold copies of tasks
        indices[:] = [index_of[task.id] for path in paths for task in path.tasks]
    return indices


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
