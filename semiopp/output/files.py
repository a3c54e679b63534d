"""An output folder: its figures and tables, and the manifest that lists them.

A run replaces or deletes only the files in the manifest. That also has what the report says of each
file, such as a figure's caption.
"""

import io
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock
from matplotlib.figure import Figure

from semiopp.experiments.stops import describe_stops, problems
from semiopp.home import MANIFEST
from semiopp.parameters.declared import DECLARED
from semiopp.plots.style import settle
from semiopp.statistics import has_failed
from semiopp_base import InputError, write
from semiopp_readers import cell_text, to_latex, write_csv

REPORT = "index.html"
Manifest = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Output:
    """Writes figures/ and results/ in a folder, and leaves the user's own files there alone."""

    folder: Path

    def figure(self, figure: Figure, name: str, caption: str) -> None:
        about = {"kind": "figure", "name": name, "caption": caption}
        self._list({f"figures/{name}.png": about, f"figures/{name}.pdf": {}})
        save_figure(figure, self.folder / "figures" / name)

    def table(self, table: pd.DataFrame, name: str, caption: str) -> None:
        shown = with_exact_labels(table)
        about = {"kind": "table", "name": name, "caption": caption}
        cells = {
            "columns": list(map(str, shown.columns)),
            "rows": [list(map(cell_text, row)) for row in shown.itertuples(index=False)],
        }
        self._list({f"results/{name}.csv": about | cells, f"results/{name}.tex": {}})
        write_csv(table, self.folder / "results" / f"{name}.csv")
        write(self.folder / "results" / f"{name}.tex", to_latex(shown, caption))

    def trials(self, results: pd.DataFrame, name: str) -> None:
        about = {
            "kind": "trials",
            "name": name,
            "failed": bool(has_failed(results).any()),
            "problems": [f"{name}.csv: {problem}" for problem in problems(results)],
            "stops": describe_stops(results),
        }
        self._list({f"results/{name}.csv": about})
        write_csv(results, self.folder / "results" / f"{name}.csv")

    def saved(self, kind: str) -> Manifest:
        """Return what is known of each "figure", "table" or table of "trials", under its name."""
        return {
            each["name"]: each for each in self._manifest().values() if each.get("kind") == kind
        }

    def has_failed_trials(self) -> bool:
        return any(each["failed"] for each in self.saved("trials").values())

    def problems(self) -> list[str]:
        return [problem for each in self.saved("trials").values() for problem in each["problems"]]

    def require_free(self, files: Iterable[str]) -> None:
        """Refuse to write these files if one of them is there, and no run wrote it."""
        listed = self._manifest()
        for file in files:
            if file not in listed and os.path.lexists(self.folder / file):
                raise InputError(
                    f"{self.folder} holds {file}, which is not listed as a run's output. Move that "
                    "file away, or name another folder"
                )

    def replace_with(self, new: "Output") -> None:
        """Let the files of a finished run take the place of the last run's.

        The report is deleted first and copied last. So if the disk fills, there is no report,
        and never one with the figures of another run.
        """
        paths = sorted(path for path in new.folder.rglob("[!.]*") if path.is_file())
        files = [path.relative_to(new.folder).as_posix() for path in paths]
        manifest = new._manifest()
        with self._lock():
            self.require_free(files)
            self._delete(self._manifest())
            self._save(manifest | {file: {} for file in files if file not in manifest})
            try:
                for file in sorted(files, key=lambda file: file == REPORT):
                    write(self.folder / file, (new.folder / file).read_bytes())
            except BaseException:
                self._delete(files)
                raise

    def _delete(self, files: Iterable[str]) -> None:
        for file in sorted(files, key=lambda file: file != REPORT):
            if not (Path(file).anchor or ".." in Path(file).parts):
                (self.folder / file).unlink(missing_ok=True)

    def _list(self, files: Manifest) -> None:
        with self._lock():
            self.require_free(files)
            self._save(self._manifest() | files)

    def _manifest(self) -> Manifest:
        path = self.folder / MANIFEST
        try:
            listed = json.loads(path.read_bytes()) if path.exists() else {}
        except ValueError:
            raise InputError(f"{path} is damaged; name another folder") from None
        # In the folders of version 1, it is a plain list.
        return listed if isinstance(listed, dict) else {file: {} for file in listed}

    def _save(self, manifest: Manifest) -> None:
        write(self.folder / MANIFEST, json.dumps(manifest))

    def _lock(self) -> FileLock:
        return FileLock(self.folder / f"{MANIFEST}.lock")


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
