"""One algorithm on one instance: the unit of work that is sent to a worker and stored."""

import copyreg
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import combinations
from operator import attrgetter
from typing import Any, Self
from uuid import uuid4

import cloudpickle

from semiopp.algorithms.checking import RescoredWarning, StoppedWarning
from semiopp.algorithms.own import name_of
from semiopp.algorithms.table import ALGORITHMS, Algorithm, resolve
from semiopp.experiments.stops import oppt_search, study_call, study_search
from semiopp.experiments.stored import instance_key
from semiopp.feasibility import InfeasibleError
from semiopp.parameters import Parameters
from semiopp.problem import Assignment, Instance, Path, Solution, Task
from semiopp.solve import solve
from semiopp_base import fingerprints
from semiopp_base.errors import InputError
from semiopp_jobs.isolation import Caller, EndedError, call_within
from semiopp_jobs.own_code import OwnFunction, by_value, why_failed
from semiopp_jobs.store import Outcome, failure

SOLVING = (  # the code that the outcome of a trial depends on
    *("semiopp.algorithms", "semiopp.feasibility", "semiopp.problem", "semiopp.solve"),
    *("semiopp.validation", "semiopp_base.rounding", "semiopp_search"),
)
OUTCOME_VERSION = 4  # raise it when `Job.run` changes what an outcome holds
OUT_OF_TIME = "not proven optimal within the time limit"
LOADING_SECONDS = 300  # for importing and compiling what a user's algorithm needs


NameOrFunction = str | Callable[..., Any]
Labelled = tuple[str, NameOrFunction]
Algorithms = Iterable[NameOrFunction | Labelled] | Mapping[str, NameOrFunction]


def _as_constructor_call(part: Any) -> tuple[type, tuple[Any, ...]]:
    return type(part), attrgetter(*part.__slots__)(part)


# Python's own way to pickle dataclasses with slots takes longer than many a trial.
copyreg.pickle(Task, _as_constructor_call)
copyreg.pickle(Path, _as_constructor_call)


@dataclass(frozen=True)
class Contender:
    """An algorithm of a sweep, in a form that any process can run.

    Attributes:
        label: Its name in the results.
        source: A name in the table of algorithms, or a user's function.
        code: The hash of its code or of its version. Without either, it is a random one.
        first_path_only: Whether it ignores all but the most frequent path of each worker.
        in_study: Whether it stands for `study_search`, which runs a built-in algorithm.
        name: How a record names it, if it can: as a built-in one, or as "module:function".
    """

    label: str
    source: str | OwnFunction
    code: str
    first_path_only: bool = False
    in_study: bool = False
    name: str | None = None

    @classmethod
    def of(
        cls, algorithm: NameOrFunction, label: str | None = None, caller: Caller | None = None
    ) -> Self:
        if algorithm is study_search or algorithm is oppt_search:
            is_oppt = algorithm is oppt_search
            label = label or ("Oppt_search" if is_oppt else "Search")
            return cls(label, "search", _code_of("search"), is_oppt, in_study=True)
        name = algorithm if isinstance(algorithm, str) else None
        if name and (row := ALGORITHMS.get(name)):
            return cls(label or row.label, name, _code_of(name), row.first_path_only, name=name)
        function = resolve(algorithm)
        own = OwnFunction.of(function, name_of(function), caller or Caller())
        return cls(label or name_of(function), own, own.version or uuid4().hex, name=name)

    @property
    def row(self) -> Algorithm | None:
        """Its row in the table of algorithms. A user's function has none."""
        return ALGORITHMS[self.source] if isinstance(self.source, str) else None

    def job(self, instance: Instance, parameters: Parameters, trial: int) -> "Job":
        """Make the job of running this algorithm on a trial's instance."""
        options = self.options(parameters, trial)
        if self.row is None:  # it gets the instance as it is, which may be of the user's own class
            return Job(self, instance, options, by_value(instance, self.label))
        instance = Instance(instance.budget, instance.tasks, instance.workers, instance.geographic)
        if self.first_path_only:  # then one stored trial serves every K
            instance = instance.first_paths(1)
        if self.in_study:
            name, options = study_call(instance, parameters)
            return Job(replace(self, source=name, code=_code_of(name)), instance, options)
        return Job(self, instance, options)

    def options(self, parameters: Parameters, trial: int = 0) -> dict[str, Any]:
        """Return only the options that the algorithm uses, so that equal work has one key."""
        seed = seed_of(parameters, trial)
        if self.row is None:
            return {"seed": seed, "time_limit": parameters.time_limit}
        if self.row.exact or self.in_study:
            return {
                "solver": parameters.solver,
                "time_limit": parameters.time_limit,
                "gap": parameters.gap or None,
                "work": parameters.work,
            }
        offered = {"solver": parameters.lp_solver, "seed": seed}
        return {name: value for name, value in offered.items() if name in self.row.options}


def seed_of(parameters: Parameters, trial: int) -> int:
    """Return the seed for whatever is random in a trial, beyond the draws of Table 1."""
    return int(fingerprints.digest(parameters.seed, trial)[:7], 16)


def contenders(algorithms: Algorithms) -> list[Contender]:
    """Each distinct algorithm once, under a label of its own."""
    if isinstance(algorithms, str) or callable(algorithms):
        algorithms = [algorithms]
    items = algorithms.items() if isinstance(algorithms, Mapping) else algorithms
    chosen, caller = [], Caller()
    for item in dict.fromkeys(items):
        label, algorithm = item if isinstance(item, tuple) else (None, item)
        chosen.append(Contender.of(algorithm, label, caller))
    labels = [contender.label for contender in chosen]
    if not labels or len(set(labels)) < len(labels):
        raise InputError(
            f"algorithms need one name each, but these are {labels}; "
            "rename one, or pass a dictionary from labels to algorithms"
        )
    for first, second in combinations(chosen, 2):
        if first.row is None and first.code == second.code and first.source != second.source:
            raise InputError(
                f"{first.label} and {second.label} have the same name and version, so their "
                "stored trials would be confused; give each a version of its own"
            )
    return chosen


