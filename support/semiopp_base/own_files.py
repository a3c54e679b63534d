"""The user's own Python files: telling them from libraries, and pointing the user to them."""

import os
import sys
import sysconfig
import traceback
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from semiopp_base.fingerprints import PACKAGES, folder_of


@cache
def is_own(path: str) -> bool:
    """Return whether a file lies outside the installed libraries."""
    real = Path(path).resolve()
    installed = {"site-packages", "dist-packages"} & set(real.parts)
    return not installed and not any(map(real.is_relative_to, _libraries()))


@cache
def _libraries() -> list[Path]:
    others = (Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib"))
    return [*map(folder_of, filter(find_spec, PACKAGES)), *others]


def own_modules() -> list[ModuleType]:
    """List the modules that were imported from the user's files."""
    modules = [m for key, m in list(sys.modules.items()) if getattr(m, "__name__", None) == key]
    files = [str(getattr(module, "__file__", "")) for module in modules]
    return [m for m, f in zip(modules, files, strict=True) if f.endswith(".py") and is_own(f)]


def described(error: BaseException) -> str:
    """Name an error, and the last line of the user's own code that led to it."""
    text = f"{type(error).__name__}: {error}"
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not frame.filename.startswith("<frozen") and is_own(frame.filename):
            in_cell = f"{os.sep}ipykernel_" in frame.filename  # its file has a random name
            file = "a cell of the notebook" if in_cell else Path(frame.filename).name
            return f"{text} ({file}, line {frame.lineno}, in {frame.name})"
    return text
