"""Branch and cut on the paper's model, with the solver's answer held to exact arithmetic.

A solver takes 1.000001 for 1. So its answer is rounded and checked, and where it owed anything to
that tolerance, it is cut off and the model is solved again.
"""

import math
from collections.abc import Iterator
from itertools import accumulate
from time import monotonic

import numpy as np

from semiopp.algorithms.model import Model, build_model
from semiopp.problem import Assignment, Instance, Solution, capacity
from semiopp.solver.mip import RUN
from semiopp.solver.mip.program import Cut, scaled

CLOSED = 1e-11
"""A bound within this share of the quality differs from it by the solver's rounding alone."""


def branch_and_cut(instance: Instance, solver: str, deadline: float = math.inf) -> Solution:
    """The optimum, or the best solution and bound when `time.monotonic()` reaches the deadline."""
    model = build_model(instance)
    program = scaled(model, integer=True)
    within_reach = np.unique(model.task_of[program.upper[model.z] > 0])
    bound = math.fsum(instance.tasks[j].quality for j in within_reach)
    best, quality = np.zeros(len(model.objective), bool), 0.0

    while bound > quality * (1 + CLOSED) and monotonic() < deadline:
        answer = RUN[solver](program, deadline)
        if answer.bound < program.objective.sum() or answer.finished:
            bound = min(bound, program.quality(answer.bound))
        if answer.values is None:
            break
        chosen = answer.values > 0.5
        cuts = _repair(model, chosen)
        if (found := math.fsum(model.objective[chosen])) > quality:
            best, quality = chosen, found
        if not answer.finished:
            break
        # Whatever is better than this solution has a pair that this one lacks.
        lacking = Cut(np.flatnonzero(~chosen & (program.objective > 0)), -1, -1)
        program = program.cut(cuts or [lacking])

    optimal = bound <= quality * (1 + CLOSED)
    proof = {"upper_bound": quality if optimal else bound, "optimal": optimal}
    return Solution.of(instance, _assignments(instance, model, best), solver=solver, **proof)


def _repair(model: Model, chosen: np.ndarray) -> list[Cut]:
    """Drop from `chosen` until all limits hold, and return cuts that forbid each excess."""
    chosen[model.z] &= model.objective[model.z] > 0
    cuts: list[Cut] = []
    while True:
        chosen[model.z] &= chosen[model.y][model.path_of]
        chosen[model.y] = np.isin(np.arange(len(model.y)), model.path_of[chosen[model.z]])
        before = len(cuts)
        for columns, weights, limit in _knapsacks(model, chosen):
            if cover := _cover(weights, chosen[columns], limit):
                cuts.append(Cut(columns[_widened(cover, weights, limit)], 1, len(cover) - 1))
                chosen[columns[cover[-1]]] = False
        if len(cuts) == before:
            return cuts


def _knapsacks(model: Model, chosen: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """The columns, weights and limit of constraint (2), and of (4) for each chosen path."""
    yield model.y, model.incentive, capacity(model.budget)
    for path in np.flatnonzero(chosen[model.y]):
        pairs = slice(*np.searchsorted(model.path_of, [path, path + 1]))
        yield model.z[pairs], model.time[pairs], capacity(model.time_budget[path])


def _cover(weights: np.ndarray, taken: np.ndarray, limit: float) -> list[int]:
    """The fewest of the taken items that exceed the limit, heaviest first; none if all fit."""
    items = sorted(np.flatnonzero(taken).tolist(), key=lambda item: -weights[item])
    for count, total in enumerate(accumulate(weights[items]), 1):
        if total > limit:
            return items[:count]
    return []


def _widened(cover: list[int], weights: np.ndarray, limit: float) -> list[int]:
    """The cover and further items, such that any len(cover) of them still exceed the limit."""
    items, lightest = set(cover), sorted(weights[cover])
    for item in np.argsort(-weights, kind="stable").tolist():
        if item not in items:
            lightest = sorted([*lightest, weights[item]])[:-1]
            if math.fsum(lightest) <= limit:
                break
            items.add(item)
    return sorted(items)


def _assignments(instance: Instance, model: Model, chosen: np.ndarray) -> Iterator[Assignment]:
    offers = list(instance.offers())
    pairs = np.flatnonzero(chosen[model.z])
    for path in np.flatnonzero(chosen[model.y]):
        worker, number, _ = offers[path]
        tasks = model.task_of[pairs[model.path_of[pairs] == path]]
        yield Assignment(worker.id, number, tuple(instance.tasks[j].id for j in tasks))
