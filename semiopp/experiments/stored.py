"""Work on instances whose results are stored: a notebook's own calls, and running times."""

import os
import platform
from array import array
from collections.abc import Callable, Sequence
from functools import partial
from hashlib import sha256
from itertools import chain
from pathlib import Path
from typing import Any

from semiopp import problem
from semiopp.algorithms.own import name_of
from semiopp.home import cache_folder
from semiopp.problem import Instance, Solution, Task, Worker
from semiopp_base import RunError, digest
from semiopp_jobs import (
    Outcome,
    OwnFunction,
    Store,
    call,
    of_data,
    run_jobs,
    this_caller,
    timed,
    version_of,
)

_called_before: list[Any] = []


def trial_store() -> Store:
    """Return the store of finished trials, which by default is in the cache folder."""
    return Store(Path(os.environ.get("SEMIOPP_TRIALS") or cache_folder() / "trials"))


def instance_key(instance: Instance) -> str:
    """Hash every field of an instance, also those that a user's subclass has added."""
    shape: list[object] = [instance.geographic, [worker.id for worker in instance.workers]]
    numbers = [instance.budget]
    for task in instance.tasks:
        shape.append((task.id, task.position is None, task.cell))
        numbers += (task.time, task.quality, *(task.position or ()))
    for worker, _, path in instance.offers():
        along = [task.id for task in path.tasks]
        shape.append((worker.id, along, len(path.positions), path.derived, path.cells))
        numbers += (path.incentive, path.time_budget, *chain(*path.positions))
    parts = chain(
        [instance], instance.tasks, instance.workers, *(w.paths for w in instance.workers)
    )
    if not set(map(type, parts)) <= {Instance, Task, Worker, problem.Path}:
        shape.append(of_data(instance))
    # As bytes, since printing so many floats would take longer than looking the trial up.
    return digest(shape, sha256(array("d", numbers)).hexdigest())


def map_stored(function: Callable[..., Any], cases: Sequence[tuple[Any, ...]]) -> list[Any]:
    """Call a function for each case, on all cores.

    Args:
        function: Returns something that JSON can hold. If it has the attribute `version`, its
            calls are stored, and are made again only when that changes.
        cases: The arguments of each call.

    Returns:
        The function's values, in the order of the cases.

    Raises:
        RunError: A call failed.
    """
    own = OwnFunction.of(function, name_of(function), this_caller(scheduler=None))
    outcomes: dict[int, Outcome] = {}
    seeds = (int(digest(*map(_describe, case))[:7], 16) for case in cases)
    jobs = (own.job(call, case, seed) for case, seed in zip(cases, seeds, strict=True))
    receivers = (partial(outcomes.__setitem__, number) for number in range(len(cases)))
    run_jobs(zip(jobs, receivers, strict=True), trial_store(), title=own.name, total=len(cases))
    for number, outcome in sorted(outcomes.items()):
        if outcome.get("failed"):
            raise RunError(f"{own.name} failed in case {number}: {outcome['message']}")
    return [outcomes[number]["value"] for number in range(len(cases))]


def _describe(argument: Any) -> Any:
    return instance_key(argument) if isinstance(argument, Instance) else argument


def measure(function: Callable[[Instance], Solution], instance: Instance) -> dict[str, Any]:
    """Return the processor `seconds` that a function takes, and whether its plan is `optimal`.

    If the function has the attribute `version`, the result is stored, so that a repeated run shows
    the same times. The first call of a function is not timed, because it also loads libraries and
    compiled code. Where the processor's clock is too coarse for the call, as on Windows, the time
    that has elapsed is returned instead.

    Args:
        function: A function from an instance to a solution.
        instance: The instance to time it on.
    """
    version, store = version_of(function), trial_store()
    key = digest("time", platform.machine(), instance_key(instance), version)
    if (outcome := store.get(key)) is None:
        if function not in _called_before:
            function(instance)
            _called_before.append(function)
        solution, seconds = timed(partial(function, instance))
        outcome = {"seconds": round(seconds, 6), "optimal": solution.optimal}
        if version:
            store.put(key, outcome)
    return outcome
