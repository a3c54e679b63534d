"""Points, algorithms and a number of trials in; a table with a row for each trial out."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from semiopp.experiments.axes import taken
from semiopp.experiments.jobs import STOPPED, outcome_of, solution_in
from semiopp.experiments.methods import Method, seed_of
from semiopp.experiments.stored import instance_key, trial_store
from semiopp.instances import make_instance
from semiopp.parameters import Parameters
from semiopp.problem import Instance, Solution
from semiopp.statistics import MEASURES, OBJECTIVE, PARADIGMS
from semiopp.traces import Routes
from semiopp.validation import validate
from semiopp_base import InputError, RunError, described, digest
from semiopp_jobs import Job, Outcome, Receiver, run_jobs

Measures = Mapping[str, Callable[..., float | None]]


@dataclass(frozen=True)
class Point:
    """One point of a sweep: one setting on one trace.

    Attributes:
        routes: The trace's routes.
        parameters: All parameters at this point.
        vary: The name of the sweep's first axis.
        value: Its value here.
        by: The name and the value of each further axis.
        draw: Makes the instances in the place of `make_instance`.
        measures: The user's own measures.
        arguments: The values here of the arguments of the user's functions.
    """

    routes: Routes
    parameters: Parameters
    vary: str
    value: Any
    by: tuple[tuple[str, Any], ...] = ()
    draw: Callable[[Routes, Parameters, int], Instance] | None = None
    measures: Measures = field(default_factory=dict, compare=False)
    arguments: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def names(self) -> dict[str, Any]:
        """The columns that identify this point in a table of trials."""
        return {
            "trace": self.routes.label,
            "synthetic": self.routes.synthetic,
            "reading": self.parameters.reading,
            "parameter": self.vary,
            "value": self.value,
            **dict(self.by),
        }


def instance_at(point: Point, trial: int) -> Instance:
    """Return a trial's instance. One that the user's function has drawn is checked."""
    if point.draw is None:
        return make_instance(point.routes, point.parameters, trial)
    instance = _call_own("draw", point, trial, point.draw, point.routes, point.parameters, trial)
    try:
        validate(instance)
        if not (instance.tasks and instance.workers):
            raise InputError("an instance of a sweep needs a task and a worker")
    except InputError as error:
        raise InputError(f"draw gave no usable instance {_where(point, trial)}: {error}") from None
    return instance


def _call_own(
    name: str, point: Point, trial: int, function: Callable[..., Any], *arguments: Any
) -> Any:
    """Call a user's function, with the global generators seeded for the trial meanwhile."""
    before, seed = (random.getstate(), np.random.get_state()), seed_of(point.parameters, trial)
    random.seed(seed)
    np.random.seed(seed)
    try:
        return function(*arguments)
    except Exception as error:
        kind = InputError if isinstance(error, InputError) else RunError
        raise kind(f"{name} failed {_where(point, trial)}: {described(error)}") from error
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])


def _where(point: Point, trial: int) -> str:
    values = ", ".join(f"{name}={value}" for name, value in [(point.vary, point.value), *point.by])
    return f"on {point.routes.label} at {values}, trial {trial}"


