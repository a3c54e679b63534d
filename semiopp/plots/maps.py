"""An instance on the ground: its tasks, the paths on offer, and what a solution chooses."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import AutoLocator
from matplotlib.transforms import ScaledTranslation

from semiopp.feasibility import check
from semiopp.plots.style import COLOURS, GREY, INK
from semiopp.problem import Id, Instance, Position, Solution
from semiopp.traces import Routes
from semiopp_base import InputError

FAINT_GREYS = ["#FFFFFF", "#F4F4F4", "#E4E4E4", "#CFCFCF", "#B8B8B8"]
OFFERED = "#5F7F99"  # paths on offer and open tasks, which must stand out from those greys

FEW = 12
"""Up to this many tasks, and their workers, are labelled with their ids."""


def plot_density(routes: Routes, ax: Axes, faint: bool = False, min_users: int = 3) -> Axes:
    """Draw where a trace has many fixes, which is mostly along its streets.

    Args:
        routes: The trace's routes, which hold the counts of its fixes.
        ax: The axes to draw on.
        faint: Whether to draw in a few light greys, as a background.
        min_users: A place is drawn only if so many users were there, so that the picture shows
            nobody's home or way to work.
    """
    area = routes.grid.area
    is_shared = True if routes.visitors is None else routes.visitors >= min_users
    if routes.density is not None and (darkness := np.log1p(is_shared * routes.density)).any():
        ax.imshow(
            darkness,
            cmap=ListedColormap(FAINT_GREYS) if faint else "Greys",
            vmax=np.quantile(darkness[darkness > 0], 0.995),
            extent=(area.west, area.west + area.width, area.south, area.north),
            origin="lower",
            interpolation_stage="data",
        )
    _frame(ax, area.geographic, (area.south + area.height / 2, area.west))
    return ax


def plot_map(
    instance: Instance,
    solution: Solution | None = None,
    ax: Axes | None = None,
    *,
    background: Routes | None = None,
) -> Axes:
    """Draw offered paths thin and chosen ones bold, open tasks hollow and assigned ones filled.

    Args:
        instance: An instance whose tasks or paths have positions.
        solution: The plan to mark, if any.
        ax: The axes to draw on. None makes a new figure with a legend.
        background: The routes that the instance was drawn from, to show their trace's streets.
    """
    tasks = [task for task in instance.tasks if task.position is not None]
    routes = [path.positions for _, _, path in instance.offers() if path.positions]
    if not tasks and not routes and instance.tasks:
        raise InputError("a map needs positions, and no task or path of this instance has any")
    require_drawable(instance, solution or Solution())
    alone = ax is None
    ax = ax or plt.subplots(figsize=(5.6, 5))[1]
    few = len(instance.tasks) <= FEW
    size = 60 if few else np.clip(3000 / len(instance.tasks), 0.5, 18)
    places = [task.position for task in tasks if task.position is not None]
    centre = anchor(instance)
    if background:
        plot_density(background, ax, faint=True)
        centre = (centre[0], background.grid.area.west)

    def xy(positions: Sequence[Position]) -> np.ndarray:
        return on_plane(positions, instance.geographic, centre)

    ax.add_collection(LineCollection([xy(route) for route in routes], color=OFFERED, lw=0.8))
    spots = dict(zip((task.id for task in tasks), xy(places), strict=True))
    _dots(ax, xy(places), size, c="white", edgecolors=OFFERED, zorder=3)
    # Colour and lane belong to the worker, so that they stay the same from one step to the next.
    looks = dict(zip(instance.worker_by_id, cycle(enumerate(COLOURS)), strict=False))
    for chosen in solution.assignments if solution else ():
        lane, colour = looks[chosen.worker]
        route = xy(instance.worker_by_id[chosen.worker].paths[chosen.path].positions)
        shift = (0, 1.5, -1.5)[lane % 3] / 72  # in inches: paths along one street stay apart
        aside = ax.transData + ScaledTranslation(shift, shift, ax.figure.dpi_scale_trans)
        ax.plot(*route.T, color=colour, lw=2.2, transform=aside)
        ax.plot(*route[:1].T, "s", color=colour, ms=5, transform=aside)
        done = np.reshape([spots[task] for task in chosen.tasks if task in spots], (-1, 2))
        _dots(ax, done, 1.6 * size, c=colour, edgecolors=INK, zorder=4)
    if few:
        _label(ax, spots.items(), (6, 6), "normal")
        starts = {w.id: p.positions[0] for w, k, p in instance.offers() if k == 0 and p.positions}
        homes = xy(list(starts.values())[:FEW])
        _dots(ax, homes, 16, c=GREY, marker="s", zorder=1)
        _label(ax, zip(starts, homes, strict=False), (5, -11), "bold")
    ax.margins(0.12 if few else 0.04)  # labels need room
    _frame(ax, instance.geographic, centre)
    if alone and isinstance(ax.figure, Figure):
        add_legend(ax.figure, solved=solution is not None)
    return ax


def add_legend(figure: Figure, solved: bool = True) -> None:
    """Explain the marks below a figure that holds one map or several.

    Args:
        figure: The figure.
        solved: Whether its maps show a solution.
    """
    marks = {
        "path on offer": Line2D([], [], color=OFFERED, lw=0.8),
        "task": Line2D([], [], ls="", marker="o", mfc="white", mec=OFFERED, mew=1),
    }
    if solved:
        marks["chosen path"] = Line2D([], [], color=COLOURS[0], lw=2.2)
        marks["assigned task"] = Line2D([], [], ls="", marker="o", mfc=COLOURS[0], mec=INK, mew=1)
    legend_below(figure, marks)


def legend_below(figure: Figure, marks: dict[str, Line2D]) -> None:
    """Put a legend in one row below everything else in the figure."""
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=len(marks))


def anchor(instance: Instance) -> Position:
    """Any one position of the instance, near which all the others are drawn."""
    spots = (task.position for task in instance.tasks if task.position is not None)
    corners = (corner for _, _, path in instance.offers() for corner in path.positions)
    return next(chain(spots, corners), (0.0, 0.0))


def on_plane(positions: Sequence[Position], geographic: bool, near: Position) -> np.ndarray:
    """Rows of x and y. Longitudes stay close to `near`, also across the 180th meridian."""
    points = np.array(positions, float).reshape(-1, 2)
    if not geographic:
        return points
    return np.column_stack([(points[:, 1] - near[1] + 180) % 360 - 180 + near[1], points[:, 0]])


def require_drawable(instance: Instance, solution: Solution) -> None:
    """Refuse a solution that names workers, paths or tasks which the instance does not offer."""
    for violation in check(instance, solution):
        if violation.constraint in (1, 3):
            raise InputError(f"the solution does not belong to this instance: {violation}")


def short(name: Id, most: int = 12) -> str:
    """An id as a label of one line."""
    text = "".join(c if c.isprintable() else " " for c in str(name))
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _dots(ax: Axes, points: np.ndarray, size: float, **look: Any) -> None:
    ax.scatter(points[:, 0], points[:, 1], size, lw=size**0.5 / 7, **look)


def _label(
    ax: Axes, spots: Iterable[tuple[Id, np.ndarray]], offset: tuple[int, int], weight: str
) -> None:
    halo = [withStroke(linewidth=2.5, foreground="white")]
    for name, (x, y) in spots:
        text = ax.annotate(short(name), (x, y), offset, textcoords="offset points", zorder=5)
        text.set(weight=weight, color=INK, path_effects=halo, parse_math=False)


class _SpacedTicks(AutoLocator):
    """Up to six ticks, and fewer where their labels would touch, as below a narrow map."""

    axis: Any

    def tick_values(self, vmin: float, vmax: float) -> Any:
        for bins in (5, 4, 3, 2, 1):
            self.set_params(nbins=bins, min_n_ticks=2 if bins > 2 else 1)
            ticks = np.asarray(super().tick_values(vmin, vmax))
            if (ticks[1] - ticks[0]) / abs(vmax - vmin) >= self._share_of_a_label(ticks):
                return ticks
        return [min(ticks, key=lambda tick: abs(tick - (vmin + vmax) / 2))]

    def _share_of_a_label(self, ticks: np.ndarray) -> float:
        """Return how much of the axis one label takes."""
        ax = self.axis.axes
        font_pixels = self.axis.majorTicks[0].label1.get_size() * ax.figure.dpi / 72
        if self.axis is ax.yaxis:
            return 1.2 * font_pixels / ax.bbox.height
        characters = max(len(f"{round(tick, 9):.10g}") for tick in ticks)
        return 0.7 * characters * font_pixels / ax.bbox.width


def _frame(ax: Axes, geographic: bool, centre: Position) -> None:
    ax.autoscale_view()
    ax.grid(False)
    ax.ticklabel_format(useOffset=False)
    ax.xaxis.set_major_locator(_SpacedTicks())
    ax.yaxis.set_major_locator(_SpacedTicks())
    if geographic:
        ax.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
        ax.set_aspect(1 / max(math.cos(math.radians(centre[0])), 0.01))
    else:
        ax.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
