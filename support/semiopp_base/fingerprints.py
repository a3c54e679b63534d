"""Hashes of our code. Every cache uses them to notice that it is out of date."""

from functools import cache
from hashlib import sha256
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

PACKAGES = (
    "semiopp",
    *(f"semiopp_{name}" for name in ["app", "base", "jobs", "readers", "search"]),
)
NUMERICAL = ("highspy", "numba", "numpy", "scipy")


def digest(*parts: object) -> str:
    """Hash plain values, whose `repr` says all about them."""
    return sha256(repr(parts).encode()).hexdigest()[:24]


@cache
def of_code(*names: str) -> str:
    """Hash the source of these modules and packages, and the numerical libraries' versions."""
    sources = [file.read_text("utf-8") for name in names for file in _files_of(name)]
    return digest(sources, [version(library) for library in NUMERICAL])


def _files_of(name: str) -> list[Path]:
    package, *inner = name.split(".")
    path = folder_of(package).joinpath(*inner)
    return sorted(path.rglob("[!.]*.py")) if path.is_dir() else [path.with_suffix(".py")]


def folder_of(package: str) -> Path:
    """Return the folder of one of our packages, without importing it."""
    spec = find_spec(package)
    assert spec and spec.origin, f"{package} is not installed"
    return Path(spec.origin).resolve().parent


@cache
def version(library: str) -> str:
    """Return a library's version without importing it, or "absent"."""
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "absent"
