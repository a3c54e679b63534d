"""The sizes beyond which input is refused, before it can fill the memory or the disk."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from semiopp_base.errors import InputError

MAX_FILE_BYTES = 8 * 10**9
"""A trace file or an archive. All of GeoLife in one CSV file is under a fifth of this."""
MAX_UNPACKED_BYTES = 16 * 10**9
"""All that an archive or a compressed trace holds."""
MAX_TEXT_BYTES = 500 * 10**6
"""A file that is read whole, once unpacked: an instance, a solution or parameters."""
MAX_LINE_BYTES = 16 * 10**6
"""One row of a CSV file."""
MAX_POINTS = 200 * 10**6
"""The points of a trace."""
MAX_PAIRS = 20 * 10**6
"""The path-task pairs of an instance."""
MAX_SETTINGS = 10**4
"""The combinations of a sweep's values."""
MAX_TRIALS = 10**7
"""The rows of a sweep's results."""
MAX_NUMBER = 1e100
"""A time, quality, incentive or budget, so that sums and products of them stay finite."""

MEMORY_PER_POINT = 100
"""The bytes of memory that a point of a trace takes until its routes are found."""
MEMORY_PER_TEXT_BYTE = 10
"""The bytes of memory that a byte of JSON or of a table takes once it is parsed."""
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_within(
    count: float, limit: float, unit: str, source: object, memory_each: int = 0
) -> None:
    """Refuse more than `limit` of the unit, or more than fit if each takes `memory_each` bytes."""
    reason = ""
    if memory_each and memory() / memory_each < limit:
        limit, reason = memory() // memory_each, f" with {memory() / 1e9:.1f} GB of memory"
    if count > limit:
        raise InputError(
            f"{source}: at least {count:,.0f} {unit}; the limit is {limit:,.0f}{reason}"
        )


@cache
def memory() -> float:
    """Return the bytes of memory that the machine, its container and `ulimit -v` allow."""
    if sys.platform == "win32":  # it kills no process for lack of memory, but raises MemoryError
        return math.inf
    import resource

    sizes = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    sizes.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # there is no container, or it says "max"
            sizes.append(int(Path(file).read_text("ascii")))
    return min((size for size in sizes if size > 0), default=math.inf)


@contextmanager
def within_memory(source: object) -> Iterator[None]:
    """Report a lack of memory as input that is too large."""
    try:
        yield
    except MemoryError:
        cause = "too large for the free memory; give a part of it, or use a larger machine"
        raise InputError(f"{source}: {cause}") from None
