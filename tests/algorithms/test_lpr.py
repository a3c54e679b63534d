import pytest
from hypothesis import given, settings

from semiopp import Assignment
from semiopp.algorithms import lpr
from semiopp.teaching import tiny_instance
from tests.licence import SOLVERS, needs_gurobi
from tests.support.search.problems import FRACTIONAL, TENTHS, TIED
from tests.tiny import brute_force, build, instances


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_relaxation_of_a_knapsack_is_dantzigs(solver):
    instance = build(1, {"a": (2, 10), "b": (4, 12), "c": (1, 1)}, {"w": [(1, 5, "abc")]})
    assert lpr.relax(instance, solver) == lpr.Relaxation(19, [1], [[1, 0.75, 0]], solver)


@pytest.mark.parametrize("times", [4, 1e9, 1e100])
def test_the_relaxation_buys_a_share_of_what_does_not_fit(times):
    instance = build(1, {"a": (times, 3 * times**2)}, {"w": [(times, 1, "a")]})
    assert lpr.lp_value(instance) == pytest.approx(3)


@settings(max_examples=60)
@given(instances())
def test_the_lp_value_is_a_bound(instance):
    assert lpr.lp_value(instance) >= brute_force(instance) * (1 - 1e-9)


@needs_gurobi
@settings(max_examples=40)
@given(instances(kinds=[TIED, TENTHS, FRACTIONAL]))
def test_both_solvers_agree_on_the_lp_value(instance):
    assert lpr.lp_value(instance, solver="gurobi") == pytest.approx(lpr.lp_value(instance))


def rounded(instance, y, z, skip):
    return list(lpr.steps(instance, lpr.Relaxation(0, y, z, None), skip))[-1].chosen


@pytest.mark.parametrize(("skip", "tasks"), [(False, "b"), (True, "bc")])
def test_tasks_go_by_falling_z(skip, tasks):
    instance = build(
        1, {"a": (2, 9), "b": (3, 1), "c": (1, 1), "off": (0, 9)}, {"w": [(1, 4, "abc")]}
    )
    assert rounded(instance, [1], [[0.5, 1, 0]], skip) == (Assignment("w", 0, tuple(tasks)),)


@pytest.mark.parametrize(("skip", "workers"), [(False, "v"), (True, "vw")])
def test_paths_go_by_falling_y_and_ties_by_input_order(skip, workers):
    offers = {"u": [(2, 1, "a")], "v": [(1, 1, "b"), (3, 1, "a")], "w": [(1, 2, "ab")]}
    instance = build(4, {"a": (1, 1), "b": (1, 1)}, offers)
    chosen = rounded(instance, [0.3, 0.4, 0.6, 0.3], [[0], [0], [0], [0, 0]], skip)
    expected = {"v": Assignment("v", 1, ("a",)), "w": Assignment("w", 0, ("b",))}
    assert chosen == tuple(expected[worker] for worker in workers)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_worked_example(solver):
    assert lpr.lp_value(tiny_instance(), solver=solver) == pytest.approx(480)
    assert lpr.lpr(tiny_instance(), solver=solver).quality == 360
