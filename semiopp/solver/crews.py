"""A sharper bound at the same prices: hire whole workers, where the LP hires a part of the last.

The Lagrangian bound counts each worker at its best and the budget as spent. A real crew falls
short of that by each worker's regret and by the worth of the money that it leaves. Near the end of
a proof few crews fall short by less than the gap, and all can be listed.
"""

from typing import NamedTuple

import numpy as np

from semiopp.solver.flat import Array, Flat
from semiopp.solver.jit import inner, wide
from semiopp.solver.simplex import Program

STEPS = 3000  # of a listing, after which the plain bound stands


class Crews(NamedTuple):
    """The choices of the workers who still have any, and the stack of a depth-first listing."""

    first: Array  # choice of each such worker, and the end
    option: Array  # of each choice
    regret: Array
    cost: Array
    needed: Array  # whether a listed crew makes the choice
    least: Array  # that the workers from this one on can cost
    most: Array
    at: Array  # the choice at each depth
    lost: Array  # the regret before each depth
    spent: Array


def new_crews(flat: Flat) -> Crews:
    depth, size = len(flat.first_path), len(flat.first_path) + len(flat.room)
    return Crews(
        *(np.zeros(depth, int), np.zeros(size, int), np.zeros(size), np.zeros(size)),
        *(np.zeros(size, bool), np.zeros(depth), np.zeros(depth)),
        *(np.zeros(depth, int), np.zeros(depth), np.zeros(depth)),
    )


@inner
def shortfall(
    flat: Flat, crews: Crews, lp: Program, surplus: Array, best: Array, money: float, gap: float
) -> float:
    """The least by which a crew falls short, at most `gap`. Bans what only worse crews choose."""
    banned, rows = lp.banned, len(lp.basis)
    depth = size = wide(0)
    crews.spent[0] = crews.lost[0] = 0.0
    for i in range(len(best)):
        for p in range(flat.first_path[i] - 1, flat.first_path[i + 1]):
            idle = p < flat.first_path[i]
            option, regret = (i, best[i]) if idle else (rows + p, best[i] - surplus[p])
            banned[option] |= regret >= gap
            if not banned[option]:
                crews.option[size], crews.regret[size], crews.needed[size] = option, regret, False
                crews.cost[size] = 0.0 if idle else flat.incentive[p]
                size += 1
        if size == crews.first[depth] + 1:
            size -= 1
            crews.spent[0] += crews.cost[size]
        else:
            depth += 1
            crews.first[depth] = size
    least = _list(crews, depth, flat.budget, money, gap)
    if least < 0:
        return 0.0
    for k in range(size):
        banned[crews.option[k]] = not crews.needed[k]
    return least


@inner
def _list(crews: Crews, end: int, budget: float, money: float, gap: float) -> float:
    """Mark the choices of all crews within the gap. Their least shortfall; -1 if they are many."""
    crews.least[end] = crews.most[end] = 0.0
    for depth in range(end - 1, -1, -1):
        low, high = np.inf, 0.0
        for cost in crews.cost[crews.first[depth] : crews.first[depth + 1]]:
            low, high = min(low, cost), max(high, cost)
        crews.least[depth], crews.most[depth] = (
            crews.least[depth + 1] + low,
            crews.most[depth + 1] + high,
        )
    least, depth = gap, 0
    for _ in range(STEPS):
        left = budget - crews.spent[depth]
        short = crews.lost[depth] + money * max(left - crews.most[depth], 0.0)
        viable = short < gap and crews.least[depth] <= left
        if viable and depth < end:
            crews.at[depth] = crews.first[depth]
        else:
            if viable:
                least = min(least, short)
                for k in crews.at[:end]:
                    crews.needed[k] = True
            depth -= 1
            while depth >= 0 and crews.at[depth] + 1 == crews.first[depth + 1]:
                depth -= 1
            if depth < 0:
                return least
            crews.at[depth] += 1
        crews.spent[depth + 1] = crews.spent[depth] + crews.cost[crews.at[depth]]
        crews.lost[depth + 1] = crews.lost[depth] + crews.regret[crews.at[depth]]
        depth += 1
    return -1.0
