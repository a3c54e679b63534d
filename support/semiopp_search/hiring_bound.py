"""A tighter bound at the same prices, from the fact that a worker is hired wholly or not at all.

The Lagrangian bound assumes that each worker makes its most profitable choice and that the whole
budget is spent. A hiring is one choice for each worker, a path or staying idle, within the budget.
Its loss is how far it stays below the bound: the regret of each choice, which is the profit that it
gives up against the worker's best, plus the price of the unspent budget. Near the end of a proof,
few hirings lose less than the gap between the bound and the cutoff, and all of them can be listed.
"""

from typing import NamedTuple

import numpy as np

from semiopp_search.flat import Array, Flat
from semiopp_search.jit import inner_kernel, int64
from semiopp_search.master import Layout

MAX_NODES = 3000  # of the depth-first search; beyond them the Lagrangian bound stays as it is
ROOT = 0  # the depth at which no choice has been made
TOO_MANY = -1.0


class Hiring(NamedTuple):
    """The workers' choices, and the stack of a depth-first search through them.

    Each depth belongs to one worker who still has several choices. The worker at depth d has the
    choices `range(first_choice[d], first_choice[d + 1])`. The caller fills the first two fields.
    """

    path_profit: Array  # [paths] an upper bound on what the path can earn at the current prices
    worker_profit: Array  # [workers] the same for the best choice that the worker is allowed
    first_choice: Array  # [depths + 1]
    variable: Array  # [choices] the choice's variable in the master problem
    regret: Array  # [choices]
    incentive: Array  # [choices]
    needed: Array  # [choices] whether some hiring that loses less than the gap makes the choice
    min_to_pay: Array  # [depths + 1] the least total incentive of the workers from this depth on
    max_to_pay: Array  # [depths + 1] the largest such total
    chosen: Array  # [depths] the current choice
    total_regret: Array  # [depths + 1] of the choices before this depth
    spent: Array  # [depths + 1] on those choices, and on the workers who have only one


def new_hiring(flat: Flat) -> Hiring:
    """Allocate enough memory for all workers and all their choices."""
    depths, choices = flat.n_workers, flat.n_workers + flat.n_paths
    return Hiring(
        path_profit=np.zeros(flat.n_paths),
        worker_profit=np.zeros(flat.n_workers),
        first_choice=np.zeros(depths + 1, int),
        variable=np.zeros(choices, int),
        regret=np.zeros(choices),
        incentive=np.zeros(choices),
        needed=np.zeros(choices, bool),
        min_to_pay=np.zeros(depths + 1),
        max_to_pay=np.zeros(depths + 1),
        chosen=np.zeros(depths, int),
        total_regret=np.zeros(depths + 1),
        spent=np.zeros(depths + 1),
    )


@inner_kernel
def bound_reduction(
    flat: Flat, layout: Layout, forbidden: Array, hiring: Hiring, budget_price: float, gap: float
) -> float:
    """Return by how much the Lagrangian bound can be lowered, which is at most `gap`.

    A choice that occurs only in hirings which lose at least `gap` is marked in `forbidden`.
    """
    depth = k = int64(0)  # k is the index of the next choice
    hiring.spent[ROOT] = hiring.total_regret[ROOT] = 0.0
    for i in range(flat.n_workers):
        for p in range(flat.first_path[i] - 1, flat.first_path[i + 1]):
            idle = p < flat.first_path[i]  # one extra turn of the loop, for the slack of row i
            variable = i if idle else layout.path_start + p
            regret = hiring.worker_profit[i] - (0.0 if idle else hiring.path_profit[p])
            forbidden[variable] |= regret >= gap
            if not forbidden[variable]:
                hiring.variable[k], hiring.regret[k], hiring.needed[k] = variable, regret, False
                hiring.incentive[k] = 0.0 if idle else flat.incentive[p]
                k += 1
        if k == hiring.first_choice[depth] + 1:  # a worker with one choice needs no depth
            k -= 1
            hiring.spent[ROOT] += hiring.incentive[k]
        else:
            depth += 1
            hiring.first_choice[depth] = k
    least_loss = _enumerate(hiring, depth, flat.budget, budget_price, gap)
    if least_loss == TOO_MANY:
        return 0.0
    for choice in range(k):
        forbidden[hiring.variable[choice]] = not hiring.needed[choice]
    return least_loss


@inner_kernel
def _enumerate(hiring: Hiring, n_depths: int, budget: float, price: float, gap: float) -> float:
    """List the hirings that lose less than `gap`, and mark their choices in `needed`.

    Return the least loss, `gap` if there is no such hiring, or TOO_MANY if the search is cut short.
    `price` is that of one unit of the budget.
    """
    first, chosen = hiring.first_choice, hiring.chosen
    hiring.min_to_pay[n_depths] = hiring.max_to_pay[n_depths] = 0.0
    for depth in range(n_depths - 1, -1, -1):
        low, high = np.inf, 0.0
        for incentive in hiring.incentive[first[depth] : first[depth + 1]]:
            low, high = min(low, incentive), max(high, incentive)
        hiring.min_to_pay[depth] = hiring.min_to_pay[depth + 1] + low
        hiring.max_to_pay[depth] = hiring.max_to_pay[depth + 1] + high
    least_loss, depth = gap, ROOT
    for _ in range(MAX_NODES):
        unspent = budget - hiring.spent[depth]
        loss = hiring.total_regret[depth] + price * max(unspent - hiring.max_to_pay[depth], 0.0)
        viable = loss < gap and hiring.min_to_pay[depth] <= unspent
        if viable and depth < n_depths:
            chosen[depth] = first[depth]
        else:
            if viable:  # a complete hiring
                least_loss = min(least_loss, loss)
                for choice in chosen[:n_depths]:
                    hiring.needed[choice] = True
            depth -= 1  # backtrack to the last worker who has a further choice
            while depth >= ROOT and chosen[depth] + 1 == first[depth + 1]:
                depth -= 1
            if depth < ROOT:
                return least_loss
            chosen[depth] += 1
        hiring.spent[depth + 1] = hiring.spent[depth] + hiring.incentive[chosen[depth]]
        hiring.total_regret[depth + 1] = hiring.total_regret[depth] + hiring.regret[chosen[depth]]
        depth += 1
    return TOO_MANY
