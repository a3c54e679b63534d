"""What `solve` refuses of its options."""

from typing import Any

from semiopp.parameters.declared import clean
from semiopp.validation import LARGEST, is_integer, is_number
from semiopp_base import InputError, unknown

SOLVERS = ("auto", "gurobi", "highs")


def clean_options(solver: Any, time_limit: Any, seed: Any) -> dict[str, Any]:
    """Return the options as plain Python values."""
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    if time_limit is not None:
        if not (is_number(time_limit) and time_limit > 0):
            raise InputError(f"time_limit must be a positive number of seconds, not {time_limit!r}")
        time_limit = float(time_limit) if time_limit < LARGEST else None
    if not (is_integer(seed) and 0 <= seed < 2**32):
        raise InputError(f"seed must be an integer from 0 to {2**32 - 1}, not {seed!r}")
    return {"solver": solver, "time_limit": time_limit, "seed": int(seed)}


def clean_controls(threads: Any, gap: Any, work: Any) -> dict[str, Any]:
    """Return those of the three options that are given, as plain Python values."""
    given: dict[str, Any] = {}
    if threads is not None:
        if not (is_integer(threads) and 1 <= threads <= 1024):
            raise InputError(f"threads must be an integer from 1 to 1024, not {threads!r}")
        given["threads"] = int(threads)
    if gap is not None:
        given["gap"] = clean("gap", gap)
    if work is not None:
        if not (is_number(work) and work > 0):
            raise InputError(f"work must be a positive number, not {work!r}")
        given["work"] = float(min(work, LARGEST))
    return given
