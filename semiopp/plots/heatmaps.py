"""The gain over two axes of a sweep, as a heat map."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from semiopp.parameters.declared import as_text
from semiopp.plots.curves import TITLES, figure_for
from semiopp.plots.notes import add_notes
from semiopp.plots.style import GREY
from semiopp.statistics import further_axes
from semiopp_base import InputError

UNCLEAR = "A gain in brackets is not clearly different from zero"
UNDEFINED = "Grey: no gain in percent, as trials failed or the usual routes give nothing"


def plot_heatmap(
    results: pd.DataFrame, gains: pd.DataFrame, measure: str, title: str, width: float | None = None
) -> Figure:
    """Draw a panel for each trace, and for each value of a third axis.

    Args:
        results: The trials of a sweep with `by`.
        gains: Their gains, as `Sweep.gains` gives them.
        measure: The column that they compare.
        title: What the colours show.
        width: The figure's width in inches.
    """
    if not (axes := further_axes(results) or [name for name in ["reading"] if name in gains]):
        raise InputError('a heat map needs a second axis, such as by={"workers": [10, 20]}')
    across, up = results["parameter"].iloc[0], axes[0]
    is_undefined = gains["percent"].isna()
    is_unclear = ~((gains["percent_low"] > 0) | (gains["percent_high"] < 0) | is_undefined)
    texts = gains["percent"].map("{:z.0f}".format)
    gains = gains.assign(_text=texts.mask(is_unclear, "(" + texts + ")"))
    reach = max(gains["percent"].abs().fillna(0).max(), 1)
    has_losses = (gains["percent"] < 0).any()
    colours = {"cmap": "RdBu", "vmin": -reach} if has_losses else {"cmap": "Blues", "vmin": 0}

    figure, panels = figure_for(gains, width, along=[up])
    # Each cell needs room for its number. A given width is kept, and then has only the colours.
    down, side_by_side = figure.axes[0].get_gridspec().get_geometry()  # type: ignore[union-attr]
    needed = side_by_side * (1.0 + 0.42 * gains["value"].nunique()) + 0.8
    figure.set_figwidth(width or max(figure.get_figwidth(), needed))
    figure.set_figheight(max(figure.get_figheight(), down * (1.0 + 0.22 * gains[up].nunique())))
    has_room = figure.get_figwidth() >= 0.85 * needed
    for ax, rows in panels:
        order = {"index": rows[up].unique()[::-1], "columns": rows["value"].unique()}
        percents, labels = (
            rows.pivot(index=up, columns="value", values=column).reindex(**order)
            for column in ("percent", "_text")
        )
        percents = percents.rename(index=as_text, columns=as_text)
        ax.set_facecolor(GREY)
        texts = labels if has_room else False
        sns.heatmap(percents, vmax=reach, annot=texts, fmt="", cbar=False, ax=ax, **colours)
        ax.set(xlabel=TITLES.get(across, across), ylabel=TITLES.get(up, up))
        ax.tick_params(axis="y", rotation=0)
        ax.grid(False)
    figure.colorbar(ax.collections[0], ax=figure.axes, label=title).outline.set_visible(False)
    remarks = []
    if has_room and is_unclear.any():
        remarks.append(UNCLEAR)
    if is_undefined.any():
        remarks.append(UNDEFINED)
    add_notes(figure, results, ". ".join(remarks), with_bounds=False, measure=measure)
    return figure
