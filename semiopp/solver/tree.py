"""Branch and price: branch and bound in which column generation gives the bound of each node.

A node stands for the plans that avoid its forbidden variables. Branching splits a node in two, by
fixing a variable whose LP value is fractional at 0 and at 1. A node is pruned when its bound shows
that it has no plan better than the incumbent. When no node is left, the incumbent is optimal.
"""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from semiopp.solver.branching import DIRECTIONS, UP, Pseudocosts
from semiopp.solver.column_generation import generate_columns, new_pricing
from semiopp.solver.flat import Array, Flat
from semiopp.solver.jit import SCALAR
from semiopp.solver.master import new_layout, new_master, round_solution
from semiopp.solver.progress import Progress
from semiopp.solver.simplex import set_basis

MAX_MEMORY = 500 * 2**20  # bytes for the open nodes
DIVING_SHARE = 0.2  # the fraction of the work that goes into the diving heuristic
ALMOST_ONE = 1 - 1e-5  # an LP value counts as 1 from here on, and as 0 when it is as close to 0


def is_small(flat: Flat) -> bool:
    """Return whether the LP, whose basis inverse is a dense matrix, is small enough to be quick."""
    rows, paths = new_layout(flat).n_rows, flat.n_paths
    return rows <= 500 and paths <= 2000 and 0 < len(flat.task) * (rows + paths) <= 3e7


class Node(NamedTuple):
    """A node of the tree, with a copy of the LP from which the work on it continues."""

    bound: float
    solved: bool  # whether column generation has ended, and was not just interrupted
    forbidden: Array  # this and the next three are copies of the fields of LinearProgram
    first_entry: Array
    entry: Array
    basis: Array
    fractional: Array  # the variables that can be branched on
    values: Array  # their values in the LP

    def nbytes(self) -> int:
        """Estimate the memory that the node takes."""
        return 1000 + sum(field.nbytes for field in self if isinstance(field, Array))


class OpenNode(NamedTuple):
    """An entry of the priority queue. The highest bound comes first, and of equals the oldest."""

    negated_bound: float
    number: int
    node: Node


