"""The hash of each file's content, and a quick way to tell that it has not changed."""

import hashlib
import os
from collections.abc import Sequence

import pandas as pd

from semiopp_base import in_threads, progress
from semiopp_readers.files import File, in_batches, opened, opening

HAS_CHANGE_TIME = os.name != "nt"
"""Whether `st_ctime` is the time of the last change. On Windows it is that of the creation."""


def checksums(files: Sequence[File], title: str = "Fingerprint") -> list[str]:
    """Return each file's SHA-256. The title is that of the progress bar."""

    def checksum(file: File) -> str:
        with opened(locate(file)) as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    found: list[str] = []
    with opening(files) as locate, progress(title, len(files), "files") as bar:
        for digests in in_threads(lambda some: list(map(checksum, some)), in_batches(files)):
            found += digests
            bar.update(len(digests))
    return found


def stamps(files: Sequence[File]) -> Sequence[object]:
    """Return values that every edit of a file changes, even one that keeps its size and date."""
    paths = sorted({file.path for file in files})
    if not HAS_CHANGE_TIME:
        return checksums([File(path) for path in paths])
    statuses = map(os.stat, paths)  # a Path for each of many thousand files would be slow
    return [(s.st_size, s.st_mtime_ns, s.st_ctime_ns, s.st_ino) for s in statuses]


def frame_checksum(frame: pd.DataFrame) -> str:
    """Return the SHA-256 of a DataFrame's values, types and coordinate reference systems."""
    frame = pd.DataFrame(frame)
    crs = [str(getattr(column.array, "crs", "")) for _, column in frame.items()]
    digest = hashlib.sha256(repr([*frame.dtypes.items(), frame.index.names, crs]).encode())
    for values in (frame.index, *(column for _, column in frame.items())):
        try:
            hashes = pd.util.hash_pandas_object(values, index=False)
        except TypeError:  # lists, geometries and the like
            hashes = pd.util.hash_pandas_object(values.astype(str), index=False)
        digest.update(hashes.to_numpy().tobytes())
    return digest.hexdigest()
