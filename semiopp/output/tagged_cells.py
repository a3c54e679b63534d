"""Running some cells of a notebook outside it, so that its code is written only once.

A cell with the tag `definitions` holds imports, constants and functions, and does no work.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from semiopp.home import shipped_notebooks
from semiopp_base import InputError, RunError


class Cell(NamedTuple):
    """A code cell: where it is, its tags and its code."""

    place: str
    tags: list[str]
    code: str

    def run(self, names: dict[str, Any]) -> None:
        """Run the code with these global names."""
        try:
            exec(compile(self.code, self.place, "exec"), names)
        except InputError:
            raise
        except Exception as error:
            raise RunError(f"{self.place}: {type(error).__name__}: {error}") from error


def code_cells(notebook: Path) -> Iterator[Cell]:
    """Yield the code cells of a notebook in order."""
    try:
        for number, cell in enumerate(json.loads(notebook.read_bytes())["cells"], 1):
            if cell["cell_type"] == "code":
                tags = cell["metadata"].get("tags", [])
                yield Cell(f"{notebook.name}, cell {number}", tags, "".join(cell["source"]))
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{notebook}: not a notebook: {error}") from None


def definitions(notebook: str | Path) -> ModuleType:
    """Return what a notebook's cells with the tag `definitions` define, as a module.

    Args:
        notebook: Its path. A bare file name means one of our notebooks.
    """
    path = shipped_notebooks() / notebook
    module = ModuleType(path.stem)
    for cell in code_cells(path):
        if "definitions" in cell.tags:
            cell.run(vars(module))
    return module
