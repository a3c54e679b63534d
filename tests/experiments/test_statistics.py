import numpy as np
import pandas as pd
import pytest
from scipy import stats

from semiopp.experiments import claims, statistics
from semiopp.experiments.sweeps import Sweep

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


def verdicts(results):
    return claims.claims(results).set_index(["claim", "algorithm"])["verdict"]


def test_each_claim_can_hold_fail_or_be_unclear():
    found = verdicts(
        table(
            Oppt_opt=[20, 20, 20],
            Semi_opt=[20, 25, 30],
            good=[19.9, 24.8, 29.7],
            dips=[19, 24, 19],
            flat=[20, 20, 20],
            edge=[19.5, 24.5, 28.5],
        )
    )
    assert found[claims.EQUAL, "Semi_opt"] == "holds"
    for claim in claims.RISES, claims.BEATS, claims.CLOSE:
        assert (found[claim, "good"], found[claim, "dips"]) == ("holds", "fails")
    assert found[claims.RISES, "flat"] == found[claims.BEATS, "flat"] == "unclear"
    assert found[claims.CLOSE, "edge"] == "unclear"
    assert verdicts(table(Oppt_opt=[20, 20], Semi_opt=[20.001, 25]))[claims.EQUAL].item() == "fails"


@pytest.mark.parametrize(("room", "close"), [(1.001, "holds"), (1.5, "unclear")])
def test_an_unproven_optimum_unsettles_only_what_its_bound_could_change(room, close):
    results = table(Oppt_opt=[20, 20], Semi_opt=[20, 25], BPT=[19.9, 24.9])
    results = results.assign(quality=1.0, upper_bound=room)
    results.loc[results.index[results["algorithm"] == "Semi_opt"][0], "status"] = "unproven"
    found = verdicts(results)
    assert found[claims.CLOSE, "BPT"] == close
    assert found[claims.EQUAL, "Semi_opt"] == "unclear"
    assert found[claims.BEATS, "BPT"] == "holds"


def test_no_verdict_rests_on_a_failed_trial():
    results = table(Oppt_opt=[20, 20], Semi_opt=[20, 25], BPT=[19.9, 24.9])
    results.loc[results.index[-1], ["average_quality", "status"]] = np.nan, "failed"
    found = verdicts(results)
    assert set(found[:, "BPT"]) == {"unclear"} and set(found[:, "Semi_opt"]) == {"holds"}


@pytest.mark.parametrize(
    ("mine", "said"),
    [
        ([5, 5, 5], "**agrees with** BPT in all 3 instances"),
        ([7, 6, 3.5], "better in 2 of 3 instances and worse in 1. On average, it changes"),
        ([7, 6, 3.5], "quality by +0.50."),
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
    assert statistics.percent_text(*nothing[:3]) == "an undefined share"
    assert statistics.percent_text(70.6, -0.2, 77.4) == "71% (0 to 77)"
