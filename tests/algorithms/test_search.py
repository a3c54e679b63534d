"""The search, its bounds and its proofs, against brute force, HiGHS and dynamic programming."""

import math
from itertools import count

import pytest
from hypothesis import given, settings

from benchmarks import generate
from semiopp import check, solve
from semiopp.algorithms import exact
from semiopp.algorithms.compiled import to_arrays
from semiopp.algorithms.lpr import lp_value
from semiopp_base.rounding import TOLERANCE
from semiopp_search import controls, tree
from semiopp_search.search import Search
from tests.tiny import EDGE_CASES, benchmarks, brute_force, build, crowded, instances

ROUNDING = 1e-14


@settings(max_examples=150)
@given(instances())
def test_search_and_proof_against_brute_force(instance):
    optimum = brute_force(instance)
    found, proven = solve(instance, "search"), solve(instance, exact.prove)
    assert found.quality >= solve(instance, "bpt").quality
    assert min(found.upper_bound, proven.upper_bound) >= optimum * (1 - ROUNDING)
    assert proven.optimal
    for solution in (found, proven):
        assert not solution.optimal or solution.quality >= optimum * (1 - 10 * TOLERANCE)


@pytest.mark.parametrize("algorithm", ["search", exact.prove])
@pytest.mark.parametrize("name", EDGE_CASES)
def test_edge_cases(algorithm, name):
    instance, optimum = EDGE_CASES[name]
    solution = solve(instance, algorithm)
    assert (solution.quality, solution.upper_bound, solution.optimal) == (optimum, optimum, True)


@pytest.mark.parametrize(("excess", "optimum"), [(0.9e-12, 5), (1.005e-12, 3), (2e-12, 3)])
def test_sums_at_the_edge_of_what_the_check_admits(excess, optimum):
    tasks = {"a": (0.5, 2), "b": (0.5 + excess, 3)}
    by_time = build(1, tasks, {"w": [(1, 1, "ab")]})
    by_money = build(1, tasks, {"v": [(0.5, 1, "a")], "w": [(0.5 + excess, 1, "b")]})
    for instance in (by_time, by_money):
        solution = solve(instance, "search")
        assert solution.quality <= optimum <= solution.upper_bound
        assert solution.quality == optimum or not solution.optimal


def test_a_small_task_beside_a_huge_one_stays_under_the_bound():
    tasks = {"huge": (0, 1e15), "a": (2, 3), "b": (3, 4), "c": (3, 4)}
    solution = solve(build(1, tasks, {"w": [(1, 6, list(tasks))]}), "search")
    assert solution.upper_bound >= 1e15 + 8


@pytest.mark.parametrize("size", [1e-300, 1e300])
def test_numbers_at_the_ends_of_the_range(size):
    tasks = {"a": (size / 3, size / 2), "b": (size / 2, size * 0.6), "c": (size / 2, size * 0.6)}
    solution = solve(build(size, tasks, {"w": [(size, size, "abc")]}), "search")
    assert solution.optimal
    assert solution.assignments[0].tasks == ("b", "c")


@pytest.mark.parametrize("seed", range(4))
def test_the_tree_alone_finds_the_optimum_that_highs_finds(seed):
    instance = generate.commuters(seed, workers=7, tasks=45, paths=2, side=5, trip=1.5)
    run = Search(to_arrays(instance), None, 0)
    run.tree.grow(math.inf, 1.0)
    assert run.result().optimal
    reference = solve(instance, "semi_plain", solver="highs")
    assert run.result().quality == pytest.approx(reference.quality, abs=1e-6)


@pytest.mark.parametrize("spread", [0, 0.01])
def test_like_incentives_leave_no_half_worker_in_the_bound(spread):
    tasks = dict.fromkeys(range(40), (1, 10))
    workers = {i: [(100 + spread * i, 1, [i, (i + 1) % 40])] for i in range(40)}
    solution = solve(build(1950, tasks, workers), "search")
    assert (solution.quality, solution.optimal) == (190, True)


def test_a_limit_that_is_not_reached_changes_nothing():
    instance = generate.paper_size(2, 3, campus=True)
    assert exact.prove(instance, time_limit=1e4) == exact.prove(instance)


def test_highs_takes_over_when_the_tree_is_out_of_memory(monkeypatch):
    instance = generate.commuters(0, workers=7, tasks=45, paths=2, side=5, trip=1.5)
    optimum = exact.prove(instance).quality
    monkeypatch.setattr(tree, "MAX_MEMORY", 0)
    solution = exact.prove(instance)
    assert (solution.solver, solution.optimal) == ("highs", True)
    assert solution.quality == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("kind", [1, 2, 3])
def test_knapsacks_against_dynamic_programming(kind):
    instance = generate.knapsack(kind, 1000, kind)
    solution = solve(instance, "search")
    assert (solution.quality, solution.optimal) == (generate.knapsack_optimum(instance), True)


def test_the_tabu_search_finds_the_best_coverage(monkeypatch):
    instance = generate.coverage(0, 40, 0.1, 700)
    monkeypatch.setattr(tree.Tree, "grow", lambda *_: None)
    optimum = solve(instance, "semi_plain", solver="highs").quality
    assert solve(instance, "bpt").quality < optimum == solve(instance, "search").quality


def test_beyond_the_tree_the_gap_is_small_and_the_seed_decides():
    instance = generate.large(0, 100)
    first, again, other = (solve(instance, "search", seed=seed) for seed in (1, 1, 2))
    assert (first.assignments, first.upper_bound) == (again.assignments, again.upper_bound)
    assert first.assignments != other.assignments
    assert 0 < first.gap < 0.02
    assert not first.optimal


@pytest.mark.parametrize("algorithm", ["search", exact.prove])
@pytest.mark.parametrize(
    "instance",
    [crowded(60), generate.large(0, 200, campus=True), generate.coverage(0, 600, 0.06, 1500)],
    ids=["tree", "anneal", "tabu"],
)
def test_every_phase_watches_the_clock(algorithm, instance, monkeypatch):
    ticks = count()  # a clock that moves a millisecond whenever it is read
    monkeypatch.setattr(controls, "perf_counter", lambda: next(ticks) / 1000)
    solution = solve(instance, algorithm, time_limit=0.1)
    assert 90 < next(ticks) < 130
    assert solve(instance, "bpt").quality <= solution.quality < solution.upper_bound


@pytest.mark.parametrize("algorithm", ["search", exact.prove])
def test_with_no_time_at_all_the_answer_is_bpt_s(algorithm):
    instance = crowded(30)
    solution = solve(instance, algorithm, time_limit=1e-9)
    assert (solution.quality, solution.optimal) == (solve(instance, "bpt").quality, False)
    assert not check(instance, solution)


@pytest.mark.parametrize(
    ("known", "instance"),
    [pytest.param(*case[1:], id=case[0]) for case in benchmarks("knapsack")],
)
def test_published_knapsack_optima(known, instance):
    solution = solve(instance, "search")
    assert (solution.quality, solution.optimal) == (known["optimum"], True)


def test_prices_bound_more_tightly_than_the_paper_s_lp():
    instance = generate.paper_size(0, 3, campus=False)
    run = Search(to_arrays(instance), None, 0)
    run.prices.descend(100, 1.0)
    assert run.prices.bound * 2.0**run.exponent < 0.995 * lp_value(instance)
