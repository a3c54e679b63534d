"""Which notebooks a run executes, and whether they can take its parameters."""

import ast
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from semiopp.home import LAST_OF_THE_PAPER, find_notebooks, notebooks_folder
from semiopp.output.tagged_cells import code_cells
from semiopp.parameters import Parameters
from semiopp.parameters.from_notebook import declared_name
from semiopp.parameters.settings import parse_pairs
from semiopp_base import InputError, unknown


def is_of_the_paper(notebook: Path) -> bool:
    return notebook.name[:2] <= LAST_OF_THE_PAPER


def chosen(names: Sequence[str]) -> list[Path]:
    """Return the notebooks that have these numbers, names or paths, in the order of their names."""
    known = {file.stem: file for file in notebooks_folder().glob("*.ipynb")}
    found: dict[str, Path] = {}
    for name in names:
        is_one = Path(name).is_file() or name.removesuffix(".ipynb") in known
        for word in [name] if is_one else re.findall(r"[^\s,]+", name):
            for file in _called(word, known):
                if found.setdefault(file.name, file) != file:
                    raise InputError(f"two of the notebooks are called {file.name}")
    if not found:
        raise InputError('name the notebooks to run, as in ONLY="07 08"')
    return [found[name] for name in sorted(found)]


def _called(word: str, known: dict[str, Path]) -> list[Path]:
    if word.endswith(".ipynb") and Path(word).is_file():
        return [Path(word).resolve()]
    if file := known.get(word.removesuffix(".ipynb")):
        return [file]
    if numbered := [file for file in find_notebooks() if file.name[:2] == word.zfill(2)]:
        return numbered
    raise unknown("notebook", word, sorted(known))


def require_no_values_of_its_own(notebook: Path, parameters: Parameters, profile: str) -> None:
    """Refuse a notebook whose first cell would show other values than the run has."""
    cells = list(code_cells(notebook))
    if not any(re.search(r"Run\.(from_notebook|open)", cell.code) for cell in cells):
        return
    if not (first := next((cell for cell in cells if "parameters" in cell.tags), None)):
        raise InputError(f"{notebook}: give the cell with the parameters the tag `parameters`")
    for name, value in _values_in(first.code):
        if name == "traces":
            remedy = "TRACES or --traces"
        elif name == "profile":
            remedy = "" if value in ("full", profile) else "PROFILE or --profile"
        else:
            is_usual = any(each.but(**{name: value}) == each for each in (Parameters(), parameters))
            remedy = "" if is_usual else "SET or --set"
        if remedy:
            raise InputError(
                f"{first.place} sets {name} to {value!r}, but a run gives all its notebooks the "
                f"same values. Undo that change, and give the value with {remedy}"
            )


def _values_in(code: str) -> Iterator[tuple[str, Any]]:
    """Yield what a cell sets to plain values. The notebook's `Run` checks the rest later."""
    values = {}
    with suppress(SyntaxError):
        for statement in ast.parse(re.sub(r"(?m)^%.*", "", code)).body:
            with suppress(ValueError, TypeError):
                match statement:
                    case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                        ast.Name(name), _, ast.expr() as value
                    ):
                        values[declared_name(name)] = ast.literal_eval(value)
    settings = values.get("settings") or {}
    yield from (parse_pairs(settings) if isinstance(settings, str) else settings).items()
    for declared, value in values.items():
        if declared and declared not in ("settings", "out") and value is not None:
            yield declared, value
