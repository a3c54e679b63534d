"""The 0-1 knapsack problem: choose the items of most value whose weight fits a capacity.

Each path poses one, with its tasks as items, their times as weights and its time budget as the
capacity. The method is the expanding core of Pisinger's minimal algorithm (1997). It starts from
the greedy solution, which takes items by falling value per weight up to the break item, the first
that does not fit. Dynamic programming then tries to add or remove the items nearest the break item,
one at a time. A state is the total weight and value of one set of items. A state is dropped if a
lighter one has as much value, or if its upper bound cannot beat the best solution.
"""

from typing import NamedTuple

import numpy as np

from semiopp_search.flat import Array, Flat, max_path_length
from semiopp_search.jit import SCALAR, inner_kernel, int64

MAX_STATES = 1 << 17
MAX_CHANGES = 1 << 22
ROOT = 0  # the position of the largest ratio in the heap
GREEDY_STATE = 0  # the position of the first state
NO_CHANGE = -1

CHANGE = np.dtype([("item", np.int32), ("previous", np.int32)])
"""The item that was added or removed, and the change before it on the way from the greedy state."""


class Knapsack(NamedTuple):
    """The working memory, which is reused from one problem to the next.

    The caller writes its items to the start of `label`, `value` and `weight`, and reads `taken`.
    """

    label: Array  # [items] the caller's own index of the item, which is not used here
    value: Array  # [items]
    weight: Array  # [items]
    taken: Array  # [items] whether the best solution found has the item
    heap_ratio: Array  # [items] a max-heap of value per weight, followed by the popped ratios
    heap_item: Array  # [items] the item at each position of `heap_ratio`
    # The states are sorted by weight. One half of these arrays is read while the other is written.
    state_weight: Array  # [2 * MAX_STATES]
    state_value: Array  # [2 * MAX_STATES]
    state_change: Array  # [2 * MAX_STATES] the last change that led to the state
    changes: Array  # [MAX_CHANGES] CHANGE records, from which the best set of items is recovered
    steps: Array  # [1] the number of states processed, which the caller may reset


def new_knapsack(flat: Flat) -> Knapsack:
    """Allocate enough memory for the knapsack problem of any path."""
    size = max_path_length(flat)
    return Knapsack(
        label=np.empty(size, np.int32),
        value=np.empty(size),
        weight=np.empty(size),
        taken=np.empty(size, bool),
        heap_ratio=np.empty(size),
        heap_item=np.empty(size, np.int32),
        state_weight=np.empty(2 * MAX_STATES),
        state_value=np.empty(2 * MAX_STATES),
        state_change=np.empty(2 * MAX_STATES, np.int32),
        changes=np.empty(MAX_CHANGES, CHANGE),
        steps=np.zeros(1, np.int64),
    )


