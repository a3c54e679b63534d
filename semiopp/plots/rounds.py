"""A heuristic at work: one map for each round of its main loop."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from semiopp.algorithms.steps import Step
from semiopp.plots.maps import FEW, anchor, legend_below, on_plane, plot_map, short
from semiopp.plots.style import INK, RED, SKY
from semiopp.problem import Assignment, Instance, Solution
from semiopp.traces import Routes

MOST = 16
"""Of a longer run, the first rounds and the last are drawn."""

LOOKS: dict[str, dict[str, Any]] = {
    "chosen before": {"color": SKY, "lw": 1.8, "zorder": 2.2},
    "chosen now": {"color": RED, "lw": 2.8, "zorder": 2.4},
    "does not fit": {"color": INK, "lw": 1.8, "dashes": (2, 1), "zorder": 2.4},
}


def plot_rounds(instance: Instance, steps: Sequence[Step], score: str) -> Figure:
    """Draw all rounds side by side: each round's candidate over what was chosen before.

    Args:
        instance: The instance that the heuristic ran on.
        steps: Its rounds.
        score: The name of the number that ranked the candidates, such as "Q/r".
    """
    shown = _numbered(steps)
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
        _draw_round(ax, instance, step)
        title = f"{number}. {short(candidate.worker)}, path {candidate.path}"
        state = f"quality {so_far.quality:,.0f}, spent {so_far.spent:,.0f}"
        ax.set_title(f"{title}: {score} = {step.score:.2f}\n{state}", size=9)
    legend_below(figure, {label: Line2D([], [], **look) for label, look in LOOKS.items()})
    return figure


def round_frames(
    instance: Instance, steps: Sequence[Step], score: str, background: Routes | None = None
) -> Iterator[tuple[Figure, str]]:
    """Yield a map of each round and a caption that says what happens, for `Run.step_through`.

    Args:
        instance: The instance that the heuristic ran on.
        steps: Its rounds.
        score: The name of the number that ranked the candidates, such as "Q/r".
        background: The routes that the instance was drawn from, to show their trace's streets.
    """
    for number, step in _numbered(steps):
        figure, ax = plt.subplots(figsize=(4.8, 4.6 if background else 3.6), layout="constrained")
        _draw_round(ax, instance, step, background)
        ax.set_axis_off()
        legend_below(figure, {label: Line2D([], [], **look) for label, look in LOOKS.items()})
        best, so_far = step.candidate, Solution.of(instance, step.chosen)
        price = instance.worker_by_id[best.worker].paths[best.path].incentive
        caption = (
            f"Round {number}: path {best.path} of {short(best.worker)} ranks first, with {score} = "
            f"{step.score:.2f}. It costs {price:,.0f}, and {'is' if step.taken else 'cannot be'} "
            f"bought. The plan has a quality of {so_far.quality:,.0f}, and "
            f"{instance.budget - so_far.spent:,.0f} of the budget is left."
        )
        if number > MOST:
            caption += f" (Rounds {MOST} to {number - 1} are not drawn.)"
        yield figure, caption


def _numbered(steps: Sequence[Step]) -> list[tuple[int, Step]]:
    shown = list(enumerate(steps, 1))
    del shown[MOST - 1 : -1]
    return shown


def _draw_round(ax: Axes, instance: Instance, step: Step, background: Routes | None = None) -> None:
    plot_map(instance, ax=ax, background=background)
    if len(instance.tasks) > FEW:
        for offered in ax.collections:
            offered.set(alpha=0.45, zorder=1)
    for chosen in step.chosen:
        _draw(ax, instance, chosen, "chosen now" if chosen == step.candidate else "chosen before")
    if not step.taken:
        _draw(ax, instance, replace(step.candidate, tasks=()), "does not fit")


def _draw(ax: Axes, instance: Instance, assignment: Assignment, kind: str) -> None:
    path = instance.worker_by_id[assignment.worker].paths[assignment.path]
    spots = [task.position for task in path.tasks if task.position and task.id in assignment.tasks]
    route, done = (
        on_plane(p, instance.geographic, anchor(instance)) for p in (path.positions, spots)
    )
    ax.plot(*route.T, **LOOKS[kind])
    size = 9 if len(instance.tasks) <= FEW else 4.5
    ax.plot(*done.T, "o", color=LOOKS[kind]["color"], ms=size, mec=INK, mew=0.5, zorder=4)
