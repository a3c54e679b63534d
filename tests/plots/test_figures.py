"""Each result figure shows the numbers of its table, which are computed here a second time."""

import re
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from semiopp.output.figures import draw, figure_cells
from semiopp.output.tagged_cells import definitions
from semiopp.plots.maps import plot_density
from semiopp.traces import Area, Grid, Routes
from tests.plots.plotted import (
    curve,
    expected_curve,
    interval,
    legend,
    line,
    panel,
    tick_label,
)

RESULTS = Path(__file__).parents[2] / "data" / "results"
TRACES = ["GeoLife", "NCCU"]
SWEEPS = ["budget", "workers", "tasks", "time_budget", "grid", "placement", "premium"]
FIG2 = {
    "fig2": ("frequent", TRACES),
    "fig2a": ("frequent", ["GeoLife"]),
    "fig2b": ("frequent", ["NCCU"]),
    "fig2_same_trip": ("same_trip", TRACES),
    "fig2_detour": ("detour", TRACES),
}


def table(name):
    return pd.read_csv(RESULTS / f"{name}.csv")


def side_by_side(trials):
    """A row for each trial, and a column for each algorithm."""
    trial = ["trace", "reading", "value", "trial"]
    return trials.pivot(index=trial, columns="algorithm", values="average_quality").reset_index()


def raised_to_bounds(trials):
    room = (trials["upper_bound"] / trials["quality"]).where(trials["status"] == "unproven", 1)
    return trials.assign(average_quality=trials["average_quality"] * room)


def percentage(part, whole):
    """A ratio of two means in percent, and its interval by the delta method."""
    ratio = part.mean() / whole.mean()
    return interval(100 * (ratio + (part - ratio * whole) / whole.mean()))


def assert_shows_the_means(figure, trials):
    assert len(figure.axes) == trials["trace"].nunique()
    assert set(legend(figure)) == set(trials["algorithm"])
    for (trace, algorithm), rows in trials.groupby(["trace", "algorithm"]):
        assert curve(panel(figure, trace), algorithm) == expected_curve(rows)


def assert_shows_the_paths_on_offer(ax, trials, algorithm):
    offered = trials[trials["algorithm"] == algorithm].groupby("value")["paths_offered"].mean()
    [above] = ax.child_axes
    shown = {tick_label(ax.xaxis, x): tick_label(above.xaxis, x) for x in above.get_xticks()}
    assert shown == {f"{value:g}": f"{mean:.1f}" for value, mean in offered.items()}


def test_no_result_figure_goes_untested():
    tested = {name.removeprefix("test_") for name in globals()} | set(FIG2)
    # These two show no table. test_maps_and_layers.py checks the numbers of Fig. 1.
    assert set(figure_cells()) - tested == {"fig1", "idea"}


@pytest.mark.parametrize("name", FIG2)
def test_fig2(name):
    reading, traces = FIG2[name]
    trials = pd.concat([table("fig2"), table("fig2_further")])
    shown = trials[(trials["reading"] == reading) & trials["trace"].isin(traces)]
    shown = shown[~shown["algorithm"].str.endswith("_skip")]
    assert_shows_the_means(figure := draw(name, RESULTS), shown)
    for trace, rows in shown.groupby("trace") if reading != "frequent" else ():
        assert_shows_the_paths_on_offer(panel(figure, trace), rows, "Semi_opt")


def test_fig2_starts_at_zero():
    assert {ax.get_ylim()[0] for ax in draw("fig2", RESULTS).axes} == {0}


def test_settings():
    for ax, name in zip(draw("settings", RESULTS).axes, SWEEPS, strict=True):
        for trace in TRACES:
            points = table(name).groupby("value")
            expected = {v if isinstance(v, str) else f"{v:g}": gain(t, trace) for v, t in points}
            assert curve(ax, trace) == expected


@pytest.mark.parametrize("name", ["settings", "running_times"])
def test_panels_that_share_an_axis_show_all_their_data(name):
    for ax in draw(name, RESULTS.parents[1] / "tests/release/5c862e7/results").axes:
        low, high = ax.get_ylim()
        assert low <= ax.dataLim.y0 and ax.dataLim.y1 <= high


