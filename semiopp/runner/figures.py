"""Every figure of a run: the results file that it is drawn from, how, and its caption."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from semiopp.io.results import read_results
from semiopp.plots import questions
from semiopp.plots.curves import plot_sweep
from semiopp.plots.layers import plot_layers
from semiopp.plots.style import EXAMPLE, mark_synthetic, use_style
from semiopp.runner.output import save_figure
from semiopp.runner.solving.calling import solve
from semiopp.teaching import tiny_instance


class Entry(NamedTuple):
    results: str | None
    draw: Callable[..., Figure | None]
    caption: str


def _fig1() -> Figure:
    instance = tiny_instance()
    figure = plot_layers(instance, solve(instance, "semi_plain", solver="highs"))
    mark_synthetic(figure, EXAMPLE)
    return figure


def _fig2(
    results: pd.DataFrame, reading: str = "frequent", only: int | None = None
) -> Figure | None:
    traces = results["trace"].unique()
    shown = traces if only is None else traces[only : only + 1]
    rows = results[(results["reading"] == reading) & results["trace"].isin(shown)]
    return plot_sweep(rows) if len(rows) else None


def _sweep(name: str, against: str) -> Entry:
    return Entry(name, plot_sweep, f"Average task quality against {against}. {BARS}")


BARS = "Bars are 95% intervals of the mean."
FIG2 = "Average task quality against the number of paths that a worker offers"
GALLERY = {
    "fig1": Entry(None, _fig1, "Fig. 1. Workers, their paths and the tasks, solved to optimality."),
    "fig2": Entry("fig2", _fig2, f"Fig. 2. {FIG2}. {BARS}"),
    "fig2a": Entry("fig2", partial(_fig2, only=0), "Fig. 2(a) alone."),
    "fig2b": Entry("fig2", partial(_fig2, only=1), "Fig. 2(b) alone."),
    "fig2_same_trip": Entry(
        "fig2",
        partial(_fig2, reading="same_trip"),
        f"Fig. 2 when a worker offers up to K routes between the same two ends. {BARS}",
    ),
    "budget": _sweep("budget", "the budget"),
    "workers": _sweep("workers", "the number of workers"),
    "tasks": _sweep("tasks", "the number of tasks"),
    "time_budget": _sweep("time_budget", "the time that a path leaves for tasks"),
    "grid": _sweep("grid", "the size of the grid"),
    "placement": _sweep("placement", "the placement of tasks"),
    "extra_paths": Entry(
        "extra_paths",
        questions.plot_sources_of_gain,
        f"Gain in average task quality from three paths, by what is new in them. {BARS}",
    ),
    "readings": Entry(
        "fig2",
        questions.plot_readings,
        f"Gain in average task quality under the two readings. {BARS}",
    ),
    "matching_budget": Entry(
        "matching_budget",
        questions.plot_matching_budget,
        f"Oppt_opt with more and more budget, against Semi_opt without. {BARS}",
    ),
    "premium": _sweep("premium", "a surcharge on all but the usual path"),
    "heuristics": Entry(
        "heuristics",
        questions.plot_shortfalls,
        "Each heuristic's shortfall: median, quartiles and range, logarithmic above 1%.",
    ),
    "running_times": Entry(
        "running_times",
        questions.plot_running_times,
        "Median running time against size, on logarithmic axes.",
    ),
    "counterexamples": Entry(
        "counterexamples", questions.plot_counterexamples, "Where BPT has no guarantee."
    ),
}


def draw(name: str, results_folder: Path) -> Figure | None:
    """The figure, or None if the results have no such panel."""
    use_style()
    entry = GALLERY[name]
    if entry.results is None:
        return entry.draw()
    return entry.draw(read_results(results_folder / f"{entry.results}.csv"))


def redraw(name: str, results_folder: Path, target: Path) -> None:
    if figure := draw(name, results_folder):
        save_figure(figure, target / name)
