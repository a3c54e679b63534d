"""Finding and running the programs of a virtual environment, on every system."""

from __future__ import annotations

import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"


class Failure(Exception):
    """Ends make.py with an exit status, and with a message unless a program has printed one."""

    def __init__(self, message: str = "", status: int = 2) -> None:
        super().__init__(message)
        self.status = status


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def program(name: str, venv: Path = VENV) -> Path:
    """Return where a virtual environment keeps a program."""
    return venv / "Scripts" / f"{name}.exe" if sys.platform == "win32" else venv / "bin" / name


def run(*command: str | Path, cwd: Path = ROOT) -> None:
    """Run a program to its end, and raise Failure with its exit status if that is not 0."""
    process = subprocess.Popen(list(map(str, command)), cwd=cwd)
    # Ctrl-C reaches the program too, which may ask a question or tidy up before it ends.
    handlers = {signal.SIGINT: lambda *_: None, signal.SIGTERM: lambda *_: process.terminate()}
    before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    status = process.wait()
    for number, handler in before.items():
        signal.signal(number, handler)
    if status:
        raise Failure(status=status if status > 0 else 128 - status)  # below 0: ended by a signal


def output_of(*command: str | Path, cwd: Path = ROOT) -> str:
    """Return what a program prints. If it fails, raise Failure with the end of its complaint."""
    try:
        done = subprocess.run(
            list(map(str, command)),
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise Failure(f"{command[0]}: {error.strerror}") from None
    if done.returncode:
        raise Failure("\n".join((done.stderr or done.stdout).strip().splitlines()[-8:]))
    return done.stdout
