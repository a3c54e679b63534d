"""Random numbers for kernels: SplitMix64, whose whole state is one number that is passed in."""

import numpy as np

from semiopp.solver.flat import Array
from semiopp.solver.jit import inner


def new_random(seed: int) -> Array:
    return np.array([seed], np.uint64)


@inner
def uniform(random: Array) -> float:
    """A number from 0 to below 1."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(bits >> np.uint64(11))) / 2.0**53


@inner
def below(random: Array, count: int) -> int:
    """An integer from 0 to count - 1."""
    return int(uniform(random) * count)
