"""Instances small enough for brute force, and the brute force."""

import gzip
import json
import math
import os
import pathlib
import random
from fractions import Fraction
from functools import cache
from itertools import combinations

from hypothesis import strategies as st

from semiopp import Instance, Path, Task, Worker
from semiopp.problem import capacity


def build(budget, tasks, workers):
    """An instance from {id: (time, quality)} and {id: [(incentive, time budget, task ids)]}."""
    made = {name: Task(name, *numbers) for name, numbers in tasks.items()}
    offers = (
        Worker(name, tuple(Path(r, T, tuple(made[j] for j in along)) for r, T, along in paths))
        for name, paths in workers.items()
    )
    return Instance(budget, tuple(made.values()), tuple(offers))


def crowded(workers, seed=0):
    """An instance beyond brute force, with numbers like Table 1's and 30 pairs for each worker."""
    rng = random.Random(seed)
    tasks = {j: (rng.uniform(5, 35), rng.uniform(50, 150)) for j in range(4 * workers)}

    def path():
        return rng.uniform(50, 150), rng.uniform(50, 150), rng.sample(range(len(tasks)), 10)

    return build(50 * workers, tasks, {i: [path(), path(), path()] for i in range(workers)})


def brute_force(instance):
    """The optimum, from every choice of paths and tasks."""

    @cache
    def best(worker, spent, done):
        if worker == len(instance.workers):
            return math.fsum(task.quality for task in done)
        found = best(worker + 1, spent, done)
        for path in instance.workers[worker].paths:
            cost = spent + Fraction(path.incentive)
            if float(cost) > capacity(instance.budget):
                continue
            free = [task for task in path.tasks if task not in done]
            for size in range(1, len(free) + 1):
                for tasks in combinations(free, size):
                    if math.fsum(task.time for task in tasks) <= capacity(path.time_budget):
                        found = max(found, best(worker + 1, cost, done.union(tasks)))
        return found

    return best(0, Fraction(0), frozenset())


TIED = st.integers(0, 4).map(float)
TENTHS = st.integers(0, 30).map(lambda n: n / 10)
FRACTIONAL = st.integers(0, 10**8).map(lambda n: n / 999_983)
NEARLY_TIED = st.builds(lambda n, e: n * (1 + e), TIED, st.sampled_from([0, 1e-7, -1e-7, 3e-10]))
LARGE = TIED.map(lambda n: n * 1e18)
SMALL = TIED.map(lambda n: n * 2.0**-60)
MIXED = st.one_of(TIED, TENTHS, FRACTIONAL, LARGE, SMALL)
KINDS = (TIED, TENTHS, FRACTIONAL, NEARLY_TIED, LARGE, SMALL, MIXED)


@st.composite
def instances(draw, kinds=KINDS, workers=4, paths=3, tasks=6):
    """Tiny instances. Money, time and quality each take their numbers from one of `kinds`."""
    money, time, quality = (draw(st.sampled_from(kinds)) for _ in range(3))

    def count(most):  # Hypothesis favours the first choices, and empty instances teach little
        return draw(st.sampled_from(range(most, -1, -1)))

    def path():
        along = draw(st.permutations(list(made)))[: count(len(made))]
        return draw(money), draw(time) + draw(time), along

    made = {j: (draw(time), draw(quality)) for j in range(count(tasks))}
    offers = {f"w{i}": [path() for _ in range(count(paths))] for i in range(count(workers))}
    return build(draw(money) + draw(money), made, offers)


EDGE_CASES = {  # each with its optimum
    "nothing": (build(5, {}, {}), 0),
    "no tasks": (build(5, {}, {"w": [(1, 1, "")]}), 0),
    "no workers": (build(5, {"a": (1, 1)}, {}), 0),
    "no paths": (build(5, {"a": (1, 1)}, {"w": []}), 0),
    "empty paths": (
        build(5, {"a": (1, 3)}, {"v": [(1, 1, "")], "w": [(1, 1, ""), (1, 1, "a")]}),
        3,
    ),
    "zero budget": (build(0, {"a": (1, 1)}, {"w": [(1, 1, "a")]}), 0),
    "zero budget, free path": (build(0, {"a": (1, 2)}, {"w": [(0, 1, "a")]}), 2),
    "free paths": (build(1, {"a": (1, 2), "b": (1, 3)}, {w: [(0, 1, "ab")] for w in "uvw"}), 5),
    "zero times": (build(1, {"a": (0, 2), "b": (0, 0), "c": (1, 9)}, {"w": [(1, 0, "abc")]}), 2),
    "zero quality": (build(5, {"a": (1, 0)}, {"w": [(1, 1, "a")]}), 0),
    "ties": (build(2, dict.fromkeys("abc", (1, 1)), {w: [(1, 1, "abc")] * 2 for w in "uvw"}), 2),
    "tenths": (build(0.3, {"a": (0.1, 1), "b": (0.2, 1)}, {"w": [(0.1 + 0.2, 0.3, "ab")]}), 2),
}


def benchmarks(name):
    """(name, known, instance) from a file in the folder SEMIOPP_BENCHMARKS; none if it is unset."""
    if not (folder := os.environ.get("SEMIOPP_BENCHMARKS")):
        return []
    with gzip.open(pathlib.Path(folder, f"{name}.jsonl.gz")) as lines:
        records = [json.loads(line) for line in lines]
    return [(r["name"], r["known"], _from_json(r["instance"])) for r in records]


def _from_json(data):
    tasks = {task["id"]: (task["time"], task["quality"]) for task in data["tasks"]}
    workers = {
        worker["id"]: [(p["incentive"], p["time_budget"], p["tasks"]) for p in worker["paths"]]
        for worker in data["workers"]
    }
    return build(data["budget"], tasks, workers)