def run_trials(
    points: Sequence[Point],
    methods: Sequence[Method],
    cores: int | None = None,
    scheduler: str | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """Call each method on each trial of each point, and make a row of each call.

    The table does not depend on where or in what order the calls ran. With it comes a hash for each
    point, of all that its methods and measures were given.
    """
    rows: list[list[dict[str, Any]]] = [[] for _ in points]
    inputs = [_given_at(point, methods) for point in points]

    def jobs() -> Iterator[tuple[Job, Receiver]]:
        # Crowded instances take longest. If they came last, one core would finish them alone.
        for number in sorted(range(len(points)), key=lambda number: -_size(points[number])):
            point = points[number]
            for trial in range(point.parameters.trials):
                drawn = instance_at(point, trial)
                keys = {False: instance_key(drawn)}
                inputs[number] = digest(inputs[number], keys[False])
                for method in methods:
                    instance, is_cut = method.instance(drawn), method.first_path_only
                    keys[is_cut] = keys.get(is_cut) or instance_key(instance)
                    job = method.job(
                        instance, keys[is_cut], point.parameters, trial, point.arguments
                    )
                    row = point.names | {"trial": trial, "algorithm": method.label}
                    row["paths_offered"] = _paths_offered(instance)
                    rows[number].append(row)
                    yield job, partial(_complete, row, point, drawn)

    total = len(methods) * sum(point.parameters.trials for point in points)
    title = points[0].vary
    run_jobs(jobs(), trial_store(), title=title, total=total, cores=cores, scheduler=scheduler)
    table = pd.DataFrame(row for of_point in rows for row in of_point)
    return table.astype(dict.fromkeys(MEASURES, float)), inputs


def _given_at(point: Point, methods: Sequence[Method]) -> str:
    """Hash what the methods and measures get at a point, besides the instances."""
    used = {name for method in methods for name in taken(point.arguments, method.arguments)}
    used |= {name for each in point.measures.values() for name in getattr(each, "keywords", ())}
    values = [(name, id(point.arguments[name])) for name in sorted(used & set(point.arguments))]
    return digest(values, [method.options(point.parameters) for method in methods])


def _size(point: Point) -> int:
    """Return the size of a point's first instance, and refuse a `draw` that is not repeatable."""
    first = instance_at(point, 0)
    if point.draw and instance_key(first) != instance_key(instance_at(point, 0)):
        raise InputError(
            f"draw gave two different instances {_where(point, 0)}, so the trials would not be "
            "paired. Make its random generator inside it, from parameters.seed and trial"
        )
    return first.pairs


def _complete(row: dict[str, Any], point: Point, instance: Instance, outcome: Outcome) -> None:
    """Add a trial's outcome to its row, and the user's measures of its plan."""
    row |= _columns(outcome, len(instance.tasks))
    if row["algorithm"] in PARADIGMS and outcome.get("objective") is not None:
        row |= {name: _rounded(outcome[name]) for name in OBJECTIVE}
    for name, measure in point.measures.items():
        value = None
        if "plan" in outcome:
            arguments = instance, solution_in(outcome, row["algorithm"])
            value = _call_own(f"the measure {name}", point, row["trial"], measure, *arguments)
        if not isinstance(value, Real | np.bool_ | None):
            raise InputError(f"the measure {name} must give a number or None, not {value!r:.60}")
        row[name] = _rounded(value)


def measures(instance: Instance, solution: Solution) -> dict[str, Any]:
    """Return the columns with which a table of trials describes a solution.

    One that stays below its own upper bound is marked as unproven.

    Args:
        instance: The instance that was solved.
        solution: Its solution.
    """
    why_unproven = f"{STOPPED} below its bound" if solution.gap and not solution.optimal else ""
    columns = _columns(outcome_of(solution, why_unproven), len(instance.tasks))
    return {"paths_offered": _paths_offered(instance)} | columns


def _paths_offered(instance: Instance) -> float:
    return round(fmean(len(worker.paths) for worker in instance.workers), 6)


def _columns(outcome: Outcome, tasks: int) -> dict[str, Any]:
    values = {name: outcome.get(name) for name in MEASURES}
    if "plan" in outcome:
        values["average_quality"] = outcome["quality"] / tasks
        values["coverage"] = 100 * sum(len(done) for _, _, done in outcome["plan"]) / tasks
    rounded = {name: _rounded(value) for name, value in values.items()}
    return rounded | {"status": outcome["status"], "message": outcome["message"]}


def _rounded(value: Any) -> float:
    """Round away the noise of sums, well below any real difference. NaN stands for no number."""
    return float(f"{float(value):.11g}") if value is not None and math.isfinite(value) else math.nan
