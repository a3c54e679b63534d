"""An upper bound by Lagrangian relaxation of constraint (6) and of the budget (2).

Both constraints are dropped and charged for instead: each task has a price, and so has each unit of
the budget. These prices are the Lagrange multipliers. Each path then solves a knapsack problem of
its own, and each worker takes its most profitable path or none. At any prices, the workers' profits
plus the price of all tasks and of the whole budget are at least the optimum.
"""

from typing import NamedTuple

import numpy as np

from semiopp_search.controls import clock
from semiopp_search.flat import NO_PATH, Array, Flat, shared_tasks
from semiopp_search.jit import inner_kernel, int64, kernel
from semiopp_search.knapsack import Knapsack, new_knapsack, solve_knapsack
from semiopp_search.progress import Progress

FIRST_STEP, LAST_STEP = 0.05, 0.003  # subgradient step sizes, as fractions of a task's quality
KNAPSACK_STEPS = 3000  # the step limit of each knapsack problem in the final evaluation


class Relaxation(NamedTuple):
    """The solution of the relaxed problem at given prices."""

    active: Array  # [paths] whether to solve the path again; the bound is valid only if all are
    profit: Array  # [paths] an upper bound on the quality of the path's tasks minus their prices
    selected: Array  # [pairs] whether the path's knapsack solution has the task
    hired: Array  # [paths] 0 or 1, or a fraction for a path at which the budget runs out
    demand: Array  # [tasks] how many hired paths perform the task


class Prices:
    """The prices that gave the lowest bound so far, and the subgradient method that finds them."""

    def __init__(self, flat: Flat, progress: Progress) -> None:
        self.flat, self.progress, self.knapsack = flat, progress, new_knapsack(flat)
        self.relaxation = Relaxation(
            active=np.ones(flat.n_paths, bool),
            profit=np.zeros(flat.n_paths),
            selected=np.zeros(len(flat.task), bool),
            hired=np.zeros(flat.n_paths),
            demand=np.zeros(flat.n_tasks),
        )
        self.max_price = flat.quality * shared_tasks(flat)  # no higher price can lower the bound
        self.task_price, self.budget_price, self.bound = np.zeros(flat.n_tasks), 0.0, np.inf
        self.hire_rate = np.zeros(flat.n_paths)  # a moving average of `relaxation.hired`
        self.seconds = 0.0  # how long the last evaluation with fractional knapsacks took

    def descend(self, steps: float, part: float) -> None:
        """Lower the bound, for this many subgradient steps or this part of the time that is left.

        A step raises the price of each task that is performed more than once, and lowers that of
        each task that is not performed. The step sizes are Adam's (Kingma and Ba 2015). They give
        each task its own scale, without which the few tasks on many paths would hold back the rest.
        """
        flat, relaxation = self.flat, self.relaxation
        if self.bound == np.inf:
            self._try_initial_prices()
        price = average = self.task_price
        momentum, mean_square = np.zeros_like(price), np.ones_like(price)
        for step, elapsed in enumerate(self.progress.schedule(steps, part)):
            # Fractional knapsacks, which take no steps, are accurate enough at first.
            max_steps = 0 if elapsed < 0.7 else KNAPSACK_STEPS // 3
            if step % 5 == 0:
                self.evaluate(price, max_steps)
                relaxation.active[:] = self._promising_paths()
            else:
                _relax(flat, self.knapsack, relaxation, price, self.budget_price, max_steps)
            self.progress.work += 500 + len(flat.task) / 5
            excess = relaxation.demand - 1
            momentum += 0.3 * (excess - momentum)
            mean_square += 0.1 * (excess * excess - mean_square)
            size = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** elapsed
            price = price + size * self.max_price * momentum / np.sqrt(mean_square + 0.01)
            price = np.minimum(np.maximum(price, 0), self.max_price)
            average = average + 8 / (step + 8) * (price - average)
            self.hire_rate += 4 / (step + 4) * (relaxation.hired - self.hire_rate)
        if not self.progress.done():
            self.evaluate(average, KNAPSACK_STEPS)

    def evaluate(self, price: Array, max_steps: int) -> None:
        """Compute the bound at these task prices, and keep them if it is the lowest so far.

        `max_steps` limits the work on each knapsack problem.
        """
        start = clock()
        # Exact knapsacks can take ten times as long as fractional ones, so they need that time.
        max_steps *= self.progress.seconds_left() > 10 * self.seconds
        self.relaxation.active[:] = True
        bound, budget_price = _relax(
            self.flat, self.knapsack, self.relaxation, price, self.budget_price, max_steps
        )
        self.seconds = self.seconds if max_steps else clock() - start
        if bound < self.bound:
            self.task_price, self.budget_price, self.bound = price, budget_price, bound
            self.progress.update_bound(bound)

    def _try_initial_prices(self) -> None:
        """Evaluate a few prices that leave every task the same profit per unit of its time."""
        flat, performed = self.flat, self.progress.incumbent != NO_PATH
        rate = flat.quality[performed].sum() / (flat.time[performed].sum() or 1.0)
        for fraction in (0.3, 0.5, 0.15, 0.75, 0.0):
            if not self.progress.done():
                price = np.clip(flat.quality - fraction * rate * flat.time, 0, self.max_price)
                self.evaluate(price, max_steps=0)

    def _promising_paths(self) -> Array:
        """Return for each path whether its net profit is near the best that its worker has."""
        flat, profit = self.flat, self.relaxation.profit
        net, best = profit - self.budget_price * flat.incentive, np.zeros(flat.n_workers)
        np.maximum.at(best, flat.worker, net)
        return net + 0.1 * profit >= best[flat.worker]


