"""The parts that the search is made of."""

import subprocess
import sys
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks import generate
from semiopp import Instance, Worker
from semiopp.algorithms.lpr import lp_value
from semiopp.solver.bound import Prices
from semiopp.solver.flat import flatten
from semiopp.solver.search import Search
from tests.tiny import build


@pytest.mark.parametrize("seed", range(40))
def test_a_knapsack_cut_short_still_gives_a_bound(seed):
    random = np.random.RandomState(seed)
    time = random.uniform(0, 10, 11).round(seed % 3)
    quality = (time + 1, 2 * time, random.uniform(0, 10, 11), np.ones(11))[seed % 4]
    subsets = np.array(list(product((0, 1), repeat=11)))
    optimum = (subsets @ quality)[subsets @ time <= 20.005].max()
    tasks = dict(enumerate(zip(time.tolist(), quality.tolist(), strict=True)))
    run = Search(build(1, tasks, {"w": [(1, 20.005, list(tasks))]}), None, 0)
    for effort in (0, 1, 5, 30, 10_000):
        prices = Prices(run.flat, run.progress)
        prices.test(np.zeros(11), effort)
        bound = prices.bound * 2.0**run.exponent
        assert bound >= optimum - 1e-12
    assert bound == pytest.approx(optimum)


def test_prices_bound_more_tightly_than_the_paper_s_lp():
    instance = generate.paper_size(0, 3, campus=False)
    run = Search(instance, None, 0)
    run.prices.descend(100, 1.0)
    assert run.prices.bound * 2.0**run.exponent < 0.995 * lp_value(instance)


def test_paths_may_hold_copies_of_the_tasks():
    instance = generate.paper_size(0, 3, campus=True)
    workers = tuple(
        Worker(w.id, tuple(replace(p, tasks=tuple(map(replace, p.tasks))) for p in w.paths))
        for w in instance.workers
    )
    copied = Instance(instance.budget, instance.tasks, workers)
    assert np.array_equal(flatten(copied).task, flatten(instance).task)


def test_after_warming_up_no_kernel_is_left_to_load():
    code = """
import gc, numba
from semiopp.algorithms.fast.search import warm_up
warm_up()
for f in gc.get_objects():
    if isinstance(f, numba.core.dispatcher.Dispatcher) and f.__module__.startswith("semiopp"):
        if not f.targetoptions.get("no_cpython_wrapper"):
            print(len(f.signatures))
"""
    counts = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert set(counts) == {"1"}
