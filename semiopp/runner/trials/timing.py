"""Running times, measured in this process and stored like any other trial."""

import platform
from collections.abc import Callable
from functools import cache
from time import perf_counter, process_time
from typing import Any

from semiopp import fingerprints
from semiopp.problem import Instance, Solution
from semiopp.runner.trials import own_code, own_files
from semiopp.runner.trials.store import Store

MIN_TICKS = 20  # so that a clock's steps make an error of at most 5%

_warm: set[str] = set()


def measure(function: Callable[[Instance], Solution], instance: Instance) -> dict[str, Any]:
    """Return the processor `seconds` that a function takes, and whether its plan is `optimal`.

    The result is stored, so that a repeated run shows the same times. The first call of a
    function is not timed, because it also loads libraries and compiled code. Where the processor's
    clock is too coarse for the call, as on Windows, the time that has elapsed is returned instead.

    Args:
        function: A function from an instance to a solution.
        instance: The instance to time it on.
    """
    code, store = own_code.of_function(function), Store()
    key = fingerprints.digest("time", platform.machine(), fingerprints.of_instance(instance), code)
    if (outcome := store.get(key)) is None:
        if code not in _warm:
            function(instance)
            _warm.add(code)
        processor, elapsed = process_time(), perf_counter()
        solution = function(instance)
        processor, elapsed = process_time() - processor, perf_counter() - elapsed
        seconds = processor if processor >= MIN_TICKS * _tick() else elapsed
        outcome = {"seconds": round(seconds, 6), "optimal": solution.optimal}
        store.put(key, outcome | {"loaded": own_files.imported()})
    return {"seconds": outcome["seconds"], "optimal": outcome["optimal"]}


@cache
def _tick() -> float:
    """Measure one step of the processor's clock. Windows reports 100 ns, and steps by 15.6 ms."""
    start = process_time()
    while (now := process_time()) == start:
        pass
    return now - start
