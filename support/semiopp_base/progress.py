"""Showing how far a long step has come: a bar where someone watches, and one line in a log."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

from tqdm import tqdm

NO_BARS = "SEMIOPP_NO_BARS"  # set for a kernel whose messages go on to a log
QUIET_SECONDS = 1  # a shorter step is not worth mentioning

Item = TypeVar("Item")


def has_bars() -> bool:
    """Return whether the messages go to a terminal or to an open notebook."""
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return not os.environ.get(NO_BARS) and (in_notebook or sys.stderr.isatty())


@contextmanager
def progress(title: str, total: int | None, unit: str, done: int = 0) -> Iterator[tqdm]:
    """Yield a counter, whose method `update` takes the number of units that have been done."""
    start, is_large = monotonic(), total is None or total >= 100_000
    with tqdm(
        desc=title,
        total=total,
        initial=done,
        unit=f" {unit}",
        unit_scale=is_large,
        delay=QUIET_SECONDS,
        mininterval=1,
        disable=not has_bars(),
    ) as counter:
        yield counter
    if not has_bars() and (seconds := monotonic() - start) > QUIET_SECONDS:
        amount = "done" if total is None else f"{total:,} {unit}"
        print(f"{title}: {amount} in {seconds:.0f} s", file=sys.stderr, flush=True)


def counted(items: Iterable[Item], title: str, unit: str) -> Iterator[Item]:
    """Yield the items, and show the progress."""
    listed = list(items)
    with progress(title, len(listed), unit) as counter:
        for item in listed:
            yield item
            counter.update()
