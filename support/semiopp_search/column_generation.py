"""Column generation (Gilmore and Gomory 1961) for the master problem of `master.py`.

There are too many assignments to list, so the LP holds only a few. Its dual values serve as prices.
At these prices, a knapsack problem for each path finds the assignment that would improve the LP
most. The same knapsacks give a Lagrangian bound, which holds even if the LP is inaccurate.
"""

from typing import NamedTuple

import numpy as np

from semiopp_search import master, simplex
from semiopp_search.flat import Array, Flat
from semiopp_search.hiring_bound import Hiring, bound_reduction, new_hiring
from semiopp_search.jit import SCALAR, inner_kernel, int64, kernel
from semiopp_search.knapsack import Knapsack, new_knapsack, solve_knapsack
from semiopp_search.master import Layout
from semiopp_search.simplex import LinearProgram

KNAPSACK_STEPS = 30_000_000  # the step limit for all the knapsack problems of one round together
NEGLIGIBLE = 1e-15  # a task's quality minus its price counts as 0 up to here


class Pricing(NamedTuple):
    """The working memory of a round of column generation, and the results of the last one."""

    knapsack: Knapsack
    hiring: Hiring
    price: Array  # [rows] the Lagrange multipliers; the workers' rows have none
    lp_values: Array  # [variables] the value of each variable in the LP's solution
    rounded_plan: Array  # [tasks] that solution, rounded to a feasible plan


def new_pricing(flat: Flat, lp: LinearProgram) -> Pricing:
    """Allocate the working memory for this instance and its master problem."""
    return Pricing(
        knapsack=new_knapsack(flat),
        hiring=new_hiring(flat),
        price=np.zeros(len(lp.basis)),
        lp_values=np.zeros(len(lp.row)),
        rounded_plan=np.empty(flat.n_tasks, np.int32),
    )


@kernel
def generate_columns(
    flat: Flat,
    layout: Layout,
    lp: LinearProgram,
    pricing: Pricing,
    penalty: float,
    cutoff: float,
    gap: float,
    tolerance: float,
) -> tuple[float, float, float, int, bool, bool]:
    """Do one round: solve the LP, add improving columns, and forbid paths that cannot help.

    `penalty` is the cost of using a forbidden column. Only plans above `cutoff` are of interest,
    and `gap` is how far the branch's bound has so far been above it. A column improves the LP if
    its reduced cost exceeds `tolerance`. Return

    - an upper bound on the plans without forbidden variables,
    - the LP's objective value,
    - the quality of `pricing.rounded_plan`,
    - the number of pivots,
    - whether the LP has converged, which means that no column could improve it, and
    - whether the LP's solution uses a forbidden column.
    """
    max_pivots = 2 * layout.n_rows + 20
    pivots = simplex.optimize(lp, penalty, tolerance, max_pivots)
    simplex.drop_columns(lp, -2 * gap)
    if lp.n_columns[SCALAR] + flat.n_paths > len(lp.cost):  # each path may add a column
        simplex.drop_columns(lp, np.inf)
    n_columns = lp.n_columns[SCALAR]
    bound = _price_paths(flat, layout, lp, pricing, gap, tolerance)
    if bound > cutoff:
        gap = bound - cutoff
        budget_price = pricing.price[layout.budget_row] / (flat.budget + 1e-300)
        reduction = bound_reduction(flat, layout, lp.forbidden, pricing.hiring, budget_price, gap)
        bound = cutoff if reduction >= gap else bound - reduction

    objective, uses_forbidden = 0.0, False
    for variable in range(len(lp.row)):
        pricing.lp_values[variable] = 0.0
    for r in range(layout.n_rows):
        c = lp.basis[r]
        objective += lp.primal[r] * lp.cost[c]
        uses_forbidden |= lp.primal[r] > 1e-6 and lp.is_forbidden[c]
        for e in range(lp.first_entry[c], lp.first_entry[c + 1]):
            pricing.lp_values[lp.entry[e]] += lp.primal[r]
    converged = pivots < max_pivots and lp.n_columns[SCALAR] == n_columns
    quality = master.round_solution(flat, layout, lp, pricing.rounded_plan)
    return bound, objective, quality, pivots, converged, uses_forbidden


