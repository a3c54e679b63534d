from dataclasses import replace

import numpy as np

from benchmarks import generate
from semiopp import Instance, Worker
from semiopp.solver.flat import flatten


def test_paths_may_hold_copies_of_the_tasks():
    instance = generate.paper_size(0, 3, campus=True)
    workers = tuple(
        Worker(w.id, tuple(replace(p, tasks=tuple(map(replace, p.tasks))) for p in w.paths))
        for w in instance.workers
    )
    copied = Instance(instance.budget, instance.tasks, workers)
    assert np.array_equal(flatten(copied).task, flatten(instance).task)
