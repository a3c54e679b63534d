"""The parts of a local search move: change one path, repair the paths that it affects, or undo it.

A move is an ejection chain. A path may take tasks from other paths, and those paths then choose
their tasks again. Every change is written to an undo log, so that a rejected move is cheap to undo.
"""

from typing import NamedTuple

import numpy as np

from semiopp_search.flat import NO_PATH, Array, Flat, max_path_length
from semiopp_search.jit import SCALAR, inner_kernel, int64
from semiopp_search.knapsack import Knapsack, solve_knapsack
from semiopp_search.rng import randrange, uniform

KNAPSACK_STEPS = 150  # the step limit of each knapsack problem
MAX_REPAIRS = 12  # the most paths that one move repairs
MAX_REROUTES = 2  # the most workers whose path one move changes
NOISE = 0.03  # the relative size of the random change to the values of other paths' tasks

TOTALS = np.dtype(
    [("quality", float), ("spent", float), ("tasks", int), ("workers", int), ("queued", int)]
)
"""The plan's total quality and incentive, and how many entries the current move has written to
`task_log`, `worker_log` and `queue`."""

LOG_ENTRY = np.dtype([("index", np.int32), ("old_path", np.int32)])
"""A task or a worker, and the path that it had before the change."""


class State(NamedTuple):
    """The current plan of the local search, which may exceed the budget, and the current move."""

    plan: Array  # [tasks] the path on which the task is performed, or NO_PATH
    hired_path: Array  # [workers] the path that the worker takes, or NO_PATH
    totals: Array  # [1] a TOTALS record
    task_log: Array  # LOG_ENTRY records of the move's changes to `plan`
    worker_log: Array  # [MAX_REROUTES] LOG_ENTRY records of the move's changes to `hired_path`
    queue: Array  # [MAX_REPAIRS] the paths that the move repairs
    price: Array  # [tasks] the prices of the Lagrangian bound
    rng: Array


def new_state(flat: Flat, plan: Array, price: Array, rng: Array) -> State:
    """Return a state that holds a copy of this plan."""
    hired, hired_path = np.unique(plan[plan != NO_PATH]), np.full(flat.n_workers, NO_PATH)
    hired_path[flat.worker[hired]] = hired
    totals = np.zeros(1, TOTALS)
    totals["quality"] = flat.quality[plan != NO_PATH].sum()
    totals["spent"] = flat.incentive[hired].sum()
    max_changed_paths = 1 + MAX_REROUTES + MAX_REPAIRS
    return State(
        plan=plan.astype(np.int32),
        hired_path=hired_path,
        totals=totals,
        task_log=np.empty(max_changed_paths * max_path_length(flat), LOG_ENTRY),
        worker_log=np.empty(MAX_REROUTES, LOG_ENTRY),
        queue=np.empty(MAX_REPAIRS, np.int64),
        price=price,
        rng=rng,
    )


@inner_kernel
def begin_move(state: State) -> tuple[float, float]:
    """Empty the logs and the queue. Return the quality and the spending, which `undo` needs."""
    totals = state.totals[SCALAR]
    totals.tasks = totals.workers = totals.queued = 0
    return totals.quality, totals.spent


@inner_kernel
def reroute(flat: Flat, state: State, i: int, p: int) -> None:
    """Hire worker i on path p, or dismiss it if p is NO_PATH. Its tasks become unassigned."""
    totals, old_path = state.totals[SCALAR], state.hired_path[i]
    entry = state.worker_log[totals.workers]
    entry.index, entry.old_path = i, old_path
    totals.workers += 1
    state.hired_path[i] = p
    if p != NO_PATH:
        totals.spent += flat.incentive[p]
    if old_path != NO_PATH:
        totals.spent -= flat.incentive[old_path]
        for j in flat.task[flat.first_pair[old_path] : flat.first_pair[old_path + 1]]:
            if state.plan[j] == old_path:
                _assign(flat, state, j, int64(NO_PATH))


