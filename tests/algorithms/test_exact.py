import math
from itertools import count

import pytest
from hypothesis import given, settings

from semiopp import solve
from semiopp.algorithms import branch_and_cut
from semiopp.teaching import tiny_instance
from semiopp_search.mip import RUN, highs
from semiopp_search.mip.program import Answer
from tests.licence import SOLVERS
from tests.tiny import EDGE_CASES, brute_force, build, crowded, instances

both = pytest.mark.parametrize("solver", SOLVERS)


def assert_proven(solution, optimum):
    assert solution.quality == pytest.approx(optimum, rel=1e-9, abs=0)
    assert solution.optimal
    assert solution.upper_bound == pytest.approx(optimum, rel=1e-9, abs=0)
    assert all(assignment.tasks for assignment in solution.assignments)


@both
@settings(max_examples=100)
@given(instances())
def test_the_plain_model_equals_brute_force(solver, instance):
    assert_proven(solve(instance, "semi_plain", solver=solver), brute_force(instance))


@both
@settings(max_examples=25)
@given(instances())
def test_both_optima_equal_brute_force(solver, instance):
    assert_proven(solve(instance, "semi_opt", solver=solver), brute_force(instance))
    first_paths = brute_force(instance.first_paths(1))
    assert_proven(solve(instance, "oppt_opt", solver=solver), first_paths)


@both
@pytest.mark.parametrize("algorithm", ["semi_plain", "semi_opt"])
def test_edge_cases(solver, algorithm):
    for instance, optimum in EDGE_CASES.values():
        assert brute_force(instance) == optimum
        assert_proven(solve(instance, algorithm, solver=solver), optimum)


@both
def test_the_worked_example(solver):
    assert_proven(solve(tiny_instance(), "semi_opt", solver=solver), 430)
    assert_proven(solve(tiny_instance(), "oppt_opt", solver=solver), 290)
    assert solve(tiny_instance(), "semi_plain", solver=solver).solver == solver


@both
@pytest.mark.parametrize("excess", [1e-7, 1e-9, 1e-11])
def test_what_fits_only_within_the_solvers_tolerance_is_cut_off(solver, excess):
    tasks = {j: ((1 + excess * (1 + j / 30)) / 3, 10 + j) for j in range(30)}
    by_time = build(1, tasks, {"w": [(1, 1, tasks)]})
    by_money = build(1, tasks, {j: [(time, 1, [j])] for j, (time, _) in tasks.items()})
    for instance in (by_time, by_money):
        assert_proven(solve(instance, "semi_plain", solver=solver), 39 + 38)


@both
@pytest.mark.parametrize("unit", [1e-300, 1e-12, 1e12, 1e290])
def test_the_units_do_not_matter(solver, unit):
    tasks = {"a": (2 * unit, 3 * unit), "b": (unit, 2 * unit), "c": (unit, 2 * unit)}
    workers = {"v": [(unit, 2 * unit, "abc")], "w": [(2 * unit, 9 * unit, "ab")]}
    assert_proven(solve(build(2 * unit, tasks, workers), "semi_plain", solver=solver), 5 * unit)


@both
def test_a_huge_quality_hides_no_small_one(solver):
    tasks = {"out of reach": (9, 1e30), "huge": (1, 1e10), "a": (1, 1), "b": (1, 2)}
    instance = build(1, tasks, {"w": [(1, 2, tasks)]})
    assert solve(instance, "semi_plain", solver=solver).quality == 1e10 + 2


@both
def test_tiny_and_huge_incentives_in_one_budget(solver):
    """Left to its presolve, Gurobi calls a solution of quality 197 optimal."""
    tasks = {0: (3, 70), 1: (2, 4), 2: (4, 32), 3: (1, 69), 4: (2, 57), 5: (1, 70), 6: (2, 95)}
    workers = {
        0: [(0, 3, [6, 4, 0, 1, 5]), (1000000002, 2, [1, 4, 3, 5])],
        1: [(3, 5, [1, 5]), (3, 5, [5, 3, 0, 6])],
        2: [(2000000003, 5, [3, 0, 5, 6]), (3, 4, [3, 4])],
        3: [(3000000002, 6, [6, 1]), (1000000001, 4, [2, 5, 1])],
    }
    instance = build(1000000002, tasks, workers)
    assert_proven(solve(instance, "semi_plain", solver=solver), brute_force(instance))


def test_a_solution_below_the_solvers_bound_is_not_taken_for_optimal(monkeypatch):
    calls = count()

    def sloppy(*arguments):
        answer = highs.run(*arguments)
        return answer if next(calls) else answer._replace(values=0 * answer.values)

    monkeypatch.setitem(RUN, "highs", sloppy)
    assert_proven(solve(tiny_instance(), "semi_plain", solver="highs"), 430)


def test_an_unfinished_answer_is_repaired_and_not_called_optimal(monkeypatch):
    instance = build(1, {"a": (2, 5), "b": (1, 3)}, {"w": [(1, 2, "ab")]})
    monkeypatch.setitem(RUN, "highs", lambda program, *_: Answer(values=program.upper))
    solution = solve(instance, "semi_plain", solver="highs")
    assert (solution.quality, solution.upper_bound, solution.optimal) == (5, 8, False)


@both
@pytest.mark.parametrize("algorithm", ["semi_plain", "semi_opt"])
@pytest.mark.parametrize("time_limit", [1e-9, 0.05])
def test_a_time_limit_leaves_a_solution_and_a_true_bound(solver, algorithm, time_limit):
    instance = crowded(40)
    solution = solve(instance, algorithm, solver=solver, time_limit=time_limit)
    assert not solution.optimal
    assert solution.upper_bound >= solve(instance, "bpt_skip").quality
    assert solution.upper_bound > solution.quality
    if algorithm == "semi_opt":
        assert solution.quality >= solve(instance, "bpt").quality


@both
def test_a_solver_that_gets_no_time_claims_nothing(solver, monkeypatch):
    monkeypatch.setattr(branch_and_cut, "monotonic", lambda: -math.inf)
    solution = branch_and_cut.branch_and_cut(crowded(40), solver, deadline=0)
    assert not solution.optimal
    assert solution.upper_bound >= solve(crowded(40), "bpt_skip").quality
