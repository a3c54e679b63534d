"""The design of a sweep: all that it is asked, checked before any work, and its points."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from os import PathLike
from typing import Any, NamedTuple, Self

import pandas as pd

from semiopp import statistics
from semiopp.experiments import no_effect
from semiopp.experiments.axes import Arguments, Axis, arguments_of, axes_of, canonical_name, taken
from semiopp.experiments.methods import Algorithms, Method, NameOrFunction, methods_of
from semiopp.experiments.trials import Measures, Point, run_trials
from semiopp.instances import draw_users
from semiopp.parameters import Parameters
from semiopp.parameters.declared import DECLARED, ROUTE_STAGES
from semiopp.traces import Routes
from semiopp.traces.finding import find_traces
from semiopp.traces.loading import load_routes
from semiopp_base import InputError, limits, note, without_repeats

PAPER = ("semi_opt", "lpr", "bpt", "oppt_opt")
Loader = Callable[[Any, Parameters], Routes]


class Setting(NamedTuple):
    """One combination: a label on each axis, all parameters, and the values of the arguments."""

    labels: dict[str, Any]
    parameters: Parameters
    arguments: dict[str, Any]


@dataclass
class Design:
    """All that a sweep is asked. `of` checks it, and `run` computes its trials.

    Attributes:
        axes: What is varied.
        parameters: What is held.
        keywords: The parameters that were named in the call of this very sweep.
        fixed: The arguments of the user's functions that no axis varies.
        settings: Each combination of the axes' values. The first axis changes fastest.
        methods: The algorithms.
        draw: The user's function that makes the instances, if there is one.
        measures: The user's own measures.
        routes: After `run`, the routes of each trace at the first setting.
        warnings: After `run`, the warnings about the routes at all settings.
    """

    axes: list[Axis]
    parameters: Parameters
    keywords: set[str]
    fixed: dict[str, Any]
    settings: list[Setting]
    methods: list[Method]
    draw: Callable[..., Any] | None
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
        both_paradigms: NameOrFunction | None = None,
        scheduler: str | None = None,
        **changes: Any,
    ) -> Self:
        """Take the arguments of `semiopp.sweep`."""
        if algorithms is None:
            algorithms = (*PAPER, *parameters.algorithms) if both_paradigms is None else ()
        with without_repeats(set()):
            methods = methods_of(algorithms, both_paradigms, scheduler)
        measures = _checked(measures, both_paradigms is not None)
        functions = {f"the algorithm {each.label}": each.arguments for each in methods}
        functions |= {f"the measure {name}": _of_measure(name, f) for name, f in measures.items()}
        functions["draw"] = _of_draw(draw)
        names = {name for arguments in functions.values() for name in arguments} - set(DECLARED)

        axes = axes_of(vary, values, by, names)
        changes = {canonical_name(name, names): value for name, value in changes.items()}
        if twice := [axis.name for axis in axes[1:] if axis.name in changes]:
            raise InputError(f"{twice[0]} is given twice: as an axis, and as a keyword")
        if alike := [axis.name for axis in axes if axis.name in measures]:
            raise InputError(f"the measure {alike[0]} is named like an axis; rename it")
        fixed = {name: changes.pop(name) for name in list(changes) if name in names}
        parameters = parameters.but(**changes)
        combinations = list(product(*(axis.changes.items() for axis in (*axes[1:], axes[0]))))
        limits.require_within(
            len(combinations) * parameters.trials * len(methods),
            limits.MAX_TRIALS,
            "trials",
            "sweep",
        )
        settings = [_setting(axes, each, parameters, fixed) for each in combinations]
        _require_reachable(functions, axes, settings)
        return cls(axes, parameters, set(changes), fixed, settings, methods, draw, measures)

    @property
    def varied(self) -> set[str]:
        """The parameters and arguments that any axis sets."""
        return {name for axis in self.axes for name in axis.varied}

    def run(
        self,
        traces: Any = None,
        cores: int | None = None,
        scheduler: str | None = None,
        load: Loader = load_routes,
        announce: Callable[[str], object] = note,
    ) -> tuple[pd.DataFrame, tuple[str, ...]]:
        """Return the table of trials, and a sentence for each thing that had no effect."""
        traces = _each_trace(traces)
        of_routes = (self.varied | self.keywords) & set(self.parameters.of_stage(*ROUTE_STAGES))
        if of_routes and any(isinstance(trace, Routes) for trace in traces):
            raise InputError("routes are already preprocessed; to change how, pass their trace")
        count = len(traces) * len(self.settings) * self.parameters.trials * len(self.methods)
        limits.require_within(count, limits.MAX_TRIALS, "trials", "sweep")
        points = [point for trace in traces for point in self._points(trace, load)]
        self.routes = [point.routes for point in points[:: len(self.settings)]]
        self.warnings = list(dict.fromkeys(w for point in points for w in point.routes.warnings))
        if len({routes.label for routes in self.routes}) < len(traces):
            raise InputError("two of the traces have the same name; sweep them one at a time")

        each = [setting.parameters for setting in self.settings]
        workers, tasks = max(p.workers for p in each), max(p.tasks for p in each)
        announce(
            f"About to run {count:,} trials, with up to {workers:,} workers and {tasks:,} tasks."
        )
        results, inputs = run_trials(points, self.methods, cores, scheduler)
        notes = no_effect.unused_parameters(
            self.varied, each, self.keywords, traces, self.methods, own_draw=bool(self.draw)
        )
        return results, (*notes, *no_effect.equal_points(points, inputs, self.methods))

    def _points(self, trace: Any, load: Loader) -> Iterator[Point]:
        """Yield a point for each setting on one trace. They share their routes where they can."""
        loaded: dict[str, Routes] = {}
        vary, of_draw = self.axes[0].name, _of_draw(self.draw)
        of_measures = {name: _of_measure(name, f) for name, f in self.measures.items()}
        for labels, parameters, values in self.settings:
            key = repr(parameters.of_stage(*ROUTE_STAGES))
            if key not in loaded:
                loaded[key] = trace if isinstance(trace, Routes) else load(trace, parameters)
            if self.draw is None:
                draw_users(loaded[key], parameters, 0)  # refuses what the trace cannot supply
            by = tuple((name, label) for name, label in labels.items() if name != vary)
            draw = partial(self.draw, **taken(values, of_draw)) if self.draw else None
            measures = {
                name: partial(function, **taken(values, of_measures[name]))
                for name, function in self.measures.items()
            }
            yield Point(loaded[key], parameters, vary, labels[vary], by, draw, measures, values)


def _of_draw(draw: Callable[..., Any] | None) -> Arguments:
    return {} if draw is None else arguments_of(draw, "draw", ["routes", "parameters", "trial"])


def _of_measure(name: str, function: Callable[..., Any]) -> Arguments:
    return arguments_of(function, f"the measure {name}", ["an instance", "a plan"])


def _checked(measures: Measures | None, has_objective: bool) -> Measures:
    measures = {} if measures is None else measures
    are_named = isinstance(measures, Mapping) and all(isinstance(name, str) for name in measures)
    if not (are_named and all(map(callable, measures.values()))):
        raise InputError("measures must be a dictionary from names to functions")
    for name in measures:
        if name in statistics.COLUMNS or (has_objective and name in statistics.OBJECTIVE):
            raise InputError(f"the measure {name} is named like a column of the results; rename it")
    return measures


def _setting(
    axes: list[Axis], combination: tuple[Any, ...], parameters: Parameters, fixed: dict[str, Any]
) -> Setting:
    order = (*axes[1:], axes[0])
    labels = {axis.name: label for axis, (label, _) in zip(order, combination, strict=True)}
    changes = fixed | {name: value for _, own in combination for name, value in own.items()}
    arguments = {name: changes.pop(name) for name in list(changes) if name not in DECLARED}
    return Setting(labels, parameters.but(**changes), arguments)


def _require_reachable(
    functions: dict[str, Arguments], axes: list[Axis], settings: list[Setting]
) -> None:
    """Refuse an argument that would get no value, or not the one that the user expects."""
    varied = {name for axis in axes for name in axis.varied}
    for what, arguments in functions.items():
        for name, is_required in arguments.items():
            if name in DECLARED and (is_required or name in varied or what == "draw"):
                raise InputError(
                    f"the argument {name} of {what} is named like a parameter; rename it"
                )
            if is_required and any(name not in setting.arguments for setting in settings):
                raise InputError(f"{what} needs a value for {name}: as an axis, or as a keyword")


def _each_trace(traces: Any) -> list[Any]:
    if isinstance(traces, list | tuple):
        return [trace for item in traces for trace in _each_trace(item)]
    return find_traces(traces) if traces is None or isinstance(traces, str | PathLike) else [traces]
