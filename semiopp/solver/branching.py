"""Pseudocost branching: choose the variable whose two branches promise to lower the bound most."""

import numpy as np

from semiopp.solver.flat import Array, Flat
from semiopp.solver.master import Layout

DOWN, UP = DIRECTIONS = range(2)  # the branches that fix a variable at 0 and at 1


class Pseudocosts:
    """The mean fall of the bound for each unit by which past branches changed a variable's value.

    A variable that was seldom branched on is assumed to behave like the others of its kind.
    `total` and `count` have the shape [directions, variables], and `kind_total` and `kind_count`
    the shape [directions, kinds].
    """

    def __init__(self, flat: Flat, layout: Layout) -> None:
        kinds = [  # how many variables are of each kind, and a first guess at their pseudocost
            (flat.n_workers, 0.5),  # slacks that leave a worker idle
            (layout.n_rows - flat.n_workers, 0.05),  # slacks that leave a task undone
            (layout.pair_start - layout.path_start, 0.5),  # paths
            (len(flat.task), 0.025),  # pairs
        ]
        sizes, guesses = zip(*kinds, strict=True)
        self.kind = np.repeat(range(len(kinds)), sizes)
        self.total = np.zeros((len(DIRECTIONS), len(self.kind)))
        self.kind_total = np.array([guesses for _ in DIRECTIONS])
        self.count, self.kind_count = np.zeros_like(self.total), np.ones_like(self.kind_total)

    def choose(self, variables: Array, values: Array, gap: float) -> int:
        """Return the position in `variables` of the best one to branch on, by the product rule.

        `values` are their values in the LP. A fall of the bound by `gap` is enough to prune.
        """
        prior = (self.kind_total / self.kind_count)[:, self.kind[variables]]
        pseudocost = (self.total[:, variables] + 0.5 * prior) / (self.count[:, variables] + 0.5)
        fall = pseudocost * (values, 1 - values)
        useful = np.minimum(fall + 1e-6, gap)
        return int(np.argmax(useful[DOWN] * useful[UP] + 1e-3 * gap * fall.min(axis=0)))

    def update(self, variable: int, direction: int, fall: float, value: float) -> None:
        """Record the fall of the bound in one branch on a variable that had this LP value."""
        per_unit = fall / max(1 - value if direction == UP else value, 0.2)
        self.total[direction, variable] += per_unit
        self.count[direction, variable] += 1
        self.kind_total[direction, self.kind[variable]] += per_unit
        self.kind_count[direction, self.kind[variable]] += 1
