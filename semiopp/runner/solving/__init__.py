"""`semiopp.solve`: the one entry point, for an instance or for its two tables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from semiopp.errors import InputError
from semiopp.problem import Instance, Solution
from semiopp.runner.solving import calling


def solve(
    instance: Instance | tuple[Any, Any],
    algorithm: str | Callable[..., Any] = "search",
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    budget: float | None = None,
    radius: float | None = None,
) -> Solution:
    """Run an algorithm, check its answer against constraints (1)-(6), and add up its quality.

    `algorithm` is a name such as "bpt" or "semi_opt", "module:function", or a function from an
    Instance to a Solution or to Assignments. `solver` is "auto", "gurobi" or "highs", and
    `time_limit` is in seconds. `budget` replaces the instance's own.

    A pair of DataFrames or files, (tasks, paths), stands for an instance. It needs a `budget`,
    and a `radius` in metres if its paths list no tasks.
    """
    if isinstance(instance, tuple) and len(instance) == 2:
        from semiopp.io.formats.instance_tables import instance_from_tables

        if budget is None:
            raise InputError("tables of tasks and paths need a budget, such as budget=1000")
        instance = instance_from_tables(*instance, budget, radius)
    elif radius is not None:
        raise InputError("a radius applies only to a pair of tables, (tasks, paths)")
    elif budget is not None and isinstance(instance, Instance):
        instance = replace(instance, budget=budget)
    return calling.solve(instance, algorithm, solver=solver, time_limit=time_limit, seed=seed)
