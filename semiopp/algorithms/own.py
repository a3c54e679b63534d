"""A user's own algorithm: finding it by its name, and the options that it asks for."""

import inspect
import sys
from collections.abc import Callable, Collection
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any

from semiopp_base.errors import InputError, unknown
from semiopp_base.notes import note
from semiopp_search.controls import Controls


def name_of(function: Callable[..., Any]) -> str:
    """Return the name under which a function appears in solutions and tables."""
    inner = getattr(function, "func", function)  # functools.partial
    return getattr(inner, "__name__", type(inner).__name__)


def options_of(function: Callable[..., Any], name: str, given: Collection[str]) -> list[str]:
    """List those of the given options that the function's signature names."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # a compiled function may have none
        return []
    taken = [option for option in given if option in signature.parameters]
    controls = signature.parameters.get("controls")
    if controls and isinstance(controls.default, Controls):  # it is written like a built-in one
        taken.append("controls")
    try:
        signature.bind("instance", **dict.fromkeys(taken))
    except TypeError as error:
        raise InputError(f"algorithm {name} cannot be called with an instance: {error}") from None
    return taken


def import_function(algorithm: str) -> Callable[..., Any]:
    """Return the function that "module:function" names. The current folder is searched first."""
    from semiopp_jobs import own_files  # it watches imports, which `import semiopp` must not do

    module_name, _, name = algorithm.rpartition(":")
    if not name or not all(module_name.split(".")) or module_name.endswith(".py"):
        raise InputError(
            f"algorithm {algorithm!r}: write module:function, such as mine:greedy for the "
            "function greedy in the file mine.py of the current folder"
        )
    try:
        module = _import_from_here(module_name)
    except Exception as error:
        cause = own_files.described(error)
        raise InputError(f"cannot import {module_name!r} from {Path.cwd()}: {cause}") from error
    for sentence in own_files.edit_warnings():
        note(sentence)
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
    finally:
        sys.path.remove(folder)
