"""Search: near-optimal plans, with an upper bound on the optimum. It is ours, not the paper's."""

import math
from typing import NamedTuple

from semiopp_base import TOLERANCE
from semiopp_search.anneal import anneal
from semiopp_search.bpt import greedy_plan
from semiopp_search.controls import ONE_THREAD, Controls, clock
from semiopp_search.flat import (
    Array,
    Flat,
    flatten,
    indices_in,
    is_within_budgets,
    quality_of,
)
from semiopp_search.lagrangian import Prices
from semiopp_search.presolve import common_divisor, presolve
from semiopp_search.progress import Progress
from semiopp_search.rng import new_rng
from semiopp_search.tabu import is_coverage, tabu_search
from semiopp_search.tree import Tree, is_small

# These set the work of one pass at an effort of 1.
SUBGRADIENT_STEPS = 100
MOVES_PER_WORKER = 150
MIN_MOVES = 35_000
LONG_PATH = 300  # with more tasks than this on an average path, moves are slower, so fewer are made
TREE_WORK = 1.6e6  # in the units of Progress.work


class Result(NamedTuple):
    """The best plan that a search has found, and what it has proven.

    Attributes:
        plan: For each task, the path on which it is performed, or NO_PATH.
        quality: The plan's total quality.
        bound: A quality that no plan exceeds.
        optimal: Whether the plan is proven to be the best.
        gave_up: Whether a proof was asked for and proved too hard, although no limit was reached.
    """

    plan: Array
    quality: float
    bound: float
    optimal: bool
    gave_up: bool = False


def search_plan(
    problem: Flat,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    controls: Controls = ONE_THREAD,
) -> Result:
    """Return a plan at least as good as BPT's, with an upper bound on the optimum.

    Without a limit on time or work it makes one pass, and the seed decides the result. With one,
    the search goes on until the limit, the gap or a proof.
    """
    run = Search(problem, time_limit, seed, controls)
    if time_limit is None and controls.work == math.inf:
        run.improve(effort=1)
    else:
        run.improve_until_done()
    return run.result()


def warm_up() -> None:
    """Compile or load every kernel now, so that no later timing includes that."""
    # BPT's plan is not proven optimal here, so no phase is skipped.
    problem = flatten(
        budget=1,
        time=[3, 2, 2],
        quality=[4, 2.5, 2],
        incentive=[1],
        time_budget=[4],
        paths_per_worker=[1],
        tasks_per_path=[3],
        task=[0, 1, 2],
    )
    first, second, third = (Search(problem, None, 0) for _ in range(3))
    first.prices.descend(steps=1, part=1.0)
    anneal(second.prices, second.progress, second.random, moves=1, part=1.0)
    tabu_search(third.flat, third.progress, third.random, steps=1, part=1.0)
    search_plan(problem)
    indices_in([], [])


class Search:
    """One search on one instance, which starts from BPT's plan.

    `original` is the problem as it was given, and `flat` is its presolved form, on which all phases
    work. A quality in `flat` or `progress`, times 2**exponent, is one in the instance's own units.
    `tree` is None if the instance is too large for branch and price.
    """

    def __init__(
        self,
        problem: Flat,
        time_limit: float | None,
        seed: int,
        controls: Controls = ONE_THREAD,
    ) -> None:
        deadline = math.inf if time_limit is None else clock() + time_limit
        self.original = problem
        self.bpt_plan, _ = greedy_plan(self.original)
        self.flat, self.exponent = presolve(self.original)
        divisor = common_divisor(self.original.quality[self.flat.quality > 0])
        granularity = math.ldexp(divisor, -self.exponent)
        self.progress = Progress(self.flat, self.bpt_plan, granularity, deadline, controls)
        self.prices, self.random = Prices(self.flat, self.progress), new_rng(seed)
        small = is_small(self.flat)
        self.tree = Tree(self.flat, self.progress, seed, controls.threads) if small else None
        self.is_coverage = is_coverage(self.flat)

    def improve(self, effort: float, part: float = 1.0) -> None:
        """Make one pass: lower the bound, improve the plan by local search, and branch.

        `effort` multiplies the work. No phase but the last takes more than this part of the time
        that is left.
        """
        progress, prices = self.progress, self.prices
        # Branch and price has an annealing of its own, so it gets most of a long pass.
        branching = self.can_branch() and not self.is_coverage
        local_effort = math.sqrt(effort) if branching else effort
        least = MIN_MOVES / 2 if branching else MIN_MOVES
        moves = local_effort * max(MOVES_PER_WORKER * self.flat.n_workers, least)
        moves *= min(1, LONG_PATH * (self.flat.n_paths + 1) / (len(self.flat.task) + 1))
        if self.tree:
            self.tree.grow(TREE_WORK * effort / 8, part / 8)  # enough for most easy instances
        if not progress.done():
            steps = SUBGRADIENT_STEPS * min(local_effort, 10)
            prices.descend(steps, part * (0.05 if self.is_coverage else 0.3))
        if not progress.done() and self.is_coverage:
            tabu_search(self.flat, progress, self.random, moves / 8, part)
        elif not progress.done():
            anneal(prices, progress, self.random, moves, part)
        if self.tree:
            self.tree.grow(TREE_WORK * effort, 1.0)

    def improve_until_done(self) -> None:
        """Make ever longer passes, so that an easy instance ends early.

        If only the clock can end the search, if branching cannot go on, and if a twentieth of the
        time is used, then one pass takes all the rest.
        """
        progress, effort = self.progress, 1.0
        seconds = progress.seconds_left()
        while not progress.done():
            if self.can_branch() or progress.gap or progress.max_work < math.inf:
                self.improve(effort, 0.4)
            elif progress.seconds_left() > 0.95 * seconds:
                self.improve(effort, 0.05)
            else:
                self.improve(math.inf)
            effort = min(4 * effort, 1e9)

    def can_branch(self) -> bool:
        """Return whether branch and price can still lead to a proof."""
        return self.tree is not None and self.tree.can_grow()

    def result(self) -> Result:
        """Return the best plan and the best bound so far, in the original problem's units."""
        progress, original = self.progress, self.original
        plan = progress.incumbent
        # Presolve relaxes the limits slightly more than the tolerance does.
        feasible = is_within_budgets(original, plan)
        if not feasible or quality_of(original, plan) < quality_of(original, self.bpt_plan):
            plan = self.bpt_plan
        quality = quality_of(original, plan)
        optimal = feasible and progress.proven()
        bound = math.ldexp(max(progress.bound, progress.quality) * (1 + TOLERANCE), self.exponent)
        if optimal and not self._tolerance_may_hide_a_gain():
            bound = quality
        return Result(plan, quality, bound, optimal)

    def _tolerance_may_hide_a_gain(self) -> bool:
        """Return whether plans may differ by less than the tolerance, as 1e15 + 1 and 1e15 do."""
        quality = self.flat.quality
        least_gain = self.progress.granularity or quality[quality > 0].min(initial=1.0) / 1000
        return least_gain <= 2 * TOLERANCE * self.progress.quality
