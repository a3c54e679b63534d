"""Tabu search for instances in which time never binds, which are budgeted maximum coverage.

There a plan is just a set of paths, and the effect of every exchange of one path for another can
be kept in a table, which makes it cheap to take the best exchange at each step.
"""

from typing import NamedTuple

import numpy as np

from semiopp.solver.chance import below
from semiopp.solver.flat import NOBODY, Array, Flat, most_hired, spread
from semiopp.solver.jit import inner, kernel, wide
from semiopp.solver.progress import Progress

TABLE = 200_000  # entries, all of which each step reads


class Cover(NamedTuple):
    """The chosen paths, each in a seat, and what would follow from changing them."""

    seated: Array  # the path in each seat, or NOBODY
    seat: Array  # of each worker, or NOBODY
    passes: Array  # the number of chosen paths that pass each task
    seats: Array  # the sum of their seats, which names the seat if there is just one
    gain: Array  # the quality along each path that no chosen path passes
    alone: Array  # the quality along each path that only this seat's path passes
    free_from: Array  # the step from which each path may change sides again
    worth: Array  # of adding each path at this step


def count_seats(flat: Flat) -> int:
    """The most paths that the budget buys, and two more for overspending."""
    return most_hired(flat) + 2


def is_coverage(flat: Flat) -> bool:
    """Whether each path has time for all its tasks, and the table would be small."""
    time = np.bincount(spread(flat.first_pair), flat.time[flat.task], len(flat.room))
    return bool((time <= flat.room).all()) and count_seats(flat) * len(flat.room) <= TABLE


def explore(flat: Flat, progress: Progress, random: Array, steps: float, part: float) -> None:
    """Search from no paths at all, for this many steps or this part of the time left."""
    tasks, paths, seats = len(flat.time), len(flat.room), count_seats(flat)
    gain = np.bincount(spread(flat.first_pair), flat.quality[flat.task], paths)
    cover = Cover(
        seated=np.full(seats, NOBODY),
        seat=np.full(len(flat.first_path) - 1, NOBODY),
        passes=np.zeros(tasks, np.int32),
        seats=np.zeros(tasks, np.int32),
        gain=gain,
        alone=np.zeros((seats, paths)),
        free_from=np.where(gain > 0, 0, np.iinfo(np.int64).max),
        worth=np.zeros(paths),
    )
    best, fine = progress.owner.copy(), progress.quality / (flat.budget or 1.0)
    batch = 200
    for done, _ in enumerate(progress.schedule(steps / batch, part)):
        fine = _exchange(flat, cover, random, best, progress.quality, fine, done * batch, batch)
        progress.offer(best)


@kernel
def _exchange(
    flat: Flat,
    cover: Cover,
    random: Array,
    best: Array,
    record: float,
    fine: float,
    first: int,
    steps: int,
) -> float:
    """Take some steps, write any record plan to `best`, and return the fine for overspending."""
    quality = spent = 0.0
    for j in range(len(best)):
        quality += flat.quality[j] * (cover.passes[j] > 0)
    for p in cover.seated:
        spent += flat.incentive[p] * (p != NOBODY)
    for step in range(first, first + steps):
        seat, new = _best_exchange(flat, cover, step, flat.budget - spent, fine)
        if seat == NOBODY:
            continue
        old = cover.seated[seat]
        if old != NOBODY:
            quality -= cover.alone[seat, old]
            spent -= flat.incentive[old]
            _move(flat, cover, seat, old, wide(-1))
            cover.free_from[old] = step + 5 + below(random, wide(10))
        if new != NOBODY:
            quality += cover.gain[new]
            spent += flat.incentive[new]
            _move(flat, cover, seat, new, wide(1))
            cover.free_from[new] = step + 1 + below(random, wide(3))
        fine = min(fine * 1.05, 1e100) if spent > flat.budget else max(fine / 1.015, 1e-9)
        if spent <= flat.budget and quality > record * (1 + 1e-12):
            record = quality
            _write_plan(flat, cover, best)
    return fine


@inner
def _best_exchange(
    flat: Flat, cover: Cover, step: int, spare: float, fine: float
) -> tuple[int, int]:
    """The seat and its new path, or NOBODY, that gain most after the fine, of those not tabu."""
    for p in range(len(flat.room)):
        allowed = cover.free_from[p] <= step and cover.seat[flat.worker[p]] == NOBODY
        cover.worth[p] = cover.gain[p] if allowed else -np.inf
    best_seat, best_path, most, tried_empty = NOBODY, NOBODY, -np.inf, False
    for seat in range(len(cover.seated)):
        old, alone = cover.seated[seat], cover.alone[seat]
        if tried_empty if old == NOBODY else cover.free_from[old] > step:
            continue
        loss, money = 0.0, spare
        if old == NOBODY:
            tried_empty = True
        else:
            loss, money = alone[old], spare + flat.incentive[old]
            net = -_charge(fine, 0.0, money) - loss
            if net > most:
                best_seat, best_path, most = seat, NOBODY, net
            i = flat.worker[old]
            for p in range(flat.first_path[i], flat.first_path[i + 1]):
                net = cover.gain[p] + alone[p] - _charge(fine, flat.incentive[p], money) - loss
                if net > most and p != old and cover.free_from[p] <= step:
                    best_seat, best_path, most = seat, p, net
        better = 0
        for p in range(len(alone)):  # a first look without a branch, which is vectorized
            net = cover.worth[p] + alone[p] - _charge(fine, flat.incentive[p], money) - loss
            better += net > most
        for p in range(len(alone) if better else 0):
            net = cover.worth[p] + alone[p] - _charge(fine, flat.incentive[p], money) - loss
            if net > most:
                best_seat, best_path, most = seat, p, net
    return best_seat, best_path


@inner
def _charge(fine: float, cost: float, money: float) -> float:
    return fine * max(cost - money, 0.0)


@inner
def _move(flat: Flat, cover: Cover, seat: int, p: int, sign: int) -> None:
    """Put path p into the seat (sign 1) or take it out (sign -1)."""
    cover.seated[seat] = p if sign > 0 else NOBODY
    cover.seat[flat.worker[p]] = seat if sign > 0 else NOBODY
    for j in flat.task[flat.first_pair[p] : flat.first_pair[p + 1]]:
        others = cover.passes[j] - (sign < 0)
        other_seat = cover.seats[j] - seat * (sign < 0)
        cover.passes[j] += sign
        cover.seats[j] += sign * seat
        change = sign * flat.quality[j]
        visitors = flat.visitor[flat.first_visit[j] : flat.first_visit[j + 1]]
        if others == 0:
            for visitor in visitors:
                cover.gain[np.uint32(visitor)] -= change
                cover.alone[seat, np.uint32(visitor)] += change
        elif others == 1:
            for visitor in visitors:
                cover.alone[other_seat, np.uint32(visitor)] -= change


@inner
def _write_plan(flat: Flat, cover: Cover, owner: Array) -> None:
    for j in range(len(owner)):
        owner[j] = NOBODY
    for p in cover.seated:
        if p != NOBODY:
            for j in flat.task[flat.first_pair[p] : flat.first_pair[p + 1]]:
                owner[j] = p
