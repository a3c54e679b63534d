import numpy as np
import pandas as pd
import pytest
from scipy import stats

from semiopp import InputError, statistics
from semiopp.experiments import stops
from semiopp.experiments.sweeps import Sweep
from semiopp.output import sentences
from semiopp.plots.curves import draw_curves, looks

NOISE = np.array([-0.1, 0.1, 0.0, -0.05, 0.05])
LEVEL = np.array([0.0, 4.0, -3.0, 1.0, -2.0])


def table(**curves):
    """Five trials around the given means at K = 1, 2, 3. Trials differ far more than algorithms."""
    rows = [
        ("T", "frequent", k, trial, name, mean + LEVEL[trial] + (k - 1) * n * NOISE[trial], "ok")
        for n, (name, means) in enumerate(curves.items())
        for k, mean in enumerate(means, 1)
        for trial in range(5)
    ]
    columns = "trace reading value trial algorithm average_quality status"
    return pd.DataFrame(rows, columns=columns.split())


def test_paired_differences_agree_with_scipy():
    results = table(Oppt_opt=[20, 20, 20], BPT=[19, 20.1, 25]).sample(frac=1, random_state=0)
    row = statistics.differences(results, "Oppt_opt").set_index("value").loc[2]
    test = stats.ttest_rel(20.1 + LEVEL + NOISE, 20 + LEVEL)
    expected = (*test.confidence_interval(), test.pvalue, 0.5, test.statistic / 5**0.5)
    assert list(row[["low", "high", "p_value", "percent", "effect_size"]]) == pytest.approx(
        expected
    )


def test_steps():
    steps = statistics.steps(table(BPT=[19, 20, 25]))
    assert steps[["from", "value", "difference"]].to_numpy().tolist() == [[1, 2, 1], [2, 3, 5]]


def unproven(name, room, **curves):
    """A table in which each optimum of one algorithm may be `room` times its solution."""
    results = table(**curves)
    results = results.assign(quality=10 * results["average_quality"])
    is_open = results["algorithm"] == name
    bound = results["quality"] * np.where(is_open, room, 3)  # a proven row's bound is not used
    return results.assign(upper_bound=bound, status=np.where(is_open, "unproven", "ok"))


def interval(sample):
    return stats.ttest_1samp(sample, 0).confidence_interval()


def test_an_unproven_optimum_widens_each_interval_on_its_own_side():
    oppt, semi = 20 + LEVEL, 25 + LEVEL + NOISE
    curves = {"Oppt_opt": [20, 20], "Semi_opt": [20, 25]}
    open_semi, open_oppt = (unproven(name, 1.1, **curves) for name in ("Semi_opt", "Oppt_opt"))

    row = statistics.summary(open_semi).iloc[-1]
    expected = 25, interval(semi).low, interval(1.1 * semi).high
    assert list(row[["mean", "low", "high"]]) == pytest.approx(expected)
    assert Sweep(open_semi).gap() == pytest.approx(1 - 1 / 1.1)
    assert Sweep(table(**curves)).gap() == 0

    for results, least, most in [
        (open_semi, semi - oppt, 1.1 * semi - oppt),
        (open_oppt, semi - 1.1 * oppt, semi - oppt),
    ]:
        row = statistics.differences(results, "Oppt_opt").iloc[-1]
        expected = 5, interval(least).low, interval(most).high
        assert list(row[["difference", "low", "high"]]) == pytest.approx(expected)
    assert row["percent_low"] < 100 * (25 / 22 - 1) < 25 < row["percent_high"]

    row = statistics.steps(open_semi).iloc[-1]
    expected = interval(semi - 1.1 * oppt).low, interval(1.1 * semi - oppt).high
    assert list(row[["low", "high"]]) == pytest.approx(expected)


def test_a_difference_that_the_bound_could_reverse_is_not_significant():
    results = unproven("Oppt_opt", 1.5, Oppt_opt=[20, 20], Semi_opt=[20, 25])
    assert statistics.differences(results, "Oppt_opt").iloc[-1]["p_value"] == 1


