"""Comparing a run's results with the committed ones.

On the same input, trials are compared one by one. On another copy of a trace, their means are.
Running times are left out.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import ttest_ind

from semiopp.experiments.results import read_results
from semiopp.statistics import further_axes
from semiopp_app.record import read_record
from semiopp_app.whole_results import require_files
from semiopp_base import InputError

PAPER_TABLES = ("fig2.csv", "fig2_further.csv", "claims.csv")
SETTING = ["reading", "value", "algorithm"]
NEEDED = {*SETTING, "trace", "trial", "quality", "upper_bound", "status"}
FALSE_ALARM = 0.01  # for all statistical comparisons of a run together
SAME = 1e-9  # relative; solvers add up the same tasks in different orders


@dataclass(frozen=True)
class Finding:
    """How one trace was compared, and where it disagrees."""

    trace: str
    method: str
    disagreements: list[str]

    def text(self, lines: int) -> str:
        """Return the outcome, and below it so many of the disagreements."""
        outcome = f"  {self.trace}: {self.method}: {len(self.disagreements) or 'no'} disagreements"
        return "\n    ".join([outcome, *self.disagreements[:lines]])


def compare(committed: Path, fresh: Path) -> list[Finding]:
    """Compare two results folders, trace by trace. There is no finding if they share no trials."""
    then, now = read_record(committed), read_record(fresh)
    require_files(committed)  # or a table that is missing there would not be compared
    names = {file.name for file in committed.glob("*.csv")}
    if "only" in now:
        names &= set(now["rows"])
    elif now["command"] == "paper":
        names &= {*PAPER_TABLES, *now["rows"]}
    tables = {name: _read(committed / name) for name in sorted(names)}
    trials = {name: table for name, table in tables.items() if "average_quality" in table}
    for name, table in trials.items():
        if missing := NEEDED - set(table):
            raise InputError(f"{committed / name}: lacks the columns {', '.join(sorted(missing))}")
    tests = sum(table.groupby(["trace", *SETTING]).ngroups for table in trials.values())
    last = now["seeds"]["trials"][1]
    is_whole = last >= then["seeds"]["trials"][1]

    def both(name: str, trace: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        old = tables[name]
        new = _read(fresh / name) if (fresh / name).exists() else old.iloc[:0]
        return old[old["trace"] == trace], new[new["trace"] == trace]

    def exactly(trace: str) -> Finding:
        lines, count = [], 0
        for name in trials:
            old, new = both(name, trace)
            old = old if is_whole else old[old["trial"] <= last]
            lines += [f"{name}: {line}" for line in _other_trials(old, new)]
            count += len(old)
        if is_whole and "claims.csv" in tables:
            lines += _other_verdicts(*both("claims.csv", trace))
        part = "" if is_whole else f" (only the first {last + 1} of each point)"
        return Finding(trace, f"same input, so {count:,} trials were compared exactly{part}", lines)

    def statistically(trace: str, files_then: int, files_now: int) -> Finding:
        method = (
            f"another fingerprint ({files_now} files now, {files_then} then), so means were "
            f"compared statistically, not exactly (Welch's test, {FALSE_ALARM:.0%} chance of a "
            "false alarm in all)"
        )
        found = {name: _other_means(*both(name, trace), tests) for name in trials}
        return Finding(trace, method, [f"{n}: {line}" for n in found for line in found[n]])

    findings = []
    for trace, before in then["traces"].items() if trials else ():
        if (after := now["traces"].get(trace)) is None:
            findings.append(Finding(trace, "not compared", ["the fresh run lacks this trace"]))
        elif before["fingerprint"] == after["fingerprint"]:
            findings.append(exactly(trace))
        else:
            findings.append(statistically(trace, before["files"], after["files"]))
    return findings


def _read(path: Path) -> pd.DataFrame:
    """Read a table. In that of a grid, the column `value` then names the point on all axes."""
    table = read_results(path)
    for axis in further_axes(table):
        table["value"] = table["value"].astype(str) + f", {axis}=" + table[axis].astype(str)
    return table


def _other_trials(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """Return a line for each trial whose quality differs, or that only one table has."""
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


def _other_means(old: pd.DataFrame, new: pd.DataFrame, tests: int) -> list[str]:
    """Return a line for each mean that differs by Welch's test, corrected for so many tests."""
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


def _other_verdicts(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    both = old.merge(new, "left", on=["reading", "claim", "algorithm"])
    return [
        f"claims.csv: {r.claim}, {r.algorithm} ({r.reading}): {r.verdict_x} then, {r.verdict_y} now"
        for r in both[both["verdict_x"] != both["verdict_y"]].itertuples()
    ]


def _name(reading: str, value: object, algorithm: str) -> str:
    return f"{algorithm} at {value} ({reading})"


def _was(quality: float, average: float) -> str:
    return "no result" if np.isnan(quality) else f"quality {quality:.10g} (average {average:.10g})"
