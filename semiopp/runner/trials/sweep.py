"""`semiopp.sweep`: load the routes for each value of a parameter, and run its trials."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any

from semiopp.errors import InputError
from semiopp.experiments.sweeps import PAPER, Point, Sweep, variations
from semiopp.instances import DEFAULTS, make_instance
from semiopp.io.traces.finding import find_traces
from semiopp.io.traces.loading import load_routes
from semiopp.parameters import Parameters
from semiopp.parameters.declared import ROUTE_STAGES, as_text, known_name
from semiopp.runner.trials.jobs import Contender
from semiopp.runner.trials.no_effect import equal_points, unused_parameters
from semiopp.runner.trials.table import run_trials
from semiopp.traces import Routes

Algorithm = str | Callable[..., Any]
Algorithms = Iterable[Algorithm | tuple[str, Algorithm]] | Mapping[str, Algorithm]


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
    chosen = contenders((*PAPER, *parameters.algorithms) if algorithms is None else algorithms)
    numeric = all(isinstance(getattr(setting, vary), int | float) for setting in settings)

    points, traces = [], _each_trace(traces)
    for trace in traces:
        if isinstance(trace, Routes) and {vary, *changes} & set(parameters.of_stage(*ROUTE_STAGES)):
            raise InputError("routes are already preprocessed; to change how, pass their trace")
        loaded: dict[str, Routes] = {}
        for setting in settings:
            stage = repr(setting.of_stage(*ROUTE_STAGES))
            if stage not in loaded:
                loaded[stage] = trace if isinstance(trace, Routes) else load_routes(trace, setting)
            make_instance(loaded[stage], setting)  # refuses what the trace cannot supply
            value = getattr(setting, vary)
            points.append(Point(loaded[stage], setting, vary, value if numeric else as_text(value)))
    if len({point.routes.label for point in points}) * len(settings) != len(points):
        raise InputError("two of the traces have the same name; sweep them one at a time")

    notes = unused_parameters(vary, settings, changes, traces, chosen)
    notes += equal_points(points, chosen)
    result = Sweep(run_trials(points, chosen, vary, cores, scheduler), tuple(notes))
    if numeric and (result.results["value"] % 1 == 0).all():
        result.results["value"] = result.results["value"].astype(int)
    for sentence in (*notes, *result.problems()):
        warnings.warn(sentence, stacklevel=2)
    return result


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
