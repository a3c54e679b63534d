"""A small revised primal simplex method, for an LP whose columns are added and removed.

The LP maximizes, and every right-hand side is 1. A column is a sum of variables, each of which has
one row, a coefficient in that row, and an objective value; `master.py` says what they stand for.
Branching forbids variables. A column with a forbidden variable stays in the LP at a penalty (the
big-M method), so that a basis is feasible in every branch. The LP only proposes prices: no bound
rests on its accuracy.
"""

from typing import NamedTuple

import numpy as np

from semiopp_search.flat import Array
from semiopp_search.jit import SCALAR, inner_kernel, int64, kernel

OPTIMALITY_TOLERANCE = 1e-13  # a smaller reduced cost is rounding; the best quality is about 1
PIVOT_TOLERANCE = 1e-7  # the least size of a pivot element
NO_ROW = NO_COLUMN = -1


class LinearProgram(NamedTuple):
    """The LP and its basis. Variable r and column r are the slack of row r.

    Column c consists of the variables `entry[first_entry[c]:first_entry[c + 1]]`. The arrays over
    columns and entries have space for more than are in use.
    """

    row: Array  # [variables]
    coefficient: Array  # [variables]
    objective: Array  # [variables]
    forbidden: Array  # [variables] whether the current branch fixes the variable at 0
    n_permanent: int  # the first columns are never removed, and column c of them is variable c
    n_columns: Array  # [1] the number of columns in use
    first_entry: Array  # [columns + 1]
    entry: Array  # [entries]
    first_in_row: Array  # [rows + 1] this and the next two hold the same matrix row by row
    column_in_row: Array  # [entries]
    coefficient_in_row: Array  # [entries]
    cost: Array  # [columns] the objective coefficient, with any penalty
    is_forbidden: Array  # [columns] whether the column has a forbidden variable
    reduced_cost: Array  # [columns]
    devex_weight: Array  # [columns] an estimate of the squared length of the column's edge
    pivot_row: Array  # [columns] the leaving row of the tableau
    rhs: Array  # [rows] the right-hand side: 1, slightly perturbed to prevent cycling
    basis: Array  # [rows] the basic column of each row
    primal: Array  # [rows] the value of that column in the basic solution
    dual: Array  # [rows] the dual value of each row
    inverse: Array  # [rows, rows] the inverse of the basis matrix
    direction: Array  # [rows] the entering column times `inverse`


def new_lp(
    row: Array,
    coefficient: Array,
    objective: Array,
    n_permanent: int,
    max_columns: int,
    max_entries: int,
) -> LinearProgram:
    """Return the LP over these variables that has only its permanent columns so far."""
    n_rows = int(row.max()) + 1
    first_entry, entry = np.zeros(max_columns + 1, np.int32), np.zeros(max_entries, np.int32)
    first_entry[: n_permanent + 1] = entry[: n_permanent + 1] = np.arange(n_permanent + 1)
    rhs = 1 + 1e-8 * (1 + np.sin(np.arange(n_rows) ** 2) / 2)
    return LinearProgram(
        row=row.astype(np.int32),
        coefficient=coefficient,
        objective=objective,
        forbidden=np.zeros(len(row), bool),
        n_permanent=n_permanent,
        n_columns=np.array([n_permanent]),
        first_entry=first_entry,
        entry=entry,
        first_in_row=np.zeros(n_rows + 1, np.uint32),
        column_in_row=np.zeros(max_entries, np.uint32),
        coefficient_in_row=np.zeros(max_entries),
        cost=np.zeros(max_columns),
        is_forbidden=np.zeros(max_columns, bool),
        reduced_cost=np.zeros(max_columns),
        devex_weight=np.ones(max_columns),
        pivot_row=np.zeros(max_columns),
        rhs=rhs,
        basis=np.arange(n_rows),
        primal=rhs.copy(),
        dual=np.zeros(n_rows),
        inverse=np.eye(n_rows),
        direction=np.zeros(n_rows),
    )


