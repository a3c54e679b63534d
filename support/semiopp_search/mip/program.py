"""An integer or linear program as a solver gets it, and the answer."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array, vstack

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
