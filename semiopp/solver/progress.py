"""What the phases of a search share: the best plan, the best upper bound and the deadline."""

import math
from collections.abc import Iterator

from semiopp.problem import TOLERANCE
from semiopp.solver.flat import NO_PATH, Array, Flat
from semiopp.solver.jit import clock


class Progress:
    """The optimum of a presolved instance lies between `quality` and `bound`.

    `incumbent` is the best plan found so far, and `quality` is its total quality. Every total
    quality is a multiple of `granularity`, which is 0 if no such number is known. `deadline` is a
    value of `clock()`.
    """

    def __init__(self, flat: Flat, plan: Array, granularity: float, deadline: float) -> None:
        self.flat, self.granularity, self.deadline = flat, granularity, deadline
        self.incumbent, self.quality = plan, self._quality_of(plan)
        self.bound = float(flat.quality.sum())

    def update_incumbent(self, plan: Array) -> None:
        """Keep a copy of this feasible plan if it is the best so far."""
        if (quality := self._quality_of(plan)) > self.quality:
            self.incumbent, self.quality = plan.copy(), quality

    def update_bound(self, bound: float) -> None:
        """Record an upper bound that holds for every plan which is better than the incumbent."""
        if bound < self.bound:
            self.bound = max(bound, self.quality)

    def cutoff(self) -> float:
        """Return the highest bound that rules out a better plan.

        A better plan gains at least the granularity, so the cutoff can lie above `quality`.
        """
        margin = TOLERANCE * (self.quality + self.granularity)
        return self.quality + max(margin, self.granularity - margin)

    def proven(self) -> bool:
        """Return whether the bound proves that the incumbent is optimal."""
        return self.bound <= self.cutoff()

    def seconds_left(self) -> float:
        return self.deadline - clock()

    def done(self) -> bool:
        """Return whether the search should stop, because of a proof or of the deadline."""
        return self.proven() or self.seconds_left() <= 0

    def schedule(self, steps: float, part: float = 1.0) -> Iterator[float]:
        """Yield, before each step of a phase, the fraction of the phase that has elapsed.

        The phase ends after `steps`, or when it has taken this part of the time that is left.
        """
        start, seconds = clock(), part * self.seconds_left()
        step, elapsed = 0, 0.0
        while elapsed < 1 and not self.done():
            yield elapsed
            step += 1
            # The clock is ignored at first, so that a generous limit leaves the result repeatable.
            grace = 0.2 if steps < math.inf else 0.0
            elapsed = max(step / steps, ((clock() - start) / seconds - grace) / (1 - grace))

    def _quality_of(self, plan: Array) -> float:
        return float(self.flat.quality[plan != NO_PATH].sum())
