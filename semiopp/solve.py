"""`semiopp.solve`: run any algorithm on an instance, and check its answer."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from semiopp.algorithms import own
from semiopp.algorithms.checking import accept
from semiopp.algorithms.options import clean_controls, clean_options
from semiopp.algorithms.table import ALGORITHMS, resolve
from semiopp.problem import Instance, Solution
from semiopp.validation import validate
from semiopp_base import InputError
from semiopp_readers import as_option
from semiopp_search import Controls, clock, not_timed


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
    instance = _instance_of(instance, budget, radius)
    function = with_options(algorithm, solver, time_limit, seed, threads, gap, work)
    name = algorithm if isinstance(algorithm, str) else own.name_of(algorithm)
    validate(instance)
    # The algorithm can change the instance's dictionaries, so its plan is scored on fresh ones.
    as_given = Instance(instance.budget, tuple(instance.tasks), tuple(instance.workers))

    start = clock()
    answer = function(instance)
    seconds = max(clock() - start, 0.0)  # another thread's compiling may set the clock back
    return replace(accept(as_given, answer, name), algorithm=name, seconds=seconds)


def with_options(
    algorithm: str | Callable[..., Any],
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    gap: float | None = None,
    work: float | None = None,
) -> Callable[[Instance], Any]:
    """Return a function from an instance to the algorithm's answer, with the options it takes."""
    options = clean_options(solver, time_limit, seed) | clean_controls(threads, gap, work)
    with not_timed():  # in case a user's algorithm, which is being timed, has called us
        function = resolve(algorithm)
    if isinstance(algorithm, str) and algorithm in ALGORITHMS:
        taken = list(ALGORITHMS[algorithm].options)
    else:
        taken = own.options_of(function, options)
    if "controls" in taken:
        options["controls"] = Controls.of(*map(options.get, ("threads", "gap", "work")))

    def answer(instance: Instance) -> Any:
        result = function(instance, **{option: options[option] for option in taken})
        return list(result) if inspect.isgenerator(result) else result  # its work is yet to be done

    return answer


def _instance_of(given: Any, budget: float | None, radius: float | None) -> Instance:
    """Return the instance that the arguments of `solve` stand for."""
    if isinstance(given, tuple) and len(given) == 2:
        if budget is None:
            raise InputError("tables of tasks and paths need a budget, such as budget=1000")
        from semiopp_app.formats.instance_tables import instance_from_tables

        tasks, paths = given
        return instance_from_tables(tasks, paths, budget, radius)
    if radius is not None:
        raise InputError("a radius applies only to a pair of tables, (tasks, paths)")
    if budget is not None and isinstance(given, Instance):
        as_number = as_option("budget", budget) if isinstance(budget, str) else budget
        return replace(given, budget=as_number)
    return given
