"""Trials that end without a proof: on purpose, at a gap or a work limit, or by a fault."""

from typing import Any

import pandas as pd

from semiopp.experiments.jobs import STOPPED
from semiopp.instances import DEFAULTS
from semiopp.parameters import Parameters
from semiopp.problem import Instance, Solution
from semiopp.solve import solve
from semiopp.statistics import further_axes

CONSEQUENCES = {
    "ok": "came with a warning",
    "unproven": "unproven, and count with their best solution in the means and with their bound in "
    "the intervals, if they have one",
}


def default_stop(parameters: Parameters) -> dict[str, float]:
    """Return `gap=0.002` and `work=10`, or nothing if the parameters set either.

    That gap is far below the error of a mean of random trials.

    Args:
        parameters: The parameters that the user gave.
    """
    return {"gap": 0.002, "work": 10} if parameters.gap is None and parameters.work is None else {}


def study_stop(parameters: Parameters) -> dict[str, float]:
    """Return `gap=0.01` and `work=0.05`, or nothing if the parameters set either.

    Our further studies use these. They lower a mean by a few tenths of a percent, and it is
    uncertain by several percent in any case. More workers or tasks than Table 1's get more work.

    Args:
        parameters: The parameters that the user gave.
    """
    work = _study_work(parameters.workers * parameters.max_paths, parameters.tasks)
    return {"gap": 0.01, "work": work} if default_stop(parameters) else {}


def study_search(instance: Instance, parameters: Parameters = DEFAULTS) -> Solution:
    """Run our search with as much work as `study_stop` gives to an instance of this size.

    In a sweep's `algorithms`, it has the label Search. It gets the sweep's parameters, its trials
    are stored, and one without a proof is marked as unproven.

    Args:
        instance: The instance.
        parameters: If they set `gap` or `work`, Semi_opt is run with those limits instead.
    """
    algorithm, options = study_call(instance, parameters)
    return solve(instance, algorithm, **options)


def oppt_search(instance: Instance, parameters: Parameters = DEFAULTS) -> Solution:
    """Run `study_search` on the usual routes alone. In a sweep, it has the label Oppt_search.

    Args:
        instance: The instance.
        parameters: As for `study_search`.
    """
    return study_search(instance.first_paths(1), parameters)


def study_call(instance: Instance, parameters: Parameters) -> tuple[str, dict[str, Any]]:
    """Return the algorithm and the options with which `study_search` solves an instance."""
    if default_stop(parameters):
        paths = sum(len(worker.paths) for worker in instance.workers)
        return "search", {"work": _study_work(paths, len(instance.tasks))}
    names = ("solver", "time_limit", "gap", "work")
    return "semi_opt", {name: getattr(parameters, name) for name in names}


def _study_work(paths: int, tasks: int) -> float:
    times_table_1 = paths * tasks / (100 * 200)
    return round(0.05 * max(times_table_1, 1), 6)


def describe_stops(results: pd.DataFrame) -> str:
    """Say how many trials of each algorithm stopped so. The text is empty if none did."""
    stopped = stopped_as_asked(results)
    by_algorithm = stopped.groupby(results["algorithm"], sort=False)
    parts = [f"{s.sum()} of {len(s)} trials of {name}" for name, s in by_algorithm if s.any()]
    if not parts:
        return ""
    sentence = (
        f"{' and '.join(parts)} stopped at the gap or the work limit. They count with their best "
        "solution in the means, and with their bound in the intervals."
    )
    bound = results.get("objective_bound", results.get("upper_bound"))
    if bound is not None and bound.fillna(results["upper_bound"])[stopped].isna().any():
        sentence += (
            " A model with another objective gives no bound on the paper's quality. Each plan has "
            "that model's own bound as objective_bound."
        )
    return sentence


def stopped_as_asked(results: pd.DataFrame) -> pd.Series:
    """Mark the trials that ended at the parameter `gap` or `work`, and not at the time limit."""
    unproven = results["status"] == "unproven"
    if not unproven.any():  # then the table need not have messages
        return unproven
    return unproven & results["message"].str.startswith(STOPPED)


def problems(results: pd.DataFrame) -> list[str]:
    """Return a line for each algorithm and way in which its trials went wrong, with an example."""
    has_warning = results["message"].fillna("") != "" if "message" in results else False
    went_wrong = ((results["status"] != "ok") | has_warning) & ~stopped_as_asked(results)
    groups = results[went_wrong].groupby(["algorithm", "status"], sort=False)
    lines = []
    for (algorithm, status), rows in groups:
        total = (results["algorithm"] == algorithm).sum()
        what = CONSEQUENCES.get(status, f"{status}, so their points have no mean")
        first = rows.iloc[0]
        by = "".join(f"{name}={first[name]}, " for name in further_axes(results))
        lines.append(
            f"{algorithm}: {len(rows)} of {total} trials {what}. The first is {first['trace']}, "
            f"{first['parameter']}={first['value']}, {by}trial {first['trial']}: {first['message']}"
        )
    return lines
