"""A heuristic at work: one small map for each round of its main loop."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from semiopp.algorithms.steps import Step
from semiopp.plots.maps import FEW, anchor, legend_below, on_plane, plot_map, short
from semiopp.plots.style import INK, RED, SKY
from semiopp.problem import Assignment, Instance, Solution

MOST = 16
"""Of a longer run, the first rounds and the last are drawn."""

LOOKS: dict[str, dict[str, Any]] = {
    "chosen before": {"color": SKY, "lw": 1.8, "zorder": 2.2},
    "chosen now": {"color": RED, "lw": 2.8, "zorder": 2.4},
    "does not fit": {"color": INK, "lw": 1.8, "dashes": (2, 1), "zorder": 2.4},
}


def plot_rounds(instance: Instance, steps: Sequence[Step], score: str) -> Figure:
    """Draw each round's candidate over what was chosen before. `score` names what ranked it."""
    shown = list(enumerate(steps, 1))
    del shown[MOST - 1 : -1]
    columns = min(max(len(shown), 1), 4)
    rows = max(math.ceil(len(shown) / columns), 1)
    size = (9, rows * 2.45 + 0.4)
    figure, axes = plt.subplots(rows, columns, figsize=size, squeeze=False, layout="constrained")
    for ax in axes.flat:
        ax.set_axis_off()
    if not shown:
        plot_map(instance, ax=axes[0, 0]).set_title("The loop does not start")
    for ax, (number, step) in zip(axes.flat, shown, strict=False):
        so_far, candidate = Solution.of(instance, step.chosen), step.candidate
        plot_map(instance, ax=ax)
        if len(instance.tasks) > FEW:
            for background in ax.collections:
                background.set(alpha=0.45, zorder=1)
        for assignment in step.chosen:
            _draw(
                ax,
                instance,
                assignment,
                "chosen now" if assignment == candidate else "chosen before",
            )
        if not step.taken:
            _draw(ax, instance, Assignment(candidate.worker, candidate.path, ()), "does not fit")
        title = f"{number}. {short(candidate.worker)}, path {candidate.path}"
        state = f"quality {so_far.quality:,.0f}, spent {so_far.spent:,.0f}"
        ax.set_title(f"{title}: {score} = {step.score:.2f}\n{state}", size=9)
    legend_below(figure, {label: Line2D([], [], **look) for label, look in LOOKS.items()})
    return figure


def _draw(ax: Axes, instance: Instance, assignment: Assignment, kind: str) -> None:
    path = instance.worker_by_id[assignment.worker].paths[assignment.path]
    spots = [task.position for task in path.tasks if task.position and task.id in assignment.tasks]
    route, done = (
        on_plane(p, instance.geographic, anchor(instance)) for p in (path.positions, spots)
    )
    ax.plot(*route.T, **LOOKS[kind])
    size = 9 if len(instance.tasks) <= FEW else 4.5
    ax.plot(*done.T, "o", color=LOOKS[kind]["color"], ms=size, mec=INK, mew=0.5, zorder=4)
