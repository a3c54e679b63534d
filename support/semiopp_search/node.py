"""A node of the branch and price tree, and the solver that finds its bound.

A node stands for the plans that avoid its forbidden variables. Its gap is the distance from its
bound down to the cutoff, and all tolerances are fractions of that gap.
"""

import math
from typing import NamedTuple

import numpy as np

from semiopp_search.column_generation import generate_columns, new_pricing
from semiopp_search.dual_simplex import reoptimize
from semiopp_search.flat import Array, Flat
from semiopp_search.jit import SCALAR
from semiopp_search.master import new_layout, new_master
from semiopp_search.progress import Progress
from semiopp_search.simplex import OPTIMALITY_TOLERANCE, set_basis

DOWN, UP = DIRECTIONS = range(2)  # the branches that fix a variable at 0 and at 1
ALMOST_ONE = 1 - 1e-5  # an LP value counts as 1 from here on, and as 0 when it is as close to 0
LEAST_WORTH = 0.003  # see Node.worth; the best task's quality is about 1
PROBE_PIVOTS = 25

BUDGET_REWARD = 0.005
"""What the LP earns by leaving the whole budget unspent, as a fraction of the bound.

Where money is not short, many hirings share one bound, and nothing tells them apart. The reward
prefers the cheap ones, which stay affordable when they are rounded. It only changes the prices, so
the bound stays valid. It is dropped where it would make up much of the gap.
"""


class Node(NamedTuple):
    """A node of the tree, with a copy of the LP from which the work on it continues."""

    bound: float
    solved: bool  # whether column generation has ended, and was not just interrupted
    reward: float  # the part of the LP's objective that comes from BUDGET_REWARD
    forbidden: Array  # this and the next three are copies of the fields of LinearProgram
    first_entry: Array
    entry: Array
    basis: Array
    fractional: Array  # the variables that can be branched on
    values: Array  # their values in the LP
    worth: Array  # what the worker or the task of each brings at the LP's prices

    def is_ready(self, cutoff: float) -> bool:
        """Return whether to branch on the node, and not to solve it again first."""
        return self.solved and not _is_large(self.reward, gap=self.bound - cutoff)

    def nbytes(self) -> int:
        """Estimate the memory that the node takes."""
        return 1000 + sum(field.nbytes for field in self if isinstance(field, Array))


