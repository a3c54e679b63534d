"""Telling the user what was dropped or assumed, and how far a long step has come."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any

LOGGER = logging.getLogger("semiopp")
note = LOGGER.warning


def progress(title: str, total: int, unit: str, items: Iterable[Any] | None = None) -> Any:
    """Return a bar, which appears after a second. It is never written to a log."""
    from tqdm import tqdm

    is_watched = sys.stderr.isatty() or "ipykernel" in type(sys.stderr).__module__
    bar = tqdm if is_watched else partial(tqdm, disable=True)
    is_large = total >= 100_000
    return bar(items, title, total, unit=f" {unit}", unit_scale=is_large, delay=1, mininterval=1)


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
