"""The compiled BPT against the readable one."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from benchmarks import generate
from semiopp import Instance, Worker
from semiopp.algorithms.bpt import readable_bpt
from semiopp.algorithms.compiled import fast_bpt, to_arrays
from tests.support.search.problems import TIED
from tests.tiny import EDGE_CASES, build, instances

either_form = pytest.mark.parametrize("skip", [False, True])


@either_form
@settings(max_examples=120)
@given(instances() | instances(kinds=(TIED,), workers=7, tasks=9))
def test_the_same_assignments_in_the_same_order(skip, instance):
    assert fast_bpt(instance, skip=skip) == readable_bpt(instance, skip=skip)


@either_form
@pytest.mark.parametrize("name", EDGE_CASES)
def test_edge_cases(skip, name):
    instance = EDGE_CASES[name][0]
    assert fast_bpt(instance, skip=skip) == readable_bpt(instance, skip=skip)


@either_form
@pytest.mark.parametrize("campus", [False, True])
def test_crowded_instances(skip, campus):
    instance = generate.large(3, 50, campus)
    assert fast_bpt(instance, skip=skip) == readable_bpt(instance, skip=skip)


@either_form
def test_a_path_that_gains_by_losing_a_task(skip):
    # While a is free, it blocks b and c on w's path. Once u has taken it, w overtakes v.
    tasks = {"a": (6, 12), "b": (5, 9), "c": (5, 9), "d": (1, 15)}
    workers = {"u": [(0.5, 6, "a")], "v": [(1, 1, "d")], "w": [(1, 10, "abc")]}
    solution = fast_bpt(build(1.5, tasks, workers), skip=skip)
    assert [(a.worker, a.tasks) for a in solution.assignments] == [("u", ("a",)), ("w", ("b", "c"))]


def test_paths_may_hold_copies_of_the_tasks():
    instance = generate.paper_size(0, 3, campus=True)
    workers = tuple(
        Worker(w.id, tuple(replace(p, tasks=tuple(map(replace, p.tasks))) for p in w.paths))
        for w in instance.workers
    )
    copied = Instance(instance.budget, instance.tasks, workers)
    assert np.array_equal(to_arrays(copied).task, to_arrays(instance).task)
