"""Problems small enough for brute force, and the brute force.

A problem is a budget, {task: (time, quality)} and {worker: [(incentive, time budget, tasks)]}.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations

from hypothesis import strategies as st

from semiopp_base.rounding import capacity
from semiopp_search.flat import flatten


def as_arrays(budget, tasks, workers):
    paths = [path for offers in workers.values() for path in offers]
    return flatten(
        budget=budget,
        time=[time for time, _ in tasks.values()],
        quality=[quality for _, quality in tasks.values()],
        incentive=[incentive for incentive, _, _ in paths],
        time_budget=[time_budget for _, time_budget, _ in paths],
        paths_per_worker=[len(offers) for offers in workers.values()],
        tasks_per_path=[len(along) for _, _, along in paths],
        task=[list(tasks).index(task) for _, _, along in paths for task in along],
    )


def optimum(budget, tasks, workers):
    """The best total quality, from every choice of paths and tasks."""
    offers = list(workers.values())

    @cache
    def best(worker, spent, done):
        if worker == len(offers):
            return math.fsum(tasks[task][1] for task in done)
        found = best(worker + 1, spent, done)
        for incentive, time_budget, along in offers[worker]:
            cost = spent + Fraction(incentive)
            if float(cost) > capacity(budget):
                continue
            free = [task for task in along if task not in done]
            for size in range(1, len(free) + 1):
                for chosen in combinations(free, size):
                    if math.fsum(tasks[task][0] for task in chosen) <= capacity(time_budget):
                        found = max(found, best(worker + 1, cost, done.union(chosen)))
        return found

    return best(0, Fraction(0), frozenset())


TIED = st.integers(0, 4).map(float)
TENTHS = st.integers(0, 30).map(lambda n: n / 10)
FRACTIONAL = st.integers(0, 10**8).map(lambda n: n / 999_983)
NEARLY_TIED = st.builds(lambda n, e: n * (1 + e), TIED, st.sampled_from([0, 1e-7, -1e-7, 3e-10]))
LARGE = TIED.map(lambda n: n * 1e18)
SMALL = TIED.map(lambda n: n * 2.0**-60)
MIXED = st.one_of(TIED, TENTHS, FRACTIONAL, LARGE, SMALL)
KINDS = (TIED, TENTHS, FRACTIONAL, NEARLY_TIED, LARGE, SMALL, MIXED)


@st.composite
def problems(draw, kinds=KINDS, workers=4, paths=3, tasks=6):
    """Tiny problems. Money, time and quality each take their numbers from one of `kinds`."""
    money, time, quality = (draw(st.sampled_from(kinds)) for _ in range(3))

    def count(most):  # Hypothesis favours the first choices, and empty instances teach little
        return draw(st.sampled_from(range(most, -1, -1)))

    def path():
        along = draw(st.permutations(list(made)))[: count(len(made))]
        return draw(money), draw(time) + draw(time), along

    made = {j: (draw(time), draw(quality)) for j in range(count(tasks))}
    offers = {f"w{i}": [path() for _ in range(count(paths))] for i in range(count(workers))}
    return draw(money) + draw(money), made, offers
