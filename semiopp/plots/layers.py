"""The paper's Fig. 1: workers, their paths and the tasks along them, as three layers."""

import math
from collections import defaultdict
from statistics import fmean
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from semiopp.plots.maps import legend_below, on_plane, require_drawable, short
from semiopp.plots.style import GREY, INK, RED
from semiopp.problem import Id, Instance, Solution

WORKERS, PATHS, TASKS = 2.0, 1.0, 0.0  # the height of each layer
WIDTH, HEIGHT = 400, 100  # of a layer, in points, near enough to size the nodes
BAND = "#F3F3F3"
ROOMY = 14  # a layer of up to this many nodes has room for their labels

Key = tuple[Id, int]  # a worker's id and the number of one of its paths
Edge = tuple[tuple[float, float], tuple[float, float]]


def plot_layers(instance: Instance, solution: Solution) -> Figure:
    """Draw what is selected filled and bold, and all else hollow and thin.

    Args:
        instance: The instance. If it is small, each path shows its incentive r and each task its
            quality q.
        solution: The plan to mark.
    """
    require_drawable(instance, solution)
    solution = Solution.of(instance, solution.assignments)
    taken = {(a.worker, a.path): set(a.tasks) for a in solution.assignments}
    hired = {worker for worker, _ in taken}
    done = {task for tasks in taken.values() for task in tasks}
    workers, paths, tasks = _places(instance)

    figure, ax = plt.subplots(figsize=(7.2, 4.1), layout="constrained")
    _nodes(ax, workers, hired, WORKERS, "o", 27)
    side = _nodes(ax, paths, set(taken), PATHS, "s", 34)
    _nodes(ax, tasks, done, TASKS, "D", 17)
    _names(ax, workers, hired, WORKERS, 3)
    _names(ax, tasks, done, TASKS, 2)
    if side > 12:
        _sketches(ax, instance, paths, set(taken), side)

    if max(len(paths), len(tasks)) <= ROOMY:
        for worker, number, path in instance.offers():
            _amount_at(ax, paths[worker.id, number], PATHS + 0.27, "r", path.incentive)
        for name, x in tasks.items():
            _amount_at(ax, x, TASKS - 0.23, "q", instance.task_by_id[name].quality)

    rim = 0.45 * side / HEIGHT
    edges: dict[bool, list[Edge]] = {False: [], True: []}
    for worker, number, path in instance.offers():
        key = (worker.id, number)
        edges[key in taken].append(((workers[worker.id], WORKERS), (paths[key], PATHS + rim)))
        for task in path.tasks:
            edge = ((paths[key], PATHS - rim), (tasks[task.id], TASKS))
            edges[task.id in taken.get(key, ())].append(edge)
    thin = float(np.clip(120 / (len(edges[False]) + 1), 0.15, 0.8))
    ax.add_collection(LineCollection(edges[False], color=GREY, lw=thin, zorder=1))
    ax.add_collection(LineCollection(edges[True], color=RED, lw=2.6 * thin + 0.2, zorder=2))

    cost = f"cost {_amount(solution.spent)} of {_amount(instance.budget)}"
    quality = f"quality {_amount(solution.quality)}"
    _band(ax, WORKERS, "Workers", f"{len(hired)} of {len(workers)} hired")
    _band(ax, PATHS, "Paths", f"{len(taken)} of {len(paths)} taken\n{cost}")
    _band(ax, TASKS, "Tasks", f"{len(done)} of {len(instance.tasks)} done\n{quality}")
    if hidden := len(instance.tasks) - len(tasks):
        ax.text(1, TASKS - 0.47, f"and {hidden} on no path", ha="right", size=8.5, color=INK)
    ax.set(xlim=(-0.24, 1.01), ylim=(TASKS - 0.36, WORKERS + 0.36))
    ax.set_axis_off()
    marks = {
        "selected": Line2D([], [], color=RED, lw=2.3, marker="o", ms=8, mec=INK, mew=0.8),
        "not selected": Line2D([], [], color=GREY, lw=0.8, marker="o", ms=8, mfc="white", mew=1),
    }
    legend_below(figure, marks)
    return figure


