"""Showing how far a long step has come, on a terminal or in an open notebook."""

import sys
from collections.abc import Iterable
from functools import partial
from typing import Any

from tqdm import tqdm


def progress(title: str, total: int, unit: str, items: Iterable[Any] | None = None) -> tqdm:
    """Return a bar, which appears after a second. It is never written to a log."""
    is_watched = sys.stderr.isatty() or "ipykernel" in type(sys.stderr).__module__
    bar = tqdm if is_watched else partial(tqdm, disable=True)
    is_large = total >= 100_000
    return bar(items, title, total, unit=f" {unit}", unit_scale=is_large, delay=1, mininterval=1)
