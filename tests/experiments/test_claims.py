"""Each verdict, on trials whose intervals can be worked out with SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from semiopp import InputError
from semiopp.experiments.claims import BEATS, CLOSE, EQUAL, RISES, claims, closeness

SPREAD = np.array([-2.0, -1, 0, 1, 2])
MARGIN = stats.t.ppf(0.975, 4) * stats.sem(SPREAD)  # 1.96
TWENTY = [20, 20, 20]


def table(**curves):
    """Five trials at K = 1, 2, and so on. A pair (solution, bound) is an unproven optimum."""
    rows = []
    for name, points in curves.items():
        for k, point in enumerate(points, 1):
            status = "unproven" if isinstance(point, tuple) else "ok"
            ends = point if isinstance(point, tuple) else (point, 99)
            found, bound = (np.broadcast_to(end, 5) for end in ends)
            for n in range(5):
                row = "T", "frequent", k, n, name, found[n], 10 * found[n], 10 * bound[n], status
                rows.append(row)
    columns = "trace reading value trial algorithm average_quality quality upper_bound status"
    return pd.DataFrame(rows, columns=columns.split())


def judged(claim, name="A", results=None, **curves):
    if results is None:
        results = table(**{"Oppt_opt": TWENTY, "Semi_opt": [20, 100, 100]} | curves)
    return claims(results).set_index(["claim", "algorithm"]).loc[claim, name]


def test_the_table_has_each_claim_for_the_algorithms_that_it_is_about():
    found = claims(table(Oppt_opt=TWENTY, Semi_opt=TWENTY, A=TWENTY))
    assert found[["claim", "algorithm"]].to_numpy().tolist() == [
        [RISES, "Semi_opt"],
        [RISES, "A"],
        [EQUAL, "Semi_opt"],
        [BEATS, "Semi_opt"],
        [BEATS, "A"],
        [CLOSE, "A"],
    ]
    assert found[["trace", "reading", "trials"]].to_numpy().tolist() == [["T", "frequent", 5]] * 6
    assert list(found["verdict"]) == ["fails", "fails", "holds", "fails", "fails", "holds"]


@pytest.mark.parametrize(
    ("change", "verdict"), [(2, "holds"), (1.9, "unclear"), (-1.9, "unclear"), (-2, "fails")]
)
def test_a_verdict_goes_by_the_interval_and_not_by_the_mean(change, verdict):
    rises = judged(RISES, A=[20, 20 + change / 2 + 9 * SPREAD, 20 + change + SPREAD])
    beats = judged(BEATS, A=[0, 25, 20 + change + SPREAD])
    close = judged(CLOSE, A=[20, 95 + change + SPREAD, 100])
    rows = [rises, beats, close]
    assert [row["verdict"] for row in rows] == [verdict] * 3
    assert [row["at"] for row in rows] == ["K = 1 to 3", "K = 3", "K = 2"]
    for row, mean in zip(rows, [change, change, 5 - change], strict=True):
        expected = [mean, mean - MARGIN, mean + MARGIN, mean / SPREAD.std(ddof=1)]
        assert list(row[["effect", "low", "high", "effect_size"]]) == pytest.approx(expected)


@pytest.mark.parametrize(("step", "verdict"), [(0, "holds"), (-0.1, "fails")])
def test_one_step_down_refutes_the_rise(step, verdict):
    assert judged(RISES, A=[20, 20 + step, 30])["verdict"] == verdict
    assert judged(RISES, A=[20, 30, 30 + step])["verdict"] == verdict
    assert judged(RISES, A=[20, 30, 29 + SPREAD])["verdict"] == "holds"
    flat_and_then_unclear = judged(RISES, A=[20, 20 + step, 20 + SPREAD])["verdict"]
    assert flat_and_then_unclear == ("fails" if step else "unclear")


def test_a_shortfall_of_exactly_the_threshold_is_unclear_and_k_1_counts():
    assert judged(CLOSE, A=[20, 95, 100])["verdict"] == "unclear"
    assert list(judged(CLOSE, A=[18, 100, 100])[["at", "verdict"]]) == ["K = 1", "fails"]


def test_the_k_that_refutes_a_claim_is_shown_before_one_with_a_wider_interval():
    beats = judged(BEATS, A=[20, 20 + 9 * SPREAD, 19])
    close = judged(CLOSE, A=[20, 95 + 9 * SPREAD, 94])
    assert list(beats[["at", "verdict"]]) == list(close[["at", "verdict"]]) == ["K = 3", "fails"]
    assert judged(BEATS, A=[20, 30 + 3 * SPREAD, 25])["at"] == "K = 2"
    assert judged(CLOSE, A=[20, 97, 98 + SPREAD])["at"] == "K = 3"


@pytest.mark.parametrize(("first", "verdict"), [(20 + 4e-7, "holds"), (20 + 2e-6, "fails")])
def test_the_optima_must_agree_to_six_decimals(first, verdict):
    row = judged(EQUAL, "Semi_opt", Semi_opt=[first, 30, 40], Oppt_opt=[20, 21, 22])
    assert list(row[["at", "verdict"]]) == ["K = 1", verdict]
    assert row["effect"] == pytest.approx(first - 20, abs=5e-7)


@pytest.mark.parametrize(
    ("curve", "verdict", "interval"),
    [
        ([(10, 14), (12, 16)], "unclear", [-2, 6]),
        ([(10, 11), (12, 16)], "holds", [1, 6]),
        ([(13, 14), (10, 16)], "unclear", [-4, 3]),
        ([(13, 14), (10, 12)], "fails", [-4, -1]),
        ([10, (15, 30), 20], "unclear", [10, 10]),  # the optimum may fall from K = 2 to 3
        ([10, (21, 30), 20], "fails", [10, 10]),
    ],
)
def test_a_rise_must_hold_wherever_the_unproven_optima_lie(curve, verdict, interval):
    results = table(Oppt_opt=[10] * len(curve), Semi_opt=curve)
    row = judged(RISES, "Semi_opt", results)
    assert (row["verdict"], list(row[["low", "high"]])) == (verdict, pytest.approx(interval))


@pytest.mark.parametrize(
    ("semi", "oppt", "verdict"),
    [((12, 16), (10, 14), "unclear"), ((12, 16), (10, 11), "holds"), ((8, 9), (10, 14), "fails")],
)
def test_so_must_a_lead_over_oppt_opt(semi, oppt, verdict):
    results = table(Oppt_opt=[10, oppt], Semi_opt=[10, semi])
    assert judged(BEATS, "Semi_opt", results)["verdict"] == verdict
    assert judged(EQUAL, "Semi_opt", results)["verdict"] == "holds"


@pytest.mark.parametrize(
    ("optimum", "own", "verdict", "interval"),
    [
        ((100, 101), 99, "holds", [1, 200 / 101]),
        ((100, 110), 99, "unclear", [1, 10]),
        (100, (90, 99), "unclear", [1, 10]),
        ((0, 110), 0, "unclear", [0, 100]),
    ],
)
def test_and_so_must_closeness(optimum, own, verdict, interval):
    results = table(Oppt_opt=[20, 20], Semi_opt=[20, optimum], A=[20, own])
    row = judged(CLOSE, results=results)
    assert (row["verdict"], list(row[["low", "high"]])) == (verdict, pytest.approx(interval))


@pytest.mark.parametrize("name", ["Semi_opt", "Oppt_opt"])
def test_equality_needs_both_proofs_in_every_trial(name):
    whole = table(Oppt_opt=[20, 20], Semi_opt=[20, 25], A=[20, 25])
    its = (whole["algorithm"] == name) & (whole["value"] == 1)
    one = its & (whole["trial"] == 3)
    unproven = whole.assign(status=whole["status"].mask(one, "unproven"))
    for results in whole[~its], whole[~one], unproven:
        assert judged(EQUAL, "Semi_opt", results)["verdict"] == "unclear"


@pytest.mark.parametrize("how", ["failed", "missing"])
@pytest.mark.parametrize(
    ("name", "unclear"),
    [
        ("A", {(RISES, "A"), (BEATS, "A"), (CLOSE, "A")}),
        ("Oppt_opt", {(BEATS, "A"), (BEATS, "Semi_opt")}),
        ("Semi_opt", {(RISES, "Semi_opt"), (BEATS, "Semi_opt"), (CLOSE, "A")}),
    ],
)
def test_no_verdict_rests_on_a_trial_that_failed_or_is_missing(name, unclear, how):
    results = table(Oppt_opt=TWENTY, Semi_opt=[20, 25, 30], A=[20, 24.9, 20])
    row = results.query("algorithm == @name and value == 2").index[-1]
    results.loc[row, ["average_quality", "status"]] = np.nan, "failed"
    found = claims(results.drop(row) if how == "missing" else results).query("verdict == 'unclear'")
    assert set(zip(found["claim"], found["algorithm"], strict=True)) == unclear


@pytest.mark.parametrize(
    ("kept", "needed"),
    [
        ("algorithm != 'Oppt_opt'", "need Oppt_opt, which T under the reading frequent lacks"),
        ("algorithm != 'Semi_opt'", "need Semi_opt,"),
        ("value > 1", "need both K = 1 and a larger K"),
        ("value == 1", "need both K = 1 and a larger K"),
    ],
)
def test_other_trials_than_those_of_fig_2_are_refused(kept, needed):
    results = table(Oppt_opt=TWENTY, Semi_opt=TWENTY)
    with pytest.raises(InputError, match=needed):
        claims(results.query(kept).assign(parameter="paths"))
    with pytest.raises(InputError, match="need a sweep over paths"):
        claims(results.assign(parameter="workers"))


def test_the_order_of_the_rows_and_gaps_between_the_ks_do_not_matter():
    results = table(Oppt_opt=TWENTY, Semi_opt=[20, 25, 30 + SPREAD]).replace({"value": {3: 7}})
    expected = claims(results)
    assert list(expected["verdict"]) == ["holds"] * 3
    pd.testing.assert_frame_equal(claims(results.sample(frac=1, random_state=0)), expected)
    two = pd.concat([results.assign(trace=name) for name in "ZA"])
    assert list(claims(two)["trace"]) == list("ZZZAAA")


def test_closeness_is_judged_at_each_value_by_itself():
    found = closeness(table(Semi_opt=[100] * 3, A=[90 + SPREAD, 96 + SPREAD, 98 + SPREAD]))
    assert list(found["verdict"]) == ["fails", "unclear", "holds"]
    assert list(found["shortfall"]) == pytest.approx([10, 4, 2])
    assert list(found["high"] - found["shortfall"]) == pytest.approx([MARGIN] * 3)