def test_choices():
    points = table("choices").groupby(["trace", "value"])
    expected = {(t, f"{name} (20 trials)"): gain(rows, t) for (t, name), rows in points}
    assert gains_shown(draw("choices", RESULTS)) == expected


def test_together():
    figure, trials = draw("together", RESULTS), table("together")
    for ax, is_detour in zip(figure.axes, [False, True], strict=True):
        own = trials[(trials["reading"] == "detour") == is_detour]
        bars = {s[0, 1]: s[:, 0] for lines in ax.collections for s in lines.get_segments()}
        for number, trace in enumerate(TRACES):
            assert len(line(ax, trace)) == own["value"].nunique()
            for x, y in line(ax, trace):
                rows = own[own["value"] == tick_label(figure.axes[0].yaxis, y)]
                assert (x, *bars[y]) == gain(rows, trace)
                offered = rows.query("trace == @trace and algorithm == 'Semi_opt'")["paths_offered"]
                label = tick_label(ax.child_axes[0].yaxis, y)
                assert label.split(", ")[number] == f"{offered.mean():.1f}"


def test_planner_limit():
    figure = draw("planner_limit", RESULTS)
    for (trace, limit), rows in side_by_side(table("planner")).groupby(["trace", "value"]):
        whole = rows["Participatory"] - rows["Opportunistic"]
        for name in "K = 2", "K = 3", "K = 5":
            shown = curve(panel(figure, trace), name)[str(limit)]
            expected = percentage(rows[name] - rows["Opportunistic"], whole).expected
            assert shown == pytest.approx(expected, abs=1e-5)


def test_gain_parts():
    figure = draw("gain_parts", RESULTS)
    steps = ["Usual route", "Longest route", "All routes", "All routes and draws"]
    cut, drawn = "Cut routes", "Cut routes and draws"
    orders = {  # the bars are length, choice, new draws and the whole
        "length added first": [*pairwise(steps), steps[::3]],
        "length added last": [(drawn, steps[3]), (steps[0], cut), (cut, drawn), steps[::3]],
    }
    groups = [("frequent", 0), ("frequent", 1), ("detour", 0), ("detour", 1)]
    wide = side_by_side(table("gain_steps")).groupby(["trace", "reading", "value"])
    at_most = side_by_side(raised_to_bounds(table("gain_steps")))
    for trace, order, (row, group) in product(TRACES, orders, enumerate(groups)):
        ax, rows = panel(figure, f"{trace}, {order}"), wide.get_group((trace, *group))
        label = tick_label(figure.axes[0].yaxis, row)
        assert ("frequent" in label, "grows" in label) == (group[0] == "frequent", group[1])
        bars = [bar for bar in ax.patches if round(bar.get_center()[1]) == row]
        lines = {round(s[0, 1], 6): s[:, 0] for c in ax.collections for s in c.get_segments()}
        for bar, (old, new) in zip(bars, orders[order], strict=True):
            shown = bar.get_width(), *lines[round(bar.get_center()[1], 6)]
            bound, usual = at_most.loc[rows.index], rows[steps[0]]
            mean = percentage(rows[new] - rows[old], usual).expected[0]
            low = percentage(rows[new] - bound[old], usual).expected[1]
            high = percentage(bound[new] - rows[old], usual).expected[2]
            assert shown == pytest.approx((mean, low, high))


def gains_shown(figure):
    """The gain and its interval for each trace and label of a figure of `plot_gains`."""
    [ax] = figure.axes
    solid = [lines for lines in ax.collections if lines.get_linestyle()[0][1] is None]
    bars = {s[0, 1]: s[:, 0] for lines in solid for s in lines.get_segments()}
    filled = [each for each in ax.lines if each.get_marker() != "None"][: len(TRACES)]
    points = [(t, x, y) for t, own in zip(TRACES, filled, strict=True) for x, y in own.get_xydata()]
    [right] = ax.child_axes
    label = {y: f"{tick_label(ax.yaxis, y)} ({tick_label(right.yaxis, y)})" for _, _, y in points}
    return {(trace, label[y]): (x, *bars[y]) for trace, x, y in points}


