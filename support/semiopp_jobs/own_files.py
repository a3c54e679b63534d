"""The user's files that a trial has loaded. Its stored result holds only while they are unchanged.

What a function imports or reads while it runs cannot be known beforehand. So the process that runs
it notes each such file, and the list is stored with the result.
"""

import hashlib
import os
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any, TypedDict

from semiopp_base.fingerprints import our_folders

_LIBRARIES = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
_SYSTEM = ["/dev", "/etc", "/proc", "/sys"] if os.name == "posix" else []

_read: dict[str, str] = {}  # each file's hash when this process first opened it
_written: set[str] = set()


class Loaded(TypedDict):
    """The folders in which files were looked for, and the hash of each file that was loaded."""

    folders: list[str]
    files: dict[str, str]


@cache
def is_own(path: str) -> bool:
    """Return whether a file or folder lies outside the installed libraries and the system."""
    real = Path(path).resolve()
    installed = {"site-packages", "dist-packages"} & set(real.parts)
    return not installed and not any(map(real.is_relative_to, _others_folders()))


@cache
def _others_folders() -> list[Path]:
    return [*our_folders(), *(Path(folder).resolve() for folder in _LIBRARIES + _SYSTEM)]


def folders() -> list[str]:
    """List the current folder, and then the user's folders on the import path."""
    on_path = (str(Path(entry).absolute()) for entry in sys.path)
    return [
        str(Path.cwd()),
        *(entry for entry in on_path if is_own(entry) and Path(entry).is_dir()),
    ]


def is_unchanged(loaded: Loaded, folders_now: list[str]) -> bool:
    """Return whether a run from these folders would load the same files with the same content."""
    if loaded["files"] and loaded["folders"] != folders_now:
        return False
    return all(_hash(path) == then for path, then in loaded["files"].items())


def imported() -> Loaded:
    """Return the user's modules that this process has imported, as their files are now."""
    paths = (getattr(module, "__file__", None) for module in list(sys.modules.values()))
    files = {path: _hash(path) for path in paths if isinstance(path, str) and is_own(path)}
    return Loaded(folders=folders(), files=files)


def watch() -> None:
    """From now on, note each of the user's files that this process imports or reads."""
    _others_folders()  # finding them opens files, which the hook would ask about
    sys.addaudithook(_on_event)


def watched() -> dict[str, str]:
    """Return the files that were noted, but for those that served the process as scratch files."""
    return {path: then for path, then in _read.items() if path not in _written and _hash(path)}


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and not isinstance(arguments[0], int):
        name, _, flags = arguments
        _note(os.fsdecode(name), writing=bool(flags & (os.O_WRONLY | os.O_RDWR)))
    elif event == "import" and arguments[1]:  # only a compiled module comes with its file
        _note(arguments[1], writing=False)


def _note(name: str, writing: bool) -> None:
    with suppress(ValueError):  # it is not a module's bytecode
        name = source_from_cache(name) if name.endswith(".pyc") else name
    path = str(Path(name).absolute())
    if "__pycache__" in path or not is_own(path):
        return
    if writing:
        _written.add(path)
    elif path not in _read:
        _read[path] = ""  # for now, because hashing the file opens it too
        _read[path] = _hash(path)


def _hash(path: str) -> str:
    """Hash a file's content. Return "" if there is no such file."""
    try:
        status = Path(path).stat()
        version = status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return _hash_of_version(path, version) if Path(path).is_file() else ""
    except OSError:
        return ""


@cache
def _hash_of_version(path: str, version: tuple[int, ...]) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
