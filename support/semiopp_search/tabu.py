"""Tabu search for instances in which every path has time for all its tasks.

Such an instance is a budgeted maximum coverage problem, and a plan is just a set of paths. The
effect of every swap of one path for another is kept in a table, so each step can afford to take the
best swap. A path that was just added or removed is tabu: it may not change again for a few steps.
The plan may exceed the budget, at a penalty that adapts.
"""

from typing import NamedTuple

import numpy as np

from semiopp_search.flat import NO_PATH, Array, Flat, group_indices, max_hired
from semiopp_search.jit import inner_kernel, int64, kernel
from semiopp_search.progress import Progress
from semiopp_search.rng import randrange

MAX_TABLE_SIZE = 200_000  # entries of `Coverage.exclusive`, all of which each step reads
BATCH = 200  # steps between two readings of the clock
NO_SLOT = -1
ADD, REMOVE = 1, -1


class Coverage(NamedTuple):
    """The chosen paths, each of which fills one slot, and the effects of changing them."""

    path: Array  # [slots] the path in the slot, or NO_PATH
    slot: Array  # [workers] the slot of the worker's path, or NO_SLOT
    cover_count: Array  # [tasks] the number of chosen paths that cover the task
    slot_sum: Array  # [tasks] the sum of their slots, which is the slot itself if there is just one
    gain: Array  # [paths] the quality of the path's tasks that no chosen path covers
    exclusive: Array  # [slots, paths] the quality of the path's tasks that only this slot covers
    tabu_until: Array  # [paths] the first step at which the path may be added or removed again
    allowed_gain: Array  # [paths] `gain`, or minus infinity if the path cannot be added now


def is_coverage(flat: Flat) -> bool:
    """Return whether every path has time for all its tasks, and the table is small enough."""
    time = np.bincount(group_indices(flat.first_pair), flat.time[flat.task], flat.n_paths)
    all_fit = bool((time <= flat.time_budget).all())
    return all_fit and _count_slots(flat) * flat.n_paths <= MAX_TABLE_SIZE


def tabu_search(flat: Flat, progress: Progress, rng: Array, steps: float, part: float) -> None:
    """Search from the empty plan, for this many steps or this part of the time that is left."""
    n_slots = _count_slots(flat)
    gain = np.bincount(group_indices(flat.first_pair), flat.quality[flat.task], flat.n_paths)
    cover = Coverage(
        path=np.full(n_slots, NO_PATH),
        slot=np.full(flat.n_workers, NO_SLOT),
        cover_count=np.zeros(flat.n_tasks, np.int32),
        slot_sum=np.zeros(flat.n_tasks, np.int32),
        gain=gain,
        exclusive=np.zeros((n_slots, flat.n_paths)),
        tabu_until=np.where(gain > 0, 0, np.iinfo(np.int64).max),  # a useless path is tabu for good
        allowed_gain=np.zeros(flat.n_paths),
    )
    best_plan, penalty = progress.incumbent.copy(), progress.quality / (flat.budget or 1.0)
    for batch, _ in enumerate(progress.schedule(steps / BATCH, part)):
        penalty = _run_batch(flat, cover, rng, best_plan, progress.quality, penalty, batch)
        progress.update_incumbent(best_plan)
        progress.work += BATCH * (20 + cover.exclusive.size / 200)


def _count_slots(flat: Flat) -> int:
    """Return the most paths that the budget can pay, plus two so that a plan can exceed it."""
    return max_hired(flat) + 2


@kernel
def _run_batch(
    flat: Flat, cover: Coverage, rng: Array, plan: Array, to_beat: float, penalty: float, batch: int
) -> float:
    """Take the steps of the batch with this number, and return the new penalty.

    `penalty` is charged for each unit of incentive beyond the budget. A plan within the budget
    whose quality exceeds `to_beat` is written to `plan`.
    """
    quality = spent = 0.0
    for j in range(flat.n_tasks):
        quality += flat.quality[j] * (cover.cover_count[j] > 0)
    for p in cover.path:
        spent += flat.incentive[p] * (p != NO_PATH)
    for step in range(batch * BATCH, (batch + 1) * BATCH):
        slot, new = _best_swap(flat, cover, step, flat.budget - spent, penalty)
        if slot == NO_SLOT:
            continue
        old = cover.path[slot]
        if old != NO_PATH:
            quality -= cover.exclusive[slot, old]
            spent -= flat.incentive[old]
            _update(flat, cover, slot, old, int64(REMOVE))
            cover.tabu_until[old] = step + 5 + randrange(rng, int64(10))
        if new != NO_PATH:
            quality += cover.gain[new]
            spent += flat.incentive[new]
            _update(flat, cover, slot, new, int64(ADD))
            cover.tabu_until[new] = step + 1 + randrange(rng, int64(3))
        penalty = min(penalty * 1.05, 1e100) if spent > flat.budget else max(penalty / 1.015, 1e-9)
        if spent <= flat.budget and quality > to_beat * (1 + 1e-12):
            to_beat = quality
            _write_plan(flat, cover, plan)
    return penalty


