"""How many threads a solver may use, and when it may stop before it has a proof."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic, perf_counter
from typing import Any, NamedTuple, Self

from semiopp_base import count_cores

MAX_THREADS = 8  # by default; branch and price explores no more nodes than this at once


class Controls(NamedTuple):
    """The limits of a solver that need no clock, so that a result can be repeated.

    Attributes:
        threads: How many threads it may use.
        gap: It may stop once it is proven to be within this share of the optimum.
        work: It stops after this much counted work, of which a unit takes roughly a second.
    """

    threads: int = 1
    gap: float = 0.0
    work: float = math.inf

    @classmethod
    def of(cls, threads: int | None, gap: float | None, work: float | None) -> Self:
        """Replace None by all cores for `threads`, and by no limit for the other two."""
        return cls(threads or min(count_cores(), MAX_THREADS), gap or 0.0, work or math.inf)


ONE_THREAD = Controls()

compile_timers: list[Any] = []
"""`jit.py` adds Numba's timer here, so that reading the clock does not load Numba."""


_loading = [0.0]  # the seconds spent in `not_timed`


@contextmanager
def not_timed() -> Iterator[None]:
    """Stop the clock while a library is loaded, which only the first call has to wait for."""
    start = clock()
    try:
        yield
    finally:
        _loading[0] += clock() - start


def deadline_after(time_limit: float | None) -> float:
    """Return the value of `time.monotonic()` at which a time limit that starts now ends."""
    return math.inf if time_limit is None else monotonic() + time_limit


def seconds_until(deadline: float) -> float | None:
    """Return the time limit that is left, which is never quite 0."""
    return None if deadline == math.inf else max(deadline - monotonic(), 1e-9)


def clock() -> float:
    """Return the seconds since an arbitrary start, without those spent loading or compiling."""
    compiling = sum(timer.duration for timer in compile_timers if timer.done)
    return perf_counter() - compiling - _loading[0]
