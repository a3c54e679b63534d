"""The errors that are reported as a message, without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, parameter or argument cannot be used. The command line exits with status 2."""


class RunError(RuntimeError):
    """Work on good input could not be finished. The command line exits with status 1."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for a name that is not among the valid ones, with the nearest that is."""
    names = list(valid)
    nearest = get_close_matches(str(name).lower(), names, n=1, cutoff=0)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else "."
    choices = f" Choose from {', '.join(names)}." if 0 < len(names) <= 10 else ""
    return InputError(f"unknown {kind} {name!r}{hint}{choices}")


def shown(value: object, width: int = 60) -> str:
    """A value as a message quotes it: on one line, short, and with no control characters."""
    text = repr(value)
    return text if len(text) <= width else f"{text[: width - 3]}..."
