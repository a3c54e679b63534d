"""The table of the built-in algorithms. To add one, write its file and give it a row here."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from semiopp.algorithms.own import import_function
from semiopp_base import InputError, unknown


@dataclass(frozen=True)
class Algorithm:
    """All that `solve`, sweeps, the command and the report know of an algorithm.

    Attributes:
        label: Its name in tables and figures.
        module: The module that holds it, which is imported only when it is needed.
        function: Its name there. It takes an instance, and returns a Solution.
        options: The keywords that it takes, of "solver", "time_limit", "seed" and "controls".
            The last holds the options `threads`, `gap` and `work` of `solve`.
        exact: Whether it aims at a proof. A sweep then gives it the parameters `solver`,
            `time_limit`, `gap` and `work`, and counts a trial without a proof as unproven. Any
            other algorithm gets `lp_solver` as its solver, a seed for each trial, and no limit.
        first_path_only: Whether it ignores all but the most frequent path of each worker.
        about: A sentence or two for the report's list of terms.
    """

    label: str
    module: str
    function: str
    options: tuple[str, ...] = ()
    exact: bool = False
    first_path_only: bool = False
    about: str = ""


ALGORITHMS = {
    "bpt": Algorithm(
        label="BPT",
        module="semiopp.algorithms.bpt",
        function="bpt",
        about="Best Path/Task first, the paper's greedy heuristic. It keeps taking the path that "
        "adds the most quality for its price. A heuristic is fast, but may miss the best plan.",
    ),
    "lpr": Algorithm(
        label="LPR",
        module="semiopp.algorithms.lpr",
        function="lpr",
        options=("solver",),
        about="The paper's second heuristic. It solves a linear program in which paths and tasks "
        "may be taken in fractions, and rounds the answer.",
    ),
    "bpt_skip": Algorithm(
        label="BPT_skip",
        module="semiopp.algorithms.bpt",
        function="bpt_skip",
        about="Our variant of BPT, which passes over what does not fit where the paper's "
        "pseudocode stops.",
    ),
    "lpr_skip": Algorithm(
        label="LPR_skip",
        module="semiopp.algorithms.lpr",
        function="lpr_skip",
        options=("solver",),
        about="LPR that passes over what does not fit. The paper's pseudocode stops there, but "
        "its prose allows this form.",
    ),
    "semi_opt": Algorithm(
        label="Semi_opt",
        module="semiopp.algorithms.exact",
        function="semi_opt",
        options=("solver", "time_limit", "seed", "controls"),
        exact=True,
        about="The best possible plan when the platform may choose among each worker's K paths.",
    ),
    "oppt_opt": Algorithm(
        label="Oppt_opt",
        module="semiopp.algorithms.exact",
        function="oppt_opt",
        options=("solver", "time_limit", "seed", "controls"),
        exact=True,
        first_path_only=True,
        about="The best possible plan when each worker offers only its first path. This is "
        "opportunistic sensing, the baseline.",
    ),
    "semi_plain": Algorithm(
        label="Semi_plain",
        module="semiopp.algorithms.exact",
        function="semi_plain",
        options=("solver", "time_limit", "controls"),
        exact=True,
        about="The same optimum as Semi_opt, from the integer program as the paper prints it.",
    ),
    "search": Algorithm(
        label="Search",
        module="semiopp.algorithms.search",
        function="search",
        options=("time_limit", "seed", "controls"),
        about="Our own solver, which is not from the paper. It also proves how far its plan can "
        "be from the best one.",
    ),
    "random": Algorithm(
        label="Random",
        module="semiopp.algorithms.baseline",
        function="random_baseline",
        options=("seed",),
        about="A plan from random choices within the budgets, for comparison.",
    ),
}


def resolve(algorithm: str | Callable[..., Any]) -> Callable[..., Any]:
    """The function for a name in ALGORITHMS, for "module:function", or for a function."""
    if callable(algorithm):
        return algorithm
    if not isinstance(algorithm, str):
        raise InputError(f"an algorithm is a name or a function, not {type(algorithm).__name__}")
    if entry := ALGORITHMS.get(algorithm):
        return getattr(import_module(entry.module), entry.function)
    if ":" not in algorithm:
        raise unknown("algorithm", algorithm, ALGORITHMS)
    return import_function(algorithm)
