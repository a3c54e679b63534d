"""A small primal simplex method for a packing LP whose columns come and go.

Every right-hand side is 1, and a column is a list of options, each with a row, an amount and a
gain. A banned option stays in the LP at a penalty, so a basis is feasible in every branch. The LP
only proposes prices: no bound rests on its accuracy.
"""

from typing import NamedTuple

import numpy as np

from semiopp.solver.flat import Array
from semiopp.solver.jit import inner, kernel, wide

EPSILON = 1e-13  # the least reduced cost worth a pivot; the best task's quality is about 1
PIVOT = 1e-7


class Program(NamedTuple):
    """The LP and its basis. Option r and column r are the slack of row r."""

    row: Array  # of each option
    amount: Array
    gain: Array
    banned: Array
    size: Array  # holds the number of columns
    first: Array  # entry of each column, and the end
    entry: Array  # options
    cost: Array  # of each column
    reduced: Array
    norm: Array  # Devex estimate of each column's squared length
    limit: Array  # of each row: 1, and a little noise against cycling
    basis: Array  # the column of each row
    level: Array  # of each basic column
    dual: Array
    inverse: Array
    work: Array


def new_program(row: Array, amount: Array, gain: Array, columns: int, entries: int) -> Program:
    """The LP that has only its slacks so far."""
    rows = int(row.max()) + 1
    first, entry = np.zeros(columns + 1, np.int32), np.zeros(entries, np.int32)
    first[: rows + 1], entry[:rows] = np.arange(rows + 1), np.arange(rows)
    limit = 1 + 1e-8 * (1 + np.sin(np.arange(rows) ** 2) / 2)
    return Program(
        *(row, amount, gain, np.zeros(len(row), bool), np.array([rows]), first, entry),
        *(np.zeros(columns), np.zeros(columns), np.ones(columns), limit),
        *(np.arange(rows), limit.copy(), np.zeros(rows), np.eye(rows), np.zeros(rows)),
    )


@inner
def optimize(lp: Program, penalty: float, most: int) -> int:
    """Pivot towards the optimum over the present columns, and return the number of pivots."""
    for c in range(lp.size[0]):
        lp.cost[c], lp.norm[c] = -penalty * is_banned(lp, c), 1.0
        for e in range(lp.first[c], lp.first[c + 1]):
            lp.cost[c] += lp.gain[lp.entry[e]]
    _find_duals(lp)
    pivots = 0
    while pivots < most:
        entering, steepest = wide(-1), 0.0
        for c in range(lp.size[0]):
            if lp.reduced[c] > EPSILON and lp.reduced[c] ** 2 > steepest * lp.norm[c]:
                entering, steepest = c, lp.reduced[c] ** 2 / lp.norm[c]
        if entering < 0:
            break
        _express(lp, entering)
        leaving = _ratio_test(lp)
        if leaving < 0:
            break
        _pivot(lp, entering, leaving)
        pivots += 1
        step, norm = lp.reduced[entering], lp.norm[entering]
        for c in range(lp.size[0]):
            share = _dot(lp, c, lp.inverse[leaving])
            lp.reduced[c] -= step * share
            lp.norm[c] = max(lp.norm[c], share * share * norm)
        lp.reduced[entering] = 0.0
    _find_duals(lp)
    return pivots


@kernel
def factorize(lp: Program, basis: Array) -> None:
    """Make these columns the basis. Slacks stand in for any that are dependent."""
    rows = len(lp.basis)
    for r in range(rows):
        lp.dual[r] = 0.0
        for k in range(rows):
            lp.inverse[r, k] = r == k
        lp.basis[r], lp.level[r] = -1, lp.limit[r]
    for c in basis:
        if c < rows:
            lp.basis[c] = c
    for c in basis:
        if c >= rows:
            _express(lp, c)
            leaving, largest = -1, PIVOT
            for r in range(rows):
                if lp.basis[r] < 0 and abs(lp.work[r]) > largest:
                    leaving, largest = r, abs(lp.work[r])
            if leaving >= 0:
                _pivot(lp, c, leaving)
    for r in range(rows):
        if lp.basis[r] < 0:
            lp.basis[r] = r


