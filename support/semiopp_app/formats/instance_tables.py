"""An instance from a table of tasks and a table of paths."""

from dataclasses import replace

from semiopp.parameters.declared import clean
from semiopp.problem import Instance, Position, Worker
from semiopp_app.formats.bulk import without_collection
from semiopp_app.formats.input_table import Table, TableSource
from semiopp_app.formats.path_table import PATH_ROLES, paths_of
from semiopp_app.formats.places import Places, are_degrees
from semiopp_app.formats.task_table import TASK_ROLES, tasks_of
from semiopp_base import InputError, limits, note
from semiopp_readers import Dropped, as_option, named_mark


@limits.within_memory("the tables of tasks and paths")
@without_collection()
def instance_from_tables(
    tasks: TableSource,
    paths: TableSource,
    budget: float | None,
    radius: float | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    axes: str = "auto",
) -> Instance:
    """Build an instance from a table of tasks and a table of paths.

    Each table is a DataFrame, or a CSV, TSV or Parquet file. docs/files.md lists all columns.

    Args:
        tasks: The table with the columns `id`, `time` and `quality`, and optionally a position.
        paths: The table with the columns `worker`, `incentive` and `time_budget`, and either each
            path's `tasks` or its points.
        budget: The incentive budget B. None is refused, as tables hold no budget.
        radius: If given, a path has the tasks within this many metres of its line, and a column
            of tasks is ignored. Both tables then need positions.
        encoding: The encoding of text files, such as "cp1251". By default it is detected.
        decimal: The decimal mark of the tables, "point" or "comma". It is needed only if a number
            such as 1,234 is ambiguous and the other numbers do not settle it.
        axes: "swapped" if the columns of latitude and longitude (or x and y) have changed places,
            or "as_named" if they have not. With "auto", tables that look swapped are refused.

    Returns:
        The instance, with its tasks and workers in the order of their ids.

    Raises:
        InputError: A table cannot be used. The message names the table, the row and the cause.
    """
    if budget is None:
        raise InputError("tables hold no budget; give one with --budget, or budget= in Python")
    budget, placed = as_option("budget", budget), radius is not None
    radius = as_option("radius", radius if placed else 0)
    dropped, mark, axes = Dropped(), named_mark(decimal), clean("axes", axes)
    task_table = Table(tasks, "tasks", TASK_ROLES, dropped, encoding, mark)
    path_table = Table(paths, "paths", PATH_ROLES, dropped, encoding, mark)
    if not placed:
        path_table.require("tasks", advice="; list the tasks, or give positions and --radius")
    for table in (task_table, path_table):
        if not len(table.rows):
            note(f"{table.source}: the table has no rows")
    if placed and "tasks" in path_table.cells:
        note(f"{path_table.source}: the radius takes the place of the column of tasks")

    places = Places(are_degrees(task_table, path_table), axes == "swapped")
    by_id = tasks_of(task_table, places, dropped, placed=placed)
    offers = paths_of(path_table, by_id, places, dropped, placed=placed)
    workers = tuple(Worker(name, tuple(paths)) for name, paths in offers.items())
    instance = Instance(budget, tuple(by_id.values()), workers, places.geographic)
    dropped.report()
    source = f"{task_table.source} and {path_table.source}"
    return _with_nearby_tasks(instance, radius, source, axes) if placed else instance


def _with_nearby_tasks(instance: Instance, radius: float, source: str, axes: str) -> Instance:
    """Give each path the tasks that are within the radius of its line."""
    from semiopp_app.formats.nearby import within

    points = [task.position for task in instance.tasks if task.position]
    lines = [path.positions for _, _, path in instance.offers()]
    source = f"{source}, radius {radius:g}"
    if not instance.geographic and _look_like_degrees(points, radius):
        raise InputError(
            f"{source}: x and y mean metres, but these look like degrees; name them lng and lat"
        )
    near = within(points, lines, radius, instance.geographic, source)
    if points and lines and not any(near):
        turned = [(second, first) for first, second in points]
        if axes == "auto" and any(within(turned, lines, radius, instance.geographic, source)):
            raise InputError(
                f"{source}: no task is near any path, but some would be if one table's coordinates "
                "were swapped; swap the names of its two columns, or say --axes as_named"
            )
        note(f"{source}: no task is within {radius:g} metres of any path")
    lists = (tuple(instance.tasks[number] for number in numbers) for numbers in near)
    workers = [
        Worker(worker.id, tuple([replace(path, tasks=next(lists)) for path in worker.paths]))
        for worker in instance.workers
    ]
    return replace(instance, workers=tuple(workers))


def _look_like_degrees(points: list[Position], radius: float) -> bool:
    """As metres, these would lie within a few steps of each other, and all within the radius."""
    spread = max((max(axis) - min(axis) for axis in zip(*points, strict=True)), default=0)
    has_fractions = any(x % 1 and y % 1 for x, y in points)
    on_the_globe = all(abs(x) <= 180 and abs(y) <= 180 for x, y in points)
    return has_fractions and on_the_globe and spread < min(radius, 5)
