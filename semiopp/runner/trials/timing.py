"""Running times, measured one at a time in this process and stored like any other trial."""

import platform
from collections.abc import Callable, Mapping, Sequence
from time import process_time
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from semiopp import fingerprints
from semiopp.experiments.sweeps import Point
from semiopp.instances import make_instance
from semiopp.problem import Instance, Solution
from semiopp.runner.trials import own_code
from semiopp.runner.trials.jobs import status_of
from semiopp.runner.trials.store import Store


def running_times(
    points: Sequence[Point], algorithms: Mapping[str, Callable[[Instance], Solution]]
) -> pd.DataFrame:
    """Measure processor seconds on each trial, after a first call that loads what is needed.

    Args:
        points: The settings to measure.
        algorithms: For each label, a function from an instance to a solution.
    """
    store, warm = Store(), set()
    codes = {label: own_code.of_function(function) for label, function in algorithms.items()}
    trials = [(point, trial) for point in points for trial in range(point.parameters.trials)]
    rows: list[dict[str, Any]] = []
    for point, trial in tqdm(trials, desc="running times", delay=2, mininterval=1):
        instance = make_instance(point.routes, point.parameters, trial)
        for label, function in algorithms.items():
            key = fingerprints.digest(
                "time", platform.machine(), fingerprints.of_instance(instance), codes[label]
            )
            if (outcome := store.get(key)) is None:
                if label not in warm:
                    function(instance)
                    warm.add(label)
                start = process_time()
                solution = function(instance)
                outcome = {"seconds": round(process_time() - start, 6), "optimal": solution.optimal}
                store.put(key, outcome)
            status = status_of(label == "Semi_opt" and not outcome["optimal"])
            about = {"trial": trial, "algorithm": label, "seconds": outcome["seconds"]}
            rows.append(point.names | about | status)
    return pd.DataFrame(rows)


def exponents(times: pd.DataFrame) -> pd.DataFrame:
    """Fit the slope of the median time against each size, on logarithmic axes.

    Args:
        times: What `running_times` has measured.
    """
    rows = []
    for (trace, algorithm), own in times.groupby(["trace", "algorithm"], sort=False):
        slopes = {size: _slope(curve) for size, curve in own.groupby("parameter", sort=False)}
        rows.append({"trace": trace, "algorithm": algorithm, **slopes})
    return pd.DataFrame(rows).set_index(["trace", "algorithm"])


def _slope(curve: pd.DataFrame) -> float:
    medians = curve.groupby("value")["seconds"].median().clip(lower=1e-6)
    if len(medians) < 2:
        return np.nan
    return np.polyfit(np.log(medians.index), np.log(medians), 1)[0]
