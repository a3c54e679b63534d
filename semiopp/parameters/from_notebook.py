"""Finding the parameters that were set in a running notebook.

papermill puts each `-p NAME VALUE` into a cell of its own, whether or not the notebook knows the
name. So we look at the code that IPython has run, and a misspelt name cannot go unnoticed.
"""

import ast
from collections.abc import Collection, Mapping
from typing import Any

from semiopp.parameters.declared import DECLARED, known_name
from semiopp_base.errors import InputError, unknown

RUN_OPTIONS = ("traces", "profile", "settings", "out")
PAPERMILL_HEADING = "# Parameters\n"


def parameters_in(variables: Mapping[str, Any], own: Collection[str]) -> dict[str, Any]:
    """Return the options and parameters among a notebook's variables, but for its `own` names."""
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
        assigned = _assigned_in(code)
        if code.startswith(PAPERMILL_HEADING):
            names += assigned
        elif set(RUN_OPTIONS) <= set(assigned):
            names = assigned
    return names


def _assigned_in(code: str) -> list[str]:
    try:
        statements = ast.parse(code).body
    except SyntaxError:  # such a cell has set nothing
        return []
    assignments = [each for each in statements if isinstance(each, ast.Assign | ast.AnnAssign)]
    names = [node for each in assignments for node in ast.walk(each) if isinstance(node, ast.Name)]
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]
