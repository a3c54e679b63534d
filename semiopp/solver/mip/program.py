"""The model as a solver gets it, with numbers that suit its tolerances, and what comes back."""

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
"""A scaled coefficient that no solver can tell from nothing."""

DELICATE = 1e-3
"""Beside a scaled coefficient below this, a solver's presolve may discard the optimum."""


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
    equations: int  # so many of the first rows hold with equality
    integer: bool
    exponent: int  # the objective is the quality times 2**exponent
    units: np.ndarray  # the model's variables are v times 2**units; all 0 in an integer program

    @property
    def delicate(self) -> bool:
        numbers = np.concatenate([abs(self.matrix.data), self.objective[self.objective > 0]])
        return bool((numbers < DELICATE).any())

    def quality(self, value: float) -> float:
        """A value of the objective in the instance's units."""
        return math.ldexp(value, -self.exponent)

    def cut(self, cuts: list[Cut]) -> Self:
        """This program with further constraints."""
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
    """The best values found, if any, a bound on the objective, and whether the solver finished."""

    values: np.ndarray | None = None
    bound: float = math.inf
    finished: bool = False


INFEASIBLE = Answer(None, 0.0, finished=True)
"""Only cuts can bring this about: without them, hiring nobody is always feasible."""


def scaled(model: Model, *, integer: bool) -> Program:
    """The model or its relaxation (8), scaled by powers of two, which changes no digit."""
    usable, units = np.ones(len(model.objective), bool), np.zeros(len(model.objective), int)
    usable[model.y], units[model.y] = _reach(
        model.incentive, np.array(model.budget, float), integer
    )
    fits, share = _reach(model.time, model.time_budget[model.path_of], integer)
    its_path = model.y[model.path_of]
    usable[model.z], units[model.z] = fits & usable[its_path], share + units[its_path]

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
    matrix.data[abs(matrix.data) < NEGLIGIBLE] = 0  # this only relaxes
    matrix.eliminate_zeros()

    objective = np.ldexp(model.objective * usable, units)
    exponent = QUALITY_EXPONENT - math.frexp(objective.max(initial=0))[1]
    objective, limits = np.ldexp(objective, exponent), np.ldexp(model.limits, shifts)
    return Program(objective, matrix, limits, 1.0 * usable, len(model.x), integer, exponent, units)


def _reach(cost: np.ndarray, limit: np.ndarray, integer: bool) -> tuple[np.ndarray, np.ndarray]:
    """Which variables can be above 0, and the exponent of a power of two that bounds each."""
    if integer:
        return cost <= capacity(1.0) * limit, np.zeros(len(cost), int)
    share = np.where(cost > limit, np.frexp(limit)[1] - np.frexp(cost)[1] + 1, 0)
    return (limit > 0) | (cost == 0), np.minimum(share, 0)
