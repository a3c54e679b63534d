"""The way to our compiled solver, `semiopp_search`: an instance to arrays, and a plan back."""

from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

import numpy as np

from semiopp.problem import Assignment, Instance, Solution
from semiopp_base import total
from semiopp_search import NO_PATH, Controls, Flat, Result, clock, flatten, greedy_plan, indices_in


def to_arrays(instance: Instance) -> Flat:
    """Return the numbers of an instance. Workers, paths and tasks keep their input order."""
    paths = [path for worker in instance.workers for path in worker.paths]
    along = indices_in(instance.tasks, (path.tasks for path in paths))
    if along is None:  # the paths hold copies of the tasks
        index_of = {task.id: j for j, task in enumerate(instance.tasks)}
        along = np.array([index_of[task.id] for path in paths for task in path.tasks])
    return flatten(
        budget=instance.budget,
        time=[task.time for task in instance.tasks],
        quality=[task.quality for task in instance.tasks],
        incentive=[path.incentive for path in paths],
        time_budget=[path.time_budget for path in paths],
        paths_per_worker=[len(worker.paths) for worker in instance.workers],
        tasks_per_path=[len(path.tasks) for path in paths],
        task=along,
    )


def _in_ids(instance: Instance, flat: Flat, plan: np.ndarray, tasks: np.ndarray) -> Solution:
    """Return a plan in the instance's own ids. `tasks` are those that it performs, path by path."""
    assignments = []
    for path, indices in groupby(tasks.tolist(), key=plan.tolist().__getitem__):
        worker = flat.worker[path]
        number = int(path - flat.first_path[worker])
        ids = tuple([instance.tasks[j].id for j in indices])
        assignments.append(Assignment(instance.workers[worker].id, number, ids))
    quality = total(flat.quality[tasks].tolist())
    spent = total(flat.incentive[np.unique(plan[tasks])].tolist())
    return Solution(tuple(assignments), quality, spent)


def fast_bpt(instance: Instance, *, skip: bool = False) -> Solution:
    """Return the solution of `bpt`, or with `skip` that of `bpt_skip`."""
    flat = to_arrays(instance)
    plan, tasks = greedy_plan(flat, skip)
    return _in_ids(instance, flat, plan, tasks)


def solve_on_arrays(
    method: Callable[..., Result],
    instance: Instance,
    time_limit: float | None,
    seed: int,
    controls: Controls,
) -> tuple[Solution, bool]:
    """Run the solver's `search` or `prove`. Return its solution, and whether it gave up a proof."""
    start = clock()
    flat = to_arrays(instance)
    if time_limit is not None:
        converting = clock() - start
        # Checking the instance before, and the answer afterwards, takes a few times as long.
        checking = min(3 * converting, 1.5e-6 * len(flat.task))
        time_limit -= converting + checking
    result = method(flat, time_limit=time_limit, seed=seed, controls=controls)
    return as_solution(instance, flat, result), result.gave_up


def as_solution(instance: Instance, flat: Flat, result: Result) -> Solution:
    """Return a search's plan in the instance's own ids, with its bound."""
    performed = np.flatnonzero(result.plan != NO_PATH)
    by_path = performed[np.argsort(result.plan[performed], kind="stable")]
    solution = _in_ids(instance, flat, result.plan, by_path)
    return replace(solution, upper_bound=result.bound, optimal=result.optimal)
