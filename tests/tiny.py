"""Instances small enough for brute force, and the brute force."""

import gzip
import json
import os
import pathlib
import random

from semiopp import Instance, Path, Task, Worker
from tests.support.search.problems import optimum, problems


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
    tasks = {task.id: (task.time, task.quality) for task in instance.tasks}
    workers = {
        worker.id: [(p.incentive, p.time_budget, [t.id for t in p.tasks]) for p in worker.paths]
        for worker in instance.workers
    }
    return optimum(instance.budget, tasks, workers)


def instances(**sizes):
    """Tiny instances, with the options of `problems`."""
    return problems(**sizes).map(lambda problem: build(*problem))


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
