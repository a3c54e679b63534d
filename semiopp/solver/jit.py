"""How the kernels are compiled, and a clock that stands still meanwhile."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
from numba import njit
from numba.core import event

from semiopp import fingerprints

# Kernels allocate nothing, so they need no reference counts, which would cost more than their work.
_OPTIONS: dict[str, Any] = {
    "cache": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}

_compiling = event.TimingListener()
event.register("numba:compile", _compiling)

wide: Any = np.int64
"""For integer arguments: Numba compiles a callee once more for each literal and each width."""


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a function on first use, and keep the result on disk."""
    # Numba's cache goes by name, and would not notice that a callee in another file has changed.
    function.__qualname__ += f"_{fingerprints.of_module(function.__module__)[:8]}"
    return njit(**_OPTIONS | options)(function)


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that only other kernels may call, which makes it quicker to compile."""
    return kernel(function, no_cpython_wrapper=True)


def clock() -> float:
    """Seconds from an arbitrary start, without those spent compiling."""
    return perf_counter() - (_compiling.duration if _compiling.done else 0.0)
