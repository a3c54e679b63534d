"""Drawing the notebooks' figures again from stored results, with the notebooks' own code.

A cell with the tag `figure:NAME` draws the figure of that name. It may use the notebook's
definitions and `run.results`, `run.show` and `run.save`, but nothing that other cells compute.
"""

from dataclasses import dataclass, field
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from semiopp.experiments.results import read_results
from semiopp.home import find_notebooks, shipped_notebooks
from semiopp.output.tagged_cells import Cell, code_cells, definitions
from semiopp.plots.style import mark_synthetic, origin, use_style
from semiopp_base import unknown


@dataclass
class _StoredRun:
    """Takes the place of a notebook's `run`: it reads stored results, and collects the figures."""

    folder: Path
    synthetic: bool = False
    figures: dict[str, tuple[Figure, str]] = field(default_factory=dict)

    def results(self, name: str) -> pd.DataFrame:
        table = read_results(self.folder / f"{name}.csv")
        self.synthetic |= "synthetic" in table and bool(table["synthetic"].any())
        return table

    def save(self, figure: Figure, name: str, caption: str = "", data: str = "traces") -> None:
        mark_synthetic(figure, origin(data, self.synthetic))
        self.figures[name] = figure, caption
        plt.close(figure)

    show = save


def figure_cells() -> dict[str, tuple[Path, Cell]]:
    """Find each figure's notebook and cell. The user's copies of the notebooks win over ours."""
    notebooks = dict.fromkeys([*find_notebooks(shipped_notebooks()), *find_notebooks()])
    return {
        tag.removeprefix("figure:"): (notebook, cell)
        for notebook in notebooks
        for cell in code_cells(notebook)
        for tag in cell.tags
        if tag.startswith("figure:")
    }


def draw_with_caption(name: str, results_folder: Path) -> tuple[Figure | None, str]:
    """Run the cell of a figure. There is no figure if the results lack its trace."""
    if name not in (cells := figure_cells()):
        raise unknown("figure", name, cells)
    notebook, cell = cells[name]
    names, run = vars(definitions(notebook)), _StoredRun(results_folder)
    names["run"] = run
    use_style()
    cell.run(names)
    return run.figures.get(name, (None, ""))


def draw(name: str, results_folder: Path) -> Figure | None:
    """Return the figure of this name, without its caption."""
    return draw_with_caption(name, results_folder)[0]
