"""What `solve` makes of an answer: a checked Solution, or an error that says why it is none."""

import math
import reprlib
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from semiopp.feasibility import InfeasibleError, check
from semiopp.problem import Assignment, Instance, Solution
from semiopp.validation import is_id, is_integer, is_number
from semiopp_base import RunError

ROUNDING = 1e-9
"""The share by which an algorithm's own sum of the quality may differ from ours."""


class RescoredWarning(UserWarning):
    """An algorithm states another quality than its plan has on the instance that it was given."""


class StoppedWarning(UserWarning):
    """`optimize` has stopped at a limit, so a better plan for its model may exist."""


def accept(instance: Instance, answer: Any, name: str) -> Solution:
    """The answer of the algorithm `name`, with its quality and cost added up afresh."""
    claimed = answer if isinstance(answer, Solution) else Solution(answer)
    if not _is_series(claimed.assignments):
        got = reprlib.repr(claimed.assignments)
        raise RunError(f"{name} must return a Solution or a list of Assignment, not {got}")
    assignments = tuple(_plain(item, name) for item in claimed.assignments)
    if violations := check(instance, Solution(assignments)):
        raise InfeasibleError(violations, name)
    passed_on = {key: _objective(claimed, key, name) for key in ("objective", "objective_bound")}
    solution = Solution.of(instance, assignments, solver=claimed.solver, **passed_on)
    if claimed.quality and not math.isclose(claimed.quality, solution.quality, rel_tol=ROUNDING):
        warnings.warn(
            f"{name} states a quality of {claimed.quality:g}, but its plan was scored on the "
            f"instance that it was given, where it has {solution.quality:g}",
            RescoredWarning,
            stacklevel=3,
        )
        return solution  # its bound and its proof are those of another problem
    bound = _bound(claimed, solution.quality, name)
    return replace(solution, upper_bound=bound, optimal=bool(claimed.optimal))


def _objective(claimed: Solution, key: str, name: str) -> float | None:
    if (value := getattr(claimed, key)) is None:
        return None
    if not (is_number(value) and math.isfinite(value)):
        raise RunError(f"{name} gave {key}={value!r}; give a finite number or None")
    return float(value)


def _is_series(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _plain(item: Any, name: str) -> Assignment:
    """The assignment in Python's own types, since JSON does not take NumPy's."""
    if isinstance(item, Assignment) and is_integer(item.path) and _is_series(item.tasks):
        ids = [item.worker, *item.tasks]
        if all(map(is_id, ids)):
            worker, *tasks = (str(each) if isinstance(each, str) else int(each) for each in ids)
            return Assignment(worker, int(item.path), tuple(tasks))
    wanted = "Assignment(worker id, path number, task ids)"
    raise RunError(f"{name} returned {item!r:.200} in place of an {wanted}")


def _bound(claimed: Solution, quality: float, name: str) -> float | None:
    bound = claimed.upper_bound
    if claimed.optimal not in (True, False):
        raise RunError(f"{name} gave optimal={claimed.optimal!r}, which is neither True nor False")
    if bound is None:
        return quality if claimed.optimal else None
    if not (is_number(bound) and math.isfinite(bound)):
        raise RunError(f"{name} gave upper_bound={bound!r}; give a finite number or None")
    if bound < quality * (1 - ROUNDING):
        raise RunError(f"{name} gave upper_bound={bound}, below its own quality of {quality}")
    if claimed.optimal and bound > quality * (1 + ROUNDING):
        raise RunError(
            f"{name} gave optimal=True, but its quality of {quality} is below its "
            f"upper_bound={bound}"
        )
    return max(float(bound), quality)
