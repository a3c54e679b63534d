"""Installing the locked versions into .venv, with uv where it works and with pip otherwise."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from scripts.interpreters import VERSIONS, describe, find_python
from scripts.processes import ROOT, VENV, Failure, output_of, program, say

LOCK = ROOT / "requirements.lock"
READY = VENV / ".ready"
SYSTEMS = (
    "Linux with glibc 2.28 or later, macOS 14 or later on Apple silicon, "
    "macOS 12 or later on Intel, and 64-bit Windows"
)


def set_up() -> None:
    """Make .venv hold what the lock file says, unless it already does."""
    # The checkout's path counts too, because an environment does not survive a move.
    inputs = LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    state = sha256(inputs).hexdigest()
    version = describe(program("python"))[1]
    if version not in VERSIONS:
        _create()
    elif os.environ.get("PYTHON") and describe(os.environ["PYTHON"])[1] != version:
        say(f".venv has Python {version}. To change to another, delete .venv first.")
    if READY.exists() and READY.read_text() == state:
        return

    say("Installing the locked packages into .venv")
    _fetch_installers()
    if not (install("-r", LOCK) and install("--no-build-isolation", "--editable", ROOT)):
        raise Failure(
            "the locked packages could not be installed. If the connection failed, run the same "
            f"command again. There are wheels for {SYSTEMS}."
        )
    compile_if_python_will_not(VENV)
    READY.write_text(state)


def compile_if_python_will_not(venv: Path) -> None:
    """Write the bytecode now where Python may not, as in many containers.

    Elsewhere Python stores it on first import, and so only for the modules that are used.
    """
    if os.environ.get("PYTHONDONTWRITEBYTECODE"):
        command = [program("python", venv), "-m", "compileall", "-qq", "-j", "0"]
        with suppress(Failure):  # some libraries ship files that are not valid Python
            output_of(*command, "-x", r"[/\\]tests[/\\]", venv)


def _create() -> None:
    """Make an empty environment, in place of one whose Python is gone or unsuitable."""
    if VENV.exists() and any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
        raise Failure(f"{VENV} is not a virtual environment; move it away")
    python = find_python()
    READY.unlink(missing_ok=True)
    output_of(python, "-m", "venv", "--clear", "--without-pip", VENV)


def _fetch_installers() -> None:
    """Give the environment pip, which `%pip` in a notebook needs too, and with it the locked uv."""
    with suppress(Failure):  # `install` goes on with whichever of the two is there
        output_of(program("python"), "-m", "ensurepip", "--default-pip")
        if not (_uv() or os.environ.get("SEMIOPP_INSTALLER") == "pip"):
            pin = next(word for word in LOCK.read_text().split() if word.startswith("uv=="))
            output_of(program("python"), "-m", "pip", "install", "--only-binary=:all:", pin)


def install(*what: str | Path) -> bool:
    """Install wheels, without their dependencies, into .venv. Return whether that worked."""
    python = program("python")
    commands: dict[str, list[str | Path]] = {}
    if (uv := _uv()) and os.environ.get("SEMIOPP_INSTALLER") != "pip":
        commands["uv"] = [uv, "pip", "install", "--python", python]
    commands["pip"] = [python, "-m", "pip", "install", "--no-compile"]
    for name, command in commands.items():
        try:
            # Inside the checkout, uv would let the overrides in pyproject.toml replace the pins.
            output_of(*command, "--no-deps", "--only-binary=:all:", *what, cwd=ROOT.parent)
            return True
        except Failure as error:
            say(f"{name} failed:\n{error}")
            if "No module named pip" in str(error):
                say("On Debian and Ubuntu, get pip with: sudo apt install python3-venv")
    return False


def _uv() -> str | None:
    return shutil.which("uv") or shutil.which(str(program("uv")))
