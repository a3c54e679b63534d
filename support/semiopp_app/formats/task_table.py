"""The table of tasks, and the cells of other tables that list tasks."""

import ast
import re
from collections.abc import Iterable
from typing import Any

from semiopp.problem import Id, Task
from semiopp_app.formats.input_table import Table
from semiopp_app.formats.places import PLACE_ROLES, Places
from semiopp_app.formats.values import Ids
from semiopp_base import InputError, shown
from semiopp_readers import Dropped, Roles, note_same_but_for_case, unprotect

TASK_ROLES = Roles(
    {
        "id": ("id", "taskid", "task", "name"),
        "time": ("time", "tasktime", "duration", "performingtime", "t"),
        "quality": ("quality", "taskquality", "value", "q"),
        **PLACE_ROLES,
    },
    needed=("id", "time", "quality"),
    index="id",
)


def tasks_of(table: Table, places: Places, dropped: Dropped, *, placed: bool) -> dict[Id, Task]:
    """Return the tasks in the order of their ids. With `placed`, each must have a position."""
    amounts = (table.floats(role, table.amount) for role in ("time", "quality"))
    found: dict[Id, tuple[int, Task]] = {}
    columns = zip(table.ids("id"), *amounts, places.of(table), strict=True)
    for row, (name, time, quality, line) in enumerate(columns):
        if len(line) > 1 or (placed and not line):
            need = "a task needs one position (lat and lng, or x and y)"
            raise InputError(f"{table.place(row)}: {need}, and {shown(name)} has {len(line)}")
        task = Task(name, time, quality, line[0] if line else None)
        first, earlier = found.setdefault(name, (row, task))
        if earlier != task:
            where = f"first used on {table.row_name(first)}"
            raise InputError(f"{table.place(row)}: duplicate id {shown(name)}, {where}")
        if first != row:
            dropped.add("repeated", table.place(row))
    note_same_but_for_case(found, "tasks")
    return {name: found[name][1] for name in sorted(found, key=natural)}


def natural(name: Id) -> tuple[list[Any], str]:
    """Return a key for natural sorting, which puts w2 before w10."""
    parts = re.split(r"([0-9]{1,100})", str(name))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], repr(name)


def references(cell: Any, ids: Ids) -> list[Any]:
    """Return the ids in a cell: one, a list, or several between spaces, commas, ; or |."""
    if not isinstance(cell, str):
        return [] if cell is None else list(cell) if isinstance(cell, Iterable) else [cell]
    if ids.find(whole := unprotect(cell)) is not None:
        return [whole]
    if whole[0] + whole[-1] in ("[]", "()"):
        whole = whole[1:-1]
        if quoted := re.findall(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^\s,]+""", whole):
            return [_unquoted(part) for part in quoted]
    mark = next((mark for mark in ";|,\n" if mark in whole), None)
    return [part.strip() for part in whole.split(mark) if part.strip()]


def _unquoted(part: str) -> str:
    try:
        text = ast.literal_eval(part) if part[0] in "'\"" else part
        return text.encode("utf-16", "surrogatepass").decode("utf-16")  # JSON's \ud83d\ude00
    except (ValueError, SyntaxError, AttributeError):
        return part
