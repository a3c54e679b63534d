"""A sweep varies one parameter and compares algorithms on paired trials."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from semiopp import statistics
from semiopp.experiments import stops
from semiopp.experiments.jobs import Algorithms, contenders
from semiopp.experiments.no_effect import equal_points, unused_parameters
from semiopp.experiments.trials import Point, run_trials
from semiopp.instances import DEFAULTS, draw_users
from semiopp.parameters import Parameters
from semiopp.parameters.declared import ROUTE_STAGES, as_text, known_name
from semiopp.traces import Routes
from semiopp.traces.finding import find_traces
from semiopp.traces.loading import load_routes
from semiopp_base.errors import InputError, unknown
from semiopp_base.notes import note, without_repeats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAPER = ("semi_opt", "lpr", "bpt", "oppt_opt")
SKIPPING = ("lpr_skip", "bpt_skip")  # the heuristics in the form that passes over what does not fit


@dataclass(frozen=True)
class Sweep:
    """The trials of a sweep, and the tables and figure that are made from them.

    Attributes:
        results: A row for each trace, value, trial and algorithm. If they have several readings or
            varied parameters, as those of Fig. 2 have, the tables keep these apart.
        notes: A sentence for each parameter that had no effect, and for values that gave the same
            trials.
    """

    results: pd.DataFrame
    notes: tuple[str, ...] = ()

    def summary(self, measure: str = "average_quality") -> pd.DataFrame:
        """Return the means with 95% intervals, and count the trials that failed or are unproven.

        Args:
            measure: A column of the results, such as "average_quality" or "coverage".
        """
        return statistics.summary(self.results, measure)

    def differences(
        self, baseline: str | None = None, measure: str = "average_quality"
    ) -> pd.DataFrame:
        """Return each algorithm's paired difference from a baseline, with 95% intervals.

        Args:
            baseline: An algorithm's label. None means Oppt_opt, or else the first algorithm.
            measure: A column of the results, such as "average_quality" or "coverage".
        """
        labels = list(self.results["algorithm"].unique())
        wanted = baseline or "Oppt_opt"
        alike = [label for label in labels if label.lower() == wanted.lower()]
        if baseline and not alike:
            raise unknown("baseline", baseline, labels)
        chosen = wanted if wanted in labels else (alike or labels)[0]
        return statistics.differences(self.results, chosen, measure)

    def gains(self) -> pd.DataFrame:
        """Return Semi_opt minus Oppt_opt at each point, also in percent, with 95% intervals."""
        table = self.differences("Oppt_opt").rename(columns={"difference": "gain"})
        sizes = ["gain", "low", "high", "percent", "percent_low", "percent_high"]
        columns = [*statistics.point_columns(self.results), *sizes, "trials", "failed"]
        return table.loc[table["algorithm"] == "Semi_opt", columns]

    def steps(self, measure: str = "average_quality") -> pd.DataFrame:
        """Return each algorithm's paired difference from one value to the next.

        Args:
            measure: A column of the results, such as "average_quality" or "coverage".
        """
        return statistics.steps(self.results, measure)

    def compare(self, algorithm: str, baseline: str) -> str:
        """Say in a sentence of Markdown whether two algorithms agree, and if not, which is better.

        Args:
            algorithm: The label of the algorithm in question.
            baseline: The label of the one to compare it with.
        """
        quality = statistics.by_trial(self.results)
        for label in (algorithm, baseline):
            if label not in quality:
                raise unknown("algorithm", label, quality.columns)
        change = quality[algorithm] - quality[baseline]
        if change.isna().any():
            return f"{algorithm} **cannot be compared** with {baseline}, because trials failed."
        if not change.any():
            return f"{algorithm} **agrees with** {baseline} in all {len(change)} instances."
        return (
            f"{algorithm} **differs from** {baseline}. It is better in {(change > 0).sum()} of "
            f"{len(change)} instances and worse in {(change < 0).sum()}. On average, it changes "
            f"the average task quality by {change.mean():+.2f}."
        )

    def gap(self) -> float:
        """Return the largest share by which unproven trials may leave a mean below the true one."""
        at_most = statistics.summary(statistics.at_bounds(self.results))["mean"]
        return float((1 - self.summary()["mean"] / at_most).fillna(0).max())

    def problems(self) -> list[str]:
        """List the trials that failed, were infeasible or ran out of time before a proof."""
        return stops.problems(self.results)

    def plot(self, measure: str = "average_quality") -> "Figure":
        """Draw a panel for each trace, with a curve for each algorithm.

        Args:
            measure: A column of the results, such as "average_quality" or "coverage".
        """
        from semiopp.plots.curves import plot_sweep

        return plot_sweep(self.results, measure)


def sweep(
    vary: str,
    values: Iterable[Any],
    traces: Any = None,
    parameters: Parameters = DEFAULTS,
    *,
    algorithms: Algorithms | None = None,
    cores: int | None = None,
    scheduler: str | None = None,
    **changes: Any,
) -> Sweep:
    """Run paired trials at each value of one parameter. Trials that are stored are not run again.

    It warns if trials fail, if two values give the same trials, or if a parameter has no effect.

    Args:
        vary: The name of the parameter to vary.
        values: Its values.
        traces: A folder, a file, a DataFrame of points, a source, routes, or a list of those.
            None looks in data/raw.
        parameters: The other parameters.
        algorithms: Names, functions and (label, algorithm) pairs, or a dictionary from labels to
            algorithms. None means the paper's four and those that the parameters add.
        cores: How many processes run trials. None means one for each core.
        scheduler: The address of a Dask scheduler, to run the trials on its cluster.
        changes: Parameters that differ from `parameters`, such as `trials=20`.
    """
    changes = {known_name(name): value for name, value in changes.items()}
    parameters = parameters.but(**changes)
    vary = known_name(vary)
    settings = variations(vary, values, parameters)
    with without_repeats(set()):
        chosen = contenders((*PAPER, *parameters.algorithms) if algorithms is None else algorithms)
    traces = _each_trace(traces)
    changes_routes = {vary, *changes} & set(parameters.of_stage(*ROUTE_STAGES))
    if changes_routes and any(isinstance(trace, Routes) for trace in traces):
        raise InputError("routes are already preprocessed; to change how, pass their trace")
    points = [point for trace in traces for point in _points(trace, vary, settings)]
    if len({point.routes.label for point in points}) < len(traces):
        raise InputError("two of the traces have the same name; sweep them one at a time")

    count = len(points) * parameters.trials * len(chosen)
    workers, tasks = (max(getattr(s, name) for s in settings) for name in ("workers", "tasks"))
    note(f"About to run {count:,} trials, with up to {workers:,} workers and {tasks:,} tasks.")
    notes = unused_parameters(vary, settings, changes, traces, chosen)
    notes += equal_points(points, chosen)
    results = run_trials(points, chosen, vary, cores, scheduler)
    if all(not isinstance(point.value, str) and point.value % 1 == 0 for point in points):
        results["value"] = results["value"].astype(int)
    result = Sweep(results, tuple(notes))
    for sentence in (*notes, *result.problems()):
        warnings.warn(sentence, stacklevel=2)
    return result


def variations(vary: str, values: Iterable[Any], parameters: Parameters) -> list[Parameters]:
    """The parameters at each distinct value, checked."""
    if vary in ("trials", "question_trials", "max_paths", "planner_detour", "algorithms"):
        raise InputError(f"{vary} sets the size of an experiment and cannot be varied within one")
    values = values.split() if isinstance(values, str) else values
    settings = list(dict.fromkeys(parameters.but(**{vary: value}) for value in values))
    if not settings:
        raise InputError(f"no values of {vary} were given")
    return settings


def _points(trace: Any, vary: str, settings: list[Parameters]) -> Iterator[Point]:
    """Yield a point for each setting on one trace. Settings share their routes where they can."""
    are_numbers = all(isinstance(getattr(setting, vary), int | float) for setting in settings)
    loaded: dict[str, Routes] = {}
    for setting in settings:
        key = repr(setting.of_stage(*ROUTE_STAGES))
        if key not in loaded:
            loaded[key] = trace if isinstance(trace, Routes) else load_routes(trace, setting)
        draw_users(loaded[key], setting, 0)  # refuses what the trace cannot supply
        value = getattr(setting, vary)
        yield Point(loaded[key], setting, vary, value if are_numbers else as_text(value))


def _each_trace(traces: Any) -> list[Any]:
    if isinstance(traces, list | tuple):
        return [trace for item in traces for trace in _each_trace(item)]
    return find_traces(traces) if traces is None or isinstance(traces, str | PathLike) else [traces]
