"""The figures for reviewers' questions that are more than the curves of a sweep."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from semiopp.experiments.statistics import by_trial, estimate, percent
from semiopp.plots import curves
from semiopp.plots.style import BLUE, EXAMPLE, INK, ORANGE, SKY, mark_synthetic

SOURCES = {"draws": "New draws\nonly", "routes": "New routes\nonly", "both": "Both"}
GAIN = "Semi_opt minus Oppt_opt"


def gains(results: pd.DataFrame) -> pd.DataFrame:
    """Semi_opt's rows, with a column for its gain over Oppt_opt in the same trial."""
    keys = ["trace", "reading", "value", "trial"]
    semi, oppt = (results[results["algorithm"] == name] for name in ("Semi_opt", "Oppt_opt"))
    both = semi.merge(oppt[[*keys, "average_quality"]], on=keys, suffixes=("", "_oppt"))
    return both.assign(gain=both["average_quality"] - both["average_quality_oppt"])


def shortfalls(results: pd.DataFrame) -> pd.DataFrame:
    """How far each heuristic falls short of Semi_opt in each trial, in percent."""
    wide = by_trial(results)
    best = wide.pop("Semi_opt")
    lost = wide.apply(lambda quality: percent(best - quality, best))
    return lost.melt(var_name="algorithm", value_name="shortfall", ignore_index=False).reset_index()


def plot_sources_of_gain(results: pd.DataFrame) -> Figure:
    figure = curves.new_figure(results["trace"].nunique())
    for ax, rows in curves.panels(figure, gains(results)):
        sns.barplot(
            x=rows["value"].map(SOURCES),
            y=rows["gain"],
            errorbar=lambda sample: estimate(sample)[1:3],
            err_kws={"color": INK, "linewidth": 1},
            capsize=0.1,
            color=SKY,
            width=0.6,
            ax=ax,
        )
        ax.set(xlabel="", ylabel=GAIN)
    curves.add_notes(figure, results)
    return figure


def plot_readings(results: pd.DataFrame) -> Figure:
    figure = curves.new_figure(results["trace"].nunique())
    styles = {"frequent": (BLUE, "o", "-"), "same_trip": (ORANGE, "s", "--")}
    for ax, rows in curves.panels(figure, gains(results)):
        curves.draw_curves(ax, rows.assign(algorithm=rows["reading"]), "gain", styles)
        ax.set_ylabel(GAIN)
    curves.add_legend(figure, styles)
    curves.add_notes(figure, results)
    return figure


def plot_matching_budget(results: pd.DataFrame) -> Figure:
    """Oppt_opt as its budget grows, against the level of Semi_opt at the first budget."""
    count = results["trace"].nunique()
    figure = curves.new_figure(count, rows=2, height=2.5)
    oppt = {"Oppt_opt": curves.LOOKS["Oppt_opt"]}
    for number, (top, rows) in enumerate(curves.panels(figure, results)):
        for ax, measure in (top, "average_quality"), (figure.axes[count + number], "coverage"):
            level = estimate(rows.loc[rows["algorithm"] == "Semi_opt", measure])
            ax.axhspan(level.low, level.high, color=BLUE, alpha=0.15, linewidth=0)
            ax.axhline(level.mean, color=BLUE)
            curves.draw_curves(ax, rows, measure, oppt)
    semi = f"Semi_opt at B = {results['value'].min():g}"
    curves.add_legend(figure, {semi: (BLUE, "", "-")} | oppt)
    curves.add_notes(figure, results)
    return figure


def plot_shortfalls(results: pd.DataFrame) -> Figure:
    figure = curves.new_figure(results["trace"].nunique(), height=3.3)
    lost = shortfalls(results)
    lost["algorithm"] = lost["algorithm"].map(curves.legend_name).str.replace(" (", "\n(")
    for ax, rows in curves.panels(figure, lost):
        sns.boxplot(
            rows, x="shortfall", y="algorithm", color=SKY, whis=(0, 100), linecolor=INK, ax=ax
        )
        ax.set_xscale("symlog", linthresh=1, linscale=0.5)
        ax.set_xticks([0, 1, 2, 5, 10, 20, 50], ["0", "1", "2", "5", "10", "20", "50"])
        ax.set(xlim=(-0.15, 100), xlabel="Shortfall from the optimum (%)", ylabel="")
        ax.label_outer()
    curves.add_notes(figure, results)
    return figure


def plot_running_times(times: pd.DataFrame) -> Figure:
    """A row for each trace and a column for each size, on logarithmic axes."""
    figure = curves.new_figure(times["parameter"].nunique(), times["trace"].nunique(), height=2.5)
    figure.set_figwidth(7.6)
    styles = curves.looks(times["algorithm"].unique())
    groups = times.groupby(["trace", "parameter"], sort=False)
    for ax, ((trace, parameter), rows) in zip(figure.axes, groups, strict=True):
        for name, own in rows.groupby("algorithm", sort=False):
            colour, marker, dashes = styles[name]
            median = own.groupby("value")["seconds"].median()
            ax.loglog(median, color=colour, marker=marker, linestyle=dashes, markersize=4)
        values = rows["value"].unique()
        ax.set_xticks(values, map(str, values))
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter(NullFormatter())
        ax.set(title=trace, xlabel=curves.TITLES[parameter], ylabel="Seconds")
    curves.add_legend(figure, styles)
    curves.add_notes(figure, times)
    return figure


def plot_counterexamples(cases: pd.DataFrame) -> Figure:
    figure = curves.new_figure(cases["case"].nunique(), height=2.7)
    for ax, (case, rows) in zip(figure.axes, cases.groupby("case", sort=False), strict=True):
        colour, marker, dashes = curves.LOOKS["BPT"]
        ax.semilogx(rows["factor"], rows["percent"], color=colour, marker=marker, linestyle=dashes)
        ax.axhline(50, color=INK, linewidth=0.8)
        ax.text(rows["factor"].max(), 52, "half of the optimum", ha="right", size="small")
        ax.set_xticks(rows["factor"], map(str, rows["factor"]))
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.set(title=case, xlabel="Factor", ylabel="BPT, % of the optimum", ylim=(-4, 104))
    mark_synthetic(figure, EXAMPLE)
    return figure
