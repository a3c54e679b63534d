"""Best Path/Task first: the paper's Algorithm 1. Numbers in comments are its line numbers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from semiopp.algorithms.steps import Step, outcome
from semiopp.problem import Assignment, Instance, Solution, Task
from semiopp_base import capacity
from semiopp_search import not_timed

LARGE = 1_000_000
"""From this size (workers times path-task pairs) on, the compiled BPT is worth loading."""


class Candidate(NamedTuple):
    """A path with the tasks that it would get, their quality Q, and its incentive r."""

    assignment: Assignment
    quality: float
    incentive: float

    @property
    def score(self) -> float:
        return ratio(self.quality, self.incentive)


def ratio(gain: float, cost: float) -> float:
    """Gain for each unit of cost. A gain that costs nothing ranks first."""
    if cost > 0:
        return gain / cost
    return math.inf if gain > 0 else 0.0


def select_tasks(
    available: list[Task], time_budget: float, skip: bool = False
) -> tuple[list[Task], float]:
    """TASK SELECTION: the tasks for one path, and their quality. Ties keep the path's order.

    Args:
        available: The tasks along the path that nobody does yet.
        time_budget: The time T that the path leaves for them.
        skip: Whether to pass over a task that does not fit. The paper stops at it.
    """
    ranked = sorted(available, key=lambda task: -ratio(task.quality, task.time))  # 11
    limit = capacity(time_budget)
    first: list[Task] = []
    time = quality = 0.0
    alternative = None
    for task in ranked:  # 12-15: the first m tasks, which may be all
        if time + task.time <= limit:
            first.append(task)
            time += task.time
            quality += task.quality
            continue
        if alternative is None and task.time <= limit:  # 16-17: task m + 1, if it fits alone
            alternative = task
        if not skip:
            break
    if alternative and quality < alternative.quality:  # 17
        return [alternative], alternative.quality  # 18
    return first, quality  # 13, 20-21


def candidates(
    instance: Instance, chosen: tuple[Assignment, ...] = (), skip: bool = False
) -> Iterator[Candidate]:
    """Each path of each free worker that can still add quality, in input order."""
    busy = {assignment.worker for assignment in chosen}
    done = {task for assignment in chosen for task in assignment.tasks}
    for worker in instance.workers:  # 5
        if worker.id in busy:  # 6-8
            continue
        for number, path in enumerate(worker.paths):  # 9
            available = [task for task in path.tasks if task.id not in done]  # 10
            tasks, quality = select_tasks(available, path.time_budget, skip)  # 11-23
            if quality > 0:
                assignment = Assignment(worker.id, number, tuple(task.id for task in tasks))
                yield Candidate(assignment, quality, path.incentive)


def steps(instance: Instance) -> Iterator[Step]:
    """PATH SELECTION as printed, round by round. Of equal candidates `max` returns the first."""
    limit = capacity(instance.budget)
    chosen: tuple[Assignment, ...] = ()  # 1
    spent = quality = 0.0  # 2
    while spent < instance.budget:  # 3
        best = max(candidates(instance, chosen), key=lambda c: c.score, default=None)  # 4-28
        if best is None:  # the printed loop has no way out here
            return
        spent += best.incentive  # 29
        if spent <= limit:  # 30
            chosen += (best.assignment,)  # 31-32
            quality += best.quality
        elif best.quality > quality and best.incentive <= limit:  # 34
            chosen = (best.assignment,)  # 35-37
        yield Step(best.assignment, best.score, chosen)


def skipping_steps(instance: Instance) -> Iterator[Step]:
    """PATH SELECTION that passes over the paths and tasks that do not fit, and goes on."""
    limit = capacity(instance.budget)
    chosen: tuple[Assignment, ...] = ()
    spent = quality = 0.0

    def affordable() -> list[Candidate]:
        return [c for c in candidates(instance, chosen, skip=True) if spent + c.incentive <= limit]

    alone = max(affordable(), key=lambda c: c.quality, default=None)
    while best := max(affordable(), key=lambda c: c.score, default=None):
        spent += best.incentive
        chosen += (best.assignment,)
        quality += best.quality
        yield Step(best.assignment, best.score, chosen)
    if alone and alone.quality > quality:  # 34-38, where the alternative is the best single path
        yield Step(alone.assignment, alone.score, (alone.assignment,))


def readable_bpt(instance: Instance, *, skip: bool = False) -> Solution:
    """Run BPT as plain Python, whatever the instance's size.

    Args:
        instance: The instance.
        skip: Whether to pass over the paths and tasks that do not fit, instead of stopping.
    """
    return outcome(instance, skipping_steps(instance) if skip else steps(instance))


def bpt(instance: Instance, *, skip: bool = False) -> Solution:
    """BPT. A large instance goes to the compiled version, which makes the same assignments."""
    if len(instance.workers) * instance.pairs < LARGE:
        return readable_bpt(instance, skip=skip)
    with not_timed():
        from semiopp.algorithms.compiled import fast_bpt

    return fast_bpt(instance, skip=skip)


def bpt_skip(instance: Instance) -> Solution:
    """BPT that passes over what does not fit."""
    return bpt(instance, skip=True)
