"""Hashes of our code. Every cache uses them to notice that it is out of date."""

import ast
from functools import cache
from hashlib import sha256
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from semiopp_base.errors import RunError

PACKAGES = [
    "semiopp",
    "semiopp_app",
    "semiopp_base",
    "semiopp_jobs",
    "semiopp_readers",
    "semiopp_search",
]
_NUMERICAL = ("gurobipy", "highspy", "numba", "numpy", "scipy")


def digest(*parts: object) -> str:
    """Hash plain values, whose `repr` says all about them."""
    return sha256(repr(parts).encode()).hexdigest()[:24]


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
        elif module == "semiopp":  # it only offers the names of all other modules
            continue
        elif is_ours(module) or module in names:
            found[module], imports = _hash_and_imports(module)
            waiting += imports
    return digest(sorted(found.items()))


@cache
def of_all_code() -> str:
    """Hash every source file of ours, and the numerical libraries' versions."""
    files = (file for folder in our_folders() for file in sorted(folder.rglob("*.py")))
    sources = [sha256(file.read_bytes()).hexdigest() for file in files]
    return digest(sources, [version(library) for library in _NUMERICAL])


def is_ours(module: str) -> bool:
    """Return whether a module belongs to `semiopp` or to one of its support packages."""
    return module.partition(".")[0] in PACKAGES


def our_folders() -> list[Path]:
    """Return the folders of those of our packages that are there. A library works without some."""
    return [folder_of(package) for package in PACKAGES if find_spec(package)]


@cache
def folder_of(package: str) -> Path:
    """Return the folder of one of our packages, without importing it."""
    spec = find_spec(package)
    if not (spec and spec.origin):
        raise RunError(f"the package {package} is missing; install semiopp again")
    return Path(spec.origin).resolve().parent


def _file_of(module: str) -> Path | None:
    if not is_ours(module):
        return None
    package, *inner = module.split(".")
    stem = folder_of(package).joinpath(*inner)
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
    """Return a library's version without importing it, or "absent"."""
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "absent"
