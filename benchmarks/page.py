"""The results as a page: performance.md, its plot, and the measurements behind both."""

import math
import os
import platform
import re
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from benchmarks import cpsat
from benchmarks.cases import GENERATED
from benchmarks.measure import CPSAT, CURVES, EXACT, FAST, HIGHS, SEARCH
from benchmarks.ratios import at_scale, with_reference
from semiopp.plots import style
from semiopp_base import write
from semiopp_readers import write_csv

COLUMNS = (FAST, SEARCH, EXACT, HIGHS, CPSAT)
LOOKS = {
    SEARCH: ("Search (ours, not from the paper)", style.RED, "o"),
    HIGHS: ("HiGHS on the paper's model", style.BLUE, "s"),
    CPSAT: ("CP-SAT on the paper's model", style.GREEN, "^"),
    FAST: ("BPT", style.INK, "D"),
}


def write_page(measured: pd.DataFrame, folder: Path, quick: bool) -> str:
    """Write the files, and return the table of results."""
    write_csv(measured, folder / "performance.csv")
    results = with_reference(measured)
    tabled = results[~results["curve"]]
    methods = _table(["Row", "Instances", *COLUMNS], _methods(tabled))
    curves = results[(results["source"] == GENERATED) & results["row"].isin(CURVES)]
    if not curves.empty:
        style.use_style()
        style.save_figure(_plot(curves), folder / "performance")
    template = (Path(__file__).parent / "page.md").read_text(encoding="utf-8")
    page = template.format(
        notice="**A quick run: smaller instances and shorter limits.**\n\n" if quick else "",
        plot="Not measured." if curves.empty else "![Quality against time](performance.png)",
        methods=methods,
        at_scale="\n".join(f"- {sentence}" for sentence in at_scale(tabled)),
        machine=_machine(),
    )
    write(folder / "performance.md", page)
    return methods


def _methods(results: pd.DataFrame) -> Iterator[list[str]]:
    size = results["workers"].where(results["row"] == "city", 0)
    for (row, source, workers), group in results.groupby(["row", "source", size], sort=False):
        last = group.drop_duplicates(["instance", "method"], keep="last")  # the longest limit
        cells = [_cell(last[last["method"] == method]) for method in COLUMNS]
        yield [row, f"{workers:,} workers" if workers else _instances(source, group), *cells]


def _cell(runs: pd.DataFrame) -> str:
    """One method's quality and mean time, and how much it proved."""
    if runs.empty:
        return ""
    seconds, gap = runs["seconds"].mean(), runs["gap"].mean(skipna=False)
    parts = [f"{runs['share'].mean():.2%} in {float(f'{seconds:.2g}'):g} s"]
    if runs["optimal"].any():
        parts.append(f"{runs['optimal'].sum()} proven")
    if not (runs["optimal"].all() or math.isnan(gap)):
        parts.append(f"gap {max(gap, 0):.2%}")
    return "<br>".join(parts)


def _instances(source: str, results: pd.DataFrame) -> str:
    name = re.sub(r"[^\w .-]|_", lambda found: f"&#{ord(found[0])};", source)  # text, not markup
    return f"{name} ({results['instance'].nunique()})"


def _table(heads: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [heads, ["---"] * len(heads), *rows])


def _plot(results: pd.DataFrame) -> Figure:
    groups = results.groupby("row", sort=False)
    figure = Figure(figsize=(1 + 3.6 * len(groups), 3.6))
    panels = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
    for ax, (_, group) in zip(panels, groups, strict=True):
        bound = group.loc[group["method"] == SEARCH, "bound"].min()
        for method, (label, colour, marker) in LOOKS.items():
            part = group[group["method"] == method].sort_values("seconds")
            share = 100 * part["quality"] / bound
            if len(part):
                ax.plot(
                    part["seconds"],
                    share.clip(lower=80),
                    color=colour,
                    marker=marker,
                    label=label,
                    clip_on=False,
                )
            for seconds, low in zip(part["seconds"][share < 80], share[share < 80], strict=True):
                above: dict = {
                    "xytext": (0, 17 if method == CPSAT else 6),
                    "textcoords": "offset points",
                }
                above["bbox"] = {"color": "white", "pad": 0}
                ax.annotate(
                    f"{low:.0f}%", (seconds, 80), color=colour, ha="center", size="small", **above
                )
        workers, pairs = group.iloc[0][["workers", "pairs"]]
        ax.set(xscale="log", xlabel="Seconds", ylim=(80, 100), yticks=range(80, 101, 5))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter("")
        ax.set_title(f"{workers:,} workers, {pairs:,} path-task pairs")
    panels[0].set_ylabel("Quality, % of Search's bound")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    style.mark_synthetic(figure, "Generated instances, not a real trace")
    return figure


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor() or platform.machine()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    packages = ["numba", "numpy", "highspy", *(["ortools"] if cpsat.installed() else [])]
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    return (
        f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}. "
        f"Python {platform.python_version()}, {versions}."
    )
