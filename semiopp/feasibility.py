"""The check of anyone's solution against constraints (1) to (6) of the paper."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from semiopp.problem import Assignment, Id, Instance, Path, Solution
from semiopp_base import RunError, fits, total


@dataclass(frozen=True)
class Violation:
    """The number of a broken constraint, and who breaks it how."""

    constraint: int
    message: str

    def __str__(self) -> str:
        return f"constraint ({self.constraint}): {self.message}"


class InfeasibleError(RunError):
    """An algorithm's answer breaks constraints.

    Attributes:
        violations: The broken constraints, as `check` lists them.
        algorithm: The algorithm's name.
    """

    def __init__(self, violations: Iterable[Violation], algorithm: str = "the algorithm") -> None:
        self.violations = list(violations)
        self.algorithm = algorithm
        super().__init__(self.violations, algorithm)

    def __str__(self) -> str:
        shown = "; ".join(map(str, self.violations[:5]))
        more = f"; and {len(self.violations) - 5} more" if len(self.violations) > 5 else ""
        return f"{self.algorithm} gave an infeasible solution: {shown}{more}"


def check(instance: Instance, solution: Solution) -> list[Violation]:
    """List the violations of constraints (1) to (6), in that order. A feasible solution has none.

    Args:
        instance: The instance.
        solution: Anyone's solution to it.
    """
    found: list[Violation] = []
    incentives: list[float] = []
    paths_of: dict[Id, list[int]] = defaultdict(list)
    workers_of: dict[Id, list[Id]] = defaultdict(list)
    for assignment in solution.assignments:
        paths_of[assignment.worker].append(assignment.path)
        for task in assignment.tasks:
            workers_of[task].append(assignment.worker)
        worker = instance.worker_by_id.get(assignment.worker)
        if worker and assignment.path in range(len(worker.paths)):
            path = worker.paths[int(assignment.path)]
            incentives.append(path.incentive)
            found += _on_path(instance, assignment, path)
        else:
            found += _without_path(instance, assignment)

    for name, paths in paths_of.items():
        if len(paths) > 1:
            found.append(Violation(1, f"worker {name!r} takes more than one path: {paths}"))
    if excess := _excess(incentives, instance.budget):
        found.append(Violation(2, f"the incentives exceed the budget: {excess}"))
    for task, workers in workers_of.items():
        if len(workers) > 1:
            found.append(Violation(6, f"task {task!r} is assigned more than once, to {workers}"))
    return sorted(found, key=lambda violation: violation.constraint)


def _on_path(instance: Instance, assignment: Assignment, path: Path) -> Iterator[Violation]:
    place = f"path {assignment.path} of worker {assignment.worker!r}"
    known, along = instance.task_by_id, {task.id for task in path.tasks}
    for task in assignment.tasks:
        if task not in known:
            yield Violation(3, f"task {task!r}, assigned to {place}, is not in the instance")
        elif task not in along:
            yield Violation(3, f"task {task!r} is not on {place}")
    times = [known[task].time for task in assignment.tasks if task in known]
    if excess := _excess(times, path.time_budget):
        yield Violation(4, f"the tasks on {place} exceed its time budget: {excess}")


def _without_path(instance: Instance, assignment: Assignment) -> Iterator[Violation]:
    name, number = assignment.worker, assignment.path
    if worker := instance.worker_by_id.get(name):
        offered = f"it offers {len(worker.paths)}, numbered from 0"
        yield Violation(1, f"worker {name!r} has no path {number!r}: {offered}")
    else:
        yield Violation(1, f"worker {name!r} is not in the instance")
    if assignment.tasks:
        tasks = list(assignment.tasks)
        yield Violation(5, f"worker {name!r} has tasks {tasks} but takes no path on offer")


def _excess(amounts: list[float], limit: float) -> str | None:
    return None if fits(amounts, limit) else f"{total(amounts):.15g} > {limit:.15g}"
