"""The problem of the paper's Section 2: an instance, and an answer to it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from semiopp_base import InputError

Id = str | int
Position = tuple[float, float]
"""Latitude and longitude in degrees, or x and y in metres where the instance is not geographic."""


@dataclass(frozen=True, slots=True)
class Task:
    """A sensing task j.

    Attributes:
        id: Its name, a string or an integer.
        time: The time t that it takes.
        quality: The quality q that it adds when it is done.
        position: Where it is, which only maps need.
        cell: The number of its cell in the grid, if `make_instance` has drawn it.
    """

    id: Id
    time: float
    quality: float
    position: Position | None = None
    cell: int | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Path:
    """A way k that a worker offers to go.

    Attributes:
        incentive: The price r that the platform pays for it.
        time_budget: The time T that it leaves for tasks.
        tasks: The tasks along it.
        positions: The points of its line, which only maps need.
        derived: Whether it was put together from recorded moves, and not recorded as a whole.
        cells: The cells that it passes, in order, if `make_instance` has drawn it.
    """

    incentive: float
    time_budget: float
    tasks: tuple[Task, ...]
    positions: tuple[Position, ...] = ()
    derived: bool = False
    cells: tuple[int, ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Worker:
    """A commuter i.

    Attributes:
        id: Its name, a string or an integer.
        paths: The paths that it offers, the most frequent first.
    """

    id: Id
    paths: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class Assignment:
    """What one hired worker does.

    Attributes:
        worker: The worker's id.
        path: The number of the path that it takes, from 0.
        tasks: The ids of the tasks that it performs.
    """

    worker: Id
    path: int
    tasks: tuple[Id, ...]


@dataclass(frozen=True)
class Instance:
    """One case of the problem.

    Attributes:
        budget: The most that the platform can pay in incentives, B.
        tasks: All tasks, also those that lie on no path.
        workers: The workers with their paths.
        geographic: Whether positions are latitude and longitude, and not x and y in metres.
    """

    budget: float
    tasks: tuple[Task, ...]
    workers: tuple[Worker, ...]
    geographic: bool = False

    @cached_property
    def task_by_id(self) -> dict[Id, Task]:
        """Each task under its id."""
        return {task.id: task for task in self.tasks}

    @cached_property
    def worker_by_id(self) -> dict[Id, Worker]:
        """Each worker under its id."""
        return {worker.id: worker for worker in self.workers}

    @property
    def pairs(self) -> int:
        """The number of path-task pairs, which is the measure of an instance's size."""
        return sum(len(path.tasks) for _, _, path in self.offers())

    def offers(self) -> Iterator[tuple[Worker, int, Path]]:
        """Yield the worker, the number and the path for every path, in input order."""
        for worker in self.workers:
            for number, path in enumerate(worker.paths):
                yield worker, number, path

    def first_paths(self, count: int) -> Self:
        """Return the instance in which each worker offers only its most frequent paths.

        Args:
            count: How many paths a worker keeps. 1 gives opportunistic sensing.
        """
        return replace(self, workers=tuple(replace(w, paths=w.paths[:count]) for w in self.workers))

    def with_tasks(self, *, quality: Any = None, time: Any = None) -> Self:
        """Return the instance with other values for its tasks, also along its paths.

        Args:
            quality: A quality for each task, in the order of `tasks`, or one number for all.
            time: The same for the times.
        """
        tasks = self.tasks
        for name, given in ("quality", quality), ("time", time):
            if given is None:
                continue
            values: list[Any] = list(given) if isinstance(given, Iterable) else [given] * len(tasks)
            if isinstance(given, Mapping) or len(values) != len(tasks):
                raise InputError(f"with_tasks: {name} needs a list of {len(tasks)} values")
            changes: list[dict[str, Any]] = [{name: float(value)} for value in values]
            tasks = tuple(replace(task, **own) for task, own in zip(tasks, changes, strict=True))
        new = {task.id: task for task in tasks}

        def in_step(worker: Worker, k: int, path: Path) -> Path:
            return replace(path, tasks=tuple(new[task.id] for task in path.tasks))

        return replace(self.with_paths(in_step), tasks=tasks)

    def with_paths(self, change: Callable[[Worker, int, Path], Path | None]) -> Self:
        """Return the instance with other paths. Those after a dropped one get lower numbers.

        Args:
            change: A function of a worker, a path's number and the path. It returns the path that
                takes its place, or None to drop it.
        """

        def changed(worker: Worker) -> Worker:
            paths = (change(worker, k, path) for k, path in enumerate(worker.paths))
            return replace(worker, paths=tuple(path for path in paths if path is not None))

        return replace(self, workers=tuple(map(changed, self.workers)))

    def __repr__(self) -> str:
        paths = sum(len(worker.paths) for worker in self.workers)
        sizes = f"{len(self.workers)} workers, {paths} paths, {len(self.tasks)} tasks"
        return f"<Instance: {sizes}, budget {self.budget:g}>"


@dataclass(frozen=True)
class Solution:
    """A plan: who goes which way and does what. `semiopp.solve` fills in the totals and the time.

    Attributes:
        assignments: What each hired worker does.
        quality: The total quality, which is the objective (7).
        spent: The total incentive.
        upper_bound: A quality that no plan exceeds, if the algorithm gives one.
        optimal: Whether the plan is proven to be the best.
        algorithm: The name of the algorithm that made it.
        seconds: How long that took.
        solver: "gurobi" or "highs", if one of them was used.
        objective: The plan's value in a model of your own. `optimize` sets it, and so may you.
        objective_bound: The solver's bound on that value. The two are equal after a proof.
    """

    assignments: tuple[Assignment, ...] = ()
    quality: float = 0.0
    spent: float = 0.0
    upper_bound: float | None = None
    optimal: bool = False
    algorithm: str = ""
    seconds: float = 0.0
    solver: str | None = None
    objective: float | None = None
    objective_bound: float | None = None

    @classmethod
    def of(cls, instance: Instance, assignments: Iterable[Assignment], **fields: Any) -> Self:
        """Make a solution, and add up its quality and its cost. It is not checked.

        Args:
            instance: The instance that it belongs to.
            assignments: What each hired worker does.
            fields: Further attributes, such as `upper_bound`.
        """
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
        """Return the solution in its JSON format."""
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
