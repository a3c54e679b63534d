"""Adapters for two solvers of mixed-integer programs (MIP), Gurobi and HiGHS.

Each solver's module has the same function, `run(program, deadline, controls) -> Answer`.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from semiopp.problem import Instance
from semiopp.solver.mip import gurobi, highs

RUN = {"gurobi": gurobi.run, "highs": highs.run}

Result = TypeVar("Result")


def on_either(instance: Instance, solver: str, work: Callable[[str], Result]) -> Result:
    """Call `work` with the solver's name. "auto" tries Gurobi, and HiGHS if Gurobi refuses."""
    if solver == "auto":
        with suppress(gurobi.RefusedError):
            return on_either(instance, "gurobi", work)
        solver = "highs"
    if solver == "gurobi":
        gurobi.require(instance.pairs)  # before the work of building a model
    return work(solver)
