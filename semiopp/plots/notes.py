"""The notes below a figure, which say what its trials are and what they leave open."""

import math
from collections.abc import Iterator
from textwrap import wrap

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from semiopp.plots.style import INK, RED, SYNTHETIC
from semiopp.statistics import has_failed, point_columns

DERIVED = "Detours lie on the grid, and were not recorded"
LINE_HEIGHT = 0.15  # inches, of a note


def add_notes(
    figure: Figure,
    results: pd.DataFrame,
    remark: str = "",
    *,
    with_bounds: bool = True,
    measure: str = "average_quality",
) -> None:
    """Say below a figure how many trials it has, and which are synthetic, failed or unproven.

    The figure grows to hold the notes, so that they stay on it however it is saved.

    Args:
        figure: The figure.
        results: The trials that it shows.
        remark: A further note.
        with_bounds: Whether its bars allow for the bounds of unproven optima.
        measure: The column that it shows.
    """
    notes = [(remark, INK)] if remark else []
    if {"trace", "value", "trial"} <= set(results):
        points = results.groupby(point_columns(results))["trial"].nunique()
        counts = " or ".join(map(str, sorted(set(points))))
        notes.append((f"{counts} trials for each point", INK))
    if "reading" in results and (results["reading"] == "detour").any():
        notes.append((DERIVED, INK))
    if note := _note_on_bounds(results, measure, with_bounds):
        notes.append((note, INK))
    notes += [(note, RED) for note in _notes_on_gaps(results, measure)]
    if results["synthetic"].any():
        notes.append((SYNTHETIC, RED))

    width, height = figure.get_size_inches()
    lines = [(part, colour) for text, colour in notes for part in wrap(text, int(15 * width))]
    room = LINE_HEIGHT * len(lines)
    figure.set_figheight(height + room)
    if engine := figure.get_layout_engine():
        engine.set(rect=(0, room / (height + room), 1, height / (height + room)))  # type: ignore[call-arg]
    for number, (text, colour) in enumerate(reversed(lines)):
        y, weight = (number + 0.3) * LINE_HEIGHT, "bold" if text == SYNTHETIC else "normal"
        figure.text(0.01, y / (height + room), text, color=colour, size="small", weight=weight)


def _notes_on_gaps(results: pd.DataFrame, measure: str) -> Iterator[str]:
    """Count the trials that give no number."""
    failed = has_failed(results)
    if measure in results and (count := (results[measure].isna() & ~failed).sum()):
        yield f"{count:,} of {len(results):,} plans are left out, where {measure} is undefined"
    for label, own in failed.groupby(results["algorithm"], sort=False) if failed.any() else ():
        if own.any():
            yield f"{label}: {own.sum():,} of {len(own):,} trials failed; their points are left out"


def _note_on_bounds(results: pd.DataFrame, measure: str, with_bounds: bool) -> str:
    """Count the optima that are not proven, and say whether the bars allow for them."""
    is_unproven = results["status"] == "unproven"
    if not is_unproven.any():
        return ""
    bound = results.get("upper_bound", math.nan)
    is_proven = np.isclose(results.get("quality", math.nan), bound) | has_failed(results)
    labels = results["algorithm"]
    is_optimum = labels.isin(labels[is_unproven]) | ~labels.isin(labels[~is_proven])
    note = f"{is_unproven.sum():,} of {is_optimum.sum():,} optima are bounded, and not proven"
    column = {"objective": "objective_bound"}.get(measure, "upper_bound")
    has_bounds = column in results and results.loc[is_unproven, column].notna().all()
    is_widened = (
        with_bounds and has_bounds and measure in ("average_quality", "quality", "objective")
    )
    return f"{note}. The bars allow for that" if is_widened else note
