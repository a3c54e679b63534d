"""A solution as GeoJSON."""

from typing import Any

from semiopp.errors import InputError
from semiopp.io.formats.documents import VERSION
from semiopp.io.formats.values import require_known
from semiopp.problem import Instance, Position, Solution


def require_positions(instance: Instance, prefix: str = "") -> None:
    tasks, paths = instance.tasks, (path for _, _, path in instance.offers())
    if not (any(task.position for task in tasks) or any(path.positions for path in paths)):
        raise InputError(f"{prefix}a map needs positions, and the instance has none")


def solution_geojson(instance: Instance, solution: Solution) -> dict[str, Any]:
    """A FeatureCollection of the chosen paths and all tasks, with the solution's own fields."""
    require_positions(instance)
    require_known(instance, solution)

    def feature(line: tuple[Position, ...], **properties: Any) -> dict[str, Any]:
        points = [[*map(float, p[::-1] if instance.geographic else p)] for p in line]
        kind, coordinates = ("Point", points[0]) if len(points) == 1 else ("LineString", points)
        geometry = {"type": kind, "coordinates": coordinates} if points else None
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = []
    about: dict[str, Any]
    for chosen in solution.assignments:
        path = instance.worker_by_id[chosen.worker].paths[chosen.path]
        about = {"worker": chosen.worker, "path": chosen.path, "tasks": list(chosen.tasks)}
        terms = {"incentive": float(path.incentive), "time_budget": float(path.time_budget)}
        features.append(feature(path.positions, kind="path", **about, **terms))
    performer = {name: chosen.worker for chosen in solution.assignments for name in chosen.tasks}
    for task in instance.tasks:
        about = {"task": task.id, "worker": performer.get(task.id)}
        terms = {"time": float(task.time), "quality": float(task.quality)}
        features.append(
            feature((task.position,) if task.position else (), kind="task", **about, **terms)
        )
    head = {"type": "FeatureCollection", "version": VERSION, "geographic": instance.geographic}
    return head | solution.to_dict() | {"features": features}
