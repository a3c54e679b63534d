import pickle

import pytest

from semiopp import Assignment, InfeasibleError, Solution, check
from semiopp.teaching import tiny_instance
from tests.tiny import build


def violations(*assignments, instance=None):
    chosen = tuple(Assignment(worker, path, tuple(tasks)) for worker, path, tasks in assignments)
    return check(instance or tiny_instance(), Solution(chosen))


@pytest.mark.parametrize(
    ("assignments", "constraints", "words"),
    [
        ([("w1", 0, "a"), ("w1", 1, "d")], [1], "worker 'w1' takes more than one path"),
        ([("w1", 2, "")], [1], "worker 'w1' has no path 2"),
        ([("w1", -1, "")], [1], "worker 'w1' has no path -1"),
        ([("w9", 0, "a")], [1, 5], "worker 'w9' has tasks ['a']"),
        ([("w1", 0, ""), ("w3", 0, "")], [2], "160 > 150"),
        ([("w1", 0, "d")], [3], "task 'd' is not on path 0 of worker 'w1'"),
        ([("w1", 0, "z")], [3], "is not in the instance"),
        ([("w2", 1, "chef")], [4], "90 > 60"),
        ([("w1", 1, "h"), ("w2", 1, "h")], [6], "task 'h' is assigned more than once"),
        ([("w1", 1, "hh")], [6], "to ['w1', 'w1']"),
        ([("w1", 0, "abd"), ("w3", 0, "d")], [2, 3, 4, 6], "constraint (6)"),
    ],
)
def test_each_violation_is_named(assignments, constraints, words):
    found = violations(*assignments)
    assert [violation.constraint for violation in found] == constraints
    assert words in str(found[-1])


def test_feasible_solutions():
    assert violations() == violations(("w1", 0, "ab"), ("w2", 1, "hef")) == []


@pytest.mark.parametrize(
    ("a", "b", "limit", "fits"),
    [(0.1, 0.2, 0.3, True), (1e11, 1, 1e11, False), (1e-30, 0, 0, False), (1e308, 1e308, 1, False)],
)
def test_only_rounding_is_forgiven(a, b, limit, fits):
    instance = build(1, {"a": (a, 1), "b": (b, 1)}, {"w": [(1, limit, "ab")]})
    assert (violations(("w", 0, "ab"), instance=instance) == []) == fits


def test_the_error_crosses_processes_and_stays_short():
    error = InfeasibleError(violations(("w1", 0, "stuvwxyz")), "mine")
    copy = pickle.loads(pickle.dumps(error))
    assert (copy.violations, str(copy)) == (error.violations, str(error))
    assert str(copy).startswith("mine gave") and str(copy).endswith("and 3 more")
