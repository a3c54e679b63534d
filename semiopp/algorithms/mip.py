"""Giving the paper's model to Gurobi or HiGHS: the choice between them, and the model's scale."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import numpy as np

from semiopp.algorithms.model import Model
from semiopp.problem import Instance
from semiopp_base import capacity
from semiopp_search import Program, gurobi

# Solvers' tolerances are absolute, so each budget is brought to about 2**7, as in Table 1, and the
# best quality to about 2**20, where a difference in the twelfth digit still counts.
LIMIT_EXPONENT, QUALITY_EXPONENT = 7, 20

NEGLIGIBLE = 1e-8
"""No solver can tell a scaled coefficient below this from 0."""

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


def scaled(model: Model, *, integer: bool) -> Program:
    """Return the model or its relaxation (8), scaled by powers of two, which is exact."""
    usable, units = np.ones(len(model.objective), bool), np.zeros(len(model.objective), int)
    usable[model.y], units[model.y] = _bounds(
        model.incentive, np.array(model.budget, float), integer
    )
    fits, pair_units = _bounds(model.time, model.time_budget[model.path_of], integer)
    its_path = model.y[model.path_of]
    usable[model.z], units[model.z] = fits & usable[its_path], pair_units + units[its_path]

    # Each row is multiplied by 2**shift. The comments give the paper's numbers of the constraints.
    shifts = np.concatenate(
        [
            np.zeros(len(model.x), int),  # (1)
            [LIMIT_EXPONENT - math.frexp(model.budget)[1]],  # (2)
            LIMIT_EXPONENT - np.frexp(model.time_budget)[1] - units[model.y],  # (4)
            -units[its_path],  # (5)
        ]
    )
    shifts = np.pad(shifts, (0, len(model.limits) - len(shifts)))  # (6)
    # The numbers of a variable that must be 0, however large, must not set a scale.
    matrix = model.matrix.copy()
    powers = np.repeat(shifts, np.diff(matrix.indptr)) + units[matrix.indices]
    matrix.data = np.ldexp(matrix.data * usable[matrix.indices], powers)
    matrix.data[abs(matrix.data) < NEGLIGIBLE] = 0  # this can only relax the constraints
    matrix.eliminate_zeros()

    objective = np.ldexp(model.objective * usable, units)
    exponent = QUALITY_EXPONENT - math.frexp(objective.max(initial=0))[1]
    return Program(
        objective=np.ldexp(objective, exponent),
        matrix=matrix,
        limits=np.ldexp(model.limits, shifts),
        upper=1.0 * usable,
        equations=len(model.x),
        integer=integer,
        exponent=exponent,
        units=units,
    )


def _bounds(cost: np.ndarray, limit: np.ndarray, integer: bool) -> tuple[np.ndarray, np.ndarray]:
    """Find what `cost * v <= limit` implies for each variable v between 0 and 1.

    Return whether v can be above 0, and an exponent e such that v is at most 2**e.
    """
    if integer:
        return cost <= capacity(1.0) * limit, np.zeros(len(cost), int)
    exponent = np.where(cost > limit, np.frexp(limit)[1] - np.frexp(cost)[1] + 1, 0)
    return (limit > 0) | (cost == 0), np.minimum(exponent, 0)
