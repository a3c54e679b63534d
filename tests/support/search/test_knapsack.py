from itertools import product

import numpy as np
import pytest

from semiopp_search.lagrangian import Prices
from semiopp_search.search import Search
from tests.support.search.problems import as_arrays


@pytest.mark.parametrize("seed", range(40))
def test_a_knapsack_cut_short_still_gives_a_bound(seed):
    random = np.random.RandomState(seed)
    time = random.uniform(0, 10, 11).round(seed % 3)
    quality = (time + 1, 2 * time, random.uniform(0, 10, 11), np.ones(11))[seed % 4]
    subsets = np.array(list(product((0, 1), repeat=11)))
    optimum = (subsets @ quality)[subsets @ time <= 20.005].max()
    tasks = dict(enumerate(zip(time.tolist(), quality.tolist(), strict=True)))
    run = Search(as_arrays(1, tasks, {"w": [(1, 20.005, list(tasks))]}), None, 0)
    for max_steps in (0, 1, 5, 30, 10_000):
        prices = Prices(run.flat, run.progress)
        prices.evaluate(np.zeros(11), max_steps)
        bound = prices.bound * 2.0**run.exponent
        assert bound >= optimum - 1e-12
    assert bound == pytest.approx(optimum)
