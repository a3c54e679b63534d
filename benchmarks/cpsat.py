"""OR-Tools CP-SAT on the paper's model. It needs a process of its own, as it clashes with HiGHS."""

import multiprocessing
from dataclasses import replace
from importlib.util import find_spec
from time import perf_counter

import numpy as np

from semiopp import Assignment, Instance, Solution

SCALE = 10**3  # CP-SAT takes integers. Amounts are rounded up and limits down, if they must be.
PATIENCE = 60  # seconds beyond the limit, for starting up and building the model


def installed() -> bool:
    return find_spec("ortools") is not None


def cpsat(instance: Instance, time_limit: float, threads: int = 1) -> Solution:
    """CP-SAT's answer. Its `seconds` leave out starting up and building the model."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            answer = pool.apply_async(_solve, (instance, time_limit, threads))
            return answer.get(time_limit + PATIENCE)
        except multiprocessing.TimeoutError:
            return Solution(seconds=time_limit + PATIENCE)


def _solve(instance: Instance, time_limit: float, threads: int) -> Solution:
    from ortools.sat.python import cp_model

    def total(variables: list, amounts: list[float]) -> cp_model.LinearExpr:
        whole = np.ceil(np.round(np.array(amounts) * SCALE, 6)).astype(int).tolist()
        return cp_model.LinearExpr.weighted_sum(variables, whole)

    def limit(amount: float) -> int:
        return int(round(amount * SCALE, 6))

    model, offers = cp_model.CpModel(), list(instance.offers())
    y = [model.new_bool_var("") for _ in offers]
    z = [[model.new_bool_var("") for _ in path.tasks] for _, _, path in offers]
    rivals: dict[tuple, list] = {}
    for (worker, _, path), taken, done in zip(offers, y, z, strict=True):
        rivals.setdefault(("worker", worker.id), []).append(taken)
        times = [task.time for task in path.tasks]
        model.add(total(done, times) <= limit(path.time_budget) * taken)  # (4)
        for task, variable in zip(path.tasks, done, strict=True):
            model.add_implication(variable, taken)  # (5)
            rivals.setdefault(("task", task.id), []).append(variable)
    for variables in rivals.values():
        model.add_at_most_one(variables)  # (1) and (6)
    model.add(total(y, [path.incentive for _, _, path in offers]) <= limit(instance.budget))  # (2)
    qualities = [task.quality for _, _, path in offers for task in path.tasks]
    model.maximize(total([variable for done in z for variable in done], qualities))  # (7)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = threads, time_limit
    # Its default search hardly uses the LP, which suits this model far less.
    solver.parameters.linearization_level = 2
    if threads > 1:
        solver.parameters.subsolvers.append("max_lp")
    start = perf_counter()
    status = solver.solve(model)
    timed = Solution(seconds=perf_counter() - start)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return timed
    chosen = (
        Assignment(
            worker.id,
            number,
            tuple(t.id for t, v in zip(path.tasks, done, strict=True) if solver.value(v)),
        )
        for (worker, number, path), taken, done in zip(offers, y, z, strict=True)
        if solver.value(taken)
    )
    bound, optimal = solver.best_objective_bound / SCALE, status == cp_model.OPTIMAL
    found = Solution.of(instance, chosen, upper_bound=bound, optimal=optimal)
    return replace(found, seconds=timed.seconds)
