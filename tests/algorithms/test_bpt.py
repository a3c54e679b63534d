import math
from dataclasses import replace

import pytest
from hypothesis import given

from semiopp import Assignment, solve
from semiopp.algorithms import bpt
from semiopp.teaching import tiny_instance
from tests.support.search.problems import TIED
from tests.tiny import brute_force, build, crowded, instances


def one_path(time_budget, **tasks):
    return build(1, tasks, {"w": [(1, time_budget, tasks)]})


def one_task_each(budget, **offers):
    """Workers from (incentive, quality), each with a task of its own name."""
    tasks = {name: (1, quality) for name, (_, quality) in offers.items()}
    return build(budget, tasks, {name: [(r, 1, [name])] for name, (r, _) in offers.items()})


def done(instance, algorithm):
    return "".join(task for a in solve(instance, algorithm).assignments for task in a.tasks)


@pytest.mark.parametrize(
    ("instance", "printed", "skipping"),
    [
        pytest.param(one_path(9, a=(2, 2), b=(1, 5)), "ba", "ba", id="all fit"),
        pytest.param(one_path(4, a=(3, 9), b=(2, 4), c=(1, 1)), "a", "ac", id="the first m"),
        pytest.param(one_path(4, a=(1, 3), b=(4, 8)), "b", "b", id="task m + 1 alone"),
        pytest.param(one_path(4, a=(1, 3), b=(4, 3)), "a", "a", id="m + 1 must be better"),
        pytest.param(one_path(4, a=(5, 50), b=(1, 1)), "", "b", id="the best is too long"),
        pytest.param(one_path(1, b=(1, 1), a=(1, 1)), "b", "b", id="tied tasks"),
        pytest.param(one_path(0, a=(1, 9), b=(0, 1)), "b", "b", id="no time"),
        pytest.param(one_path(0.3, a=(0.1, 1), b=(0.2, 1)), "ab", "ab", id="rounding"),
        pytest.param(one_task_each(4, a=(3, 9), b=(2, 4), c=(1, 1)), "a", "ac", id="stop or skip"),
        pytest.param(one_task_each(4, a=(1, 3), b=(4, 8)), "b", "b", id="the last path alone"),
        pytest.param(one_task_each(4, a=(1, 3), b=(5, 9)), "a", "a", id="the last is too dear"),
        pytest.param(one_task_each(1, b=(1, 1), a=(1, 1)), "b", "b", id="tied paths"),
        pytest.param(one_task_each(1, a=(1, 9), b=(0, 1)), "ba", "ba", id="free path first"),
        pytest.param(one_task_each(0, a=(0, 1)), "", "a", id="line 3 with no budget"),
        pytest.param(one_task_each(9, a=(1, 1), b=(1, 0)), "a", "a", id="nothing to gain"),
    ],
)
def test_each_branch_by_hand(instance, printed, skipping):
    assert (done(instance, "bpt"), done(instance, "bpt_skip")) == (printed, skipping)


def test_the_steps_of_the_worked_example():
    assert [(s.candidate, s.score, s.taken) for s in bpt.steps(tiny_instance())] == [
        (Assignment("w1", 1, ("h", "d")), 220 / 40, True),
        (Assignment("w2", 1, ("f", "e")), 150 / 50, True),
        (Assignment("w3", 1, ("b",)), 90 / 80, False),
    ]


@given(instances(kinds=[TIED], workers=1, paths=1))
def test_skipping_gets_half_of_one_knapsack(instance):
    instance = replace(instance, budget=9)
    assert 2 * solve(instance, "bpt_skip").quality >= brute_force(instance)


@pytest.mark.parametrize("algorithm", ["bpt", "bpt_skip"])
def test_a_large_instance_gets_the_same_answer_from_the_compiled_version(algorithm, monkeypatch):
    instance = crowded(30)
    monkeypatch.setattr(bpt, "LARGE", math.inf)
    readable = solve(instance, algorithm)
    monkeypatch.setattr(bpt, "LARGE", 0)
    monkeypatch.setattr(bpt, "readable_bpt", None)
    assert solve(instance, algorithm).assignments == readable.assignments