@inner_kernel
def solve_knapsack(
    knapsack: Knapsack, n_items: int, capacity: float, cutoff: float, max_steps: int
) -> float:
    """Mark the best solution found in `taken`, and return an upper bound on the optimum.

    The bound is the value of that solution, unless the optimum is below `cutoff` or takes more than
    `max_steps` steps to find. With no steps it is the bound of the fractional knapsack problem.
    """
    weight = value = 0.0
    for item in range(n_items):
        weight += knapsack.weight[item]
        value += knapsack.value[item]
        knapsack.taken[item] = True
    if weight <= capacity:
        return value

    heap_ratio, heap_item = knapsack.heap_ratio, knapsack.heap_item
    for item in range(n_items):
        heap_ratio[item] = knapsack.value[item] / knapsack.weight[item]
        heap_item[item], knapsack.taken[item] = item, False
    for position in range(n_items // 2 - 1, -1, -1):
        _sift_down(heap_ratio, heap_item, position, n_items)
    weight = value = 0.0
    heap_size = n_items
    while heap_size and weight + knapsack.weight[heap_item[ROOT]] <= capacity:
        item = _pop(heap_ratio, heap_item, heap_size)
        heap_size -= 1
        weight += knapsack.weight[item]
        value += knapsack.value[item]
        knapsack.taken[item] = True
    if not heap_size:
        return value
    knapsack.state_weight[GREEDY_STATE], knapsack.state_value[GREEDY_STATE] = weight, value
    knapsack.state_change[GREEDY_STATE] = NO_CHANGE
    return _expand_core(knapsack, heap_size, n_items, capacity, cutoff, max_steps)


@inner_kernel
def _expand_core(
    knapsack: Knapsack, heap_size: int, n_items: int, capacity: float, cutoff: float, max_steps: int
) -> float:
    """Improve the greedy solution by dynamic programming, and return an upper bound.

    The greedy solution's items lie behind the heap, from `heap_size` on, the lowest ratio first.
    """
    ratio, changes = knapsack.heap_ratio, knapsack.changes
    weights, values = knapsack.state_weight, knapsack.state_value
    break_ratio = ratio[ROOT]
    best, best_change = values[GREEDY_STATE], NO_CHANGE
    bound = lp_bound = best + (capacity - weights[GREEDY_STATE]) * break_ratio
    next_removal, start, n_states, n_changes, adding = heap_size, GREEDY_STATE, 1, 0, False
    while bound > max(best, cutoff) and (heap_size or next_removal < n_items):
        if max_steps <= 0 or 2 * n_states > MAX_STATES or n_changes + n_states > MAX_CHANGES:
            break
        # By turns, try to add the best item that is left out and to remove the worst that is taken.
        adding = heap_size > 0 and (not adding or next_removal == n_items)
        if adding:
            item, sign = _pop(ratio, knapsack.heap_item, heap_size), 1.0
            heap_size -= 1
        else:
            item, sign = knapsack.heap_item[next_removal], -1.0
            next_removal += 1
        extra_weight, extra_value = sign * knapsack.weight[item], sign * knapsack.value[item]
        if lp_bound + extra_value - break_ratio * extra_weight <= max(best, cutoff):
            continue

        # Each unit of unused capacity can still gain at most `gain_rate`, and each unit of excess
        # weight must lose at least `loss_rate`. That gives every state an upper bound.
        gain_rate = ratio[ROOT] if heap_size else 0.0
        loss_rate = ratio[next_removal] if next_removal < n_items else np.inf
        # Merge two sorted lists into the other half of the arrays: the states as they are, which
        # `old` runs through, and the same states with this change, which `new` runs through.
        old, new, end, target = start, start, start + n_states, MAX_STATES - start
        max_steps -= n_states
        knapsack.steps[SCALAR] += n_states
        n_states, bound, highest_value = 0, 0.0, -np.inf
        while old < end or new < end:
            changed = old == end or (new < end and weights[new] + extra_weight < weights[old])
            if changed:
                weight, value = weights[new] + extra_weight, values[new] + extra_value
                change = knapsack.state_change[new]
                new += 1
            else:
                weight, value, change = weights[old], values[old], knapsack.state_change[old]
                old += 1
            if value <= highest_value:  # dominated by a lighter state
                continue
            highest_value = value
            fits = weight <= capacity
            state_bound = value + (capacity - weight) * (gain_rate if fits else loss_rate)
            if state_bound <= best:
                continue
            if changed:
                changes[n_changes].item, changes[n_changes].previous = item, change
                change = n_changes
                n_changes += 1
            if fits and value > best:
                best, best_change = value, change
            if state_bound > max(best, cutoff):
                at = target + n_states
                if n_states and weights[at - 1] == weight:  # this state dominates the last one
                    at -= 1
                weights[at], values[at], knapsack.state_change[at] = weight, value, change
                n_states, bound = at + 1 - target, max(bound, state_bound)
        start = target

    while best_change != NO_CHANGE:
        item, best_change = changes[best_change].item, changes[best_change].previous
        knapsack.taken[item] = not knapsack.taken[item]
    if not heap_size and next_removal == n_items:  # every item was tried
        bound = best
    return max(best, min(lp_bound, max(bound, cutoff)))


@inner_kernel
def _pop(ratio: Array, item: Array, size: int) -> int:
    """Move the largest ratio of a heap of this size to its last position, and return its item."""
    last = size - 1
    ratio[ROOT], ratio[last] = ratio[last], ratio[ROOT]
    item[ROOT], item[last] = item[last], item[ROOT]
    _sift_down(ratio, item, int64(ROOT), last)
    return item[last]


@inner_kernel
def _sift_down(ratio: Array, item: Array, position: int, size: int) -> None:
    """Move the entry at this position down the heap until neither child has a larger ratio."""
    moved_ratio, moved_item = ratio[position], item[position]
    while 2 * position + 1 < size:
        child = 2 * position + 1
        child += ratio[min(child + 1, size - 1)] > ratio[child]  # the larger of the two children
        if ratio[child] <= moved_ratio:
            break
        ratio[position], item[position] = ratio[child], item[child]
        position = child
    ratio[position], item[position] = moved_ratio, moved_item
