"""The strong formulation: choose whole assignments, each a path with a set of tasks that fits.

It has a row for each worker, for each contested task, for the number of workers that the budget
can pay, and for the budget. Its options are, in this order: leaving a row unused, taking a path,
counting it, paying for it, and performing a task on it. Columns are generated as the prices ask
for them (Gilmore and Gomory 1961).
"""

from typing import NamedTuple

import numpy as np

from semiopp.solver.crews import Crews, shortfall
from semiopp.solver.flat import NOBODY, Array, Flat, contested, most_hired
from semiopp.solver.jit import inner, kernel, wide
from semiopp.solver.knapsack import Sack, fill
from semiopp.solver.simplex import EPSILON, Program, discard, is_banned, new_program, optimize

EFFORT = 30_000_000  # steps for all the knapsacks of a round


class Pricing(NamedTuple):
    """What the last round of prices gave."""

    price: Array  # of each row
    surplus: Array  # the most that each path can earn at these prices
    best: Array  # the most that each worker can
    use: Array  # how much of each option the LP takes


def count_rows(flat: Flat) -> int:
    return len(flat.first_path) + int(contested(flat).sum()) + 1


def formulate(flat: Flat) -> tuple[Program, Pricing]:
    workers, paths, shared = len(flat.first_path) - 1, len(flat.room), contested(flat)
    rows = count_rows(flat)
    task_row = np.where(shared, workers + np.cumsum(shared) - 1, rows - 1)
    totals = np.repeat([rows - 2, rows - 1], paths)
    row = np.concatenate([range(rows), flat.worker, totals, task_row[flat.task]])
    head, pay = np.full(paths, 1 / most_hired(flat)), flat.incentive / (flat.budget or 1.0)
    amount = np.concatenate([np.ones(rows + paths), head, pay, shared[flat.task]])
    gain = np.concatenate([np.zeros(rows + 3 * paths), flat.quality[flat.task]])
    width = 3 + int(np.diff(flat.first_pair).max())
    columns = 8 * rows + 3 * paths
    lp = new_program(row.astype(np.int32), amount, gain, columns, columns * width)
    lp.banned[rows : rows + paths] = np.diff(flat.first_pair) == 0
    return lp, Pricing(np.zeros(rows), np.zeros(paths), np.zeros(workers), np.zeros(len(row)))


@kernel
def advance(
    flat: Flat,
    sack: Sack,
    lp: Program,
    pricing: Pricing,
    crews: Crews,
    penalty: float,
    cutoff: float,
    gap: float,
) -> tuple[float, float, int, bool, bool]:
    """One round: solve the LP, price every path, and ban what cannot lead above the cutoff.

    Returns a bound on the plans without banned options, the LP's value, the number of pivots,
    whether no column could raise that value, and whether the LP uses a banned column.
    """
    rows, reached, cheating = len(lp.basis), 0.0, False
    pivots = optimize(lp, penalty, 2 * rows + 20)
    discard(lp, -3 * gap)
    if lp.size[0] + len(flat.room) > len(lp.cost):
        discard(lp, np.inf)
    size = lp.size[0]
    bound = _price(flat, sack, lp, pricing)
    if bound > cutoff:
        money, gap = pricing.price[rows - 1] / (flat.budget + 1e-300), bound - cutoff
        short = shortfall(flat, crews, lp, pricing.surplus, pricing.best, money, gap)
        bound = cutoff if short >= gap else bound - short

    for option in range(len(lp.row)):
        pricing.use[option] = 0.0
    for r in range(rows):
        c = lp.basis[r]
        reached += lp.level[r] * lp.cost[c]
        cheating |= lp.level[r] > 1e-6 and is_banned(lp, c)
        for e in range(lp.first[c], lp.first[c + 1]):
            pricing.use[lp.entry[e]] += lp.level[r]
    return bound, reached, pivots, pivots < 2 * rows + 20 and lp.size[0] == size, cheating


@inner
def _price(flat: Flat, sack: Sack, lp: Program, pricing: Pricing) -> float:
    """The Lagrangian bound at the LP's prices. Assignments that would raise the LP join it."""
    rows, paths, workers = len(lp.basis), len(flat.room), len(pricing.best)
    bound = magnitude = 0.0
    for r in range(workers, rows):
        # Only a row that must be filled may have a negative price.
        pricing.price[r] = lp.dual[r] if lp.banned[r] else max(lp.dual[r], 0.0)
        bound += pricing.price[r]
        magnitude += abs(pricing.price[r])
    for i in range(workers):
        pricing.best[i] = -np.inf if lp.banned[i] else 0.0
        for p in range(flat.first_path[i], flat.first_path[i + 1]):
            if lp.banned[rows + p]:
                continue
            count = wide(0)
            for pair in range(flat.first_pair[p], flat.first_pair[p + 1]):
                option = rows + 3 * paths + pair
                value = lp.gain[option] - lp.amount[option] * pricing.price[lp.row[option]]
                if value > 0 and not lp.banned[option]:
                    sack.item[count], sack.value[count] = option, value
                    sack.weight[count] = flat.time[flat.task[pair]]
                    count += 1
            pay = lp.amount[rows + paths + p] * pricing.price[rows - 2]
            pay += lp.amount[rows + 2 * paths + p] * pricing.price[rows - 1]
            pricing.surplus[p] = fill(sack, count, flat.room[p], 0.0, EFFORT // paths) - pay
            pricing.best[i] = max(pricing.best[i], pricing.surplus[p])
            _offer(sack, count, lp, rows + p, paths, pay + lp.dual[i])
        bound += pricing.best[i]
    return bound + 1e-14 * magnitude  # large prices cancel, and leave their rounding behind


@inner
def _offer(sack: Sack, count: int, lp: Program, take: int, paths: int, price: float) -> None:
    """Add the sack's filling as a column if it is worth more than this price."""
    start = lp.first[lp.size[0]]
    for k in range(3):
        lp.entry[start + k] = take + k * paths
    end, value = start + 3, 0.0
    for s in range(count):
        if sack.taken[s]:
            lp.entry[end] = sack.item[s]
            value += sack.value[s]
            end += 1
    if value > price + 4 * EPSILON * (1 + value):
        lp.size[0] += 1
        lp.first[lp.size[0]] = end


@kernel
def round_down(flat: Flat, lp: Program, owner: Array) -> float:
    """Write the plan of the columns that the LP takes more than half of, and return its quality."""
    rows, paths = len(lp.basis), len(flat.room)
    for j in range(len(owner)):
        owner[j] = NOBODY
    quality = spent = 0.0
    for r in range(rows):
        c = lp.basis[r]
        if c < rows or not lp.level[r] > 0.501:
            continue
        p = lp.entry[lp.first[c]] - rows
        if spent + flat.incentive[p] <= flat.budget:
            spent += flat.incentive[p]
            for e in range(lp.first[c] + 3, lp.first[c + 1]):
                j = flat.task[lp.entry[e] - rows - 3 * paths]
                quality += flat.quality[j] * (owner[j] == NOBODY)
                owner[j] = p
    return quality
