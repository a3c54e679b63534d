"""BPT compiled, on flat arrays.

It adds and compares numbers exactly as the readable BPT does, so the two give the same result.
A round changes the score of a path only if it assigns a task that the path's selection examined.
Those scores are recomputed at once. Lazy evaluation would be wrong here, because the quality of a
path's greedy selection can rise when it loses a task.
"""

from typing import NamedTuple

import numpy as np

from semiopp_base import capacity
from semiopp_search.flat import NO_PATH, Array, Flat, quality_per_time
from semiopp_search.jit import inner_kernel, int64, kernel

ROOT = 1  # of the tournament tree
NO_TASK = -1
NO_SCORE = -1.0  # of a path that is not a candidate


class Greedy(NamedTuple):
    """The state of one run of BPT.

    A tournament tree finds the path with the best score. Node n has the children 2n and 2n + 1, and
    the leaves are the paths, padded to a power of two.
    """

    skip: bool  # whether to pass over what does not fit and go on, as `bpt_skip` does
    ratio: Array  # [tasks] quality per unit of time
    time_limit: Array  # [paths] the time budget, with the tolerance for rounding
    lowest_ratio: Array  # [paths] of the tasks that the path's selection examined; NaN to ignore it
    score: Array  # [leaves] the quality of the path's selection per unit of incentive, or NO_SCORE
    winner: Array  # [2 * leaves] the path with the best score below each node
    stale: Array  # [paths] space for the list of paths whose score must be recomputed
    plan: Array  # [tasks] the path on which the task is performed, or NO_PATH
    order: Array  # [tasks] the assigned tasks in order, followed by the latest trial selection


def greedy_plan(flat: Flat, skip: bool = False) -> tuple[Array, Array]:
    """Return BPT's plan, and its tasks in the order in which they were assigned."""
    leaves = 1 << flat.n_paths.bit_length()
    run = Greedy(
        skip=bool(skip),
        ratio=quality_per_time(flat.quality, flat.time),
        time_limit=flat.time_budget * capacity(1.0),
        lowest_ratio=np.full(flat.n_paths, np.inf),
        score=np.full(leaves, NO_SCORE),
        winner=np.tile(np.arange(leaves, dtype=np.int32), 2),
        stale=np.empty(flat.n_paths, np.int32),
        plan=np.full(flat.n_tasks, NO_PATH, np.int32),
        order=np.empty(flat.n_tasks, np.int32),
    )
    n_assigned = _select_paths(flat, run, capacity(flat.budget))
    return run.plan, run.order[:n_assigned]


@kernel
def _select_paths(flat: Flat, run: Greedy, limit: float) -> int:
    """Run the paper's PATH SELECTION, and return the number of tasks that it assigns.

    `limit` is the budget with the tolerance for rounding.
    """
    n_assigned = int64(0)
    single_path, single_quality = NO_PATH, 0.0  # the best plan of one path, which `skip` compares
    for p in range(flat.n_paths):
        gain = _update_score(flat, run, p, n_assigned)
        if run.skip and flat.incentive[p] <= limit and gain > single_quality:
            single_path, single_quality = p, gain
    for node in range(len(run.score) - 1, ROOT - 1, -1):
        _update_node(run, node)

    spent = quality = 0.0
    while (run.skip or spent < flat.budget) and run.score[run.winner[ROOT]] >= 0:
        p = int64(run.winner[ROOT])
        end, gain = _select_tasks(flat, run, p, n_assigned)
        if spent + flat.incentive[p] <= limit:
            spent += flat.incentive[p]
            quality += gain
            _assign(flat, run, p, n_assigned, end)
            n_assigned = end
        elif run.skip:
            _remove_candidate(run, p)
        elif gain > quality and flat.incentive[p] <= limit:
            return _replace_plan(run, p, n_assigned, end)
        else:
            break

    if single_quality > quality:
        n_assigned = _replace_plan(run, single_path, n_assigned, n_assigned)  # empties the plan
        end, _ = _select_tasks(flat, run, single_path, n_assigned)
        return _replace_plan(run, single_path, n_assigned, end)
    return n_assigned