@inner_kernel
def optimize(lp: LinearProgram, penalty: float, tolerance: float, max_pivots: int) -> int:
    """Pivot towards the optimum over the present columns, and return the number of pivots.

    `penalty` is subtracted from the cost of each column that has a forbidden variable. The entering
    column is chosen by the Devex rule, which approximates the steepest edge, among those whose
    reduced cost exceeds `tolerance`.
    """
    reduced, weight = lp.reduced_cost, lp.devex_weight
    prepare(lp, penalty)
    for c in range(lp.n_columns[SCALAR]):
        weight[c] = 1.0
    pivots = 0
    while pivots < max_pivots:
        entering, steepest = int64(NO_COLUMN), 0.0
        for c in range(lp.n_columns[SCALAR]):
            if (reduced[c] > tolerance) & (reduced[c] ** 2 > steepest * weight[c]):
                entering, steepest = c, reduced[c] ** 2 / weight[c]
        if entering == NO_COLUMN:
            break
        compute_direction(lp, entering)
        leaving = _ratio_test(lp)
        if leaving == NO_ROW:
            break
        pivot(lp, entering, leaving)
        pivots += 1
        dual_step, entering_weight = reduced[entering], weight[entering]
        multiply(lp, lp.inverse[leaving], 1.0, lp.pivot_row)
        for c in range(lp.n_columns[SCALAR]):
            element = lp.pivot_row[c]
            reduced[c] -= dual_step * element
            weight[c] = max(weight[c], element * element * entering_weight)
        reduced[entering] = 0.0
    compute_duals(lp)
    return pivots


@kernel
def set_basis(lp: LinearProgram, basis: Array) -> None:
    """Make these columns the basis and invert it. Slacks replace linearly dependent columns."""
    n_rows = len(lp.basis)
    for r in range(n_rows):
        lp.dual[r] = 0.0
        for k in range(n_rows):
            lp.inverse[r, k] = r == k
        lp.basis[r], lp.primal[r] = NO_COLUMN, lp.rhs[r]
    for c in basis:
        if c < n_rows:  # a slack
            lp.basis[c] = c
    for c in basis:
        if c >= n_rows:
            compute_direction(lp, c)
            leaving, largest = NO_ROW, PIVOT_TOLERANCE
            for r in range(n_rows):
                if lp.basis[r] == NO_COLUMN and abs(lp.direction[r]) > largest:
                    leaving, largest = r, abs(lp.direction[r])
            if leaving != NO_ROW:
                pivot(lp, c, leaving)
    for r in range(n_rows):
        if lp.basis[r] == NO_COLUMN:
            lp.basis[r] = r


@inner_kernel
def drop_columns(lp: LinearProgram, threshold: float) -> None:
    """Remove the nonbasic columns that are forbidden or whose reduced cost is below `threshold`.

    The permanent columns stay. The other columns that stay move up to close the gaps.
    """
    n_rows, n_permanent = len(lp.basis), lp.n_permanent
    basic_row = lp.devex_weight  # free to use here, because `optimize` resets the weights
    for c in range(lp.n_columns[SCALAR]):
        basic_row[c] = NO_ROW
    for r in range(n_rows):
        basic_row[lp.basis[r]] = r
    n_kept, start = n_permanent, n_permanent
    for c in range(n_permanent, lp.n_columns[SCALAR]):
        end = lp.first_entry[c + 1]
        if basic_row[c] != NO_ROW or (lp.reduced_cost[c] >= threshold and not lp.is_forbidden[c]):
            if basic_row[c] != NO_ROW:
                lp.basis[int(basic_row[c])] = n_kept
            for e in range(end - start):
                lp.entry[lp.first_entry[n_kept] + e] = lp.entry[start + e]
            lp.is_forbidden[n_kept] = lp.is_forbidden[c]
            lp.reduced_cost[n_kept], lp.cost[n_kept] = lp.reduced_cost[c], lp.cost[c]
            lp.first_entry[n_kept + 1] = lp.first_entry[n_kept] + end - start
            n_kept += 1
        start = end
    lp.n_columns[SCALAR] = n_kept


