"""The parts of a computed sentence: percentages as words, and a user's text as it is."""

import math
import re

import pandas as pd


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