def test_the_bars_of_a_figure_reach_the_bound():
    results = unproven("Semi_opt", 1.1, Semi_opt=[20]).assign(parameter="paths", synthetic=True)
    [[(_, low), (_, high)]] = Sweep(results).plot().axes[0].collections[0].get_segments()
    assert (low, high) == pytest.approx((interval(20 + LEVEL).low, interval(22 + 1.1 * LEVEL).high))


def test_the_p_value_is_that_of_the_least_favourable_end():
    results = unproven("Oppt_opt", 1.1, Oppt_opt=[20, 20], Semi_opt=[20, 22.5])
    oppt, semi = 20 + LEVEL, 22.5 + LEVEL + NOISE
    closest = stats.ttest_rel(semi, 1.1 * oppt).pvalue
    assert closest > 100 * stats.ttest_rel(semi, oppt).pvalue
    for baseline in "Oppt_opt", "Semi_opt":
        found = statistics.differences(results, baseline).iloc[-1]["p_value"]
        assert found == pytest.approx(closest)


@pytest.mark.parametrize("column", ["reading", "parameter"])
def test_readings_and_sweeps_in_one_table_are_kept_apart(column):
    common = {"parameter": "paths", "synthetic": True}
    parts = {
        name: table(Oppt_opt=[20, 20], Semi_opt=[20, top]).assign(**common | {column: name})
        for name, top in [("one", 25), ("other", 21)]
    }
    both = Sweep(pd.concat(parts.values()))
    for method in Sweep.summary, Sweep.differences, Sweep.steps:
        found = method(both)
        assert list(found.columns[:3]) == ["trace", column, "value"]
        for name, part in parts.items():
            own = found[found[column] == name].drop(columns=column).reset_index(drop=True)
            pd.testing.assert_frame_equal(own, method(Sweep(part)))
    assert "higher in 10 of 20 instances" in both.compare("Semi_opt", "Oppt_opt")
    panels = both.plot().axes
    assert [ax.get_title() for ax in panels] == ["(a) T, one", "(b) T, other"]
    assert [ax.lines[1].get_ydata()[-1] for ax in panels] == pytest.approx([25, 21])
    with pytest.raises(InputError, match="one curve cannot show several"):
        draw_curves(panels[0], both.results, "average_quality", looks(["Semi_opt"]))


def test_a_sweep_over_the_reading_needs_no_further_column():
    results = table(BPT=[19, 20]).replace({"value": {1: "frequent", 2: "detour"}})
    results = results.assign(reading=results["value"], parameter="reading")
    assert statistics.point_columns(results) == ["trace", "value"]
    assert list(statistics.steps(results)["difference"]) == [1]
    assert "reading" in statistics.point_columns(results.drop(columns="parameter"))


@pytest.mark.parametrize("method", [Sweep.summary, Sweep.differences, Sweep.steps])
def test_a_trial_counts_once_and_cannot_have_two_results(method):
    one, other = table(Oppt_opt=[20, 20], BPT=[19, 20]), table(Oppt_opt=[20, 20], BPT=[19, 21])
    pd.testing.assert_frame_equal(method(Sweep(pd.concat([one, one]))), method(Sweep(one)))
    with pytest.raises(InputError, match="two different rows for trace T, value 2, trial 0, alg"):
        method(Sweep(pd.concat([one, other.query("algorithm == 'BPT' and value == 2")])))


@pytest.mark.parametrize(
    ("mine", "said"),
    [
        ([5, 5, 5], "**agrees with** BPT in all 3 instances"),
        ([7, 6, 3.5], "higher in 2 of 3 instances and lower in 1."),
        ([7, 6, 3.5], "quality is +0.50,"),
        ([5, None, 5], "**cannot be compared** with BPT"),
    ],
)
def test_two_algorithms_are_compared_trial_by_trial(mine, said):
    both = {"BPT": [5, 5, 5], "Mine": mine}
    rows = [("T", 1, n, name, q) for name, own in both.items() for n, q in enumerate(own)]
    columns = ["trace", "value", "trial", "algorithm", "average_quality"]
    assert said in Sweep(pd.DataFrame(rows, columns=columns)).compare("Mine", "BPT")


