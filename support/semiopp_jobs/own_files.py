"""The user's own Python files: telling them from libraries, and pointing the user to them."""

import os
import sys
import sysconfig
import traceback
from contextlib import suppress
from functools import cache
from pathlib import Path
from time import time
from types import ModuleType
from typing import Any

from semiopp_base.fingerprints import PACKAGES, folder_of

_imported = dict.fromkeys(sys.modules, time())


class _ImportClock:
    """Notes when a module is imported. Python asks it for each one, and it finds none."""

    def find_spec(self, name: str, *_: Any) -> None:
        _imported[name] = time()


sys.meta_path.insert(0, _ImportClock())


@cache
def is_own(path: str) -> bool:
    """Return whether a file lies outside the installed libraries."""
    real = Path(path).resolve()
    libraries = (Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib"))
    others = [*map(folder_of, PACKAGES), *(folder.resolve() for folder in libraries)]
    installed = {"site-packages", "dist-packages"} & set(real.parts)
    return not installed and not any(map(real.is_relative_to, others))


def own_modules() -> list[ModuleType]:
    """List the modules that were imported from the user's files."""
    modules = [m for key, m in list(sys.modules.items()) if getattr(m, "__name__", None) == key]
    files = [str(getattr(module, "__file__", "")) for module in modules]
    return [m for m, f in zip(modules, files, strict=True) if f.endswith(".py") and is_own(f)]


def edit_warnings() -> list[str]:
    """Return a sentence for each of the user's files that has been saved since it was imported."""
    sentences = []
    for module in own_modules():
        with suppress(OSError, KeyError):
            if _imported[module.__name__] < Path(str(module.__file__)).stat().st_mtime <= time():
                sentences.append(
                    f"{module.__file__} was edited after Python imported it, so the OLD code runs. "
                    "Restart Python, or the notebook's kernel, to use the new code."
                )
    return sentences


def described(error: BaseException) -> str:
    """Name an error, and the last line of the user's own code that led to it."""
    text = f"{type(error).__name__}: {error}"
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not frame.filename.startswith("<frozen") and is_own(frame.filename):
            in_cell = f"{os.sep}ipykernel_" in frame.filename  # its file has a random name
            file = "a cell of the notebook" if in_cell else Path(frame.filename).name
            return f"{text} ({file}, line {frame.lineno}, in {frame.name})"
    return text
