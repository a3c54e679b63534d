"""The index of outputs: where each figure and each of the paper's claims comes from."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from semiopp.experiments.claims import CRITERIA
from semiopp.home import LAST_OF_THE_PAPER, committed_results, find_notebooks, shipped_notebooks
from semiopp_app.report.findings import Notebooks

if TYPE_CHECKING:
    from nbformat import NotebookNode

FIGURES_OF_THE_PAPER = ("fig1", "fig2")
CLAIMS = dict.fromkeys(CRITERIA, ("07_experiments", "claims")) | {
    "TASK SELECTION gets at least half of the best quality": ("14_heuristics", "task_selection"),
    "The bounds on the running times": ("14_heuristics", "running_times_slopes"),
}
INTRODUCTION = """\
# Index of outputs

<!-- Written by `make docs` from the notebooks. -->

Each command writes its figures and results into its [output folder](running.md#what-a-run-writes).
The links lead to the committed copies. `make figures` redraws every figure from those results.
"""


class Entry(NamedTuple):
    """A claim, or the figures of one cell."""

    about: str
    figures: list[str]
    notebook: str
    results: list[str]

    @property
    def command(self) -> str:
        return "make paper" if self.notebook[:2] <= LAST_OF_THE_PAPER else "make reproduce"


def index(
    notebooks: Notebooks, results: Path, saved: Collection[str] = ()
) -> dict[str, list[Entry]]:
    """Return the entries under each heading, for executed notebooks and their results folder.

    `saved` has the names of all figures of a run, also of those that need the traces.
    """
    tables = {file.stem for file in results.glob("*.csv")}
    figures = list(_figures(notebooks, tables, saved))
    theirs = [entry for entry in figures if entry.figures[0] in FIGURES_OF_THE_PAPER]
    claims = [
        Entry(f"{claim}.", [], notebook, [table])
        for claim, (notebook, table) in CLAIMS.items()
        if notebook in notebooks and table in tables
    ]
    groups = {
        "The paper's figures": theirs,
        "The paper's claims": claims,
        "Our figures, which are not in the paper": [each for each in figures if each not in theirs],
    }
    return {heading: entries for heading, entries in groups.items() if entries}


def _figures(notebooks: Notebooks, tables: set[str], saved: Collection[str]) -> Iterator[Entry]:
    """A figure's cell names the tables that it reads, and nothing else that it needs."""
    tagged = {t for cells in notebooks.values() for c in cells for t in c.metadata.get("tags", ())}
    untagged = [name for name in saved if f"figure:{name}" not in tagged]
    for stem, cells in notebooks.items():
        for cell in (cell for cell in cells if cell.cell_type == "code"):
            words = dict.fromkeys(re.findall(r"""["'](\w+)["']""", cell.source))
            tags = [tag for tag in cell.metadata.get("tags", ()) if tag.startswith("figure:")]
            names = [tag.removeprefix("figure:") for tag in tags]
            names = names or [name for name in untagged if name in words]
            if names and (about := _first_sentence(cell)):
                yield Entry(about, names, stem, [word for word in words if word in tables])


def _first_sentence(cell: "NotebookNode") -> str:
    """Return the start of the caption, which is the text of a cell's picture."""
    pictures = (output.get("metadata", {}).get("image/png", {}) for output in cell.outputs)
    caption = next((picture["alt"] for picture in pictures if "alt" in picture), "")
    return re.split(r"(?<!Fig\.)(?<!^Fig\. \d\.)(?<=[.?]) ", caption)[0]


def page() -> str:
    """Return docs/outputs.md, the index of the committed notebooks and results."""
    import nbformat

    files = find_notebooks(shipped_notebooks())
    notebooks = {file.stem: nbformat.read(file, as_version=4).cells for file in files}
    lines = [INTRODUCTION]
    for heading, entries in index(notebooks, committed_results()).items():
        lines += [f"## {heading}\n", "| What | Notebook | Results | Command |", "|---|---|---|---|"]
        for entry in entries:
            figures = ", ".join(f"[{name}](../figures/{name}.png)" for name in entry.figures)
            cells = [
                f"{figures}: {entry.about}" if figures else entry.about,
                f"[{entry.notebook[:2]}](../notebooks/{entry.notebook}.ipynb)",
                ", ".join(f"[{name}](../data/results/{name}.csv)" for name in entry.results),
                f"`{entry.command}`",
            ]
            lines.append(f"| {' | '.join(cell or 'none' for cell in cells)} |")
        lines.append("")
    return "\n".join(lines)