def test_the_interval_of_a_percentage_holds_the_true_one_95_times_in_100():
    rng, hits = np.random.default_rng(0), 0
    for _ in range(1000):
        whole = rng.normal(20, 4, 20)
        part = (
            14 - 0.4 * (whole - 20) + rng.normal(0, 1, 20)
        )  # 70%, and larger where whole is small
        found = statistics.percentage(pd.Series(part), pd.Series(whole))
        assert found.mean == pytest.approx(100 * part.mean() / whole.mean())
        hits += found.low <= 70 <= found.high
    assert 930 <= hits <= 970


def test_a_percentage_of_nothing_and_its_text():
    nothing = statistics.percentage(pd.Series([1.0, 2.0]), pd.Series([0.0, 0.0]))
    assert sentences.percent_text(*nothing[:3]) == "an undefined share"
    assert sentences.percent_text(70.6, -0.2, 77.4) == "71% (0 to 77)"


def test_a_percentage_agrees_with_the_formula_of_the_delta_method():
    part, whole = pd.Series([0.1, 0.3, 0.2, 0.5, 9]), pd.Series([0.4, 0.5, 0.9, 0.6, None])
    found = statistics.percentage(part, whole)
    ratio, covariance = 1.1 / 2.4, np.cov(part[:4], whole[:4])
    variance = covariance[0, 0] - 2 * ratio * covariance[0, 1] + ratio**2 * covariance[1, 1]
    margin = stats.t.ppf(0.975, 3) * (variance / 4) ** 0.5 / 0.6
    assert found[:3] == pytest.approx([100 * (ratio + x) for x in (0, -margin, margin)])
    assert found.trials == statistics.percentage(part[:4], 0 * whole).trials == 4
    assert sentences.percent_text(5, np.nan, np.nan) == "5%"
    shares = statistics.percent(pd.Series([1, 0, 1]), pd.Series([1, 0, 0]))
    assert list(shares) == pytest.approx([100, 0, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ([], [np.nan] * 5 + [0]),
        ([3, None], [3] + [np.nan] * 4 + [1]),
        ([3, np.inf], [np.inf] + [np.nan] * 4 + [2]),
        ([0, 0], [0, 0, 0, np.nan, np.nan, 2]),
        ([3e6, 3e6 + 1e-9], [3e6, 3e6, 3e6, np.nan, np.nan, 2]),
        ([-1, -3], [-2, -14.7062, 10.7062, -(2**0.5), 0.295167, 2]),  # t = 12.7062 at one degree
    ],
)
def test_small_samples(sample, expected):
    found = statistics.estimate(pd.Series(sample, dtype=float))
    assert list(found) == pytest.approx(expected, rel=1e-5, nan_ok=True)


def with_trouble():
    """Values and algorithms in falling order, with two failed trials and three unproven ones."""
    results = table(Z=[20, 25], A=[10, 11]).replace({"value": {1: 9}})
    results = results.assign(coverage=results["average_quality"] + results["value"], message="")
    results.loc[[1, 2], ["average_quality", "coverage"]] = np.nan
    results.loc[[1, 2], ["status", "message"]] = [["failed", "first"], ["failed", "second"]]
    results.loc[[17, 18, 19], "status"] = "unproven"
    results.loc[[17, 18, 19], "message"] = "stopped at work=1", "out of time", "out of time"
    return results.assign(parameter="budget")


def test_the_tables_keep_the_order_of_the_trials_and_count_those_in_trouble():
    results = with_trouble()
    counts = ["value", "algorithm", "trials", "failed"]
    assert statistics.summary(results)[[*counts, "unproven"]].to_numpy().tolist() == [
        [9, "Z", 3, 2, 0],
        [2, "Z", 5, 0, 0],
        [9, "A", 5, 0, 0],
        [2, "A", 5, 0, 3],
    ]
    found = statistics.differences(results, "A")[[*counts, "baseline"]]
    assert found.to_numpy().tolist() == [[9, "Z", 3, 2, "A"], [2, "Z", 5, 0, "A"]]
    found = statistics.steps(results)[[*counts, "from"]]
    assert found.to_numpy().tolist() == [[2, "Z", 3, 2, 9], [2, "A", 5, 0, 9]]
    assert list(statistics.by_trial(results)) == ["Z", "A"]
    with pytest.raises(InputError, match=r"unknown baseline 'AA'; .* Choose from Z, A"):
        statistics.differences(results, "AA")