@inner_kernel
def _best_swap(
    flat: Flat, cover: Coverage, step: int, unspent: float, penalty: float
) -> tuple[int, int]:
    """Return the slot and its new path that gain most after the penalty, of those not tabu.

    The path is NO_PATH if it is best to empty the slot. The slot is NO_SLOT if all swaps are tabu.
    """
    gain, incentive = cover.allowed_gain, flat.incentive
    for p in range(flat.n_paths):
        allowed = cover.tabu_until[p] <= step and cover.slot[flat.worker[p]] == NO_SLOT
        gain[p] = cover.gain[p] if allowed else -np.inf
    best_slot, best_path, best_net, tried_empty = NO_SLOT, NO_PATH, -np.inf, False
    for slot in range(len(cover.path)):
        old, exclusive = cover.path[slot], cover.exclusive[slot]
        if tried_empty if old == NO_PATH else cover.tabu_until[old] > step:
            continue
        loss, funds = 0.0, unspent
        if old == NO_PATH:
            tried_empty = True  # all empty slots are alike, so one of them is enough
        else:
            # Try to remove the old path, and to replace it by another path of the same worker.
            loss, funds = exclusive[old], unspent + incentive[old]
            net = -_charge(penalty, 0.0, funds) - loss
            if net > best_net:
                best_slot, best_path, best_net = slot, NO_PATH, net
            i = flat.worker[old]
            for p in range(flat.first_path[i], flat.first_path[i + 1]):
                net = cover.gain[p] + exclusive[p] - _charge(penalty, incentive[p], funds) - loss
                if net > best_net and p != old and cover.tabu_until[p] <= step:
                    best_slot, best_path, best_net = slot, p, net
        # Try the paths of the workers who are not hired. The first loop only counts the better
        # ones. It has no branch, so the compiler vectorizes it, and the second is seldom needed.
        n_better = 0
        for p in range(len(exclusive)):
            net = gain[p] + exclusive[p] - _charge(penalty, incentive[p], funds) - loss
            n_better += net > best_net
        for p in range(len(exclusive) if n_better else 0):
            net = gain[p] + exclusive[p] - _charge(penalty, incentive[p], funds) - loss
            if net > best_net:
                best_slot, best_path, best_net = slot, p, net
    return best_slot, best_path


@inner_kernel
def _charge(penalty: float, incentive: float, funds: float) -> float:
    """Return the penalty for the part of an incentive that exceeds the funds available."""
    return penalty * max(incentive - funds, 0.0)


@inner_kernel
def _update(flat: Flat, cover: Coverage, slot: int, p: int, sign: int) -> None:
    """Put path p into the slot (`sign` is ADD) or take it out (REMOVE), and update the tables."""
    cover.path[slot] = p if sign == ADD else NO_PATH
    cover.slot[flat.worker[p]] = slot if sign == ADD else NO_SLOT
    for j in flat.task[flat.first_pair[p] : flat.first_pair[p + 1]]:
        n_others = cover.cover_count[j] - (sign == REMOVE)  # the other chosen paths that cover j
        other_slot = cover.slot_sum[j] - slot * (sign == REMOVE)
        cover.cover_count[j] += sign
        cover.slot_sum[j] += sign * slot
        change = sign * flat.quality[j]
        paths = flat.visiting_path[flat.first_visit[j] : flat.first_visit[j + 1]]
        # An unsigned index spares Numba the test for a negative one.
        if n_others == 0:
            for path in paths:
                cover.gain[np.uint32(path)] -= change
                cover.exclusive[slot, np.uint32(path)] += change
        elif n_others == 1:
            for path in paths:
                cover.exclusive[other_slot, np.uint32(path)] -= change


@inner_kernel
def _write_plan(flat: Flat, cover: Coverage, plan: Array) -> None:
    """Write the plan in which each covered task goes to one of the chosen paths that cover it."""
    for j in range(flat.n_tasks):
        plan[j] = NO_PATH
    for p in cover.path:
        if p != NO_PATH:
            for j in flat.task[flat.first_pair[p] : flat.first_pair[p + 1]]:
                plan[j] = p
