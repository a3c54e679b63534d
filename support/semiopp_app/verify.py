"""Comparing a run's results with the committed ones."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from semiopp.experiments.results import read_results
from semiopp.statistics import further_axes
from semiopp_app import comparison
from semiopp_app.record import read_record
from semiopp_app.whole_results import require_files
from semiopp_base.atomic import write
from semiopp_base.errors import InputError
from semiopp_base.temporary import temporary_folder

PAPER_TABLES = ("fig2.csv", "fig2_further.csv", "claims.csv")
NEEDED = {*comparison.SETTING, "trace", "trial", "quality", "upper_bound", "status"}


@dataclass(frozen=True)
class Finding:
    """How one trace was compared, and where it disagrees."""

    trace: str
    method: str
    disagreements: list[str]


def compare(committed: Path, fresh: Path) -> list[Finding]:
    """Compare two results folders, trace by trace. Running times are left out."""
    then, now = read_record(committed), read_record(fresh)
    require_files(committed)  # or a table that is missing there would not be compared
    files = sorted(committed.glob("*.csv"))
    if now.get("command") == "paper":  # it has none of the further studies
        files = [file for file in files if file.name in (*PAPER_TABLES, *now["rows"])]
    tables = {file.name: _read(file) for file in files}
    trials = {name: table for name, table in tables.items() if "average_quality" in table}
    if not trials:
        raise InputError(f"{committed}: no results to compare with")
    for name, table in trials.items():
        if missing := NEEDED - set(table):
            raise InputError(f"{committed / name}: lacks the columns {', '.join(sorted(missing))}")
    tests = sum(table.groupby(["trace", *comparison.SETTING]).ngroups for table in trials.values())
    last = now["seeds"]["trials"][1]
    whole = last >= then["seeds"]["trials"][1]

    findings = []
    for trace, before in then["traces"].items():
        if (after := now["traces"].get(trace)) is None:
            findings.append(Finding(trace, "not compared", ["the fresh run lacks this trace"]))
            continue
        same = before["fingerprint"] == after["fingerprint"]
        lines, count = [], 0
        for name, table in trials.items():
            old, new = _of(trace, table), _of(trace, _read_like(table, fresh / name))
            if same:
                old = old if whole else old[old["trial"] <= last]
                found = comparison.exactly(old, new)
            else:
                found = comparison.statistically(old, new, tests)
            lines += [f"{name}: {line}" for line in found]
            count += len(old)
        if same and whole and "claims.csv" in tables:
            claims = tables["claims.csv"]
            lines += _verdicts(trace, claims, _read_like(claims, fresh / "claims.csv"))
        if same:
            method = f"same input, so {count:,} trials were compared exactly"
            method += "" if whole else f" (only the first {last + 1} of each point)"
        else:
            method = (
                f"another fingerprint ({after['files']} files now, {before['files']} then), "
                "so means were compared statistically, not exactly (Welch's test, "
                f"{comparison.FALSE_ALARM:.0%} chance of a false alarm in all)"
            )
        findings.append(Finding(trace, method, lines))
    return findings


def _read_like(table: pd.DataFrame, path: Path) -> pd.DataFrame:
    return _read(path) if path.exists() else table.iloc[:0]


def _read(path: Path) -> pd.DataFrame:
    """Read a table. In that of a grid, the column `value` then names the point on all axes."""
    table = read_results(path)
    for axis in further_axes(table):
        table["value"] = table["value"].astype(str) + f", {axis}=" + table[axis].astype(str)
    return table


def _of(trace: str, table: pd.DataFrame) -> pd.DataFrame:
    return table[table["trace"] == trace]


def _verdicts(trace: str, then: pd.DataFrame, now: pd.DataFrame) -> list[str]:
    both = _of(trace, then).merge(_of(trace, now), "left", on=["reading", "claim", "algorithm"])
    return [
        f"claims.csv: {r.claim}, {r.algorithm} ({r.reading}): {r.verdict_x} then, {r.verdict_y} now"
        for r in both[both["verdict_x"] != both["verdict_y"]].itertuples()
    ]


@contextmanager
def references(results: Path) -> Iterator[dict[str, Path]]:
    """The results folder, and also its last commit where a run has since written over it."""

    def git(*arguments: str) -> bytes:
        try:
            done = subprocess.run(["git", *arguments], cwd=results, capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            return b""
        return done.stdout

    if (cause := read_record(results).get("replaced")) and not git("show", "HEAD:./record.json"):
        raise InputError(
            f"{results}: the shipped results were replaced by a run that differed from them "
            f"({cause}). Restore that folder from a fresh copy, or name one with --against"
        )
    found = {str(results): results}
    with temporary_folder() as folder:
        if git("diff", "--name-only", "HEAD", "--", ".") and git("show", "HEAD:./record.json"):
            for name in git("ls-tree", "-z", "--name-only", "HEAD").decode().split("\0")[:-1]:
                write(folder / name, git("show", f"HEAD:./{name}"))
            found["the last commit"] = folder
        yield found
