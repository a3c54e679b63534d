"""Running times, measured in this process and stored like any other trial."""

import platform
from collections.abc import Callable
from time import process_time
from typing import Any

from semiopp import fingerprints
from semiopp.problem import Instance, Solution
from semiopp.runner.trials import own_code
from semiopp.runner.trials.store import Store

_warm: set[str] = set()


def measure(function: Callable[[Instance], Solution], instance: Instance) -> dict[str, Any]:
    """Return the processor `seconds` that a function takes, and whether its plan is `optimal`.

    The result is stored, so that a repeated run shows the same times. The first call of a
    function is not timed, because it also loads libraries and compiled code.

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
        start = process_time()
        solution = function(instance)
        outcome = {"seconds": round(process_time() - start, 6), "optimal": solution.optimal}
        store.put(key, outcome)
    return outcome
