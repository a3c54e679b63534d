"""One algorithm on one instance: the unit of work that is sent to a worker and stored."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any, Self

import cloudpickle

from semiopp import fingerprints
from semiopp.feasibility import InfeasibleError
from semiopp.parameters import Parameters
from semiopp.problem import Instance
from semiopp.runner.solving.calling import solve
from semiopp.runner.solving.registry import ALGORITHMS, resolve
from semiopp.runner.trials import own_code
from semiopp.runner.trials.store import Outcome

EXACT = ("semi_opt", "oppt_opt", "semi_plain")
OUTCOME_VERSION = 1  # raise it when `Job.run` changes what an outcome holds


@dataclass(frozen=True)
class Contender:
    """An algorithm in a form that any process can run: a built-in name, or a pickled function."""

    label: str
    source: str | bytes
    code: str

    @classmethod
    def of(cls, algorithm: str | Callable[..., Any], label: str | None = None) -> Self:
        function = None if algorithm in ALGORITHMS else resolve(algorithm)
        if function is None:
            name = str(algorithm)
            return cls(label or ALGORITHMS[name].label, name, _code_of(name))
        name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
        return cls(label or name, own_code.by_value(function, name), own_code.of_function(function))

    def job(self, instance: Instance, parameters: Parameters, trial: int) -> "Job":
        """Make a job with only the options that the algorithm uses, so equal work has one key."""
        options: dict[str, Any] = {}
        if self.source in EXACT:
            options = {"solver": parameters.solver, "time_limit": parameters.time_limit}
        elif self.source in ("lpr", "lpr_skip"):
            options = {"solver": parameters.lp_solver}
        elif isinstance(self.source, bytes) or "seed" in ALGORITHMS[self.source].options:
            options = {"seed": int(fingerprints.digest(parameters.seed, trial)[:7], 16)}
        if self.source == "oppt_opt":
            instance = instance.first_paths(1)
        return Job(self, instance, options)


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
        if isinstance(source, str) and _code_of(source) != self.contender.code:
            return failure("the worker has other versions of semiopp or its solvers")
        try:
            with redirect_stdout(sys.stderr):
                algorithm = source if isinstance(source, str) else cloudpickle.loads(source)
                solution = solve(self.instance, algorithm, **self.options)
        except InfeasibleError as error:
            return failure("; ".join(map(str, error.violations[:3])), "infeasible")
        except (Exception, SystemExit) as error:
            return failure(f"{type(error).__name__}: {error}")
        return status_of(unproven=source in EXACT and not solution.optimal) | {
            "quality": solution.quality,
            "upper_bound": solution.upper_bound,
            "spent": solution.spent,
            "tasks_done": sum(len(assignment.tasks) for assignment in solution.assignments),
        }


def status_of(unproven: bool) -> Outcome:
    if unproven:
        return {"status": "unproven", "message": "not proven optimal within the time limit"}
    return {"status": "ok", "message": ""}


def failure(message: str, status: str = "failed") -> Outcome:
    return {"status": status, "message": message}


def _code_of(name: str) -> str:
    return fingerprints.of_module(ALGORITHMS[name].module)
