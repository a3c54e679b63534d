"""Finding the parameters that were set in a running notebook, and noticing when they change.

papermill puts each `-p NAME VALUE` into a cell of its own, whether or not the notebook knows the
name. So we look at the code that IPython has run, and a misspelt name cannot go unnoticed.
"""

import ast
from collections.abc import Collection, Mapping
from functools import lru_cache
from itertools import takewhile
from typing import Any

from semiopp.parameters.declared import DECLARED, known_name
from semiopp_base.errors import InputError, unknown

RUN_OPTIONS = ("traces", "profile", "settings", "out")
PAPERMILL_HEADING = "# Parameters\n"
ONE_TAGGED_CELL = "Keep all parameters in one cell, and give that cell the tag `parameters`."
RUN_ALL = "Choose Run All Cells from the Run menu."


class Screen:
    """A notebook's variables, and the values that its parameters had when its run was opened."""

    def __init__(self, variables: Mapping[str, Any]) -> None:
        self._variables = variables
        self._cells_before = len(variables.get("In", ()))
        self._opened = self._values()

    def __reduce__(self) -> tuple[Any, ...]:
        return Screen, ({},)  # a function that uses `run` must not take the whole notebook along

    def _values(self) -> dict[str, str]:
        return {name: repr(self._variables.get(name)) for name in _names_set(self._variables)}

    def check(self) -> list[str]:
        """Refuse to go on if the first cell has new values. Return warnings about other cells."""
        now, cells = self._values(), self._variables.get("In", [])
        changed = [name for name in self._opened | now if self._opened.get(name) != now.get(name)]
        if changed and any(map(_is_first_cell, cells[self._cells_before :])):
            raise InputError(
                f"The first cell has changed {' and '.join(changed)}, but the cells below it "
                f"still hold what they computed before. {RUN_ALL}"
            )
        if not cells:
            return []
        elsewhere = [name for name in _set_in_other_cells(cells) if name not in now]
        return [
            f"{name} is set outside the first cell, so the run does not use that value. "
            f"{ONE_TAGGED_CELL} {RUN_ALL}"
            for name in (*changed, *elsewhere)
            if name in DECLARED and name in self._variables
        ]


def parameters_in(variables: Mapping[str, Any], own: Collection[str]) -> dict[str, Any]:
    """Return the options and parameters among a notebook's variables, but for its `own` names."""
    _require_papermill_last(variables.get("In", ()))
    values = {}
    for name in _names_set(variables):
        if name in RUN_OPTIONS:
            values[name] = variables[name]
        elif name not in own:
            try:
                values[known_name(name)] = variables[name]
            except InputError:
                raise unknown("parameter", name, [*DECLARED, *RUN_OPTIONS, *own]) from None
    return values


def _names_set(variables: Mapping[str, Any]) -> list[str]:
    """List the names in the latest run of the parameters cell, and then those from papermill."""
    names = [name for name in (*RUN_OPTIONS, *DECLARED) if name in variables]  # as in a script
    for code in variables.get("In", ()):
        if code.startswith(PAPERMILL_HEADING):
            names += [name for name in _assigned_in(code) if not name.startswith("PAPERMILL_")]
        elif _is_first_cell(code):
            names = list(_assigned_in(code))
    return names


def _is_first_cell(code: str) -> bool:
    return set(RUN_OPTIONS) <= set(_assigned_in(code))


def _set_in_other_cells(cells: list[str]) -> list[str]:
    """List the names from cells that only set values, as the halves of a split cell do."""
    others = (code for code in cells if not _is_first_cell(code))
    return [name for code in others for name in _assigned_in(code, and_nothing_else=True)]


def _require_papermill_last(cells: Collection[str]) -> None:
    """papermill's cell goes below the tagged one. Without that tag, its values are overwritten."""
    given: set[str] = set()
    for code in takewhile(lambda code: "from_notebook" not in code, cells):
        if code.startswith(PAPERMILL_HEADING):
            given.update(_assigned_in(code))
        elif lost := sorted(given.intersection(_assigned_in(code))):
            raise InputError(f"a later cell overwrites papermill's {lost[0]}. {ONE_TAGGED_CELL}")


@lru_cache(maxsize=1000)  # every output of a notebook asks again
def _assigned_in(code: str, and_nothing_else: bool = False) -> tuple[str, ...]:
    try:
        statements = ast.parse(code).body
    except SyntaxError:  # such a cell has set nothing
        return ()
    assignments = [each for each in statements if isinstance(each, ast.Assign | ast.AnnAssign)]
    nodes = [node for each in assignments for node in ast.walk(each)]
    names = [node for node in nodes if isinstance(node, ast.Name)]
    stored = tuple(name.id for name in names if isinstance(name.ctx, ast.Store))
    does_more = len(assignments) < len(statements) or len(stored) < len(names)
    return () if and_nothing_else and does_more else stored
