"""Simulated annealing, guided by the prices of the Lagrangian bound.

The budget is a soft constraint. A move is charged for the incentives that it adds, at a price that
is a little higher beyond the budget than within it. The price adapts so as to keep the spending
near the budget. Only plans within the budget are recorded.
"""

from typing import NamedTuple

import numpy as np

from semiopp_search.flat import NO_PATH, Array, Flat, max_path_length
from semiopp_search.jit import SCALAR, inner_kernel, int64, kernel
from semiopp_search.knapsack import Knapsack
from semiopp_search.lagrangian import Prices
from semiopp_search.moves import State, begin_move, new_state, refill, repair, reroute, undo
from semiopp_search.progress import Progress
from semiopp_search.rng import randrange, uniform

START_TEMPERATURE = 0.3  # for 20 workers, as a fraction of the quality of an average task
COOLING = 0.1  # the last temperature as a fraction of the first
PENALTY = 0.2  # incentives cost this fraction more beyond the budget, and this much less within it
EJECTIONS = 16.0  # about this many tasks of other paths are candidates for a path to take
WORK_OF_A_MOVE = 12  # in the units of Progress.work


class Guide(NamedTuple):
    """What a relaxation says about good plans."""

    task_price: Array  # [tasks]
    budget_price: float  # of one unit of the budget
    hire_rate: Array  # [paths] how much of each path it hires, from 0 to 1
    allowed: Array  # [paths] whether the path may be hired at all
    start: Array  # [tasks] a feasible plan to start from, which may be empty


def anneal(prices: Prices, progress: Progress, random: Array, moves: float, part: float) -> None:
    """Anneal on all paths, from a plan that is constructed at the Lagrangian prices."""
    flat = progress.flat
    has_tasks, empty = np.diff(flat.first_pair) > 0, np.full(flat.n_tasks, NO_PATH)
    guide = Guide(prices.task_price, prices.budget_price, prices.hire_rate, has_tasks, empty)
    anneal_from(guide, prices.knapsack, progress, random, moves, part)


def anneal_from(
    guide: Guide, knapsack: Knapsack, progress: Progress, random: Array, moves: float, part: float
) -> None:
    """Complete a plan and anneal it, for this many moves or this part of the time that is left.

    Better plans are recorded in `progress`. `random` is the state of the random number generator.
    """
    flat = progress.flat
    state = new_state(flat, guide.start, guide.task_price, random)
    # The clock is read once for each batch of moves.
    batch = int(min(moves / 50, 1000, 1e6 / max_path_length(flat))) + 1
    order = np.argsort(-guide.hire_rate, kind="stable")
    order = order[guide.allowed[order]]
    for start in range(0, len(order), batch):
        if not progress.done():
            _construct(flat, knapsack, state, order[start : start + batch])
    progress.update_incumbent(state.plan)

    # Moves draw a path uniformly from `candidates`, which repeats each path about in proportion to
    # how often the relaxation hires it. The constant gives every allowed path some chance.
    cumulative = np.cumsum((guide.hire_rate + 0.015) * guide.allowed)
    quantiles = np.linspace(0, cumulative[-1], 16 * flat.n_paths + 1)[1:]
    candidates = np.searchsorted(cumulative, quantiles)
    mean_quality = progress.quality / max(int((progress.incumbent != NO_PATH).sum()), 1)
    # With more workers, more of them are badly placed at any one temperature, so it starts lower.
    initial = START_TEMPERATURE * mean_quality * np.clip((20 / flat.n_workers) ** 0.3, 1 / 3, 1)
    best_plan, price = progress.incumbent.copy(), guide.budget_price
    for elapsed in progress.schedule(moves / batch, part):
        temperature, quality = initial * COOLING**elapsed, progress.quality
        quality, price = _metropolis(
            flat, knapsack, state, candidates, best_plan, quality, price, temperature, batch
        )
        progress.work += WORK_OF_A_MOVE * batch
        if quality > progress.quality:
            progress.update_incumbent(best_plan)


@kernel
def _construct(flat: Flat, knapsack: Knapsack, state: State, order: Array) -> None:
    """Go through the paths in this order, and hire each that fits the budget and adds quality."""
    for p in order:
        quality, spent = begin_move(state)
        if state.hired_path[flat.worker[p]] == NO_PATH and spent + flat.incentive[p] <= flat.budget:
            reroute(flat, state, flat.worker[p], p)
            refill(flat, knapsack, state, p, EJECTIONS, discount=0.0)
            repair(flat, knapsack, state)
            if state.totals[SCALAR].quality <= quality:
                undo(state, quality, spent)


@kernel
def _metropolis(
    flat: Flat,
    knapsack: Knapsack,
    state: State,
    candidates: Array,
    best_plan: Array,
    best_quality: float,
    budget_price: float,
    temperature: float,
    moves: int,
) -> tuple[float, float]:
    """Make random moves at one temperature, and accept or undo each by the Metropolis rule.

    A plan within the budget that beats `best_quality` is written to `best_plan`. Return the new
    values of `best_quality` and `budget_price`.
    """
    totals = state.totals[SCALAR]
    price_factor = 1 + 0.02 / (flat.n_workers + 20)
    min_price = 0.05 * best_quality / (flat.budget + 1e-150)
    for _ in range(moves):
        quality, spent = begin_move(state)
        random_move(flat, knapsack, state, candidates)
        repair(flat, knapsack, state)
        if totals.quality > best_quality * (1 + 1e-13) and totals.spent <= flat.budget:
            best_quality = totals.quality
            for j in range(flat.n_tasks):
                best_plan[j] = state.plan[j]
        excess = max(totals.spent, flat.budget) - max(spent, flat.budget)
        cost = budget_price * ((1 - PENALTY) * (totals.spent - spent) + 2 * PENALTY * excess)
        if totals.quality - quality - cost < temperature * np.log(uniform(state.rng)):
            undo(state, quality, spent)
        if totals.spent > flat.budget:
            budget_price = max(budget_price, min_price) * price_factor
        else:
            budget_price /= price_factor
    return best_quality, budget_price


@inner_kernel
def random_move(flat: Flat, knapsack: Knapsack, state: State, candidates: Array) -> None:
    """Hire a random worker, reroute it, dismiss it, or let it choose its tasks again."""
    rng = state.rng
    p = candidates[randrange(rng, len(candidates))]
    i = flat.worker[p]
    if state.hired_path[i] != NO_PATH and uniform(rng) < 0.65:
        p = state.hired_path[i]  # a hired worker usually keeps its path
    if state.hired_path[i] != p:
        reroute(flat, state, i, p)  # hire the worker, or move it to path p
        if state.totals[SCALAR].spent > flat.budget and uniform(rng) < 0.5:
            _dismiss_another(flat, state, p)
    elif uniform(rng) < 0.1:
        reroute(flat, state, i, int64(NO_PATH))  # dismiss the worker
        return
    refill(flat, knapsack, state, p, EJECTIONS, discount=uniform(rng))


@inner_kernel
def _dismiss_another(flat: Flat, state: State, p: int) -> None:
    """Try to pay for path p by dismissing a worker who performs one of its tasks, or any worker."""
    tasks = flat.task[flat.first_pair[p] : flat.first_pair[p + 1]]
    other = state.plan[tasks[randrange(state.rng, len(tasks))]]
    if other == NO_PATH or uniform(state.rng) < 0.5:
        other = state.hired_path[randrange(state.rng, flat.n_workers)]
    if other != NO_PATH and other != p:
        reroute(flat, state, flat.worker[other], int64(NO_PATH))
