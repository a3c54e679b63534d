"""Branch and price: branch and bound in which column generation gives the bound of each node.

Branching splits a node in two, by fixing a variable whose LP value is fractional at 0 and at 1. A
node is pruned when its bound shows that it has no plan better than the incumbent. When no node is
left, the incumbent is optimal.

Nodes are explored in batches. The jobs of a batch share nothing that changes, and their results are
merged in a fixed order. So threads make the search quicker and change nothing else.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from queue import SimpleQueue
from typing import NamedTuple

from semiopp_search.branching import Branching, Pseudocosts, branch
from semiopp_search.controls import MAX_THREADS
from semiopp_search.flat import Flat
from semiopp_search.heuristics import anneal_near, dive
from semiopp_search.master import new_layout
from semiopp_search.node import Node, NodeSolver
from semiopp_search.progress import Progress
from semiopp_search.rng import new_rng

MAX_MEMORY = 500 * 2**20  # bytes for the open nodes
DIVING, ANNEALING = 0.12, 0.2  # the most that each heuristic takes of the tree's work
PATIENCE = 20  # after more runs than this without a better plan, that share falls
WORK_BEFORE_ANNEALING = 3e5


def is_small(flat: Flat) -> bool:
    """Return whether the LP, whose basis inverse is a dense matrix, is small enough to be quick."""
    rows, paths = new_layout(flat).n_rows, flat.n_paths
    return rows <= 500 and paths <= 2000 and 0 < len(flat.task) * (rows + paths) <= 3e7


class OpenNode(NamedTuple):
    """An entry of the priority queue. The highest bound comes first, and of equals the newest."""

    negated_bound: float
    negated_number: int
    node: Node


class Job(NamedTuple):
    """Something to do with a node. A heuristic returns None."""

    kind: str
    run: Callable[[NodeSolver], Branching | None]


class Tree:
    """The open nodes of one instance, which are explored best bound first."""

    def __init__(self, flat: Flat, progress: Progress, seed: int, threads: int) -> None:
        self.flat, self.progress, self.seed, self.threads = flat, progress, seed, threads
        solver = NodeSolver(flat, progress)
        self.idle_solvers: SimpleQueue[NodeSolver] = SimpleQueue()
        self.idle_solvers.put(solver)
        self.n_solvers = 1
        self.pseudocosts = Pseudocosts(flat, solver.layout)
        self.open: list[OpenNode] = []  # a heap
        self.numbers, self.expanded = count(), 0
        self.work_by_kind: defaultdict[str, float] = defaultdict(float)
        self.failures: defaultdict[str, int] = defaultdict(int)
        self.undecided_bound = 0.0  # the highest of a node that could be neither pruned nor split
        self._push(solver.snapshot(progress.bound, solved=False))

    def can_grow(self) -> bool:
        """Return whether there are open nodes, and they still fit in memory."""
        return bool(self.open) and len(self.open) * self.open[0].node.nbytes() < MAX_MEMORY

    def grow(self, work: float, part: float) -> None:
        """Explore nodes, for this much more work or this part of the time that is left."""
        progress, work_limit = self.progress, self.progress.work + work
        with ThreadPoolExecutor(self.threads) as pool:
            for _ in progress.schedule(math.inf, part):
                if not self.can_grow() or progress.work >= work_limit:
                    break
                jobs = self._next_batch()
                while self.n_solvers < min(self.threads, len(jobs)):
                    self.idle_solvers.put(NodeSolver(self.flat, progress))
                    self.n_solvers += 1
                forks = [progress.fork(work_limit - progress.work) for _ in jobs]
                each = pool.map if min(self.threads, len(jobs)) > 1 else map
                results = list(each(self._run, jobs, forks))
                for job, fork, branching in zip(jobs, forks, results, strict=True):
                    self._merge(job, fork, branching)
                open_bound = self.open[0].node.bound if self.open else 0.0
                progress.update_bound(max(self.undecided_bound, open_bound))

    def _next_batch(self) -> list[Job]:
        """Take the best open nodes, and add the heuristics whose turn it is.

        The first batches are small, because the first choices of a variable teach the most.
        """
        size, cutoff = min(1 + self.expanded // 4, MAX_THREADS), self.progress.cutoff()
        nodes = [heapq.heappop(self.open).node for _ in range(min(size, len(self.open)))]
        nodes = [node for node in nodes if node.bound > cutoff]
        ready = [node for node in nodes if node.is_ready(cutoff)]
        jobs, total = [], sum(self.work_by_kind.values())

        def is_due(kind: str, share: float) -> bool:
            return self.work_by_kind[kind] < share * total / max(self.failures[kind] / PATIENCE, 1)

        if ready and is_due("dive", DIVING):
            jobs.append(Job("dive", partial(dive, start=ready[0])))
        if ready and total > WORK_BEFORE_ANNEALING and is_due("anneal", ANNEALING):
            random = new_rng((self.seed + self.expanded) % 2**32)
            jobs.append(Job("anneal", partial(anneal_near, node=ready[0], random=random)))
        self.expanded += len(ready)
        return jobs + [Job("branch", partial(self._expand, node=node)) for node in nodes]

    def _expand(self, solver: NodeSolver, node: Node) -> Branching:
        """Branch on a node. If it is not ready for that, solve it instead."""
        if node.is_ready(solver.progress.cutoff()):
            return branch(solver, node, self.pseudocosts)
        solver.load(node)
        solved = solver.solve(node.bound)
        return Branching([solved] if solved else [], [])

    def _run(self, job: Job, progress: Progress) -> Branching | None:
        """Run a job in the present thread, on a solver that no other thread is using."""
        solver = self.idle_solvers.get()
        try:
            solver.begin(progress)
            return job.run(solver)
        finally:
            self.idle_solvers.put(solver)

    def _merge(self, job: Job, fork: Progress, branching: Branching | None) -> None:
        improved = fork.quality > self.progress.quality
        self.failures[job.kind] = 0 if improved else self.failures[job.kind] + 1
        self.progress.update_incumbent(fork.incumbent)
        self.progress.work += fork.work
        self.work_by_kind[job.kind] += fork.work
        if branching:
            for observation in branching.observations:
                self.pseudocosts.update(observation)
            for child in branching.children:
                self._push(child)

    def _push(self, node: Node) -> None:
        """Add a node to the open ones, unless it has no variable to branch on."""
        if node.solved and not len(node.fractional):
            self.undecided_bound = max(self.undecided_bound, node.bound)
        else:
            heapq.heappush(self.open, OpenNode(-node.bound, -next(self.numbers), node))
