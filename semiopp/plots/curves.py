"""Curves of a results table: a panel for each trace, with means and 95% intervals."""

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import cycle
from string import ascii_lowercase
from textwrap import fill

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from semiopp.algorithms.table import ALGORITHMS
from semiopp.parameters.declared import as_text
from semiopp.plots.estimates import Look, draw_estimates
from semiopp.plots.notes import DERIVED as DERIVED, add_notes
from semiopp.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED, SKY, use_style
from semiopp.statistics import (
    NAMES,
    PARADIGMS,
    each_trial_once,
    mean_and_interval,
    point_columns,
    require_measure,
)
from semiopp_base import InputError

# Marker and dashes differ as well as colour, so that a figure can be read in grey.
LOOKS: dict[str, Look] = {
    "Semi_opt": (BLUE, "o", "-"),
    "LPR": (ORANGE, "s", "--"),
    "BPT": (GREEN, "^", "-."),
    "Oppt_opt": (INK, "D", ":"),
    "Search": (PINK, "v", "-"),
    "Oppt_search": (GREY, "d", ":"),
    PARADIGMS[0]: (BLUE, "o", "-"),
    PARADIGMS[1]: (INK, "D", ":"),
}
BARS = "Bars are 95% confidence intervals of the mean."
OURS = ("Search", "Oppt_search")
BUILT_IN = {*LOOKS, *(row.label for row in ALGORITHMS.values())}
OTHER_COLOURS = (SKY, RED, "#6A3D9A", GREY, "#8C510A")
PANEL_WIDTH = 3.0  # inches; a narrower panel has no room for its labels

