"""Noticing that a sweep does not ask what the user meant to ask."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from semiopp.experiments.jobs import Contender
from semiopp.experiments.stored import instance_key
from semiopp.experiments.trials import Point
from semiopp.instances import DEFAULTS, make_instance
from semiopp.parameters import Parameters, effects
from semiopp.parameters.declared import as_text
from semiopp.traces.sources import Source

SOLVER_OPTIONS = ("solver", "lp_solver", "time_limit", "gap", "work")
NOT_TAKEN = "None of the algorithms takes it."


def unused_parameters(
    vary: str,
    settings: Sequence[Parameters],
    keywords: Collection[str],
    traces: Sequence[Any],
    contenders: Sequence[Contender],
) -> list[str]:
    """Return a sentence for each parameter that was set, and has no effect at any point.

    `keywords` are the parameters that were named in the call of this very sweep. Others may be
    meant for further sweeps, with other algorithms.
    """
    fixed = settings[0]
    kinds = {trace.label: trace.kind for trace in traces if isinstance(trace, Source)}
    sentences = effects.not_for_these_traces(fixed, kinds) if len(kinds) == len(traces) else []
    sentences += effects.without_effect(
        [name for name in fixed.changed() if name != vary], settings
    )
    not_taken = [
        name
        for name in keywords
        if name in SOLVER_OPTIONS and name != vary and not _is_taken(name, fixed, contenders)
    ]
    return sentences + effects.among(not_taken, fixed, "these trials", NOT_TAKEN)


def _is_taken(name: str, parameters: Parameters, contenders: Sequence[Contender]) -> bool:
    """Return whether any algorithm gets other options than with the parameter's default."""
    if getattr(parameters, name) == 0:  # gap=0 asks for the default, which is a proof
        return True
    usual = parameters.but(**{name: getattr(DEFAULTS, name)})
    return _options(parameters, contenders) != _options(usual, contenders)


def equal_points(points: Sequence[Point], contenders: Sequence[Contender]) -> list[str]:
    """Return a sentence for each group of values that give the same instances and options."""
    traces_with: dict[tuple[Any, ...], list[str]] = defaultdict(list)
    for group in _equal_groups(points, contenders):
        traces_with[tuple(point.value for point in group)].append(group[0].routes.label)

    sentences = []
    for values, traces in traces_with.items():
        vary, settings = points[0].vary, [p.parameters for p in points if p.value in values]
        sentence = (
            f"{vary}={_listed(map(as_text, values))} give the same trials on {_listed(traces)}, "
            "so their results cannot differ."
        )
        if condition := effects.unmet_condition(vary, settings):
            sentence += f" {vary} matters only with {condition}."
        elif vary in SOLVER_OPTIONS and not any(_is_taken(vary, s, contenders) for s in settings):
            sentence += f" {NOT_TAKEN}"
        sentences.append(sentence)
    return sentences


def _equal_groups(points: Sequence[Point], contenders: Sequence[Contender]) -> list[list[Point]]:
    """Split the points into groups, trial by trial. The first trial usually parts them all."""
    groups = [list(points)]
    for trial in range(points[0].parameters.trials):
        parts = defaultdict(list)
        for number, group in enumerate(groups):
            for point in group:
                instance = make_instance(point.routes, point.parameters, trial)
                work = instance_key(instance), _options(point.parameters, contenders)
                parts[number, point.routes.label, work].append(point)
        groups = [part for part in parts.values() if len(part) > 1]
    return groups


def _options(parameters: Parameters, contenders: Sequence[Contender]) -> str:
    return repr([contender.options(parameters) for contender in contenders])


def _listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
