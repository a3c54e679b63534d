"""Bringing the project's results, figures and notebooks into line with a run of the paper.

A run that confirms them changes no file. Its running times, its versions and the bytes of its
figures differ from machine to machine, and are no reason to replace what is committed.
"""

import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import PIL.Image

from semiopp.home import home
from semiopp.output.figures import figure_cells
from semiopp_app.execution import as_source
from semiopp_app.record import add_tables, count_rows, mark_replaced, read_record
from semiopp_app.redraw import redraw
from semiopp_app.verify import compare
from semiopp_base.atomic import write
from semiopp_base.errors import InputError
from semiopp_base.temporary import temporary_folder

TIMINGS = "running_times"  # how the names of measured times begin
OTHER_COPY = "statistically (your copy of the traces differs; the report has your numbers)"
ROUNDING = 16  # of 255: how much a pixel may differ between two processors' arithmetic


def publish(run: Path, everything: bool = False) -> None:
    """Replace what the run does not confirm, or `everything` with the notebooks' outputs too."""
    results, figures = home() / "data" / "results", home() / "figures"
    names = figure_cells()  # the other figures need the traces, and are in the notebooks
    if difference := "" if everything else _difference(results, run / "results"):
        _say(f"This run differs from data/results: {difference}.")
    if everything or difference:
        studies = _studies_that_stay(results, run / "results")
        had_results = any(results.glob("*.csv"))
        _copy(sorted((run / "results").iterdir()), results)
        if difference and had_results:
            mark_replaced(results, difference)
        if studies:
            add_tables(results, studies)
            _say("The further studies there are as they were. `make reproduce` renews them.")
        _copy([file for file in (run / "figures").iterdir() if file.stem in names], figures)
        for file in (run / "notebooks").glob("*.ipynb") if everything else ():
            write(home() / "notebooks" / file.name, as_source(file))
        _say(f"Renewed figures/ and data/results/ in {home()}")
        return
    how = "exactly" if _same_traces(results, run / "results") else OTHER_COPY
    _say(f"This run agrees with data/results {how}. Those files are left as they are.")
    with temporary_folder() as redrawn:
        for name in names:
            if _shows_the_same(figures / name, run / "figures" / name):
                continue
            # The run's figure may show other times, or another copy of a trace.
            redraw(name, results, redrawn)
            if not _shows_the_same(figures / name, redrawn / name):
                _copy(sorted(redrawn.glob(f"{name}.*")), figures)
                _say(f"Redrew figures/{name}, which was missing or out of date.")


def _studies_that_stay(results: Path, fresh: Path) -> dict[str, int]:
    """Return the tables, with their rows, that a run of the paper's part alone does not replace."""
    if read_record(fresh).get("command") != "paper":
        return {}
    rows = {file.name: count_rows(file) for file in results.glob("*.csv")}
    with suppress(InputError):  # the record also knows of rows and files that have been lost
        rows |= read_record(results).get("rows", {})
    return {name: count for name, count in rows.items() if not (fresh / name).exists()}


def _difference(results: Path, fresh: Path) -> str:
    """Name one way in which the results disagree with a fresh run's. Return "" if there is none."""
    for file in sorted(fresh.iterdir()):
        if not (results / file.name).exists():
            return f"{file.name} is missing there"
    try:
        lines = [line for finding in compare(results, fresh) for line in finding.disagreements]
    except InputError as error:
        return str(error)
    if lines:
        return lines[0]
    # With the same traces the tables must be the same too. In LaTeX their numbers are rounded.
    for table in sorted(fresh.glob("*.tex")) if _same_traces(results, fresh) else ():
        same = table.read_bytes() == (results / table.name).read_bytes()
        if not (same or table.name.startswith(TIMINGS)):
            return f"{table.name} has changed"
    return ""


def _same_traces(results: Path, fresh: Path) -> bool:
    then, now = (read_record(folder)["traces"].values() for folder in (results, fresh))
    return [trace["fingerprint"] for trace in then] == [trace["fingerprint"] for trace in now]


def _shows_the_same(kept: Path, new: Path) -> bool:
    """Compare two figures, each named without its suffix, by the pixels of their PNG files."""
    if not new.with_suffix(".png").exists():
        return True  # the run has no such figure
    try:
        before, after = (_pixels(stem.with_suffix(".png")) for stem in (kept, new))
    except OSError:
        return False
    same = before.shape == after.shape and abs(before - after).max() <= ROUNDING
    return same and kept.with_suffix(".pdf").exists()


def _pixels(file: Path) -> np.ndarray:
    with PIL.Image.open(file) as picture:
        return np.asarray(picture.convert("RGB"), dtype=np.int16)


def _copy(files: list[Path], folder: Path) -> None:
    for file in files:
        write(folder / file.name, file.read_bytes())


def _say(message: str) -> None:
    print(message, file=sys.stderr)
