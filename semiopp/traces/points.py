"""The points of a trace as a DataFrame, before anything is done to them."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from semiopp.parameters import Parameters
from semiopp.traces.reading import reader_options, tables
from semiopp.traces.sources import sources_in
from semiopp_base import limits
from semiopp_base.errors import InputError
from semiopp_base.notes import note
from semiopp_readers.binary import FilePath
from semiopp_readers.points import Given
from semiopp_readers.points import read_points as read_any_points


@limits.within_memory("the trace")
def read_geolife(path: FilePath) -> pd.DataFrame:
    """Read the GPS points of GeoLife's .plt files.

    A file that is a copy of another is read once, for the lowest user id. Points off the globe
    are dropped. A warning counts both.

    Args:
        path: A .plt file, or a folder or zip archive with such files at any depth.

    Returns:
        A row for each point, with the columns `uid`, `datetime` (UTC), `lat` and `lng`.

    Raises:
        InputError: There is no .plt file, or one is damaged or cut short.
    """
    users, frames = zip(*_tables(path, "geolife", "GeoLife .plt"), strict=True)
    numbers = np.repeat(np.arange(len(users), dtype=np.int32), [len(frame) for frame in frames])
    points = pd.concat(frames, ignore_index=True)
    points.insert(0, "uid", pd.Categorical.from_codes(numbers, list(users)))
    return points


@limits.within_memory("the trace")
def read_one(path: FilePath) -> pd.DataFrame:
    """Read the points of movement files of the ONE simulator, such as those of the NCCU trace.

    A file that is a copy of another is read once. Points outside the area in a file's header are
    dropped. A warning counts both.

    Args:
        path: A movement file, or a folder or zip archive with such files at any depth.

    Returns:
        A row for each point, with the columns `uid`, `datetime`, and `x` and `y` in metres.
        A file's times are read as seconds since 1970.

    Raises:
        InputError: There is no movement file, or one is damaged or cut short.
    """
    [(_, points)] = _tables(path, "nccu", "ONE movement")
    return points.astype({"uid": "category"})


def read_points(
    source: Given, parameters: Parameters | None = None
) -> tuple[pd.DataFrame, dict[str, int]]:
    """Return the points of a user's own trace, and the number of dropped rows for each reason."""
    return read_any_points(source, reader_options(parameters or Parameters()))


def _tables(path: FilePath, kind: str, what: str) -> list[tuple[str, pd.DataFrame]]:
    root = Path(path).expanduser()
    if not root.exists():
        raise InputError(f"{path}: no such file or folder")
    if not (found := sources_in(root, (kind,))):
        raise InputError(f"{path}: no {what} file found")
    dropped: Counter[str] = Counter()
    parts = list(tables(found[0], dropped))
    if dropped.total():
        note(
            f"{path}: dropped {dropped['copies']:,} copies of other files and "
            f"{dropped['invalid']:,} fixes at impossible positions"
        )
    return parts
