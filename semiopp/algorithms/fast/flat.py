"""An instance as flat arrays, and the way back from arrays to assignments.

Workers, paths and tasks are numbered in input order. A plan is one array, `owner`, that gives each
task the path on which it is performed, or NOBODY.
"""

import math
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from semiopp.algorithms.fast.jit import kernel
from semiopp.problem import TOLERANCE, Assignment, Instance

NOBODY = -1
Array = np.ndarray


class Flat(NamedTuple):
    """The numbers of an instance. Path p has the tasks task[first_pair[p]:first_pair[p + 1]]."""

    budget: float
    time: Array  # of each task
    quality: Array
    incentive: Array  # of each path
    room: Array  # each path's time budget
    worker: Array  # each path's worker
    first_path: Array  # of each worker, and the end
    first_pair: Array  # of each path, and the end
    task: Array  # of each path-task pair
    first_visit: Array  # of each task, and the end
    visitor: Array  # the paths that pass each task


def flatten(instance: Instance) -> Flat:
    """The instance, with each path's tasks by falling quality per time, ties in order."""
    number = {task.id: j for j, task in enumerate(instance.tasks)}
    paths = [path for worker in instance.workers for path in worker.paths]
    first_path = starts([len(worker.paths) for worker in instance.workers])
    first_pair = starts([len(path.tasks) for path in paths])
    along = chain.from_iterable(path.tasks for path in paths)
    task = np.fromiter(map(number.__getitem__, map(attrgetter("id"), along)), np.int32)
    time = np.array([task.time for task in instance.tasks], float)
    quality = np.array([task.quality for task in instance.tasks], float)
    rank = np.unique(-ratios(quality, time), return_inverse=True)[1]
    task = task[np.argsort(spread(first_pair) * len(time) + rank[task], kind="stable")]
    return Flat(
        float(instance.budget),
        time,
        quality,
        np.array([path.incentive for path in paths], float),
        np.array([path.time_budget for path in paths], float),
        spread(first_path),
        first_path,
        first_pair,
        task,
        *_visits(first_pair, task, len(instance.tasks)),
    )


def ratios(quality: Array, time: Array) -> Array:
    """Quality per time, as BPT ranks tasks."""
    with np.errstate(all="ignore"):
        return np.where(quality > 0, quality / np.abs(time), 0.0)


def prepare(flat: Flat) -> tuple[Flat, int]:
    """The instance as the search wants it, and the power of two that its qualities were divided by.

    Pairs that no good plan holds are gone, and each limit admits whatever the feasibility check
    admits. Scaling by powers of two is exact, and keeps ratios and sums from overflowing.
    """
    slack = 1 + 1.01 * TOLERANCE
    path = spread(flat.first_pair)
    useful = (flat.quality > 0)[flat.task] & (flat.incentive / slack <= flat.budget)[path]
    useful &= (flat.time / slack)[flat.task] <= flat.room[path]
    task, path = flat.task[useful], path[useful]
    lengths = np.bincount(path, minlength=len(flat.room))
    first_pair = starts(lengths)
    first_visit, visitor = _visits(first_pair, task, len(flat.time))
    reached = np.diff(first_visit) > 0

    quality, exponent = _scaled(flat.quality, reached)
    time, time_exponent = _scaled(flat.time, reached)
    incentive, money_exponent = _scaled(flat.incentive, lengths > 0)
    with np.errstate(over="ignore"):
        room = np.minimum(np.ldexp(flat.room, -time_exponent), time.sum()) * slack
        budget = min(np.ldexp(flat.budget, -money_exponent), incentive.sum()) * slack
    indexes = flat.worker, flat.first_path, first_pair, task, first_visit, visitor
    return Flat(float(budget), time, quality, incentive, room, *indexes), exponent


def contested(flat: Flat) -> Array:
    """Whether each task is on the paths of more than one worker."""
    result = np.zeros(len(flat.time), bool)
    shared = np.flatnonzero(np.diff(flat.first_visit) > 1)
    first, last = flat.first_visit[shared], flat.first_visit[shared + 1] - 1
    result[shared] = flat.worker[flat.visitor[first]] != flat.worker[flat.visitor[last]]
    return result


def worth(flat: Flat, owner: Array) -> float:
    """The total quality of a plan."""
    return float(flat.quality[owner != NOBODY].sum())


def assignments(instance: Instance, flat: Flat, owner: Array, tasks: Array) -> list[Assignment]:
    """A plan in the instance's own ids. Paths and tasks come in the order of `tasks`."""
    ids: dict[int, list] = {}
    for j, p in zip(tasks.tolist(), owner[tasks].tolist(), strict=True):
        ids.setdefault(p, []).append(instance.tasks[j].id)
    return [
        Assignment(instance.workers[i].id, p - int(flat.first_path[i]), tuple(ids[p]))
        for p, i in zip(ids, flat.worker[list(ids)].tolist(), strict=True)
    ]


def starts(lengths: Array | list[int]) -> Array:
    """Where each of these runs starts when they are laid end to end, and where the last ends."""
    return np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)


def spread(first: Array) -> Array:
    """The run that each position belongs to, given where the runs start."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int64), np.diff(first))


def _scaled(values: Array, used: Array) -> tuple[Array, int]:
    kept = np.where(used, values, 0.0)
    exponent = math.frexp(kept.max(initial=0.0))[1]
    scaled = np.ldexp(kept, -exponent)
    scaled[scaled < 1e-150] = 0.0  # too small to divide by; a plan is checked on the true values
    return scaled, exponent


def _visits(first_pair: Array, task: Array, tasks: int) -> tuple[Array, Array]:
    first_visit, visitor = starts(np.bincount(task, minlength=tasks)), np.empty_like(task)
    _transpose(first_pair, task, first_visit.copy(), visitor)
    return first_visit, visitor


@kernel
def _transpose(first_pair: Array, task: Array, cursor: Array, visitor: Array) -> None:
    for p in range(len(first_pair) - 1):
        for pair in range(first_pair[p], first_pair[p + 1]):
            visitor[cursor[task[pair]]] = p
            cursor[task[pair]] += 1
