"""What a notebook holds while it runs: the parameters, the traces, and where outputs go."""

import html
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import HTML, Markdown, display
from matplotlib.figure import Figure

from semiopp.instances import make_instance
from semiopp.parameters import Parameters
from semiopp.parameters.settings import Settings, gather
from semiopp.plots.style import SYNTHETIC, mark_synthetic, use_style
from semiopp.problem import Instance
from semiopp.runs.latex import cell_text
from semiopp.runs.output import Output, checked_folder, default_folder

if TYPE_CHECKING:
    from semiopp.traces import Routes, Source

ORIGINS = {"example": "A made-up example", "generated": "Synthetic data: generated instances"}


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
        use_style()
        return cls(traces, parameters, profile == "quick", Output(folder))

    @cached_property
    def sources(self) -> list["Source"]:
        from semiopp.traces import find_traces

        return find_traces(self.traces)

    @cached_property
    def routes(self) -> list["Routes"]:
        from semiopp.traces import load_routes

        return [load_routes(source, self.parameters) for source in self.sources]

    @property
    def synthetic(self) -> bool:
        return any(source.synthetic for source in self.sources)

    def instance(self, trial: int = 0, **changes: Any) -> Instance:
        """One trial's instance on the first trace."""
        return make_instance(self.routes[0], self.parameters.but(**changes), trial)

    def show(
        self, figure: Figure, name: str | None = None, caption: str = "", data: str = "traces"
    ) -> None:
        """Display a figure, and save it if it has a name. `data` may be example or generated."""
        if origin := self._origin(data):
            mark_synthetic(figure, origin)
        if name:
            self.output.figure(figure, name, caption)
        display(figure)
        plt.close(figure)
        if caption:
            display(HTML(f"<p><small>{html.escape(caption)}</small></p>"))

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
        note = f"<p><small>{html.escape(caption)}</small></p>" if caption else ""
        display(HTML(body + note))

    def say(self, text: str) -> None:
        """Display Markdown, in which the name of a user's own trace stays plain text."""
        for source in vars(self).get("sources", ()):
            text = text.replace(source.label, plain(source.label))
        display(Markdown(text))

    def _origin(self, data: str) -> str:
        return (SYNTHETIC if self.synthetic else "") if data == "traces" else ORIGINS[data]


def plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"[\\`*_{}\[\]<>&$|~#!]", lambda match: f"&#{ord(match[0])};", text)
