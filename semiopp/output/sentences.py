"""Computed sentences: choosing the one that is true, and writing percentages and users' text."""

import math
import re
from typing import Any

import pandas as pd

NOISE = 1e-9  # a difference below this comes from rounding


def choose(
    intervals: Any,
    *,
    otherwise: str,
    nothing: str,
    more: str | None = None,
    less: str | None = None,
    than: float = 0.0,
) -> str:
    """Return the sentence that 95% intervals bear out. Every computed verdict goes through this.

    Args:
        intervals: An estimate, a list of them, a row or a table. The ends are `percent_low` and
            `percent_high` if it has those, and else `low` and `high`.
        otherwise: The sentence if no other applies, as when the difference is not clear.
        nothing: The sentence if there is nothing to compare: no interval, or a missing one.
        more: The sentence if every interval lies above `than`.
        less: The sentence if every interval lies below it.
        than: The value to compare with.
    """
    table = pd.DataFrame(intervals if isinstance(intervals, list | pd.DataFrame) else [intervals])
    if table.empty:
        return nothing
    ends = ["percent_low", "percent_high"] if "percent_low" in table else ["low", "high"]
    low, high = (table[end].astype(float) for end in ends)
    if low.isna().any() or high.isna().any():
        return nothing
    if more is not None and (low > than + NOISE).all():
        return more
    if less is not None and (high < than - NOISE).all():
        return less
    return otherwise


def nothing_collected(trace: str = "a trace") -> str:
    """Say that there is no gain in percent, because opportunistic sensing collects nothing.

    Args:
        trace: The label of the trace.
    """
    return f"On {trace}, nothing is collected on the usual routes, so there is nothing to compare."


def how_much_is_lost(shares: Any) -> str:
    """Say whether a change loses most of the gain, some of it, or none.

    Args:
        shares: For each trace, an estimate of the percentage of the gain that is kept.
    """
    some = choose(
        shares,
        than=100,
        more="The gain grows.",
        less="Some of the gain is lost.",
        otherwise="The gain does not clearly fall on every trace.",
        nothing="On a trace, there is no gain to lose.",
    )
    return choose(shares, than=50, less="Most of the gain is lost.", otherwise=some, nothing=some)


def percent_text(mean: float, low: float, high: float) -> str:
    """Write a percentage with its interval, as in "71% (66 to 77)".

    Args:
        mean: The percentage.
        low: The lower end of its interval.
        high: The upper end.
    """
    if math.isnan(mean):
        return "an undefined share"
    if math.isnan(low):
        return f"{mean:z.0f}%"
    return f"{mean:z.0f}% ({low:z.0f} to {high:z.0f})"


def gain_text(row: pd.Series) -> str:
    """Write the percentage in a row of `differences` with its interval, as in "71% (66 to 77)".

    Args:
        row: A row of `differences`, `Sweep.gains` or a table like them.
    """
    return percent_text(row["percent"], row["percent_low"], row["percent_high"])


def on_each_trace(percents: pd.Series) -> str:
    """Write a percentage for each trace, as in "71% on GeoLife and 64% on NCCU".

    Args:
        percents: The percentages, with the traces' labels as their index.
    """
    texts = [f"{percent_text(x, math.nan, math.nan)} on {trace}" for trace, x in percents.items()]
    return " and ".join(texts)


def plain(text: str) -> str:
    """Escape text so that Markdown shows it as it is.

    Args:
        text: Any text, such as the name of a user's algorithm.
    """
    return re.sub(r"[\\`*_{}\[\]<>&$|~#!]", lambda match: f"&#{ord(match[0])};", text)
