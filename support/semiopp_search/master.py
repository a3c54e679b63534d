"""The master problem of branch and price: a Dantzig-Wolfe reformulation of the paper's model.

A column of this LP is a whole assignment: a path with a set of tasks that fits its time budget.
Every row is scaled to a right-hand side of 1. The rows say, in this order, that

- each worker takes at most one assignment (row i belongs to worker i),
- each task that several workers share is performed at most once,
- no more workers are hired than the budget can pay (the count row), and
- the incentives fit the budget (the budget row).

A task's row also has a surplus variable, which lets the task be performed again and takes back its
quality. That changes no optimum, but one column then stands for all subsets of its tasks.

A column is stored as the list of the original model's variables that it sets to 1, and branching
forbids such variables. Each variable may appear in one row only, so the paper's y of a path is
split into three: one for the worker's row, one for the count row and one for the budget row.
"""

from typing import NamedTuple

import numpy as np

from semiopp_search.flat import NO_PATH, Array, Flat, max_hired, max_path_length, shared_tasks
from semiopp_search.jit import inner_kernel
from semiopp_search.simplex import LinearProgram, new_lp

PATH_ENTRY, COUNT_ENTRY, INCENTIVE_ENTRY, FIRST_PAIR_ENTRY = range(4)
"""The positions within an assignment's column: the path's three variables, and then its pairs."""


class Layout(NamedTuple):
    """The indices of the rows, and where each block of variables starts.

    The slacks come first, and then the surpluses.
    """

    n_rows: int
    count_row: int
    budget_row: int
    path_start: int  # plus p: path p is taken, which uses up its worker
    count_start: int  # plus p: path p counts as one hired worker
    incentive_start: int  # plus p: the incentive of path p is paid
    pair_start: int  # plus the index of a pair: the task is performed on the path (the paper's z)


def new_layout(flat: Flat) -> Layout:
    """Number the rows and the variables of this instance's master problem."""
    count_row = flat.n_workers + int(shared_tasks(flat).sum())
    n_rows = count_row + 2
    start = n_rows + count_row - flat.n_workers  # after the slacks and the surpluses
    return Layout(
        n_rows=n_rows,
        count_row=count_row,
        budget_row=count_row + 1,
        path_start=start,
        count_start=start + flat.n_paths,
        incentive_start=start + 2 * flat.n_paths,
        pair_start=start + 3 * flat.n_paths,
    )


def new_master(flat: Flat, layout: Layout) -> LinearProgram:
    """Return the master problem without any assignments yet."""
    shared, n_paths = shared_tasks(flat), flat.n_paths
    # A task of just one worker needs no row, so it gets a coefficient of 0 in the budget row.
    task_row = np.where(shared, flat.n_workers + np.cumsum(shared) - 1, layout.budget_row)
    blocks = [  # the rows and the coefficients of the variables, in the order of Layout
        (np.arange(layout.n_rows), np.ones(layout.n_rows)),
        (task_row[shared], -np.ones(shared.sum())),
        (flat.worker, np.ones(n_paths)),
        (np.full(n_paths, layout.count_row), np.full(n_paths, 1 / max_hired(flat))),
        (np.full(n_paths, layout.budget_row), flat.incentive / (flat.budget or 1.0)),
        (task_row[flat.task], shared[flat.task]),
    ]
    row, coefficient = map(np.concatenate, zip(*blocks, strict=True))
    objective = np.concatenate([np.zeros(layout.pair_start), flat.quality[flat.task]])
    objective[layout.n_rows : layout.path_start] = -flat.quality[shared]
    max_columns = 8 * layout.n_rows + 3 * n_paths
    max_entries = max_columns * (FIRST_PAIR_ENTRY + max_path_length(flat))
    lp = new_lp(row, coefficient, objective, layout.path_start, max_columns, max_entries)
    lp.forbidden[layout.path_start : layout.count_start] = np.diff(flat.first_pair) == 0
    return lp


@inner_kernel
def round_solution(flat: Flat, layout: Layout, lp: LinearProgram, plan: Array) -> float:
    """Round the LP's solution to a feasible plan, write it to `plan`, and return its quality.

    The plan has the assignments whose value in the LP exceeds one half, as far as the budget lasts.
    """
    for j in range(flat.n_tasks):
        plan[j] = NO_PATH
    quality = spent = 0.0
    for r in range(layout.n_rows):
        c = lp.basis[r]
        if c < lp.n_permanent or not lp.primal[r] > 0.501:
            continue
        p = lp.entry[lp.first_entry[c] + PATH_ENTRY] - layout.path_start
        if spent + flat.incentive[p] <= flat.budget:
            spent += flat.incentive[p]
            for e in range(lp.first_entry[c] + FIRST_PAIR_ENTRY, lp.first_entry[c + 1]):
                j = flat.task[lp.entry[e] - layout.pair_start]
                quality += flat.quality[j] * (plan[j] == NO_PATH)
                plan[j] = p
    return quality
