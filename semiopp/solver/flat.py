"""An instance as flat arrays, and the way back from arrays to assignments.

Workers, paths and tasks are numbered in input order. A plan is one array, `owner`, that gives each
task the path on which it is performed, or NOBODY.
"""

import math
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from semiopp.problem import TOLERANCE, Assignment, Instance, Path, Solution, Task
from semiopp.solver.jit import kernel

NOBODY = -1
WIDER = 1 + 1.01 * TOLERANCE  # what the feasibility check admits, and our own rounding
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
    paths = [path for worker in instance.workers for path in worker.paths]
    first_path = starts([len(worker.paths) for worker in instance.workers])
    first_pair = starts([len(path.tasks) for path in paths])
    task = _numbers(instance.tasks, paths)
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
    path = spread(flat.first_pair)
    useful = (flat.quality > 0)[flat.task] & (flat.incentive / WIDER <= flat.budget)[path]
    useful &= (flat.time / WIDER)[flat.task] <= flat.room[path]
    task, path = flat.task[useful], path[useful]
    lengths = np.bincount(path, minlength=len(flat.room))
    first_pair = starts(lengths)
    first_visit, visitor = _visits(first_pair, task, len(flat.time))
    reached = np.diff(first_visit) > 0

    quality, exponent = _scaled(flat.quality, reached)
    time, time_exponent = _scaled(flat.time, reached)
    incentive, money_exponent = _scaled(flat.incentive, lengths > 0)
    with np.errstate(over="ignore"):
        room = _reachable(flat.room, flat.time[reached])
        room = np.minimum(np.ldexp(room, -time_exponent), time.sum()) * WIDER
        budget = _reachable(np.array(flat.budget), flat.incentive[lengths > 0])
        budget = np.minimum(np.ldexp(budget, -money_exponent), incentive.sum()) * WIDER
    indexes = flat.worker, flat.first_path, first_pair, task, first_visit, visitor
    return Flat(float(budget), time, quality, incentive, room, *indexes), exponent


def contested(flat: Flat) -> Array:
    """Whether each task is on the paths of more than one worker."""
    result = np.zeros(len(flat.time), bool)
    shared = np.flatnonzero(np.diff(flat.first_visit) > 1)
    first, last = flat.first_visit[shared], flat.first_visit[shared + 1] - 1
    result[shared] = flat.worker[flat.visitor[first]] != flat.worker[flat.visitor[last]]
    return result


def most_hired(flat: Flat) -> int:
    """The most workers with something to do that the budget pays."""
    useful = np.diff(flat.first_pair) > 0
    cheapest = np.full(len(flat.first_path), np.inf)
    np.minimum.at(cheapest, flat.worker[useful], flat.incentive[useful])
    return int((np.cumsum(np.sort(cheapest)) <= flat.budget * WIDER).sum())


def worth(flat: Flat, owner: Array) -> float:
    """The total quality of a plan."""
    return float(flat.quality[owner != NOBODY].sum())


def translate(instance: Instance, flat: Flat, owner: Array, tasks: Array) -> Solution:
    """A plan in the instance's own ids. `tasks` are its tasks, path by path."""
    ids = np.fromiter((task.id for task in instance.tasks), object)[tasks].tolist()
    cuts = np.flatnonzero(np.diff(owner[tasks], prepend=NOBODY, append=NOBODY))
    paths = owner[tasks[cuts[:-1]]]
    workers = flat.worker[paths]
    numbers = paths - flat.first_path[workers]
    chosen = zip(workers.tolist(), numbers.tolist(), pairwise(cuts.tolist()), strict=True)
    return Solution(
        tuple(Assignment(instance.workers[i].id, k, tuple(ids[a:b])) for i, k, (a, b) in chosen),
        quality=math.fsum(flat.quality[tasks].tolist()),
        spent=math.fsum(flat.incentive[paths].tolist()),
    )


def common_step(values: Array) -> float:
    """The largest decimal number of which all values are multiples, or 0 if none is found."""
    for digits in range(7):
        scaled = values * 10.0**digits
        whole = np.rint(scaled)
        if whole.max(initial=0) < 2**62 and (abs(scaled - whole) <= 4e-16 * digits * whole).all():
            return float(np.gcd.reduce(whole.astype(np.int64))) / 10**digits
    return 0.0


def starts(lengths: Array | list[int]) -> Array:
    """Where each of these runs starts when they are laid end to end, and where the last ends."""
    return np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)


def spread(first: Array) -> Array:
    """The run that each position belongs to, given where the runs start."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int64), np.diff(first))


def _numbers(tasks: Sequence[Task], paths: list[Path]) -> Array:
    """The number of each task along each path."""
    # Going by the objects' identities is several times as fast as a dict of their ids.
    # Copying a path's tasks first fetches them from memory all at once, not one by one.
    copies = (list(path.tasks) for path in paths)
    along = np.fromiter(map(id, chain.from_iterable(copies)), np.int64)
    table, numbers = np.full(4 * len(tasks) + 1, NOBODY, np.int32), np.empty(len(along), np.int32)
    if not _look_up(np.fromiter(map(id, tasks), np.int64), along, table, numbers):
        number = {task.id: j for j, task in enumerate(tasks)}
        numbers[:] = [number[task.id] for path in paths for task in path.tasks]
    return numbers


@kernel
def _look_up(keys: Array, wanted: Array, table: Array, places: Array) -> bool:
    """Find the place of each wanted key through a hash table, and say if all were there."""
    for k in range(-len(keys), len(wanted)):  # first enter the keys, then look the others up
        key = keys[k] if k < 0 else wanted[k]
        at = ((key * 0x2545F4914F6CDD1D) >> 32 & 0xFFFFFFFF) * len(table) >> 32
        while table[at] != NOBODY and keys[table[at]] != key:
            at = (at + 1) % len(table)
        if k < 0:
            table[at] = k + len(keys)
        elif table[at] == NOBODY:
            return False
        else:
            places[k] = table[at]
    return True


def _reachable(limit: Array, amounts: Array) -> Array:
    """A limit rounded down to what sums can reach, as 950 is to 900 if all amounts are 100."""
    step = common_step(amounts)
    return np.minimum(limit, np.floor(limit * WIDER / step) * step) if step else limit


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
