"""Import paths that lead to another module, which is loaded only when one of them is used.

That serves two ends. `import semiopp` stays quick, although `semiopp.solve` needs large libraries.
And a program that was written for an earlier release still finds what has since moved.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

MOVED = {
    "algorithms.answers": "runner.solving.answers",
    "algorithms.arguments": "validation",
    "algorithms.baseline": "solver.baseline",
    "algorithms.fast": "solver",
    "algorithms.mps": "io.mps",
    "algorithms.plain": "solver.mip.branch_and_cut",
    "algorithms.registry": "runner.solving.registry",
    "algorithms.solvers": "solver.mip",
    "algorithms:ALGORITHMS Algorithm resolve": "runner.solving.registry",
    "algorithms:solve": "runner.solving.calling",
    "cli": "runner.cli",
    "experiments.comparison": "runner.comparison",
    "experiments.fingerprints": "fingerprints",
    "experiments.jobs": "runner.trials.jobs",
    "experiments.own_code": "runner.trials.own_code",
    "experiments.parallel": "runner.trials.parallel",
    "experiments.results": "io.results",
    "experiments.store": "runner.trials.store",
    "experiments.sweeps:contenders sweep": "runner.trials.sweep",
    "experiments.timing": "09_reviewer_questions.ipynb",
    "experiments.trials": "runner.trials.table",
    "files": "io.files",
    "formats": "io.formats",
    "home": "io.home",
    "io.files.notes:shown": "errors",
    "io.files.numbers": "parameters.numbers",
    "io.formats:instance_from_dict instance_from_tables instance_to_dict read_instance": "",
    "io.formats:read_solution solution_frame solution_geojson solution_map": "",
    "io.formats:write_instance write_solution": "",
    "io.traces.own.cells": "io.files.cells",
    "io.traces.own.users:user_role": "io.traces.own.user_column",
    "parameters.reference": "runner.reference",
    "parameters.settings": "io.settings",
    "plots.gallery": "runner.figures",
    "plots.questions": "09_reviewer_questions.ipynb",
    "plots.style:save_figure": "runner.output",
    "plots.traces": "01_traces.ipynb",
    "report": "runner.report",
    "runner.reuse": "runner.reproduce",
    "runs": "runner",
    "solver.bound": "solver.lagrangian",
    "solver.chance": "solver.rng",
    "solver.columns": "solver.column_generation",
    "solver.cover": "solver.tabu",
    "solver.crews": "solver.hiring_bound",
    "solving": "runner.solving",
    "traces.cache": "io.traces.cache",
    "traces.download": "io.traces.download",
    "traces.finding": "io.traces.finding",
    "traces.geolife": "io.traces.geolife",
    "traces.listing": "io.traces.listing",
    "traces.loading": "io.traces.loading",
    "traces.one": "io.traces.one_simulator",
    "traces.own": "io.traces.own",
    "traces.points": "io.traces.points",
    "traces.reading": "io.traces.reading",
    "traces.rows": "io.traces.rows",
    "traces.sources": "io.traces.sources",
    "traces.synthetic": "io.traces.synthetic",
    "traces:Source": "io.traces.sources",
    "traces:find_traces load_routes read_geolife read_one": "",
    "validation:clean_options": "solver.options",
}
"""What earlier releases had below `semiopp`, and the module or notebook that it is in now.

A key is a module, which takes its submodules along, or "module:some names in it". An empty value
means `semiopp` itself. Within a package that has moved, a key starts with the package's new path.
"""


def install(public: dict[str, str]) -> None:
    """Make the old paths work, and give `semiopp` the public names, each from its module."""
    finder = _Finder(MOVED | {f":{name}": module for name, module in public.items()})
    sys.meta_path.insert(0, finder)
    for imported in ("semiopp", "semiopp.runner"):
        finder.complete(sys.modules[imported])


class _Finder:
    """Tells Python's import system about the modules and names in a table like MOVED."""

    def __init__(self, table: dict[str, str]) -> None:
        self.modules: dict[str, str] = {}
        self.names: dict[str, str] = {}
        for key, target in table.items():
            module, _, names = key.partition(":")
            module, target = (f"semiopp.{path}".rstrip(".") for path in (module, target))
            self.names |= {f"{module}.{name}": f"{target}:{name}" for name in names.split()}
            if not names:
                self.modules[module] = target

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith("semiopp."):
            return None
        if olds := [old for old in self.modules if f"{name}.".startswith(f"{old}.")]:
            old = max(olds, key=len)
            new = self.modules[old] + name.removeprefix(old)
            exists = new.endswith(".ipynb") or find_spec(new)
            return ModuleSpec(name, _Redirect(name, new)) if exists else None
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _Completing(self, name, spec.origin)
        return spec

    def complete(self, module: ModuleType) -> None:
        """Let the module look in the table, and among its submodules, for a name that it lacks."""
        vars(module)["__getattr__"] = partial(self._look_up, module)
        paths = (path.rpartition(".") for path in self.names)
        moved = {name for parent, _, name in paths if parent == module.__name__}
        if moved and "__path__" in vars(module):  # for `from package import *`
            vars(module)["__all__"] = sorted(moved.union(vars(module).get("__all__", ())))

    def _look_up(self, module: ModuleType, name: str) -> Any:
        path = f"{module.__name__}.{name}"
        if path in self.names:
            return resolve_name(self.names[path])
        if "__path__" in vars(module) and not name.startswith("_") and find_spec(path):
            return import_module(path)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


class _Redirect(SourceFileLoader):
    """Loads a module that has moved, so that both of its paths give the very same module."""

    def exec_module(self, module: ModuleType) -> None:
        if (new := str(self.path)).endswith(".ipynb"):
            definitions = resolve_name("semiopp.runner.cells:definitions")
            vars(module).update(vars(definitions(new.removeprefix("semiopp."))))
        else:
            sys.modules[self.name] = import_module(new)


class _Completing(SourceFileLoader):
    """Loads a module as usual, and then adds the names that have moved out of it."""

    def __init__(self, finder: _Finder, name: str, file: str) -> None:
        super().__init__(name, file)
        self.finder = finder

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        self.finder.complete(module)
