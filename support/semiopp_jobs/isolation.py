"""Running a user's code in a process of its own, which ends when the time is up.

Nothing else can stop all code: a loop may catch every exception, or run in a compiled library. The
process ends itself, so it does not outlive its time even if the sweep is killed. It is used again
for the next trial, because loading the libraries takes longer than most trials. But it is replaced
once the user has edited a file that it has loaded.
"""

import faulthandler
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any

from semiopp_base.processes import python_command
from semiopp_jobs import own_files
from semiopp_jobs.own_files import Loaded

_local = threading.local()  # a Dask worker runs jobs in several threads


class EndedError(Exception):
    """The process ended before it answered."""


class _Process:
    """A Python process that answers calls, and the user's files that it has loaded so far."""

    def __init__(self, folders: list[str]) -> None:
        command, pipe = python_command(__name__, "_serve", *folders), subprocess.PIPE
        one_core = os.environ | {"SEMIOPP_CORES": "1"}
        self.child = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=one_core)
        self.loaded = Loaded(folders=folders, files={})

    def is_usable(self, folders: list[str]) -> bool:
        same_place = self.loaded["folders"] == folders
        is_alive = self.child.poll() is None
        return is_alive and same_place and own_files.is_unchanged(self.loaded, folders)

    def call(self, seconds: float | None, function: Callable[[], Any]) -> Any:
        assert self.child.stdin and self.child.stdout
        pickle.dump((seconds, function), self.child.stdin)
        self.child.stdin.flush()
        result, self.loaded["files"] = pickle.load(self.child.stdout)
        return result

    def end(self) -> int:
        self.child.kill()
        with suppress(OSError, ValueError):  # the pipes are broken, or closed already
            self.child.communicate()
        return self.child.wait()


def call_within(
    seconds: float | None, function: Callable[[], Any], folders: list[str] | None = None
) -> Any:
    """Call a function that can be pickled. Without an answer, raise TimeoutError or EndedError.

    Args:
        seconds: The time that it may take. None means no limit.
        function: It takes no arguments.
        folders: Where it finds the user's files, as `own_files.folders` gave them to the caller.
    """
    folders = folders or own_files.folders()
    process = getattr(_local, "process", None)
    if process is None or not process.is_usable(folders):
        if process:
            process.end()
        process = _local.process = _Process(folders)
    start = monotonic()
    try:
        return process.call(seconds, function)
    except (EOFError, OSError, pickle.UnpicklingError):
        status = process.end()
        if seconds and monotonic() - start > 0.99 * seconds:
            raise TimeoutError from None
        raise EndedError(f"exit status {status}") from None


def loaded_so_far() -> Loaded:
    """Return the user's files that the last call, and those before it, have loaded."""
    return _local.process.loaded.copy()


def _serve(current_folder: str, *import_folders: str) -> None:
    """Answer calls until the other side closes the pipe. What they print goes to stderr."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    with suppress(OSError):  # a cluster's worker may have no such folder
        os.chdir(current_folder)
    sys.path[:0] = [*import_folders, current_folder]
    own_files.watch()
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            seconds, function = pickle.load(requests)
            if seconds:
                # This watchdog is a thread in C, so it works even while Python's lock is held.
                faulthandler.dump_traceback_later(seconds, exit=True, file=nothing)
            result = function()
            faulthandler.cancel_dump_traceback_later()
            pickle.dump((result, own_files.watched()), answers)
            answers.flush()
