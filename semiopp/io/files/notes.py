"""Telling the user what a reader dropped or assumed."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

Listener = Callable[[str], object]
_listener: ContextVar[Listener] = ContextVar("notes", default=logging.getLogger("semiopp").warning)


def note(message: str) -> None:
    """Log a warning. It goes to stderr, unless the caller has set up logging otherwise."""
    _listener.get()(message)


@contextmanager
def redirected(listener: Listener) -> Iterator[None]:
    """Give the notes of a block of code to a function, instead of logging them."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def without_repeats(said: set[str]) -> AbstractContextManager[None]:
    """Leave out a block's notes that are in `said`, and add the others to it."""
    outer = _listener.get()

    def once(message: str) -> None:
        if message not in said:
            said.add(message)
            outer(message)

    return redirected(once)


@dataclass
class Dropped:
    """How many rows were left out for each reason, and where the first of them is."""

    counts: Counter[str] = field(default_factory=Counter)
    first: dict[str, str] = field(default_factory=dict)

    def add(self, reason: str, place: str, count: int = 1) -> None:
        self.counts[reason] += count
        self.first.setdefault(reason, place)

    def __str__(self) -> str:
        return "\n".join(
            f"{self.first[reason]}: dropped this row"
            f"{f' and {count - 1:,} more' if count > 1 else ''}: {reason}"
            for reason, count in self.counts.items()
        )

    def report(self) -> None:
        """Log one line for each reason."""
        if self.counts:
            note(str(self))
