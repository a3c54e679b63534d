"""Two ways to get from a node's LP to a plan: diving, and annealing that the LP guides."""

import numpy as np

from semiopp_search.anneal import Guide, anneal_from
from semiopp_search.flat import Array, shared_tasks
from semiopp_search.master import PATH_ENTRY
from semiopp_search.node import ALMOST_ONE, UP, Node, NodeSolver

MOVES_PER_WORKER = 500


def dive(solver: NodeSolver, start: Node) -> None:
    """Fix the fractional assignment of largest value, solve the LP again, and repeat."""
    lp, layout = solver.lp, solver.layout
    node: Node | None = start
    solver.load(start)
    while node and node.solved and len(node.fractional):
        is_assignment = lp.basis >= lp.n_permanent
        c = lp.basis[np.argmax(lp.primal * (is_assignment & (lp.primal < ALMOST_ONE)))]
        if c >= lp.n_permanent:
            column = lp.entry[lp.first_entry[c] : lp.first_entry[c + 1]]
            solver.fix(column[PATH_ENTRY], UP)
            p = column[PATH_ENTRY] - layout.path_start
            first, end = layout.pair_start + solver.flat.first_pair[p : p + 2]
            as_they_were = lp.forbidden[column]
            lp.forbidden[first:end] = True  # the path's other tasks
            lp.forbidden[column] = as_they_were
        if np.array_equal(lp.forbidden, node.forbidden):  # all were already fixed
            lp.forbidden[node.fractional[node.values.argmin()]] = True
        node = solver.solve(node.bound)


def anneal_near(solver: NodeSolver, node: Node, random: Array) -> None:
    """Anneal briefly on the paths that the node allows, starting from its rounded LP solution."""
    flat, layout, pricing = solver.flat, solver.layout, solver.pricing
    solver.load(node)
    solved = solver.solve(node.bound)  # a node keeps neither its prices nor its rounded solution
    paths = slice(layout.path_start, layout.count_start)
    if not solved or not solved.solved or solved.forbidden[paths].all():
        return
    task_price = np.zeros(flat.n_tasks)
    task_price[shared_tasks(flat)] = pricing.price[flat.n_workers : layout.count_row]
    guide = Guide(
        task_price=np.clip(task_price, 0, flat.quality),
        budget_price=pricing.price[layout.budget_row] / (flat.budget or 1.0),
        hire_rate=pricing.lp_values[paths].clip(0, 1),
        allowed=~solved.forbidden[paths],
        start=pricing.rounded_plan,
    )
    moves = MOVES_PER_WORKER * flat.n_workers
    anneal_from(guide, pricing.knapsack, solver.progress, random, moves, part=1.0)
