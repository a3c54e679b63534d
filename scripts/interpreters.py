"""Finding a Python for which the lock file has wheels, or getting one through uv."""

from __future__ import annotations

import os
import platform
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.processes import Failure, output_of, program, say

VERSIONS = ("3.13", "3.12", "3.11")  # the preferred one first; `make wheels` checks them all

_DESCRIBE = """
import platform, sys, sysconfig
print(sys.executable)
words = ["%d.%d" % sys.version_info[:2]]
if platform.python_implementation() != "CPython": words.append(platform.python_implementation())
if sysconfig.get_config_var("Py_GIL_DISABLED"): words.append("free-threaded")
if sys.maxsize < 2**32: words.append("32-bit")
if sysconfig.get_platform() == "win-arm64": words.append("for Windows on ARM")
print(" ".join(words))
"""


def describe(*command: str | Path) -> tuple[str, str]:
    """Return a Python's path and its version, followed by all that is unusual about it.

    Both are empty if the command starts no Python.
    """
    try:
        lines = output_of(*command, "-X", "utf8", "-c", _DESCRIBE, cwd=Path.cwd()).splitlines()
    except Failure:
        return "", ""
    return (lines[-2], lines[-1]) if len(lines) >= 2 else ("", "")


def find_python() -> str:
    """Return the path of a suitable Python: PYTHON, this one, another one here, or a new one."""
    named = os.environ.get("PYTHON")
    path, version = describe(named or sys.executable)
    if version in VERSIONS:
        return path
    if not path:
        raise Failure(f"PYTHON={named} does not start a Python")
    say(f"The locked packages have no wheels for Python {version}. Looking for another Python.")
    for wanted in VERSIONS:
        for command in (f"python{wanted}",), ("py", f"-{wanted}"):  # py is the launcher of Windows
            path, found = describe(*command)
            if found in VERSIONS:
                return path
    try:
        return _python_from_uv()
    except Failure as error:
        raise Failure(
            f"found no Python {VERSIONS[-1]} to {VERSIONS[0]}, and uv could not get one:\n"
            f"{error}\n\n"
            f"Install 64-bit Python {VERSIONS[0]} from https://www.python.org/downloads/ or with "
            "your package manager. It can stand beside the one that you have. Then run the same "
            "command again, adding PYTHON=<its path> if it is still not found."
        ) from None


def _python_from_uv() -> str:
    """Return a Python that uv knows of, or else one that it downloads into its own folder."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        uv: str | Path | None = shutil.which("uv")
        if not uv:
            output_of(sys.executable, "-m", "venv", folder)
            output_of(
                program("python", folder), "-m", "pip", "install", "--only-binary=:all:", "uv"
            )
            uv = program("uv", folder)
        wanted = f"cpython-{VERSIONS[0]}"
        if platform.system() == "Windows":
            wanted += "-windows-x86_64"  # which Windows on ARM runs too
        say(f"Getting Python {VERSIONS[0]} through uv.")
        output_of(uv, "python", "install", "--no-bin", "--no-registry", wanted, cwd=folder)
        return output_of(uv, "python", "find", "--system", wanted, cwd=folder).strip()
