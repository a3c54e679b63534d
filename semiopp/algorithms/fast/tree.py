"""Branch and price: split the plans on one option at a time until no branch can beat the best."""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from semiopp.algorithms.fast.columns import (
    CHEATING,
    SOLVED,
    advance,
    count_rows,
    formulate,
    round_down,
)
from semiopp.algorithms.fast.flat import Array, Flat
from semiopp.algorithms.fast.knapsack import new_sack
from semiopp.algorithms.fast.progress import Progress
from semiopp.algorithms.fast.simplex import discard, factorize

PEN, KEEP, KINDS, REL, CAND = 10, 1, (1, 0.1, 1, 0.05), 0, 8


def is_small(flat: Flat) -> bool:
    """Whether the LP, whose basis is kept as a dense matrix, is small enough to be quick."""
    return 0 < len(flat.task) <= 20_000 and len(flat.room) <= 1000 and count_rows(flat) <= 500


class Node(NamedTuple):
    """A branch whose LP is solved, as its children need it."""

    bound: float
    banned: Array
    first: Array
    entry: Array
    basis: Array
    options: Array  # that the LP takes a part of
    shares: Array


class Tree:
    """The open branches of one instance. `grow` can be called again to go on."""

    def __init__(self, flat: Flat, progress: Progress) -> None:
        self.flat, self.progress, self.sack = flat, progress, new_sack(flat)
        self.lp, self.pricing = formulate(flat)
        self.owner = np.empty_like(progress.owner)
        self.open: list[tuple[float, int, Node]] = []
        self.order = count()
        self.rounds = 0
        self.nodes = 0
        self.undecided = 0.0  # the highest bound of a branch that could not be split
        rows, paths = len(self.lp.basis), len(flat.room)
        workers = len(flat.first_path) - 1
        sizes = [workers, rows - workers, 2 * paths, len(flat.task)]
        self.kind = np.repeat(range(4), sizes)
        self.splittable = self.lp.row < rows - 1
        self.loss = np.zeros((2, len(self.kind)))
        self.tried = np.zeros((2, len(self.kind)))
        self.kloss = np.array([KINDS, KINDS], float) * 0.5
        self.ktried = np.ones((2, 4))

    def can_grow(self) -> bool:
        return not self.rounds or 0 < len(self.open) < 100000

    def grow(self, rounds: float, part: float) -> None:
        """Split the most promising branches, for this many rounds of pricing in all."""
        progress = self.progress
        if not self.rounds and not progress.done():
            self.push(self.solve(progress.bound))
        for _ in progress.schedule(math.inf, part):
            if not self.can_grow() or self.rounds >= rounds:
                break
            node = heapq.heappop(self.open)[2]
            if node.bound > progress.cutoff():
                for child in self.split(node):
                    self.push(child)
            progress.lower(max(self.undecided, self.open[0][2].bound if self.open else 0.0))
        if self.rounds:
            progress.lower(max(self.undecided, self.open[0][2].bound if self.open else 0.0))

    def push(self, node: Node | None) -> None:
        if node is not None and not len(node.options):
            self.undecided = max(self.undecided, node.bound)
        elif node is not None:
            heapq.heappush(self.open, (-node.bound, next(self.order), node))

    def split(self, node: Node) -> list[Node | None]:
        o, sh = node.options, node.shares
        prior = (self.kloss / self.ktried)[:, self.kind[o]]
        est = (self.loss[:, o] + 0.3 * prior) / (self.tried[:, o] + 0.3) * np.array([sh, 1 - sh])
        gap = node.bound - self.progress.cutoff()
        score = np.clip(est, 1e-6, gap).prod(axis=0) + 1e-3 * gap * est.min(axis=0)
        best = None
        for n, k in enumerate(np.argsort(-score, kind="stable")[:CAND]):
            reliable = self.tried[0, o[k]] >= REL
            if reliable and best is not None:
                if score[k] <= best[0]:
                    break
            kids = [self.child(node, o[k], side, sh[k]) for side in (0, 1)]
            s = math.prod(max(1e-6, min(gap, node.bound - c.bound)) if c else gap for c in kids)
            if best is None or s > best[0]:
                best = (s, kids)
            if None in kids:
                return kids
            if reliable:
                break
        return best[1]

    def child(self, node: Node, option: int, side: int, share: float) -> Node | None:
        lp = self.lp
        lp.banned[:] = node.banned
        if side:
            lp.banned[lp.row == lp.row[option]] = True
        lp.banned[option] = not side
        lp.size[0] = len(node.first) - 1
        lp.first[: len(node.first)], lp.entry[: len(node.entry)] = node.first, node.entry
        factorize(lp, node.basis)
        child = self.solve(node.bound)
        loss = max(node.bound - (child.bound if child else self.progress.cutoff()), 0) / max(
            1 - share if side else share, 0.02
        )
        self.loss[side, option] += loss
        self.tried[side, option] += 1
        self.kloss[side, self.kind[option]] += loss
        self.ktried[side, self.kind[option]] += 1
        return child

    def solve(self, bound: float) -> Node | None:
        """Generate columns until the branch's LP is solved. None if the branch cannot win."""
        flat, lp, progress = self.flat, self.lp, self.progress
        cutoff = progress.cutoff()
        self.nodes += 1
        penalty = PEN * max(bound - cutoff, 0.01)
        for _ in range(500):
            value, state = advance(flat, self.sack, lp, self.pricing, penalty, cutoff)
            bound = min(bound, value)
            self.rounds += 1
            if bound <= cutoff:
                return None
            if state == SOLVED or progress.done() or penalty > 1e6:
                break
            if state == CHEATING:
                penalty *= 10
        if round_down(flat, lp, self.owner) > progress.quality:
            progress.offer(self.owner)
        if bound <= progress.cutoff():
            return None
        discard(lp, KEEP * (cutoff - bound))
        use = self.pricing.use
        options = np.flatnonzero((use > 1e-5) & (use < 1 - 1e-5) & self.splittable & ~lp.banned)
        first = lp.first[: lp.size[0] + 1].copy()
        columns = first, lp.entry[: first[-1]].copy(), lp.basis.copy()
        return Node(bound, lp.banned.copy(), *columns, options, use[options])
