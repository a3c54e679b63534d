import os
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import semiopp
from semiopp import Assignment, InputError, Parameters, make_instance, solve
from semiopp.experiments.stops import describe_stops, study_search, study_stop
from tests.commuters import SMALL, commuters
from tests.made_routes import varied_routes
from tests.test_keys import STAGES_OF


def test_rows_are_what_solve_gives(sweep):
    results = sweep("paths", [1, 3]).results
    assert len(results) == 2 * 3 * 4
    parameters = semiopp.Parameters(**SMALL)
    routes = semiopp.load_routes(commuters(), parameters)
    for row in results.itertuples():
        instance = semiopp.make_instance(routes, parameters.but(paths=row.value), row.trial)
        solution = semiopp.solve(instance, row.algorithm.lower(), solver="highs")
        assert row.average_quality == pytest.approx(solution.quality / 40)
        assert row.coverage == 2.5 * sum(len(a.tasks) for a in solution.assignments)


def test_routes_stand_in_for_their_trace_unless_they_would_change(sweep):
    routes = semiopp.load_routes(commuters(), semiopp.Parameters(**SMALL))
    expected = sweep("budget", [200], algorithms="bpt").results
    assert sweep("budget", [200], algorithms="bpt", traces=routes).results.equals(expected)
    with pytest.raises(InputError, match="already preprocessed"):
        sweep("grid", [5], traces=routes)


@pytest.mark.parametrize(
    "name", [n for n in semiopp.Parameters().of_stage("routes") if n != "engine"]
)
def test_an_instance_cannot_change_routes_in_silence(name, sweep):
    usual = semiopp.Parameters(**SMALL)
    routes = semiopp.load_routes(commuters(), usual)
    with warnings.catch_warnings(action="error"):
        semiopp.make_instance(routes, usual.but(stay_radius=200, engine="skmob"))
        semiopp.make_instance(routes, semiopp.Parameters(workers=2, min_routes=1))
    with pytest.warns(UserWarning, match=f"{name}=.* has no effect on these routes"):
        semiopp.make_instance(routes, usual.but(**{name: STAGES_OF[name][0]}))


def test_only_new_work_is_done(sweep, stored):
    first = sweep("paths", [1, 2], algorithms=["bpt", "oppt_opt"]).results
    before = stored()
    assert len(before) == 6 + 3  # Oppt_opt solves the same problem at every K
    more = sweep("paths", [1, 2], algorithms=["bpt", "oppt_opt", "lpr"], trials=4).results
    assert before.items() <= stored().items()
    assert len(stored()) == 8 + 4 + 8
    same = more[(more["trial"] < 3) & (more["algorithm"] != "LPR")].reset_index(drop=True)
    pd.testing.assert_frame_equal(same, first)


def test_a_damaged_trial_is_computed_again(sweep, stored):
    first = sweep("budget", [200], algorithms="bpt").results
    for file, damage in zip(stored(), ['{"key', "[]", '{"key": "x", "outcome": {}}'], strict=True):
        file.write_text(damage)
    pd.testing.assert_frame_equal(sweep("budget", [200], algorithms="bpt").results, first)


def test_preprocessing_and_named_values_can_be_varied(sweep):
    assert sweep("grid", "6 12", algorithms="bpt").summary()["mean"].nunique() == 2
    result = sweep("paths", ["auto", 1], algorithms=["bpt", "random"])
    assert list(result.differences()["value"]) == ["auto", "1"]
    assert [t.get_text() for t in result.plot().axes[0].get_xticklabels()] == ["auto", "1"]


def test_wrong_answers_and_errors_are_reported_and_not_stored(sweep, stored):
    def everyone(instance):
        return [Assignment(worker.id, 0, ()) for worker in instance.workers]

    def broken(instance):
        raise KeyError("oops")

    with pytest.warns(UserWarning) as caught:
        result = sweep("budget", [1], algorithms=["bpt", everyone, broken])
    infeasible, failed = (str(warning.message) for warning in caught)
    assert "everyone: 3 of 3 trials infeasible" in infeasible and "(2)" in infeasible
    assert "broken: 3 of 3 trials failed" in failed and "KeyError: 'oops'" in failed
    assert list(result.summary()["failed"]) == [0, 3, 3]
    assert "everyone: 3 of 3 trials failed" in "".join(
        text.get_text() for text in result.plot().texts
    )
    assert len(stored()) == 3


def test_a_crash_fails_only_its_own_trials(sweep):
    def crash(instance):
        return os._exit(1) if instance.budget == 1 else []

    with pytest.warns(UserWarning, match="the worker died"):
        result = sweep("budget", [1, 2], algorithms=["bpt", crash], trials=2)
    assert list(result.summary()["failed"]) == [0, 2, 0, 0]


