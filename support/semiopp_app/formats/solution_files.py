"""Solutions in files: reading anyone's, and writing ours in the format that the suffix names."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from semiopp.problem import Assignment, Instance, Solution
from semiopp_app.formats.documents import VERSION, Fields, as_flag, as_list, read_json, write_json
from semiopp_app.formats.geojson import require_positions, solution_geojson
from semiopp_app.formats.instance_files import TABLES
from semiopp_app.formats.values import Ids, as_id, as_path_number, as_total, require_known
from semiopp_base import InputError, limits, write
from semiopp_readers import FilePath, named_mark, read_text, suffix

if TYPE_CHECKING:
    from semiopp_app.formats.input_table import TableSource

OUTPUTS = (".json", ".csv", ".geojson", ".html")


@limits.within_memory("the solution")
def read_solution(
    path: "TableSource",
    instance: Instance | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Solution:
    """Read a solution as its file states it. Use `check` to see whether it is feasible.

    Args:
        path: A JSON, GeoJSON, CSV, TSV or Parquet file, or a DataFrame.
        instance: The instance that was solved. If it is given, ids take its spelling (7 for "7"),
            and a `quality` or `spent` that the file leaves out is added up. Otherwise that is NaN.
        encoding: The encoding of a text file, such as "cp1251". By default it is detected.
        decimal: The decimal mark of a table, "point" or "comma". It is needed only if a number
            such as 1,234 is ambiguous and the other numbers do not settle it.

    Returns:
        The solution, which may violate constraints or misreport its totals.

    Raises:
        InputError: The file cannot be used. The message names the file, the place and the cause.
    """
    tasks = Ids(instance.task_by_id if instance else ())
    workers = Ids(instance.worker_by_id if instance else ())
    if hasattr(path, "columns") or _is_table(path, encoding):
        from semiopp_app.formats.solution_table import solution_from_table

        solution = solution_from_table(path, workers, tasks, encoding, named_mark(decimal))
    else:
        solution = _from_document(Fields(read_json(path, encoding), path))
    if instance is None:
        return solution
    assignments = tuple(
        Assignment(workers.spelt(a.worker), a.path, tuple(map(tasks.spelt, a.tasks)))
        for a in solution.assignments
    )
    solution = replace(solution, assignments=assignments)
    try:
        require_known(instance, solution)
    except InputError:
        return solution
    true = Solution.of(instance, assignments)
    lacking = [total for total in ("quality", "spent") if math.isnan(getattr(solution, total))]
    return replace(solution, **{total: getattr(true, total) for total in lacking})


def _is_table(path: FilePath, encoding: str | None) -> bool:
    if suffix(path) == ".txt":  # may be what `semiopp solve` printed
        return not read_text(path, encoding).lstrip().startswith("{")
    return suffix(path) in TABLES


def _from_document(top: Fields) -> Solution:
    top.check_version()
    assignments = []
    for one in top.each("assignments"):
        worker, path = one.get("worker", as_id), one.get("path", as_path_number)
        tasks = one.get("tasks", lambda names: tuple(map(as_id, as_list(names))))
        assignments.append(Assignment(worker, path, tasks))
    return Solution(
        tuple(assignments),
        quality=top.get("quality", as_total, math.nan),
        spent=top.get("spent", as_total, math.nan),
        upper_bound=top.get("upper_bound", as_total, None),
        optimal=top.get("optimal", as_flag, False),
        algorithm=top.get("algorithm", str, ""),
        seconds=top.get("seconds", as_total, 0.0),
        solver=top.get("solver", str, None),
    )


def require_writable(instance: Instance, path: FilePath, known: tuple[str, ...] = OUTPUTS) -> None:
    """Refuse a file name that a solution of this instance cannot be written to."""
    if not str(path).lower().endswith((*known, ".json.gz")):
        raise InputError(f"{path}: the name must end in {', '.join(known[:-1])} or {known[-1]}")
    if suffix(path) in (".geojson", ".html"):
        require_positions(instance, f"{path}: ")


def write_solution(
    instance: Instance,
    solution: Solution,
    path: FilePath,
    *,
    tiles: str | None = "OpenFreeMap",
    attribution: str | None = None,
) -> None:
    """Write a solution in the format that the file's suffix names.

    Args:
        instance: The instance that was solved. GeoJSON and HTML need its positions.
        solution: A solution of that instance.
        path: A file name that ends in .json, .json.gz, .csv, .geojson or .html (an interactive
            map). Its folder is made if need be, and an existing file is replaced.
        tiles: The background of a map, as `solution_map` takes it.
        attribution: The credit for those tiles.

    Raises:
        InputError: The name has another ending, or the format needs positions and there are none.
    """
    require_writable(instance, path)
    if suffix(path) == ".csv":
        from semiopp_app.formats.solution_table import write_solution_csv

        write_solution_csv(instance, solution, path)
    elif suffix(path) == ".html":
        from semiopp_app.formats.webmap import solution_map

        page = solution_map(instance, solution, tiles=tiles, attribution=attribution).get_root()
        write(path, page.render())
    elif suffix(path) == ".geojson":
        write_json(solution_geojson(instance, solution), path)
    else:
        solver: dict[str, Any] = {"solver": solution.solver} if solution.solver else {}
        write_json({"version": VERSION} | solver | solution.to_dict(), path)
