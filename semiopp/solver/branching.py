"""Which option to split on: the one whose two branches have so far lowered the bound most."""

import numpy as np

from semiopp.solver.flat import Array, Flat


class Pseudocosts:
    """The mean fall of the bound for each unit by which an option was banned (0) or forced (1).

    An option that was seldom split is taken to be like the others of its kind.
    """

    def __init__(self, flat: Flat, rows: int) -> None:
        workers = len(flat.first_path) - 1
        # The kinds: leaving a worker idle, leaving a task undone, taking a path, and a pair.
        self.kind = np.repeat(
            range(4), [workers, rows - workers, 3 * len(flat.room), len(flat.task)]
        )
        self.loss, self.tried = np.zeros((2, 2, len(self.kind)))
        self.kind_loss, self.kind_tried = np.tile([0.5, 0.05, 0.5, 0.025], (2, 1)), np.ones((2, 4))

    def choose(self, options: Array, shares: Array, gap: float) -> int:
        """The place in `options` of the best to split, of which the LP takes these shares."""
        prior = (self.kind_loss / self.kind_tried)[:, self.kind[options]]
        rate = (self.loss[:, options] + 0.5 * prior) / (self.tried[:, options] + 0.5)
        fall = rate * (shares, 1 - shares)
        useful = np.minimum(fall + 1e-6, gap)
        return int(np.argmax(useful[0] * useful[1] + 1e-3 * gap * fall.min(axis=0)))

    def learn(self, option: int, forced: bool, loss: float, share: float) -> None:
        side, rate = int(forced), loss / max(1 - share if forced else share, 0.2)
        self.loss[side, option] += rate
        self.tried[side, option] += 1
        self.kind_loss[side, self.kind[option]] += rate
        self.kind_tried[side, self.kind[option]] += 1