def test_a_time_limit_is_reported(sweep):
    hard = {"workers": 8, "tasks": 2000, "budget": 400, "trials": 2}
    with pytest.warns(UserWarning, match="2 of 2 trials unproven, and count with their best"):
        result = sweep("time_limit", [0.001], algorithms="semi_plain", **hard)
    assert result.summary()[["trials", "unproven"]].to_numpy().tolist() == [[2, 2]]
    assert describe_stops(result.results) == ""


def test_a_limit_on_work_is_reported_and_repeats(sweep, tmp_path, monkeypatch):
    hard = {"workers": 8, "tasks": 400, "budget": 400, "trials": 2, "algorithms": "semi_opt"}
    result = sweep("work", [0.001], **hard)
    stopped = result.results
    monkeypatch.setenv("SEMIOPP_TRIALS", str(tmp_path / "empty"))
    assert stopped.equals(sweep("work", [0.001], cores=1, **hard).results)
    assert list(stopped["message"]) == ["stopped at work=0.001"] * 2 and not result.problems()
    assert describe_stops(stopped).startswith("2 of 2 trials of Semi_opt stopped at the gap or")
    assert (stopped["quality"] < stopped["upper_bound"]).all()


def test_an_own_algorithm_is_told_the_time_limit_and_held_to_it(sweep):
    def mine(instance, time_limit):
        assert (time_limit, os.environ["SEMIOPP_CORES"]) == (0.25, "1")
        os.write(1, b"Printing does not disturb the answer.")
        while instance.budget == 1:
            with suppress(BaseException):
                sum(range(10**15))  # holds Python's lock, and sees no signal
        return []

    with pytest.warns(UserWarning, match="no answer within the time limit of 0.25 s"):
        result = sweep("budget", [1, 2], algorithms=["bpt", mine], trials=2, time_limit=0.25)
    assert list(result.summary()["failed"]) == [0, 2, 0, 0]


@pytest.mark.parametrize(
    ("vary", "values", "options", "message"),
    [
        ("budgte", [1], {}, "did you mean 'budget'"),
        ("budget", [1, -1], {}, "not a number"),
        ("budget", [], {}, "no values"),
        ("trials", [2], {}, "cannot be varied"),
        ("workers", [2, 9], {}, "there are 8"),
        ("budget", [1], {"algorithms": ["btp"]}, "did you mean 'bpt'"),
        ("budget", [1], {"algorithms": [lambda i: [], lambda i: []]}, "one name each"),
        ("budget", [1], {"cores": 0}, "cores"),
        ("budget", range(10**8), {}, "values; the limit is 10,000"),
        ("budget", range(10**4), {"by": {"seed": range(10**4)}}, "points; the limit is 10,000"),
        ("budget", range(10**4), {"trials": 10**5}, "trials; the limit is 10,000,000"),
        ("x", [1, np.nan], {"algorithms": lambda instance, x: []}, "NaN or infinite"),
        ("x", [1, np.inf], {"algorithms": lambda instance, x: []}, "NaN or infinite"),
        ("case", {1: {}, "1": {}}, {}, "read alike"),
        ("case", {"1.1": {}, "1.10": {}}, {}, "read alike, as 1.10"),
        ("budget", [1], {"algorithms": lambda instance, x: []}, "needs a value for x"),
        ("budget", [1], {"algorithms": lambda instance, budget=5: []}, "named like a parameter"),
    ],
)
def test_bad_requests_are_refused_before_any_trial(sweep, stored, vary, values, options, message):
    with pytest.raises(InputError, match=message):
        sweep(vary, values, **options)
    assert not stored()


def test_the_size_is_announced_unless_the_sweep_is_refused(sweep, caplog):
    with pytest.raises(InputError, match="there are 8"):
        sweep("budget", [1], workers=100_000, tasks=1_000_000)
    assert "About to run" not in caplog.text
    sweep("tasks", np.geomspace(10, 80, 4), algorithms="bpt")
    assert "About to run 12 trials, with up to 4 workers and 80 tasks." in caplog.text


def test_the_studies_work_grows_with_the_instance_and_yields_to_the_user():
    assert study_stop(Parameters(workers=10)) == {"gap": 0.01, "work": 0.05}
    assert study_stop(Parameters(workers=40, tasks=1000))["work"] == 0.5
    assert study_stop(Parameters(gap=0)) == study_stop(Parameters(work=3)) == {}


@pytest.mark.parametrize("trial", range(3))
def test_the_studies_search_is_within_a_percent_of_the_optimum(trial):
    instance = make_instance(varied_routes(), Parameters(workers=8, tasks=120, budget=400), trial)
    optimum = solve(instance, "semi_opt", solver="highs").quality
    found = study_search(instance)
    assert 0.99 * optimum <= found.quality <= optimum + 1e-9 <= found.upper_bound + 2e-9
