"""Noticing that a sweep does not ask what the user meant to ask."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from semiopp.experiments.methods import Method
from semiopp.experiments.trials import Point
from semiopp.instances import DEFAULTS
from semiopp.parameters import Parameters, effects
from semiopp.parameters.declared import DECLARED, as_text
from semiopp.traces.sources import Source

SOLVER_OPTIONS = ("solver", "lp_solver", "time_limit", "gap", "work")
NOT_TAKEN = "None of the algorithms takes it."


def unused_parameters(
    varied: Collection[str],
    settings: Sequence[Parameters],
    keywords: Collection[str],
    traces: Sequence[Any],
    methods: Sequence[Method],
    *,
    own_draw: bool = False,
) -> list[str]:
    """Return a sentence for each parameter that was set, and has no effect at any point.

    `keywords` are the parameters that were named in the call of this very sweep. Others may be
    meant for further sweeps, with other algorithms. A user's own `draw` may use any parameter.
    """
    fixed = settings[0]
    kinds = {trace.label: trace.kind for trace in traces if isinstance(trace, Source)}
    sentences = effects.not_for_these_traces(fixed, kinds) if len(kinds) == len(traces) else []
    if not own_draw:
        held = [name for name in fixed.changed() if name not in varied]
        sentences += effects.without_effect(held, settings)
    not_taken = [
        name
        for name in keywords
        if name in SOLVER_OPTIONS and name not in varied and not _is_taken(name, fixed, methods)
    ]
    return sentences + effects.among(not_taken, fixed, "these trials", NOT_TAKEN)


def _is_taken(name: str, parameters: Parameters, methods: Sequence[Method]) -> bool:
    """Return whether any algorithm gets other options than with the parameter's default."""
    if getattr(parameters, name) == 0:  # gap=0 asks for the default, which is a proof
        return True
    usual = parameters.but(**{name: getattr(DEFAULTS, name)})
    return _options(parameters, methods) != _options(usual, methods)


def equal_points(
    points: Sequence[Point], inputs: Sequence[str], methods: Sequence[Method]
) -> list[str]:
    """Return a sentence for values of an axis that give the same trials at all other values.

    `inputs` has a hash for each point, as `run_trials` gives it.
    """
    sentences = []
    for axis in _labels(points[0]):
        # For each trace and value, the inputs of its points, in the order of the other axes.
        found: dict[tuple[str, Any], list[str]] = defaultdict(list)
        at_value = {}
        for point, given in zip(points, inputs, strict=True):
            found[point.routes.label, _labels(point)[axis]].append(given)
            at_value[_labels(point)[axis]] = point.parameters
        alike, traces_with = defaultdict(list), defaultdict(list)
        for (trace, value), own in found.items():
            alike[trace, tuple(own)].append(value)
        for (trace, _), values in alike.items():
            if len(values) > 1:
                traces_with[tuple(values)].append(trace)
        for same, traces in traces_with.items():
            settings = [at_value[value] for value in same]
            sentences.append(
                f"{axis}={listed(map(as_text, same))} give the same trials on {listed(traces)}, "
                f"so their results cannot differ.{_reason(axis, settings, methods)}"
            )
    return sentences


def _labels(point: Point) -> dict[str, Any]:
    return {point.vary: point.value, **dict(point.by)}


def _reason(axis: str, settings: list[Parameters], methods: Sequence[Method]) -> str:
    if axis in DECLARED and (condition := effects.unmet_condition(axis, settings)):
        return f" {axis} matters only with {condition}."
    if axis in SOLVER_OPTIONS and not any(_is_taken(axis, s, methods) for s in settings):
        return f" {NOT_TAKEN}"
    return ""


def _options(parameters: Parameters, methods: Sequence[Method]) -> str:
    return repr([method.options(parameters) for method in methods])


def listed(words: Iterable[str]) -> str:
    """Join words as in "a, b and c"."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
