"""The one look of all figures."""

from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from semiopp_base import unknown

# The palette of Okabe and Ito, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PINK, INK, GREY = "#56B4E9", "#CC79A7", "#222222", "#9A9A9A"
COLOURS = (BLUE, ORANGE, GREEN, RED, SKY, PINK)
SYNTHETIC = "Synthetic data, not a real trace"
EXAMPLE = "A made-up example"


def use_style() -> None:
    """Set the style for all later figures, whatever the user's matplotlibrc says.

    A font that the user's code has chosen stays, as labels in another script may need it.
    """
    names: tuple[Any, ...] = ("font.family", "font.sans-serif", "font.serif")
    fonts = {n: mpl.rcParams[n] for n in names if mpl.rcParams[n] != mpl.rcParamsOrig[n]}
    _undo_matplotlibrc()
    settings: dict[str, Any] = {
        "axes.spines.top": False,
        "axes.spines.right": False,
        "figure.constrained_layout.use": True,
        "figure.constrained_layout.wspace": 0.05,
        "figure.dpi": 90,
        "grid.color": "#E6E6E6",
        "legend.frameon": False,
        "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
        "savefig.bbox": "tight",  # or a user's own `savefig` would cut off the notes below
        "savefig.pad_inches": 0.04,
        "text.parse_math": False,  # a dollar sign in someone's id is no formula
    }
    sns.set_theme(
        "paper", "whitegrid", list(COLOURS), font="DejaVu Sans", font_scale=1.1, rc=settings | fonts
    )


def _undo_matplotlibrc() -> None:
    """Restore the defaults that the file has changed. Unlike `rcdefaults`, keep what code set."""
    for name in mpl.rcParamsDefault:
        if name in ("backend", "interactive"):  # these say where a figure is shown
            continue
        if mpl.rcParamsOrig[name] != mpl.rcParamsDefault[name]:
            mpl.rcParams[name] = mpl.rcParamsDefault[name]


def origin(data: str, synthetic: bool) -> str:
    """Return the label for a kind of data. That of "traces" depends on whether they are real."""
    labels = {"example": EXAMPLE, "generated": "Synthetic data: generated instances"}
    labels |= {"synthetic": SYNTHETIC, "traces": SYNTHETIC if synthetic else ""}
    if data not in labels:
        raise unknown("kind of data", data, labels)
    return labels[data]


def mark_synthetic(figure: Figure, text: str = SYNTHETIC) -> None:
    """Say below a figure that its data is made up, unless it says so already."""
    if text and all(note.get_text() != text for note in figure.texts):
        figure.text(1, 0, text, ha="right", va="top", color=RED, fontweight="bold", size="small")


def settle(figure: Figure) -> Bbox:
    """Lay the figure out once for all formats, and give the box around all that is in it."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        # The layout's last digits vary from run to run, and would show in the file.
        for ax in filter(Axes.get_in_layout, figure.axes):
            ax.set_position(Bbox(ax.get_position(original=True).get_points().round(9)))
            ax.set_in_layout(True)
    figure.set_layout_engine("none")
    for legend in figure.legends:  # or it would move to the edge of the box, onto a note
        if legend.get_bbox_to_anchor() is figure.bbox:
            legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
    return figure.get_tightbbox().padded(0.08)