class NodeSolver:
    """The LP and the working memory of one thread, which holds one node at a time."""

    def __init__(self, flat: Flat, progress: Progress) -> None:
        self.flat, self.layout = flat, new_layout(flat)
        self.lp = new_master(flat, self.layout)
        self.pricing = new_pricing(flat, self.lp)
        self.can_branch = self.lp.row < self.layout.count_row  # variables of workers and tasks
        self.can_branch[self.layout.n_rows : self.layout.path_start] = False  # but no surplus
        self.begin(progress)

    def begin(self, progress: Progress) -> None:
        """Start a job, which reports to `progress`. Its result will not depend on earlier jobs."""
        self.progress = progress
        self._inverted: tuple[Node, Array, Array, Array] | None = None

    def load(self, node: Node) -> None:
        """Restore the LP from a node. Its basis is inverted once, however often it is loaded."""
        lp = self.lp
        lp.objective[self.layout.budget_row] = BUDGET_REWARD * node.bound  # of the row's slack
        lp.forbidden[:], lp.n_columns[SCALAR] = node.forbidden, len(node.first_entry) - 1
        lp.first_entry[: len(node.first_entry)] = node.first_entry
        lp.entry[: len(node.entry)] = node.entry
        if self._inverted and self._inverted[0] is node:
            _, lp.basis[:], lp.primal[:], lp.inverse[:] = self._inverted
        else:
            set_basis(lp, np.sort(node.basis))  # the columns of one entry first, which is quicker
            self._inverted = node, lp.basis.copy(), lp.primal.copy(), lp.inverse.copy()
            self.progress.work += lp.inverse.size / 12

    def fix(self, variable: int, direction: int) -> None:
        """Fix a variable at 0, or at 1 by forbidding the others of its worker or task."""
        lp, layout = self.lp, self.layout
        if direction == DOWN:
            lp.forbidden[variable] = True
            return
        if (pair := variable - layout.pair_start) >= 0:  # a pair also needs its path
            p = int(np.searchsorted(self.flat.first_pair, pair, "right")) - 1
            self.fix(layout.path_start + p, UP)
        if lp.row[variable] < layout.count_row:  # the row of a worker or of a task
            others = lp.row == lp.row[variable]
            others[variable] = False
            lp.forbidden[others] = True

    def probe(self, node: Node, variable: int, direction: int) -> float:
        """Estimate how far one branch lowers the bound, by a few pivots and with no new columns."""
        gap = node.bound - self.progress.cutoff()
        self.load(node)
        self.fix(variable, direction)
        return min(self._reoptimize(gap, PROBE_PIVOTS, max_fall=gap), gap)

    def solve(self, bound: float) -> Node | None:
        """Generate columns for the node that is loaded, starting from a known bound on it.

        Return the node with its new bound, or None if it can be pruned.
        """
        flat, layout, lp, progress = self.flat, self.layout, self.lp, self.progress
        gap, knapsack_steps = bound - progress.cutoff(), self.pricing.knapsack.steps
        self._reoptimize(gap, 5 * layout.n_rows, max_fall=math.inf)
        penalty, tolerance = _penalty(gap), math.inf
        for _ in range(500):
            if progress.exhausted():
                return self.snapshot(bound, solved=False)
            cutoff = progress.cutoff()
            tolerance = min(tolerance, 0.02 * (bound - cutoff) / flat.n_workers)
            tolerance = max(tolerance, OPTIMALITY_TOLERANCE)
            knapsack_steps[SCALAR] = 0
            new_bound, objective, quality, pivots, converged, uses_forbidden = generate_columns(
                flat, layout, lp, self.pricing, penalty, cutoff, bound - cutoff, tolerance
            )
            self._count(pivots)
            progress.work += len(flat.task) / 2 + float(knapsack_steps[SCALAR]) / 5
            if quality > progress.quality:
                progress.update_incumbent(self.pricing.rounded_plan)
            bound = min(bound, new_bound)
            if bound <= progress.cutoff():
                return None
            # The last few columns rarely change whether to branch, or on which variable.
            tailing_off = bound - objective < 0.05 * (objective - cutoff)
            if _is_large(self._reward(), gap=bound - progress.cutoff()):
                lp.objective[layout.budget_row] = 0.0
            elif uses_forbidden and penalty < 1e6:
                penalty *= 3 if converged or objective > cutoff else 1
            elif tailing_off and len(self._fractional()):
                break
            elif converged and tolerance > OPTIMALITY_TOLERANCE:
                tolerance /= 100
            elif converged and lp.objective[layout.budget_row] and not len(self._fractional()):
                lp.objective[layout.budget_row] = 0.0  # only the reward keeps the node open
            elif converged:
                break
        return self.snapshot(bound, solved=True)

    def snapshot(self, bound: float, solved: bool) -> Node:
        """Copy the present state of the LP into a node."""
        lp, fractional, n_columns = self.lp, self._fractional(), self.lp.n_columns[SCALAR]
        return Node(
            bound=bound,
            solved=solved,
            reward=self._reward(),
            forbidden=lp.forbidden.copy(),
            first_entry=lp.first_entry[: n_columns + 1].copy(),
            entry=lp.entry[: lp.first_entry[n_columns]].copy(),
            basis=lp.basis.copy(),
            fractional=fractional,
            values=self.pricing.lp_values[fractional],
            worth=self._worth_by_row()[lp.row[fractional]],
        )

    def _reoptimize(self, gap: float, max_pivots: int, max_fall: float) -> float:
        perturbation = 0.002 * gap / self.flat.n_workers
        pivots, fall = reoptimize(self.lp, _penalty(gap), perturbation, max_pivots, max_fall)
        self._count(pivots)
        return fall

    def _count(self, pivots: int) -> None:
        """Add the work of one call of a simplex method."""
        entries = int(self.lp.first_entry[self.lp.n_columns[SCALAR]])
        self.progress.work += 500 + (pivots + 5) * (entries + self.lp.inverse.size / 16) / 50

    def _reward(self) -> float:
        slack = self.layout.budget_row
        return float(self.lp.objective[slack] * self.pricing.lp_values[slack])

    def _fractional(self) -> Array:
        """Return the variables that have a fractional value and are worth branching on."""
        values = self.pricing.lp_values
        is_fractional = (values > 1 - ALMOST_ONE) & (values < ALMOST_ONE)
        return (is_fractional & self.can_branch & ~self.lp.forbidden).nonzero()[0]

    def _worth_by_row(self) -> Array:
        """Return what each worker earns before it is paid, and what each task is worth unpriced."""
        lp, layout, n_workers = self.lp, self.layout, self.flat.n_workers
        worth, tasks = lp.dual.copy(), slice(n_workers, layout.count_row)
        worth[tasks] = -lp.objective[layout.n_rows : layout.path_start] - lp.dual[tasks]
        one_workers_share = lp.coefficient[layout.count_start]
        worth[:n_workers] += lp.dual[layout.count_row :].sum() * one_workers_share
        return np.clip(worth, LEAST_WORTH, 1)


def _penalty(gap: float) -> float:
    """Return a first cost of using a forbidden column, which rises if the LP still uses one."""
    return 10 * max(gap, 0.01)


def _is_large(reward: float, gap: float) -> bool:
    return reward > 0.3 * gap
