"""Points, algorithms and a number of trials in; a table with a row for each trial out."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from tqdm import tqdm

from semiopp.experiments.sweeps import Point
from semiopp.instances import make_instance
from semiopp.runner.trials.jobs import Contender, Job
from semiopp.runner.trials.parallel import run_jobs
from semiopp.runner.trials.store import Outcome, Store

MEASURES = ["average_quality", "coverage", "quality", "upper_bound", "spent"]


def run_trials(
    points: Sequence[Point],
    contenders: Sequence[Contender],
    title: str,
    cores: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Run what is not stored yet. The table does not depend on where or in what order it ran."""
    store = Store()
    rows: list[tuple[str, int, dict[str, Any]]] = []
    outcomes: dict[str, Outcome | None] = {}
    total = len(contenders) * sum(point.parameters.trials for point in points)

    def new_jobs() -> Iterator[tuple[str, Job]]:
        for point in points:
            for job, columns in _jobs(point, contenders):
                key = job.key()
                rows.append((key, point.parameters.tasks, columns))
                if key not in outcomes:
                    outcomes[key] = store.get(key)
                    if outcomes[key] is None:
                        yield key, job
                        continue
                progress.update()

    with tqdm(total=total, desc=title, unit="trial", delay=2, mininterval=1) as progress:
        for key, outcome in run_jobs(new_jobs(), cores, scheduler):
            outcomes[key] = outcome
            if "quality" in outcome:  # a failure is tried again by the next run
                store.put(key, outcome)
            progress.update()

    table = [columns | _measures(outcomes[key] or {}, tasks) for key, tasks, columns in rows]
    return pd.DataFrame(table).astype(dict.fromkeys(MEASURES, float))


def _jobs(point: Point, contenders: Sequence[Contender]) -> Iterator[tuple[Job, dict[str, Any]]]:
    for trial in range(point.parameters.trials):
        instance = make_instance(point.routes, point.parameters, trial)
        for contender in contenders:
            job = contender.job(instance, point.parameters, trial)
            offered = [len(worker.paths) for worker in job.instance.workers]
            yield (
                job,
                {
                    **point.names,
                    "trial": trial,
                    "algorithm": contender.label,
                    "paths_offered": round(sum(offered) / len(offered), 6),
                },
            )


def _measures(outcome: Outcome, tasks: int) -> dict[str, Any]:
    """Rounded to well below any real difference, so that rounding noise makes none in the table."""
    values = {name: outcome.get(name) for name in MEASURES}
    if "quality" in outcome:
        values["average_quality"] = outcome["quality"] / tasks
        values["coverage"] = 100 * outcome["tasks_done"] / tasks
    rounded = {name: None if v is None else float(f"{v:.11g}") for name, v in values.items()}
    return rounded | {"status": outcome["status"], "message": outcome["message"]}
