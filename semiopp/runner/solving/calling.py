"""Calling an algorithm with the options that it takes, and timing it."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import Any

from semiopp.errors import InputError
from semiopp.problem import Instance, Solution
from semiopp.runner.solving.answers import accept
from semiopp.runner.solving.registry import resolve
from semiopp.solver.controls import Controls
from semiopp.solver.options import clean_controls, clean_options
from semiopp.validation import validate


def solve(
    instance: Instance,
    algorithm: str | Callable[..., Any] = "search",
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    gap: float | None = None,
    work: float | None = None,
) -> Solution:
    """Run an algorithm, check its answer against constraints (1)-(6), and add up its quality.

    `algorithm` is a name in ALGORITHMS, "module:function", or a function from an Instance to a
    Solution or to Assignments. It gets those options that its signature names, but the last three
    only if they are given. `semiopp.solve` explains them.
    """
    options = clean_options(solver, time_limit, seed) | clean_controls(threads, gap, work)
    function = resolve(algorithm)
    name = algorithm if isinstance(algorithm, str) else _name_of(algorithm)
    options = _taken_by(function, name, options)
    validate(instance)
    start = _clock()
    answer = function(instance, **options)
    if inspect.isgenerator(answer):  # its work is still to be done, and has to be timed
        answer = list(answer)
    seconds = max(_clock() - start, 0.0)  # another thread's compiling may set the clock back
    return replace(accept(instance, answer, name), algorithm=name, seconds=seconds)


def _clock() -> float:
    """Read the clock that leaves out compiling, without loading Numba if nothing else has."""
    jit = sys.modules.get("semiopp.solver.jit")
    return getattr(jit, "clock", perf_counter)()


def _name_of(function: Callable[..., Any]) -> str:
    inner = getattr(function, "func", function)  # functools.partial
    return getattr(inner, "__name__", type(inner).__name__)


def _taken_by(function: Callable[..., Any], name: str, options: dict[str, Any]) -> dict[str, Any]:
    try:
        signature = inspect.signature(function)
    except ValueError:  # a compiled function may have none
        return {}
    taken = {option: value for option, value in options.items() if option in signature.parameters}
    if isinstance(getattr(signature.parameters.get("controls"), "default", None), Controls):
        taken["controls"] = Controls.of(*map(options.get, Controls._fields))  # as our own take them
    try:
        signature.bind("instance", **taken)
    except TypeError as error:
        raise InputError(f"algorithm {name} cannot be called with an instance: {error}") from None
    return taken
