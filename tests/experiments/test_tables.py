"""Both paradigms from one function, methods beside a baseline, and what stands under a result."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from matplotlib.text import Text
from scipy import stats

import semiopp
from semiopp import solve
from semiopp.experiments.sweeps import Sweep
from semiopp_app.report.question import answers


def made(**curves):
    """Return a sweep with these qualities, each a list for every value."""
    rows = [
        {"trace": "T", "synthetic": False, "reading": "frequent", "parameter": "x", "value": value}
        | {"trial": trial, "algorithm": label, "average_quality": quality, "quality": quality}
        | {"upper_bound": np.nan, "status": "ok" if quality == quality else "failed", "message": ""}
        for label, points in curves.items()
        for value, qualities in enumerate(points, 1)
        for trial, quality in enumerate(qualities)
    ]
    return Sweep(pd.DataFrame(rows))


def said(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


def test_one_function_gives_both_paradigms(sweep):
    both = sweep("paths", [3], both_paradigms=lambda instance: solve(instance, "bpt"), cores=1)
    alone = sweep("paths", [1, 3], algorithms="bpt")
    assert list(both.summary()["algorithm"]) == ["Choice of paths", "Usual routes"]
    for column in "percent", "percent_low", "percent_high":
        assert both.gains()[column].item() == pytest.approx(alone.steps()[column].item())


@pytest.mark.parametrize("sign", [1, -1], ids=["a worth", "a cost"])
def test_its_objective_is_compared_and_its_bound_widens_the_intervals(sweep, tmp_path, sign):
    def own(instance, slack):
        paths = np.int64(len(list(instance.offers())))
        return replace(
            solve(instance, "bpt"), objective=paths, objective_bound=paths + sign * slack
        )

    twice = {"twice": lambda instance, plan, slack: 2 * slack}
    result = sweep("slack", [0, 1], both_paradigms=own, measures=twice, paths=2, cores=1)
    assert result.gains()[["gain", "low", "high"]].to_numpy().tolist() == [[4, 4, 4], [4, 3, 5]]
    assert list(result.summary("twice")["mean"]) == [0, 0, 2, 2] and not result.notes
    assert "in objective" in result.table().columns[-1] and "own objective" in said(result.plot())
    page = semiopp.write_report(result, tmp_path / "a").read_text()
    assert (
        "the gain is highest" not in page and "measured in the function&#39;s own objective" in page
    )
    semiopp.write_report(result, tmp_path / "b", measure="spent", baseline="Usual routes")
    assert json.loads((tmp_path / "b/results/record.json").read_text())["measure"] == "spent"
    assert "Mean of spent" in (tmp_path / "b/results/methods.tex").read_text()


def test_a_point_with_a_failed_trial_has_no_mean():
    result = made(Best=[[5, 6, 13], [5, 6, 13]], Buggy=[[np.nan, np.nan, 12], [4, 5, 12]])
    assert list(result.summary()["mean"].fillna(0)) == [8, 8, 0, 7]
    assert list(result.table().iloc[2]) == ["1", "Buggy", "2 of 3 failed"]
    assert list(result.table(baseline="Best")["Buggy"]) == ["2 of 3 failed", "7.0 (-1.0)*"]
    assert result.differences()["difference"].isna().tolist() == [True, False]
    figure = result.plot()
    assert list(figure.axes[0].lines[1].get_xdata()) == [2] and "2 of 6 trials failed" in said(
        figure
    )


@pytest.mark.parametrize("undefined", [np.nan, np.inf, None])
def test_an_undefined_measure_is_counted_and_not_called_failed(sweep, undefined):
    values = iter([undefined, 10, 20])
    result = sweep("budget", [250], algorithms="bpt", measures={"pay": lambda *_: next(values)})
    [row] = result.summary("pay").to_dict("records")
    assert [row[name] for name in ("mean", "trials", "failed", "undefined")] == [15, 2, 0, 1]
    assert result.table("pay").iloc[0, -1].endswith(", from 2 of 3")
    assert "1 of 3 plans are left out" in said(result.plot("pay"))


def test_the_note_counts_optima_and_speaks_of_the_bars_only_where_they_allow_for_bounds():
    results = made(Semi_opt=[[5, 6]], Oppt_opt=[[3, 4]], BPT=[[4, 5]]).results
    results = results.assign(upper_bound=[7, 6, 3, 4, np.nan, np.nan], same=results["quality"])
    result = Sweep(results.assign(status=["unproven", *["ok"] * 5]))
    assert "1 of 4 optima" in said(result.plot()) and "allow" in said(result.plot())
    assert "allow" not in said(result.plot("same"))
    assert result.table("same").columns[-1] == "Gain in same on T (%)"


def test_stars_follow_holm_and_the_figure_is_no_taller_than_wide():
    rng = np.random.default_rng(3)
    base = rng.normal(30, 3, (4, 10))
    mine = base + rng.normal([[0], [1.1], [0.9], [3]], 1, (4, 10))
    p_values = stats.ttest_rel(mine, base, axis=1).pvalue
    ordered = np.sort(p_values)
    limit = next(p for rank, p in enumerate(ordered) if p >= 0.05 / (4 - rank))
    assert 0 < (p_values < limit).sum() < (p_values < 0.05).sum()
    result = made(mine=mine, BPT=base, LPR=base)
    table = made(mine=mine, BPT=base).table(baseline="bpt")
    assert list(table) == ["trace", "x", "BPT", "mine"]
    assert list(table["mine"].str.endswith("*")) == list(p_values < limit)
    figure = result.plot(baseline="BPT", width=3.4)
    own, other, _ = figure.axes[0].lines
    assert own.get_ydata() == pytest.approx((mine - base).mean(axis=1))
    assert own.get_linewidth() > other.get_linewidth() and "trials" not in said(figure)
    assert figure.get_figheight() <= figure.get_figwidth() == 3.4


def test_compare_calls_only_a_clear_difference_one():
    result = made(BPT=[[5, 6, 7]], near=[[6, 6, 7.5]], far=[[7, 8.1, 9]])
    assert "**no clear difference**" in result.compare("near", "BPT")
    assert "**differs from**" in (far := result.compare("far", "BPT")) and "1.89 to 2.18" in far


def test_the_report_rarely_finds_a_difference_where_nothing_depends_on_the_axis():
    rng, found = np.random.default_rng(0), 0
    for _ in range(30):
        results = made(
            Semi_opt=rng.normal(30, 2, (6, 10)), Oppt_opt=rng.normal(20, 2, (6, 10))
        ).results
        found += "not clearly" not in answers(results)[0][0]
    assert found <= 2


def test_the_report_does_not_blame_failures_for_an_undefined_measure():
    results = made(Semi_opt=[[5, 6], [7, 9], [8, 9]], Oppt_opt=[[3, 4], [3, 4], [3, 4]]).results
    results["pay"] = results["quality"].where(results["value"] != results["value"].max())
    [(_, detail)] = answers(results, "pay")
    assert "the measure is undefined" in detail


def test_a_heat_map_marks_a_gain_by_the_interval_of_the_table_and_explains_a_blank():
    results = made(Semi_opt=[[3, 5, 12], [1, 1, 1]], Oppt_opt=[[0, 2, 9], [0, 0, 0]]).results
    results.insert(5, "y", 1)
    result = Sweep(results)
    assert result.gains()["low"][0] > 0 and "(-" in result.table().iloc[0, -1]
    assert "(82)" in said(result.heatmap()) and "Grey: no" in said(result.heatmap())


def test_a_plain_savefig_keeps_the_mark_of_synthetic_data(tmp_path):
    results = made(mine=[[3, 5]], BPT=[[2, 3]]).results.assign(synthetic=True)
    Sweep(results).plot(baseline="BPT", width=3.4).savefig(tmp_path / "plot.png", dpi=100)
    height, width, _ = imread(tmp_path / "plot.png").shape
    assert height > 280 and width < 350  # the mark stands below a figure of 2.72 inches