@inner
def discard(lp: Program, worst: float) -> None:
    """Drop the columns outside the basis that are banned or have a reduced cost below `worst`."""
    rows = len(lp.basis)
    for c in range(lp.size[0]):
        lp.norm[c] = -1.0  # borrowed: the row in which the column is basic
    for r in range(rows):
        lp.norm[lp.basis[r]] = r
    kept, start = rows, rows
    for c in range(rows, lp.size[0]):
        end = lp.first[c + 1]
        if lp.norm[c] >= 0 or (lp.reduced[c] >= worst and not is_banned(lp, c)):
            if lp.norm[c] >= 0:
                lp.basis[int(lp.norm[c])] = kept
            for e in range(end - start):
                lp.entry[lp.first[kept] + e] = lp.entry[start + e]
            lp.reduced[kept], lp.cost[kept] = lp.reduced[c], lp.cost[c]
            lp.first[kept + 1] = lp.first[kept] + end - start
            kept += 1
        start = end
    lp.size[0] = kept


@inner
def is_banned(lp: Program, c: int) -> bool:
    banned = False
    for e in range(lp.first[c], lp.first[c + 1]):
        banned |= lp.banned[lp.entry[e]]
    return banned


@inner
def _dot(lp: Program, c: int, vector: Array) -> float:
    total = 0.0
    for e in range(lp.first[c], lp.first[c + 1]):
        option = np.uint32(lp.entry[e])
        total += lp.amount[option] * vector[np.uint32(lp.row[option])]
    return total


@inner
def _find_duals(lp: Program) -> None:
    """Correct the duals until the basic columns have no reduced cost; twice, for accuracy."""
    rows = len(lp.basis)
    for _ in range(2):
        for r in range(rows):
            lp.work[r] = lp.cost[lp.basis[r]] - _dot(lp, lp.basis[r], lp.dual)
        for r in range(rows):
            error = lp.work[r]
            if error != 0:
                for k in range(rows):
                    lp.dual[k] += error * lp.inverse[r, k]
    for c in range(lp.size[0]):
        lp.reduced[c] = lp.cost[c] - _dot(lp, c, lp.dual)
    for r in range(rows):
        lp.reduced[lp.basis[r]] = 0.0


@inner
def _express(lp: Program, c: int) -> None:
    """Write column c in terms of the basis."""
    for r in range(len(lp.basis)):
        lp.work[r] = 0.0
    for e in range(lp.first[c], lp.first[c + 1]):
        row, amount = np.uint32(lp.row[lp.entry[e]]), lp.amount[lp.entry[e]]
        for r in range(len(lp.basis)):
            lp.work[r] += amount * lp.inverse[r, row]


@inner
def _ratio_test(lp: Program) -> int:
    leaving, least = -1, np.inf
    for r in range(len(lp.basis)):
        if lp.work[r] > PIVOT and max(lp.level[r], 0.0) + 1e-12 < least * lp.work[r]:
            leaving, least = r, (max(lp.level[r], 0.0) + 1e-12) / lp.work[r]
    return leaving


@inner
def _pivot(lp: Program, entering: int, leaving: int) -> None:
    source, scale = lp.inverse[leaving], 1 / lp.work[leaving]
    for k in range(len(source)):
        source[k] *= scale
    lp.level[leaving] *= scale
    for r in range(len(source)):
        target, factor = lp.inverse[r], lp.work[r]
        if r != leaving and abs(factor) > 1e-13:
            lp.level[r] -= factor * lp.level[leaving]
            for k in range(len(source)):
                target[k] -= factor * source[k]
    lp.basis[leaving] = entering
