"""The points of the two published formats, as DataFrames."""

import os
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from semiopp.errors import InputError
from semiopp.io.files.notes import note
from semiopp.io.traces.reading import tables
from semiopp.io.traces.sources import sources_in


def read_geolife(path: str | os.PathLike[str]) -> pd.DataFrame:
    """The points of all .plt files at or below a path, zipped or not: uid, datetime, lat, lng.

    Times are UTC. A file that is a copy of another is read once, for the lowest user id.
    """
    users, frames = zip(*_tables(path, "geolife", "GeoLife .plt"), strict=True)
    numbers = np.repeat(np.arange(len(users), dtype=np.int32), [len(frame) for frame in frames])
    points = pd.concat(frames, ignore_index=True)
    points.insert(0, "uid", pd.Categorical.from_codes(numbers, list(users)))
    return points


def read_one(path: str | os.PathLike[str]) -> pd.DataFrame:
    """The points of all ONE movement files at or below a path: uid, datetime, x, y."""
    [(_, points)] = _tables(path, "nccu", "ONE movement")
    return points.astype({"uid": "category"})


def _tables(path: str | os.PathLike[str], kind: str, what: str) -> list[tuple[str, pd.DataFrame]]:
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
