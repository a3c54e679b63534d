"""The problem of the paper's Section 2: an instance, and an answer to it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

Id = str | int
Position = tuple[float, float]
"""Latitude and longitude in degrees, or x and y in metres where the instance is not geographic."""

TOLERANCE = 1e-12
"""A sum may pass its limit by this share, so that 0.1 + 0.2 fits into 0.3."""


def capacity(limit: float) -> float:
    """What a running sum may reach: enough to forgive rounding, and well within TOLERANCE."""
    return limit * (1 + TOLERANCE / 10)


@dataclass(frozen=True, slots=True)
class Task:
    """A sensing task j, with performing time t and quality q."""

    id: Id
    time: float
    quality: float
    position: Position | None = None


@dataclass(frozen=True, slots=True)
class Path:
    """A way k that a worker offers to go, for incentive r, with time T to spend on its tasks."""

    incentive: float
    time_budget: float
    tasks: tuple[Task, ...]
    positions: tuple[Position, ...] = ()


@dataclass(frozen=True, slots=True)
class Worker:
    """A commuter i and the paths on offer, the most frequent first."""

    id: Id
    paths: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class Assignment:
    """A worker's id, the number of its path (from 0), and the ids of the tasks that it performs."""

    worker: Id
    path: int
    tasks: tuple[Id, ...]


@dataclass(frozen=True)
class Instance:
    """The tasks, the workers and the platform's incentive budget B."""

    budget: float
    tasks: tuple[Task, ...]
    workers: tuple[Worker, ...]
    geographic: bool = False

    @cached_property
    def task_by_id(self) -> dict[Id, Task]:
        return {task.id: task for task in self.tasks}

    @cached_property
    def worker_by_id(self) -> dict[Id, Worker]:
        return {worker.id: worker for worker in self.workers}

    @property
    def pairs(self) -> int:
        """The number of path-task pairs, which is the measure of an instance's size."""
        return sum(len(path.tasks) for _, _, path in self.offers())

    def offers(self) -> Iterator[tuple[Worker, int, Path]]:
        """Every path in input order, with its worker and its number."""
        for worker in self.workers:
            for number, path in enumerate(worker.paths):
                yield worker, number, path

    def first_paths(self, count: int) -> Self:
        """The instance in which each worker offers only its `count` most frequent paths."""
        return replace(self, workers=tuple(Worker(w.id, w.paths[:count]) for w in self.workers))

    def __repr__(self) -> str:
        paths = sum(len(worker.paths) for worker in self.workers)
        sizes = f"{len(self.workers)} workers, {paths} paths, {len(self.tasks)} tasks"
        return f"<Instance: {sizes}, budget {self.budget:g}>"


@dataclass(frozen=True)
class Solution:
    """Who goes which way and does what. `semiopp.solve` fills in the totals and the time."""

    assignments: tuple[Assignment, ...] = ()
    quality: float = 0.0
    spent: float = 0.0
    upper_bound: float | None = None
    optimal: bool = False
    algorithm: str = ""
    seconds: float = 0.0
    solver: str | None = None

    @classmethod
    def of(cls, instance: Instance, assignments: Iterable[Assignment], **fields: Any) -> Self:
        """The solution with these assignments, its quality and its cost added up."""
        chosen = tuple(assignments)
        tasks, workers = instance.task_by_id, instance.worker_by_id
        quality = math.fsum(tasks[task].quality for a in chosen for task in a.tasks)
        spent = math.fsum(workers[a.worker].paths[a.path].incentive for a in chosen)
        return cls(chosen, quality, spent, **fields)

    @property
    def gap(self) -> float | None:
        """The share of the upper bound by which the quality may fall short of the optimum."""
        if self.upper_bound is None:
            return None
        return 1 - self.quality / self.upper_bound if self.upper_bound else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The solution in its JSON format."""
        return {
            "algorithm": self.algorithm,
            "quality": self.quality,
            "spent": self.spent,
            "upper_bound": self.upper_bound,
            "optimal": self.optimal,
            "seconds": self.seconds,
            "assignments": [
                {"worker": a.worker, "path": a.path, "tasks": list(a.tasks)}
                for a in self.assignments
            ],
        }
