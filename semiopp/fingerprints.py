"""Hashes of instances and of our code. Every cache uses them to notice that it is out of date."""

import ast
from array import array
from functools import cache
from hashlib import sha256
from importlib import metadata
from itertools import chain
from pathlib import Path

from semiopp.errors import RunError
from semiopp.problem import Instance

PACKAGE = Path(__file__).resolve().parent
_NUMERICAL = ("gurobipy", "highspy", "numba", "numpy", "scipy")


def digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:24]


def of_instance(instance: Instance) -> str:
    """Hash every field of an instance."""
    shape: list[object] = [instance.geographic, [worker.id for worker in instance.workers]]
    numbers = [instance.budget]
    for task in instance.tasks:
        shape.append((task.id, task.position is None))
        numbers += (task.time, task.quality, *(task.position or ()))
    for worker, _, path in instance.offers():
        along = [task.id for task in path.tasks]
        shape.append((worker.id, along, len(path.positions), path.derived))
        numbers += (path.incentive, path.time_budget, *chain(*path.positions))
    # As bytes, since printing so many floats would take longer than looking the trial up.
    return digest(shape, sha256(array("d", numbers)).hexdigest())


@cache
def of_module(*names: str) -> str:
    """Hash modules of ours, all that they import of ours, and the numerical libraries' versions.

    Comments and docstrings are left out, since they change no result. A module that does not
    exist is an error: otherwise a file could move, and its changes would go unnoticed.
    """
    found: dict[str, str] = {}
    waiting = list(names)
    while waiting:
        module = waiting.pop()
        if module in found:
            continue
        if (library := module.partition(".")[0]) in _NUMERICAL:
            found[library] = version(library)
        elif module.startswith("semiopp.") or module in names:
            found[module], imports = _hash_and_imports(module)
            waiting += imports
    return digest(sorted(found.items()))


def _file_of(module: str) -> Path | None:
    stem = PACKAGE.parent.joinpath(*module.split("."))
    return next((f for f in (stem / "__init__.py", stem.with_suffix(".py")) if f.is_file()), None)


@cache
def _hash_and_imports(module: str) -> tuple[str, list[str]]:
    if (file := _file_of(module)) is None:
        raise RunError(f"cannot fingerprint the code of {module}: there is no such file")
    tree = ast.parse(file.read_bytes())
    imports = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = None
        elif isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            members = (f"{node.module}.{alias.name}" for alias in node.names)
            imports += [node.module, *filter(_file_of, members)]  # some members are modules
    return digest(ast.unparse(tree)), imports


@cache
def version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "absent"
