"""The search and its proofs on plain arrays, against brute force and a worked example."""

import math

import numpy as np
from hypothesis import given, settings

from semiopp_base.rounding import TOLERANCE
from semiopp_search import tree
from semiopp_search.bpt import greedy_plan
from semiopp_search.exact import prove
from semiopp_search.flat import NO_PATH, indices_in, is_within_budgets, quality_of
from semiopp_search.search import Search, search_plan
from tests.support.search.problems import as_arrays, optimum, problems

ROUNDING = 1e-14


def test_a_worked_example():
    # The greedy plan takes v's cheap path for its ratio, and so loses v's other one.
    tasks = {"crumb": (1, 2), "a": (2, 5), "b": (2, 6), "c": (3, 7)}
    problem = as_arrays(10, tasks, {"v": [(1, 1, ["crumb"]), (9, 4, "abc")], "w": [(9, 3, "c")]})
    assert greedy_plan(problem)[0].tolist() == [0, NO_PATH, NO_PATH, 2]
    for method in search_plan, prove:
        plan, *rest = method(problem)
        assert (plan.tolist(), rest) == ([NO_PATH, 1, 1, NO_PATH], [11, 11, True, False])


@settings(max_examples=150)
@given(problems())
def test_plans_and_bounds_against_brute_force(problem):
    flat, best = as_arrays(*problem), optimum(*problem)
    for result in search_plan(flat), prove(flat):
        assert is_within_budgets(flat, result.plan)
        assert result.quality == quality_of(flat, result.plan) <= best * (1 + ROUNDING)
        assert result.bound >= best * (1 - ROUNDING)
        assert not result.optimal or result.quality >= best * (1 - 10 * TOLERANCE)
    assert result.optimal or result.gave_up


@settings(max_examples=150)
@given(problems())
def test_each_bound_holds_without_the_help_of_a_good_plan(problem):
    best = optimum(*problem)
    run = Search(as_arrays(*problem), None, 0)
    if run.tree is None:
        assert best == 0
        return
    run.progress.incumbent, run.progress.quality = np.full_like(run.bpt_plan, NO_PATH), 0.0
    run.prices.descend(10, 1.0)
    assert math.ldexp(run.prices.bound, run.exponent) >= best * (1 - ROUNDING)
    for work in (1, 2000, 1e7):
        run.tree.grow(work, 1.0)
        assert math.ldexp(run.progress.bound, run.exponent) >= best * (1 - 2 * TOLERANCE)


def test_a_proof_without_memory_for_its_tree_gives_up(monkeypatch):
    random = np.random.RandomState(0)
    tasks = {j: tuple(random.uniform(5, 35, 2)) for j in range(80)}
    workers = {i: [(random.uniform(50, 150), 70, random.permutation(80)[:12])] for i in range(20)}
    problem = as_arrays(1000, tasks, workers)
    best = prove(problem)
    monkeypatch.setattr(tree, "MAX_MEMORY", 0)
    result = prove(problem)
    assert (best.optimal, best.gave_up, result.optimal, result.gave_up) == (1, 0, 0, 1)
    assert result.quality <= best.quality <= result.bound


def test_a_plan_is_held_to_both_kinds_of_budget():
    tasks = {"a": (0.1, 1), "b": (0.2, 1), "c": (0.1, 1)}
    problem = as_arrays(1, tasks, {"v": [(1, 0.3, "abc")], "w": [(0.01, 1, "c")]})
    plans = [0, 0, NO_PATH], [0, 0, 0], [0, 0, 1]
    assert [is_within_budgets(problem, np.array(plan)) for plan in plans] == [True, False, False]


def test_objects_are_found_by_identity():
    items = [[1], [2], [3]]
    assert indices_in(items, [items[1:], [], items[:1]]).tolist() == [1, 2, 0]
    assert indices_in(items, [[[1]]]) is None
