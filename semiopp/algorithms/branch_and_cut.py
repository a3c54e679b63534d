"""Branch and cut on the paper's model, with the solver's answer checked in exact arithmetic.

Within its tolerances, a solver treats 1.000001 as 1. So its answer is rounded and checked. If the
answer is feasible only within those tolerances, a cut excludes it and the model is solved again.
"""

import math
from collections.abc import Iterator
from itertools import accumulate
from time import monotonic

import numpy as np

from semiopp.algorithms.mip import scaled
from semiopp.algorithms.model import Model, build_model
from semiopp.problem import Assignment, Instance, Solution
from semiopp_base import capacity
from semiopp_search import ONE_THREAD, RUN, Controls, Cut

GAP_TOLERANCE = 1e-11
"""A bound within this fraction of the quality differs from it only by the solver's rounding."""


def branch_and_cut(
    instance: Instance, solver: str, deadline: float = math.inf, controls: Controls = ONE_THREAD
) -> Solution:
    """Return the optimum, or the best solution and bound at a limit.

    `deadline` is a value of `time.monotonic()`.
    """
    model = build_model(instance)
    program = scaled(model, integer=True)
    reachable = np.unique(model.task_of[program.upper[model.z] > 0])
    bound = math.fsum(instance.tasks[j].quality for j in reachable)
    best = np.zeros(len(model.objective), bool)
    quality = 0.0

    while bound * (1 - controls.gap) > quality * (1 + GAP_TOLERANCE) and monotonic() < deadline:
        answer = RUN[solver](program, deadline, controls)
        if answer.bound < program.objective.sum() or answer.finished:
            bound = min(bound, program.quality(answer.bound))
        if answer.values is None:
            break
        chosen = answer.values > 0.5
        cuts = _repair(model, chosen)
        if (found := math.fsum(model.objective[chosen])) > quality:
            best, quality = chosen, found
        if not answer.finished or (controls.gap and not cuts):
            break
        # A no-good cut: any better solution has at least one pair that this one lacks.
        lacking = np.flatnonzero(~chosen & (program.objective > 0))
        program = program.cut(cuts or [Cut(columns=lacking, sign=-1, limit=-1)])

    optimal = bound <= quality * (1 + GAP_TOLERANCE)
    proof = {"upper_bound": quality if optimal else bound, "optimal": optimal}
    return Solution.of(instance, _assignments(instance, model, best), solver=solver, **proof)


def _repair(model: Model, chosen: np.ndarray) -> list[Cut]:
    """Unset variables in `chosen` until it is feasible. Return a cover cut for each violation."""
    chosen[model.z] &= model.objective[model.z] > 0
    cuts: list[Cut] = []
    while True:
        chosen[model.z] &= chosen[model.y][model.path_of]
        chosen[model.y] = np.isin(np.arange(len(model.y)), model.path_of[chosen[model.z]])
        before = len(cuts)
        for columns, weights, limit in _knapsacks(model, chosen):
            if cover := _minimal_cover(weights, chosen[columns], limit):
                extended = columns[_extend_cover(cover, weights, limit)]
                cuts.append(Cut(columns=extended, sign=1, limit=len(cover) - 1))
                chosen[columns[cover[-1]]] = False
        if len(cuts) == before:
            return cuts


def _knapsacks(model: Model, chosen: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """Yield the columns, weights and limit of constraint (2), and of (4) for each chosen path."""
    yield model.y, model.incentive, capacity(model.budget)
    for path in np.flatnonzero(chosen[model.y]):
        pairs = slice(*np.searchsorted(model.path_of, [path, path + 1]))
        yield model.z[pairs], model.time[pairs], capacity(model.time_budget[path])


def _minimal_cover(weights: np.ndarray, taken: np.ndarray, limit: float) -> list[int]:
    """Return the fewest taken items that exceed the limit, heaviest first, or [] if all fit."""
    items = sorted(np.flatnonzero(taken).tolist(), key=lambda item: -weights[item])
    for count, total in enumerate(accumulate(weights[items]), 1):
        if total > limit:
            return items[:count]
    return []


def _extend_cover(cover: list[int], weights: np.ndarray, limit: float) -> list[int]:
    """Return the cover with further items, such that any len(cover) of them exceed the limit."""
    items, lightest = set(cover), sorted(weights[cover])
    for item in np.argsort(-weights, kind="stable").tolist():
        if item not in items:
            lightest = sorted([*lightest, weights[item]])[:-1]
            if math.fsum(lightest) <= limit:
                break
            items.add(item)
    return sorted(items)


def _assignments(instance: Instance, model: Model, chosen: np.ndarray) -> Iterator[Assignment]:
    """Yield the assignment of each chosen path, in the instance's own ids."""
    offers = list(instance.offers())
    pairs = np.flatnonzero(chosen[model.z])
    for path in np.flatnonzero(chosen[model.y]):
        worker, number, _ = offers[path]
        tasks = model.task_of[pairs[model.path_of[pairs] == path]]
        yield Assignment(worker.id, number, tuple(instance.tasks[j].id for j in tasks))
