"""The paper's two optima, Semi_opt and Oppt_opt."""

from dataclasses import replace

from semiopp.algorithms.bpt import bpt
from semiopp.algorithms.branch_and_cut import branch_and_cut
from semiopp.algorithms.mip import on_either
from semiopp.problem import Instance, Solution
from semiopp_search import (
    ONE_THREAD,
    Controls,
    clock,
    deadline_after,
    not_timed,
    seconds_until,
)


def semi_plain(
    instance: Instance,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    controls: Controls = ONE_THREAD,
) -> Solution:
    """The optimum from the paper's formulation alone: the baseline for faster methods."""
    end = deadline_after(time_limit)
    return on_either(instance, solver, lambda name: branch_and_cut(instance, name, end, controls))


def semi_opt(
    instance: Instance,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    controls: Controls = ONE_THREAD,
) -> Solution:
    """The optimum, or at a limit the best solution so far with a bound.

    Gurobi gets the paper's model. Without Gurobi our own branching goes first, and then HiGHS.
    """
    end = deadline_after(time_limit)

    def work(name: str) -> Solution:
        if name == "highs":
            return prove(instance, time_limit=seconds_until(end), seed=seed, controls=controls)
        solution = branch_and_cut(instance, name, end, controls)
        if not solution.optimal:
            greedy = bpt(instance)
            if greedy.quality > solution.quality:
                return replace(greedy, upper_bound=solution.upper_bound, solver=name)
        return solution

    return on_either(instance, solver, work)


def oppt_opt(
    instance: Instance,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    controls: Controls = ONE_THREAD,
) -> Solution:
    """The optimum when each worker keeps to its most frequent path.

    `optimal` and `upper_bound` speak of that smaller problem, not of the instance with all paths.
    """
    usual = instance.first_paths(1)
    return semi_opt(usual, solver=solver, time_limit=time_limit, seed=seed, controls=controls)


def prove(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    controls: Controls = ONE_THREAD,
) -> Solution:
    """Find the optimum without a licence: by our own branching, and by HiGHS if that gives up."""
    with not_timed():  # only now, as Gurobi's users need not load Numba
        from semiopp.algorithms.compiled import solve_on_arrays
        from semiopp_search import prove

    start = clock()
    ours, gave_up = solve_on_arrays(prove, instance, time_limit, seed, controls)
    if not gave_up:
        return ours
    time_left = None if time_limit is None else time_limit - (clock() - start)
    theirs = branch_and_cut(instance, "highs", deadline_after(time_left), controls)
    best = max(ours, theirs, key=lambda solution: solution.quality)
    bounds = [each.upper_bound for each in (ours, theirs) if each.upper_bound is not None]
    bound = max(min(bounds), best.quality)
    return replace(best, upper_bound=bound, optimal=theirs.optimal, solver="highs")