@dataclass(frozen=True)
class Job:
    """One algorithm, one instance, and the options that `solve` gets.

    A user's function gets the instance from `pickled`, which only its own process opens.
    """

    contender: Contender
    instance: Instance
    options: dict[str, Any]
    pickled: bytes = b""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | ({"instance": None} if self.pickled else {})

    def key(self) -> str:
        """Hash all that the outcome depends on."""
        source = self.contender.source
        return fingerprints.digest(
            instance_key(self.instance),
            source if isinstance(source, str) else "own",
            self.options,
            self.contender.code,
            fingerprints.of_code(*SOLVING),
            OUTCOME_VERSION,
        )

    def run(self) -> Outcome:
        """Solve. Whatever goes wrong becomes part of the outcome."""
        source = self.contender.source
        if isinstance(source, str):
            if _code_of(source) != self.contender.code:
                return failure("the worker has other versions of semiopp or its solvers")
            return self._solve()
        time_limit = self.options["time_limit"]
        try:
            call_within(LOADING_SECONDS, partial(_load, source, time_limit), source.caller)
            outcome = call_within(1.1 * time_limit + 1, self._solve, source.caller)
            return outcome if source.version else outcome | {"keep": False}
        except TimeoutError:
            return failure(f"no answer within the time limit of {time_limit:g} s")
        except EndedError as error:
            return failure(f"the worker died ({error})")

    def _solve(self) -> Outcome:
        source = self.contender.source
        try:
            with redirect_stdout(sys.stderr):
                if not isinstance(source, str):
                    return self._solve_own(source)
                # Other trials keep the other cores busy.
                solution = solve(self.instance, source, threads=1, **self.options)
        except InfeasibleError as error:
            return failure("; ".join(map(str, error.violations[:3])), "infeasible")
        except (Exception, SystemExit) as error:
            return failure(why_failed(error))
        row = self.contender.row
        unproven = ((row and row.exact) or self.contender.in_study) and not solution.optimal
        return outcome_of(solution) | status_of(unproven, self._why_unproven(solution))

    def _solve_own(self, source: OwnFunction) -> Outcome:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", StoppedWarning)
            instance = cloudpickle.loads(self.pickled)
            solution = solve(instance, source.load(self.options["seed"]), **self.options)
        outcome = outcome_of(solution)
        for each in caught:
            if each.category is RescoredWarning:
                outcome["message"] = str(each.message)
            elif each.category is StoppedWarning:
                outcome |= _as_stopped(solution, str(each.message))
            else:
                warnings.showwarning(each.message, each.category, each.filename, each.lineno)
        return outcome

    def _why_unproven(self, solution: Solution) -> str:
        """Name the limit. `stops.stopped_as_asked` goes by the first word."""
        gap, work = self.options.get("gap"), self.options.get("work")
        if gap and solution.gap is not None and solution.gap <= gap:
            return f"stopped within {100 * gap:g}% of the optimum"
        if work and solution.seconds < 0.95 * self.options.get("time_limit", math.inf):
            return f"stopped at work={work:g}"
        return OUT_OF_TIME


def outcome_of(solution: Solution) -> Outcome:
    """Return what is kept of a solution."""
    return status_of(unproven=False) | {
        "quality": solution.quality,
        "upper_bound": solution.upper_bound,
        "spent": solution.spent,
        "optimal": solution.optimal,
        "seconds": solution.seconds,
        "solver": solution.solver,
        "objective": solution.objective,
        "objective_bound": solution.objective_bound,
        "plan": [(each.worker, each.path, each.tasks) for each in solution.assignments],
    }


def solution_in(outcome: Outcome, algorithm: str) -> Solution:
    """Undo `outcome_of`."""
    plan = tuple(Assignment(worker, path, tuple(tasks)) for worker, path, tasks in outcome["plan"])
    kept = ["quality", "spent", "upper_bound", "optimal", "seconds", "solver"]
    kept += ["objective", "objective_bound"]
    return Solution(plan, algorithm=algorithm, **{name: outcome[name] for name in kept})


def _as_stopped(solution: Solution, reason: str) -> Outcome:
    """Mark a trial as unproven. A changed model's bound counts if its objective is the quality."""
    bound = solution.upper_bound
    is_the_quality = math.isclose(solution.objective or 0, solution.quality, rel_tol=1e-6)
    if bound is None and is_the_quality:
        bound = solution.objective_bound
    is_a_bound = bound is not None and bound >= solution.quality
    return status_of(unproven=True, reason=reason) | {"upper_bound": bound if is_a_bound else None}


def status_of(unproven: bool, reason: str = OUT_OF_TIME) -> Outcome:
    if unproven:
        return {"status": "unproven", "message": reason}
    return {"status": "ok", "message": ""}


def _load(source: OwnFunction, time_limit: float) -> None:
    """Import what an algorithm needs before its time starts. The trial will report any error."""
    with suppress(Exception):
        source.load(seed=0)
        if time_limit < 60:  # it may call our solver, whose start would take too much of that
            _warm_up_once()


@cache
def _warm_up_once() -> None:
    from semiopp.algorithms.search import warm_up

    warm_up()


def _code_of(name: str) -> str:
    row = ALGORITHMS[name]
    gurobi = "solver" in row.options and fingerprints.version("gurobipy")
    return fingerprints.digest(fingerprints.of_code(*SOLVING, row.module), gurobi)
