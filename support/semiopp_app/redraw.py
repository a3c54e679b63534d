"""Drawing a run's figures again from its stored results, as `make figures` does."""

import os
from functools import partial
from pathlib import Path

import loky

from semiopp.experiments.results import MissingResultsError, read_results
from semiopp.experiments.sweeps import Sweep
from semiopp.output.figures import draw, figure_cells
from semiopp.output.files import save_figure
from semiopp_app.record import read_record
from semiopp_app.sweep import figures
from semiopp_app.whole_results import require_whole
from semiopp_base import count_cores, end_with, note, temporary_folder, write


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
        if (record := read_record(results_folder))["command"] == "sweep":
            result = Sweep(read_results(results_folder / "trials.csv"))
            for name, figure, _ in figures(result, record.get("measure"), record.get("baseline")):
                save_figure(figure, drawn / name)
        else:
            redraw_one = partial(redraw, results_folder=results_folder, target=drawn)
            start = {"initializer": end_with, "initargs": (os.getpid(),)}
            with loky.ProcessPoolExecutor(min(count_cores(), 6), **start) as pool:
                list(pool.map(redraw_one, figure_cells()))
        for file in sorted(drawn.iterdir()):
            write(target / file.name, file.read_bytes())
        older = [n for n in figure_cells() if not any(drawn.glob(f"{n}.*"))]
    if kept := [name for name in older if (target / f"{name}.png").exists()]:
        note(f"These figures do not come from these results, and stay: {', '.join(kept)}.")