class Tree:
    """The open nodes of one instance, which are explored best bound first."""

    def __init__(self, flat: Flat, progress: Progress) -> None:
        self.flat, self.progress, self.layout = flat, progress, new_layout(flat)
        self.lp = new_master(flat, self.layout)
        self.pricing, self.pseudocosts = new_pricing(flat, self.lp), Pseudocosts(flat, self.layout)
        self.rounded_plan = np.empty_like(progress.incumbent)
        self.open: list[OpenNode] = []  # a heap
        self.numbers = count()
        # Work is counted, not timed, so that a run can be repeated. A unit takes about 100 ns.
        self.work = self.diving_work = self.work_limit = 0.0
        self.undecided_bound = 0.0  # the highest of a node that could be neither pruned nor split
        self._push(self._snapshot(progress.bound, solved=False))

    def can_grow(self) -> bool:
        """Return whether there are open nodes, and they still fit in memory."""
        return bool(self.open) and len(self.open) * self.open[0].node.nbytes() < MAX_MEMORY

    def grow(self, work: float, part: float) -> None:
        """Explore nodes, for this much more work or this part of the time that is left."""
        progress, self.work_limit = self.progress, self.work + work
        for _ in progress.schedule(math.inf, part):
            if not self.can_grow() or self.work >= self.work_limit:
                break
            node = heapq.heappop(self.open).node
            if node.solved and self.diving_work < DIVING_SHARE * self.work:
                self._dive(node)
            if node.bound > progress.cutoff():
                self._expand(node)
            open_bound = self.open[0].node.bound if self.open else 0.0
            progress.update_bound(max(self.undecided_bound, open_bound))

    def _expand(self, node: Node) -> None:
        """Branch on a node and solve both children. If it was interrupted, finish it instead."""
        if not node.solved:
            self._load(node)
            self._push(self._solve(node.bound))
            return
        cutoff = self.progress.cutoff()
        k = self.pseudocosts.choose(node.fractional, node.values, node.bound - cutoff)
        variable, value = node.fractional[k], node.values[k]
        for direction in DIRECTIONS:
            self._load(node)
            if direction == UP:
                self._fix_at_one(variable)
            else:
                self.lp.forbidden[variable] = True
            child = self._solve(node.bound)
            fall = node.bound - (child.bound if child else cutoff)
            self.pseudocosts.update(variable, direction, fall, value)
            self._push(child)

    def _dive(self, start: Node) -> None:
        """Look for a better plan: fix the fractional assignment of largest value, and repeat."""
        lp, progress, work = self.lp, self.progress, self.work
        node: Node | None = start
        self._load(start)
        while node and node.solved and len(node.fractional) and node.bound > progress.cutoff():
            is_assignment = lp.basis >= self.layout.n_rows  # the first columns are the slacks
            c = lp.basis[np.argmax(lp.primal * (is_assignment & (lp.primal < ALMOST_ONE)))]
            for variable in lp.entry[lp.first_entry[c] : lp.first_entry[c + 1]]:
                self._fix_at_one(variable)
            if np.array_equal(lp.forbidden, node.forbidden):  # all were already fixed
                lp.forbidden[node.fractional[node.values.argmin()]] = True
            node = self._solve(node.bound)
        self.diving_work += self.work - work

    def _solve(self, bound: float) -> Node | None:
        """Generate columns for the node that is loaded, starting from a known bound on it.

        Return the node with its new bound, or None if it can be pruned.
        """
        flat, lp, progress, rows = self.flat, self.lp, self.progress, self.layout.n_rows
        cutoff, knapsack_steps = progress.cutoff(), self.pricing.knapsack.steps
        penalty, solved = 10 * max(bound - cutoff, 0.01), True
        for _ in range(500):
            if self.work >= self.work_limit or progress.done():
                solved = False
                break
            new_bound, objective, pivots, converged, uses_forbidden = generate_columns(
                flat, self.layout, lp, self.pricing, penalty, cutoff, bound - cutoff
            )
            self.work += pivots * rows * (1 + rows / 200)
            self.work += 500 + len(flat.task) + float(knapsack_steps[SCALAR]) / 20
            knapsack_steps[SCALAR] = 0
            bound = min(bound, new_bound)
            if bound <= cutoff:
                return None
            # The last few columns rarely change whether to branch, or on which variable.
            tailing_off = bound - objective < 0.1 * (objective - cutoff)
            if uses_forbidden and penalty < 1e6:
                penalty *= 3 if converged or objective > cutoff else 1
            elif converged or (tailing_off and len(self._fractional())):
                break
        if round_solution(flat, self.layout, lp, self.rounded_plan) > progress.quality:
            progress.update_incumbent(self.rounded_plan)
        return self._snapshot(bound, solved) if bound > progress.cutoff() else None

    def _fix_at_one(self, variable: int) -> None:
        """Forbid the other variables of this one's worker or task. A pair also fixes its path."""
        lp, layout = self.lp, self.layout
        if (pair := variable - layout.pair_start) >= 0:
            p = int(np.searchsorted(self.flat.first_pair, pair, "right")) - 1
            self._fix_at_one(layout.path_start + p)
        if lp.row[variable] < layout.count_row:  # the row of a worker or of a task
            others = lp.row == lp.row[variable]
            others[variable] = False
            lp.forbidden[others] = True

    def _fractional(self) -> Array:
        """Return the allowed variables in rows of workers or tasks that have a fractional value."""
        is_fractional = abs(self.pricing.lp_values - 0.5) < ALMOST_ONE - 0.5
        can_branch = (self.lp.row < self.layout.count_row) & ~self.lp.forbidden
        return np.flatnonzero(is_fractional & can_branch)

    def _snapshot(self, bound: float, solved: bool) -> Node:
        """Copy the present state of the LP into a node."""
        lp, fractional, n_columns = self.lp, self._fractional(), self.lp.n_columns[SCALAR]
        return Node(
            bound=bound,
            solved=solved,
            forbidden=lp.forbidden.copy(),
            first_entry=lp.first_entry[: n_columns + 1].copy(),
            entry=lp.entry[: lp.first_entry[n_columns]].copy(),
            basis=lp.basis.copy(),
            fractional=fractional,
            values=self.pricing.lp_values[fractional],
        )

    def _load(self, node: Node) -> None:
        """Restore the LP from a node."""
        lp = self.lp
        lp.forbidden[:], lp.n_columns[SCALAR] = node.forbidden, len(node.first_entry) - 1
        lp.first_entry[: len(node.first_entry)] = node.first_entry
        lp.entry[: len(node.entry)] = node.entry
        set_basis(lp, node.basis)

    def _push(self, node: Node | None) -> None:
        """Add a node to the open ones, unless it was pruned or has no variable to branch on."""
        if node and node.solved and not len(node.fractional):
            self.undecided_bound = max(self.undecided_bound, node.bound)
        elif node:
            entry = OpenNode(negated_bound=-node.bound, number=next(self.numbers), node=node)
            heapq.heappush(self.open, entry)
