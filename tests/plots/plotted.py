"""What a figure shows, read back from its lines, bars and labels as a reader would."""

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import same_color
from scipy import stats


def interval(sample):
    """The mean and the ends of its 95% interval, by SciPy."""
    half = stats.t.ppf(0.975, len(sample) - 1) * stats.sem(sample)
    return pytest.approx((sample.mean(), sample.mean() - half, sample.mean() + half), abs=1e-9)


def panel(figure, title):
    [ax] = [ax for ax in figure.axes if ax.get_title().endswith(title)]
    return ax


def legend(figure):
    """Each label of the legend, without its remark in brackets, and the line beside it."""
    [key] = figure.legends or [ax.get_legend() for ax in figure.axes if ax.get_legend()]
    labels = [text.get_text().split(" (")[0] for text in key.get_texts()]
    return dict(zip(labels, key.legend_handles, strict=True))


def tick_label(axis, place):
    """The label of the tick that is nearest to a place on an axis."""
    nearest = np.abs(np.subtract(axis.get_ticklocs(), place)).argmin()
    return axis.get_ticklabels()[nearest].get_text()


def line(ax, label):
    """The x and y of the one line that looks like this label's entry in the legend."""
    key = legend(ax.figure)[label]
    [found] = [
        each
        for each in ax.lines
        if len(each.get_xdata())
        and each.get_marker() == key.get_marker()
        and same_color(each.get_color(), key.get_color())
    ]
    return found.get_xydata()


def error_bar(ax, x, colour=None):
    """The two ends of the one vertical bar at x, or of the one that has this colour."""
    strokes = [each.get_xydata() for each in ax.lines if each.get_marker() in ("None", "", None)]
    bars = [each for each in ax.collections if isinstance(each, LineCollection)]
    bars = [each for each in bars if colour is None or same_color(each.get_color(), colour)]
    strokes += [stroke for lines in bars for stroke in lines.get_segments()]
    [stroke] = [s for s in strokes if len(s) > 1 and np.isclose(s[:, 0], x).sum() > 1]
    return np.nanmin(stroke[:, 1]), np.nanmax(stroke[:, 1])


def curve(ax, label):
    """For each tick of the x axis, the point of a curve and the ends of its bar."""
    colour = legend(ax.figure)[label].get_color()
    return {tick_label(ax.xaxis, x): (y, *error_bar(ax, x, colour)) for x, y in line(ax, label)}


def expected_curve(trials, measure="average_quality"):
    def with_bounds(rows):
        mean, low, high = interval(rows[measure]).expected
        if measure == "average_quality" and (is_open := rows["status"] == "unproven").any():
            room = (rows["upper_bound"] / rows["quality"]).where(is_open, 1)
            high = interval(rows[measure] * room).expected[2]
        return pytest.approx((mean, low, high), abs=1e-9)

    groups = trials.groupby("value")
    return {v if isinstance(v, str) else f"{v:g}": with_bounds(rows) for v, rows in groups}
