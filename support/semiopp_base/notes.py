"""Telling the user what was dropped or assumed."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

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
