"""The three models of notebook 16, against brute force."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import pytest

import semiopp
from semiopp import Assignment, InfeasibleError, Solution
from semiopp.output.tagged_cells import definitions
from semiopp.teaching import tiny_instance
from tests.tiny import build

NOTEBOOK = definitions("16_richer_models.ipynb")
each_seed = pytest.mark.parametrize("seed", range(12))


def small(seed):
    rng = random.Random(seed)
    tasks = {j: (rng.randint(1, 4), rng.randint(1, 20)) for j in range(5)}

    def path():
        return rng.randint(2, 6), rng.randint(3, 7), rng.sample(range(5), 3)

    return build(12, tasks, {i: [path(), path()] for i in range(4)})


def all_plans(instance):
    """Yield the pairs of worker and task of every plan that keeps the budget and the times."""

    def options(worker):
        yield 0, []
        for path, size in product(worker.paths, (1, 2, 3)):
            for chosen in combinations(path.tasks, size):
                if sum(task.time for task in chosen) <= path.time_budget:
                    yield path.incentive, [(worker.id, task) for task in chosen]

    for choice in product(*map(options, instance.workers)):
        if sum(price for price, _ in choice) <= instance.budget:
            yield [pair for _, pairs in choice for pair in pairs]


@each_seed
def test_reliability(seed):
    instance, rng = small(seed), random.Random(seed)
    reliability = {worker.id: rng.uniform(0.2, 1) for worker in instance.workers}
    once = (plan for plan in all_plans(instance) if len({t.id for _, t in plan}) == len(plan))
    best = max(sum(reliability[i] * task.quality for i, task in plan) for plan in once)
    plan = NOTEBOOK.with_reliability(instance, reliability)
    assert not semiopp.check(instance, plan)
    assert NOTEBOOK.delivered(instance, plan, reliability) == pytest.approx(best)
    assert plan.objective == pytest.approx(best)


@each_seed
def test_several_workers(seed):
    instance, m = small(seed), 1 + seed % 3
    counts = (Counter(task for _, task in plan) for plan in all_plans(instance))
    best = max(sum(task.quality for task, n in each.items() if n >= m) for each in counts)
    plan = NOTEBOOK.counted(instance, NOTEBOOK.with_several_workers(instance, m), m)
    assert not semiopp.check(instance, plan)
    assert plan.quality == best == pytest.approx(plan.objective)
    for name in "bpt", "lpr":
        printed = semiopp.solve(instance, name)
        assert NOTEBOOK.counted(instance, printed, m).quality == (printed.quality if m == 1 else 0)


def test_the_count_takes_neither_one_worker_twice_nor_a_plan_beyond_the_budget():
    town = tiny_instance()
    assert NOTEBOOK.counted(town, Solution((Assignment("w1", 1, ("h", "h")),)), 2).quality == 0
    too_dear = Solution((Assignment("w1", 0, ("b",)), Assignment("w3", 1, ("b",))))
    with pytest.raises(InfeasibleError, match="budget"):
        NOTEBOOK.counted(town, too_dear, 2)


@each_seed
def test_the_online_rule_never_looks_ahead_and_stays_below_the_optimum(seed):
    instance = small(seed)
    plan = semiopp.solve(instance, lambda each: NOTEBOOK.online(each, seed % 4))
    once = (plan for plan in all_plans(instance) if len({t.id for _, t in plan}) == len(plan))
    assert 0 < plan.quality <= max(sum(task.quality for _, task in each) for each in once)
    for count in range(4):
        early = NOTEBOOK.online(replace(instance, workers=instance.workers[:count]), seed % 4)
        assert early.assignments == tuple(a for a in plan.assignments if a.worker < count)


def test_the_best_threshold_refuses_a_poor_worker_who_comes_first():
    instance = build(10, {"a": (1, 20), "b": (1, 50)}, {"v": [(10, 1, "a")], "w": [(10, 1, "b")]})
    assert [NOTEBOOK.online(instance, c).quality for c in (1.9, 2, 4.9, 5)] == [20, 50, 50, 0]
    assert NOTEBOOK.best_threshold([instance]) == 2
