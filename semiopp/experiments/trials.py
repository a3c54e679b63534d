"""Points, algorithms and a number of trials in; a table with a row for each trial out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import pandas as pd

from semiopp.experiments.jobs import Contender, Job, outcome_of
from semiopp.experiments.stored import trial_store
from semiopp.instances import make_instance
from semiopp.parameters import Parameters
from semiopp.problem import Instance, Solution
from semiopp.traces import Routes
from semiopp_jobs.store import Outcome
from semiopp_jobs.stored import run_stored

MEASURES = ["average_quality", "coverage", "quality", "upper_bound", "spent"]


@dataclass(frozen=True)
class Point:
    """One point of a sweep: one setting on one trace.

    Attributes:
        routes: The trace's routes.
        parameters: All parameters at this point.
        vary: The name of the parameter that the sweep varies.
        value: Its value here.
    """

    routes: Routes
    parameters: Parameters
    vary: str
    value: Any

    @property
    def names(self) -> dict[str, Any]:
        """The columns that identify this point in a table of trials."""
        return {
            "trace": self.routes.label,
            "synthetic": self.routes.synthetic,
            "reading": self.parameters.reading,
            "parameter": self.vary,
            "value": self.value,
        }


def run_trials(
    points: Sequence[Point],
    contenders: Sequence[Contender],
    title: str,
    cores: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Run what is not stored yet. The table does not depend on where or in what order it ran."""
    rows: dict[int, list[tuple[str, dict[str, Any]]]] = {n: [] for n in range(len(points))}

    def jobs() -> Iterator[tuple[str, Job]]:
        # Crowded instances take longest. If they came last, one core would finish them alone.
        for number in sorted(rows, key=lambda n: -_crowding(points[n])):
            for job, columns in _jobs(points[number], contenders):
                key = job.key()
                rows[number].append((key, columns))
                yield key, job

    total = len(contenders) * sum(point.parameters.trials for point in points)
    outcomes = run_stored(
        jobs(), trial_store(), total=total, title=title, cores=cores, scheduler=scheduler
    )
    table = [
        columns | _measures(outcomes[key], point.parameters.tasks)
        for number, point in enumerate(points)
        for key, columns in rows[number]
    ]
    return pd.DataFrame(table).astype(dict.fromkeys(MEASURES, float))


def _crowding(point: Point) -> int:
    return make_instance(point.routes, point.parameters).pairs


def _jobs(point: Point, contenders: Sequence[Contender]) -> Iterator[tuple[Job, dict[str, Any]]]:
    """Yield each job at a point, with the columns that name it. All algorithms share a trial."""
    for trial in range(point.parameters.trials):
        instance = make_instance(point.routes, point.parameters, trial)
        for contender in contenders:
            job = contender.job(instance, point.parameters, trial)
            names = point.names | {"trial": trial, "algorithm": contender.label}
            yield job, names | {"paths_offered": _paths_offered(job.instance)}


def measures(instance: Instance, solution: Solution) -> dict[str, Any]:
    """Return the columns with which a table of trials describes a solution.

    Args:
        instance: The instance that was solved.
        solution: Its solution.
    """
    columns = _measures(outcome_of(solution), len(instance.tasks))
    return {"paths_offered": _paths_offered(instance)} | columns


def _paths_offered(instance: Instance) -> float:
    return round(fmean(len(worker.paths) for worker in instance.workers), 6)


def _measures(outcome: Outcome, tasks: int) -> dict[str, Any]:
    """Rounded to well below any real difference, so that rounding noise makes none in the table."""
    values = {name: outcome.get(name) for name in MEASURES}
    if "quality" in outcome:
        values["average_quality"] = outcome["quality"] / tasks
        values["coverage"] = 100 * outcome["tasks_done"] / tasks
    rounded = {name: None if v is None else float(f"{v:.11g}") for name, v in values.items()}
    return rounded | {"status": outcome["status"], "message": outcome["message"]}