@inner_kernel
def refill(
    flat: Flat, knapsack: Knapsack, state: State, p: int, ejections: float, discount: float
) -> None:
    """Choose the tasks of path p again, by solving a knapsack problem.

    The candidates are its own tasks, the best unassigned ones up to twice its time budget, and a
    random sample of about `ejections` tasks that other paths perform. A task's price estimates what
    it is worth to other paths. So a task of another path counts as its quality minus its price.
    One of the path's own loses a random fraction of its price, of at most `discount`.
    """
    n_items, time_left = int64(0), 2 * flat.time_budget[p]
    tasks = flat.task[flat.first_pair[p] : flat.first_pair[p + 1]]
    for j in tasks:
        value, path = flat.quality[j], state.plan[j]
        if path == p:
            value = max(value - discount * state.price[j] * uniform(state.rng), 1e-3 * value)
        elif path == NO_PATH and time_left >= 0:
            time_left -= flat.time[j]
        elif path != NO_PATH and ejections and uniform(state.rng) * len(tasks) < ejections:
            value += NOISE * (uniform(state.rng) - 0.5) * value - state.price[j]
        else:
            continue
        knapsack.label[n_items], knapsack.weight[n_items] = j, flat.time[j]
        knapsack.value[n_items] = value
        n_items += value > 0  # otherwise the next task overwrites this one
    solve_knapsack(knapsack, n_items, flat.time_budget[p], 0.0, int64(KNAPSACK_STEPS))
    for item in range(n_items):
        j = knapsack.label[item]
        if knapsack.taken[item] != (state.plan[j] == p):
            if knapsack.taken[item] and state.plan[j] != NO_PATH:
                _enqueue(state, int64(state.plan[j]))
            _assign(flat, state, j, p if knapsack.taken[item] else NO_PATH)


@inner_kernel
def repair(flat: Flat, knapsack: Knapsack, state: State) -> None:
    """Refill each path that lost a task, and for each released task one hired path that has it."""
    totals, next_path, next_entry = state.totals[SCALAR], 0, 0
    while next_path < totals.queued or next_entry < totals.tasks:
        if next_path < totals.queued:
            refill(flat, knapsack, state, state.queue[next_path], ejections=0.0, discount=0.0)
            next_path += 1
            continue
        j, old_path = state.task_log[next_entry].index, state.task_log[next_entry].old_path
        next_entry += 1
        if state.plan[j] == NO_PATH and state.price[j] > 0 and totals.queued < MAX_REPAIRS:
            paths = flat.visiting_path[flat.first_visit[j] : flat.first_visit[j + 1]]
            start = randrange(state.rng, len(paths))
            for k in range(start - len(paths), start):  # from `start` on, wrapping around
                p = int64(paths[k])
                if p != old_path and state.hired_path[flat.worker[p]] == p and _enqueue(state, p):
                    break


@inner_kernel
def undo(state: State, quality: float, spent: float) -> None:
    """Take back the current move. `quality` and `spent` are what `begin_move` returned."""
    totals = state.totals[SCALAR]
    for k in range(totals.tasks - 1, -1, -1):
        state.plan[state.task_log[k].index] = state.task_log[k].old_path
    for k in range(totals.workers - 1, -1, -1):
        state.hired_path[state.worker_log[k].index] = state.worker_log[k].old_path
    totals.quality, totals.spent = quality, spent


@inner_kernel
def _enqueue(state: State, p: int) -> bool:
    """Queue path p for repair. Return False if this move has already done so, or has no space."""
    totals = state.totals[SCALAR]
    for k in range(totals.queued):
        if state.queue[k] == p:
            return False
    if totals.queued == MAX_REPAIRS:
        return False
    state.queue[totals.queued] = p
    totals.queued += 1
    return True


@inner_kernel
def _assign(flat: Flat, state: State, j: int, p: int) -> None:
    """Give task j to path p, which may be NO_PATH, and log the change."""
    totals = state.totals[SCALAR]
    entry = state.task_log[totals.tasks]
    entry.index, entry.old_path = j, state.plan[j]
    totals.tasks += 1
    totals.quality += flat.quality[j] * (int(state.plan[j] == NO_PATH) - int(p == NO_PATH))
    state.plan[j] = p
