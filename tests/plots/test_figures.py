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
    error_bar,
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
    tested = {name.removeprefix("test_") for name in globals()} | {*SWEEPS, *FIG2}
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


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep(name):
    assert_shows_the_means(draw(name, RESULTS), table(name))


def test_readings():
    figure, wide = draw("readings", RESULTS), side_by_side(table("fig2"))
    wide["gain"] = wide["Semi_opt"] - wide["Oppt_opt"]
    for (trace, reading), rows in wide.groupby(["trace", "reading"]):
        assert curve(panel(figure, trace), reading) == expected_curve(rows, "gain")


def test_routes_alone():
    figure = draw("routes_alone", RESULTS)
    for (trace, reading), trials in table("routes_alone").groupby(["trace", "reading"]):
        ax, wide = panel(figure, f"{trace}, {reading}"), side_by_side(trials)
        assert_shows_the_paths_on_offer(ax, trials, "Semi_opt")
        at_most = side_by_side(raised_to_bounds(trials))
        for name in "Semi_opt", "LPR", "LPR_skip", "BPT", "BPT_skip":
            shown = curve(ax, name)
            assert list(shown) == [str(k) for k in wide["value"].unique()]
            for k, found in wide.groupby("value"):
                bound = at_most.loc[found.index]
                mean = (found[name] - found["Oppt_opt"]).mean()
                low = interval(found[name] - bound["Oppt_opt"]).expected[1]
                high = interval(bound[name] - found["Oppt_opt"]).expected[2]
                assert shown[str(k)] == pytest.approx((mean, low, high), abs=1e-9)


def test_choices():
    in_words = definitions("09_reviewer_questions.ipynb").IN_WORDS
    figure, trials = draw("choices", RESULTS), table("choices").replace({"value": in_words})
    assert not trials["value"].str.contains("_").any()
    for (trace, reading), wide in side_by_side(trials).groupby(["trace", "reading"]):
        ax, at_most = panel(figure, trace), side_by_side(raised_to_bounds(trials))
        bars = {s[0, 1]: s[:, 0] for lines in ax.collections for s in lines.get_segments()}
        points = {tick_label(figure.axes[0].yaxis, y): (x, y) for x, y in line(ax, reading)}
        assert set(points) == set(wide["value"])
        for choice, found in wide.groupby("value"):
            (x, y), bound = points[choice], at_most.loc[found.index]
            mean = percentage(found["Semi_opt"], found["Oppt_opt"]).expected[0]
            low = percentage(found["Semi_opt"], bound["Oppt_opt"]).expected[1]
            high = percentage(bound["Semi_opt"], found["Oppt_opt"]).expected[2]
            assert (x, *bars[y]) == pytest.approx((mean - 100, low - 100, high - 100))


def test_planner_limit():
    figure = draw("planner_limit", RESULTS)
    for (trace, limit), rows in side_by_side(table("planner_limit")).groupby(["trace", "value"]):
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
        "length first": [*pairwise(steps), steps[::3]],
        "length last": [(drawn, steps[3]), (steps[0], cut), (cut, drawn), steps[::3]],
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
    bars = {s[0, 1]: s[:, 0] for lines in ax.collections for s in lines.get_segments()}
    points = [(trace, x, y) for trace in TRACES for x, y in line(ax, trace)]
    [right] = ax.child_axes
    label = {y: f"{tick_label(ax.yaxis, y)} ({tick_label(right.yaxis, y)})" for _, _, y in points}
    return {(trace, label[y]): (x, *bars[y]) for trace, x, y in points}


def gain(trials, trace, column, new, old):
    """The gain from the rows with `old` in a column to those with `new`, allowing for bounds."""
    trials = trials[trials["trace"] == trace]
    found, bound = (
        each.pivot(index="trial", columns=column, values="average_quality")
        for each in (trials, raised_to_bounds(trials))
    )
    mean = percentage(found[new], found[old]).expected[0]
    low = percentage(found[new], bound[old]).expected[1]
    high = percentage(bound[new], found[old]).expected[2]
    return pytest.approx((mean - 100, low - 100, high - 100))


RICHER = {
    "Workers differ in reliability (20 trials)": "reliability",
    "A task needs several workers (10 trials)": "several_workers",
    "Workers arrive one at a time (20 trials)": "online",
}


def gain_in(name, trace):
    trials = table(name)
    if "objective" in trials:
        own = trials["objective"]
        trials = trials.assign(
            quality=own, average_quality=own, upper_bound=trials["objective_bound"]
        )
    return gain(trials, trace, "algorithm", "Choice of paths", "Usual routes")


def test_richer_models():
    expected = {(t, label): gain_in(name, t) for t in TRACES for label, name in RICHER.items()}
    for trace in TRACES:
        papers = gain(table("online"), trace, "algorithm", "Semi_opt", "Oppt_opt")
        expected[trace, "The paper's model (20 trials)"] = papers
    assert gains_shown(draw("richer_models", RESULTS)) == expected


