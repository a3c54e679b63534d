"""How many threads a solver may use, and when it may stop before it has a proof."""

import math
import os
from time import monotonic
from typing import NamedTuple, Self

from semiopp.errors import InputError
from semiopp.parameters.kinds import integer

MAX_THREADS = 8  # by default; branch and price explores no more nodes than this at once


class Controls(NamedTuple):
    """The options of `semiopp.solve` by these names. Unlike a time limit, they need no clock."""

    threads: int = 1
    gap: float = 0.0
    work: float = math.inf

    @classmethod
    def of(cls, threads: int | None, gap: float | None, work: float | None) -> Self:
        """Replace None by all cores for `threads`, and by no limit for the other two."""
        return cls(threads or min(count_cores(), MAX_THREADS), gap or 0.0, work or math.inf)


ONE_THREAD = Controls()


def deadline_after(time_limit: float | None) -> float:
    """Return the value of `time.monotonic()` at which a time limit that starts now ends."""
    return math.inf if time_limit is None else monotonic() + time_limit


def seconds_until(deadline: float) -> float | None:
    """Return the time limit that is left, which is never quite 0."""
    return None if deadline == math.inf else max(deadline - monotonic(), 1e-9)


def count_cores(asked: int | str | None = None) -> int:
    """Return the number that is asked for, else SEMIOPP_CORES, else all that we may use."""
    asked = os.environ.get("SEMIOPP_CORES") if asked is None else asked
    if asked in (None, ""):
        import loky  # unlike os.cpu_count, it knows the limits of a container

        return int(loky.cpu_count())
    try:
        return int(integer(1, 4096).read(asked))
    except InputError as error:
        raise InputError(f"cores: {error}") from None
