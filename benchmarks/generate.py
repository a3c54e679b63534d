"""Seeded instances of every kind that the benchmark measures. All of them are synthetic."""

import numpy as np

from semiopp import Instance, Path, Task, Worker

Random = np.random.RandomState  # its streams are the same in every version of NumPy
CAMPUS: dict = {"side": 10, "spread": 0.15, "trip": 2.0}


def commuters(
    seed: int,
    workers: int = 20,
    tasks: int = 200,
    paths: int = 3,
    side: int = 20,
    spread: float = 0.2,
    trip: float = 4.0,
) -> Instance:
    """Table 1's numbers, with a budget of 50 a worker, on a square grid of `side` cells a side.

    Homes lie about the centre, with a deviation of `spread` times the side. Each
    path is a staircase from home to a place some `trip` cells away along each axis.
    """
    random = Random(seed)
    times, qualities = _normal(random, 20, 10, tasks), _normal(random, 100, 30, tasks)
    everything = tuple(map(Task, range(tasks), times, qualities))
    by_cell: list[list[Task]] = [[] for _ in range(side * side)]
    for task, cell in zip(everything, random.randint(side * side, size=tasks), strict=True):
        by_cell[cell].append(task)

    def path(home: np.ndarray) -> Path:
        end = np.clip(np.rint(random.normal(home, trip)), 0, side - 1).astype(int)
        steps = np.repeat(np.sign(end - home) * (side, 1), np.abs(end - home))
        cells = np.cumsum([home @ (side, 1), *random.permutation(steps)])
        incentive, time_budget = _normal(random, 100, 30, 2)
        return Path(incentive, time_budget, tuple(t for cell in cells for t in by_cell[cell]))

    homes = np.floor(random.normal(side / 2, spread * side, (workers, 2))).astype(int) % side
    crowd = (Worker(i, tuple(path(home) for _ in range(paths))) for i, home in enumerate(homes))
    return Instance(50.0 * workers, everything, tuple(crowd))


def paper_size(seed: int, paths: int, campus: bool) -> Instance:
    """Table 1 on a city's grid of 20 x 20, or on a campus's crowded one of 10 x 10."""
    return commuters(seed, paths=paths, **(CAMPUS if campus else {}))


def crowded(seed: int, workers: int, tasks: int) -> Instance:
    """A campus on which many paths pass the same tasks."""
    return commuters(seed, workers, tasks, **CAMPUS)


def large(seed: int, workers: int, campus: bool = False) -> Instance:
    """Many workers and ten tasks for each, on the same small grids."""
    return commuters(seed, workers, 10 * workers, **(CAMPUS if campus else {}))


def city(seed: int, workers: int) -> Instance:
    """Ten tasks a worker and four a cell, so that the area grows and the crowding does not."""
    return commuters(
        seed, workers, 10 * workers, side=round((2.5 * workers) ** 0.5), trip=6, spread=0.3
    )


def knapsack(seed: int, items: int, kind: int) -> Instance:
    """One path. Pisinger's kinds 1 to 3: quality not, weakly or strongly correlated with time."""
    random = Random(seed)
    time = random.randint(1, 1001, items)
    near = np.maximum(1, time + random.randint(-100, 101, items))
    quality = (random.randint(1, 1001, items), near, time + 100)[kind - 1]
    tasks = tuple(map(Task, range(items), time * 1.0, quality * 1.0))
    time_budget = float(max(time.sum() // 101, 1000))
    return Instance(1.0, tasks, (Worker(0, (Path(1.0, time_budget, tasks),)),))


def knapsack_optimum(instance: Instance) -> float:
    """The optimum of such an instance by the textbook's dynamic program, as a second opinion."""
    best = np.zeros(int(instance.workers[0].paths[0].time_budget) + 1)
    for task in instance.tasks:
        time = int(task.time)
        best[time:] = np.maximum(best[time:], best[:-time] + task.quality)
    return float(best[-1])


def coverage(seed: int, size: int, density: float, budget: float) -> Instance:
    """Budgeted maximum coverage: one path a worker, over random tasks, with time for them all."""
    random = Random(seed)
    tasks = tuple(Task(j, 1.0, float(random.randint(100, 200))) for j in range(size))

    def path() -> Path:
        along = tuple(tasks[j] for j in np.flatnonzero(random.rand(size) < density))
        return Path(float(random.randint(100, 200)), float(size), along)

    return Instance(budget, tasks, tuple(Worker(i, (path(),)) for i in range(size)))


def _normal(random: Random, mean: float, deviation: float, count: int) -> list[float]:
    values = random.normal(mean, deviation, count)
    while (low := values < 1).any():
        values[low] = random.normal(mean, deviation, low.sum())
    return values.round(3).tolist()