def test_size_of_gain():
    optima, frequent = ("Semi_opt", "Oppt_opt"), "reading == 'frequent'"
    last, whole = "value == 5 and reading ==", "All routes and draws"
    rows = {
        "As in Fig. 2": ("fig2", f"{last} 'frequent'", *optima),
        "The same trip, derived paths": ("fig2_further", f"{last} 'detour'", *optima),
        "The same trip, recorded routes": ("fig2", f"{last} 'same_trip'", *optima),
        "No path is longer than the usual one": (
            "gain_steps",
            f"{frequent} and value == 0",
            "Cut routes and draws",
            "Usual route",
        ),
        "Length has a price": ("gain_steps", f"{frequent} and value == 1", whole, "Usual route"),
        "Tasks lie where people often go": ("placement", "value == 'visits'", *optima),
        "Large cells, 4 by 4 in all": ("grid", "value == 4", *optima),
        "Only the trips of the morning": ("hours", f"{frequent} and value != 'auto'", *optima),
        "Unpaid workers, replayed on later days": (
            "held_out",
            frequent,
            "Semi replayed",
            "Oppt replayed",
        ),
        "Nobody follows the plan": ("obedience", frequent, "Nobody obeys", "Opportunistic"),
    }
    expected = {}
    for trace in TRACES:
        for label, (name, query, new, old) in rows.items():
            trials = table(name).query(query)
            count = trials["trial"].nunique()
            expected[trace, f"{label} ({count} trials)"] = gain(
                trials, trace, "algorithm", new, old
            )
        expected |= {(trace, label): gain_in(name, trace) for label, name in RICHER.items()}
    assert gains_shown(draw("size_of_gain", RESULTS)) == expected


def test_closeness():
    figure = draw("closeness", RESULTS)
    for (trace, budget), rows in side_by_side(table("closeness")).groupby(["trace", "value"]):
        for name in "LPR", "LPR_skip", "BPT", "BPT_skip":
            shown = curve(panel(figure, trace), name)[str(budget)]
            assert shown == interval(100 * (1 - rows[name] / rows["Semi_opt"]))


def test_obedience():
    figure, trials = draw("obedience", RESULTS), side_by_side(table("obedience"))
    titles = {"frequent": "frequent", "same_trip": "recorded", "detour": "derived"}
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


def test_paradigms():
    figure, trials = draw("paradigms", RESULTS), table("paradigms").assign(status="ok")
    assert_shows_the_means(figure, trials)
    for trace, rows in trials.groupby("trace"):
        ax = panel(figure, trace)
        assert_shows_the_paths_on_offer(ax, rows, "K = 5")
        bounds = rows[rows["algorithm"] == "Participatory"].groupby("value")["upper_bound"].mean()
        band = ax.collections[-1].get_paths()[0].vertices
        assert [band[band[:, 0] == x, 1].max() for x in bounds.index] == pytest.approx(bounds / 200)


def test_paradigm_prices():
    figure = draw("paradigm_prices", RESULTS)
    for row, name in enumerate(["price_for_all", "price_for_planner"]):
        for (trace, algorithm), rows in table(name).groupby(["trace", "algorithm"]):
            ax = figure.axes[figure.axes.index(panel(figure, trace)) + row * len(TRACES)]
            assert curve(ax, algorithm) == expected_curve(rows.assign(status="ok"))


def test_extra_paths():
    figure, wide = draw("extra_paths", RESULTS), side_by_side(table("extra_paths"))
    for (trace, new), rows in wide.groupby(["trace", "value"]):
        ax = panel(figure, trace)
        [bar] = [b for b in ax.patches if new in tick_label(ax.xaxis, b.get_center()[0]).lower()]
        shown = bar.get_height(), *error_bar(ax, bar.get_center()[0])
        assert shown == interval(rows["Semi_opt"] - rows["Oppt_opt"])


def test_matching_budget():
    figure = draw("matching_budget", RESULTS)
    for trace, rows in table("matching_budget").groupby("trace"):
        semi, oppt = (rows[rows["algorithm"] == name] for name in ("Semi_opt", "Oppt_opt"))
        top = panel(figure, trace)
        bottom = figure.axes[figure.axes.index(top) + len(TRACES)]
        for ax, measure in (top, "average_quality"), (bottom, "coverage"):
            points = line(ax, "Oppt_opt")
            shown = {f"{x:g}": (y, *error_bar(ax, x)) for x, y in points}
            assert shown == expected_curve(oppt, measure)
            [band], level = ax.patches, ax.lines[0].get_ydata()[0]
            ends = band.get_y(), band.get_y() + band.get_height()
            assert (level, *ends) == interval(semi[measure])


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


def test_counterexamples():
    figure = draw("counterexamples", RESULTS)
    for case, rows in table("counterexamples").groupby("case"):
        expected = np.column_stack([rows["factor"], 100 * rows["BPT"] / rows["Semi_opt"]])
        assert panel(figure, case).lines[0].get_xydata() == pytest.approx(expected)
        has_the_promise = len(panel(figure, case).lines) == 2
        assert has_the_promise == ("task" in case)  # the paper promises nothing for paths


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


@pytest.mark.parametrize("name", [*SWEEPS, "extra_paths", "closeness", "heuristics", "choices"])
def test_a_study_has_fig2s_largest_k(name):
    trials = table(name).query("algorithm == 'Semi_opt' and reading == 'frequent'")
    assert (
        trials.loc[~trials["value"].astype(str).str.startswith("min_trips"), "paths_offered"]
        .eq(5)
        .all()
    )
