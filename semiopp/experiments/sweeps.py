"""Vary one parameter and compare algorithms on paired trials."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from semiopp.errors import InputError, unknown
from semiopp.experiments import statistics
from semiopp.experiments.jobs import Contender
from semiopp.experiments.trials import Point, run_trials
from semiopp.instances import DEFAULTS, make_instance
from semiopp.parameters import Parameters
from semiopp.parameters.declared import as_text, known_name
from semiopp.traces import Routes, find_traces, load_routes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAPER = ("semi_opt", "lpr", "bpt", "oppt_opt")
EARLY = ("file", "routes")  # the stages of the parameters that routes depend on
Algorithm = str | Callable[..., Any]
Algorithms = Iterable[Algorithm | tuple[str, Algorithm]] | Mapping[str, Algorithm]


@dataclass(frozen=True)
class Sweep:
    """The trials of a sweep, and the tables and figure that are made from them."""

    results: pd.DataFrame

    def summary(self, measure: str = "average_quality") -> pd.DataFrame:
        """Means with 95% intervals, and counts of the trials that failed or are unproven."""
        return statistics.summary(self.results, measure)

    def differences(
        self, baseline: str | None = None, measure: str = "average_quality"
    ) -> pd.DataFrame:
        """Paired differences from an algorithm: by default Oppt_opt, or else the first."""
        labels = {label.lower(): label for label in self.results["algorithm"].unique()}
        wanted = (baseline or ("oppt_opt" if "oppt_opt" in labels else next(iter(labels)))).lower()
        if wanted not in labels:
            raise unknown("baseline", baseline, labels.values())
        return statistics.differences(self.results, labels[wanted], measure)

    def steps(self, measure: str = "average_quality") -> pd.DataFrame:
        """Paired differences from each value to the next."""
        return statistics.steps(self.results, measure)

    def problems(self) -> list[str]:
        """What failed, was infeasible or ran out of time."""
        return statistics.problems(self.results)

    def plot(self, measure: str = "average_quality") -> "Figure":
        """A panel for each trace and a curve for each algorithm."""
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
    """Run paired trials at each value of one parameter. Further keywords change other parameters.

    `traces` is a folder, a file, a DataFrame of points, a source, routes, or a list of those.
    `algorithms` lists names, functions and (label, algorithm) pairs, or maps labels to algorithms;
    the default is the paper's four and those that the parameters add.
    """
    parameters = parameters.but(**changes)
    vary = known_name(vary)
    settings = variations(vary, values, parameters)
    chosen = contenders((*PAPER, *parameters.algorithms) if algorithms is None else algorithms)
    numeric = all(isinstance(getattr(setting, vary), int | float) for setting in settings)

    points = []
    for trace in _each_trace(traces):
        if isinstance(trace, Routes) and {vary, *changes} & set(parameters.of_stage(*EARLY)):
            raise InputError("routes are already preprocessed; to change how, pass their trace")
        loaded: dict[str, Routes] = {}
        for setting in settings:
            stage = repr(setting.of_stage(*EARLY))
            if stage not in loaded:
                loaded[stage] = trace if isinstance(trace, Routes) else load_routes(trace, setting)
            make_instance(loaded[stage], setting)  # refuses what the trace cannot supply
            value = getattr(setting, vary)
            points.append(Point(loaded[stage], setting, vary, value if numeric else as_text(value)))
    if len({point.routes.label for point in points}) * len(settings) != len(points):
        raise InputError("two of the traces have the same name; sweep them one at a time")

    result = Sweep(run_trials(points, chosen, vary, cores, scheduler))
    if numeric and (result.results["value"] % 1 == 0).all():
        result.results["value"] = result.results["value"].astype(int)
    for problem in result.problems():
        warnings.warn(problem, stacklevel=2)
    return result


def variations(vary: str, values: Iterable[Any], parameters: Parameters) -> list[Parameters]:
    """The parameters at each distinct value, checked."""
    if vary in ("trials", "question_trials", "max_paths", "algorithms"):
        raise InputError(f"{vary} sets the size of an experiment and cannot be varied within one")
    values = values.split() if isinstance(values, str) else values
    settings = list(dict.fromkeys(parameters.but(**{vary: value}) for value in values))
    if not settings:
        raise InputError(f"no values of {vary} were given")
    return settings


def contenders(algorithms: Algorithms) -> list[Contender]:
    """Each distinct algorithm once, under a label of its own."""
    if isinstance(algorithms, str) or callable(algorithms):
        algorithms = [algorithms]
    chosen = []
    for item in dict.fromkeys(
        algorithms.items() if isinstance(algorithms, Mapping) else algorithms
    ):
        label, algorithm = item if isinstance(item, tuple) else (None, item)
        chosen.append(Contender.of(algorithm, label))
    labels = [contender.label for contender in chosen]
    if not labels or len(set(labels)) < len(labels):
        raise InputError(
            f"algorithms need one name each, but these are {labels}; "
            "rename one, or pass a dictionary from labels to algorithms"
        )
    return chosen


def _each_trace(traces: Any) -> list[Any]:
    if isinstance(traces, list | tuple):
        return [trace for item in traces for trace in _each_trace(item)]
    return find_traces(traces) if traces is None or isinstance(traces, str | PathLike) else [traces]
