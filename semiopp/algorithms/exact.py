"""The paper's two optima, Semi_opt and Oppt_opt."""

import math
from dataclasses import replace
from time import monotonic

from semiopp.algorithms.bpt import bpt
from semiopp.problem import Instance, Solution
from semiopp.solver.mip import on_either
from semiopp.solver.mip.branch_and_cut import branch_and_cut


def semi_plain(
    instance: Instance, *, solver: str = "auto", time_limit: float | None = None
) -> Solution:
    """The optimum from the paper's formulation alone: the baseline for faster methods."""
    deadline = _deadline(time_limit)
    return on_either(instance, solver, lambda name: branch_and_cut(instance, name, deadline))


def semi_opt(
    instance: Instance, *, solver: str = "auto", time_limit: float | None = None, seed: int = 0
) -> Solution:
    """The optimum, or at the time limit the best solution so far with a bound.

    Gurobi gets the paper's model. Without Gurobi our own branching goes first, and then HiGHS.
    """
    deadline = _deadline(time_limit)

    def work(name: str) -> Solution:
        if name == "highs":
            from semiopp.solver.exact import prove

            left = None if time_limit is None else max(deadline - monotonic(), 1e-9)
            return prove(instance, time_limit=left, seed=seed)
        solution = branch_and_cut(instance, name, deadline)
        if not solution.optimal and (greedy := bpt(instance)).quality > solution.quality:
            return replace(greedy, upper_bound=solution.upper_bound, solver=name)
        return solution

    return on_either(instance, solver, work)


def oppt_opt(
    instance: Instance, *, solver: str = "auto", time_limit: float | None = None, seed: int = 0
) -> Solution:
    """The optimum when each worker keeps to its most frequent path.

    `optimal` and `upper_bound` speak of that smaller problem, not of the instance with all paths.
    """
    return semi_opt(instance.first_paths(1), solver=solver, time_limit=time_limit, seed=seed)


def _deadline(time_limit: float | None) -> float:
    return math.inf if time_limit is None else monotonic() + time_limit
