"""The axes of a sweep, and the setting at each combination of their values."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

from semiopp import statistics
from semiopp.parameters import Parameters
from semiopp.parameters.declared import DECLARED, as_text, clean, known_name
from semiopp_base.errors import InputError, unknown

SIZES = ("trials", "question_trials", "max_paths", "planner_detour", "algorithms")
IN_TABLES = {*statistics.Mean._fields, *statistics.Comparison._fields, "baseline", "from", "gain"}


class Axis(NamedTuple):
    """What a sweep varies in one direction.

    Attributes:
        name: A parameter, an argument of `draw`, or the user's word for some named cases.
        changes: What each value changes, under the label that it has in the results.
        has_cases: Whether the values are named cases.
    """

    name: str
    changes: dict[Any, dict[str, Any]]
    has_cases: bool = False

    @property
    def varied(self) -> set[str]:
        """The parameters, and the arguments of `draw`, that it sets."""
        return {name for changes in self.changes.values() for name in changes}


class Setting(NamedTuple):
    """One combination: a label on each axis, all parameters, and the arguments of `draw`."""

    labels: dict[str, Any]
    parameters: Parameters
    arguments: dict[str, Any]


def arguments_of(draw: Callable[..., Any] | None) -> dict[str, bool]:
    """Return the arguments of `draw` after its first three, and whether each is required."""
    if draw is None:
        return {}
    try:
        signature = inspect.signature(draw)
        first = signature.bind_partial("routes", "parameters", "trial").arguments
    except (TypeError, ValueError):
        raise InputError("draw must be a function of routes, parameters and trial") from None
    further = [p for name, p in signature.parameters.items() if name not in first]
    arguments = {p.name: p.default is p.empty for p in further if p.kind != p.VAR_KEYWORD}
    for name in arguments:
        if name.lower() in (*DECLARED, "k", "b"):
            raise InputError(
                f"the argument {name} of draw is named like a parameter; rename it, or read "
                f"parameters.{known_name(name)}"
            )
    return arguments


def spelt(name: str, arguments: Collection[str]) -> str:
    """Return the name of an argument of `draw`, or the declared spelling of a parameter."""
    try:
        return name if name in arguments else known_name(name)
    except InputError:
        kind = "parameter or argument of draw" if arguments else "parameter"
        raise unknown(kind, name, [*DECLARED, *arguments]) from None


def axes_of(
    vary: str, values: Any, by: Mapping[str, Any] | None, arguments: Collection[str]
) -> list[Axis]:
    """Check what the user asks to vary. The first axis is `vary`."""
    if not isinstance(by, Mapping | None):
        raise InputError('by must be a dictionary, such as by={"workers": [10, 20]}')
    axes = [_axis(name, each, arguments) for name, each in [(vary, values), *(by or {}).items()]]
    seen: set[str] = set()
    for axis in axes:
        if twice := seen & {axis.name, *axis.varied}:
            raise InputError(f"{min(twice)} is given twice: it can be on one axis only")
        if sizes := axis.varied.intersection(SIZES):
            raise InputError(
                f"{min(sizes)} sets the size of an experiment and cannot be varied within one"
            )
        seen |= {axis.name, *axis.varied}
    for axis in axes[1:]:
        is_the_reading = axis.name == "reading" and not axis.has_cases
        if axis.name in (*statistics.COLUMNS, *IN_TABLES) and not is_the_reading:
            raise InputError(
                f"the axis {axis.name} is named like a column of the results; make it the first "
                "axis, or rename it"
            )
    return axes


def _axis(name: str, values: Any, arguments: Collection[str]) -> Axis:
    if isinstance(values, Mapping) and all(isinstance(v, Mapping) for v in values.values()):
        cases = {
            label: {spelt(key, arguments): value for key, value in changes.items()}
            for label, changes in zip(_labels(list(values)), values.values(), strict=True)
        }
        axis = Axis(name, cases, has_cases=True)
    elif not isinstance(values, Iterable):
        raise InputError(f"the values of {name} must be a list, not {values!r}")
    else:
        name = spelt(name, arguments)
        listed = values.split() if isinstance(values, str) else list(values)
        if name not in arguments:
            listed = list(dict.fromkeys(clean(name, value) for value in listed))
        labels = _labels(listed)
        if len(set(labels)) < len(labels):
            raise InputError(f"two values of {name} are written alike; use named cases")
        axis = Axis(name, {label: {name: v} for label, v in zip(labels, listed, strict=True)})
    if not axis.changes:
        raise InputError(f"no values of {name} were given")
    return axis


def _labels(values: list[Any]) -> list[Any]:
    """Return the values as a results file holds them: all as integers, floats, or text."""
    if all(isinstance(value, Real) and not isinstance(value, bool) for value in values):
        return list(map(int if all(value % 1 == 0 for value in values) else float, values))
    return [getattr(value, "__name__", None) or as_text(value) for value in values]


def settings_of(
    axes: list[Axis], parameters: Parameters, fixed: dict[str, Any], arguments: dict[str, bool]
) -> list[Setting]:
    """Return every combination of the axes' values. The first axis changes fastest.

    Args:
        axes: The axes.
        parameters: The parameters that no axis changes.
        fixed: The arguments of `draw` that no axis changes.
        arguments: All its arguments, as `arguments_of` gives them.
    """
    settings, order = [], [*axes[1:], axes[0]]
    for combination in product(*(axis.changes.items() for axis in order)):
        labels = {axis.name: label for axis, (label, _) in zip(order, combination, strict=True)}
        changes = fixed | {name: v for _, own in combination for name, v in own.items()}
        for_draw = {name: changes.pop(name) for name in arguments if name in changes}
        if missing := [name for name in arguments if arguments[name] and name not in for_draw]:
            raise InputError(f"draw needs a value for {missing[0]}: as an axis, or as a keyword")
        settings.append(Setting(labels, parameters.but(**changes), for_draw))
    return settings
