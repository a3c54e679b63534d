"""Where the project's folders are, in a checkout and for an installed package."""

import os
from pathlib import Path

from semiopp.fingerprints import PACKAGE


def home() -> Path:
    """The folder with data/ and build/: the nearest that holds our notebooks, else this one."""
    if named := os.environ.get("SEMIOPP_HOME"):
        return Path(named).resolve()
    here = Path.cwd()
    return next((folder for folder in (here, *here.parents) if has_notebooks(folder)), here)


def has_notebooks(folder: Path) -> bool:
    return (folder / "notebooks" / "00_problem.ipynb").is_file()


def cache_folder() -> Path:
    """Where routes and finished trials are kept. Deleting it costs only time."""
    return Path(os.environ.get("SEMIOPP_CACHE") or home() / "data" / "cache").resolve()


def raw_folder() -> Path:
    """Where traces are looked for, and downloaded to, when no folder is named."""
    return home() / "data" / "raw"


def shipped_notebooks() -> Path:
    """The notebooks that came with this copy of the package."""
    in_wheel = PACKAGE / "_notebooks"
    return in_wheel if in_wheel.is_dir() else PACKAGE.parent / "notebooks"
