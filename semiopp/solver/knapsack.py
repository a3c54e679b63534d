"""The 0-1 knapsack problem that each path poses, with a bound that holds if it is cut short.

The method is the expanding core of Pisinger's minimal algorithm (1997): start from the greedy
filling, and let the items nearest the first one that did not fit change sides, one at a time. Only
fillings that are undominated and could still win are kept.
"""

from typing import NamedTuple

import numpy as np

from semiopp.solver.flat import Array, Flat
from semiopp.solver.jit import inner, wide

STATES = 1 << 17
CHANGES = 1 << 22


class Sack(NamedTuple):
    """Working space. The caller fills the first slots of item, value and weight."""

    item: Array
    value: Array
    weight: Array
    taken: Array  # whether each slot is in the best filling
    ratio: Array  # a heap of value per weight; what leaves it collects behind it
    slot: Array  # of each ratio
    load: Array  # the fillings, lightest first; two lists, written in turns
    gain: Array
    change: Array  # the last change that led to each filling
    history: Array  # of each change: the slot that changed sides, and the change before
    steps: Array  # holds the number of steps taken so far


def new_sack(flat: Flat) -> Sack:
    size = int(np.diff(flat.first_pair).max(initial=0))
    return Sack(
        item=np.empty(size, np.int32),
        value=np.empty(size),
        weight=np.empty(size),
        taken=np.empty(size, bool),
        ratio=np.empty(size),
        slot=np.empty(size, np.int32),
        load=np.empty(2 * STATES),
        gain=np.empty(2 * STATES),
        change=np.empty(2 * STATES, np.int32),
        history=np.empty((CHANGES, 2), np.int32),
        steps=np.zeros(1, np.int64),
    )


@inner
def fill(sack: Sack, count: int, room: float, floor: float, effort: int) -> float:
    """Mark the best filling found in `taken`, and return a value that no filling exceeds.

    The two agree unless the optimum is below `floor` or takes more than `effort` steps to find.
    """
    load = gain = 0.0
    for s in range(count):
        load += sack.weight[s]
        gain += sack.value[s]
        sack.taken[s] = True
    if load <= room:
        return gain

    for s in range(count):
        sack.ratio[s], sack.slot[s], sack.taken[s] = sack.value[s] / sack.weight[s], s, False
    for s in range(count // 2 - 1, -1, -1):
        _sink(sack.ratio, sack.slot, s, count)
    load = gain = 0.0
    left = count
    while left and load + sack.weight[sack.slot[0]] <= room:
        s = _pop(sack.ratio, sack.slot, left)
        left -= 1
        load += sack.weight[s]
        gain += sack.value[s]
        sack.taken[s] = True
    if not left:
        return gain
    sack.load[0], sack.gain[0], sack.change[0] = load, gain, -1
    return _expand(sack, left, count, room, floor, effort)


@inner
def _expand(sack: Sack, outside: int, count: int, room: float, floor: float, effort: int) -> float:
    """Improve the greedy filling, which holds the heap's places from `outside` to `count`."""
    critical = sack.ratio[0]
    best, best_change = sack.gain[0], -1
    bound = relaxed = best + (room - sack.load[0]) * critical
    inside, start, states, changes, adding = outside, 0, 1, 0, False
    while bound > max(best, floor) and (outside or inside < count):
        if effort <= 0 or 2 * states > STATES or changes + states > CHANGES:
            break
        adding = outside > 0 and (not adding or inside == count)
        if adding:
            s, sign = _pop(sack.ratio, sack.slot, outside), 1.0
            outside -= 1
        else:
            s, sign = sack.slot[inside], -1.0
            inside += 1
        weight, value = sign * sack.weight[s], sign * sack.value[s]
        if relaxed + value - critical * weight <= max(best, floor):
            continue

        # Merge the fillings without and with this change. Spare room can still earn `rise` a
        # unit at most, and shedding an excess costs at least `fall`.
        rise = sack.ratio[0] if outside else 0.0
        fall = sack.ratio[inside] if inside < count else np.inf
        old, new, end, target = start, start, start + states, STATES - start
        effort -= states
        sack.steps[0] += states
        states, bound, highest = 0, 0.0, -np.inf
        while old < end or new < end:
            changed = old == end or (new < end and sack.load[new] + weight < sack.load[old])
            if changed:
                load, gain, change = (
                    sack.load[new] + weight,
                    sack.gain[new] + value,
                    sack.change[new],
                )
                new += 1
            else:
                load, gain, change = sack.load[old], sack.gain[old], sack.change[old]
                old += 1
            if gain <= highest:
                continue
            highest = gain
            hope = gain + (room - load) * (rise if load <= room else fall)
            if hope <= best:
                continue
            if changed:
                sack.history[changes, 0], sack.history[changes, 1] = s, change
                change = changes
                changes += 1
            if load <= room and gain > best:
                best, best_change = gain, change
            if hope > max(best, floor):
                at = target + states
                if states and sack.load[at - 1] == load:
                    at -= 1
                sack.load[at], sack.gain[at], sack.change[at] = load, gain, change
                states, bound = at + 1 - target, max(bound, hope)
        start = target

    while best_change >= 0:
        s, best_change = sack.history[best_change, 0], sack.history[best_change, 1]
        sack.taken[s] = not sack.taken[s]
    if not outside and inside == count:
        bound = best
    return max(best, min(relaxed, max(bound, floor)))


@inner
def _pop(ratio: Array, slot: Array, size: int) -> int:
    last = size - 1
    ratio[0], ratio[last], slot[0], slot[last] = ratio[last], ratio[0], slot[last], slot[0]
    _sink(ratio, slot, wide(0), last)
    return slot[last]


@inner
def _sink(ratio: Array, slot: Array, at: int, size: int) -> None:
    key, s = ratio[at], slot[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += ratio[min(child + 1, size - 1)] > ratio[child]
        if ratio[child] <= key:
            break
        ratio[at], slot[at] = ratio[child], slot[child]
        at = child
    ratio[at], slot[at] = key, s
