"""Simulated annealing over the moves, guided by the prices of the bound.

The budget is soft: money has a price, a little higher beyond the budget than within it, and the
price drifts so as to keep the spending near the budget. Only plans within it are recorded.
"""

import numpy as np

from semiopp.solver.bound import Prices
from semiopp.solver.chance import below, uniform
from semiopp.solver.flat import NOBODY, Array, Flat
from semiopp.solver.jit import inner, kernel, wide
from semiopp.solver.knapsack import Sack
from semiopp.solver.moves import POACHED, Walk, new_walk, refill, reroute, settle, undo
from semiopp.solver.progress import Progress

HOT = 0.3  # the first temperature at 20 workers, in qualities of an average task
COOLING = 0.1  # the last, as a share of the first
KINK = 0.2  # how much more, and less, money costs on either side of the budget


def anneal(prices: Prices, progress: Progress, random: Array, moves: float, part: float) -> None:
    """Build a plan and cool it down, in this many moves or this part of the time left."""
    flat, sack = progress.flat, prices.sack
    walk = new_walk(flat, prices.task, random)
    lengths = np.diff(flat.first_pair)
    batch = int(min(moves / 50, 1000, 1e6 / int(lengths.max()))) + 1  # between looks at the clock
    order = np.argsort(-prices.taken, kind="stable")
    for start in range(0, len(order), batch):
        if not progress.done():
            _construct(flat, sack, walk, order[start : start + batch])
    progress.offer(walk.owner)

    # Paths are drawn about as often as the bound hires them, and the others now and then.
    odds = np.cumsum((prices.taken + 0.015) * (lengths > 0))
    urn = np.searchsorted(odds, np.linspace(0, odds[-1], 16 * len(odds) + 1)[1:])
    unit = progress.quality / max(int((progress.owner != NOBODY).sum()), 1)
    # The more workers, the more of them are out of place at any one temperature.
    hot = HOT * unit * np.clip((20 / len(walk.route)) ** 0.3, 1 / 3, 1)
    best, money = progress.owner.copy(), prices.money
    for share in progress.schedule(moves / batch, part):
        heat = hot * COOLING**share
        record, money = _wander(flat, sack, walk, urn, best, progress.quality, money, heat, batch)
        if record > progress.quality:
            progress.offer(best)


@kernel
def _construct(flat: Flat, sack: Sack, walk: Walk, order: Array) -> None:
    """Hire the paths in this order, as far as they add quality and the budget lasts."""
    totals = walk.totals[0]
    for p in order:
        totals.tasks = totals.workers = totals.queued = 0
        quality, spent = totals.quality, totals.spent
        if walk.route[flat.worker[p]] == NOBODY and spent + flat.incentive[p] <= flat.budget:
            reroute(flat, walk, flat.worker[p], p)
            refill(flat, sack, walk, p, float(POACHED), 0.0)
            settle(flat, sack, walk)
            if totals.quality <= quality:
                undo(walk, quality, spent)


@kernel
def _wander(
    flat: Flat,
    sack: Sack,
    walk: Walk,
    urn: Array,
    best: Array,
    record: float,
    money: float,
    heat: float,
    moves: int,
) -> tuple[float, float]:
    """Make some moves, and write any record plan to `best`. Returns the record and `money`."""
    totals = walk.totals[0]
    drift, least = 1 + 0.02 / (len(walk.route) + 20), 0.05 * record / (flat.budget + 1e-150)
    for _ in range(moves):
        totals.tasks = totals.workers = totals.queued = 0
        quality, spent = totals.quality, totals.spent
        _disturb(flat, sack, walk, urn)
        settle(flat, sack, walk)
        if totals.quality > record * (1 + 1e-13) and totals.spent <= flat.budget:
            record = totals.quality
            for j in range(len(best)):
                best[j] = walk.owner[j]
        excess = max(totals.spent, flat.budget) - max(spent, flat.budget)
        cost = money * ((1 - KINK) * (totals.spent - spent) + 2 * KINK * excess)
        if totals.quality - quality - cost < heat * np.log(uniform(walk.random)):
            undo(walk, quality, spent)
        money = max(money, least) * drift if totals.spent > flat.budget else money / drift
    return record, money


@inner
def _disturb(flat: Flat, sack: Sack, walk: Walk, urn: Array) -> None:
    """Hire a worker, reroute it, dismiss it, or let it choose its tasks again."""
    random = walk.random
    p = urn[below(random, len(urn))]
    i = flat.worker[p]
    if walk.route[i] != NOBODY and uniform(random) < 0.65:
        p = walk.route[i]
    if walk.route[i] != p:
        reroute(flat, walk, i, p)
        if walk.totals[0].spent > flat.budget and uniform(random) < 0.5:
            _dismiss_another(flat, walk, p)
    elif uniform(random) < 0.1:
        reroute(flat, walk, i, wide(NOBODY))
        return
    refill(flat, sack, walk, p, float(POACHED), uniform(random))


@inner
def _dismiss_another(flat: Flat, walk: Walk, p: int) -> None:
    """Make room in the budget for path p, at the cost of a neighbour or of anyone."""
    along = flat.task[flat.first_pair[p] : flat.first_pair[p + 1]]
    other = walk.owner[along[below(walk.random, len(along))]]
    if other == NOBODY or uniform(walk.random) < 0.5:
        other = walk.route[below(walk.random, len(walk.route))]
    if other != NOBODY and other != p:
        reroute(flat, walk, flat.worker[other], wide(NOBODY))
