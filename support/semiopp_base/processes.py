"""Other processes: how many may run, how they start, and that none is left behind."""

import os
import re
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from time import sleep
from typing import Any

from semiopp_base.errors import InputError

MAX_CORES = 4096
ONE_CORE = {"OPENBLAS_NUM_THREADS": "1", "SEMIOPP_CORES": "1"}  # the environment of a worker


def count_cores(asked: int | str | None = None) -> int:
    """Return the number that is asked for, else SEMIOPP_CORES, else all that we may use."""
    asked = os.environ.get("SEMIOPP_CORES") if asked is None else asked
    if asked in (None, ""):
        import loky  # unlike os.cpu_count, it knows the limits of a container

        return int(loky.cpu_count())
    whole = re.fullmatch(r"\s*\+?(\d+)(\.0?)?\s*", str(asked))
    if not (whole and 1 <= int(whole[1]) <= MAX_CORES):
        raise InputError(f"cores: {asked!r} is not an integer from 1 to {MAX_CORES:,}")
    return int(whole[1])


def python_command(module: str, function: str, *arguments: object) -> list[str]:
    """Return a command that calls a function with these arguments as text, on our import path."""
    end = 1 + len(arguments)
    code = f"import sys; sys.path[:] = sys.argv[{end}:]; "
    code += f"from {module} import {function}; {function}(*sys.argv[1:{end}])"
    return [sys.executable, "-c", code, *map(str, [*arguments, *sys.path])]


def workers(count: int, idle_seconds: float = 30) -> Any:
    """Return a pool of processes that end with this one. It is used again, unless it is broken.

    They are fresh processes, because a fork after HiGHS has run can hang.
    """
    import loky

    start = {"initializer": end_with, "initargs": (os.getpid(),), "env": ONE_CORE}
    return loky.get_reusable_executor(count, timeout=idle_seconds, **start)


def in_threads(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """Yield a function's values in order, from a thread on each core. It works only a little ahead.

    That helps where the work releases Python's lock, as reading, hashing and Arrow do.
    """
    count = min(count_cores(), 8)
    with ThreadPoolExecutor(count) as pool:
        running: deque[Future[Any]] = deque()
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > 2 * count:
                yield running.popleft().result()
        yield from (future.result() for future in running)


def end_with(*pids: int) -> None:
    """End this process and its children within a second of any of these, even of a killed one."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            others = list(map(psutil.Process, pids))
            while all(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in others):
                sleep(1)
        kill_with_children(os.getpid())

    threading.Thread(target=watch, daemon=True).start()


def kill_with_children(pid: int) -> None:
    """End a process, and all that it has started."""
    import psutil

    family = []
    with suppress(psutil.Error):
        family = [*psutil.Process(pid).children(recursive=True), psutil.Process(pid)]
    for process in family:
        with suppress(psutil.Error):
            process.kill()


@contextmanager
def environment(**variables: object) -> Iterator[None]:
    """Set those environment variables that have a value, for processes started meanwhile."""
    before = dict(os.environ)
    os.environ.update({name: str(value) for name, value in variables.items() if value})
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)
