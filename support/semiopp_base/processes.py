"""Other processes: how many may run, and the command that starts one."""

import os
import re
import sys

from semiopp_base.errors import InputError

MAX_CORES = 4096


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
