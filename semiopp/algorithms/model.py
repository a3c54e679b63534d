"""The integer program of the paper's Section 2, written once, as a sparse matrix."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from semiopp.problem import Instance


@dataclass(frozen=True)
class Model:
    """Maximize `objective @ v` over binary v = (x, y, z), subject to `matrix @ v <= limits`.

    The first rows, one for each worker, are equations. The other fields say what columns mean.
    """

    objective: np.ndarray
    matrix: csr_array
    limits: np.ndarray
    x: np.ndarray  # the columns of the workers
    y: np.ndarray  # the columns of the paths, in the order of Instance.offers
    z: np.ndarray  # the columns of the path-task pairs
    path_of: np.ndarray  # for each pair, the index of its path
    task_of: np.ndarray  # for each pair, the index of its task
    incentive: np.ndarray  # r of each path
    time_budget: np.ndarray  # T of each path
    time: np.ndarray  # t of each pair
    budget: float


def build_model(instance: Instance) -> Model:
    """Write objective (7) and constraints (1)-(6) as a matrix.

    A variable z exists only for a task along a path, so constraint (3) needs no rows.

    Args:
        instance: The instance.
    """
    paths = [path for _, _, path in instance.offers()]
    index = {task.id: j for j, task in enumerate(instance.tasks)}
    worker_of = _owners([len(worker.paths) for worker in instance.workers])
    path_of = _owners([len(path.tasks) for path in paths])
    task_of = np.array([index[task.id] for path in paths for task in path.tasks], int)
    workers, tasks, pairs = len(instance.workers), len(instance.tasks), len(task_of)

    r = np.array([path.incentive for path in paths], float)
    T = np.array([path.time_budget for path in paths], float)
    t = np.array([task.time for task in instance.tasks], float)[task_of]
    q = np.array([task.quality for task in instance.tasks], float)[task_of]
    by_worker = _sums(worker_of, workers)
    by_path = _sums(path_of, len(paths))
    by_task = _sums(task_of, tasks)

    # fmt: off
    constraints = [
        # x                   y                  z                         limit
        ([eye_array(workers), -by_worker,        None],                     0),                # (1)
        ([None,               csr_array([r]),    None],                     instance.budget),  # (2)
        ([None,               -diags_array(T),   by_path @ diags_array(t)], 0),                # (4)
        ([None,               -by_path.T,        eye_array(pairs)],         0),                # (5)
        ([None,               None,              by_task],                  1),                # (6)
    ]
    # fmt: on
    objective = np.concatenate([np.zeros(workers + len(paths)), q])  # (7)

    matrix = block_array([blocks for blocks, _ in constraints], format="csr")
    heights = [_height(blocks) for blocks, _ in constraints]
    limits = np.repeat([float(limit) for _, limit in constraints], heights)
    x, y, z = np.split(np.arange(len(objective)), [workers, workers + len(paths)])
    return Model(objective, matrix, limits, x, y, z, path_of, task_of, r, T, t, instance.budget)


def _height(blocks: list[Any]) -> int:
    """Return the number of rows of a constraint."""
    return next(np.shape(block)[0] for block in blocks if block is not None)


def _owners(counts: list[int]) -> np.ndarray:
    return np.repeat(np.arange(len(counts)), np.array(counts, int))


def _sums(group_of: np.ndarray, groups: int) -> csr_array:
    """The matrix whose row g adds up the variables of group g."""
    size = len(group_of)
    return csr_array((np.ones(size), (group_of, np.arange(size))), shape=(groups, size))
