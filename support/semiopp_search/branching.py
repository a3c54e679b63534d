"""Reliability branching: choose the variable whose two branches promise to lower the bound most.

The promise comes from earlier branches on the same variable, its pseudocost. Where there were too
few, both branches are probed with a few pivots (Achterberg, Koch and Martin 2005).
"""

from typing import NamedTuple

import numpy as np

from semiopp_search.flat import Array, Flat
from semiopp_search.master import Layout
from semiopp_search.node import DIRECTIONS, DOWN, LEAST_WORTH, UP, Node, NodeSolver

RELIABLE = 3  # after so many observations, a variable is no longer probed
MAX_PROBES, MAX_PAIR_PROBES = 10, 5  # at one node
PAIR_WEIGHT = 0.01  # a branch on a pair seldom keeps its promise: new columns get round it


class Observation(NamedTuple):
    """How far the bound fell in one branch on a variable that had this value in the LP."""

    variable: int
    value: float
    worth: float  # see Node.worth
    direction: int
    fall: float


class Branching(NamedTuple):
    """The children of a node that could not be pruned, and what was learned on the way."""

    children: list[Node]
    observations: list[Observation]


class Pseudocosts:
    """The mean fall of the bound for each unit by which past branches changed a variable's value.

    A fall is measured against the worth of the variable's worker or task, which changes from node
    to node. A variable that was seldom branched on is assumed to behave like the others of its
    kind. `total` and `count` have the shape [directions, variables], and `kind_total` and
    `kind_count` the shape [directions, kinds].
    """

    def __init__(self, flat: Flat, layout: Layout) -> None:
        kinds = [  # how many variables are of each kind, and a first guess at their pseudocost
            (flat.n_workers, 0.5),  # slacks that leave a worker idle
            (layout.path_start - flat.n_workers, 0.05),  # the tasks' slacks, and the surpluses
            (layout.pair_start - layout.path_start, 0.5),  # paths
            (len(flat.task), 0.025),  # pairs
        ]
        sizes, guesses = zip(*kinds, strict=True)
        self.kind = np.repeat(range(len(kinds)), sizes)
        self.total = np.zeros((len(DIRECTIONS), len(self.kind)))
        self.kind_total = np.array([guesses for _ in DIRECTIONS])
        self.count, self.kind_count = np.zeros_like(self.total), np.ones_like(self.kind_total)

    def estimate(self, variables: Array, values: Array, worth: Array) -> Array:
        """Return the expected fall of the bound, [directions, variables], at these LP values."""
        prior = (self.kind_total / self.kind_count)[:, self.kind[variables]]
        pseudocost = (self.total[:, variables] + 0.5 * prior) / (self.count[:, variables] + 0.5)
        return pseudocost * (values, 1 - values) * worth

    def update(self, observation: Observation) -> None:
        """Record the fall of the bound in one branch."""
        variable, value, worth, direction, fall = observation
        per_unit = fall / max(1 - value if direction == UP else value, 0.2) / max(worth, 0.02)
        self.total[direction, variable] += per_unit
        self.count[direction, variable] += 1
        self.kind_total[direction, self.kind[variable]] += per_unit
        self.kind_count[direction, self.kind[variable]] += 1


def branch(solver: NodeSolver, node: Node, pseudocosts: Pseudocosts) -> Branching:
    """Choose a variable, and solve the two children in which it is fixed at 0 and at 1."""
    cutoff = solver.progress.cutoff()
    gap, variables = node.bound - cutoff, node.fractional
    falls = pseudocosts.estimate(variables, node.values, node.worth)
    is_pair = variables >= solver.layout.pair_start
    unreliable = (pseudocosts.count[DOWN, variables] < RELIABLE) & (node.worth > LEAST_WORTH)
    observations = []

    def observe(k: int, direction: int, fall: float) -> None:
        falls[direction, k] = fall
        observations.append(
            Observation(variables[k], node.values[k], node.worth[k], direction, fall)
        )

    def probe(among: Array, most: int) -> None:
        order = np.argsort(-_scores(falls, gap), kind="stable")
        for k in order[among[order]][:most]:
            for direction in DIRECTIONS:
                observe(k, direction, solver.probe(node, variables[k], direction))
            if falls[:, k].min() > gap / 2 or solver.progress.exhausted():
                break

    probe(unreliable & ~is_pair, MAX_PROBES)
    if (_scores(falls, gap) * ~is_pair).max() < (0.02 * gap) ** 2:  # none of those helps
        probe(unreliable & is_pair, MAX_PAIR_PROBES)
    k = int(np.argmax(_scores(falls, gap) * np.where(is_pair, PAIR_WEIGHT, 1)))
    children = []
    for direction in DIRECTIONS:
        solver.load(node)
        solver.fix(variables[k], direction)
        children.append(child := solver.solve(node.bound))
        if not child or child.solved:
            observe(k, direction, node.bound - (child.bound if child else cutoff))
    return Branching([child for child in children if child], observations)


def _scores(falls: Array, gap: float) -> Array:
    """Rate each variable by the product of its two falls. A fall by `gap` is enough to prune."""
    useful = np.minimum(falls + 1e-4 * gap, gap)
    return useful[DOWN] * useful[UP] + 1e-3 * gap * falls.min(axis=0)
