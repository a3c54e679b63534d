"""Which methods run on each row, for how long, and what is recorded. One thing runs at a time."""

import math
import multiprocessing
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks import cpsat, generate
from benchmarks.cases import GENERATED, Case
from semiopp import InfeasibleError, Solution, check, solve
from semiopp.algorithms.bpt import readable_bpt
from semiopp.algorithms.compiled import fast_bpt
from semiopp.algorithms.search import warm_up

Record = dict[str, Any]
Trial = tuple[str, float]
NO_LIMIT = math.inf

SEARCH, EXACT, HIGHS, CPSAT = "Search", "Semi_opt, no licence", "HiGHS", "CP-SAT"
FAST, READABLE = "BPT, compiled", "BPT, readable"
METHODS: dict[str, Any] = {
    SEARCH: "search",
    EXACT: "semi_opt",
    HIGHS: "semi_plain",
    FAST: fast_bpt,
    READABLE: readable_bpt,
}
TRIALS: dict[str, list[Trial]] = {
    "paper-size": [(FAST, NO_LIMIT), (SEARCH, NO_LIMIT), (EXACT, 120), (HIGHS, 120), (CPSAT, 5)],
    "crowded": [(FAST, NO_LIMIT), (EXACT, 10), (HIGHS, 10), (CPSAT, 10)],
    "medium": [(FAST, NO_LIMIT), (SEARCH, 2), (HIGHS, 60), (CPSAT, 10)],
    "large": [(FAST, NO_LIMIT), (READABLE, NO_LIMIT), (SEARCH, 10), (HIGHS, 10), (CPSAT, 10)],
    "knapsack": [(FAST, NO_LIMIT), (SEARCH, 2), (HIGHS, 2), (CPSAT, 2)],
    "coverage": [(FAST, NO_LIMIT), (SEARCH, 10), (HIGHS, 10), (CPSAT, 10)],
}
CURVES: dict[str, list[Trial]] = {  # further limits on the generated instances, for the plot
    "medium": [
        *((SEARCH, limit) for limit in (0.05, 0.15, 0.5, 10)),
        *((HIGHS, 2), (HIGHS, 15), (CPSAT, 2), (CPSAT, 60)),
    ],
    "large": [(SEARCH, limit) for limit in (0.5, 1, 3)],
}
THREADS = {"crowded": 2}  # for every method of a row; the other rows have one
QUICK = 0.05  # of each time limit


def measure(case: Case, quick: bool) -> Iterator[Record]:
    """A record for each method of the case's row."""
    curve = CURVES.get(case.row, []) if case.source == GENERATED else []
    for method, limit in TRIALS[case.row] + curve:
        if method != CPSAT or cpsat.installed():
            seconds = limit * (QUICK if quick else 1)
            solution = _run(case, method, seconds)
            yield _record(case, method, seconds, solution) | {"curve": (method, limit) in curve}


def measure_city(quick: bool) -> Iterator[Record]:
    """The city and a tenth of it, each measurement in a fresh process so as to know its memory."""
    workers = 1000 if quick else 10_000
    jobs = [
        (size, method, NO_LIMIT) for method in (FAST, SEARCH) for size in (workers // 10, workers)
    ]
    for job in [*jobs, (workers, SEARCH, 60 * (QUICK if quick else 1))]:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            yield pool.apply(_in_the_city, job)


def _in_the_city(workers: int, method: str, limit: float) -> Record:
    warm_up()
    before = _peak_megabytes()
    case = Case("city", GENERATED, f"city-{workers}", generate.city(100, workers))
    # A ratio of two times doubles their noise, so each is the median of three.
    solution = _run(case, method, limit, repeat=limit == NO_LIMIT)
    record = _record(case, method, limit, solution)
    peak = _peak_megabytes()
    return record | {"curve": False, "peak": peak, "growth": peak - before}


def _run(case: Case, method: str, limit: float, repeat: bool = False) -> Solution:
    instance, threads = case.instance, THREADS.get(case.row, 1)
    if method == CPSAT:
        solution = cpsat.cpsat(instance, limit, threads)
        if violations := check(instance, solution):
            raise InfeasibleError(violations, method)
        return solution
    runs = [
        solve(instance, METHODS[method], solver="highs", time_limit=limit, threads=threads)
        for _ in range(3 if repeat or method == FAST else 1)
    ]
    return sorted(runs, key=lambda solution: solution.seconds)[len(runs) // 2]


def _record(case: Case, method: str, limit: float, solution: Solution) -> Record:
    return {
        "row": case.row,
        "source": case.source,
        "instance": case.name,
        "workers": len(case.instance.workers),
        "pairs": case.instance.pairs,
        "known": math.nan if case.known is None else case.known,
        "method": method,
        "limit": limit,
        "seconds": solution.seconds,
        "quality": solution.quality,
        "bound": math.nan if solution.upper_bound is None else solution.upper_bound,
        "optimal": solution.optimal,
    }


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would report the parent's peak
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