def test_another_measure():
    results = with_trouble()
    other = results.assign(average_quality=results["coverage"])
    for method in Sweep.summary, Sweep.differences, Sweep.steps:
        expected = method(Sweep(other))
        pd.testing.assert_frame_equal(method(Sweep(results), measure="coverage"), expected)


def test_each_problem_is_named_once_and_a_stop_that_was_asked_for_is_none():
    assert stops.problems(with_trouble().drop(0)) == [
        "Z: 2 of 9 trials failed, so their points have no mean. The first is T, budget=9, trial 1: "
        "first",
        "A: 2 of 10 trials unproven, and count with their best solution in the means and with "
        "their bound in the intervals, if they have one. The first is T, budget=2, trial 3: out of "
        "time",
    ]
    assert stops.problems(table(A=[1])) == []


def test_the_percentages_interval_reaches_both_bounds():
    results = unproven("Semi_opt", 1.1, Oppt_opt=[20], Semi_opt=[25])
    oppt, semi = pd.Series(20 + LEVEL), pd.Series(25 + LEVEL)
    row = statistics.differences(results, "Oppt_opt").iloc[0]
    assert row["percent_high"] == pytest.approx(statistics.percentage(1.1 * semi, oppt).high - 100)
    row = statistics.differences(results, "Semi_opt").iloc[0]
    assert row["percent_low"] == pytest.approx(statistics.percentage(oppt, 1.1 * semi).low - 100)


def test_only_unproven_optima_are_raised_to_their_bounds():
    columns = {"status": ["ok", "unproven", "unproven", "unproven"], "upper_bound": 30.0}
    results = pd.DataFrame(
        columns | {"quality": [20.0, 20, 0, 20], "average_quality": [2, 2, 0, 2]}
    )
    raised = statistics.at_bounds(results, among=pd.Series([True, True, True, False]))
    assert list(raised["quality"]) == [20, 30, 30, 20]
    assert list(raised["average_quality"]) == [2, 3, np.inf, 2]


@pytest.mark.parametrize(
    ("values", "place"),
    [([-3, -1, 3], 3.75), ([-3, 0, -1], 2.5), ([1, -1, 3], 0), ([-3, -2, -1], float("inf"))],
)
def test_where_a_curve_first_reaches_zero(values, place):
    assert statistics.crossing(pd.Series(values, index=[0.0, 2.5, 7.5])) == place


def test_a_percentage_for_each_trace():
    text = sentences.on_each_trace(pd.Series({"A": 70.6, "B": float("nan")}))
    assert text == "71% on A and an undefined share on B"


def test_the_change_of_a_gain_is_paired():
    """Each gain varies widely from trial to trial, but the second is always 5 points higher."""

    def point(semi, **more):
        rows = {"Semi_opt": semi, "Oppt_opt": [100.0] * 3}
        return pd.DataFrame(
            {"algorithm": name, "trial": trial, "average_quality": quality, "quality": quality}
            | (more if name == "Semi_opt" else {})
            for name, qualities in rows.items()
            for trial, quality in enumerate(qualities)
        )

    old = point([110.0, 150, 190])
    assert statistics.change_of_gain(old, point([115.0, 155, 195]))[:3] == pytest.approx([5] * 3)
    unproven = point([115.0, 155, 195], status="unproven", upper_bound=195)
    change = statistics.change_of_gain(old, unproven)
    high = stats.t.interval(0.95, 2, loc=45, scale=stats.sem([85, 45, 5]))[1]
    assert change[:3] == pytest.approx([5, 5, high])
