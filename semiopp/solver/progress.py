"""What the phases of a search share: the best plan, the best bound and the clock."""

import math
from collections.abc import Iterator

from semiopp.problem import TOLERANCE
from semiopp.solver.flat import Array, Flat, worth
from semiopp.solver.jit import clock


class Progress:
    """The optimum of a prepared instance lies between `quality` and `bound`."""

    def __init__(self, flat: Flat, owner: Array, step: float, deadline: float) -> None:
        self.flat, self.step, self.deadline = flat, step, deadline
        self.owner, self.quality = owner, worth(flat, owner)
        self.bound = float(flat.quality.sum())

    def offer(self, owner: Array) -> None:
        """Keep this plan if it is the best so far."""
        if (quality := worth(self.flat, owner)) > self.quality:
            self.owner, self.quality = owner.copy(), quality

    def lower(self, bound: float) -> None:
        """Take note that no plan that beats the best so far is worth more than this."""
        if bound < self.bound:
            self.bound = max(bound, self.quality)

    def cutoff(self) -> float:
        """The highest bound that leaves no room for a better plan, which gains at least a step."""
        margin = TOLERANCE * (self.quality + self.step)
        return self.quality + max(margin, self.step - margin)

    def proven(self) -> bool:
        return self.bound <= self.cutoff()

    def seconds_left(self) -> float:
        return self.deadline - clock()

    def done(self) -> bool:
        return self.proven() or self.seconds_left() <= 0

    def schedule(self, steps: float, part: float = 1.0) -> Iterator[float]:
        """Before each step of a phase, the share of it that has passed.

        The phase ends after `steps`, or when it has taken this part of the time that is left.
        """
        start, seconds = clock(), part * self.seconds_left()
        step, share = 0, 0.0
        while share < 1 and not self.done():
            yield share
            step += 1
            # The clock has no say at first, so that a generous limit leaves the result repeatable.
            grace = 0.2 if steps < math.inf else 0.0
            share = max(step / steps, ((clock() - start) / seconds - grace) / (1 - grace))
