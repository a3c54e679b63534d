"""The ids, amounts and positions that instances and solutions are made of, checked one by one."""

import math
import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from numbers import Integral
from typing import Any

from semiopp.problem import Id, Instance, Position, Solution
from semiopp_base import InputError, limits, shown
from semiopp_readers import as_amount, as_number

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
"""Text that an integer can stand for with nothing lost, unlike 010."""


def as_id(value: Any) -> Id:
    """Return an id, which is text or an integer. The float 7.0 gives 7."""
    if isinstance(value, str) and value.strip():
        if not value.isascii() and re.search("[\ud800-\udfff]", value):
            raise InputError(f"the id {shown(value)} holds half of a Unicode character")
        return str(value)
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if whole and not isinstance(value, bool):
        return int(value)
    if value is None or isinstance(value, str):
        raise InputError("the id is missing")
    raise InputError(f"an id is text or an integer, not {shown(value)}")


def as_total(value: Any) -> float:
    """Return a sum that a solution reports. Unlike a single amount, it may exceed the limit."""
    large = isinstance(value, float) and limits.MAX_NUMBER < value < math.inf
    return value if large else as_amount(value)


def as_path_number(value: Any) -> int:
    if not (number := as_number(value)).is_integer():
        raise InputError(f"{shown(value)} is not the number of a path")
    return int(number)


def as_position(first: Any, second: Any, geographic: bool, remedy: str) -> Position:
    """Return a latitude and a longitude on the globe if `geographic`, or else any x and y.

    If the two look swapped, the message ends with the advice in `remedy`.
    """
    axes = ("lat", "lng") if geographic else ("x", "y")
    first, second = as_number(first, axis=axes[0]), as_number(second, axis=axes[1])
    if geographic and not (abs(first) <= 90 and abs(second) <= 180):
        swapped = abs(second) <= 90 and abs(first) <= 180
        hint = f"they look swapped; {remedy}" if swapped else "they are not degrees"
        raise InputError(f"latitude {first:g} and longitude {second:g} are off the globe: {hint}")
    return first, second


def require_known(instance: Instance, solution: Solution) -> None:
    """Refuse a solution that names a worker, path or task which the instance lacks."""
    for chosen in solution.assignments:
        worker = instance.worker_by_id.get(chosen.worker)
        if worker is None or not 0 <= chosen.path < len(worker.paths):
            raise InputError(
                f"the instance has no worker {shown(chosen.worker)} with a path {chosen.path}"
            )
        for name in chosen.tasks:
            if name not in instance.task_by_id:
                raise InputError(f"the instance has no task {shown(name)}")


class Ids:
    """Finds the id that a reference means: 7 for "7" or "7.0", and "Noise" for " noise"."""

    def __init__(self, ids: Iterable[Id]) -> None:
        self.exact = {known: known for known in ids}

    @cached_property
    def _loose(self) -> dict[str, Id | None]:
        found: dict[str, Id | None] = {}
        for known in self.exact:
            key = _loosely(known)
            found[key] = None if key in found else known
        return found

    def find(self, reference: Id) -> Id | None:
        """Return the id that the reference means, or None if there is not exactly one."""
        for spelling in (reference, str(reference)):
            if spelling in self.exact:
                return spelling
        return self._loose.get(_loosely(reference))

    def spelt(self, reference: Id) -> Id:
        """Like `find`, but return an unknown reference as it is."""
        return reference if (found := self.find(reference)) is None else found

    def task(self, reference: Any) -> Id:
        """Like `find`, but refuse an unknown reference, and suggest the nearest task id."""
        if (found := self.find(as_id(reference))) is not None:
            return found
        near = get_close_matches(str(reference)[:99], map(str, islice(self.exact, 2000)), n=1)
        hint = f"; did you mean {shown(near[0])}?" if near else ""
        raise InputError(f"unknown task id {shown(reference)}{hint}")


def _loosely(name: Id) -> str:
    folded = " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())
    return folded[:-2] if re.fullmatch(r"-?\d+\.0", folded) else folded
