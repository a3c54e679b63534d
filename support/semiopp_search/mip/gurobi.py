"""Gurobi, through gurobipy, which may be absent, expired, or licensed for small models only."""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from time import monotonic
from typing import Any

import numpy as np

from semiopp_base import InputError, RunError
from semiopp_search.controls import ONE_THREAD, Controls, not_timed
from semiopp_search.mip.program import INFEASIBLE, Answer, Program

FREE_LICENCE_SIZE = 2000
"""The most variables, and the most constraints, that the licence which comes with pip takes."""

TOO_LARGE = 10010  # the number of the error for a model beyond the licence
INTERRUPTED = 11  # the status after Ctrl-C

OPTIONS = {"MIPGapAbs": 0.0}
NO_PRESOLVE = {"Presolve": 0}


class RefusedError(InputError):
    """Gurobi is not installed, or will not take this model."""

    def __str__(self) -> str:
        return f'solver "gurobi" cannot be used: {self.args[0]}. Choose "highs" or "auto".'


def require(variables: int) -> None:
    """Raise RefusedError unless Gurobi accepts this many variables, by trying an empty model."""
    with _new_model() as model:
        if variables > FREE_LICENCE_SIZE:
            model.addMVar(FREE_LICENCE_SIZE + 1)
            model.optimize()


def run(program: Program, deadline: float = math.inf, controls: Controls = ONE_THREAD) -> Answer:
    """Solve until a limit of `controls`, or until `time.monotonic()` reaches the deadline."""
    with _new_model() as model:
        from gurobipy import GRB

        kind = GRB.INTEGER if program.integer else GRB.CONTINUOUS
        v = model.addMVar(len(program.upper), ub=program.upper, obj=program.objective, vtype=kind)
        model.ModelSense = GRB.MAXIMIZE
        senses = np.where(np.arange(len(program.limits)) < program.equations, "=", "<")
        model.addMConstr(program.matrix, v, senses, program.limits)
        options = OPTIONS | NO_PRESOLVE if program.badly_scaled else OPTIONS
        limits = {
            "Threads": controls.threads,
            "MIPGap": controls.gap,
            "WorkLimit": controls.work,
            "TimeLimit": max(deadline - monotonic(), 0),
        }
        for name, value in (options | limits).items():
            setattr(model.Params, name, value)  # unlike setParam, raises on an unknown name
        model.optimize()

        if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
            return INFEASIBLE
        if model.Status == INTERRUPTED:  # Gurobi catches Ctrl-C itself
            raise KeyboardInterrupt
        if model.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.WORK_LIMIT):
            raise RunError(f"Gurobi ended with status {model.Status}")
        finished = model.Status == GRB.OPTIMAL
        if not program.integer:
            return Answer(values=v.X, bound=model.ObjVal, finished=True) if finished else Answer()
        values = v.X if model.SolCount else None
        return Answer(values=values, bound=model.ObjBound, finished=finished)


@contextmanager
def _new_model() -> Iterator[Any]:
    """Provide an empty model, and turn each of Gurobi's errors into a RefusedError."""
    try:
        with not_timed():
            import gurobipy
    except (ImportError, OSError) as error:
        raise RefusedError(f"gurobipy is not installed or does not load ({error})") from None
    try:
        with gurobipy.Model(env=environment()) as model:
            yield model
    except gurobipy.GurobiError as error:
        raise RefusedError(str(error).rstrip(". ")) from None


def environment() -> Any:
    """Return the Gurobi environment of this process and thread."""
    return _environment(os.getpid(), threading.get_ident())


@cache
def _environment(process: int, thread: int) -> Any:
    """An environment holds a licence, so it is cached. It cannot be shared, hence the arguments."""
    import gurobipy

    with not_timed():
        return gurobipy.Env(params={"OutputFlag": 0})
