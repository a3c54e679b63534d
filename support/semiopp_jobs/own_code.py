"""A user's own function: telling when it has changed, and sending it to other processes."""

import copyreg
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import cloudpickle

from semiopp_base.errors import InputError
from semiopp_base.fingerprints import digest, is_ours, of_all_code
from semiopp_jobs import own_files

# Members that say where and when a class or module was made, and not what it does.
_BOOKKEEPING = {"__builtins__", "__cached__", "__dict__", "__doc__", "__file__", "__firstlineno__"}
_BOOKKEEPING |= {"__loader__", "__path__", "__slotnames__", "__spec__", "__warningregistry__"}
_BOOKKEEPING |= {"__weakref__", "_abc_impl"}


def by_value(function: Any, name: str) -> bytes:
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
    if is_ours(module.__name__):
        return False
    file = getattr(module, "__file__", None) or ""
    return file.endswith(".py") and own_files.is_own(file)


def _describe(thing: Any, seen: dict[int, Any]) -> Iterator[object]:
    if thing is None or type(thing) in (str, bytes, bool, int, float, complex):
        yield thing
    elif id(thing) in seen:
        yield "as before", seen[id(thing)][0]
    else:
        if not isinstance(thing, tuple | frozenset):  # Python may or may not share equal ones
            seen[id(thing)] = len(seen), thing  # holding on to it keeps its id from being reused
        yield type(thing).__name__
        for part in _parts(thing):
            yield from _describe(part, seen)


def _parts(thing: Any) -> list[Any]:
    """What a thing's behaviour depends on. File names and line numbers are left out."""
    kind = type(thing)
    own_class = [kind] if is_own(sys.modules.get(kind.__module__)) else []
    match thing:
        case list() | tuple() if kind in (list, tuple):
            return [len(thing), *thing]
        case dict() if kind is dict:
            return [len(thing), *thing.items()]
        case set() | frozenset():
            return [*own_class, *sorted(map(of_function, thing))]
        case CodeType():
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames]
        case MethodType():
            return [thing.__func__, thing.__self__]
        case property():
            return [*own_class, thing.fget, thing.fset, thing.fdel]
        case cached_property():
            return [thing.func]
        case ModuleType():
            return _members(thing) if is_own(thing) else _library(thing.__name__)
        case FunctionType() if is_ours(str(thing.__module__)):
            return [thing.__qualname__, *_library(thing.__module__)]
        case FunctionType():
            return _function_parts(thing)
        case type() if is_own(sys.modules.get(thing.__module__)):
            return [*own_class, *_members(thing), *thing.__bases__]
        case type():
            return [thing.__qualname__, *_library(thing.__module__)]
    if not own_class and (wrapped := getattr(thing, "__wrapped__", None)):
        return [wrapped]  # as left by staticmethod, functools.cache and numba.njit
    return [*own_class, *_state(thing)]


def _state(thing: Any) -> list[Any]:
    """Return what pickle would rebuild an object from, which includes its slots and its items."""
    try:
        reduce = copyreg.dispatch_table.get(type(thing))
        recipe = reduce(thing) if reduce else thing.__reduce_ex__(4)
    except Exception:  # what cannot be pickled is reported when it is sent to a worker
        return [dict(thing)] if isinstance(thing, MappingProxyType) else []
    if isinstance(recipe, str):  # it is pickled by its name
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _function_parts(function: FunctionType) -> list[Any]:
    code: list[Any] = [function.__code__, function.__defaults__, function.__kwdefaults__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # an empty cell
            code.append(cell.cell_contents)
    if not is_own(sys.modules.get(function.__module__)):
        return [*code, *_library(function.__module__)]
    code.append(vars(function))
    for name in sorted(_names(function.__code__)):
        if name in function.__globals__:
            code.append(function.__globals__[name])
        elif is_ours(name):  # an import inside the function; own_files.py sees those of others
            code += _library(name)
    return code


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _members(owner: Any) -> list[Any]:
    return [(name, value) for name, value in vars(owner).items() if name not in _BOOKKEEPING]


def _library(module: str) -> list[Any]:
    """Return what stands for the code of a library's module."""
    if is_ours(module):  # whatever of ours a function uses may reach any other part by its name
        return [of_all_code()]
    top = sys.modules.get(module.partition(".")[0])
    return [module, str(getattr(top, "__version__", ""))]
