"""The Lagrangian bound: put a price on each task in place of constraint (6), and one on money.

Each path then fills its time on its own, and each worker takes its most profitable path or none.
Whatever the prices, the profits plus the worth of all tasks and of the budget bound the optimum.
"""

from typing import NamedTuple

import numpy as np

from semiopp.solver.flat import NOBODY, Array, Flat, contested
from semiopp.solver.jit import clock, inner, kernel, wide
from semiopp.solver.knapsack import Sack, fill, new_sack
from semiopp.solver.progress import Progress

FIRST_STEP, LAST_STEP = 0.05, 0.003  # as shares of a task's quality
THOROUGH = 3000  # steps for one knapsack


class Market(NamedTuple):
    """What the paths do at given prices."""

    active: Array  # the paths to fill anew; the bound is valid only if all are
    profit: Array  # the most that each path can make from its tasks
    wanted: Array  # whether each pair is in its path's filling
    taken: Array  # how much of each path is taken; only the last to be afforded is a fraction
    demand: Array  # how often each task is performed


class Prices:
    """The prices with the lowest bound so far, and how often each path was hired near them."""

    def __init__(self, flat: Flat, progress: Progress) -> None:
        self.flat, self.progress, self.sack = flat, progress, new_sack(flat)
        tasks, paths = len(flat.time), len(flat.room)
        active, wanted = np.ones(paths, bool), np.zeros(len(flat.task), bool)
        self.market = Market(active, np.zeros(paths), wanted, np.zeros(paths), np.zeros(tasks))
        self.ceiling = flat.quality * contested(flat)  # no price above this can help
        self.task, self.money, self.bound = np.zeros(tasks), 0.0, np.inf
        self.taken = np.zeros(paths)
        self.seconds = 0.0  # for a test at no effort

    def _guess(self) -> None:
        """Try prices that leave every task the same profit for each unit of its time."""
        flat, done = self.flat, self.progress.owner != NOBODY
        rate = flat.quality[done].sum() / (flat.time[done].sum() or 1.0)
        for share in (0.3, 0.5, 0.15, 0.75, 0.0):
            if not self.progress.done():
                self.test(np.clip(flat.quality - share * rate * flat.time, 0, self.ceiling), 0)

    def test(self, price: Array, effort: int) -> None:
        """Compute the bound at these prices, and keep them if it is the lowest so far."""
        start = clock()
        effort *= self.progress.seconds_left() > 10 * self.seconds  # it can take that much longer
        self.market.active[:] = True
        bound, money = evaluate(self.flat, self.sack, self.market, price, self.money, effort)
        self.seconds = self.seconds if effort else clock() - start
        if bound < self.bound:
            self.task, self.money, self.bound = price, money, bound
            self.progress.lower(bound)

    def descend(self, steps: float, part: float) -> None:
        """Raise the prices of tasks in demand and lower the others, in ever smaller steps.

        The steps are Adam's (Kingma and Ba 2015): each task has its own scale, without which the
        few tasks that every path wants would hold back the rest.
        """
        flat, market = self.flat, self.market
        if self.bound == np.inf:
            self._guess()
        price = average = self.task
        trend, square = np.zeros_like(price), np.ones_like(price)
        for step, share in enumerate(self.progress.schedule(steps, part)):
            effort = 0 if share < 0.7 else THOROUGH // 3  # fractional knapsacks do at first
            if step % 5 == 0:
                self.test(price, effort)
                market.active[:] = self._promising()
            else:
                evaluate(flat, self.sack, market, price, self.money, effort)
            excess = market.demand - 1
            trend += 0.3 * (excess - trend)
            square += 0.1 * (excess * excess - square)
            size = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** share
            price = price + size * self.ceiling * trend / np.sqrt(square + 0.01)
            price = np.minimum(np.maximum(price, 0), self.ceiling)
            average = average + 8 / (step + 8) * (price - average)
            self.taken += 4 / (step + 4) * (market.taken - self.taken)
        if not self.progress.done():
            self.test(average, THOROUGH)

    def _promising(self) -> Array:
        """The paths whose net profit is near the best that their worker has."""
        flat, profit = self.flat, self.market.profit
        net, best = profit - self.money * flat.incentive, np.zeros(len(flat.first_path))
        np.maximum.at(best, flat.worker, net)
        return net + 0.1 * profit >= best[flat.worker]


@kernel
def evaluate(
    flat: Flat, sack: Sack, market: Market, price: Array, money: float, effort: int
) -> tuple[float, float]:
    """The bound at these prices of tasks, and the best price of money, which `money` guesses."""
    total = 0.0
    for j in range(len(price)):
        total += price[j]
        market.demand[j] = 0.0
    for p in range(len(flat.room)):
        market.taken[p] = 0.0
        if not market.active[p]:
            continue
        count = wide(0)
        for pair in range(flat.first_pair[p], flat.first_pair[p + 1]):
            j = flat.task[pair]
            market.wanted[pair] = False
            sack.item[count], sack.weight[count] = pair, flat.time[j]
            sack.value[count] = flat.quality[j] - price[j]
            count += sack.value[count] > 0
        hopeless = 0.95 * money * flat.incentive[p]
        market.profit[p] = fill(sack, count, flat.room[p], hopeless, effort)
        for s in range(count):
            market.wanted[sack.item[s]] = sack.taken[s]

    low, high = _bracket_money(flat, market, money)
    more, less = _hire(flat, market, low, 0.0)[1], _hire(flat, market, high, 0.0)[1]
    share = (flat.budget - less) / (more - less) if more > flat.budget else 0.0
    _hire(flat, market, low, share)
    total += _hire(flat, market, high, 1 - share)[0] + high * flat.budget
    for p in range(len(flat.room)):
        if market.taken[p] > 0:
            for pair in range(flat.first_pair[p], flat.first_pair[p + 1]):
                market.demand[flat.task[pair]] += market.taken[p] * market.wanted[pair]
    return total, high


@inner
def _bracket_money(flat: Flat, market: Market, guess: float) -> tuple[float, float]:
    """Two close prices of money, of which only the higher keeps the hiring within the budget."""
    low, high = 0.0, 1.1 * guess + 1e-9
    if _hire(flat, market, low, 0.0)[1] <= flat.budget:
        return low, low
    while _hire(flat, market, high, 0.0)[1] > flat.budget:
        low, high = high, 4 * high
    for _ in range(14):
        middle = (low + high) / 2
        if _hire(flat, market, middle, 0.0)[1] > flat.budget:
            low = middle
        else:
            high = middle
    return low, high


@inner
def _hire(flat: Flat, market: Market, money: float, share: float) -> tuple[float, float]:
    """Add `share` to each worker's best path. Returns those paths' net profit and their cost."""
    total = spent = 0.0
    for i in range(len(flat.first_path) - 1):
        best, most = -1, 0.0
        for p in range(flat.first_path[i], flat.first_path[i + 1]):
            net = market.profit[p] - money * flat.incentive[p]
            if net > most:
                best, most = p, net
        if best >= 0:
            market.taken[best] += share
            total += most
            spent += flat.incentive[best]
    return total, spent
