"""Branch and price: split the plans on one option at a time until no branch can beat the best."""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from semiopp.solver.branching import Pseudocosts
from semiopp.solver.columns import advance, count_rows, formulate, round_down
from semiopp.solver.crews import new_crews
from semiopp.solver.flat import Array, Flat
from semiopp.solver.knapsack import new_sack
from semiopp.solver.progress import Progress
from semiopp.solver.simplex import factorize

MEMORY = 500 * 2**20  # bytes for open branches
DIVING = 0.2  # the share of the work that goes into dives
WHOLE = 1 - 1e-5


def is_small(flat: Flat) -> bool:
    """Whether the LP, whose basis is kept as a dense matrix, is small enough to be quick."""
    rows, paths = count_rows(flat), len(flat.room)
    return rows <= 500 and paths <= 2000 and 0 < len(flat.task) * (rows + paths) <= 3e7


class Node(NamedTuple):
    """A branch, and the LP from which its work goes on."""

    bound: float
    settled: bool  # whether more columns would change little
    banned: Array
    first: Array
    entry: Array
    basis: Array
    options: Array  # that the LP takes a part of
    shares: Array

    def size(self) -> int:
        return 1000 + sum(array.nbytes for array in self[2:])


class Tree:
    """The open branches of one instance, the highest bound first."""

    def __init__(self, flat: Flat, progress: Progress) -> None:
        self.flat, self.progress, self.sack = flat, progress, new_sack(flat)
        (self.lp, self.pricing), self.crews = formulate(flat), new_crews(flat)
        self.owner = np.empty_like(progress.owner)
        self.rows = len(self.lp.basis)
        self.pseudocosts = Pseudocosts(flat, self.rows)
        self.open: list[tuple[float, int, Node]] = []
        self.order = count()
        self.work = self.dived = self.limit = 0.0  # in units of about 0.1 microseconds
        self.undecided = 0.0  # the highest bound of a branch that could not be split
        self._push(self._snapshot(progress.bound, settled=False))

    def can_grow(self) -> bool:
        return bool(self.open) and len(self.open) * self.open[0][2].size() < MEMORY

    def grow(self, work: float, part: float) -> None:
        """Go on for this much more work, or this part of the time left."""
        progress, self.limit = self.progress, self.work + work
        for _ in progress.schedule(math.inf, part):
            if not self.can_grow() or self.work >= self.limit:
                break
            node = heapq.heappop(self.open)[2]
            if node.settled and self.dived < DIVING * self.work:
                self._dive(node)
            if node.bound > progress.cutoff():
                self._expand(node)
            progress.lower(max(self.undecided, self.open[0][2].bound if self.open else 0.0))

    def _expand(self, node: Node) -> None:
        if not node.settled:
            self._load(node)
            self._push(self._solve(node.bound))
            return
        cutoff = self.progress.cutoff()
        k = self.pseudocosts.choose(node.options, node.shares, node.bound - cutoff)
        option, share = node.options[k], node.shares[k]
        for forced in (False, True):
            self._load(node)
            if forced:
                self._force(option)
            else:
                self.lp.banned[option] = True
            child = self._solve(node.bound)
            loss = node.bound - (child.bound if child else cutoff)
            self.pseudocosts.learn(option, forced, loss, share)
            self._push(child)

    def _dive(self, start: Node) -> None:
        """Look for a better plan: commit to the assignment that the LP likes best, and repeat."""
        lp, work = self.lp, self.work
        node: Node | None = start
        self._load(start)
        while node and node.settled and len(node.options) and node.bound > self.progress.cutoff():
            c = lp.basis[np.argmax(lp.level * ((lp.basis >= self.rows) & (lp.level < WHOLE)))]
            for option in lp.entry[lp.first[c] : lp.first[c + 1]]:
                self._force(option)
            if np.array_equal(lp.banned, node.banned):
                lp.banned[node.options[node.shares.argmin()]] = True
            node = self._solve(node.bound)
        self.dived += self.work - work

    def _solve(self, bound: float) -> Node | None:
        """Generate columns for the branch in the LP. None if the branch cannot win."""
        flat, lp, progress = self.flat, self.lp, self.progress
        cutoff = progress.cutoff()
        penalty, settled = 10 * max(bound - cutoff, 0.01), True
        for _ in range(500):
            if self.work >= self.limit or progress.done():
                settled = False
                break
            value, reached, pivots, complete, cheating = advance(
                flat, self.sack, lp, self.pricing, self.crews, penalty, cutoff, bound - cutoff
            )
            self.work += pivots * self.rows * (1 + self.rows / 200)
            self.work += 500 + len(flat.task) + float(self.sack.steps[0]) / 20
            self.sack.steps[0] = 0
            bound = min(bound, value)
            if bound <= cutoff:
                return None
            # The last few columns rarely change which option is split, or whether one must be.
            nearly = bound - reached < 0.1 * (reached - cutoff)
            if cheating and penalty < 1e6:
                penalty *= 3 if complete or reached > cutoff else 1
            elif complete or (nearly and len(self._fractional())):
                break
        if round_down(flat, lp, self.owner) > progress.quality:
            progress.offer(self.owner)
        return self._snapshot(bound, settled) if bound > progress.cutoff() else None

    def _force(self, option: int) -> None:
        """Ban the rivals of an option: all that share its row, and for a pair its path's too."""
        lp, rows = self.lp, self.rows
        pair = option - rows - 3 * len(self.flat.room)
        if pair >= 0:
            self._force(rows + int(np.searchsorted(self.flat.first_pair, pair, "right")) - 1)
        if lp.row[option] < rows - 2:
            rivals = lp.row == lp.row[option]
            rivals[option] = False
            lp.banned[rivals] = True

    def _fractional(self) -> Array:
        lp, use = self.lp, self.pricing.use
        return np.flatnonzero(
            (abs(use - 0.5) < WHOLE - 0.5) & (lp.row < self.rows - 2) & ~lp.banned
        )

    def _snapshot(self, bound: float, settled: bool) -> Node:
        lp, options = self.lp, self._fractional()
        first = lp.first[: lp.size[0] + 1].copy()
        columns = first, lp.entry[: first[-1]].copy(), lp.basis.copy()
        return Node(bound, settled, lp.banned.copy(), *columns, options, self.pricing.use[options])

    def _load(self, node: Node) -> None:
        lp = self.lp
        lp.banned[:], lp.size[0] = node.banned, len(node.first) - 1
        lp.first[: len(node.first)], lp.entry[: len(node.entry)] = node.first, node.entry
        factorize(lp, node.basis)

    def _push(self, node: Node | None) -> None:
        if node and node.settled and not len(node.options):
            self.undecided = max(self.undecided, node.bound)
        elif node:
            heapq.heappush(self.open, (-node.bound, next(self.order), node))
