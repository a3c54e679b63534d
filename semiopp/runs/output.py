"""The folder that a run writes to, and the list of what is in it."""

import json
import re
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock
from matplotlib.figure import Figure

from semiopp.errors import InputError
from semiopp.files.atomic import write
from semiopp.files.tables import write_csv
from semiopp.home import home
from semiopp.parameters.declared import as_text
from semiopp.plots.style import save_figure
from semiopp.runs.latex import cell_text, to_latex


@dataclass(frozen=True)
class Output:
    """Writes figures/ and results/, and notes in contents.json what the report should show."""

    folder: Path

    def figure(self, figure: Figure, name: str, caption: str) -> None:
        save_figure(figure, self.folder / "figures" / name)
        self._note("figures", name, {"caption": caption})

    def table(self, table: pd.DataFrame, name: str, caption: str) -> None:
        write_csv(table, self.folder / "results" / f"{name}.csv")
        write(self.folder / "results" / f"{name}.tex", to_latex(table, caption))
        rows = [list(map(cell_text, row)) for row in table.itertuples(index=False)]
        entry = {"caption": caption, "columns": list(map(str, table.columns)), "rows": rows}
        self._note("tables", name, entry)

    def trials(self, results: pd.DataFrame, name: str, problems: list[str]) -> None:
        write_csv(results, self.folder / "results" / f"{name}.csv")
        failed = int(results["quality"].isna().sum())
        self._note("trials", name, {"rows": len(results), "failed": failed, "problems": problems})

    def contents(self) -> dict[str, dict[str, Any]]:
        path = self.folder / "contents.json"
        empty: dict[str, dict[str, Any]] = {"figures": {}, "tables": {}, "trials": {}}
        return json.loads(path.read_bytes()) if path.exists() else empty

    def _note(self, kind: str, name: str, entry: dict[str, Any]) -> None:
        with FileLock(self.folder / ".contents.lock"):
            contents = self.contents()
            contents[kind][name] = entry
            write(self.folder / "contents.json", json.dumps(contents))


def default_folder(*words: str, changes: dict[str, Any]) -> Path:
    """A folder under build/ that is named after the run, and that no other settings share."""
    exact = "-".join([*words, *(f"{name}={as_text(value)}" for name, value in changes.items())])
    safe = re.sub(r"[^\w.=-]+", "_", exact)[:80]
    if safe != exact:
        safe += "-" + sha256(exact.encode()).hexdigest()[:8]
    return home() / "build" / (safe or "paper")


def checked_folder(out: str | Path) -> Path:
    """The folder that was named, unless writing there would replace the project's own files."""
    folder = Path(out).expanduser().resolve()
    kept = [home() / name for name in ("figures", "notebooks", "data")]
    if folder == home() or any(folder.is_relative_to(other) for other in kept):
        raise InputError(f"{out}: a run would replace the project's own files; name another folder")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{out}: not a folder")
    return folder
