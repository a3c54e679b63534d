"""Counting the rows that a reader leaves out."""

from collections import Counter
from dataclasses import dataclass, field

from semiopp_base.notes import note


@dataclass
class Dropped:
    """How many rows were left out for each reason, and where the first of them is."""

    counts: Counter[str] = field(default_factory=Counter)
    first: dict[str, str] = field(default_factory=dict)

    def add(self, reason: str, place: str, count: int = 1) -> None:
        self.counts[reason] += count
        self.first.setdefault(reason, place)

    def __str__(self) -> str:
        lines = []
        for reason, count in self.counts.items():
            others = f" and {count - 1:,} more" if count > 1 else ""
            lines.append(f"{self.first[reason]}: dropped this row{others}: {reason}")
        return "\n".join(lines)

    def report(self) -> None:
        """Log one line for each reason."""
        if self.counts:
            note(str(self))
