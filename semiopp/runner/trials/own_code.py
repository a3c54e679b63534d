"""A user's own algorithm: telling when it has changed, and sending it to other processes."""

import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle

from semiopp.errors import InputError
from semiopp.fingerprints import digest, of_module
from semiopp.io.home import PACKAGE
from semiopp.runner.solving.calling import solve
from semiopp.runner.solving.registry import ALGORITHMS

_LIBRARIES = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")]


def by_value(function: Callable[..., Any], name: str) -> bytes:
    """Pickle a function with the user's modules in it, so that workers need no copy of them."""
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [
        module
        for key, module in list(sys.modules.items())
        if getattr(module, "__name__", None) == key and key not in registered and is_own(module)
    ]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"algorithm {name} cannot be sent to other processes: {error}") from None
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)


def of_function(function: Any) -> str:
    """A user's function as it is in memory, with the functions and values that it refers to."""
    return digest(list(_describe(function, {})))


def is_own(module: ModuleType | None) -> bool:
    """Whether a module is the user's own: a notebook, or a file outside the installed libraries."""
    if module is None or module.__name__ == "__main__":
        return True
    return _is_own_file(getattr(module, "__file__", None))


@cache
def _is_own_file(file: str | None) -> bool:
    if not file or not file.endswith(".py"):
        return False
    path = Path(file).resolve()
    installed = any(map(path.is_relative_to, [PACKAGE, *_LIBRARIES]))
    return not installed and not {"site-packages", "dist-packages"} & set(path.parts)


def _describe(thing: Any, seen: dict[int, Any]) -> Iterator[object]:
    if thing is None or isinstance(thing, str | bytes | int | float | complex):
        yield thing
    elif id(thing) not in seen:
        seen[id(thing)] = thing  # holding on to it keeps its id from being used again
        yield type(thing).__name__
        for part in _parts(thing):
            yield from _describe(part, seen)


def _parts(thing: Any) -> list[Any]:
    """What a thing's behaviour depends on. File names and line numbers are left out."""
    match thing:
        case list() | tuple():
            return [len(thing), *thing]
        case set() | frozenset():
            return sorted(map(of_function, thing))
        case dict():
            return list(thing.items())
        case CodeType():
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames]
        case partial():
            return [thing.func, thing.args, thing.keywords]
        case MethodType():
            return [thing.__func__, thing.__self__]
        case property():
            return [thing.fget]
        case ModuleType():
            return _members(thing) if is_own(thing) else _library(thing.__name__)
        case FunctionType() if _is_ours(thing.__module__):
            return [thing.__qualname__, *_library(thing.__module__)]
        case FunctionType():
            return _function_parts(thing)
        case type() if is_own(sys.modules.get(thing.__module__)):
            return [*_members(thing), *thing.__bases__]
        case type():
            return [thing.__qualname__, *_library(thing.__module__)]
    if wrapped := getattr(thing, "__wrapped__", None):  # as left by functools.cache and numba.njit
        return [wrapped]
    if is_own(sys.modules.get(type(thing).__module__)) and hasattr(thing, "__dict__"):
        return [type(thing), vars(thing)]
    with suppress(Exception):  # what cannot be pickled is reported when it is sent to a worker
        return [cloudpickle.dumps(thing)]
    return []


def _function_parts(function: FunctionType) -> list[Any]:
    code: list[Any] = [function.__code__, function.__defaults__, function.__kwdefaults__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # an empty cell
            code.append(cell.cell_contents)
    if not is_own(sys.modules.get(function.__module__)):
        return [*code, *_library(function.__module__)]
    for name in sorted(_names(function.__code__)):
        if name in function.__globals__:
            code.append(function.__globals__[name])
        elif _is_ours(name):  # from here on: imports inside the function
            with suppress(ImportError):  # the trial will report it
                code += _library(import_module(name).__name__)  # its present path, if it has moved
        elif (spec := PathFinder.find_spec(name)) and spec.origin and _is_own_file(spec.origin):
            code.append(Path(spec.origin).read_bytes())
    return code


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _members(owner: Any) -> list[Any]:
    members = vars(owner).items()
    return [(n, v) for n, v in members if not n.startswith("__") or isinstance(v, FunctionType)]


def _is_ours(module: str | None) -> bool:
    return str(module).partition(".")[0] == "semiopp"


def _library(module: str) -> list[Any]:
    if _is_ours(module):  # `solve` can reach any algorithm by its name
        used = solve.__module__ if module == "semiopp" else module
        return [of_module(used, *(algorithm.module for algorithm in ALGORITHMS.values()))]
    top = sys.modules.get(module.partition(".")[0])
    return [module, str(getattr(top, "__version__", ""))]