def gain(trials, trace, new="Semi_opt", old="Oppt_opt"):
    """The gain of one algorithm over another, allowing for bounds."""
    trials = trials[trials["trace"] == trace]
    found, bound = (
        each.pivot(index="trial", columns="algorithm", values="average_quality")
        for each in (trials, raised_to_bounds(trials))
    )
    mean = percentage(found[new], found[old]).expected[0]
    low = percentage(found[new], bound[old]).expected[1]
    high = percentage(bound[new], found[old]).expected[2]
    return pytest.approx((mean - 100, low - 100, high - 100))


def test_size_of_gain():
    frequent, last = "reading == 'frequent'", "value == 5 and reading =="
    fig2, whole = ("fig2", f"{last} 'frequent'"), ("All routes and draws", "Usual route")
    rows = {  # the reference, and the change
        "One trip, by detours on the grid": [fig2, ("fig2_further", f"{last} 'detour'")],
        "One trip, by recorded routes": [fig2, ("fig2", f"{last} 'same_trip'")],
        "Length has a price": [
            ("gain_steps", f"{frequent} and trial < 20 and value == {n}", *whole) for n in (0, 1)
        ],
        "Other paths cost double": [("premium", f"value == {n}") for n in (0, 1)],
        "Tasks lie where people go": [("placement", f"value {n} 'visits'") for n in ("!=", "==")],
        "Unpaid, on later days": [
            ("held_out", frequent, f"Semi {n}", f"Oppt {n}") for n in ("planned", "replayed")
        ],
        "Nobody follows the plan": [
            ("obedience", frequent, n, "Opportunistic") for n in ("All obey", "Nobody obeys")
        ],
    }
    figure = draw("size_of_gain", RESULTS)
    shown, [ax] = gains_shown(figure), figure.axes
    hollow = [each for each in ax.lines if each.get_markerfacecolor() == "white"]
    assert len(shown) == len(rows) * len(TRACES)
    for trace, marks in zip(TRACES, hollow, strict=True):
        references = {tick_label(ax.yaxis, y): x for x, y in marks.get_xydata()}
        for label, pair in rows.items():
            old, new = (gain(table(name).query(query), trace, *who) for name, query, *who in pair)
            count = table(pair[1][0]).query(pair[1][1])["trial"].nunique()
            assert shown[trace, f"{label} ({count} trials)"] == new
            assert references[label] == pytest.approx(old.expected[0])


def test_closeness():
    figure = draw("closeness", RESULTS)
    for (trace, budget), rows in side_by_side(table("closeness")).groupby(["trace", "value"]):
        for name in "LPR", "LPR_skip", "BPT", "BPT_skip":
            shown = curve(panel(figure, trace), name)[str(budget)]
            best = side_by_side(raised_to_bounds(table("closeness"))).loc[rows.index, "Semi_opt"]
            mean, low, _ = interval(100 * (1 - rows[name] / rows["Semi_opt"])).expected
            high = interval(100 * (1 - rows[name] / best)).expected[2]
            assert shown == pytest.approx((mean, low, high))


def test_obedience():
    figure, trials = draw("obedience", RESULTS), side_by_side(table("obedience"))
    titles = {"frequent": "frequent", "same_trip": "recorded", "detour": "detours"}
    for (trace, reading), rows in trials.groupby(["trace", "reading"]):
        [ax] = [
            a for a in figure.axes if re.search(f"(?s){trace}.*{titles[reading]}", a.get_title())
        ]
        semi, oppt, even = (each.get_xydata() for each in ax.lines)
        floor, whole, usual = (rows[n] for n in ("Nobody obeys", "All obey", "Opportunistic"))
        assert semi[[0, -1]] == pytest.approx(np.array([[0, floor.mean()], [100, whole.mean()]]))
        assert oppt[:, 1] == pytest.approx(usual.mean())
        assert np.interp(even[0, 0], *semi.T) == pytest.approx(usual.mean())
        [ends] = ax.collections[-1].get_segments()
        assert (even[0, 0], *ends[:, 0]) == percentage(usual - floor, whole - floor)


