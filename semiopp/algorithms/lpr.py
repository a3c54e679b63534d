"""LP relaxation and rounding: the paper's Algorithm 2. Numbers in comments are its line numbers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from semiopp.algorithms.mip import on_either, scaled
from semiopp.algorithms.model import build_model
from semiopp.algorithms.options import clean_options
from semiopp.algorithms.steps import Step, outcome
from semiopp.problem import Assignment, Id, Instance, Path, Solution
from semiopp.validation import validate
from semiopp_base import RunError, capacity
from semiopp_search import RUN

DIGITS = 9
"""The LP's values are rounded to this, so that a solver's noise does not break their ties."""


@dataclass(frozen=True)
class Relaxation:
    """An optimum of the LP: y* for each path of Instance.offers, and z* for each task along it."""

    value: float
    y: list[float]
    z: list[list[float]]
    solver: str | None


def relax(instance: Instance, solver: str = "auto") -> Relaxation:
    """Solve the model with fractions allowed, as in (8). This is line 2 of Algorithm 2.

    Args:
        instance: The instance.
        solver: "highs" or "gurobi". "auto" means HiGHS here.

    Returns:
        The LP's `value`, a `y` for each path of `instance.offers()`, and in `z` a list for each.
    """

    def work(name: str) -> Relaxation:
        model = build_model(instance)
        if not len(model.y):
            return Relaxation(0.0, [], [], None)
        program = scaled(model, integer=False)
        answer = RUN[name](program)
        if answer.values is None:
            raise RunError(f"{name} found no optimum of the linear program")
        values = abs(np.ldexp(answer.values, program.units).round(DIGITS))
        first_pairs = np.searchsorted(model.path_of, np.arange(1, len(model.y)))
        z_by_path = np.split(values[model.z], first_pairs)
        return Relaxation(
            value=abs(program.quality(answer.bound)),
            y=values[model.y].tolist(),
            z=[along.tolist() for along in z_by_path],
            solver=name,
        )

    # An LP can have several optima, and LPR's result should not depend on who has a licence.
    return on_either(instance, "highs" if solver == "auto" else solver, work)


def round_tasks(path: Path, z: list[float], done: set[Id], skip: bool = False) -> tuple[Id, ...]:
    """Lines 10-18: the path's open tasks by falling z*. Ties keep the path's order."""
    tasks = []
    time = 0.0  # 10
    for _, task in sorted(zip(z, path.tasks, strict=True), key=lambda pair: -pair[0]):  # 12-13
        if task.id in done:  # 12
            continue
        fits = time + task.time <= capacity(path.time_budget)  # 14-15
        if not skip and not (time < path.time_budget and fits):  # 11
            break
        if fits:
            tasks.append(task.id)  # 16
            time += task.time
    return tuple(tasks)


def steps(instance: Instance, relaxation: Relaxation, skip: bool = False) -> Iterator[Step]:
    """Lines 3-20: the paths by falling y*, round by round. Ties keep the input order."""
    offers = zip(relaxation.y, relaxation.z, instance.offers(), strict=True)
    chosen: dict[Id, Assignment] = {}  # 1
    done: set[Id] = set()
    spent = 0.0  # 3
    for y, z, (worker, number, path) in sorted(offers, key=lambda offer: -offer[0]):  # 5-6
        if worker.id in chosen:  # 5
            continue
        if not skip and spent >= instance.budget:  # 4
            return
        candidate = Assignment(worker.id, number, round_tasks(path, z, done, skip))  # 10-18
        fits = spent + path.incentive <= capacity(instance.budget)  # 7-8
        if fits:
            chosen[worker.id] = candidate  # 9
            done.update(candidate.tasks)
        if fits or not skip:
            spent += path.incentive  # 7
        yield Step(candidate, y, tuple(chosen.values()))


def lpr(instance: Instance, *, solver: str = "auto", skip: bool = False) -> Solution:
    """LPR as printed: it stops at the first path, or task of a path, that does not fit."""
    relaxation = relax(instance, solver)  # 2
    return outcome(instance, steps(instance, relaxation, skip), relaxation.solver)


def lpr_skip(instance: Instance, *, solver: str = "auto") -> Solution:
    """LPR that passes over what does not fit."""
    return lpr(instance, solver=solver, skip=True)


def lp_value(instance: Instance, *, solver: str = "auto") -> float:
    """Return the optimum of the LP relaxation, which no solution's quality exceeds.

    Args:
        instance: The instance.
        solver: "highs" or "gurobi". "auto" means HiGHS here.
    """
    clean_options(solver, None, 0)
    validate(instance)
    return relax(instance, solver).value