@kernel
def _relax(
    flat: Flat, knapsack: Knapsack, result: Relaxation, price: Array, guess: float, max_steps: int
) -> tuple[float, float]:
    """Solve the relaxed problem at these task prices, and write its solution to `result`.

    Return the bound and the best price of the budget. `guess` is an estimate of that price.
    """
    bound = 0.0
    for j in range(flat.n_tasks):
        bound += price[j]
        result.demand[j] = 0.0
    for p in range(flat.n_paths):
        result.hired[p] = 0.0
        if not result.active[p]:
            continue
        n_items = int64(0)
        for pair in range(flat.first_pair[p], flat.first_pair[p + 1]):
            j = flat.task[pair]
            result.selected[pair] = False
            knapsack.label[n_items], knapsack.weight[n_items] = pair, flat.time[j]
            knapsack.value[n_items] = flat.quality[j] - price[j]
            n_items += knapsack.value[n_items] > 0  # otherwise the next task overwrites this one
        cutoff = 0.95 * guess * flat.incentive[p]  # a path that earns less will hardly be hired
        result.profit[p] = solve_knapsack(knapsack, n_items, flat.time_budget[p], cutoff, max_steps)
        for item in range(n_items):
            result.selected[knapsack.label[item]] = knapsack.taken[item]

    # Mix the hirings at two close prices of the budget so that they spend exactly the budget.
    low, high = _bisect_budget_price(flat, result, guess)
    more, less = _spending(flat, result, low), _spending(flat, result, high)
    fraction = (flat.budget - less) / (more - less) if more > flat.budget else 0.0
    _hire(flat, result, low, fraction)
    net_profit, _ = _hire(flat, result, high, 1 - fraction)
    bound += net_profit + high * flat.budget
    for p in range(flat.n_paths):
        if result.hired[p] > 0:
            for pair in range(flat.first_pair[p], flat.first_pair[p + 1]):
                result.demand[flat.task[pair]] += result.hired[p] * result.selected[pair]
    return bound, high


@inner_kernel
def _bisect_budget_price(flat: Flat, result: Relaxation, guess: float) -> tuple[float, float]:
    """Return two close prices of the budget, of which only the higher avoids overspending.

    Both are 0 if the budget suffices without a price.
    """
    low, high = 0.0, 1.1 * guess + 1e-9
    if _spending(flat, result, low) <= flat.budget:
        return low, low
    while _spending(flat, result, high) > flat.budget:
        low, high = high, 4 * high
    for _ in range(14):
        middle = (low + high) / 2
        if _spending(flat, result, middle) > flat.budget:
            low = middle
        else:
            high = middle
    return low, high


@inner_kernel
def _spending(flat: Flat, result: Relaxation, budget_price: float) -> float:
    """Return the total incentive of the paths that would be hired at this price of the budget."""
    _, spent = _hire(flat, result, budget_price, 0.0)
    return spent


@inner_kernel
def _hire(flat: Flat, result: Relaxation, budget_price: float, share: float) -> tuple[float, float]:
    """Add `share` to `hired` for each worker's most profitable path, if it has a profitable one.

    Return the total net profit and the total incentive of those paths.
    """
    net_profit = spent = 0.0
    for i in range(flat.n_workers):
        best_path, best_net = NO_PATH, 0.0
        for p in range(flat.first_path[i], flat.first_path[i + 1]):
            net = result.profit[p] - budget_price * flat.incentive[p]
            if net > best_net:
                best_path, best_net = p, net
        if best_path != NO_PATH:
            result.hired[best_path] += share
            net_profit += best_net
            spent += flat.incentive[best_path]
    return net_profit, spent
