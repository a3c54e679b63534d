"""Telling the user what was dropped or assumed, as warnings of the logger "semiopp"."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

LOGGER = logging.getLogger("semiopp")
note = LOGGER.warning


@contextmanager
def redirected(listener: Callable[[str], None]) -> Iterator[None]:
    """Give the notes of a block of code to a function, also if the user has turned them off."""
    level = LOGGER.level
    LOGGER.setLevel(logging.WARNING)
    try:
        with _filtered(listener):
            yield
    finally:
        LOGGER.setLevel(level)


def without_repeats(said: set[str]) -> AbstractContextManager[None]:
    """Leave out a block's notes that are in `said`, and add the others to it."""

    def is_new(message: str) -> bool:
        was_said = message in said
        said.add(message)
        return not was_said

    return _filtered(is_new)


@contextmanager
def _filtered(is_logged: Callable[[str], bool | None]) -> Iterator[None]:
    LOGGER.filters.insert(0, lambda record: bool(is_logged(record.getMessage())))
    try:
        yield
    finally:
        del LOGGER.filters[0]
