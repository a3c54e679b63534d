"""The dual simplex method, which brings the LP of `simplex.py` back to an optimum after branching.

Branching forbids some basic columns and leaves the reduced costs as they were. The dual method
pivots those columns out, which takes far fewer steps than the primal method needs at their penalty.
"""

from semiopp_search import simplex
from semiopp_search.flat import Array
from semiopp_search.jit import SCALAR, inner_kernel, int64, kernel
from semiopp_search.simplex import NO_COLUMN, NO_ROW, PIVOT_TOLERANCE, LinearProgram

FEASIBILITY_TOLERANCE = 1e-7  # a basic value may be this far below 0
HARRIS_TOLERANCE = 1e-9  # a reduced cost may rise this far above 0, to allow a larger pivot element
GOLDEN_RATIO = 0.6180339887  # its multiples, modulo 1, spread evenly


@kernel
def reoptimize(
    lp: LinearProgram, penalty: float, perturbation: float, max_pivots: int, max_fall: float
) -> tuple[int, float]:
    """Pivot towards a feasible basis. Return the number of pivots and how far the objective fell.

    A forbidden column enters, or stays, only if it is worth `penalty`. Each nonbasic column's cost
    is lowered by about `perturbation`, because many reduced costs are 0 and the method would stall.
    It stops early once the objective has fallen by `max_fall`.
    """
    reduced, n_columns = lp.reduced_cost, lp.n_columns[SCALAR]
    simplex.prepare(lp, 0.0)
    for c in range(n_columns):
        reduced[c] = min(reduced[c], 0.0) - perturbation * (1 + c * GOLDEN_RATIO % 1)
    for c in lp.basis:
        reduced[c] = 0.0
    for c in range(n_columns):
        reduced[c] -= penalty * lp.is_forbidden[c]

    pivots, fall = 0, 0.0
    while pivots < max_pivots and fall < max_fall:
        leaving = _leaving_row(lp, penalty)
        entering = NO_COLUMN if leaving == NO_ROW else _entering_column(lp, leaving)
        if entering == NO_COLUMN:
            break
        step = reduced[entering] / lp.pivot_row[entering]
        for c in range(n_columns):
            reduced[c] = min(reduced[c] - step * lp.pivot_row[c], 0.0)
        pivots, fall = pivots + 1, fall - step * abs(lp.primal[leaving])
        simplex.compute_direction(lp, entering)
        simplex.pivot(lp, entering, leaving)
    return pivots, fall


@inner_kernel
def _leaving_row(lp: LinearProgram, penalty: float) -> int:
    """Choose an infeasible row by the steepest edge, or return NO_ROW if there is none.

    A row is infeasible if its value is negative, or if its column has yet to pay the penalty.
    """
    leaving, steepest = int64(NO_ROW), 0.0
    for r in range(len(lp.basis)):
        unpaid = lp.reduced_cost[lp.basis[r]] < -penalty / 2
        if unpaid or lp.primal[r] < -FEASIBILITY_TOLERANCE:
            score = (abs(lp.primal[r]) + 1e-6) ** 2 / _squared_length(lp.inverse[r])
            if score > steepest:
                leaving, steepest = r, score
    return leaving


@inner_kernel
def _entering_column(lp: LinearProgram, leaving: int) -> int:
    """Fill `pivot_row`, and choose a column by Harris's ratio test. NO_COLUMN means none."""
    sign = 1.0 if lp.primal[leaving] >= 0 else -1.0
    reduced, steepest = lp.reduced_cost, 0.0
    simplex.multiply(lp, lp.inverse[leaving], sign, lp.pivot_row)
    for c in range(lp.n_columns[SCALAR]):
        element, room = lp.pivot_row[c] - PIVOT_TOLERANCE, HARRIS_TOLERANCE - reduced[c]
        if element > steepest * room:
            steepest = element / room
    entering, largest = int64(NO_COLUMN), PIVOT_TOLERANCE
    for c in range(lp.n_columns[SCALAR]):
        if lp.pivot_row[c] > max(largest, -reduced[c] * steepest):
            entering, largest = c, lp.pivot_row[c]
    return entering


@inner_kernel
def _squared_length(vector: Array) -> float:
    """Add in two sums, which the processor works on side by side."""
    even = odd = 0.0
    for k in range(len(vector) // 2):
        even += vector[2 * k] ** 2
        odd += vector[2 * k + 1] ** 2
    return even + odd + len(vector) % 2 * vector[-1] ** 2
