"""A user adds a line to algorithms/model.py. The exact algorithms must obey it."""

import inspect
from dataclasses import replace
from itertools import combinations

import pytest

import semiopp
from semiopp.algorithms import model
from semiopp.teaching import tiny_instance
from tests.licence import SOLVERS
from tests.tiny import brute_force, build, crowded

ALL_WORKERS = "csr_array(np.ones((1, workers)))"
END_OF_LIST = "    ]\n    # fmt: on"
exact = pytest.mark.parametrize("algorithm", ["semi_opt", "semi_plain"])
both = pytest.mark.parametrize("solver", SOLVERS)


@pytest.fixture
def edit_model(monkeypatch):
    def edit(old, new):
        source, edited = inspect.getsource(model.build_model), {}
        assert source.count(old) == 1
        exec(source.replace(old, new), vars(model), edited)
        monkeypatch.setattr(model.build_model, "__code__", edited["build_model"].__code__)

    return edit


@pytest.fixture
def add(edit_model):
    return lambda constraint: edit_model(END_OF_LIST, f"        {constraint},\n{END_OF_LIST}")


def best_with_one_worker(instance):
    alone = combinations(instance.workers, 1)
    return max(brute_force(replace(instance, workers=workers)) for workers in alone)


@both
@pytest.mark.parametrize("algorithm", ["semi_opt", "semi_plain", "oppt_opt"])
def test_at_most_one_worker(add, algorithm, solver):
    town = tiny_instance()
    expected = best_with_one_worker(town.first_paths(1) if algorithm == "oppt_opt" else town)
    assert semiopp.solve(town, algorithm, solver=solver).quality > expected
    add(f"([{ALL_WORKERS}, None, None], 1)")
    plan = semiopp.solve(town, algorithm, solver=solver)
    assert (plan.quality, plan.optimal, len(plan.assignments)) == (expected, True, 1)


@both
@pytest.mark.parametrize("limit", [{"work": 1e-3}, {"gap": 0.4}, {"time_limit": 1e-6}])
def test_it_also_holds_for_a_plan_that_is_not_proven(add, solver, limit):
    add(f"([{ALL_WORKERS}, None, None], 2)")
    assert len(semiopp.solve(crowded(8), "semi_opt", solver=solver, **limit).assignments) <= 2


@both
@exact
def test_a_worker_is_hired_for_nothing_if_the_model_demands_it(add, algorithm, solver):
    workers = {"x": [(2, 9, "a")], "y": [(2, 9, "b")], "idle": [(1, 9, "")], "z": [(1, 9, "c")]}
    instance = build(4, {"a": (1, 10), "b": (1, 7), "c": (1, 1)}, workers)
    add(f"([-{ALL_WORKERS}, None, None], -3)")  # at least three
    plan = semiopp.solve(instance, algorithm, solver=solver)
    assert (plan.quality, plan.optimal) == (11, True)
    assert [assignment.worker for assignment in plan.assignments] == ["x", "idle", "z"]


@both
@exact
def test_a_model_without_any_plan_is_an_error(add, algorithm, solver):
    add(f"([-{ALL_WORKERS}, None, None], -4)")
    with pytest.raises(semiopp.RunError, match="no plan was found"):
        semiopp.solve(tiny_instance(), algorithm, solver=solver)


def test_another_objective_is_not_passed_over(edit_model):
    edit_model("len(paths)), q])", "len(paths)), 1 + 0 * q])")  # the number of tasks
    with pytest.raises(semiopp.RunError, match="below its own quality"):
        semiopp.solve(tiny_instance(), "semi_opt", solver="highs")


@pytest.mark.parametrize(("most", "optimal"), [(3, True), (1, False)])
def test_the_search_calls_no_plan_optimal_that_breaks_the_model(add, most, optimal):
    add(f"([{ALL_WORKERS}, None, None], {most})")
    assert semiopp.solve(tiny_instance(), "search").optimal == optimal


def test_the_mps_file_has_the_constraint(add, tmp_path):
    add(f"([{ALL_WORKERS}, None, None], 1)")
    semiopp.write_mps(tiny_instance(), tmp_path / "model.mps")
    text = (tmp_path / "model.mps").read_text()
    assert " L  added_0\n" in text and "x_2 added_0 1.0" in text and "rhs added_0 1.0" in text
