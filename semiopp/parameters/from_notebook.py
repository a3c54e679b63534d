"""Finding the parameters among a notebook's variables.

The first cell starts with `%reset -f`, which forgets all variables. So those that exist when the
run opens are the ones that this cell and papermill have set, and a misspelt name shows.
"""

import sys
from collections.abc import Collection, Mapping
from contextlib import suppress
from inspect import ismodule
from typing import Any

from semiopp.parameters.declared import DECLARED, known_name
from semiopp_base import InputError, unknown

RUN_OPTIONS = ("traces", "profile", "settings", "out")


def parameters_in(variables: Mapping[str, Any], own: Collection[str]) -> dict[str, Any]:
    """Return the options and parameters among the variables. Refuse other names than `own`."""
    given = {}
    for name, value in variables.items():
        is_ipythons = name.startswith("_") or name in ("In", "Out")
        if is_ipythons or ismodule(value) or callable(value) or name in own or value is own:
            continue
        if declared := declared_name(name):
            given[declared] = value
        elif not (name.isupper() or _is_imported(name, value)):
            raise unknown("parameter", name, [*DECLARED, *RUN_OPTIONS, *own])
    return given


def _is_imported(name: str, value: Any) -> bool:
    modules = (module for key, module in list(sys.modules.items()) if key != "__main__")
    return any(getattr(module, "__dict__", {}).get(name, module) is value for module in modules)


def declared_name(name: str) -> str | None:
    """Return the option or parameter that a variable's name stands for, if there is one."""
    with suppress(InputError):
        return name.lower() if name.lower() in RUN_OPTIONS else known_name(name)
    return None