@inner_kernel
def _price_paths(
    flat: Flat, layout: Layout, lp: LinearProgram, pricing: Pricing, gap: float, tolerance: float
) -> float:
    """Solve each path's pricing problem, add improving columns, and return the Lagrangian bound."""
    knapsack, price, max_steps = pricing.knapsack, pricing.price, KNAPSACK_STEPS // flat.n_paths
    bound = magnitude = 0.0
    for r in range(flat.n_workers, layout.n_rows):
        # A row whose slack is forbidden is an equation, and only then may its price be negative.
        price[r] = lp.dual[r] if lp.forbidden[r] else max(lp.dual[r], 0.0)
        bound += price[r]
        magnitude += abs(price[r])
    for i in range(flat.n_workers):
        best = -np.inf if lp.forbidden[i] else 0.0  # the slack of row i leaves the worker idle
        for p in range(flat.first_path[i], flat.first_path[i + 1]):
            if lp.forbidden[layout.path_start + p]:
                continue
            n_items = int64(0)
            for pair in range(flat.first_pair[p], flat.first_pair[p + 1]):
                variable = layout.pair_start + pair
                value = lp.objective[variable] - lp.coefficient[variable] * price[lp.row[variable]]
                if value > NEGLIGIBLE and not lp.forbidden[variable]:
                    knapsack.label[n_items], knapsack.value[n_items] = variable, value
                    knapsack.weight[n_items] = flat.time[flat.task[pair]]
                    n_items += 1
            cost = lp.coefficient[layout.count_start + p] * price[layout.count_row]
            cost += lp.coefficient[layout.incentive_start + p] * price[layout.budget_row]
            # A path that cannot come within the gap of its worker's price needs no exact answer.
            needed = max(cost + lp.dual[i] - gap, 0.0)
            profit = solve_knapsack(knapsack, n_items, flat.time_budget[p], needed, max_steps)
            profit += NEGLIGIBLE * (flat.first_pair[p + 1] - flat.first_pair[p] - n_items) - cost
            pricing.hiring.path_profit[p], best = profit, max(best, profit)
            _add_column(flat, layout, lp, pricing, n_items, p, cost + lp.dual[i] + tolerance)
        pricing.hiring.worker_profit[i] = best
        bound += best
    return bound + 1e-14 * magnitude  # large prices cancel, but their rounding errors do not


@inner_kernel
def _add_column(
    flat: Flat,
    layout: Layout,
    lp: LinearProgram,
    pricing: Pricing,
    n_items: int,
    p: int,
    cost: float,
) -> None:
    """Add path p with the knapsack's solution as a column, if that solution is worth its cost."""
    knapsack, price, start = pricing.knapsack, pricing.price, lp.first_entry[lp.n_columns[SCALAR]]
    lp.entry[start + master.PATH_ENTRY] = layout.path_start + p
    lp.entry[start + master.COUNT_ENTRY] = layout.count_start + p
    lp.entry[start + master.INCENTIVE_ENTRY] = layout.incentive_start + p
    end, value, room = start + master.FIRST_PAIR_ENTRY, 0.0, flat.time_budget[p]
    for item in range(n_items):
        if knapsack.taken[item]:
            lp.entry[end] = knapsack.label[item]
            value += knapsack.value[item]
            room -= knapsack.weight[item]
            end += 1
    if value > cost + 4 * simplex.OPTIMALITY_TOLERANCE * (1 + value):
        # Tasks that are worth just their price cost nothing, and may help at later prices.
        for pair in range(flat.first_pair[p], flat.first_pair[p + 1]):
            variable, time = layout.pair_start + pair, flat.time[flat.task[pair]]
            gain = lp.objective[variable] - lp.coefficient[variable] * price[lp.row[variable]]
            if abs(gain) <= NEGLIGIBLE and time <= room and not lp.forbidden[variable]:
                lp.entry[end] = variable
                room, end = room - time, end + 1
        lp.n_columns[SCALAR] += 1
        lp.first_entry[lp.n_columns[SCALAR]] = end
