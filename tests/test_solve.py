import inspect
import json
import math
import sys
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given, settings
from numba.core import event

from semiopp import (
    Assignment,
    InfeasibleError,
    InputError,
    Instance,
    Path,
    RunError,
    Solution,
    Task,
    Worker,
    check,
    solve,
)
from semiopp.algorithms.table import ALGORITHMS, resolve
from semiopp.teaching import tiny_instance
from semiopp_search import controls
from tests.tiny import EDGE_CASES, brute_force, build, crowded, instances

TINY = tiny_instance()
GOOD = (Assignment("w1", 0, ("a", "b")),)  # quality 170, for 80


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_ends_and_is_feasible_on_edge_cases(name):
    for instance, optimum in EDGE_CASES.values():
        solution = solve(instance, name)
        assert check(instance, solution) == []
        assert 0 <= solution.quality <= optimum
        assert solution.algorithm == name
        json.dumps(solution.to_dict(), allow_nan=False)


@settings(max_examples=60)
@given(instances())
def test_no_heuristic_beats_brute_force_or_claims_a_proof(instance):
    optimum = brute_force(instance)
    for name in ("bpt", "bpt_skip", "lpr", "lpr_skip", "random"):
        solution = solve(instance, name)
        assert solution.quality <= optimum
        assert (solution.optimal, solution.upper_bound) == (False, None)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_table_lists_the_options_that_a_function_takes(name):
    taken = set(inspect.signature(resolve(name)).parameters) - {"instance", "skip"}
    assert set(ALGORITHMS[name].options) == taken <= {"solver", "time_limit", "seed", "controls"}


def test_the_random_baseline_follows_its_seed():
    first, again, other = (solve(crowded(9), "random", seed=s).assignments for s in (1, 1, 2))
    assert first == again != other


def generator(instance):
    yield from GOOD


@pytest.mark.parametrize(
    "function",
    [
        lambda instance: Solution(GOOD, quality=1e9, spent=-1),
        lambda instance: list(GOOD),
        lambda instance: [Assignment(np.str_("w1"), np.int64(0), np.array(["a", "b"]))],
        generator,
        partial(lambda instance, answer: answer, answer=GOOD),
    ],
)
def test_a_function_is_checked_and_its_quality_recomputed(function):
    solution = solve(TINY, function)
    assert (solution.assignments, solution.quality, solution.spent) == (GOOD, 170, 80)
    assert solution.algorithm in ("<lambda>", "generator")
    json.dumps(solution.to_dict())


def test_a_function_gets_only_the_options_that_it_names():
    got = []
    solve(TINY, lambda i, seed, **rest: got.append((seed, rest)) or [], seed=7, time_limit=3)
    assert got == [(7, {})]


def test_an_infeasible_answer_names_the_function_and_the_constraint():
    def greedy(instance):
        return [Assignment("w2", 1, tuple("chef"))]

    with pytest.raises(InfeasibleError, match=r"greedy .* constraint \(4\).*'w2'.*90 > 60"):
        solve(TINY, greedy)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (None, "must return a Solution"),
        (170, "must return a Solution"),
        ({"w1": 0}, "must return a Solution"),
        ([("w1", 0, ["a"])], "in place of an Assignment"),
        ([Assignment("w1", "0", ())], "in place of an Assignment"),
        ([Assignment("w1", 0, "ab")], "in place of an Assignment"),
        ([Assignment("w1", 0, TINY.tasks[:1])], "task ids"),
        (Solution(GOOD, upper_bound=169), "below its own quality"),
        (Solution(GOOD, upper_bound=171, optimal=True), "optimal=True, but"),
        (Solution(GOOD, upper_bound=math.nan), "finite number"),
        (Solution(GOOD, optimal="no"), "neither True nor False"),
    ],
)
def test_a_wrong_kind_of_answer(answer, cause):
    with pytest.raises(RunError, match=cause):
        solve(TINY, lambda instance: answer)


