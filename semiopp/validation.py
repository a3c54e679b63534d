"""What `solve` refuses before an algorithm starts: a malformed instance."""

import math
from collections import Counter
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

from semiopp.problem import Instance, Path, Task, Worker
from semiopp_base import InputError

LARGEST = 1e300
"""Below this, the sum of any number of values that fit into memory is finite."""


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_integer(value: Any) -> bool:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def is_id(value: Any) -> bool:
    return isinstance(value, str) or is_integer(value)


def validate(instance: Instance) -> None:
    """Raise InputError for what the readers refuse too, as an Instance can be built by hand."""
    if not isinstance(instance, Instance):
        hint = "read_instance reads one from a file, and instance_from_dict from a dict"
        raise InputError(f"expected an Instance, not {type(instance).__name__}; {hint}")
    _amounts(instance, "instance", "budget")
    _members(instance.tasks, Task, "instance: tasks")
    _members(instance.workers, Worker, "instance: workers")
    _distinct([task.id for task in instance.tasks], "instance: task")
    _distinct([worker.id for worker in instance.workers], "instance: worker")
    for task in instance.tasks:
        if not (_is_amount(task.time) and _is_amount(task.quality)):
            _amounts(task, f"task {task.id!r}", "time", "quality")

    listed = set(map(id, instance.tasks))
    for worker in instance.workers:
        _members(worker.paths, Path, f"worker {worker.id!r}: paths")
        for number, path in enumerate(worker.paths):
            place = f"worker {worker.id!r}, path {number}"
            _amounts(path, place, "incentive", "time_budget")
            # Comparing identities settles the usual case without a line of Python for each pair.
            tasks = path.tasks
            if type(tasks) is not tuple or len(listed.intersection(map(id, tasks))) < len(tasks):
                _tasks_along(instance, path, place)


def _tasks_along(instance: Instance, path: Path, place: str) -> None:
    _members(path.tasks, Task, f"{place}: tasks")
    _distinct([task.id for task in path.tasks], f"{place}: task")
    for task in path.tasks:
        listed = instance.task_by_id.get(task.id)
        if listed is None:
            raise InputError(f"{place}: task {task.id!r} is not among the instance's tasks")
        if (task.time, task.quality) != (listed.time, listed.quality):
            raise InputError(f"{place}: task {task.id!r} differs from the instance's task")


def _is_amount(value: Any) -> bool:
    if type(value) is float:
        return 0 <= value <= LARGEST
    return is_number(value) and 0 <= value < math.inf and int(value) <= LARGEST


def _amounts(owner: object, place: str, *names: str) -> None:
    for name in names:
        if not _is_amount(value := getattr(owner, name)):
            raise InputError(f"{place}: {name} must be a number from 0 to 1e300, not {value!r}")


def _members(items: Any, kind: type, place: str) -> None:
    wanted = f"{place} must be a tuple of {kind.__name__} objects"
    if not isinstance(items, tuple | list):
        raise InputError(f"{wanted}, not {type(items).__name__}")
    for item in items:
        if not isinstance(item, kind):
            raise InputError(f"{wanted}, but one is of type {type(item).__name__}")


def _distinct(ids: Sequence[Any], place: str) -> None:
    for name in ids:
        if not is_id(name):
            raise InputError(f"{place} id {name!r} is neither a string nor an integer")
    if len(set(ids)) < len(ids):
        raise InputError(f"{place} id {Counter(ids).most_common(1)[0][0]!r} occurs more than once")
