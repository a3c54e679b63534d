"""From an algorithm's name to its function, which is imported only when it is asked for."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any

from semiopp.errors import InputError, unknown


@dataclass(frozen=True)
class Algorithm:
    """A label for tables and figures, where the function is, and the options that it takes."""

    label: str
    module: str
    function: str
    options: tuple[str, ...] = ()


_EXACT = ("solver", "time_limit", "seed")

ALGORITHMS = {
    "bpt": Algorithm("BPT", "semiopp.algorithms.bpt", "bpt"),
    "lpr": Algorithm("LPR", "semiopp.algorithms.lpr", "lpr", ("solver",)),
    "bpt_skip": Algorithm("BPT_skip", "semiopp.algorithms.bpt", "bpt_skip"),
    "lpr_skip": Algorithm("LPR_skip", "semiopp.algorithms.lpr", "lpr_skip", ("solver",)),
    "semi_opt": Algorithm("Semi_opt", "semiopp.algorithms.exact", "semi_opt", _EXACT),
    "oppt_opt": Algorithm("Oppt_opt", "semiopp.algorithms.exact", "oppt_opt", _EXACT),
    "semi_plain": Algorithm(
        "Semi_plain", "semiopp.algorithms.exact", "semi_plain", ("solver", "time_limit")
    ),
    "search": Algorithm("Search", "semiopp.algorithms.search", "search", ("time_limit", "seed")),
    "random": Algorithm("Random", "semiopp.solver.baseline", "random_baseline", ("seed",)),
}


def resolve(algorithm: str | Callable[..., Any]) -> Callable[..., Any]:
    """The function for a name in ALGORITHMS, for "module:function", or for a function."""
    if callable(algorithm):
        return algorithm
    if not isinstance(algorithm, str):
        raise InputError(f"an algorithm is a name or a function, not {type(algorithm).__name__}")
    if entry := ALGORITHMS.get(algorithm):
        return getattr(import_module(entry.module), entry.function)
    if ":" not in algorithm:
        raise unknown("algorithm", algorithm, ALGORITHMS)

    module_name, _, name = algorithm.rpartition(":")
    if not name or not all(module_name.split(".")) or module_name.endswith(".py"):
        raise InputError(
            f"algorithm {algorithm!r}: write module:function, such as mine:greedy for the "
            "function greedy in the file mine.py of the current folder"
        )
    module = _import_from_here(module_name)
    function = getattr(module, name, None)
    if not callable(function):
        found = [key for key, value in vars(module).items() if callable(value)]
        source = getattr(module, "__file__", None) or module_name
        raise InputError(f"{source}: {unknown('function', name, found)}")
    return function


def _import_from_here(name: str) -> ModuleType:
    folder = str(Path.cwd())
    sys.path.insert(0, folder)
    invalidate_caches()  # the file may be newer than Python's listing of the folder
    try:
        return import_module(name)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot import {name!r} from {folder}: {cause}") from error
    finally:
        sys.path.remove(folder)
