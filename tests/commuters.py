"""A made-up trace that is small enough to sweep over in a second."""

import numpy as np
import pandas as pd

SMALL = {"workers": 4, "tasks": 40, "budget": 250, "min_routes": 3, "grid": 8, "trials": 3}
SMALL |= {"engine": "fastmob", "box": "-34,151,-33.9,151.1", "solver": "highs"}
SETTINGS = [f"{name}={value}" for name, value in SMALL.items()]


def commuters(users=8):
    """Each user goes from home to work on six days, by way of three different corners."""
    rng = np.random.default_rng(1)
    days = []
    for user in range(users):
        home, work = rng.random(2) * 0.3, 0.7 + rng.random(2) * 0.3
        corners = [(home[0], work[1]), (work[0], home[1]), (home + work) / 2]
        for day, corner in enumerate([0, 0, 0, 1, 1, 2]):
            way = np.vstack(
                [np.linspace(home, corners[corner], 20), np.linspace(corners[corner], work, 20)]
            )
            times = pd.date_range(f"2024-03-{day + 1:02} 08:00", periods=40, freq="min")
            place = {"lat": -34 + way[:, 0] / 10, "lon": 151 + way[:, 1] / 10}
            days.append(pd.DataFrame({"user": f"u{user}", "time": times, **place}))
    return pd.concat(days, ignore_index=True)
