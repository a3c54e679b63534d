"""Curves of a results table: a panel for each trace, with means and 95% intervals."""

import math
from collections.abc import Iterable, Iterator
from itertools import cycle, pairwise
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from semiopp.plots.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    RED,
    SKY,
    mark_synthetic,
    use_style,
)
from semiopp.statistics import each_trial_once, mean_and_interval, point_columns
from semiopp_base.errors import InputError

# Marker and dashes differ as well as colour, so that a figure can be read in grey.
Look = tuple[str, str, Any]
LOOKS: dict[str, Look] = {
    "Semi_opt": (BLUE, "o", "-"),
    "LPR": (ORANGE, "s", "--"),
    "BPT": (GREEN, "^", "-."),
    "Oppt_opt": (INK, "D", ":"),
    "Search": (PINK, "v", "-"),
    "Oppt_search": (GREY, "d", ":"),
}
BARS = "Bars are 95% confidence intervals of the mean."
DERIVED = "Detours are derived, not recorded"
OURS = ("Search", "Oppt_search")
OTHER_LOOKS = [(SKY, "P", "-."), (RED, "*", "--"), (RED, "<", ":"), (GREY, ">", "-")]

TITLES = {
    "average_quality": "Average task quality (points)",
    "coverage": "Tasks performed (%)",
    "paths": "Paths per worker, K",
    "budget": "Budget, B (units of money)",
    "workers": "Workers, I",
    "tasks": "Tasks, J",
    "time_budget": "Mean time budget, T (units of time)",
    "grid": "Cells along each side of the grid",
    "placement": "Placement of tasks",
    "detour": "Extra cells allowed",
    "premium": "Premium on a less usual path\n(share of its price)",
    "length_price": "Growth of the price with the length\n(1 is in proportion)",
    "hours": "Hours of the day",
}


def legend_name(algorithm: str) -> str:
    """Return an algorithm's label, with a remark if it is ours.

    Args:
        algorithm: Its label in the results.
    """
    return f"{algorithm} (not from the paper)" if algorithm in OURS else algorithm


def looks(names: Iterable[str]) -> dict[str, Look]:
    """Give each algorithm a colour, a marker and a line style.

    Args:
        names: The algorithms' labels.
    """
    others = cycle(OTHER_LOOKS)
    return {name: LOOKS.get(name) or next(others) for name in names}


def new_figure(columns: int, rows: int = 1, height: float = 3.0) -> Figure:
    """Make a figure with empty panels. Two of them are as wide as a page's text.

    Args:
        columns: Panels side by side.
        rows: Panels above each other.
        height: The height of a row, in inches.
    """
    use_style()
    figure = Figure(figsize=(max(4.4, 3.5 * columns), height * rows))
    figure.subplots(rows, columns, squeeze=False)
    return figure


def panels(figure: Figure, results: pd.DataFrame) -> Iterator[tuple[Axes, pd.DataFrame]]:
    """Give a title to the panel of each trace, and yield it with that trace's rows.

    Args:
        figure: A figure with a column for each trace.
        results: A table of trials.
    """
    traces = results.groupby("trace", sort=False)
    for ax, letter, (trace, rows) in zip(figure.axes, cycle(ascii_lowercase), traces, strict=False):
        ax.set_title(f"({letter}) {trace}" if len(traces) > 1 else trace)
        yield ax, rows


