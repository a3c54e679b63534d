"""From a question to its trials: checking it, finding its routes, and running it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from typing import Any, Self

import pandas as pd

from semiopp import statistics
from semiopp.experiments.axes import Axis, Setting, arguments_of, axes_of, settings_of, spelt
from semiopp.experiments.jobs import Algorithms, Contender, contenders
from semiopp.experiments.no_effect import equal_points, unused_parameters
from semiopp.experiments.trials import Measures, Point, run_trials
from semiopp.instances import draw_users
from semiopp.parameters import Parameters
from semiopp.parameters.declared import ROUTE_STAGES
from semiopp.traces import Routes
from semiopp.traces.finding import find_traces
from semiopp.traces.loading import load_routes
from semiopp_base.errors import InputError
from semiopp_base.notes import note, without_repeats

PAPER = ("semi_opt", "lpr", "bpt", "oppt_opt")


@dataclass
class Question:
    """All that a sweep is asked. `of` checks it, and `run` computes its trials.

    Attributes:
        axes: What is varied.
        parameters: What is held.
        keywords: The parameters that were named in the call of this very sweep.
        settings: Each combination of the axes' values.
        contenders: The algorithms.
        draw: The user's function that makes the instances, if there is one.
        fixed: Its arguments that no axis varies.
        measures: The user's own measures.
        routes: After `run`, the routes of each trace at the first setting.
        warnings: After `run`, the warnings about the routes at all settings.
    """

    axes: list[Axis]
    parameters: Parameters
    keywords: set[str]
    settings: list[Setting]
    contenders: list[Contender]
    draw: Callable[..., Any] | None
    fixed: dict[str, Any]
    measures: Measures
    routes: list[Routes] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        vary: str,
        values: Any,
        parameters: Parameters,
        *,
        by: Mapping[str, Any] | None = None,
        draw: Callable[..., Any] | None = None,
        measures: Measures | None = None,
        algorithms: Algorithms | None = None,
        **changes: Any,
    ) -> Self:
        """Take the arguments of `semiopp.sweep`, and refuse all that can be before any work."""
        arguments = arguments_of(draw)
        axes = axes_of(vary, values, by, arguments)
        changes = {spelt(name, arguments): value for name, value in changes.items()}
        if twice := [axis.name for axis in axes[1:] if axis.name in changes]:
            raise InputError(f"{twice[0]} is given twice: as an axis, and as a keyword")
        _check_measures({} if measures is None else measures, axes)
        fixed = {name: changes.pop(name) for name in arguments if name in changes}
        parameters = parameters.but(**changes)
        settings = settings_of(axes, parameters, fixed, arguments)
        with without_repeats(set()):
            usual = (*PAPER, *parameters.algorithms)
            chosen = contenders(usual if algorithms is None else algorithms)
        return cls(axes, parameters, set(changes), settings, chosen, draw, fixed, measures or {})

    @property
    def varied(self) -> set[str]:
        """The parameters, and the arguments of `draw`, that any axis sets."""
        return {name for axis in self.axes for name in axis.varied}

    def run(
        self,
        traces: Any = None,
        cores: int | None = None,
        scheduler: str | None = None,
        load: Callable[[Any, Parameters], Routes] = load_routes,
        announce: Callable[[str], object] = note,
    ) -> tuple[pd.DataFrame, tuple[str, ...]]:
        """Return the table of trials, and a sentence for each thing that had no effect."""
        traces = _each_trace(traces)
        changes_routes = (self.varied | self.keywords) & set(
            self.parameters.of_stage(*ROUTE_STAGES)
        )
        if changes_routes and any(isinstance(trace, Routes) for trace in traces):
            raise InputError("routes are already preprocessed; to change how, pass their trace")
        points = [point for trace in traces for point in self._points(trace, load)]
        self.routes = [point.routes for point in points[:: len(self.settings)]]
        self.warnings = list(dict.fromkeys(w for point in points for w in point.routes.warnings))
        if len({routes.label for routes in self.routes}) < len(traces):
            raise InputError("two of the traces have the same name; sweep them one at a time")

        each = [setting.parameters for setting in self.settings]
        count = len(points) * self.parameters.trials * len(self.contenders)
        workers, tasks = max(p.workers for p in each), max(p.tasks for p in each)
        announce(
            f"About to run {count:,} trials, with up to {workers:,} workers and {tasks:,} tasks."
        )
        notes = unused_parameters(
            self.varied, each, self.keywords, traces, self.contenders, own_draw=bool(self.draw)
        )
        notes += equal_points(points, self.contenders)
        title = self.axes[0].name
        results = run_trials(points, self.contenders, title, cores, scheduler, self.measures)
        return results, tuple(notes)

    def _points(self, trace: Any, load: Callable[[Any, Parameters], Routes]) -> Iterator[Point]:
        """Yield a point for each setting on one trace. They share their routes where they can."""
        loaded: dict[str, Routes] = {}
        vary = self.axes[0].name
        for labels, parameters, arguments in self.settings:
            key = repr(parameters.of_stage(*ROUTE_STAGES))
            if key not in loaded:
                loaded[key] = trace if isinstance(trace, Routes) else load(trace, parameters)
            if self.draw is None:
                draw_users(loaded[key], parameters, 0)  # refuses what the trace cannot supply
            by = tuple((name, label) for name, label in labels.items() if name != vary)
            draw = partial(self.draw, **arguments) if self.draw else None
            yield Point(loaded[key], parameters, vary, labels[vary], by, draw)


def _check_measures(measures: Measures, axes: list[Axis]) -> None:
    are_named = isinstance(measures, Mapping) and all(isinstance(name, str) for name in measures)
    if not (are_named and all(map(callable, measures.values()))):
        raise InputError("measures must be a dictionary from names to functions")
    for name in measures:
        if name in (*statistics.COLUMNS, *(axis.name for axis in axes)):
            raise InputError(f"the measure {name} is named like a column of the results; rename it")


def _each_trace(traces: Any) -> list[Any]:
    if isinstance(traces, list | tuple):
        return [trace for item in traces for trace in _each_trace(item)]
    return find_traces(traces) if traces is None or isinstance(traces, str | PathLike) else [traces]
