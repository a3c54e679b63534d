"""Short names for instances and for our code, which change whenever a result could."""

import ast
from array import array
from functools import cache
from hashlib import sha256
from importlib import metadata
from itertools import chain

from semiopp.home import PACKAGE
from semiopp.problem import Instance

_NUMERICAL = ("gurobipy", "highspy", "numba", "numpy", "scipy")


def digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:24]


def of_instance(instance: Instance) -> str:
    shape = [
        (worker.id, [t.id for t in path.tasks], len(path.positions))
        for worker, _, path in instance.offers()
    ]
    numbers = [x for t in instance.tasks for x in (t.time, t.quality, *(t.position or ()))]
    for _, _, path in instance.offers():
        numbers += (path.incentive, path.time_budget, *chain(*path.positions))
    # As bytes, since printing so many floats would take longer than looking the trial up.
    packed = sha256(array("d", numbers)).hexdigest()
    return digest(instance.budget, instance.geographic, list(instance.task_by_id), shape, packed)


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
