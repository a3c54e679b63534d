import pandas as pd
import pytest

import semiopp
from semiopp.teaching import tiny_instance

TASKS = pd.DataFrame({"id": ["noise", "air"], "time": [20, 35], "quality": [90, 120]})
PATHS = pd.DataFrame(
    {
        "worker": "w1",
        "incentive": [80, 110],
        "time_budget": [40, 60],
        "tasks": ["noise", "noise air"],
    }
)


def test_solve_takes_tables_and_another_budget():
    assert semiopp.solve((TASKS, PATHS), "semi_plain", budget=150).quality == 210
    instance = semiopp.instance_from_tables(TASKS, PATHS, 150)
    assert semiopp.solve(instance, "semi_plain", budget=100).quality == 90


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        ((TASKS, PATHS), {}, "need a budget"),
        (semiopp.Instance(1, (), ()), {"radius": 5}, "only to a pair of tables"),
        (semiopp.Instance(1, (), ()), {"budget": -1}, "budget"),
        (TASKS, {"budget": 1}, "DataFrame"),
    ],
)
def test_refusals(given, options, message):
    with pytest.raises(semiopp.InputError, match=message):
        semiopp.solve(given, "bpt", **options)


def test_a_budget_as_text_is_read_like_any_other_number():
    town = tiny_instance()
    assert semiopp.solve(town, "bpt", budget="1,000.5").spent == 170
    with pytest.raises(semiopp.InputError, match="budget: '1,000' is ambiguous"):
        semiopp.solve(town, "bpt", budget="1,000")
