"""The gain over two axes of a sweep, as a heat map."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from semiopp.parameters.declared import as_text
from semiopp.plots.curves import TITLES, add_notes, figure_for
from semiopp.statistics import further_axes
from semiopp_base.errors import InputError

UNCLEAR = "A gain in brackets is not clearly different from zero"


def plot_heatmap(
    results: pd.DataFrame, gains: pd.DataFrame, title: str, width: float | None = None
) -> Figure:
    """Draw a panel for each trace, and for each value of a third axis.

    Args:
        results: The trials of a sweep with `by`.
        gains: Their gains, as `Sweep.gains` gives them.
        title: What the colours show.
        width: The figure's width in inches.
    """
    if not (axes := further_axes(results) or [name for name in ["reading"] if name in gains]):
        raise InputError('a heat map needs a second axis, such as by={"workers": [10, 20]}')
    across, up = results["parameter"].iloc[0], axes[0]
    is_unclear = ~((gains["low"] > 0) | (gains["high"] < 0))
    texts = gains["percent"].map("{:z.0f}".format)
    gains = gains.assign(_text=texts.mask(is_unclear, "(" + texts + ")"))
    reach = max(gains["percent"].abs().fillna(0).max(), 1)
    has_losses = (gains["percent"] < 0).any()
    colours = {"cmap": "RdBu", "vmin": -reach} if has_losses else {"cmap": "Blues", "vmin": 0}

    figure, panels = figure_for(gains, width, along=[up])
    for ax, rows in panels:
        order = {"index": rows[up].unique()[::-1], "columns": rows["value"].unique()}
        percents, labels = (
            rows.pivot(index=up, columns="value", values=column).reindex(**order)
            for column in ("percent", "_text")
        )
        percents = percents.rename(index=as_text, columns=as_text)
        sns.heatmap(percents, vmax=reach, annot=labels, fmt="", cbar=False, ax=ax, **colours)
        ax.set(xlabel=TITLES.get(across, across), ylabel=TITLES.get(up, up))
        ax.tick_params(axis="y", rotation=0)
        ax.grid(False)
    figure.colorbar(ax.collections[0], ax=figure.axes, label=title).outline.set_visible(False)
    add_notes(figure, results, UNCLEAR if is_unclear.any() else "", with_bounds=False)
    return figure
