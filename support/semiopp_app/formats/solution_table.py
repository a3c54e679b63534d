"""A solution as a table with a row for each task performed."""

import math
from typing import Any

import pandas as pd

from semiopp.problem import Assignment, Id, Instance, Solution
from semiopp_app.formats.documents import VERSION, as_version
from semiopp_app.formats.input_table import Table, TableSource, optional
from semiopp_app.formats.path_table import PATH, WORKER
from semiopp_app.formats.task_table import references
from semiopp_app.formats.values import INTEGER, Ids, as_id, as_path_number, require_known
from semiopp_readers import Dropped, FilePath, Roles, protect, unprotect, write_protected

_ROLES = Roles(
    {
        "worker": WORKER,
        "path": PATH,
        "task": ("task", "taskid"),
        "tasks": ("tasks", "taskids", "tasklist"),
        "quality": ("quality",),
        "spent": ("spent",),
        "version": ("formatversion",),
    }
)


def solution_frame(instance: Instance, solution: Solution) -> pd.DataFrame:
    """List a solution as a table, with a row for each task performed.

    A worker who performs no task has one row without a task. A path's incentive stands on its
    first row, so the columns `quality` and `spent` add up to the solution's totals.

    Args:
        instance: The instance that was solved.
        solution: A solution of that instance.

    Returns:
        The columns `worker`, `path`, `task`, `time`, `quality` and `spent`. If tasks have
        positions, `lat` and `lng` (or `x` and `y`) follow.

    Raises:
        InputError: The solution names a worker, path or task that the instance lacks.
    """
    require_known(instance, solution)
    placed = any(task.position for task in instance.tasks)
    axes = (["lat", "lng"] if instance.geographic else ["x", "y"]) if placed else []
    nowhere = (math.nan, math.nan)
    rows: list[tuple[Any, ...]] = []
    for chosen in solution.assignments:
        spent = instance.worker_by_id[chosen.worker].paths[chosen.path].incentive
        tasks = [instance.task_by_id[name] for name in chosen.tasks]
        done: list[Any] = [(t.id, t.time, t.quality, t.position or nowhere) for t in tasks]
        for name, time, quality, position in done or [(None, 0, 0, nowhere)]:
            row = (chosen.worker, chosen.path, name, time, quality, spent)
            rows.append(row + position[: len(axes)])
            spent = 0
    amounts = ["time", "quality", "spent", *axes]
    frame = pd.DataFrame(rows, columns=["worker", "path", "task", *amounts], dtype=object)
    return frame.astype({"path": int} | dict.fromkeys(amounts, float))


def write_solution_csv(instance: Instance, solution: Solution, path: FilePath) -> None:
    """Write the solution's table. An apostrophe tells the id "7" from the id 7."""

    def cell(name: Id | None) -> Any:
        digits = isinstance(name, str) and INTEGER.fullmatch(name)
        return f"'{name}" if digits else protect(name)

    frame = solution_frame(instance, solution).assign(format_version=VERSION)
    for column in ("worker", "task"):
        frame[column] = pd.Series([cell(name) for name in frame[column]], dtype=object)
    write_protected(frame, path)


def solution_from_table(
    source: TableSource, worker_ids: Ids, task_ids: Ids, encoding: str | None, mark: str | None
) -> Solution:
    """Read a solution. Rows with one worker and path form an assignment. Absent sums are NaN."""
    dropped = Dropped()
    table = Table(source, "solution", _ROLES, dropped, encoding, mark)
    table.column("version", optional(as_version))
    table.require("worker", "path", "tasks" if "tasks" in table.cells else "task")

    def one(cell: Any) -> Id:
        if not (table.is_text and cell):
            return as_id(cell)
        return int(cell) if INTEGER.fullmatch(cell) else as_id(unprotect(cell))

    if "task" in table.cells:
        tasks = table.column("task", lambda cell: [] if cell is None else [one(cell)])
    else:
        tasks = table.column("tasks", lambda cell: [*map(one, references(cell, task_ids))])
    chosen: dict[tuple[Id, int], list[Id]] = {}
    workers = map(worker_ids.spelt, table.column("worker", one))
    keys = zip(workers, table.column("path", as_path_number), strict=True)
    for key, names in zip(keys, tasks, strict=True):
        chosen.setdefault(key, []).extend(names)
    quality, spent = (
        math.fsum(filter(None, table.column(role, optional(table.amount))))
        if role in table.cells
        else math.nan
        for role in ("quality", "spent")
    )
    dropped.report()
    return Solution(tuple(Assignment(*key, tuple(chosen[key])) for key in chosen), quality, spent)
