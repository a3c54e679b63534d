"""Running a user's code in a process of its own, which is ended when the time is up.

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
from typing import Any, NamedTuple

from semiopp_base import ONE_CORE, end_with, kill_with_children, python_command

_local = threading.local()  # a Dask worker runs jobs in several threads


class EndedError(Exception):
    """The process ended before it answered."""


class Caller(NamedTuple):
    """What a user's code sees of the process that started its sweep.

    Attributes:
        token: A name that no other sweep has.
        folders: The current folder, and then the user's folders on the import path.
        environment: The environment variables, or None on a cluster, whose workers keep theirs.
    """

    token: str
    folders: list[str]
    environment: dict[str, str] | None


def call_within(seconds: float | None, function: Callable[[], Any], caller: Caller) -> Any:
    """Call a function that can be pickled. Without an answer, raise TimeoutError or EndedError."""
    process = _process_for(caller)
    is_late = threading.Event()

    def end_it() -> None:
        is_late.set()
        kill_with_children(process.pid)

    timer = threading.Timer(seconds or threading.TIMEOUT_MAX, end_it)
    timer.daemon = True
    timer.start()
    try:
        assert process.stdin and process.stdout
        pickle.dump((seconds, function), process.stdin)
        process.stdin.flush()
        answer = pickle.load(process.stdout)
        if is_late.is_set():  # it answered only because a child that it waited for was ended
            raise EOFError
        return answer
    except (EOFError, OSError, pickle.UnpicklingError):
        status = _end(process)
        raise (
            TimeoutError() if is_late.is_set() else EndedError(f"exit status {status}")
        ) from None
    finally:
        timer.cancel()


def _process_for(caller: Caller) -> subprocess.Popen[bytes]:
    token, process = getattr(_local, "last", ("", None))
    if process and token == caller.token and process.poll() is None:
        return process
    if process and process.returncode is None:
        _end(process)
    same_order_of_sets = {"PYTHONHASHSEED": "0"}
    process = subprocess.Popen(
        python_command(__name__, "_serve", os.getpid(), *caller.folders),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=same_order_of_sets | (caller.environment or dict(os.environ)) | ONE_CORE,
    )
    _local.last = caller.token, process
    return process


def _end(process: subprocess.Popen[bytes]) -> int:
    kill_with_children(process.pid)
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):  # it is broken
            pipe.close()
    return process.wait()


def _serve(parent: str, current_folder: str, *import_folders: str) -> None:
    """Answer calls until the other side closes the pipe. What they print goes to stderr."""
    end_with(int(parent))
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    if sys.platform != "win32":  # a forked child must not keep the pipe open after a crash
        os.register_at_fork(after_in_child=lambda: os.dup2(nothing, answers.fileno()))
    with suppress(OSError):  # a cluster's worker may have no such folder
        os.chdir(current_folder)
    sys.path[:0] = [*import_folders, current_folder]
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            seconds, function = pickle.load(requests)
            if seconds:  # in case the parent is killed, while the code holds Python's lock
                faulthandler.dump_traceback_later(seconds + 10, exit=True, file=nothing)
            result = function()
            faulthandler.cancel_dump_traceback_later()
            sys.stdout.flush()
            pickle.dump(result, answers)
            answers.flush()
    kill_with_children(os.getpid())
