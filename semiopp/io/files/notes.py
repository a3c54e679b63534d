"""Telling the user what a reader dropped or assumed."""

import logging
from collections import Counter
from dataclasses import dataclass, field

note = logging.getLogger("semiopp").warning
"""Log a warning. It goes to stderr, unless the caller has set up logging otherwise."""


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
