"""What a notebook holds while it runs: the parameters, the traces, and where outputs go."""

import html
import io
import logging
import os
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import matplotlib.pyplot as plt
import pandas as pd
import PIL.Image
from IPython.display import HTML, Image, Markdown, display
from matplotlib.figure import Figure

from semiopp.instances import make_instance
from semiopp.io.results import read_results
from semiopp.io.settings import Settings, gather
from semiopp.parameters import Parameters
from semiopp.plots.style import EXAMPLE, SYNTHETIC, mark_synthetic, settle, use_style
from semiopp.problem import Instance
from semiopp.runner.folders import checked_folder, default_folder
from semiopp.runner.latex import cell_text
from semiopp.runner.output import Output

if TYPE_CHECKING:
    from semiopp.experiments.sweeps import Sweep
    from semiopp.io.traces.sources import Source
    from semiopp.traces import Routes

IN_A_RUN = "SEMIOPP_IN_A_RUN"
ORIGINS = {"example": EXAMPLE, "generated": "Synthetic data: generated instances"}


@dataclass
class Run:
    """Made by `Run.open` from a notebook's `parameters` cell."""

    traces: str | Path | None
    parameters: Parameters
    quick: bool
    output: Output

    @classmethod
    def open(
        cls,
        traces: str | Path | None = None,
        profile: str = "full",
        settings: Settings = "",
        out: str | Path | None = None,
    ) -> Self:
        """Check the parameters and set the style. Traces are read when they are first needed."""
        parameters = gather(profile, settings or "")
        folder = checked_folder(out) if out else default_folder("lab", changes=parameters.changed())
        if os.environ.get(IN_A_RUN):  # the run has already said which traces it uses
            logging.getLogger("semiopp").setLevel(logging.ERROR)
        use_style()
        traces = traces or os.environ.get("SEMIOPP_LAB_TRACES") or None  # from `make lab TRACES=`
        return cls(traces, parameters, profile == "quick", Output(folder))

    @cached_property
    def sources(self) -> list["Source"]:
        from semiopp.io.traces.finding import find_traces

        return find_traces(self.traces)

    @cached_property
    def routes(self) -> list["Routes"]:
        from semiopp.io.traces.loading import load_routes

        return [load_routes(source, self.parameters) for source in self.sources]

    @property
    def synthetic(self) -> bool:
        return any(source.synthetic for source in self.sources)

    def instance(self, trial: int = 0, **changes: Any) -> Instance:
        """One trial's instance on the first trace."""
        return make_instance(self.routes[0], self.parameters.but(**changes), trial)

    def sweep(self, vary: str, values: Iterable[Any], **options: Any) -> "Sweep":
        """`semiopp.sweep` on this run's traces and parameters."""
        from semiopp.runner.trials.sweep import sweep

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=__name__)  # in favour of a lasting note
            result = sweep(vary, values, self.sources, self.parameters, **options)
        for problem in result.problems():
            display(Markdown(f"**Warning.** {plain(problem)}"))
        return result

    def fig2_trials(self) -> pd.DataFrame:
        """The trials behind Fig. 2, under both readings."""
        saved = self.output.folder / "results" / "fig2.csv"
        if os.environ.get(IN_A_RUN) and saved.exists():  # an earlier notebook of this very run
            return read_results(saved)
        paths = range(1, self.parameters.max_paths + 1)
        sweeps = [self.sweep("paths", paths, reading=r) for r in ("frequent", "same_trip")]
        return self.keep("fig2", *(sweep.results for sweep in sweeps))

    def keep(self, name: str, *trials: pd.DataFrame) -> pd.DataFrame:
        """Save trials as one results file, and return them as one table."""
        results = pd.concat(trials, ignore_index=True)
        self.output.trials(results, name)
        return results

    def figure(self, name: str, *, show: bool = True) -> None:
        """Draw one of the gallery's figures from this run's results files, and save it."""
        from semiopp.runner.figures import GALLERY, draw

        if figure := draw(name, self.output.folder / "results"):
            self.output.figure(figure, name, GALLERY[name].caption)
            if show:
                _display(figure, GALLERY[name].caption)
            plt.close(figure)

    def show(
        self, figure: Figure, name: str | None = None, caption: str = "", data: str = "traces"
    ) -> None:
        """Display a figure, and save it if it has a name. `data` may be example or generated."""
        if origin := self._origin(data):
            mark_synthetic(figure, origin)
        if name:
            self.output.figure(figure, name, caption)
        _display(figure, caption)
        plt.close(figure)

    def table(
        self, frame: pd.DataFrame, name: str | None = None, caption: str = "", data: str = "traces"
    ) -> None:
        """Display a table, and save it as CSV and LaTeX if it has a name."""
        if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
            frame = frame.reset_index(names=[level or "" for level in frame.index.names])
        if origin := self._origin(data):
            caption = f"{caption} {origin}.".strip()
        if name:
            self.output.table(frame, name, caption)
        body = frame.astype(object).map(cell_text).to_html(index=False, border=0)
        body = re.sub(r">\s+<", "><", body).replace("$", "<span>$</span>")
        display(HTML(body + _caption(caption)))

    def say(self, text: str) -> None:
        """Display Markdown, in which the name of a user's own trace stays plain text."""
        for source in vars(self).get("sources", ()):
            text = text.replace(source.label, plain(source.label))
        display(Markdown(text))

    def _origin(self, data: str) -> str:
        return (SYNTHETIC if self.synthetic else "") if data == "traces" else ORIGINS[data]


def _display(figure: Figure, caption: str) -> None:
    picture, small = io.BytesIO(), io.BytesIO()
    figure.savefig(picture, dpi=100, bbox_inches=settle(figure))
    # A palette of 256 colours keeps a notebook with many figures under a megabyte.
    PIL.Image.open(picture).convert("RGB").quantize().save(small, "png")
    display(Image(small.getvalue(), alt=caption or None))
    if caption:
        display(HTML(_caption(caption)))


def _caption(text: str) -> str:
    return f"<p><small>{html.escape(text)}</small></p>" if text else ""


def plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"[\\`*_{}\[\]<>&$|~#!]", lambda match: f"&#{ord(match[0])};", text)
