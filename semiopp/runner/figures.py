"""Drawing the notebooks' figures again from stored results, with the notebooks' own code.

A cell with the tag `figure:NAME` draws the figure of that name. It may use the notebook's
definitions and `run.results`, `run.show` and `run.save`, but nothing that other cells compute.
"""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import loky
import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from semiopp.errors import InputError, unknown
from semiopp.experiments.sweeps import Sweep
from semiopp.io.files.atomic import write
from semiopp.io.files.notes import note
from semiopp.io.home import shipped_notebooks
from semiopp.io.results import read_results
from semiopp.plots.style import mark_synthetic, origin, use_style
from semiopp.runner.cells import Cell, code_cells, definitions
from semiopp.runner.notebooks import NUMBERED, find_notebooks
from semiopp.runner.output import save_figure
from semiopp.runner.record import read_record
from semiopp.runner.whole_results import require_whole
from semiopp.temporary import temporary_folder


class MissingResultsError(InputError):
    """A run lacks the experiment that a figure shows."""


@dataclass
class _StoredRun:
    """Takes the place of a notebook's `run`: it reads stored results, and collects the figures."""

    folder: Path
    synthetic: bool = False
    figures: dict[str, tuple[Figure, str]] = field(default_factory=dict)

    def results(self, name: str) -> pd.DataFrame:
        if not (file := self.folder / f"{name}.csv").exists():
            raise MissingResultsError(f"{file}: no such results; `make reproduce` writes them")
        table = read_results(file)
        self.synthetic |= "synthetic" in table and bool(table["synthetic"].any())
        return table

    def save(self, figure: Figure, name: str, caption: str = "", data: str = "traces") -> None:
        mark_synthetic(figure, origin(data, self.synthetic))
        self.figures[name] = figure, caption
        plt.close(figure)

    show = save


def figure_cells() -> dict[str, tuple[Path, Cell]]:
    """Find each figure's notebook and cell. The user's copies of the notebooks win over ours."""
    notebooks = dict.fromkeys([*sorted(shipped_notebooks().glob(NUMBERED)), *find_notebooks()])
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


def redraw(name: str, results_folder: Path, target: Path) -> None:
    """Draw a figure, and save it in the target folder. A run of an older release may lack it."""
    try:
        if figure := draw(name, results_folder):
            save_figure(figure, target / name)
    except MissingResultsError as error:
        note(f"Leaving out the figure {name}. {error}")


def redraw_all(results_folder: Path, target: Path) -> None:
    """Draw every figure of a run or a sweep. Unless all can be drawn, no file is changed."""
    require_whole(results_folder)
    with temporary_folder() as drawn:
        if read_record(results_folder).get("command") == "sweep":
            save_figure(Sweep(read_results(results_folder / "trials.csv")).plot(), drawn / "sweep")
        else:
            redraw_one = partial(redraw, results_folder=results_folder, target=drawn)
            with loky.ProcessPoolExecutor(min(loky.cpu_count(), 6)) as pool:
                list(pool.map(redraw_one, figure_cells()))
        for file in sorted(drawn.iterdir()):
            write(target / file.name, file.read_bytes())
        older = [n for n in figure_cells() if not any(drawn.glob(f"{n}.*"))]
    if kept := [name for name in older if (target / f"{name}.png").exists()]:
        note(f"These figures do not come from these results, and stay: {', '.join(kept)}.")
