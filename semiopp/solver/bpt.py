"""BPT on flat arrays. It adds and compares exactly as the readable one does, so the two agree.

A round changes only the paths that lose a task which they had looked at. Those are computed again,
not lazily, since a path's greedy quality can rise when it loses a task.
"""

from typing import NamedTuple

import numpy as np

from semiopp.problem import Instance, Solution, capacity
from semiopp.solver.flat import NOBODY, Array, Flat, flatten, ratios, translate
from semiopp.solver.jit import inner, kernel, wide


class Greedy(NamedTuple):
    """The state of a run."""

    skip: bool
    ratio: Array  # of each task
    limit: Array  # on each path's time
    reach: Array  # the lowest ratio that each path's selection depends on
    score: Array  # of each path; negative if it is no candidate
    winner: Array  # a tournament: node n has the children 2n and 2n + 1, the leaves are the paths
    stale: Array  # paths to be computed again
    owner: Array
    order: Array  # the tasks as they were assigned, and room for one more selection


def fast_bpt(instance: Instance, *, skip: bool = False) -> Solution:
    """The solution of `bpt`, or with `skip` of `bpt_skip`."""
    flat = flatten(instance)
    return translate(instance, flat, *greedy_plan(flat, skip))


def greedy_plan(flat: Flat, skip: bool = False) -> tuple[Array, Array]:
    """BPT's plan, and its tasks in the order in which they were assigned."""
    tasks, paths = len(flat.time), len(flat.room)
    leaves = 1 << paths.bit_length()
    run = Greedy(
        skip=bool(skip),
        ratio=ratios(flat.quality, flat.time),
        limit=flat.room * capacity(1.0),
        reach=np.full(paths, np.inf),
        score=np.full(leaves, -1.0),
        winner=np.tile(np.arange(leaves, dtype=np.int32), 2),
        stale=np.empty(paths, np.int32),
        owner=np.full(tasks, NOBODY, np.int32),
        order=np.empty(tasks, np.int32),
    )
    done = _select_paths(flat, run, capacity(flat.budget))
    return run.owner, run.order[:done]


@kernel
def _select_paths(flat: Flat, run: Greedy, limit: float) -> int:
    done = wide(0)
    rival, rival_quality = -1, 0.0
    for p in range(len(flat.room)):
        alone = _rate(flat, run, p, done)
        if run.skip and flat.incentive[p] <= limit and alone > rival_quality:
            rival, rival_quality = p, alone
    for node in range(len(run.score) - 1, 0, -1):
        _play(run, node)

    spent = quality = 0.0
    while (run.skip or spent < flat.budget) and run.score[run.winner[1]] >= 0:
        p = wide(run.winner[1])
        end, gain = _select_tasks(flat, run, p, done)
        if spent + flat.incentive[p] <= limit:
            spent += flat.incentive[p]
            quality += gain
            _assign(flat, run, p, done, end)
            done = end
        elif run.skip:
            _withdraw(run, p)
        else:
            if gain > quality and flat.incentive[p] <= limit:
                return _replace_all(run, p, done, end)
            break

    if rival_quality > quality:
        for k in range(done):
            run.owner[run.order[k]] = NOBODY
        done = wide(0)
        return _replace_all(run, rival, done, _select_tasks(flat, run, rival, done)[0])
    return done


@inner
def _select_tasks(flat: Flat, run: Greedy, p: int, start: int) -> tuple[int, float]:
    """Write the path's tasks into `order` from `start`. Returns their end and their quality."""
    end, rival = start, -1
    time = quality = run.reach[p] = 0.0
    for pair in range(flat.first_pair[p], flat.first_pair[p + 1]):
        j = flat.task[pair]
        if run.owner[j] != NOBODY:
            continue
        if time + flat.time[j] <= run.limit[p]:
            run.order[end] = j
            end += 1
            time += flat.time[j]
            quality += flat.quality[j]
            continue
        if rival < 0 and flat.time[j] <= run.limit[p]:
            rival = j
        if not run.skip:
            run.reach[p] = run.ratio[j]
            break
    if rival >= 0 and quality < flat.quality[rival]:
        run.order[start] = rival
        return start + 1, flat.quality[rival]
    return end, quality


@inner
def _rate(flat: Flat, run: Greedy, p: int, done: int) -> float:
    quality = _select_tasks(flat, run, p, done)[1]
    run.score[p] = quality / abs(flat.incentive[p]) if quality > 0 else -1.0
    return quality


@inner
def _assign(flat: Flat, run: Greedy, p: int, start: int, end: int) -> None:
    for other in range(flat.first_path[flat.worker[p]], flat.first_path[flat.worker[p] + 1]):
        _withdraw(run, other)
    stale = 0
    for j in run.order[start:end]:
        run.owner[j] = p
        for other in flat.visitor[flat.first_visit[j] : flat.first_visit[j + 1]]:
            if run.ratio[j] >= run.reach[other]:
                run.stale[stale], run.reach[other] = other, np.nan
                stale += 1
    for k in range(stale):
        other = wide(run.stale[k])
        _rate(flat, run, other, end)
        _replay(run, other)


@inner
def _replace_all(run: Greedy, p: int, start: int, end: int) -> int:
    """Give up the first `start` tasks for those after them, which go to path p."""
    for k in range(start):
        run.owner[run.order[k]] = NOBODY
    for k in range(end - start):
        run.order[k] = run.order[start + k]
        run.owner[run.order[k]] = p
    return end - start


@inner
def _withdraw(run: Greedy, p: int) -> None:
    run.score[p], run.reach[p] = -1.0, np.nan  # no ratio reaches NaN, not even infinity
    _replay(run, p)


@inner
def _replay(run: Greedy, p: int) -> None:
    node = (len(run.score) + p) // 2
    while node:
        before = run.winner[node]
        _play(run, node)
        if run.winner[node] == before and before != p:
            return
        node //= 2


@inner
def _play(run: Greedy, node: int) -> None:
    first, second = run.winner[2 * node], run.winner[2 * node + 1]
    run.winner[node] = first if run.score[first] >= run.score[second] else second
