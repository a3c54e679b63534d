"""Points, algorithms and a number of trials in; a table with a row for each trial out."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from semiopp.experiments.jobs import Contender, outcome_of, seed_of, solution_in, status_of
from semiopp.experiments.stored import trial_store
from semiopp.instances import make_instance
from semiopp.parameters import Parameters
from semiopp.problem import Instance, Solution
from semiopp.statistics import MEASURES
from semiopp.traces import Routes
from semiopp.validation import validate
from semiopp_base.errors import InputError, RunError
from semiopp_jobs.own_files import described
from semiopp_jobs.store import Outcome
from semiopp_jobs.stored import Order, run_orders

Measures = Mapping[str, Callable[[Instance, Solution], float]]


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
    """

    routes: Routes
    parameters: Parameters
    vary: str
    value: Any
    by: tuple[tuple[str, Any], ...] = ()
    draw: Callable[[Routes, Parameters, int], Instance] | None = None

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
    contenders: Sequence[Contender],
    title: str,
    cores: int | None = None,
    scheduler: str | None = None,
    own_measures: Measures | None = None,
) -> pd.DataFrame:
    """Run what is not stored yet. The table does not depend on where or in what order it ran."""
    rows: dict[int, list[dict[str, Any]]] = {number: [] for number in range(len(points))}
    own_measures = own_measures or {}

    def complete(row: dict[str, Any], point: Point, instance: Instance, outcome: Outcome) -> None:
        row |= _columns(outcome, len(instance.tasks))
        for name, measure in own_measures.items():
            row[name] = math.nan
            if "plan" in outcome:
                arguments = instance, solution_in(outcome, row["algorithm"])
                value = _call_own(f"the measure {name}", point, row["trial"], measure, *arguments)
                if not isinstance(value, Real | np.bool_):
                    raise InputError(f"the measure {name} must give a number, not {value!r:.60}")
                row[name] = _rounded(value)

    def orders() -> Iterator[Order]:
        # Crowded instances take longest. If they came last, one core would finish them alone.
        for number in sorted(rows, key=lambda n: -instance_at(points[n], 0).pairs):
            point = points[number]
            for trial in range(point.parameters.trials):
                instance = instance_at(point, trial)  # all algorithms share it
                for contender in contenders:
                    job = contender.job(instance, point.parameters, trial)
                    row = point.names | {"trial": trial, "algorithm": contender.label}
                    row["paths_offered"] = _paths_offered(job.instance)
                    rows[number].append(row)
                    yield Order(job.key(), job, partial(complete, row, point, instance))

    total = len(contenders) * sum(point.parameters.trials for point in points)
    run_orders(orders(), trial_store(), total=total, title=title, cores=cores, scheduler=scheduler)
    table = pd.DataFrame(row for of_point in rows.values() for row in of_point)
    return table.astype(dict.fromkeys(MEASURES, float))


def measures(instance: Instance, solution: Solution) -> dict[str, Any]:
    """Return the columns with which a table of trials describes a solution.

    One that stays below its own upper bound is marked as unproven.

    Args:
        instance: The instance that was solved.
        solution: Its solution.
    """
    status = status_of(bool(solution.gap) and not solution.optimal, "stopped below its bound")
    columns = _columns(outcome_of(solution) | status, len(instance.tasks))
    return {"paths_offered": _paths_offered(instance)} | columns


def _paths_offered(instance: Instance) -> float:
    return round(fmean(len(worker.paths) for worker in instance.workers), 6)


def _columns(outcome: Outcome, tasks: int) -> dict[str, Any]:
    values = {name: outcome.get(name) for name in MEASURES}
    if "plan" in outcome:
        values["average_quality"] = outcome["quality"] / tasks
        values["coverage"] = 100 * sum(len(done) for _, _, done in outcome["plan"]) / tasks
    rounded = {name: None if value is None else _rounded(value) for name, value in values.items()}
    return rounded | {"status": outcome["status"], "message": outcome["message"]}


def _rounded(value: Any) -> float:
    """Round to well below any real difference, so that rounding noise makes none in the table."""
    return float(f"{float(value):.11g}")