def _places(instance: Instance) -> tuple[dict[Id, float], dict[Key, float], dict[Id, float]]:
    """Where along its layer each node stands: a task below its paths, so that few edges cross."""
    workers: dict[Id, float] = {}
    paths: dict[Key, float] = {}
    above = defaultdict(list)
    total = sum(max(len(worker.paths), 1) + 0.4 for worker in instance.workers)
    left = 0.2
    for worker in instance.workers:
        slots = max(len(worker.paths), 1)
        workers[worker.id] = (left + slots / 2) / total
        for number, path in enumerate(worker.paths):
            paths[worker.id, number] = (left + number + 0.5) / total
            for task in path.tasks:
                above[task.id].append(paths[worker.id, number])
        left += slots + 0.4
    drawn = list(instance.task_by_id if len(instance.tasks) <= ROOMY else above)
    order = sorted(drawn, key=lambda task: fmean(above[task] or [math.inf]))
    return workers, paths, {task: (n + 0.5) / len(order) for n, task in enumerate(order)}


def _nodes(
    ax: Axes, places: dict[Any, float], selected: set[Any], height: float, marker: str, most: float
) -> float:
    """Draw one layer's nodes, and return their size in points."""
    room = WIDTH * np.diff(sorted(places.values())).min(initial=1)
    side = float(np.clip(room * (0.6 if marker == "D" else 0.8), 1.5, most))
    for chosen, fill, rim in ((False, "white", GREY), (True, RED, INK)):
        x = [place for key, place in places.items() if (key in selected) == chosen]
        look = {"c": fill, "edgecolors": rim, "lw": min(1, side / 8), "zorder": 3}
        ax.scatter(x, [height] * len(x), side**2, marker=marker, **look)  # type: ignore[arg-type]
    return side


def _names(ax: Axes, places: dict[Id, float], selected: set[Id], height: float, fit: int) -> None:
    """Write the ids in the nodes if none is longer than `fit`, and otherwise beside them."""
    if len(places) > ROOMY:
        return
    inside = all(len(str(name)) <= fit for name in places)
    for name, x in places.items():
        y = height if inside else height + (0.22 if height == WORKERS else -0.37)
        text = ax.text(x, y, short(name, min(60 // len(places), 20)), parse_math=False, zorder=4)
        text.set(ha="center", va="center_baseline", color=INK, size=9 if inside else 8)
        if name in selected:
            text.set(weight="bold", color="white" if inside else INK)


def _sketches(
    ax: Axes, instance: Instance, places: dict[Key, float], selected: set[Key], side: float
) -> None:
    """Draw in each path's node the shape of its route, or its number if it has no positions."""
    for worker, number, path in instance.offers():
        x, colour = places[worker.id, number], "white" if (worker.id, number) in selected else INK
        if len(set(path.positions)) < 2:
            ax.text(x, PATHS, str(number), color=colour, ha="center", va="center", zorder=4)
            continue
        route = on_plane(path.positions, instance.geographic, path.positions[0])
        route -= (route.min(axis=0) + route.max(axis=0)) / 2
        look = {"mfc": "none", "mec": colour, "mew": side / 24, "ms": 0.66 * side, "zorder": 4}
        ax.plot(x, PATHS, marker=route / abs(route).max(), **look)  # type: ignore[arg-type]


def _amount_at(ax: Axes, x: float, y: float, symbol: str, value: float) -> None:
    box = {"facecolor": BAND, "linewidth": 0, "pad": 1}
    text = f"{symbol} = {_amount(value)}"
    ax.text(x, y, text, ha="center", va="center", size=8, color=INK, bbox=box, zorder=4)


def _band(ax: Axes, height: float, title: str, summary: str) -> None:
    ax.axhspan(height - 0.34, height + 0.34, color=BAND, lw=0, zorder=0)
    ax.text(-0.225, height + 0.07, title, weight="bold", size=11, color=INK, va="bottom")
    ax.text(-0.225, height + 0.03, summary, size=8.5, color=INK, va="top", linespacing=1.3)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e6 else f"{value:.3g}"
