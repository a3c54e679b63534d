"""Search: near-optimal plans, with an upper bound on the optimum. It is ours, not the paper's."""

import math
from dataclasses import replace

import numpy as np

from semiopp.feasibility import check
from semiopp.problem import TOLERANCE, Instance, Path, Solution, Task, Worker
from semiopp.solver.anneal import anneal
from semiopp.solver.bpt import greedy_plan
from semiopp.solver.controls import ONE_THREAD, Controls
from semiopp.solver.flat import NO_PATH, Array, flatten, to_solution
from semiopp.solver.jit import clock
from semiopp.solver.lagrangian import Prices
from semiopp.solver.presolve import common_divisor, presolve
from semiopp.solver.progress import Progress
from semiopp.solver.rng import new_rng
from semiopp.solver.tabu import is_coverage, tabu_search
from semiopp.solver.tree import Tree, is_small

# These set the work of one pass at an effort of 1.
SUBGRADIENT_STEPS = 100
MOVES_PER_WORKER = 150
MIN_MOVES = 35_000
LONG_PATH = 300  # with more tasks than this on an average path, moves are slower, so fewer are made
TREE_WORK = 1.6e6  # in the units of Progress.work


def search(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    controls: Controls = ONE_THREAD,
) -> Solution:
    """Return a solution at least as good as BPT's, with an upper bound on the optimum.

    Without a limit on time or work it makes one pass, and the seed decides the result. With one,
    the search goes on until the limit, the gap or a proof.
    """
    run = Search(instance, time_limit, seed, controls)
    if time_limit is None and controls.work == math.inf:
        run.improve(effort=1)
    else:
        run.improve_until_done()
    return run.solution()


def warm_up() -> None:
    """Compile or load every kernel now, so that no later timing includes that."""
    # BPT's plan is not proven optimal here, so no phase is skipped.
    tasks = (Task(0, 3.0, 4.0), Task(1, 2.0, 2.5), Task(2, 2.0, 2.0))
    instance = Instance(1.0, tasks, (Worker(0, (Path(1.0, 4.0, tasks),)),))
    first, second, third = (Search(instance, None, 0) for _ in range(3))
    first.prices.descend(steps=1, part=1.0)
    anneal(second.prices, second.progress, second.random, moves=1, part=1.0)
    tabu_search(third.flat, third.progress, third.random, steps=1, part=1.0)
    search(instance)


class Search:
    """One search on one instance, which starts from BPT's plan.

    `original` is the instance as arrays, and `flat` is its presolved form, on which all phases
    work. A quality in `flat` or `progress`, times 2**exponent, is one in the instance's own units.
    `tree` is None if the instance is too large for branch and price.
    """

    def __init__(
        self,
        instance: Instance,
        time_limit: float | None,
        seed: int,
        controls: Controls = ONE_THREAD,
    ) -> None:
        start = clock()
        self.instance, self.original = instance, flatten(instance)
        # Checking the instance before and the answer afterwards takes a few times as long as this.
        reserve = min(3 * (clock() - start), 1.5e-6 * len(self.original.task))
        deadline = math.inf if time_limit is None else start + time_limit - reserve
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

    def solution(self) -> Solution:
        """Return the best plan and the best bound so far, in the instance's own ids and units."""
        progress, quality = self.progress, self.original.quality
        best = self._to_solution(progress.incumbent)
        feasible = self._is_feasible(best)
        if not feasible or best.quality < math.fsum(quality[self.bpt_plan != NO_PATH].tolist()):
            best = self._to_solution(self.bpt_plan)
        optimal = feasible and progress.proven()
        bound = math.ldexp(max(progress.bound, progress.quality) * (1 + TOLERANCE), self.exponent)
        if optimal and not self._tolerance_may_hide_a_gain():
            bound = best.quality
        return replace(best, upper_bound=bound, optimal=optimal)

    def _is_feasible(self, incumbent: Solution) -> bool:
        """Return whether the incumbent passes the feasibility check.

        It may not, because presolve relaxes the limits slightly more than the check does. The slow
        check runs only if a sum exceeds its exact limit.
        """
        original, plan = self.original, self.progress.incumbent
        performed = plan != NO_PATH
        time = np.bincount(plan[performed], original.time[performed], original.n_paths)
        within_limits = incumbent.spent <= original.budget and (time <= original.time_budget).all()
        return bool(within_limits) or not check(self.instance, incumbent)

    def _tolerance_may_hide_a_gain(self) -> bool:
        """Return whether plans may differ by less than the tolerance, as 1e15 + 1 and 1e15 do."""
        quality = self.flat.quality
        least_gain = self.progress.granularity or quality[quality > 0].min(initial=1.0) / 1000
        return least_gain <= 2 * TOLERANCE * self.progress.quality

    def _to_solution(self, plan: Array) -> Solution:
        tasks = np.flatnonzero(plan != NO_PATH)
        tasks = tasks[np.argsort(plan[tasks], kind="stable")]
        return to_solution(self.instance, self.original, plan, tasks)
