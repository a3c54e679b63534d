"""Methods beside a baseline: their paired differences, in a figure for a column of a paper."""

import re
from textwrap import fill

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from semiopp import statistics
from semiopp.plots.curves import TITLES, add_legend, figure_for, looks_beside_ours, stress_own
from semiopp.plots.estimates import draw_estimates
from semiopp.plots.style import INK, mark_synthetic
from semiopp_base import InputError


def plot_differences(
    results: pd.DataFrame, baseline: str, measure: str, width: float | None
) -> Figure:
    """Draw each other algorithm's paired difference from a baseline, with 95% intervals."""
    table = statistics.differences(results, baseline, measure)
    if table.empty:
        raise InputError(f"the sweep has no other algorithm than the baseline {baseline}")
    figure, parts = figure_for(table, width, panel_width=1.5)
    figure.set_figheight(min(figure.get_figheight(), 0.8 * figure.get_figwidth()))
    styles = looks_beside_ours(table["algorithm"].unique())
    letters = int(12 * figure.get_figwidth() / table["trace"].nunique())
    for ax, rows in parts:
        ax.set_title(fill(re.sub(r"^\(\w\) ", "", ax.get_title()), letters), size="small")
        ax.margins(x=0.12)
        ax.sharey(figure.axes[0])
        draw_estimates(ax, rows, styles, "difference")
        ax.axhline(0, color=INK, linewidth=0.8)
        ax.yaxis.set_major_locator(MaxNLocator(5))
        ax.label_outer()
    parameter = results["parameter"].iloc[0]
    figure.supxlabel(TITLES.get(parameter, parameter), size="medium")
    title = f"{TITLES.get(measure, measure)} minus {baseline}'s"
    figure.supylabel(fill(title, int(9 * figure.get_figheight())), size="medium", ma="center")
    add_legend(figure, styles)
    stress_own(figure)
    if results["synthetic"].any():
        mark_synthetic(figure)
    return figure
