"""`semiopp.solve`: the one entry point, for an instance or for its two tables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from semiopp.errors import InputError
from semiopp.io.formats.values import as_option
from semiopp.problem import Instance, Solution
from semiopp.runner.solving import calling


def solve(
    instance: Instance | tuple[Any, Any],
    algorithm: str | Callable[..., Any] = "search",
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    gap: float | None = None,
    work: float | None = None,
    budget: float | None = None,
    radius: float | None = None,
) -> Solution:
    """Run an algorithm, check its answer against constraints (1)-(6), and add up its quality.

    Args:
        instance: An instance, or a pair (tasks, paths) of DataFrames or files that stands for one.
        algorithm: A name such as "bpt" or "semi_opt", "module:function", or a function from an
            Instance to a Solution or to Assignments. docs/algorithms.md lists the names.
        solver: "auto", "gurobi" or "highs", for the algorithms that use one.
        time_limit: Seconds after which an exact algorithm or the search returns its best plan.
        seed: The seed of a randomized algorithm.
        threads: How many threads an exact algorithm or the search may use. None means one for each
            core, up to 8. In our own solver they change the speed and never the result.
        gap: Such an algorithm may stop once it is proven to be within this share of the optimum.
            0.002 is 0.2%. `optimal` is still true only after a full proof.
        work: It stops after this much counted work, of which a unit takes roughly a second.
            Unlike a time limit, `gap` and `work` give a result that can be repeated.
        budget: Replaces the instance's budget. A pair of tables needs it.
        radius: For a pair of tables whose paths list no tasks: a path gets the tasks within so
            many metres of its line.

    Raises:
        InputError: The instance or an option cannot be used.
        InfeasibleError: The algorithm's answer breaks a constraint.
    """
    if isinstance(instance, tuple) and len(instance) == 2:
        from semiopp.io.formats.instance_tables import instance_from_tables

        if budget is None:
            raise InputError("tables of tasks and paths need a budget, such as budget=1000")
        instance = instance_from_tables(*instance, budget, radius)
    elif radius is not None:
        raise InputError("a radius applies only to a pair of tables, (tasks, paths)")
    elif budget is not None and isinstance(instance, Instance):
        as_number = as_option("budget", budget) if isinstance(budget, str) else budget
        instance = replace(instance, budget=as_number)
    return calling.solve(
        instance,
        algorithm,
        solver=solver,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        gap=gap,
        work=work,
    )
