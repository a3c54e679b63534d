"""One algorithm on one instance, as a worker runs it. This module loads no heavy library."""

import copyreg
import math
import sys
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from functools import cache, partial
from operator import attrgetter
from typing import Any

from semiopp.algorithms.checking import RescoredWarning, StoppedWarning, accept
from semiopp.algorithms.table import ALGORITHMS
from semiopp.feasibility import InfeasibleError
from semiopp.problem import Assignment, Instance, Path, Solution, Task
from semiopp.solve import with_options
from semiopp_base import described, fingerprints
from semiopp_jobs import Outcome, failure, timed
from semiopp_search import clock

SOLVING = (  # the code that the outcome of a trial depends on
    *(__name__, "semiopp.algorithms", "semiopp.feasibility", "semiopp.problem", "semiopp.solve"),
    *("semiopp_base.rounding", "semiopp_search"),
)
OUT_OF_TIME = "not proven optimal within the time limit"
STOPPED = "stopped"  # in results files, so begins the message of a trial that ended as it was asked
KEPT = [
    "quality",
    "spent",
    "upper_bound",
    "optimal",
    "seconds",
    "solver",
    "objective",
    "objective_bound",
]


def _as_constructor_call(part: Any) -> tuple[type, tuple[Any, ...]]:
    return type(part), attrgetter(*part.__slots__)(part)


# Python's own way to pickle dataclasses with slots takes longer than many a trial.
copyreg.pickle(Task, _as_constructor_call)
copyreg.pickle(Path, _as_constructor_call)


@cache
def code_of(name: str) -> str:
    """Hash the code and the libraries of a built-in algorithm."""
    row = ALGORITHMS[name]
    gurobi = "solver" in row.options and fingerprints.version("gurobipy")
    return fingerprints.digest(fingerprints.of_code(*SOLVING, row.module), gurobi)


def run_built_in(
    name: str, code: str, instance: Instance, options: dict[str, Any], needs_proof: bool
) -> Outcome:
    """Run a built-in algorithm. Whatever goes wrong becomes part of the outcome."""
    if code_of(name) != code:
        return failure("the worker has other versions of semiopp or its solvers")
    try:
        with redirect_stdout(sys.stderr):  # other trials keep the other cores busy
            solution = _solve(with_options(name, threads=1, **options), instance, instance, name)
    except InfeasibleError as error:
        return _infeasible(error)
    except Exception as error:
        return failure(described(error))
    if solution.optimal or not needs_proof:
        return outcome_of(solution)
    gap, work = options.get("gap"), options.get("work")
    if gap and solution.gap is not None and solution.gap <= gap:
        return outcome_of(solution, f"{STOPPED} within {100 * gap:g}% of the optimum")
    if work and solution.seconds < 0.95 * options.get("time_limit", math.inf):
        return outcome_of(solution, f"{STOPPED} at work={work:g}")
    return outcome_of(solution, OUT_OF_TIME)


def run_own(function: Callable[..., Any], given: Callable[[], Any]) -> Outcome:
    """Run a user's algorithm on one copy of the instance, and score its plan on another."""
    (label, copy, options, arguments), instance = given(), given()[1]
    algorithm = with_options(partial(function, **arguments), **options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", StoppedWarning)
        warnings.simplefilter("always", RescoredWarning)
        try:
            solution = _solve(algorithm, copy, instance, label)
        except InfeasibleError as error:
            return _infeasible(error)
    outcome = outcome_of(solution)
    for each in caught:
        if each.category is RescoredWarning:
            outcome["message"] = str(each.message)
        elif each.category is StoppedWarning:
            outcome = outcome_of(replace(solution, upper_bound=_bound(solution)), str(each.message))
        else:
            warnings.showwarning(each.message, each.category, each.filename, each.lineno)
    return outcome


@cache
def warm_up() -> None:
    """Load our solver, whose start would take too much of a short time limit."""
    from semiopp.algorithms import search

    search.warm_up()


def _solve(
    algorithm: Callable[[Instance], Any], copy: Instance, instance: Instance, name: str
) -> Solution:
    start = clock()
    answer, on_the_processor = timed(partial(algorithm, copy))
    # The processor's time holds on a busy machine, and the clock leaves out loading and compiling.
    seconds = max(min(on_the_processor, clock() - start), 0.0)
    return replace(accept(instance, answer, name), seconds=seconds)


def _infeasible(error: InfeasibleError) -> Outcome:
    return failure("; ".join(map(str, error.violations[:3])), "infeasible")


def _bound(stopped: Solution) -> float | None:
    """A changed model's bound also bounds the quality, if that is still its objective."""
    bound = stopped.upper_bound
    if bound is None and math.isclose(stopped.objective or 0, stopped.quality, rel_tol=1e-6):
        bound = stopped.objective_bound
    return bound if bound is not None and bound >= stopped.quality else None


def outcome_of(solution: Solution, why_unproven: str = "") -> Outcome:
    """Return what is kept of a solution."""
    return {name: getattr(solution, name) for name in KEPT} | {
        "status": "unproven" if why_unproven else "ok",
        "message": why_unproven,
        "plan": [(each.worker, each.path, each.tasks) for each in solution.assignments],
    }


def solution_in(outcome: Outcome, algorithm: str) -> Solution:
    """Undo `outcome_of`."""
    plan = tuple(Assignment(worker, path, tuple(tasks)) for worker, path, tasks in outcome["plan"])
    return Solution(plan, algorithm=algorithm, **{name: outcome[name] for name in KEPT})
