"""What the phases of a search share: the best plan, the best upper bound and the limits."""

import math
from collections.abc import Iterator
from copy import copy
from typing import Self

from semiopp_base import TOLERANCE
from semiopp_search.controls import ONE_THREAD, Controls, clock
from semiopp_search.flat import NO_PATH, Array, Flat

WORK_UNIT = 1e7
"""One unit of `Controls.work` in the units of `Progress.work`. It takes roughly a second."""


class Progress:
    """The optimum of a presolved instance lies between `quality` and `bound`.

    `incumbent` is the best plan found so far, and `quality` is its total quality. Every total
    quality is a multiple of `granularity`, which is 0 if no such number is known. `deadline` is a
    value of `clock()`. `work` is counted by the phases, in units that take about 100 ns. It is not
    timed, so a search that stops at `max_work` or at `gap` can be repeated on another machine.
    """

    def __init__(
        self,
        flat: Flat,
        plan: Array,
        granularity: float,
        deadline: float,
        controls: Controls = ONE_THREAD,
    ) -> None:
        self.flat, self.granularity, self.deadline = flat, granularity, deadline
        self.incumbent, self.quality = plan, self._quality_of(plan)
        self.bound = float(flat.quality.sum())
        self.work, self.max_work, self.gap = 0.0, controls.work * WORK_UNIT, controls.gap

    def fork(self, work: float) -> Self:
        """Return a copy for a job that may do this much work, and that counts its work from 0."""
        fork = copy(self)
        fork.work, fork.max_work, fork.gap = 0.0, min(work, self.max_work - self.work), 0.0
        return fork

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

    def exhausted(self) -> bool:
        """Return whether the work or the time is used up."""
        return self.work >= self.max_work or self.seconds_left() <= 0

    def close_enough(self) -> bool:
        """Return whether the gap is reached. Most proofs are quick, so one is tried for first."""
        within = self.quality >= (1 - self.gap) * self.bound * (1 + 2 * TOLERANCE)
        return within and self.work >= WORK_UNIT / 3

    def done(self) -> bool:
        """Return whether the search should stop."""
        return self.proven() or self.close_enough() or self.exhausted()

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
