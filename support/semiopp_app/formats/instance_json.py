"""An instance as JSON."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any

from semiopp.problem import Id, Instance, Path, Position, Task, Worker
from semiopp_app.formats.bulk import without_collection
from semiopp_app.formats.documents import VERSION, Fields, as_flag, as_list, write_json
from semiopp_app.formats.values import Ids, as_id, as_position
from semiopp_base import InputError, limits, shown
from semiopp_readers import FilePath, as_amount, suffix


@without_collection()
def instance_from_dict(data: Mapping[str, Any], *, source: FilePath = "instance") -> Instance:
    """Build an instance from the dictionaries and lists of its JSON format.

    Args:
        data: A mapping with the keys `budget`, `tasks` and `workers`, as in docs/files.md.
        source: What error messages call the data, such as the name of its file.

    Raises:
        InputError: A field is missing or invalid. The message names its place, such as
            `workers[0].paths[1].incentive`.
    """
    top = Fields(data, source)
    if "instance" in data and "tasks" not in data:  # a line of a benchmark file
        top = Fields(data["instance"], source, "instance")
    top.check_version()
    budget, geographic = top.get("budget", as_amount), top.get("geographic", as_flag, False)
    task_fields, worker_fields = top.each("tasks"), top.each("workers")
    offers = [worker.each("paths") for worker in worker_fields]
    pairs = sum(len(path.get("tasks", as_list)) for paths in offers for path in paths)
    limits.require_within(pairs, limits.MAX_PAIRS, "path-task pairs", source)

    position = partial(_position, geographic)
    tasks = {}
    for name, task in _by_id(task_fields).items():
        time, quality = task.get("time", as_amount), task.get("quality", as_amount)
        tasks[name] = Task(name, time, quality, task.get("position", position, None))
    listed = partial(listed_tasks, tasks, Ids(tasks))

    def path(offer: Fields) -> Path:
        return Path(
            offer.get("incentive", as_amount),
            offer.get("time_budget", as_amount),
            offer.get("tasks", listed),
            offer.get("positions", lambda line: tuple(map(position, as_list(line))), ()),
            offer.get("derived", as_flag, False),
        )

    workers = map(Worker, _by_id(worker_fields), (tuple(map(path, paths)) for paths in offers))
    return Instance(budget, tuple(tasks.values()), tuple(workers), geographic)


def listed_tasks(tasks: dict[Id, Task], ids: Ids, references: Any) -> tuple[Task, ...]:
    """Return the tasks that a path refers to. Unknown and repeated ids are refused."""
    # Comparing types keeps true from passing for 1.
    exact = set(map(type, references)) <= {str, int} and all(map(tasks.__contains__, references))
    names = references if exact else [ids.task(reference) for reference in references]
    if len(set(names)) < len(names):
        [(name, _)] = Counter(names).most_common(1)
        raise InputError(f"duplicate task id {shown(name)} on one path")
    return tuple(map(tasks.__getitem__, names))


def _by_id(objects: list[Fields]) -> dict[Id, Fields]:
    found: dict[Id, Fields] = {}
    for fields in objects:
        name = fields.get("id", as_id)
        if (first := found.setdefault(name, fields)) is not fields:
            raise fields.error("id", f"duplicate id {shown(name)}, first used at {first.place}")
    return found


def _position(geographic: bool, pair: Any) -> Position:
    if len(as_list(pair)) != 2:
        raise InputError(f"a position is two numbers, not {shown(pair)}")
    return as_position(pair[0], pair[1], geographic, "put latitude first")


@without_collection()
def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """Convert an instance to the dictionaries and lists of its JSON format.

    Args:
        instance: The instance to convert.

    Returns:
        Plain Python values, which `json.dumps` and `instance_from_dict` take.
    """

    def task(task: Task) -> dict[str, Any]:
        fields = {"id": as_id(task.id), "time": float(task.time), "quality": float(task.quality)}
        return fields | ({"position": [*map(float, task.position)]} if task.position else {})

    tasks = {one.id: task(one) for one in instance.tasks}

    def path(path: Path) -> dict[str, Any]:
        line = [[*map(float, position)] for position in path.positions]
        optional = {"positions": line, "derived": bool(path.derived)}
        return {
            "incentive": float(path.incentive),
            "time_budget": float(path.time_budget),
            "tasks": [tasks[one.id]["id"] for one in path.tasks],
        } | {name: value for name, value in optional.items() if value}

    return {
        "version": VERSION,
        "budget": float(instance.budget),
        "geographic": bool(instance.geographic),
        "tasks": list(tasks.values()),
        "workers": [{"id": as_id(w.id), "paths": [*map(path, w.paths)]} for w in instance.workers],
    }


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write an instance as JSON, with every digit of its numbers.

    Args:
        instance: The instance to write.
        path: A file name that ends in .json or .json.gz. Its folder is made if need be, and an
            existing file is replaced.

    Raises:
        InputError: The name has another ending, or a number is NaN or infinite.
    """
    if suffix(path) != ".json":
        raise InputError(f"{path}: an instance is written to a file that ends in .json or .json.gz")
    write_json(instance_to_dict(instance), path)
