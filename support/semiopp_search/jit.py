"""Just-in-time compilation with Numba.

A kernel is a function that Numba compiles to machine code. Kernels allocate no memory: Python
creates their arrays and passes them in named tuples.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numba import njit
from numba.core import event
from numba.core.caching import FunctionCache

from semiopp_base import fingerprints
from semiopp_search.controls import compile_timers

# Kernels allocate nothing, so they need no reference counts, which would cost more than their work.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_OPTIONS["nogil"] = True  # so that several threads can run kernels at once

compile_timers.append(event.TimingListener())
event.register("numba:compile", compile_timers[-1])
event.register("numba:compiler_lock", compile_timers[-1])  # it is held while cached code is loaded

int64: Any = np.int64
"""A cast for integer arguments. Without it, Numba compiles the called kernel once more for each
literal value and for each integer width."""

SCALAR = 0
"""The index into an array of one element. A field of a named tuple cannot be assigned to, so a
single value that kernels change is kept in such an array."""


class _Cache(FunctionCache):
    """Numba's cache on disk, in which a damaged file or a full disk only costs a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # damage shows as any of a dozen errors of pickle and LLVM
            with suppress(OSError):
                self.flush()  # an empty index, so that the new code can be saved
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # saving reads the index, which may still be damaged
            super().save_overload(sig, data)


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a function on first use, and cache the machine code on disk."""
    # Numba's cache goes by name, and would not notice that a callee in another file has changed.
    code = fingerprints.of_code("semiopp_search", "semiopp_base.rounding")
    function.__qualname__ += f"_{code[:8]}"
    compiled = njit(**(_OPTIONS | options))(function)
    with suppress(OSError, RuntimeError):  # without a cache, each process compiles for itself
        compiled._cache = _Cache(function)  # as cache=True does with Numba's own class
    return compiled


def inner_kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a kernel that only other kernels may call, which takes less time."""
    return kernel(function, no_cpython_wrapper=True, **options)