TITLES = {
    "average_quality": "Average task quality (points)",
    "objective": "The function's own objective",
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
    # 5 colours, 7 markers and 4 kinds of dashes come round together only after 140 curves.
    others = zip(cycle(OTHER_COLOURS), cycle("P*<>XhH"), cycle(["-.", "--", ":", "-"]))
    return {name: LOOKS.get(name) or next(others) for name in names}


def trace_looks(results: pd.DataFrame) -> dict[str, Look]:
    """Give each trace a colour, a marker and a line style.

    Args:
        results: A table with the column `trace`.
    """
    marks = zip(cycle((BLUE, ORANGE, GREEN)), cycle("os^D"), cycle(["-", "--"]))
    return dict(zip(results["trace"].unique(), marks, strict=False))


def looks_beside_ours(names: Collection[str]) -> dict[str, Look]:
    """Return `looks`, but with the strongest colour and a solid line for a user's first method."""
    own = [name for name in names if name not in BUILT_IN]
    if not 0 < len(own) < len(names):
        return looks(names)
    styles = looks(dict.fromkeys(["", *own, *names])) | {own[0]: (RED, "P", "-")}
    return {name: styles[name] for name in names}


def stress_own(figure: Figure) -> None:
    """Draw the curve of a user's first method heavier than the others, and above them."""
    for line in figure.findobj(Line2D):
        if (line.get_color(), line.get_marker()) == (RED, "P"):
            line.set(linewidth=2.2, markersize=7, zorder=3)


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


def figure_for(
    table: pd.DataFrame,
    width: float | None = None,
    along: Collection[str] = (),
    panel_width: float = PANEL_WIDTH,
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """Make a figure with a titled panel for each trace and value of a further axis, and its rows.

    Args:
        table: Trials, or a table of them whose columns up to `value` name the point.
        width: The figure's width in inches. If it is too narrow for a row, panels are stacked.
        along: The further axes that a panel itself shows.
        panel_width: The least width of a panel, in inches.
    """
    names = point_columns(table) if "trial" in table else list(table.loc[:, :"value"])
    apart = [name for name in names[1:-1] if name not in along]
    parts = [
        rows
        for _, alike in (table.groupby(apart, sort=False) if apart else [((), table)])
        for _, rows in alike.groupby("trace", sort=False)
    ]
    columns = table["trace"].nunique()
    if width is not None:
        if not (isinstance(width, int | float) and 2.5 <= width <= 50):
            raise InputError(f"width must be from 2.5 to 50 inches, not {width!r}")
        columns = columns if width >= panel_width * columns else 1
    rows_of_panels = math.ceil(len(parts) / columns)
    height = 3.0 if rows_of_panels == 1 else 2.4
    figure = new_figure(columns, rows_of_panels, height)
    figure.set_figwidth(width or figure.get_figwidth())
    for ax, letter, rows in zip(figure.axes, cycle(ascii_lowercase), parts, strict=False):
        first = rows.iloc[0]
        values = [first[n] if n in NAMES else f"{n} = {as_text(first[n])}" for n in apart]
        title = ", ".join([first["trace"], *values])
        ax.set_title(fill(f"({letter}) {title}" if len(parts) > 1 else title, 40))
    return figure, list(zip(figure.axes, parts, strict=False))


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
    """Draw each algorithm's means and intervals.

    Args:
        ax: The panel.
        rows: The trials on one trace.
        measure: The column to use.
        styles: The algorithms to draw, as `looks` gives them.
    """
    require_measure(rows, measure)
    estimates = []
    for (value, name), trials in rows.groupby(["value", "algorithm"], sort=False):
        trials = each_trial_once(trials)
        if name in styles and trials["trial"].duplicated().any():
            raise InputError(f"{name}: one curve cannot show several traces, readings or sweeps")
        estimates.append((value, name, *mean_and_interval(trials, measure)))
    columns = ["value", "algorithm", "mean", "low", "high"]
    draw_estimates(ax, pd.DataFrame(estimates, columns=columns), styles)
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
    pairs_fit = 2 * max(map(len, names)) <= 13 * figure.get_figwidth() - 10
    columns = len(names) if sum(map(len, names)) <= room else 2 if pairs_fit else 1
    figure.legend(handles, names, loc="outside upper center", ncols=columns, columnspacing=1.2)


def plot_sweep(
    results: pd.DataFrame, measure: str = "average_quality", *, width: float | None = None
) -> Figure:
    """Draw the mean of a measure against a sweep's first axis.

    Args:
        results: The trials of a sweep.
        measure: The column to use.
        width: The figure's width in inches.
    """
    figure, parts = figure_for(results, width)
    styles = looks_beside_ours(results["algorithm"].unique())
    for ax, rows in parts:
        draw_curves(ax, rows, measure, styles)
        if figure.get_figheight() > 3:  # rows of panels are too low for a label in one line
            ax.set_ylabel(fill(ax.get_ylabel(), 22))
    add_legend(figure, styles)
    stress_own(figure)
    add_notes(figure, results, measure=measure)
    return figure


def plot_gains(table: pd.DataFrame, case: str, results: pd.DataFrame) -> Figure:
    """Draw a row for each case, with its gain on each trace.

    A column `reference` is drawn as hollow marks. Without one, dotted lines mark the first case.

    Args:
        table: A row for each case and trace, with `percent`, its interval and its `trials`.
        case: The column with the cases' names.
        results: The trials behind it, for the notes below the figure.
    """
    styles = {trace: (*look[:2], "") for trace, look in trace_looks(table).items()}
    figure = new_figure(1, height=1.2 + 0.3 * table[case].nunique())
    figure.set_figwidth(7)
    [ax] = figure.axes
    draw_estimates(ax, table, styles, "percent", at=case, curve="trace", horizontal=True)
    if "reference" in table:
        for line, (_, own) in zip(list(ax.lines), table.groupby("trace", sort=False), strict=True):
            own, (gains, y) = own.dropna(subset="percent").sort_values(case), line.get_data()
            colour, marker = line.get_color(), line.get_marker()
            ax.hlines(y, own["reference"], gains, colour, linewidth=0.7, linestyle=":")
            ax.plot(own["reference"], y, ls="", marker=marker, ms=5, mfc="white", mec=colour)
    else:
        first_case = table[table[case] == table[case].iloc[0]]
        for first in first_case.dropna(subset="percent").itertuples():
            ax.axvline(first.percent, color=styles[first.trace][0], linewidth=0.7, linestyle=":")
    for row in range(0, table[case].nunique(), 2):
        ax.axhspan(row - 0.5, row + 0.5, color=INK, alpha=0.05, linewidth=0)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.set_xlabel("Gain over the usual routes alone (%)")
    ax.grid(False, axis="y")
    trials = table.groupby(case, sort=False)["trials"].max()
    right = ax.secondary_yaxis("right")
    right.set_ticks(range(len(trials)), trials.map("{} trials".format), size="small")
    right.tick_params(length=0)
    figure.set_layout_engine("constrained", w_pad=0.15)  # long labels vary with the resolution
    add_legend(figure, styles)
    add_notes(figure, results.drop(columns="trial"))
    return figure