def test_heuristics():
    figure = draw("heuristics", RESULTS)
    for trace, wide in side_by_side(table("heuristics")).groupby("trace"):
        ax = panel(figure, trace)
        assert len(ax.patches) == 6
        for row in range(6):
            name = tick_label(figure.axes[0].yaxis, row).split()[0]
            marks = [each for each in ax.lines if len(each.get_xdata())]
            ends = [m.get_xdata() for m in marks if np.isclose(np.mean(m.get_ydata()), row)]
            lost = 100 * (1 - wide[name] / wide["Semi_opt"])
            quartiles = lost.quantile([0, 0.25, 0.5, 0.75, 1])
            assert np.unique(np.round(ends, 6)) == pytest.approx(np.unique(quartiles.round(6)))


def test_running_times():
    figure, times = draw("running_times", RESULTS), table("running_times")
    for (trace, size, name), rows in times.groupby(["trace", "parameter", "algorithm"]):
        row = [ax for ax in figure.axes if ax.get_title() == trace]
        [ax] = [ax for ax in row if ax.get_xlabel().lower().startswith(size)]
        medians = rows.groupby("value")["seconds"].median().reset_index()
        assert line(ax, name) == pytest.approx(medians.to_numpy())


def test_claims():
    figure = draw("claims", RESULTS)
    claims = table("claims").query("algorithm != 'Semi_opt'")
    for ax in figure.axes:
        points, intervals = ax.collections
        shown = {
            tick_label(figure.axes[0].yaxis, y): (x, *ends[:, 0])
            for (x, y), ends in zip(points.get_offsets(), intervals.get_segments(), strict=True)
            if ends[0, 1] == y
        }
        rows = claims[claims["claim"] == ax.get_title()].itertuples()
        assert shown == {
            f"{r.algorithm}: {r.trace}, {r.reading}": pytest.approx((r.effect, r.low, r.high))
            for r in rows
        }
        assert len(shown) == 24


def test_the_shares_of_the_searchs_bound():
    notebook = definitions("06_search.ipynb")
    trials = table("heuristics").query("algorithm in ['BPT', 'LPR', 'Search']")
    [ax] = notebook.plot_shares(notebook.shares_of_bound(trials)).axes
    bound = trials.query("algorithm == 'Search'")["upper_bound"].to_numpy()
    assert len(ax.collections) == 3
    for marks in ax.collections:
        x, y = marks.get_offsets().T
        quality = trials.loc[trials["algorithm"] == tick_label(ax.yaxis, y[0]), "quality"]
        assert sorted(x) == pytest.approx(sorted(100 * quality / bound))


def test_the_figures_of_a_trace():
    ranked = {
        "frequent": {"a": [(0, 1), (1, 3), (0, 2)], "b": [(2, 3)]},
        "same_trip": {"a": [(0, 1), (1, 3)], "b": [(2, 3)]},
    }
    grid, density = Grid(Area(0, 10, 20, 50, False), 2), np.array([[0, 9], [1, 0]])
    routes = Routes("own", "T", True, grid, ranked, np.array([5, 6, 7, 8]), density=density)
    notebook = definitions("01_traces.ipynb")

    [ax] = notebook.plot_supply([routes], most=3).axes
    assert line(ax, "frequent").tolist() == [[1, 2], [2, 1], [3, 1]]
    assert line(ax, "same_trip").tolist() == [[1, 2], [2, 1], [3, 0]]
    [visits] = notebook.plot_visits([routes]).axes[0].images
    assert (visits.origin, visits.get_array().tolist()) == ("lower", [[5, 6], [7, 8]])
    [fixes] = plot_density(routes, Figure().subplots()).images
    assert (fixes.origin, list(fixes.get_extent())) == ("lower", [10, 50, 0, 20])
    assert np.expm1(fixes.get_array().data) == pytest.approx(density)


@pytest.mark.parametrize("name", [*SWEEPS, "closeness", "heuristics"])
def test_a_study_has_fig2s_largest_k(name):
    trials = table(name).query("algorithm == 'Semi_opt' and reading == 'frequent'")
    assert trials["paths_offered"].eq(5).all()
