"""A run's figures and tables on disk, and the list of them that the report is made from."""

import io
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from semiopp.experiments.stops import describe_stops, problems
from semiopp.output.folders import MARK
from semiopp.parameters.declared import DECLARED
from semiopp.plots.style import settle
from semiopp_base.atomic import write
from semiopp_base.locks import locked
from semiopp_readers.tables.latex import cell_text, to_latex
from semiopp_readers.tables.writing import write_csv


@dataclass(frozen=True)
class Output:
    """Writes figures/ and results/, and notes in contents.json what the report should show."""

    folder: Path

    def figure(self, figure: Figure, name: str, caption: str) -> None:
        save_figure(figure, self.folder / "figures" / name)
        self._note("figures", name, {"caption": caption})

    def table(self, table: pd.DataFrame, name: str, caption: str) -> None:
        write_csv(table, self.folder / "results" / f"{name}.csv")
        table = with_exact_labels(table)
        write(self.folder / "results" / f"{name}.tex", to_latex(table, caption))
        rows = [list(map(cell_text, row)) for row in table.itertuples(index=False)]
        entry = {"caption": caption, "columns": list(map(str, table.columns)), "rows": rows}
        self._note("tables", name, entry)

    def trials(self, results: pd.DataFrame, name: str) -> None:
        write_csv(results, self.folder / "results" / f"{name}.csv")
        failed = int(results["status"].isin(["failed", "infeasible"]).sum())
        entry = {"rows": len(results), "failed": failed, "problems": problems(results)}
        self._note("trials", name, entry | {"stops": describe_stops(results)})

    def contents(self) -> dict[str, dict[str, Any]]:
        path = self.folder / "contents.json"
        empty: dict[str, dict[str, Any]] = {"figures": {}, "tables": {}, "trials": {}}
        return json.loads(path.read_bytes()) if path.exists() else empty

    def failed_trials(self) -> int:
        return sum(entry["failed"] for entry in self.contents()["trials"].values())

    def problems(self) -> list[str]:
        trials = self.contents()["trials"].items()
        return [f"{name}.csv: {line}" for name, entry in trials for line in entry["problems"]]

    def stops(self) -> list[str]:
        trials = self.contents()["trials"].items()
        return [f"{name}.csv: {entry['stops']}" for name, entry in trials if entry.get("stops")]

    def _note(self, kind: str, name: str, entry: dict[str, Any]) -> None:
        with locked(self.folder / ".contents.lock"):
            (self.folder / MARK).touch()  # on Windows the lock file does not stay
            contents = self.contents()
            contents[kind][name] = entry
            write(self.folder / "contents.json", json.dumps(contents))


def with_exact_labels(table: pd.DataFrame) -> pd.DataFrame:
    """Write the values of a sweep's axes as they were given, so that tables do not round them.

    An axis is known by its name, or else by its short values, of which rounding would change some.
    """
    table = table.copy()
    for place, (name, column) in enumerate(table.items()):
        if column.dtype.kind == "f" and column.notna().all():
            is_short = column.map("{:.4g}".format).astype(float).equals(column)
            is_named = name in ("value", "from", *DECLARED) and name not in ("quality", "gap")
            if is_named or (is_short and not column.round(2).equals(column)):
                table.isetitem(place, column.map("{:.6g}".format))
    return table


def save_figure(figure: Figure, stem: str | os.PathLike[str]) -> None:
    """Write stem.pdf and stem.png, undated, so that equal figures are equal files."""
    formats: dict[str, dict[str, Any]] = {
        "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
        "png": {"Software": None},
    }
    box = settle(figure)
    for suffix, metadata in formats.items():
        picture = io.BytesIO()  # Matplotlib's PDF writer hides the cause if a write fails
        figure.savefig(picture, format=suffix, dpi=200, bbox_inches=box, metadata=metadata)
        write(f"{stem}.{suffix}", picture.getvalue())
