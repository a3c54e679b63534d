"""The optimum without a licence, by branch and price."""

import math

from semiopp_search.controls import ONE_THREAD, Controls
from semiopp_search.flat import Flat
from semiopp_search.search import Result, Search

MAX_PAIRS_FOR_HIGHS = 20_000
"""With more path-task pairs than this, HiGHS makes worse use of a time limit than the search."""


def prove(
    problem: Flat,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    controls: Controls = ONE_THREAD,
) -> Result:
    """Return the optimum, or at a limit the best plan so far with an upper bound.

    If branching cannot go on, and a general solver such as HiGHS would make better use of the
    time that is left, the result says that the search `gave_up`.
    """
    run = Search(problem, time_limit, seed, controls)
    progress, effort = run.progress, 1.0
    too_large = time_limit is not None and len(run.flat.task) > MAX_PAIRS_FOR_HIGHS
    if too_large or controls.work < math.inf:  # HiGHS does not count its work
        run.improve_until_done()
        return run.result()

    run.improve(effort, part=0.3)
    while run.can_branch() and not progress.done():
        effort *= 4
        run.improve(effort, part=0.3)
    result = run.result()
    gap = 1 - result.quality / result.bound if result.bound else 0.0
    is_done = result.optimal or progress.seconds_left() <= 0 or gap < controls.gap
    return result._replace(gave_up=not is_done)
