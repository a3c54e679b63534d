"""Estimates with their intervals, as points with bars. All curves of results are drawn so."""

from itertools import pairwise
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

Look = tuple[str, str, Any]  # a colour, a marker and dashes
LANE = 2.2  # points between the bars of two curves at the same value


def draw_estimates(
    ax: Axes,
    table: pd.DataFrame,
    styles: dict[str, Look],
    size: str = "mean",
    *,
    at: str = "value",
    curve: str = "algorithm",
    horizontal: bool = False,
) -> None:
    """Draw estimates with their intervals. Each curve is shifted by a hair, to keep the bars apart.

    Args:
        ax: The panel.
        table: A row for each estimate. Its interval is in the columns `low` and `high`, or in those
            with the estimate's name before that, such as `percent_low`.
        styles: The curves to draw, as `looks` gives them.
        size: The column of the estimates.
        at: The column that says where each stands. Numbers are joined by a line, and names are not.
        curve: The column that says to which curve each belongs.
        horizontal: Whether names stand one below the other, with their bars lying flat.
    """
    low, high = (f"{size}_{end}" if f"{size}_{end}" in table else end for end in ("low", "high"))
    values = list(table[at].unique())
    numeric = pd.api.types.is_numeric_dtype(table[at])
    places = {value: value if numeric else number for number, value in enumerate(values)}
    spacing = 0.81 / max(len(styles), 3 if horizontal else 6)  # between the bars at one name
    for number, (name, (colour, marker, dashes)) in enumerate(styles.items()):
        own = table[table[curve] == name].dropna(subset=size).sort_values(at)
        lane = number - (len(styles) - 1) / 2
        x = own[at].map(places) + (0 if numeric else lane * spacing)
        bars = (ax.hlines if horizontal else ax.vlines)(x, own[low], own[high], colour, lw=0.9)
        points = (own[size], x) if horizontal else (x, own[size])
        [line] = ax.plot(*points, color=colour, marker=marker, markersize=5)
        line.set_linestyle(dashes if numeric else "none")
        if numeric:  # the shift is on the page, so that it stays small on any scale
            shift = ScaledTranslation(lane * LANE / 72, 0, ax.figure.dpi_scale_trans)
            for part in bars, line:
                part.set_transform(ax.transData + shift)
    if numeric:
        _mark_values(ax, sorted(values))
    elif horizontal:
        ax.set_yticks(range(len(values)), values)
        ax.set_ylim(len(values) - 0.5, -0.5)
    else:
        ax.set_xticks(range(len(values)), [fill(str(v), max(40 // len(values), 9)) for v in values])
        ax.set_xlim(-0.5, len(values) - 0.5)


def _mark_values(ax: Axes, values: list[float]) -> None:
    """Put a tick at each value if the labels fit. A wide range gets a logarithmic axis."""
    if len(values) > 2 and values[0] > 0 and values[-1] >= 30 * values[0]:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
    places = ax.xaxis.get_transform().transform(values)
    labels, span = [f"{value:g}" for value in values], np.ptp(places)
    gaps = zip(np.diff(places), pairwise(labels), strict=True)
    if all(gap > span * len(first + second) / 55 for gap, (first, second) in gaps):
        ax.set_xticks(values, labels)
