"""The running time of a call in this process."""

from collections.abc import Callable
from functools import cache
from time import perf_counter, process_time
from typing import Any

MIN_TICKS = 20  # so that a clock's steps make an error of at most 5%


def timed(function: Callable[[], Any]) -> tuple[Any, float]:
    """Call a function. Return its value and the processor seconds that it took.

    Where the processor's clock is too coarse for the call, as on Windows, the time that has elapsed
    is returned instead.
    """
    processor, elapsed = process_time(), perf_counter()
    value = function()
    processor, elapsed = process_time() - processor, perf_counter() - elapsed
    return value, processor if processor >= MIN_TICKS * _tick() else elapsed


@cache
def _tick() -> float:
    """Measure one step of the processor's clock. Windows reports 100 ns, and steps by 15.6 ms."""
    start = process_time()
    while (now := process_time()) == start:
        pass
    return now - start
