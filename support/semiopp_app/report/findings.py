"""What a run found: the texts that its notebooks have tagged, and the gains in its trials."""

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from semiopp.output.sentences import gain_text
from semiopp.statistics import differences, gain_pair, main_measure
from semiopp_app.report.rendering import headings

if TYPE_CHECKING:
    from nbformat import NotebookNode

Notebooks = dict[str, list["NotebookNode"]]


@dataclass
class Section:
    """The figures below one heading of a notebook, each with the texts of its conclusion."""

    notebook: str
    cell: int = 0
    group: str = ""
    heading: str = ""
    figures: dict[str, list[str]] = field(default_factory=dict)


def findings(notebooks: Notebooks, tag: str = "finding") -> list[tuple[str, int, str]]:
    """The notebook, cell number and text of each Markdown output of the cells with a tag."""
    return [
        (stem, number, output.data["text/markdown"])
        for stem, cells in notebooks.items()
        for number, cell in enumerate(cells)
        if tag in cell.metadata.get("tags", ())
        for output in cell.get("outputs", ())
        if "text/markdown" in output.get("data", {})
    ]


def opening_findings(notebooks: Notebooks) -> list[tuple[str, int, str]]:
    """All findings. Those on Fig. 2 and on all assumptions together come first, as the verdict."""
    tags = ("figure:fig2", "figure:together")
    first = {
        s for s in notebooks for c in notebooks[s] if set(tags) & set(c.metadata.get("tags", ()))
    }
    return sorted(findings(notebooks), key=lambda finding: finding[0] not in first)


def sections(notebooks: Notebooks, saved: list[str]) -> list[Section]:
    """Arrange the saved figures and their conclusions under the headings above their cells."""
    found = []
    for stem, cells in notebooks.items():
        found.append(Section(stem, heading=stem))
        group = ""
        for number, cell in enumerate(cells):
            for level, text in headings(cell.source) if cell.cell_type == "markdown" else ():
                heading = re.sub(r"^\d+\. ", "", text)
                found.append(Section(stem, number, group if level > 2 else "", heading))
                group = {1: "", 2: heading}.get(level, group)
            for name in (n for n in saved if f"figure:{n}" in cell.metadata.get("tags", ())):
                conclusion = findings(notebooks, f"conclusion:{name}")
                found[-1].figures[name] = [text for *_, text in conclusion]
                break  # a cell's further figures are parts of its first
    return [section for section in found if section.figures]


def gains(trials: pd.DataFrame, measure: str | None = None) -> pd.DataFrame:
    """The paired gain of a choice of paths, wherever all trials have a result."""
    pair = gain_pair(trials)
    own = trials[trials["algorithm"].isin(pair)]
    table = differences(own, pair[1], measure or main_measure(trials))
    return table.dropna(subset="difference")


def gains_at_largest_k(fig2: pd.DataFrame) -> dict[tuple[str, str], dict]:
    """The gain for each trace and reading in the trials behind Fig. 2."""
    last = fig2[fig2["value"] == fig2["value"].max()]
    return {
        (row["trace"], reading): row
        for reading, trials in last.groupby("reading", sort=False)
        for row in gains(trials).to_dict("records")
    }


def answers(tables: dict[str, pd.DataFrame]) -> list[tuple[str, str]]:
    """An answer and its detail for each trace, for a run in which no notebook states a finding."""
    at_largest_k = gains_at_largest_k(tables["fig2"]) if "fig2" in tables else {}
    return [
        (
            f"On {trace}, the gain is {size_of_gain(row)}.",
            f"That is at K = {row['value']}, under the reading {reading}.",
        )
        for (trace, reading), row in at_largest_k.items()
    ]


def size_of_gain(row: Any) -> str:
    """Write a row of `differences` in percent, or in points if the baseline collects nothing."""
    return f"{row['difference']:z.1f} points" if pd.isna(row["percent"]) else gain_text(row)
