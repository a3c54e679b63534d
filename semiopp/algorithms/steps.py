"""One round of a heuristic's main loop, as BPT and LPR report it."""

from collections.abc import Iterable
from dataclasses import dataclass

from semiopp.problem import Assignment, Instance, Solution


@dataclass(frozen=True)
class Step:
    """One round of a heuristic.

    Attributes:
        candidate: The path that ranked first in this round, with its tasks.
        score: The number by which it ranked first.
        chosen: The plan after the round.
    """

    candidate: Assignment
    score: float
    chosen: tuple[Assignment, ...]

    @property
    def taken(self) -> bool:
        """Whether the candidate was added to the plan."""
        return self.candidate in self.chosen[-1:]


def outcome(instance: Instance, steps: Iterable[Step], solver: str | None = None) -> Solution:
    """The solution that stands after the last step."""
    chosen: tuple[Assignment, ...] = ()
    for step in steps:
        chosen = step.chosen
    return Solution.of(instance, chosen, solver=solver)
