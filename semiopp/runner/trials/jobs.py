"""One algorithm on one instance: the unit of work that is sent to a worker and stored."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, Self

import cloudpickle

from semiopp import fingerprints
from semiopp.feasibility import InfeasibleError
from semiopp.parameters import Parameters
from semiopp.problem import Instance, Solution
from semiopp.runner.solving.calling import solve
from semiopp.runner.solving.registry import ALGORITHMS, resolve
from semiopp.runner.trials import own_code, own_files
from semiopp.runner.trials.isolation import EndedError, call_within, loaded_so_far
from semiopp.runner.trials.store import Outcome

EXACT = ("semi_opt", "oppt_opt", "semi_plain")
OUTCOME_VERSION = 2  # raise it when `Job.run` changes what an outcome holds
OUT_OF_TIME = "not proven optimal within the time limit"
LOADING_SECONDS = 300  # for importing and compiling what a user's algorithm needs


@dataclass(frozen=True)
class Contender:
    """An algorithm in a form that any process can run: a built-in name, or a pickled function."""

    label: str
    source: str | bytes
    code: str
    folders: list[str] = field(default_factory=own_files.folders, compare=False)

    @classmethod
    def of(cls, algorithm: str | Callable[..., Any], label: str | None = None) -> Self:
        function = None if algorithm in ALGORITHMS else resolve(algorithm)
        if function is None:
            name = str(algorithm)
            return cls(label or ALGORITHMS[name].label, name, _code_of(name))
        name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
        return cls(label or name, own_code.by_value(function, name), own_code.of_function(function))

    def job(self, instance: Instance, parameters: Parameters, trial: int) -> "Job":
        """Make the job of running this algorithm on a trial's instance."""
        if self.source == "oppt_opt":
            instance = instance.first_paths(1)
        return Job(self, instance, self.options(parameters, trial))

    def options(self, parameters: Parameters, trial: int = 0) -> dict[str, Any]:
        """Return only the options that the algorithm uses, so that equal work has one key."""
        options: dict[str, Any] = {}
        if self.source in EXACT:
            options = {"solver": parameters.solver, "time_limit": parameters.time_limit}
            options |= {"gap": parameters.gap or None, "work": parameters.work}
        elif self.source in ("lpr", "lpr_skip"):
            options = {"solver": parameters.lp_solver}
        elif isinstance(self.source, bytes) or "seed" in ALGORITHMS[self.source].options:
            options = {"seed": int(fingerprints.digest(parameters.seed, trial)[:7], 16)}
        if isinstance(self.source, bytes):
            options["time_limit"] = parameters.time_limit
        return options


@dataclass(frozen=True)
class Job:
    contender: Contender
    instance: Instance
    options: dict[str, Any]

    def key(self) -> str:
        source = self.contender.source
        return fingerprints.digest(
            fingerprints.of_instance(self.instance),
            source if isinstance(source, str) else "own",
            self.options,
            self.contender.code,
            fingerprints.of_module(solve.__module__),
            OUTCOME_VERSION,
        )

    def run(self) -> Outcome:
        """Solve. Whatever goes wrong becomes part of the outcome."""
        source = self.contender.source
        if isinstance(source, str):
            if _code_of(source) != self.contender.code:
                return failure("the worker has other versions of semiopp or its solvers")
            return self._solve()
        time_limit, folders = self.options["time_limit"], self.contender.folders
        try:
            call_within(LOADING_SECONDS, partial(_load, source, time_limit), folders)
            outcome = call_within(1.1 * time_limit + 1, self._solve, folders)
            return outcome | {"loaded": loaded_so_far()}
        except TimeoutError:
            return failure(f"no answer within the time limit of {time_limit:g} s")
        except EndedError as error:
            return failure(f"the worker died ({error})")

    def _solve(self) -> Outcome:
        source = self.contender.source
        try:
            with redirect_stdout(sys.stderr):
                if isinstance(source, str):  # other trials keep the other cores busy
                    solution = solve(self.instance, source, threads=1, **self.options)
                else:
                    solution = solve(self.instance, cloudpickle.loads(source), **self.options)
        except InfeasibleError as error:
            return failure("; ".join(map(str, error.violations[:3])), "infeasible")
        except (Exception, SystemExit) as error:
            return failure(f"{type(error).__name__}: {error}")
        unproven = source in EXACT and not solution.optimal
        return status_of(unproven, self._why_unproven(solution)) | {
            "quality": solution.quality,
            "upper_bound": solution.upper_bound,
            "spent": solution.spent,
            "tasks_done": sum(len(assignment.tasks) for assignment in solution.assignments),
        }

    def _why_unproven(self, solution: Solution) -> str:
        """Name the limit. `statistics.stopped_as_asked` goes by the first word."""
        gap, work = self.options.get("gap"), self.options.get("work")
        if gap and solution.gap is not None and solution.gap <= gap:
            return f"stopped within {100 * gap:g}% of the optimum"
        if work and solution.seconds < 0.95 * self.options["time_limit"]:
            return f"stopped at work={work:g}"
        return OUT_OF_TIME


def status_of(unproven: bool, reason: str = OUT_OF_TIME) -> Outcome:
    if unproven:
        return {"status": "unproven", "message": reason}
    return {"status": "ok", "message": ""}


def _load(source: bytes, time_limit: float) -> None:
    """Import what an algorithm needs before its time starts. The trial will report any error."""
    with suppress(Exception):
        cloudpickle.loads(source)
        if time_limit < 60:  # it may call our solver, whose start would take too much of that
            _warm_up_once()


@cache
def _warm_up_once() -> None:
    from semiopp.solver.search import warm_up

    warm_up()


def failure(message: str, status: str = "failed") -> Outcome:
    return {"status": status, "message": message}


def _code_of(name: str) -> str:
    return fingerprints.of_module(ALGORITHMS[name].module)
