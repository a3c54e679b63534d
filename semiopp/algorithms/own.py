"""A user's own algorithm: finding it by its name, and the options that it asks for."""

import inspect
import sys
from collections.abc import Callable, Collection
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any

from semiopp_base import InputError, described, own_modules, unknown
from semiopp_search import Controls


def name_of(function: Callable[..., Any]) -> str:
    """Return the name under which a function appears in solutions and tables."""
    inner = getattr(function, "func", function)  # functools.partial
    return getattr(inner, "__name__", type(inner).__name__)


def options_of(function: Callable[..., Any], given: Collection[str]) -> list[str]:
    """List the given options that the function's signature names, and no `partial` sets."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # a compiled function may have none
        return []
    settled = getattr(function, "keywords", ())
    taken = [option for option in given if option in signature.parameters and option not in settled]
    controls = signature.parameters.get("controls")
    if controls and isinstance(controls.default, Controls) and "controls" not in settled:
        taken.append("controls")  # it is written like a built-in one
    try:
        signature.bind("instance", **dict.fromkeys(taken))
    except TypeError as error:
        name = name_of(function)
        raise InputError(f"algorithm {name} cannot be called with an instance: {error}") from None
    return taken


def import_function(algorithm: str) -> Callable[..., Any]:
    """Return the function that "module:function" names, from the user's files as they are now."""
    module_name, _, name = algorithm.rpartition(":")
    if not name or not all(module_name.split(".")) or module_name.endswith(".py"):
        raise InputError(
            f"algorithm {algorithm!r}: write module:function, such as mine:greedy for the "
            "function greedy in the file mine.py of the current folder"
        )
    try:
        module = _import_from_here(module_name)
    except Exception as error:
        cause = described(error)
        raise InputError(f"cannot import {module_name!r} from {Path.cwd()}: {cause}") from error
    function = getattr(module, name, None)
    if not callable(function):
        found = [key for key, value in vars(module).items() if callable(value)]
        source = getattr(module, "__file__", None) or module_name
        raise InputError(f"{source}: {unknown('function', name, found)}")
    return function


def _import_from_here(name: str) -> ModuleType:
    """Import a module and the user's other ones afresh, and leave Python's own copies in place."""
    imported = {m.__name__: m for m in own_modules() if m.__name__ != "__main__"}
    path, compiled = list(sys.path), sys.dont_write_bytecode
    for each in imported:
        del sys.modules[each]
    sys.path.insert(0, str(Path.cwd()))
    sys.dont_write_bytecode = True  # such a file misses an edit within the same second
    invalidate_caches()  # the file may be newer than Python's listing of the folder
    try:
        return import_module(name)
    finally:
        for module in own_modules():
            if module.__name__ != "__main__":
                del sys.modules[module.__name__]
        sys.modules.update(imported)
        sys.path[:], sys.dont_write_bytecode = path, compiled