def test_a_bound_that_is_off_by_rounding_is_lifted():
    assert solve(TINY, lambda i: Solution(GOOD, upper_bound=170 - 1e-12)).upper_bound == 170


def test_a_function_from_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "solve_test_mine.py").write_text("def nobody(instance):\n    return []\n")
    (tmp_path / "solve_test_broken.py").write_text("def nobody(\n")
    monkeypatch.chdir(tmp_path)
    before = list(sys.path)
    assert solve(TINY, "solve_test_mine:nobody").algorithm == "solve_test_mine:nobody"
    with pytest.raises(InputError, match="did you mean 'nobody'"):
        resolve("solve_test_mine:nobdy")
    with pytest.raises(InputError, match=r"SyntaxError.*line 1"):
        resolve("solve_test_broken:nobody")
    assert sys.path == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"algorithm": "BPT"}, "did you mean 'bpt'"),
        ({"algorithm": 3}, "a name or a function"),
        ({"algorithm": "mine.py:f"}, "write module:function"),
        ({"algorithm": ":f"}, "write module:function"),
        ({"algorithm": "no_such_module:f"}, "cannot import 'no_such_module'"),
        ({"algorithm": lambda: []}, "cannot be called with an instance"),
        ({"solver": "higs"}, "did you mean 'highs'"),
        *(({"time_limit": bad}, "time_limit must") for bad in (0, -1, math.nan, "5", True)),
        *(({"seed": bad}, "seed must") for bad in (-1, 2**32, 1.5, None, True)),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(TINY, **{"algorithm": "bpt"} | arguments)


A = Task("a", 1, 1)


def offering(*tasks):
    return Instance(1, (A,), (Worker("w", (Path(1, 1, tasks),)),))


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        ("instance.json", "expected an Instance, not str"),
        *((replace(TINY, budget=bad), "budget must") for bad in (-1, math.inf, "9", None, 10**400)),
        (build(1, {"a": (math.nan, 1)}, {}), "task 'a': time must"),
        (build(1, {"a": (1, -2)}, {}), "task 'a': quality must"),
        (build(1, {}, {"w": [(1, 1, ""), (-1, 1, "")]}), "worker 'w', path 1: incentive must"),
        (build(1, {}, {"w": [(1, math.nan, "")]}), "path 0: time_budget must"),
        (build(1, {1.5: (1, 1)}, {}), "neither a string nor an integer"),
        (Instance(1, (A, A), ()), "task id 'a' occurs more than once"),
        (replace(TINY, workers=TINY.workers * 2), "worker id 'w1' occurs more than once"),
        (replace(TINY, workers=iter(TINY.workers)), "workers must be a tuple"),
        (offering(A, A), "path 0: task id 'a' occurs more than once"),
        (offering("a"), "tuple of Task objects"),
        (offering(Task("b", 1, 1)), "'b' is not among"),
        (offering(Task("a", 1, 2)), "'a' differs"),
    ],
)
def test_a_malformed_instance(instance, cause):
    with pytest.raises(InputError, match=cause):
        solve(instance, "bpt")


@pytest.mark.parametrize("name", ALGORITHMS)
def test_lists_equal_copies_and_numpy_numbers_are_fine(name):
    path = Path(np.int64(1), np.float32(2), [Task(0, 1, 3)])
    instance = Instance(np.float64(2), [Task(np.int64(0), 1, 3)], [Worker("w", [path])])
    assert json.loads(json.dumps(solve(instance, name).to_dict()))["quality"] == 3


def test_seconds_leave_out_compiling(monkeypatch):
    now = [0.0]
    import_module("semiopp_search.jit")  # which starts the timer
    monkeypatch.setattr(controls, "perf_counter", lambda: now[0])
    monkeypatch.setattr(event, "timer", lambda: now[0])

    def algorithm(instance):
        with event.trigger_event("numba:compile"):
            now[0] += 25
        now[0] += 2
        return GOOD

    assert solve(TINY, algorithm).seconds == pytest.approx(2)
