"""One algorithm on one instance: the unit of work that is sent to a worker and stored."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any, Self

import cloudpickle

from semiopp.algorithms import ALGORITHMS, resolve, solve
from semiopp.errors import InputError
from semiopp.experiments import fingerprints
from semiopp.experiments.store import Outcome
from semiopp.feasibility import InfeasibleError
from semiopp.parameters import Parameters
from semiopp.problem import Instance

EXACT = ("semi_opt", "oppt_opt", "semi_plain")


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
        return cls(label or name, _by_value(function, name), fingerprints.of_function(function))

    def job(self, instance: Instance, parameters: Parameters, trial: int) -> "Job":
        """The job with only what this algorithm looks at, so that equal work has an equal key."""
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
            fingerprints.of_module(__name__),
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
        unproven = source in EXACT and not solution.optimal
        return {
            "status": "unproven" if unproven else "ok",
            "message": "not proven optimal within the time limit" if unproven else "",
            "quality": solution.quality,
            "upper_bound": solution.upper_bound,
            "spent": solution.spent,
            "tasks_done": sum(len(assignment.tasks) for assignment in solution.assignments),
        }


def failure(message: str, status: str = "failed") -> Outcome:
    return {"status": status, "message": message}


def _code_of(name: str) -> str:
    return fingerprints.of_module(ALGORITHMS[name].module)


def _by_value(function: Callable[..., Any], name: str) -> bytes:
    """Pickle a function with the user's modules in it, so that workers need no copy of them."""
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [
        module
        for key, module in list(sys.modules.items())
        if getattr(module, "__name__", None) == key
        and key not in registered
        and fingerprints.is_own(module)
    ]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"algorithm {name} cannot be sent to other processes: {error}") from None
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
