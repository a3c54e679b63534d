"""The model as a solver gets it, with numbers that suit its tolerances, and what comes back."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array, vstack

from semiopp.algorithms.model import Model
from semiopp.problem import capacity

NEGLIGIBLE = 1e-9
"""A share of a limit that no solver can tell from nothing."""

# Solvers' tolerances are absolute, so each budget is brought to about 2**7, as in Table 1, and the
# best quality to about 2**20, where a difference in the twelfth digit still counts.
LIMIT_EXPONENT, QUALITY_EXPONENT = 7, 20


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
    usable = _usable(model, integer)
    objective = model.objective * usable
    exponent = QUALITY_EXPONENT - math.frexp(objective.max(initial=0))[1]

    budgets = np.append(model.budget, model.time_budget)  # rows (2) and (4)
    shifts = np.zeros(len(model.limits), int)
    shifts[len(model.x) : len(model.x) + len(budgets)] = LIMIT_EXPONENT - np.frexp(budgets)[1]
    matrix = model.matrix.copy()
    matrix.data *= usable[matrix.indices]
    matrix.data = np.ldexp(matrix.data, np.repeat(shifts, np.diff(matrix.indptr)))
    matrix.data[abs(matrix.data) < NEGLIGIBLE * 2**LIMIT_EXPONENT] = 0  # this only relaxes
    matrix.eliminate_zeros()
    objective, limits = np.ldexp(objective, exponent), np.ldexp(model.limits, shifts)
    return Program(objective, matrix, limits, usable.astype(float), len(model.x), integer, exponent)


def _usable(model: Model, integer: bool) -> np.ndarray:
    """Which variables can be above 0. The others' numbers, however large, must not set a scale."""
    reach = capacity(1.0) if integer else 1 / NEGLIGIBLE
    usable = np.ones(len(model.objective), bool)
    with np.errstate(over="ignore"):
        usable[model.y] = model.incentive <= reach * model.budget
        fits = model.time <= reach * model.time_budget[model.path_of]
    usable[model.z] = fits & usable[model.y][model.path_of]
    return usable