def draw_curves(ax: Axes, rows: pd.DataFrame, measure: str, styles: dict[str, Look]) -> None:
    """Draw each algorithm's means and intervals, shifted a little sideways to keep them apart.

    Args:
        ax: The panel.
        rows: The trials on one trace.
        measure: The column to use.
        styles: The algorithms to draw, as `looks` gives them.
    """
    values = list(rows["value"].unique())
    numeric = pd.api.types.is_numeric_dtype(rows["value"])
    places = {value: value if numeric else number for number, value in enumerate(values)}
    span = (max(places.values()) - min(places.values())) or 1
    for number, (name, (colour, marker, dashes)) in enumerate(styles.items()):
        own = each_trial_once(rows[rows["algorithm"] == name]).dropna(subset=measure)
        if own.duplicated(["value", "trial"]).any():
            raise InputError(f"{name}: one curve cannot show several traces, readings or sweeps")
        shift = (number - (len(styles) - 1) / 2) * span * (0.009 if numeric else 0.07)
        points = own.groupby(own["value"].map(places) + shift)
        estimates = np.array([(x, *mean_and_interval(trials, measure)) for x, trials in points])
        x, mean, low, high = estimates.reshape(-1, 4).T
        ax.vlines(x, low, high, color=colour, linewidth=0.9)
        sns.lineplot(
            x=x,
            y=mean,
            errorbar=None,
            color=colour,
            marker=marker,
            markersize=5,
            markeredgecolor=colour,
            linestyle=dashes if numeric else "none",
            ax=ax,
        )
    ticks = sorted(places.values())
    if not numeric:
        ax.set_xticks(ticks, values)
        ax.set_xlim(-0.5, len(values) - 0.5)
    elif all(b - a > span * len(f"{a:g}{b:g}") / 55 for a, b in pairwise(ticks)):  # if labels fit
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    parameter = rows["parameter"].iloc[0]
    ax.set(xlabel=TITLES.get(parameter, parameter), ylabel=TITLES.get(measure, measure))


def show_paths_offered(ax: Axes, rows: pd.DataFrame, label: str = "Paths really on offer") -> None:
    """Add an axis above a panel, with the mean number of a worker's paths at each of its points.

    Args:
        ax: The panel, with its curves drawn.
        rows: The trials of one algorithm on one trace.
        label: The name of that axis.
    """
    offered = rows.groupby("value")["paths_offered"].mean()
    ticks = ax.get_xticks()
    above = ax.secondary_xaxis("top")
    above.set_ticks(
        ticks if len(ticks) == len(offered) else offered.index, map("{:.1f}".format, offered)
    )
    above.set_xlabel(label, size="small")
    above.tick_params(labelsize="small", length=0)
    above.spines["top"].set_visible(False)


def add_legend(figure: Figure, styles: dict[str, Look]) -> None:
    """Put a legend above the panels.

    Args:
        figure: The figure.
        styles: Its curves, as `looks` gives them.
    """
    handles = [Line2D([], [], color=c, marker=m, linestyle=d) for c, m, d in styles.values()]
    names = [legend_name(name) for name in styles]
    room = 11 * figure.get_figwidth() - 5 * len(names)  # in letters
    columns = len(names) if sum(map(len, names)) <= room else 2
    figure.legend(handles, names, loc="outside upper center", ncols=columns, columnspacing=1.2)


def add_notes(figure: Figure, results: pd.DataFrame) -> None:
    """Say below a figure if its data is synthetic or derived, or if trials failed or are unproven.

    Args:
        figure: The figure.
        results: The trials that it shows.
    """
    if results["synthetic"].any():
        mark_synthetic(figure)
    counts = results.loc[results["status"] != "ok", "status"].value_counts()
    notes = [DERIVED] if "reading" in results and (results["reading"] == "detour").any() else []
    if len(counts):
        notes.append("Trials " + ", ".join(f"{status}: {n}" for status, n in counts.items()))
    if "unproven" in counts:
        notes.append("An unproven optimum has bounds, which the bars allow for")
    if notes:
        colour = RED if set(counts.index) - {"unproven"} else INK
        figure.text(0, 0, "\n".join(notes), va="top", color=colour, size="small")


def plot_sweep(results: pd.DataFrame, measure: str = "average_quality") -> Figure:
    """Draw the mean of a measure against the parameter that was varied.

    Args:
        results: The trials of a sweep.
        measure: The column to use.
    """
    row_count = 1
    if apart := point_columns(results)[1:-1]:  # several readings or parameters get a row each
        names = results[apart].agg(", ".join, axis="columns")
        results, row_count = results.assign(trace=results["trace"] + ", " + names), names.nunique()
    figure = new_figure(math.ceil(results["trace"].nunique() / row_count), row_count)
    styles = looks(results["algorithm"].unique())
    for ax, rows in panels(figure, results):
        draw_curves(ax, rows, measure, styles)
    add_legend(figure, styles)
    add_notes(figure, results)
    return figure
