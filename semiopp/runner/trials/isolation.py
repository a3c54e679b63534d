"""Running a user's algorithm in a process of its own, which ends when the time is up.

Nothing else can stop all code: a loop may catch every exception, or run in a compiled library. The
process ends itself, so it does not outlive its time even if the sweep is killed. It is used again
for the next trial, because loading the libraries takes longer than most trials.
"""

import faulthandler
import os
import pickle
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any

from semiopp.solver.processes import python_command

_local = threading.local()  # a Dask worker runs jobs in several threads


class EndedError(Exception):
    """The process ended before it answered."""


def call_within(seconds: float, function: Callable[[], Any]) -> Any:
    """Call a function that can be pickled. Without an answer, raise TimeoutError or EndedError."""
    if (process := getattr(_local, "process", None)) is None or process.poll() is not None:
        command, pipe = python_command(__name__, "_serve"), subprocess.PIPE
        one_core = os.environ | {"SEMIOPP_CORES": "1"}
        process = _local.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=one_core)
    assert process.stdin and process.stdout
    start = monotonic()
    try:
        pickle.dump((seconds, function), process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)
    except (EOFError, OSError, pickle.UnpicklingError):
        process.kill()
        with suppress(OSError):
            process.communicate()
        if monotonic() - start > 0.99 * seconds:
            raise TimeoutError from None
        raise EndedError(f"exit status {process.wait()}") from None


def _serve() -> None:
    """Answer calls until the other side closes the pipe. What they print goes to stderr."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            seconds, function = pickle.load(requests)
            # This watchdog is a thread in C, so it works even while Python's lock is held.
            faulthandler.dump_traceback_later(seconds, exit=True, file=nothing)
            result = function()
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(result, answers)
            answers.flush()
