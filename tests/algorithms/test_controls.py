"""Threads, gaps and limits on work: no path may give a false bound or a false proof."""

import math
from dataclasses import replace
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from benchmarks import generate
from semiopp import InputError, solve
from semiopp.algorithms.compiled import to_arrays
from semiopp.teaching import tiny_instance
from semiopp_base.rounding import TOLERANCE
from semiopp_search import progress, tree
from semiopp_search.controls import Controls
from semiopp_search.flat import NO_PATH
from semiopp_search.search import Search
from tests.licence import SOLVERS
from tests.tiny import brute_force, crowded, instances

ROUNDING = 1e-9


def assert_true_to(optimum, solution):
    assert solution.quality <= optimum * (1 + ROUNDING)
    assert solution.upper_bound >= optimum * (1 - ROUNDING)
    assert not solution.optimal or solution.quality >= optimum * (1 - ROUNDING)


def without_a_plan(instance, threads):
    """A search that has no incumbent to hide behind."""
    run = Search(to_arrays(instance), None, 0, Controls(threads))
    run.progress.incumbent, run.progress.quality = np.full_like(run.bpt_plan, NO_PATH), 0.0
    return run


@cache
def shared(seed):
    """A small instance whose workers compete for tasks and money, and its optimum by HiGHS."""
    instance = generate.commuters(seed, workers=8, tasks=28, paths=2, side=4, trip=1.5)
    instance = replace(instance, budget=(250, 400, 600, 2000)[seed % 4])
    return instance, solve(instance, "semi_plain", solver="highs", threads=1).quality


@settings(max_examples=120)
@given(
    instances(),
    st.sampled_from(["search", "semi_opt"]),
    st.integers(1, 3),
    st.sampled_from([None, 0.01, 0.3]),
    st.sampled_from([None, 1, 1500, 5000, 1e6]),
)
def test_any_controls_against_brute_force(instance, algorithm, threads, gap, work):
    with patch.object(progress, "WORK_UNIT", 1):  # so that tiny instances reach the limits
        found = solve(instance, algorithm, solver="highs", threads=threads, gap=gap, work=work)
    optimum = brute_force(instance)
    assert found.quality <= optimum and found.upper_bound >= optimum * (1 - 1e-14)
    assert not found.optimal or found.quality >= optimum * (1 - 10 * TOLERANCE)
    if algorithm == "semi_opt" and work is None:
        assert found.optimal or (gap and found.gap <= gap)


@pytest.mark.parametrize("seed", range(12))
def test_every_bound_of_a_threaded_tree_holds(seed, monkeypatch):
    monkeypatch.setattr(tree, "WORK_BEFORE_ANNEALING", 0)
    instance, optimum = shared(seed)
    run = without_a_plan(instance, threads=3)
    run.tree.expanded = 100  # full batches from the start
    work = 500
    while not run.progress.proven():
        assert run.tree.can_grow()
        run.tree.grow(work := 1.3 * work, 1.0)  # most of these cut a node's work short
        assert math.ldexp(run.progress.bound, run.exponent) >= optimum * (1 - ROUNDING)
    assert run.result().quality == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_branching_alone_finds_the_optimum(seed, monkeypatch):
    """With no heuristic to find it first, a node that is wrongly pruned loses the optimum."""
    monkeypatch.setattr(tree, "DIVING", 0)
    monkeypatch.setattr(tree, "ANNEALING", 0)
    instance, optimum = shared(seed)
    run = without_a_plan(instance, threads=2)
    run.tree.grow(math.inf, 1.0)
    assert run.progress.proven()
    assert math.ldexp(run.progress.quality, run.exponent) == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("limit", [{"work": 0.8}, {"gap": 0.02}])
def test_neither_threads_nor_the_clock_change_a_stopped_result(limit):
    instance = generate.crowded(100, workers=40, tasks=500)
    first, *others = (
        replace(solve(instance, "semi_opt", solver="highs", **limit, **options), seconds=0)
        for options in ({"threads": 1}, {"threads": 2}, {"threads": 5, "time_limit": 1e4})
    )
    assert others == [first, first]
    assert not first.optimal and 0 < first.gap <= limit.get("gap", 1)


def test_more_work_narrows_the_gap_beyond_the_tree_too():
    instance = generate.large(0, 100)
    little, more = (solve(instance, "semi_opt", solver="highs", work=w) for w in (0.001, 0.2))
    assert 0 < more.gap < little.gap
    assert little.upper_bound >= more.quality


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("threads", [1, 2])
def test_general_solvers_stop_at_a_gap_and_claim_no_proof(solver, threads):
    instance, optimum = shared(1)
    found = solve(instance, "semi_plain", solver=solver, gap=0.2, threads=threads)
    assert_true_to(optimum, found)
    assert not found.optimal and 0 < found.gap <= 0.2


def test_an_error_in_a_thread_reaches_the_caller(monkeypatch):
    def failing(solver, node, pseudocosts):
        raise MemoryError

    monkeypatch.setattr(tree, "branch", failing)
    run = without_a_plan(crowded(25), threads=2)
    with pytest.raises(MemoryError):
        run.tree.grow(math.inf, 1.0)


def test_an_own_function_keeps_its_defaults_unless_others_are_given():
    seen = []

    def mine(instance, threads=7, gap=0.5, controls="mine"):
        seen.append((threads, gap, controls))
        return []

    solve(tiny_instance(), mine)
    solve(tiny_instance(), mine, threads=2, gap=0)
    assert seen == [(7, 0.5, "mine"), (2, 0, "mine")]


def test_the_default_number_of_threads_follows_the_cores(monkeypatch):
    for cores, threads in ("1", 1), ("3", 3), ("64", 8):
        monkeypatch.setenv("SEMIOPP_CORES", cores)
        assert Controls.of(None, None, None) == (threads, 0, math.inf)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("threads", value) for value in (0, -1, 1.5, True, "2")),
        *(("gap", value) for value in (-0.1, 1, math.nan, "1%")),
        *(("work", value) for value in (0, math.nan, "1")),
    ],
)
def test_bad_controls_are_named(name, value):
    with pytest.raises(InputError, match=f"{name}( must be|: )"):
        solve(tiny_instance(), "bpt", **{name: value})
