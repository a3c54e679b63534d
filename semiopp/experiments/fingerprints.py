"""Short names for instances and for our code, which change whenever a result could."""

import ast
from functools import cache
from hashlib import sha256
from importlib import metadata

from semiopp.home import PACKAGE
from semiopp.problem import Instance

_NUMERICAL = ("gurobipy", "highspy", "numba", "numpy", "scipy")


def digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:24]


def of_instance(instance: Instance) -> str:
    tasks = [(t.id, t.time, t.quality, t.position) for t in instance.tasks]
    paths = [
        (worker.id, path.incentive, path.time_budget, [t.id for t in path.tasks], path.positions)
        for worker, _, path in instance.offers()
    ]
    return digest(instance.budget, tasks, paths)


@cache
def of_module(name: str) -> str:
    """A module of ours, with the others that it imports and the numerical libraries' versions."""
    found: dict[str, str] = {}
    waiting = [name]
    while waiting:
        module = waiting.pop()
        if module in found:
            continue
        if (library := module.partition(".")[0]) in _NUMERICAL:
            found[library] = version(library)
        elif module.startswith("semiopp.") and (source := _our_source(module)):
            found[module], imports = source
            waiting += imports
    return digest(sorted(found.items()))


@cache
def _our_source(module: str) -> tuple[str, list[str]] | None:
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    file = next((f for f in (stem / "__init__.py", stem.with_suffix(".py")) if f.is_file()), None)
    if file is None:
        return None
    tree = ast.parse(file.read_bytes())
    imports = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = None  # a docstring, like a comment, changes no result
        elif isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            imports += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return digest(ast.unparse(tree)), imports


@cache
def version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "absent"
