"""Pictures of a trace as a whole, and of routes on a grid. None shows a real user's track."""

from collections.abc import Sequence
from itertools import cycle

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, MaxNLocator

from semiopp.plots.style import BLUE, COLOURS, GREY, ORANGE
from semiopp.traces.routes import Route, Routes


def plot_visits(traces: Sequence[Routes]) -> Figure:
    """A map of each trace: how many trips pass through each cell. White cells have none."""
    figure, axes = _panels(traces, height=3.3)
    for routes, ax in zip(traces, axes, strict=True):
        size, (width, height) = routes.grid.size, routes.grid.area.metres
        image = ax.imshow(
            np.ma.masked_equal(routes.visits.reshape(size, size), 0),
            origin="lower",
            extent=(0, width / 1000, 0, height / 1000),
            aspect="equal" if 0.2 < width / height < 5 else "auto",
            norm=LogNorm(1, max(routes.visits.max(), 10)),
            cmap="viridis_r",
            interpolation="nearest",
        )
        ax.set(xlabel="km east", ylabel="km north")
        ax.grid(False)
        figure.colorbar(image, label="Trips", shrink=0.8, format=LogFormatter()).minorticks_off()
    return figure


def plot_supply(traces: Sequence[Routes], most: int = 10) -> Figure:
    """How many users have at least K distinct routes, under each reading."""
    figure, axes = _panels(traces, height=2.8)
    for routes, ax in zip(traces, axes, strict=True):
        for reading, look, colour in (("frequent", "o-", BLUE), ("same_trip", "s--", ORANGE)):
            held = np.array([len(ranked) for ranked in routes.ranked[reading].values()])
            paths = range(1, most + 1)
            ax.plot(paths, [(held >= k).sum() for k in paths], look, color=colour, label=reading)
        ax.set(
            xlabel="Distinct routes K", ylabel="Users with K or more", ylim=(0, len(held) * 1.08)
        )
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def draw_grid(ax: Axes, size: int, routes: Sequence[Route] = ()) -> None:
    """A small grid on the unit square, with numbered cells and routes through their centres."""
    lines = np.linspace(0, 1, size + 1)
    ax.set(xlim=(0, 1), ylim=(0, 1), xticks=lines, yticks=lines, aspect="equal")
    ax.tick_params(labelbottom=False, labelleft=False)
    ax.spines[:].set(visible=True, color=GREY)
    for cell in range(size**2):
        corner = (cell % size + 0.06) / size, (cell // size + 0.06) / size
        ax.text(*corner, str(cell), color=GREY, size="x-small")
    for number, (route, colour) in enumerate(zip(routes, cycle(COLOURS))):
        lane = 0.5 + 0.12 * (number - (len(routes) - 1) / 2)
        rows, columns = (np.array(np.divmod(route, size)) + lane) / size
        ax.plot(columns, rows, "-o", color=colour, lw=2, ms=3.5)


def _panels(traces: Sequence[Routes], height: float) -> tuple[Figure, list[Axes]]:
    size = (4 * len(traces), height)
    figure, [axes] = plt.subplots(1, len(traces), figsize=size, squeeze=False)
    for routes, ax in zip(traces, axes, strict=True):
        ax.set_title(routes.label)
    return figure, list(axes)
