"""The optimum without a licence: our own branch and price, and HiGHS where that gives up."""

import math
from dataclasses import replace
from time import monotonic

from semiopp.problem import Instance, Solution
from semiopp.solver.controls import ONE_THREAD, Controls
from semiopp.solver.search import Search

MAX_PAIRS_FOR_HIGHS = 20_000
"""With more path-task pairs than this, HiGHS makes worse use of a time limit than the search."""


def prove(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    controls: Controls = ONE_THREAD,
) -> Solution:
    """Return the optimum, or at a limit the best solution so far with an upper bound."""
    run = Search(instance, time_limit, seed, controls)
    progress, effort = run.progress, 1.0
    too_large = time_limit is not None and len(run.flat.task) > MAX_PAIRS_FOR_HIGHS
    if too_large or controls.work < math.inf:  # HiGHS does not count its work
        run.improve_until_done()
        return run.solution()

    run.improve(effort, part=0.3)
    while run.can_branch() and not progress.done():
        effort *= 4
        run.improve(effort, part=0.3)
    ours = run.solution()
    if ours.optimal or progress.seconds_left() <= 0 or (ours.gap or 0) < controls.gap:
        return ours
    return _with_highs(instance, ours, monotonic() + progress.seconds_left(), controls)


def _with_highs(
    instance: Instance, ours: Solution, deadline: float, controls: Controls
) -> Solution:
    """Run HiGHS on the paper's model, and return the better solution with the better bound."""
    from semiopp.solver.mip.branch_and_cut import branch_and_cut

    theirs = branch_and_cut(instance, "highs", deadline, controls)
    best = max(ours, theirs, key=lambda solution: solution.quality)
    bound = min(s.upper_bound for s in (ours, theirs) if s.upper_bound is not None)
    bound = max(bound, best.quality)
    return replace(best, upper_bound=bound, optimal=theirs.optimal, solver="highs")
