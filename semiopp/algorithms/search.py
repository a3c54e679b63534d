"""Search, which is ours and not the paper's: a good plan and an upper bound, quickly."""

from semiopp.algorithms.compiled import solve_on_arrays
from semiopp.problem import Instance, Solution
from semiopp_search import ONE_THREAD, Controls, search_plan, warm_up

__all__ = ["search", "warm_up"]


def search(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    controls: Controls = ONE_THREAD,
) -> Solution:
    """Return a plan that is at least as good as BPT's, with an upper bound on the optimum."""
    plan, _ = solve_on_arrays(search_plan, instance, time_limit, seed, controls)
    return plan
