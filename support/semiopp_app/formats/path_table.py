"""The table of paths, with a row for each path, or for each of a path's tasks or points."""

from collections import defaultdict
from typing import Any, NamedTuple

from semiopp.problem import Id, Path, Task
from semiopp_app.formats.input_table import Table, optional
from semiopp_app.formats.instance_json import listed_tasks
from semiopp_app.formats.places import PLACE_ROLES, Line, Places
from semiopp_app.formats.task_table import natural, references
from semiopp_app.formats.values import Ids
from semiopp_base import InputError, limits, shown
from semiopp_readers import Dropped, Roles, as_number, note_same_but_for_case, plain

WORKER = ("worker", "workerid", "user", "userid", "uid")
PATH = ("path", "pathid", "pathindex", "pathnumber", "route", "routeid", "rank", "k")
PATH_ROLES = Roles(
    {
        "worker": WORKER,
        "path": PATH,
        "incentive": ("incentive", "reward", "price", "cost"),
        "time_budget": ("timebudget", "timelimit", "availabletime"),
        "tasks": ("tasks", "taskids", "tasklist", "task", "taskid"),
        "order": ("order", "seq", "sequence", "step", "point", "vertex"),
        **PLACE_ROLES,
    },
    needed=("worker", "incentive", "time_budget"),
)
_TERMS = ("incentive", "time_budget")


class _Row(NamedTuple):
    incentive: float | None
    time_budget: float | None
    tasks: tuple[Task, ...]
    line: Line
    order: float | None


def paths_of(
    table: Table, tasks: dict[Id, Task], places: Places, dropped: Dropped, *, placed: bool
) -> dict[Id, list[Path]]:
    """Return each worker's paths, with the workers in the order of their ids.

    With `placed`, a radius will choose the tasks: paths need positions, and lists are ignored.
    """
    ids, pairs = Ids(tasks), 0

    def listed(cell: Any) -> tuple[Task, ...]:
        nonlocal pairs
        if placed or cell is None:
            return ()
        names = references(cell, ids)
        pairs += len(names)
        limits.require_within(pairs, limits.MAX_PAIRS, "path-task pairs", "up to here")
        return listed_tasks(tasks, ids, names)

    terms = [table.floats(role, optional(table.amount)) for role in _TERMS]
    lists, lines = table.column("tasks", listed), places.of(table)
    orders = table.column("order", as_number if "order" in table.cells else optional(as_number))
    rows = list(map(_Row, *terms, lists, lines, orders))
    groups: dict[Id, dict[Any, list[int]]] = defaultdict(lambda: defaultdict(list))
    workers, labels = table.ids("worker"), _labels(table, rows)
    for number, worker in enumerate(workers):
        groups[worker][labels[number]].append(number)
    note_same_but_for_case(groups, "workers")
    for by_label in groups.values():
        note_same_but_for_case(by_label, "paths of one worker")

    def paths(by_label: dict[Any, list[int]]) -> list[Path]:
        ranked = "path" in table.cells and all(len(natural(label)[0]) > 1 for label in by_label)
        labels = sorted(by_label, key=natural) if ranked else by_label
        return [_path(table, rows, by_label[label], dropped, placed) for label in labels]

    return {worker: paths(groups[worker]) for worker in sorted(groups, key=natural)}


def _labels(table: Table, rows: list[_Row]) -> list[Any]:
    """Return a label for each row. A worker's rows with the same label form one path."""
    if "path" in table.cells:
        return table.ids("path")
    if "lat" in table.cells or "x" in table.cells or "order" in table.cells:
        return [0] * len(rows)
    if {"task", "taskid"} & {plain(name) for name in table.rows.header}:  # a row for each task
        return [(row.incentive, row.time_budget) for row in rows]
    return rows


def _path(
    table: Table, rows: list[_Row], numbers: list[int], dropped: Dropped, placed: bool
) -> Path:
    """Join the rows with these numbers into one path, and drop the repeats among them."""
    incentive, time_budget = (_agreed(table, rows, numbers, role) for role in _TERMS)
    seen: dict[Any, int] = {}
    kept: list[_Row] = []
    for number in sorted(numbers, key=lambda number: rows[number].order or 0):
        row = rows[number]
        # A line may come back to a point, so only the same point twice in a row is a repeat.
        if len(row.line) == 1 and row.order is None:
            repeated = bool(kept) and row[2:] == kept[-1][2:]
        else:
            key = row.order if row.order is not None else row.tasks if len(row.tasks) == 1 else None
            first = seen.setdefault(key, number)
            if (repeated := first != number) and rows[first][2:] != row[2:]:
                what = "path" if row.order is None else "order"
                cause = f"duplicate {what}, as on {table.row_name(first)}"
                raise InputError(f"{table.place(number)}: {cause}")
        if repeated:
            dropped.add("repeated", table.place(number))
        else:
            kept.append(row)
    lines = [row.line for row in kept]
    lines = list(dict.fromkeys(lines)) if len(lines[0]) > 1 else lines
    if placed and not any(lines):
        raise InputError(
            f"{table.place(numbers[0])}: with a radius, a path needs positions "
            "(lat and lng, x and y, or geometry)"
        )
    tasks = tuple({task.id: task for row in kept for task in row.tasks}.values())
    return Path(incentive, time_budget, tasks, tuple(point for line in lines for point in line))


def _agreed(table: Table, rows: list[_Row], numbers: list[int], role: str) -> float:
    """Return a path's incentive or time budget. All rows that give it must agree."""
    given = [(n, value) for n in numbers if (value := getattr(rows[n], role)) is not None]
    if not given:
        raise InputError(f"{table.place(numbers[0])}, {role}: the number is missing")
    first, value = given[0]
    for number, other in given:
        if other != value:
            raise InputError(
                f"{table.place(number)}: duplicate path, with {role} {shown(other)} here and "
                f"{shown(value)} on {table.row_name(first)}; "
                "give each of a worker's paths its own number in a column named path"
            )
    return value
