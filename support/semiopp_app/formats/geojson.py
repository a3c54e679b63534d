"""A solution as GeoJSON."""

from typing import Any

from semiopp.problem import Instance, Position, Solution
from semiopp_app.formats.documents import VERSION
from semiopp_app.formats.values import require_known
from semiopp_base import InputError


def require_positions(instance: Instance, prefix: str = "") -> None:
    """Refuse an instance without positions. The message begins with `prefix`."""
    tasks, paths = instance.tasks, (path for _, _, path in instance.offers())
    if not (any(task.position for task in tasks) or any(path.positions for path in paths)):
        raise InputError(f"{prefix}a map needs positions, and the instance has none")


def solution_geojson(instance: Instance, solution: Solution) -> dict[str, Any]:
    """Describe a solution as GeoJSON, for a GIS or a web map.

    Args:
        instance: The instance that was solved. It needs positions.
        solution: A solution of that instance.

    Returns:
        A FeatureCollection with a feature for each chosen path and for each task, and with the
        solution's own fields. Coordinates are longitude and latitude, or x and y on a plane.

    Raises:
        InputError: The instance has no positions, or lacks something that the solution names.
    """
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
        about |= {"derived": True} if path.derived else {}
        features.append(feature(path.positions, kind="path", **about, **terms))
    performer = {name: chosen.worker for chosen in solution.assignments for name in chosen.tasks}
    for task in instance.tasks:
        about = {"task": task.id, "worker": performer.get(task.id)}
        terms = {"time": float(task.time), "quality": float(task.quality)}
        line = (task.position,) if task.position else ()
        features.append(feature(line, kind="task", **about, **terms))
    head = {"type": "FeatureCollection", "version": VERSION, "geographic": instance.geographic}
    return head | solution.to_dict() | {"features": features}
