"""Running a user's code in a process of its own, which ends when the time is up.

Nothing else can stop all code: a loop may catch every exception, or run in a compiled library. The
process is used again for the next trial of the same sweep, because loading the libraries takes
longer than most trials. Another sweep gets a new one, which remembers nothing.
"""

import faulthandler
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic
from typing import Any
from uuid import uuid4

from semiopp_base.processes import ONE_CORE, end_with, python_command
from semiopp_jobs import own_files

_local = threading.local()  # a Dask worker runs jobs in several threads


class EndedError(Exception):
    """The process ended before it answered."""


def _folders() -> list[str]:
    on_path = (str(Path(entry).absolute()) for entry in sys.path)
    return [str(Path.cwd()), *filter(own_files.is_own, on_path)]


@dataclass(frozen=True)
class Caller:
    """The state of the process that starts a sweep, at that moment. No two are equal.

    Attributes:
        folders: Its current folder, and then the user's folders on its import path.
    """

    folders: list[str] = field(default_factory=_folders)
    environment: dict[str, str] = field(default_factory=lambda: dict(os.environ), repr=False)
    pid: int = field(default_factory=os.getpid)
    token: str = field(default_factory=lambda: uuid4().hex)


class _Process:
    """A Python process that answers the calls of one caller."""

    def __init__(self, caller: Caller) -> None:
        # A cluster's worker keeps its own variables. A local one has the caller's old ones.
        own = {} if caller.pid == os.getppid() else dict(os.environ)
        same_order_of_sets = {"PYTHONHASHSEED": "0"}
        environment = same_order_of_sets | own | caller.environment | ONE_CORE
        command = python_command(__name__, "_serve", os.getpid(), *caller.folders)
        pipe = subprocess.PIPE
        self.child = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)
        self.caller = caller

    def call(self, seconds: float | None, function: Callable[[], Any]) -> Any:
        assert self.child.stdin and self.child.stdout
        pickle.dump((seconds, function), self.child.stdin)
        self.child.stdin.flush()
        return pickle.load(self.child.stdout)

    def end(self) -> int:
        self.child.kill()
        with suppress(OSError, ValueError):  # the pipes are broken, or closed already
            self.child.communicate()
        return self.child.wait()


def call_within(
    seconds: float | None, function: Callable[[], Any], caller: Caller | None = None
) -> Any:
    """Call a function that can be pickled. Without an answer, raise TimeoutError or EndedError.

    Args:
        seconds: The time that it may take. None means no limit.
        function: It takes no arguments.
        caller: The state that it is to see. None means that of this process.
    """
    caller = caller or Caller()
    process = getattr(_local, "process", None)
    if process is None or process.caller != caller or process.child.poll() is not None:
        if process:
            process.end()
        process = _local.process = _Process(caller)
    start = monotonic()
    try:
        return process.call(seconds, function)
    except (EOFError, OSError, pickle.UnpicklingError):
        status = process.end()
        if seconds and monotonic() - start > 0.99 * seconds:
            raise TimeoutError from None
        raise EndedError(f"exit status {status}") from None


def _serve(parent: str, current_folder: str, *import_folders: str) -> None:
    """Answer calls until the other side closes the pipe. What they print goes to stderr."""
    end_with(int(parent))
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    with suppress(OSError):  # a cluster's worker may have no such folder
        os.chdir(current_folder)
    sys.path[:0] = [*import_folders, current_folder]
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            seconds, function = pickle.load(requests)
            if seconds:
                # This watchdog is a thread in C, so it works even while Python's lock is held.
                faulthandler.dump_traceback_later(seconds, exit=True, file=nothing)
            result = function()
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(result, answers)
            answers.flush()
