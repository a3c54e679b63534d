"""Refusing stored results that are damaged or incomplete, before anything is drawn from them."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from semiopp.experiments.results import read_results
from semiopp.statistics import further_axes
from semiopp_app.record import count_rows, read_record
from semiopp_base import InputError

POINT = ["trace", "reading", "parameter", "value"]
TRIAL = [*POINT, "trial", "algorithm"]
STATUSES = ["ok", "unproven", "infeasible", "failed"]
REMEDY = "Restore the file, or run the reproduction or the sweep again."


def require_whole(results: Path) -> None:
    """Raise InputError, which names the file, unless a results folder has all that was written."""
    require_files(results)
    expected = _rows_written(results)
    for file in sorted(results.glob("*.csv")):
        table, rows = read_results(file), count_rows(file)
        if expected.get(file.name, rows) not in (rows, None):
            fault = f"it has {rows:,} rows, but the run wrote {expected[file.name]:,}"
        else:
            holds_trials = len({*TRIAL, "status"} - set(table)) <= 1
            fault = _fault_in_trials(table) if holds_trials else ""
        if fault:
            raise InputError(f"{file}: {fault}. {REMEDY}")


def require_files(results: Path) -> None:
    """Raise InputError if a results folder lacks a table that its run wrote."""
    for name in _rows_written(results):
        if not (results / name).is_file():
            raise InputError(f"{results / name}: the file is missing. {REMEDY}")


def _rows_written(results: Path) -> Mapping[str, int | None]:
    """Return the tables that a run is known to have written, and their rows where known."""
    record = read_record(results)
    # The oldest records have no such list.
    return record.get("rows", {"trials.csv" if record["command"] == "sweep" else "fig2.csv": None})


def _fault_in_trials(trials: pd.DataFrame) -> str:
    """Name one fault in a table of trials. Return "" if there is none."""
    if missing := [name for name in (*TRIAL, "status") if name not in trials]:
        return f"it lacks the column {missing[0]}"
    if trials.empty:
        return "it has no rows"
    measure = "seconds" if "seconds" in trials and "quality" not in trials else "average_quality"
    values = pd.to_numeric(trials.get(measure, np.nan), errors="coerce")
    lacks_value = trials["status"].isin(["ok", "unproven"]) & ~np.isfinite(values)
    faults = {
        "is cut off, or has an unknown status": ~trials["status"].isin(STATUSES),
        f"has no number for {measure}": lacks_value,
        "repeats an earlier trial": trials.duplicated([*TRIAL, *further_axes(trials)]),
    }
    for fault, rows in faults.items():
        if rows.any():
            return f"row {rows.idxmax() + 1} {fault}"
    points = trials.groupby([*POINT, *further_axes(trials)], sort=False)
    for (trace, reading, parameter, value, *_), at_point in points:
        counts = at_point["algorithm"].value_counts()
        if counts.min() < at_point["trial"].nunique():
            place = f"{trace} ({reading}) at {parameter}={value}"
            return f"trials of {counts.idxmin()} are missing on {place}"
    return ""
