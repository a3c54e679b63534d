"""Made-up instances that a reader can solve by hand."""

from semiopp.problem import Instance, Path, Position, Task, Worker
from semiopp_base import InputError


def tiny_instance() -> Instance:
    """Three commuters with two ways each, and nine tasks, on streets that are 100 m apart.

    Its LP has just one optimum, so LPR takes the same steps with every solver.
    """
    tasks = {
        "a": Task("a", time=40, quality=80, position=(0, 300)),
        "b": Task("b", time=20, quality=90, position=(200, 400)),
        "c": Task("c", time=30, quality=30, position=(100, 200)),
        "d": Task("d", time=30, quality=110, position=(300, 300)),
        "e": Task("e", time=30, quality=100, position=(300, 200)),
        "f": Task("f", time=10, quality=50, position=(500, 200)),
        "g": Task("g", time=30, quality=80, position=(400, 0)),
        "h": Task("h", time=20, quality=110, position=(200, 200)),
        "i": Task("i", time=10, quality=70, position=(600, 400)),
    }

    def path(incentive: float, along: str, *corners: Position) -> Path:
        positions = tuple((100 * x, 100 * y) for x, y in corners)
        return Path(incentive, 60, tuple(tasks[name] for name in along), positions)

    paths = {
        "w1": (
            path(80, "ab", (0, 1), (0, 4), (4, 4)),
            path(40, "hd", (0, 1), (2, 1), (2, 3), (4, 3), (4, 4)),
        ),
        "w2": (
            path(60, "g", (1, 0), (6, 0), (6, 3)),
            path(50, "chef", (1, 0), (1, 2), (6, 2), (6, 3)),
        ),
        "w3": (
            path(80, "ed", (5, 1), (3, 1), (3, 3), (1, 3)),
            path(80, "fb", (5, 1), (5, 4), (1, 4), (1, 3)),
        ),
    }
    return Instance(150, tuple(tasks.values()), tuple(map(Worker, paths, paths.values())))


def task_selection_counterexample(factor: float = 100) -> Instance:
    """One path on which BPT gets quality 1 and the optimum is `factor`, not at most 2.

    A task that can never fit is ranked ahead of the prize, and TASK SELECTION stops there.
    Without the crumb it would return nothing at all.

    Args:
        factor: The quality of the prize that BPT misses, from 1 to 1e9.
    """
    _require(factor)
    crumb = Task("crumb", time=1, quality=1)
    too_long = Task("too long", time=4 * factor, quality=3 * factor)
    prize = Task("prize", time=2 * factor, quality=factor)
    tasks = (crumb, too_long, prize)
    return Instance(1, tasks, (Worker("w", (Path(1, 2 * factor, tasks),)),))


def path_selection_counterexample(factor: float = 100) -> Instance:
    """One worker for whom BPT gets quality 1 and the optimum is `factor`.

    The cheap path has the better ratio, and a worker who takes it cannot take the other.

    Args:
        factor: The quality of the prize that BPT misses, from 1 to 1e9.
    """
    _require(factor)
    crumb, prize = Task("crumb", time=1, quality=1), Task("prize", time=1, quality=factor)
    cheap, expensive = Path(1, 1, (crumb,)), Path(2 * factor, 1, (prize,))
    return Instance(2 * factor, (crumb, prize), (Worker("w", (cheap, expensive)),))


def _require(factor: float) -> None:
    if not 1 <= factor <= 1e9:
        raise InputError(f"factor must be from 1 to 1e9, not {factor!r}")
