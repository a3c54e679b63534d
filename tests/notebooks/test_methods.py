"""The methods that the notebooks write out, held to the package's and to brute force."""

from dataclasses import replace
from random import Random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import semiopp
from semiopp.algorithms import bpt, gurobipy_on_highs, lpr
from semiopp.algorithms.formulation import formulate
from semiopp.instances import normal
from semiopp.output.tagged_cells import definitions
from semiopp.statistics import estimate
from semiopp.teaching import tiny_instance
from semiopp.traces.routes import erase_loops
from tests.licence import needs_gurobi
from tests.notebooks.student import NOTEBOOKS
from tests.tiny import brute_force, crowded, instances

PROBLEM, TRACES, INSTANCES, OPTIMUM, BPT, LPR, SEARCH, EXPERIMENTS = map(definitions, NOTEBOOKS[:8])
WHOLE = instances(kinds=[st.integers(1, 6).map(float)])  # many ties, and no rounding


@settings(max_examples=40)
@given(instances(kinds=[st.integers(1, 6).map(float)], workers=3, paths=2, tasks=4))
def test_trying_every_plan(instance):
    assert PROBLEM.best_plan(instance).quality == brute_force(instance)


@given(st.lists(st.integers(0, 5)))
def test_erasing_loops(cells):
    assert TRACES.erase_loops(cells) == erase_loops(cells)


def test_the_truncated_normal():
    u = np.linspace(0, 0.999, 50)
    expected = stats.truncnorm.ppf(u, -1.9, np.inf, loc=20, scale=10)
    assert INSTANCES.truncated_normal(u, 20, 10, 1) == pytest.approx(expected)
    assert normal(u, 20, 10, 1) == pytest.approx(expected)


@pytest.mark.parametrize("library", ["highs", pytest.param("gurobi", marks=needs_gurobi)])
@settings(max_examples=40)
@given(WHOLE)
def test_the_model(library, instance):
    OPTIMUM.gp, OPTIMUM.env = gurobipy_on_highs, None
    if library == "gurobi":
        import gurobipy

        OPTIMUM.gp, OPTIMUM.env = gurobipy, gurobipy.Env(params={"OutputFlag": 0})
    model, _, _, z = OPTIMUM.formulate(instance)
    plan = OPTIMUM.optimize(instance, model, z)
    assert not semiopp.check(instance, plan)
    assert model.Fingerprint == formulate(instance, solver=library)[0].Fingerprint
    assert plan.quality == brute_force(instance) == OPTIMUM.branch(instance, {})


@settings(max_examples=300)
@given(WHOLE | st.builds(crowded, st.just(12), st.integers(0, 99)))
def test_bpt_takes_the_same_steps(instance):
    for ours, theirs in zip(BPT.bpt_rounds(instance), bpt.steps(instance), strict=True):
        # From Python 3.12 on, `sum` rounds more exactly than a running total does.
        assert ours.score == pytest.approx(theirs.score, rel=1e-14)
        assert replace(ours, score=theirs.score) == theirs
    assert BPT.bpt(instance) == semiopp.solve(instance, "bpt").assignments


@settings(max_examples=100)
@given(WHOLE | st.builds(crowded, st.just(12), st.integers(0, 99)))
def test_lpr_takes_the_same_steps(instance):
    relaxation = lpr.relax(instance)
    assert list(LPR.lpr_rounds(instance, relaxation)) == list(lpr.steps(instance, relaxation))
    assert LPR.lpr(instance) == semiopp.solve(instance, "lpr").assignments


@settings(max_examples=30)
@given(WHOLE.filter(lambda instance: instance.workers))
def test_prices_bound_the_optimum_and_annealing_stays_feasible(instance):
    plans = SEARCH.anneal(instance, semiopp.Solution(), temperature=3, moves=40)
    assert not any(semiopp.check(instance, plan) for plan in plans)
    assert min(SEARCH.adjust_prices(instance, steps=10)) >= brute_force(instance) - 1e-9


def test_in_the_town_only_a_loss_leads_from_bpts_plan_to_the_searchs():
    town, rng = tiny_instance(), Random(0)
    start = semiopp.solve(town, "bpt")
    assert max(SEARCH.move(town, start, rng).quality for _ in range(500)) == start.quality
    best = max(plan.quality for plan in SEARCH.anneal(town, start))
    assert best == semiopp.solve(town, "search").quality == 430
    assert best < min(SEARCH.adjust_prices(town)) < lpr.lp_value(town)


def test_the_confidence_interval():
    sample = pd.Series([3.0, 1, 4, 1, 5])
    assert EXPERIMENTS.confidence_interval(sample) == pytest.approx(estimate(sample)[1:3])
