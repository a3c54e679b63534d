"""Whether two tables of trials agree: one by one on the same input, in the mean on other input."""

import numpy as np
import pandas as pd
from scipy.stats import ttest_ind

SETTING = ["reading", "value", "algorithm"]
FALSE_ALARM = 0.01  # for all statistical comparisons of a run together
SAME = 1e-9  # relative; solvers add up the same tasks in different orders


def exactly(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """A line for each trial whose quality differs, or that only one table has."""
    both = old.merge(new, "outer", on=[*SETTING, "trial"], suffixes=("", "_new"))
    agree = np.ones(len(both), dtype=bool)
    for measure in ("quality", "average_quality"):
        agree &= np.isclose(both[measure], both[f"{measure}_new"], rtol=SAME, atol=0)
    # A trial that ran out of time depends on the machine, and says only where the optimum lies.
    unproven = (both["status"] == "unproven") | (both["status_new"] == "unproven")
    best = both[["quality", "quality_new"]].max(axis=1, skipna=False)
    agree |= unproven & (best <= both[["upper_bound", "upper_bound_new"]].min(axis=1) * (1 + SAME))
    return [
        f"{_name(row.reading, row.value, row.algorithm)}, trial {row.trial}: "
        f"{_was(row.quality, row.average_quality)} then, "
        f"{_was(row.quality_new, row.average_quality_new)} now"
        for row in both[~agree].itertuples()
    ]


def statistically(old: pd.DataFrame, new: pd.DataFrame, tests: int) -> list[str]:
    """A line for each mean that differs by Welch's test, corrected for so many tests in all."""
    lines = []
    now = dict(list(new.groupby(SETTING)["average_quality"]))
    for setting, before in old.groupby(SETTING)["average_quality"]:
        after = now.get(setting)
        if after is None or after.isna().any() or before.isna().any():
            lines.append(f"{_name(*setting)}: trials are missing or failed")
        elif (p := ttest_ind(before, after, equal_var=False).pvalue) < FALSE_ALARM / tests:
            means = f"mean {before.mean():.2f} then, {after.mean():.2f} now"
            lines.append(f"{_name(*setting)}: {means} (p = {p:.1g})")
    return lines


def _name(reading: str, value: object, algorithm: str) -> str:
    return f"{algorithm} at {value} ({reading})"


def _was(quality: float, average: float) -> str:
    return "no result" if np.isnan(quality) else f"quality {quality:.10g} (average {average:.10g})"
