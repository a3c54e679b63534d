"""The model as a solver gets it, scaled to suit the solver's tolerances, and the answer."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array, vstack

from semiopp.algorithms.model import Model
from semiopp.problem import capacity

# Solvers' tolerances are absolute, so each budget is brought to about 2**7, as in Table 1, and the
# best quality to about 2**20, where a difference in the twelfth digit still counts.
LIMIT_EXPONENT, QUALITY_EXPONENT = 7, 20

NEGLIGIBLE = 1e-8
"""No solver can tell a scaled coefficient below this from 0."""

SMALL_COEFFICIENT = 1e-3
"""If a scaled coefficient is below this, a solver's presolve may discard the optimum."""


class Cut(NamedTuple):
    """The constraint `sign * sum(v[columns]) <= limit`."""

    columns: np.ndarray
    sign: int
    limit: int


@dataclass(frozen=True)
class Program:
    """Maximize `objective @ v` with `matrix @ v <= limits` and `0 <= v <= upper`."""

    objective: np.ndarray
    matrix: csr_array
    limits: np.ndarray
    upper: np.ndarray
    equations: int  # the number of rows, at the top of the matrix, that hold with equality
    integer: bool  # whether v must be integer; otherwise this is the LP relaxation
    exponent: int  # the objective is the quality times 2**exponent
    units: np.ndarray  # the model's variables are v times 2**units; all 0 in an integer program

    @property
    def badly_scaled(self) -> bool:
        """Whether some coefficient is so small that the solver should not presolve."""
        numbers = np.concatenate([abs(self.matrix.data), self.objective[self.objective > 0]])
        return bool((numbers < SMALL_COEFFICIENT).any())

    def quality(self, value: float) -> float:
        """Convert a value of the objective to a quality in the instance's units."""
        return math.ldexp(value, -self.exponent)

    def cut(self, cuts: list[Cut]) -> Self:
        """Return this program with further constraints."""
        rows = [
            csr_array(
                (np.full(len(columns), float(sign)), columns, [0, len(columns)]),
                shape=(1, len(self.upper)),
            )
            for columns, sign, _ in cuts
        ]
        limits = np.append(self.limits, [cut.limit for cut in cuts])
        return replace(self, matrix=vstack([self.matrix, *rows], format="csr"), limits=limits)


class Answer(NamedTuple):
    """What a solver returns."""

    values: np.ndarray | None = None  # [variables] the best solution found, if there is one
    bound: float = math.inf  # an upper bound on the objective
    finished: bool = False  # whether the solver reached its gap before any other limit


INFEASIBLE = Answer(values=None, bound=0.0, finished=True)
"""Only cuts can make a program infeasible: without them, hiring nobody is always feasible."""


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
