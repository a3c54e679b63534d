"""The axes of a sweep, and the arguments of a user's functions that they can set."""

import inspect
import io
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from semiopp import statistics
from semiopp.parameters.declared import DECLARED, as_text, clean, known_name
from semiopp_base import InputError, limits, unknown

SIZES = ("trials", "question_trials", "max_paths", "planner_detour", "algorithms")
IN_TABLES = {*statistics.Mean._fields, *statistics.Comparison._fields}
IN_TABLES |= {"baseline", "from", "gain", "undefined"}
Arguments = dict[str, bool]
"""The further arguments of a user's function, and whether each is required."""


class Axis(NamedTuple):
    """What a sweep varies in one direction.

    Attributes:
        name: A parameter, an argument of a user's function, or the user's word for some cases.
        changes: What each value changes, under the label that it has in the results.
        has_cases: Whether the values are named cases.
    """

    name: str
    changes: dict[Any, dict[str, Any]]
    has_cases: bool = False

    @property
    def varied(self) -> set[str]:
        """The parameters and arguments that it sets."""
        return {name for changes in self.changes.values() for name in changes}


def arguments_of(
    function: Callable[..., Any], what: str, first: Sequence[str], options: Collection[str] = ()
) -> Arguments:
    """Return a function's arguments, but for its first ones, `options` and those of a `partial`."""
    try:
        signature = inspect.signature(function)
        settled = [*signature.bind_partial(*first).arguments, *getattr(function, "keywords", ())]
    except TypeError:
        *others, last = first
        wanted = f"{', '.join(others)} and {last}" if others else last
        raise InputError(f"{what} must be a function of {wanted}") from None
    except ValueError:  # a compiled function may have no signature
        return {}
    return {
        name: each.default is each.empty
        for name, each in signature.parameters.items()
        if name not in (*settled, *options)
        and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    }


def taken(values: Mapping[str, Any], arguments: Arguments) -> dict[str, Any]:
    """Return those of the values for which a function has an argument."""
    return {name: value for name, value in values.items() if name in arguments}


def canonical_name(name: str, arguments: Collection[str]) -> str:
    """Return the name of a function's argument, or the declared spelling of a parameter."""
    try:
        return name if name in arguments else known_name(name)
    except InputError:
        kind = "parameter or argument of your functions" if arguments else "parameter"
        raise unknown(kind, name, [*DECLARED, *arguments]) from None


def axes_of(
    vary: str, values: Any, by: Mapping[str, Any] | None, arguments: Collection[str]
) -> list[Axis]:
    """Check what the user asks to vary. The first axis is `vary`."""
    if not isinstance(by, Mapping | None):
        raise InputError('by must be a dictionary, such as by={"workers": [10, 20]}')
    axes = [_axis(name, each, arguments) for name, each in [(vary, values), *(by or {}).items()]]
    limits.require_within(
        math.prod(len(axis.changes) for axis in axes), limits.MAX_SETTINGS, "points", "sweep"
    )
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
    if not isinstance(values, Iterable):
        raise InputError(f"the values of {name} must be a list, not {values!r}")
    listed = (
        values.split() if isinstance(values, str) else list(islice(values, limits.MAX_SETTINGS + 1))
    )
    limits.require_within(len(listed), limits.MAX_SETTINGS, "values", f"the axis {name}")
    if not listed:
        raise InputError(f"no values of {name} were given")
    # Rounding gives 0.3 in the place of 0.30000000000000004.
    listed = [float(f"{each:.12g}") if isinstance(each, float) else each for each in listed]
    if isinstance(values, Mapping) and all(isinstance(v, Mapping) for v in values.values()):
        cases = [{canonical_name(n, arguments): v for n, v in c.items()} for c in values.values()]
        return Axis(name, dict(zip(_labels(name, listed), cases, strict=True)), has_cases=True)
    name = canonical_name(name, arguments)
    if name not in arguments:
        listed = list(dict.fromkeys(clean(name, value) for value in listed))
    changes = ({name: value} for value in listed)
    return Axis(name, dict(zip(_labels(name, listed), changes, strict=True)))


def _labels(name: str, values: list[Any]) -> list[Any]:
    """Return the values as a results file holds them: all as integers, floats, or text."""
    labels: list[Any]
    if all(isinstance(value, Real) and not isinstance(value, bool) for value in values):
        labels = list(map(int if all(value % 1 == 0 for value in values) else float, values))
    else:
        labels = [getattr(value, "__name__", None) or as_text(value) for value in values]
    as_saved = io.StringIO(pd.Series(labels).to_csv())
    as_read = pd.read_csv(as_saved, keep_default_na=False, na_values=[""]).iloc[:, 1]
    if as_read.isna().any() or as_read.isin([math.inf, -math.inf]).any():
        raise InputError(f"a value of {name} is empty, NaN or infinite; use named cases for it")
    if as_read.duplicated().any():
        alike = labels[as_read.duplicated().argmax()]
        raise InputError(f"two values of {name} read alike, as {alike}; use cases with other names")
    return labels
