"""A random solution, as a baseline for judging a heuristic. It is not from the paper."""

from random import Random

from semiopp.problem import Assignment, Id, Instance, Solution
from semiopp_base import capacity


def random_baseline(instance: Instance, *, seed: int = 0) -> Solution:
    """Go through the paths, and each one's tasks, in random order and take whatever fits."""
    draw = Random(seed).random  # unlike shuffle, the same in every version of Python
    chosen: dict[Id, Assignment] = {}
    done: set[Id] = set()
    spent = 0.0
    for worker, number, path in sorted(instance.offers(), key=lambda _: draw()):
        if worker.id in chosen or spent + path.incentive > capacity(instance.budget):
            continue
        tasks, time = [], 0.0
        for task in sorted(path.tasks, key=lambda _: draw()):
            if task.id not in done and time + task.time <= capacity(path.time_budget):
                tasks.append(task.id)
                time += task.time
        if tasks:
            chosen[worker.id] = Assignment(worker.id, number, tuple(tasks))
            done.update(tasks)
            spent += path.incentive
    return Solution.of(instance, chosen.values())
