"""The random number generator of the kernels: SplitMix64, whose state is one 64-bit integer."""

import numpy as np

from semiopp_search.flat import Array
from semiopp_search.jit import SCALAR, inner_kernel


def new_rng(seed: int) -> Array:
    """Return the state of a new generator. Each draw changes this array in place."""
    return np.array([seed], np.uint64)


@inner_kernel
def uniform(rng: Array) -> float:
    """Draw a number that is at least 0 and less than 1."""
    rng[SCALAR] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[SCALAR]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(bits >> np.uint64(11))) / 2.0**53  # a float holds 53 of the 64 bits


@inner_kernel
def randrange(rng: Array, count: int) -> int:
    """Draw an integer from 0 to count - 1."""
    return int(uniform(rng) * count)
