from dataclasses import replace

import pytest

from semiopp import InputError, solve, teaching
from tests.tiny import brute_force

COUNTEREXAMPLES = [teaching.task_selection_counterexample, teaching.path_selection_counterexample]


@pytest.mark.parametrize("make", COUNTEREXAMPLES)
@pytest.mark.parametrize("factor", [1, 2.5, 100, 1e9])
def test_bpt_falls_short_by_the_factor(make, factor):
    assert (solve(make(factor), "bpt").quality, brute_force(make(factor))) == (1, factor)


@pytest.mark.parametrize("make", COUNTEREXAMPLES)
def test_a_factor_below_one_is_refused(make):
    with pytest.raises(InputError, match="factor"):
        make(0.5)


def test_the_tiny_instance_lists_just_the_tasks_that_its_streets_pass():
    instance = teaching.tiny_instance()
    for _, _, path in instance.offers():
        legs = list(map(sorted, zip(path.positions, path.positions[1:], strict=False)))
        passed = {
            task
            for task in instance.tasks
            for (x0, y0), (x1, y1) in legs
            if x0 <= task.position[0] <= x1 and y0 <= task.position[1] <= y1
        }
        assert passed == set(path.tasks)
    assert brute_force(instance) == 430
    assert brute_force(replace(instance, budget=0)) == 0