@inner_kernel
def _select_tasks(flat: Flat, run: Greedy, p: int, start: int) -> tuple[int, float]:
    """Run the paper's TASK SELECTION for path p, without assigning anything.

    The selected tasks are written to `order[start:end]`. Return `end` and their total quality.
    """
    end, left_out = start, NO_TASK  # the first task that does not fit, but would fit alone
    time = quality = run.lowest_ratio[p] = 0.0
    for pair in range(flat.first_pair[p], flat.first_pair[p + 1]):
        j = flat.task[pair]
        if run.plan[j] != NO_PATH:
            continue
        if time + flat.time[j] <= run.time_limit[p]:
            run.order[end] = j
            end += 1
            time += flat.time[j]
            quality += flat.quality[j]
            continue
        if left_out == NO_TASK and flat.time[j] <= run.time_limit[p]:
            left_out = j
        if not run.skip:
            run.lowest_ratio[p] = run.ratio[j]
            break
    if left_out != NO_TASK and quality < flat.quality[left_out]:
        run.order[start] = left_out
        return start + 1, flat.quality[left_out]
    return end, quality


@inner_kernel
def _update_score(flat: Flat, run: Greedy, p: int, n_assigned: int) -> float:
    """Recompute the score of path p, and return the quality of its selection."""
    _, quality = _select_tasks(flat, run, p, n_assigned)
    run.score[p] = quality / abs(flat.incentive[p]) if quality > 0 else NO_SCORE
    return quality


@inner_kernel
def _assign(flat: Flat, run: Greedy, p: int, start: int, end: int) -> None:
    """Give the tasks `order[start:end]` to path p, and update the scores that this changes."""
    for other in range(flat.first_path[flat.worker[p]], flat.first_path[flat.worker[p] + 1]):
        _remove_candidate(run, other)
    n_stale = 0
    for j in run.order[start:end]:
        run.plan[j] = p
        for other in flat.visiting_path[flat.first_visit[j] : flat.first_visit[j + 1]]:
            if run.ratio[j] >= run.lowest_ratio[other]:
                run.stale[n_stale], run.lowest_ratio[other] = other, np.nan  # list it only once
                n_stale += 1
    for k in range(n_stale):
        other = int64(run.stale[k])
        _update_score(flat, run, other, end)
        _update_ancestors(run, other)


@inner_kernel
def _replace_plan(run: Greedy, p: int, start: int, end: int) -> int:
    """Replace the plan by path p alone with the tasks `order[start:end]`, and return their number.

    The tasks of the old plan are `order[:start]`.
    """
    for k in range(start):
        run.plan[run.order[k]] = NO_PATH
    for k in range(end - start):
        run.order[k] = run.order[start + k]
        run.plan[run.order[k]] = p
    return end - start


@inner_kernel
def _remove_candidate(run: Greedy, p: int) -> None:
    """Rule out path p for the rest of the run."""
    run.score[p], run.lowest_ratio[p] = NO_SCORE, np.nan  # no ratio is >= NaN, not even infinity
    _update_ancestors(run, p)


@inner_kernel
def _update_ancestors(run: Greedy, p: int) -> None:
    """Update the tournament tree after the score of path p has changed."""
    node = (len(run.score) + p) // 2  # the parent of the path's leaf
    while node >= ROOT:
        before = run.winner[node]
        _update_node(run, node)
        if run.winner[node] == before and before != p:
            return
        node //= 2


@inner_kernel
def _update_node(run: Greedy, node: int) -> None:
    """Choose the better of the winners of the node's children. The earlier path wins a tie."""
    left, right = run.winner[2 * node], run.winner[2 * node + 1]
    run.winner[node] = left if run.score[left] >= run.score[right] else right
