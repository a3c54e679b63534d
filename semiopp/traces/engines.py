"""The two libraries that filter noise and find stays, behind one function."""

import warnings
from functools import cache
from importlib import metadata
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from semiopp_base import InputError, RunError, note

LIBRARIES = {"skmob": "scikit-mobility", "fastmob": "fastmob"}


class Rules(NamedTuple):
    """The thresholds of cleaning, named as the parameters are."""

    max_speed: float
    stay_minutes: float
    stay_radius: float
    gap_minutes: float
    stay_fixes: int = 1


class _SortedTrack(pd.DataFrame):
    """All that scikit-mobility needs of a TrajDataFrame, which would convert the times back."""

    _metadata: ClassVar = ["parameters"]

    def sort_by_uid_and_datetime(self) -> pd.DataFrame:
        return self


def _for_skmob(track: pd.DataFrame) -> pd.DataFrame:
    """Give Python's datetimes, over which the library loops twice as fast as over Timestamps."""
    times = track["datetime"].to_numpy("datetime64[s]").astype(object)
    result = _SortedTrack(track.assign(datetime=pd.Series(times, track.index, object)))
    result.parameters = {}
    return result


def choose(asked: str, *, has_run_skmob: bool) -> str:
    """Return the engine to use. If scikit-mobility has found these trips, it needs no slow test."""
    if asked == "fastmob" and not version("fastmob") and version("skmob"):
        note("fastmob is not installed. Using scikit-mobility, which finds the same routes.")
        return "skmob"
    if asked != "auto":
        return asked
    if version("skmob") and not has_run_skmob and (problem := fault("skmob")):
        note(f"scikit-mobility is installed but does not work ({problem}). Using fastmob.")
        return "fastmob"
    return "skmob" if version("skmob") else "fastmob"


def require(engine: str) -> None:
    """Refuse an engine that is not installed, or does not work."""
    if not any(map(version, LIBRARIES)):
        raise RunError(
            "reading a trace needs fastmob or scikit-mobility, and neither is installed. On an "
            "Intel Mac, which fastmob does not support, run `python make.py setup` in a clone"
        )
    if cause := fault(engine):
        problem = f"{LIBRARIES[engine]} does not work here ({cause})"
        if engine == "skmob":
            raise InputError(f"parameter engine: {problem}; use engine=fastmob")
        raise RunError(f"{problem}; install it again")


def clean(engine: str, track: pd.DataFrame, rules: Rules) -> tuple[np.ndarray, np.ndarray]:
    """The times of the fixes that are not noise, and each stay's start and end, shape (n, 2).

    The track has the columns uid, datetime, lat and lng, and strictly rising whole seconds.
    """
    # The libraries treat a value on a threshold differently, so no value is left to fall on one.
    stay = {
        "minutes_for_a_stop": (np.ceil(rules.stay_minutes * 60) - 0.5) / 60,
        "no_data_for_minutes": (np.floor(rules.gap_minutes * 60) + 0.5) / 60,
    }
    scale, prepared = 1 + 1e-7, _for_skmob if engine == "skmob" else pd.DataFrame
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scikit-mobility uses much that pandas has deprecated
        if engine == "skmob":
            from skmob.preprocessing.detection import stay_locations
            from skmob.preprocessing.filtering import filter as filter_noise
        else:
            from fastmob.preprocessing import filter as filter_noise, stay_locations

            scale *= 6371.0088 / 6371  # its Earth is that much larger
        kept = filter_noise(prepared(track), max_speed_kmh=rules.max_speed * scale)
        radius = rules.stay_radius / 1000 * scale
        stays = stay_locations(prepared(kept), spatial_radius_km=radius, **stay)
    if "uid" not in kept:
        raise RuntimeError(f"it loses the user ids with pandas {pd.__version__}")
    times = [_seconds(stays[name]) for name in ("datetime", "leaving_datetime") if len(stays)]
    return _seconds(kept["datetime"]), np.array(times, dtype=np.int64).reshape(2, -1).T


def _seconds(times: pd.Series) -> np.ndarray:
    return np.asarray(pd.to_datetime(times, cache=False), dtype="datetime64[s]").astype(np.int64)


@cache
def fault(engine: str) -> str | None:
    """Try an engine on a small track with a known answer. Return what went wrong, or None."""
    minutes = np.arange(20)
    lat = 0.005 * (np.minimum(minutes, 3) + np.maximum(minutes - 15, 0))  # rests from 3 to 15
    lat[1] = 1  # noise
    times = pd.to_datetime(minutes * 60, unit="s")
    track = pd.DataFrame({"uid": 0, "datetime": times, "lat": lat, "lng": 0.0})
    try:
        kept, stays = clean(engine, track, Rules(200, 10, 200, 20))
    except Exception as error:  # a library that does not fit its dependencies fails in any way
        return f"{type(error).__name__}: {error}"
    right = list(kept // 60) == [0, *range(2, 20)] and (stays // 60).tolist() == [[3, 16]]
    return None if right else "it gives a wrong answer on a test track"


def version(engine: str) -> str | None:
    """The installed version, found without importing the library."""
    try:
        return metadata.version(LIBRARIES[engine])
    except metadata.PackageNotFoundError:
        return None
