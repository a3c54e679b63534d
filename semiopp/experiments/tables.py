"""A sweep's results as tables of text, which can go into a paper as they are."""

from typing import Any

import pandas as pd

from semiopp import statistics
from semiopp.parameters.declared import as_text

HOLM = "A star marks a clear difference: p < 0.05 in a paired t-test, after Holm's correction."


def name_of_measure(measure: str) -> str:
    """Return a measure's name as it stands in a sentence."""
    names = {"average_quality": "average task quality", "objective": "the function's own objective"}
    return names.get(measure, measure)


def by_trace(results: pd.DataFrame, rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Return a column for each trace, from the rows of `Sweep.gains` or of `summary`."""
    which = "" if measure == "average_quality" else measure
    if "percent" in rows:
        title, form = f"Gain{which and ' in '}{which} on ", "z.0f"
        sizes, unit = rows[["percent", "percent_low", "percent_high"]], " (%)"
    else:
        title, form = f"Mean{which and ' of '}{which} on ", _format_for(rows["mean"])
        sizes, unit = rows[["mean", "low", "high"]], ""
    texts = [
        "undefined" if pd.isna(low) else f"{mean:{form}} ({low:{form}} to {high:{form}})"
        for mean, low, high in sizes.to_numpy()
    ]
    cells = list(map(_with_counts, texts, rows.to_dict("records")))
    labels = rows.filter([*statistics.point_columns(results)[1:], "algorithm"])
    return _wide(results, labels, title + rows["trace"] + unit, cells)


def by_algorithm(results: pd.DataFrame, baseline: str, measure: str) -> pd.DataFrame:
    """Return a column for each algorithm: its mean, and its difference from the baseline."""
    point = statistics.point_columns(results)
    changes = statistics.differences(results, baseline, measure)
    changes = changes.assign(_is_clear=statistics.clear_after_holm(changes))
    changes = changes[[*point, "algorithm", "difference", "_is_clear"]]
    rows = statistics.summary(results, measure).merge(changes, "left")
    rows = rows.sort_values("algorithm", key=lambda label: label != baseline, kind="stable")
    form = _format_for(rows["mean"])

    def cell(row: dict[str, Any]) -> str:
        text = "undefined" if pd.isna(row["mean"]) else f"{row['mean']:{form}}"
        if pd.notna(row["difference"]):
            text += f" ({row['difference']:+{form.removeprefix('z')}}){'*' * row['_is_clear']}"
        return _with_counts(text, row)

    table = _wide(results, rows[point], rows["algorithm"], list(map(cell, rows.to_dict("records"))))
    trials = " or ".join(map(str, sorted(set(results.groupby(point)["trial"].nunique()))))
    table.attrs["note"] = (
        f"Mean of {name_of_measure(measure)} in {trials} trials, and in brackets the paired "
        f"difference from {baseline}. {HOLM}"
    )
    return table


def _format_for(means: pd.Series) -> str:
    return "z.1f" if means.abs().max() >= 5 else "z.2g"


def _with_counts(text: str, row: dict[str, Any]) -> str:
    """Say so in a cell if its number cannot stand for all trials."""
    total = row["trials"] + row["failed"] + row.get("undefined", 0)
    if row["failed"]:
        return f"{row['failed']} of {total} failed"
    return f"{text}, from {row['trials']} of {total}" if 0 < row["trials"] < total else text


def _wide(
    results: pd.DataFrame, labels: pd.DataFrame, columns: pd.Series, cells: list[str]
) -> pd.DataFrame:
    """Arrange cells in rows by their labels and in the named columns, all in their own order."""
    labels = labels.map(as_text)
    long = labels.assign(_column=columns, _cell=cells)
    table = long.pivot_table("_cell", list(labels), "_column", aggfunc="first", sort=False)
    table = table.reindex(labels.drop_duplicates().set_index(list(labels)).index)
    varied = results["parameter"].unique()
    names = {"value": varied[0]} if len(varied) == 1 else {}
    return table.rename_axis(index=lambda n: names.get(n, n), columns=None).reset_index(
        allow_duplicates=True
    )
