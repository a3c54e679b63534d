"""The algorithms of a sweep, each under its label, and the job that each makes of a trial."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from semiopp.algorithms.own import name_of
from semiopp.algorithms.table import ALGORITHMS, resolve
from semiopp.experiments import jobs
from semiopp.experiments.axes import Arguments, arguments_of, taken
from semiopp.experiments.stops import oppt_search, study_call, study_search
from semiopp.parameters import Parameters
from semiopp.problem import Instance
from semiopp.statistics import PARADIGMS
from semiopp_base import InputError, digest
from semiopp_jobs import Job, OwnFunction, this_caller

NameOrFunction = str | Callable[..., Any]
Algorithms = Iterable[NameOrFunction | tuple[str, NameOrFunction]] | Mapping[str, NameOrFunction]
OPTIONS = ("solver", "time_limit", "seed", "controls")  # what a user's algorithm may ask for


@dataclass(frozen=True)
class Method:
    """An algorithm as a sweep runs it.

    Attributes:
        label: Its name in the results.
        name: Its name in the table of algorithms, or "module:function", if it was given so.
        own: The user's function, if it is one.
        arguments: Those of that function which an axis can set.
        first_path_only: Whether it gets only the most frequent path of each worker.
        in_study: Whether it is `study_search`, which picks a built-in algorithm for each instance.
    """

    label: str
    name: str | None = None
    own: OwnFunction | None = None
    arguments: Arguments = field(default_factory=dict)
    first_path_only: bool = False
    in_study: bool = False

    def instance(self, drawn: Instance) -> Instance:
        """Return what it gets. Only a user's function gets the user's own class."""
        if not self.own:
            drawn = Instance(drawn.budget, drawn.tasks, drawn.workers, drawn.geographic)
        return drawn.first_paths(1) if self.first_path_only else drawn

    def options(self, parameters: Parameters, trial: int = 0) -> dict[str, Any]:
        """Return only the options that it uses, so that equal work has one key."""
        p, seed = parameters, seed_of(parameters, trial)
        if self.own:
            return {"solver": p.solver, "time_limit": p.time_limit, "seed": seed}
        if self.in_study or (row := ALGORITHMS[str(self.name)]).exact:
            limits = {"time_limit": p.time_limit, "gap": p.gap or None, "work": p.work}
            return {"solver": p.solver, **limits}
        offered = {"solver": p.lp_solver, "seed": seed}
        return {name: value for name, value in offered.items() if name in row.options}

    def job(
        self, instance: Instance, key: str, p: Parameters, trial: int, arguments: dict[str, Any]
    ) -> Job:
        """Return the job for one trial, given its `instance` and that instance's key."""
        name, options = str(self.name), self.options(p, trial)
        if self.own:
            given = self.label, instance, options, taken(arguments, self.arguments)
            prepare = jobs.warm_up if p.time_limit < 60 else None
            return self.own.job(jobs.run_own, given, options["seed"], p.time_limit, prepare)
        if self.in_study:
            name, options = study_call(instance, p)
        call = name, jobs.code_of(name), instance, options, self.in_study or ALGORITHMS[name].exact
        return Job(partial(jobs.run_built_in, *call), digest(key, *call))


BUILT_IN: dict[NameOrFunction, Method] = {
    **{
        n: Method(row.label, n, first_path_only=row.first_path_only)
        for n, row in ALGORITHMS.items()
    },
    study_search: Method("Search", in_study=True),
    oppt_search: Method("Oppt_search", first_path_only=True, in_study=True),
}


def seed_of(parameters: Parameters, trial: int) -> int:
    """Return the seed for whatever is random in a trial, beyond the draws of Table 1."""
    return int(digest(parameters.seed, trial)[:7], 16)


def methods_of(
    algorithms: Algorithms,
    both_paradigms: NameOrFunction | None = None,
    scheduler: str | None = None,
) -> list[Method]:
    """Return each distinct algorithm once, under a label of its own."""
    caller = this_caller(scheduler)

    def method(algorithm: NameOrFunction) -> Method:
        if known := [each for key, each in BUILT_IN.items() if key == algorithm]:
            return known[0]
        function = resolve(algorithm)
        label, name = name_of(function), algorithm if isinstance(algorithm, str) else None
        arguments = arguments_of(function, f"algorithm {label}", ["an instance"], OPTIONS)
        return Method(label, name, OwnFunction.of(function, label, caller), arguments)

    chosen = []
    if both_paradigms is not None:
        both, (choice, usual) = method(both_paradigms), PARADIGMS
        if both.first_path_only:
            raise InputError(f"both_paradigms: {both.label} uses only the usual routes")
        chosen += [replace(both, label=choice), replace(both, label=usual, first_path_only=True)]
    if isinstance(algorithms, str) or callable(algorithms):
        algorithms = [algorithms]
    items = algorithms.items() if isinstance(algorithms, Mapping) else algorithms
    distinct = {item if isinstance(item, str) else id(item): item for item in list(items)}
    for item in distinct.values():
        label, algorithm = item if isinstance(item, tuple) else (None, item)
        found = method(algorithm)
        chosen.append(found if label is None else replace(found, label=str(label)))
    labels = [each.label for each in chosen]
    if not labels or len(set(labels)) < len(labels):
        raise InputError(
            f"algorithms need one name each, but these are {labels}; "
            "rename one, or pass a dictionary from labels to algorithms"
        )
    return chosen
