"""When a sum of floating-point numbers counts as being within its limit."""

import math
from collections.abc import Iterable

TOLERANCE = 1e-12
"""A sum may pass its limit by this share, so that 0.1 + 0.2 fits into 0.3."""


def capacity(limit: float) -> float:
    """Return how far a running sum may go: the limit, and enough more to forgive rounding."""
    return limit * (1 + TOLERANCE / 10)


def total(amounts: Iterable[float]) -> float:
    """Add up the amounts without any rounding on the way."""
    try:
        return math.fsum(amounts)
    except OverflowError:
        return math.inf


def fits(amounts: Iterable[float], limit: float) -> bool:
    """Return whether the amounts add up to no more than the limit and its tolerance."""
    return total(amounts) - limit <= limit * TOLERANCE
