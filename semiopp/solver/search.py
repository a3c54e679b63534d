"""Search: near-optimal plans with a proof of their gap. It is ours, not the paper's."""

import math
from dataclasses import replace

import numpy as np

from semiopp.feasibility import check
from semiopp.problem import TOLERANCE, Instance, Path, Solution, Task, Worker
from semiopp.solver.anneal import anneal
from semiopp.solver.bound import Prices
from semiopp.solver.bpt import greedy_plan
from semiopp.solver.chance import new_random
from semiopp.solver.cover import explore, is_coverage
from semiopp.solver.flat import NOBODY, Array, common_step, flatten, prepare, translate
from semiopp.solver.jit import clock
from semiopp.solver.progress import Progress
from semiopp.solver.tree import Tree, is_small

# The work of one pass at effort 1
PRICE_STEPS = 100
MOVES = 150  # for each worker
LEAST_MOVES = 35_000
LONG = 300  # tasks a path, beyond which moves are dearer and so fewer
BRANCHING = 2e6  # in the tree's units


def search(instance: Instance, *, time_limit: float | None = None, seed: int = 0) -> Solution:
    """A solution at least as good as BPT's, with an upper bound on the optimum.

    Without a time limit the work is fixed, and the seed decides the result. With one, the search
    goes on until the limit or until the solution is proven optimal.
    """
    run = Search(instance, time_limit, seed)
    if time_limit is None:
        run.improve(effort=1)
    else:
        run.use_the_time()
    return run.solution()


def warm_up() -> None:
    """Compile or load every kernel now, so that no later timing includes that."""
    tasks = (Task(0, 3.0, 4.0), Task(1, 2.0, 2.5), Task(2, 2.0, 2.0))  # BPT's plan is not proven
    instance = Instance(1.0, tasks, (Worker(0, (Path(1.0, 4.0, tasks),)),))
    priced, annealed, explored = (Search(instance, None, 0) for _ in range(3))
    priced.prices.descend(1, 1.0)
    anneal(annealed.prices, annealed.progress, annealed.random, 1, 1.0)
    explore(explored.flat, explored.progress, explored.random, 1, 1.0)
    search(instance)


class Search:
    """One search on one instance. It starts at BPT's plan."""

    def __init__(self, instance: Instance, time_limit: float | None, seed: int) -> None:
        start = clock()
        self.instance, self.given = instance, flatten(instance)
        # Checking the instance before and the answer afterwards takes a few times as long as this.
        reserve = min(3 * (clock() - start), 1.5e-6 * len(self.given.task))
        deadline = math.inf if time_limit is None else start + time_limit - reserve
        self.greedy = greedy_plan(self.given)[0]
        self.flat, self.exponent = prepare(self.given)
        step = math.ldexp(common_step(self.given.quality[self.flat.quality > 0]), -self.exponent)
        self.progress = Progress(self.flat, self.greedy, step, deadline)
        self.prices, self.random = Prices(self.flat, self.progress), new_random(seed)
        self.tree = Tree(self.flat, self.progress) if is_small(self.flat) else None
        self.coverage = is_coverage(self.flat)

    def improve(self, effort: float, part: float = 1.0) -> None:
        """Lower the bound, improve the plan and branch, within this part of the time left."""
        progress, prices = self.progress, self.prices
        moves = effort * max(MOVES * len(self.instance.workers), LEAST_MOVES)
        moves *= min(1, LONG * (len(self.flat.room) + 1) / (len(self.flat.task) + 1))
        if self.tree:
            self.tree.grow(BRANCHING * effort / 8, part / 8)  # enough for most easy instances
        if not progress.done():
            prices.descend(PRICE_STEPS * min(effort, 10), part * (0.05 if self.coverage else 0.3))
        if not progress.done() and self.coverage:
            explore(self.flat, progress, self.random, moves / 8, part)
        elif not progress.done():
            anneal(prices, progress, self.random, moves, part)
        if self.tree:
            self.tree.grow(BRANCHING * effort, part)

    def use_the_time(self) -> None:
        """Make ever longer passes, so that an easy instance ends early, and then one last."""
        progress, effort = self.progress, 1.0
        seconds = progress.seconds_left()
        while not progress.done():
            if progress.seconds_left() > 0.95 * seconds or self.branching():
                self.improve(effort, 0.4 if self.branching() else 0.05)
            else:
                self.improve(math.inf)
            effort = min(4 * effort, 1e9)

    def branching(self) -> bool:
        """Whether the tree can still lead to a proof."""
        return self.tree is not None and self.tree.can_grow()

    def solution(self) -> Solution:
        """The best plan and bound so far, in the instance's own terms."""
        progress, quality = self.progress, self.given.quality
        best = self._translate(progress.owner)
        admitted = self._is_admitted(best)
        if not admitted or best.quality < math.fsum(quality[self.greedy != NOBODY].tolist()):
            best = self._translate(self.greedy)
        optimal = admitted and progress.proven()
        bound = math.ldexp(max(progress.bound, progress.quality) * (1 + TOLERANCE), self.exponent)
        if optimal and not self._has_fine_detail():
            bound = best.quality
        return replace(best, upper_bound=bound, optimal=optimal)

    def _is_admitted(self, best: Solution) -> bool:
        """Our limits are a hair wider than the check's, so that the bound covers all it admits."""
        given, owner = self.given, self.progress.owner
        loads = np.bincount(owner + 1, given.time, len(given.room) + 1)[1:]
        clearly = best.spent <= given.budget and (loads <= given.room).all()
        return bool(clearly) or not check(self.instance, best)

    def _has_fine_detail(self) -> bool:
        """Whether plans may well differ by less than a proof resolves, as 1e15 and 1e15 + 1 do."""
        quality = self.flat.quality
        finest = self.progress.step or quality[quality > 0].min(initial=1.0) / 1000
        return finest <= 2 * TOLERANCE * self.progress.quality

    def _translate(self, owner: Array) -> Solution:
        tasks = np.flatnonzero(owner != NOBODY)
        tasks = tasks[np.argsort(owner[tasks], kind="stable")]
        return translate(self.instance, self.given, owner, tasks)
