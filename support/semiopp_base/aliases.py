"""Import paths that lead to other modules, which are loaded only when they are used.

A table gives the places where the contents of each such path are. A place is a module, or
"module:first,second" for only some of its names. "old=new" there offers a name under another.
"""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any


class Aliases:
    """Tells Python's import system about a table of paths within one package.

    Args:
        package: The name of the package.
        table: The places for each path. A module that still exists gets their names as well.
        load: Returns the module for a place's name.
    """

    def __init__(
        self,
        package: str,
        table: Mapping[str, list[str]],
        load: Callable[[str], ModuleType] = import_module,
    ) -> None:
        self.package, self.table, self.load = package, table, load

    def install(self) -> None:
        """Make the paths work. Call this before any other module of the package is imported."""
        sys.meta_path.insert(0, self)
        self.complete(sys.modules[self.package])

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith(f"{self.package}."):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _CompletingLoader(self, name, spec.origin)
            return spec
        if self.places(name) is None:
            return None
        return ModuleSpec(name, _AliasLoader(self, name, ""), is_package=True)

    def places(self, path: str) -> list[str] | None:
        """Return the places for a path, or None. A package takes its submodules along."""
        if path in self.table:
            return self.table[path]
        parent, _, name = path.rpartition(".")
        for place in (self.places(parent) if parent else None) or ():
            if ":" not in place and _has_submodule(self.load(place), name):
                return [f"{place}.{name}"]
        return None

    def complete(self, module: ModuleType) -> None:
        """Let a module look among its submodules, and in the table, for a name that it lacks."""
        if "__getattr__" in vars(module):  # it has its own answer to such a name
            return
        vars(module)["__getattr__"] = partial(self._look_up, module)
        if "__all__" in vars(module):
            moved = [name for place in self.places(module.__name__) or () for name in _names(place)]
            vars(module)["__all__"] = sorted({*module.__all__, *moved})

    def _look_up(self, module: ModuleType, name: str) -> Any:
        places = self.places(module.__name__) or []
        if name == "__all__" and places:  # for `from module import *`
            return self._public_names(module, places)
        if not name.startswith("__"):
            for place in places:
                if name in _names(place):
                    return getattr(self.load(place.partition(":")[0]), _names(place)[name])
            if _has_submodule(module, name):
                return import_module(f"{module.__name__}.{name}")
            for place in places:
                if ":" not in place and hasattr(self.load(place), name):
                    return getattr(self.load(place), name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    def _public_names(self, module: ModuleType, places: list[str]) -> list[str]:
        names = set(vars(module))
        for place in places:
            if not (listed := list(_names(place))):
                whole = self.load(place)
                listed = getattr(whole, "__all__", list(vars(whole)))
            names.update(listed)
        return sorted(name for name in names if not name.startswith("_"))


def _names(place: str) -> dict[str, str]:
    """Return the names that a place lists, each with the name that it has there."""
    listed = filter(None, place.partition(":")[2].split(","))
    return {entry.partition("=")[0]: entry.rpartition("=")[2] for entry in listed}


def _has_submodule(module: ModuleType, name: str) -> bool:
    return "__path__" in vars(module) and find_spec(f"{module.__name__}.{name}") is not None


class _CompletingLoader(SourceFileLoader):
    """Loads a module as usual, and then adds the names that have moved out of it."""

    def __init__(self, aliases: Aliases, name: str, file: str) -> None:
        super().__init__(name, file)
        self.aliases = aliases

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        self.aliases.complete(module)


class _AliasLoader(_CompletingLoader):
    """Loads a path that has no file. If a module has moved whole, it gives that very module."""

    def exec_module(self, module: ModuleType) -> None:
        self.aliases.complete(module)
        places = self.aliases.places(self.name) or []
        has_submodules = any(path.startswith(f"{self.name}.") for path in self.aliases.table)
        if len(places) == 1 and ":" not in places[0] and not has_submodules:
            moved = self.aliases.load(places[0])
            if "__path__" not in vars(moved):
                sys.modules[self.name] = moved
