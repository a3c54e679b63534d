"""The steps of the local search: change one path, let its neighbours answer, keep or undo it."""

from typing import NamedTuple

import numpy as np

from semiopp.solver.chance import below, uniform
from semiopp.solver.flat import NOBODY, Array, Flat
from semiopp.solver.jit import inner, wide
from semiopp.solver.knapsack import Sack, fill

EFFORT = 150  # steps for one knapsack
CHAIN = 12  # paths that may answer one move
POACHED = 16  # about this many tasks of other paths are considered
NOISE = 0.03  # on their values

TOTALS = np.dtype(
    [("quality", float), ("spent", float), ("tasks", int), ("workers", int), ("queued", int)]
)


class Walk(NamedTuple):
    """A plan that may overspend, and the journal of the move in progress."""

    owner: Array
    route: Array  # each worker's path, or NOBODY
    totals: Array  # one record: the plan's sums, and the lengths of the three lists below
    tasks: Array  # rows of a task and its former owner
    workers: Array  # rows of a worker and its former route
    queue: Array  # paths to refill
    price: Array  # of each task, from the bound
    random: Array


def new_walk(flat: Flat, price: Array, random: Array) -> Walk:
    """A walk that starts at the empty plan."""
    return Walk(
        owner=np.full(len(flat.time), NOBODY, np.int32),
        route=np.full(len(flat.first_path) - 1, NOBODY),
        totals=np.zeros(1, TOTALS),
        tasks=np.empty(((CHAIN + 3) * int(np.diff(flat.first_pair).max()), 2), np.int32),
        workers=np.empty((2, 2), np.int32),
        queue=np.empty(CHAIN, np.int64),
        price=price,
        random=random,
    )


@inner
def reroute(flat: Flat, walk: Walk, i: int, p: int) -> None:
    """Send worker i along path p, or home, and free the tasks that it had."""
    totals, old = walk.totals[0], walk.route[i]
    walk.workers[totals.workers, 0], walk.workers[totals.workers, 1] = i, old
    totals.workers += 1
    walk.route[i] = p
    if p != NOBODY:
        totals.spent += flat.incentive[p]
    if old != NOBODY:
        totals.spent -= flat.incentive[old]
        for j in flat.task[flat.first_pair[old] : flat.first_pair[old + 1]]:
            if walk.owner[j] == old:
                _give(flat, walk, j, wide(NOBODY))


@inner
def refill(flat: Flat, sack: Sack, walk: Walk, p: int, poached: float, modesty: float) -> None:
    """Choose path p's tasks afresh, from its own, the best free ones and `poached` of the rest.

    A task's price is about what it is worth to other paths. So another path's task counts for
    less by its price, and one's own by a random part of it, up to `modesty`.
    """
    count, spare = wide(0), 2 * flat.room[p]
    along = flat.task[flat.first_pair[p] : flat.first_pair[p + 1]]
    for j in along:
        value, owner = flat.quality[j], walk.owner[j]
        if owner == p:
            value = max(value - modesty * walk.price[j] * uniform(walk.random), 1e-3 * value)
        elif owner == NOBODY and spare >= 0:
            spare -= flat.time[j]
        elif owner != NOBODY and poached and uniform(walk.random) * len(along) < poached:
            value += NOISE * (uniform(walk.random) - 0.5) * value - walk.price[j]
        else:
            continue
        sack.item[count], sack.value[count], sack.weight[count] = j, value, flat.time[j]
        count += value > 0
    fill(sack, count, flat.room[p], 0.0, wide(EFFORT))
    for s in range(count):
        j = sack.item[s]
        if sack.taken[s] != (walk.owner[j] == p):
            if sack.taken[s] and walk.owner[j] != NOBODY:
                _enqueue(walk, wide(walk.owner[j]))
            _give(flat, walk, j, p if sack.taken[s] else NOBODY)


@inner
def settle(flat: Flat, sack: Sack, walk: Walk) -> None:
    """Refill the paths that lost tasks, and offer each freed task to a path that passes it."""
    totals, served, seen = walk.totals[0], 0, 0
    while served < totals.queued or seen < totals.tasks:
        if served < totals.queued:
            refill(flat, sack, walk, walk.queue[served], 0.0, 0.0)
            served += 1
            continue
        j, former = walk.tasks[seen, 0], walk.tasks[seen, 1]
        seen += 1
        if walk.owner[j] == NOBODY and walk.price[j] > 0 and totals.queued < CHAIN:
            visitors = flat.visitor[flat.first_visit[j] : flat.first_visit[j + 1]]
            start = below(walk.random, len(visitors))
            for k in range(start - len(visitors), start):
                p = wide(visitors[k])
                if p != former and walk.route[flat.worker[p]] == p and _enqueue(walk, p):
                    break


@inner
def undo(walk: Walk, quality: float, spent: float) -> None:
    """Take back the move, which began at these totals."""
    totals = walk.totals[0]
    for k in range(totals.tasks - 1, -1, -1):
        walk.owner[walk.tasks[k, 0]] = walk.tasks[k, 1]
    for k in range(totals.workers - 1, -1, -1):
        walk.route[walk.workers[k, 0]] = walk.workers[k, 1]
    totals.quality, totals.spent = quality, spent


@inner
def _enqueue(walk: Walk, p: int) -> bool:
    """Put a path in the queue, once a move and while there is room."""
    totals = walk.totals[0]
    for k in range(totals.queued):
        if walk.queue[k] == p:
            return False
    if totals.queued == CHAIN:
        return False
    walk.queue[totals.queued] = p
    totals.queued += 1
    return True


@inner
def _give(flat: Flat, walk: Walk, j: int, p: int) -> None:
    totals = walk.totals[0]
    walk.tasks[totals.tasks, 0], walk.tasks[totals.tasks, 1] = j, walk.owner[j]
    totals.tasks += 1
    totals.quality += flat.quality[j] * (int(walk.owner[j] == NOBODY) - int(p == NOBODY))
    walk.owner[j] = p