@inner_kernel
def prepare(lp: LinearProgram, penalty: float) -> None:
    """Compute all that follows from the columns: the costs, the matrix by rows, and the duals."""
    first, n_rows = lp.first_in_row, len(lp.basis)
    for r in range(n_rows + 1):
        first[r] = 0
    for e in range(lp.first_entry[lp.n_columns[SCALAR]]):
        first[lp.row[lp.entry[e]]] += lp.coefficient[lp.entry[e]] != 0
    for r in range(n_rows):
        first[r + 1] += first[r]  # where the row ends; it is filled backwards from there
    for c in range(lp.n_columns[SCALAR]):
        objective, forbidden = 0.0, False
        for e in range(lp.first_entry[c], lp.first_entry[c + 1]):
            variable = np.uint32(lp.entry[e])
            objective += lp.objective[variable]
            forbidden |= lp.forbidden[variable]
            if lp.coefficient[variable] != 0:
                row = np.uint32(lp.row[variable])
                first[row] -= 1
                lp.column_in_row[first[row]] = c
                lp.coefficient_in_row[first[row]] = lp.coefficient[variable]
        lp.cost[c], lp.is_forbidden[c] = objective - penalty * forbidden, forbidden
    compute_duals(lp)


@inner_kernel
def multiply(lp: LinearProgram, vector: Array, factor: float, result: Array) -> None:
    """Write `factor * vector @ matrix` to `result`. A row of the inverse is mostly zeros."""
    for c in range(lp.n_columns[SCALAR]):
        result[c] = 0.0
    for r in range(len(vector)):
        if abs(vector[r]) > 1e-15:
            weight = factor * vector[r]
            for position in range(lp.first_in_row[r], lp.first_in_row[r + 1]):
                e = np.uint32(position)
                result[lp.column_in_row[e]] += weight * lp.coefficient_in_row[e]


@inner_kernel
def dot(lp: LinearProgram, c: int, vector: Array) -> float:
    """Return the dot product of column c and a vector that has one element for each row."""
    total = 0.0
    for e in range(lp.first_entry[c], lp.first_entry[c + 1]):
        variable = np.uint32(lp.entry[e])  # unsigned, to spare Numba the test for a negative index
        total += lp.coefficient[variable] * vector[np.uint32(lp.row[variable])]
    return total


@inner_kernel
def compute_duals(lp: LinearProgram) -> None:
    """Compute the dual values and the reduced costs, with two rounds of iterative refinement."""
    n_rows, residual = len(lp.basis), lp.direction  # `direction` is free between pivots
    for _ in range(2):
        for r in range(n_rows):
            residual[r] = lp.cost[lp.basis[r]] - dot(lp, lp.basis[r], lp.dual)
        for r in range(n_rows):
            error = residual[r]
            if error != 0:
                for k in range(n_rows):
                    lp.dual[k] += error * lp.inverse[r, k]
    multiply(lp, lp.dual, -1.0, lp.reduced_cost)
    for c in range(lp.n_columns[SCALAR]):
        lp.reduced_cost[c] += lp.cost[c]
    for r in range(n_rows):
        lp.reduced_cost[lp.basis[r]] = 0.0


@inner_kernel
def compute_direction(lp: LinearProgram, c: int) -> None:
    """Write column c, multiplied by the inverse of the basis, to `direction`."""
    for r in range(len(lp.basis)):
        lp.direction[r] = 0.0
    for e in range(lp.first_entry[c], lp.first_entry[c + 1]):
        row, coefficient = np.uint32(lp.row[lp.entry[e]]), lp.coefficient[lp.entry[e]]
        for r in range(len(lp.basis)):
            lp.direction[r] += coefficient * lp.inverse[r, row]


@inner_kernel
def _ratio_test(lp: LinearProgram) -> int:
    """Return the row whose basic column first falls to 0 as the entering one rises, or NO_ROW."""
    leaving, least = NO_ROW, np.inf
    for r in range(len(lp.basis)):
        rate = lp.direction[r]
        if rate > PIVOT_TOLERANCE and max(lp.primal[r], 0.0) + 1e-12 < least * rate:
            leaving, least = r, (max(lp.primal[r], 0.0) + 1e-12) / rate
    return leaving


@inner_kernel
def pivot(lp: LinearProgram, entering: int, leaving: int) -> None:
    """Make column `entering` basic in row `leaving`, by one step of Gauss-Jordan elimination."""
    source, scale = lp.inverse[leaving], 1 / lp.direction[leaving]
    for k in range(len(source)):
        source[k] *= scale
    lp.primal[leaving] *= scale
    for r in range(len(source)):
        target, factor = lp.inverse[r], lp.direction[r]
        if r != leaving and abs(factor) > 1e-13:
            lp.primal[r] -= factor * lp.primal[leaving]
            for k in range(len(source)):
                target[k] -= factor * source[k]
    lp.basis[leaving] = entering
