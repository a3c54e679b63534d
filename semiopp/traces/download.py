"""Fetching the two real traces from their publishers."""

import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from semiopp.traces.sources import LABELS, Source, sources_in
from semiopp_base import RunError, note, temporary_folder


class Release(NamedTuple):
    """Where a trace is published, the SHA-256 of its archive, and the terms of its use."""

    url: str
    sha256: str | None
    terms: str


RELEASES = {
    "geolife": Release(
        "https://download.microsoft.com/download/F/4/8/F4894AA5-FDBC-481E-9285-D5F8C4C4F039/"
        "Geolife%20Trajectories%201.3.zip",
        "1107c5ac064d0a23c8d021a8736a77e53abc75b227062e6260342c6a8d86bdb6",
        "Microsoft Research licenses it for non-commercial use, and forbids passing on the data "
        "or works derived from it. Cite Zheng, Xie and Ma (2010).",
    ),
    "nccu": Release(
        "https://github.com/NCCU-MCLAB/NCCU-Trace-Data/archive/"
        "00ba29db3343469724b018b59c5d06f28809400e.zip",
        None,  # the commit fixes the content, but GitHub does not promise the archive's bytes
        "Its repository states no licence, so do not pass it on. Cite Tsai and Chan (2015).",
    ),
}


def download(kind: str, folder: Path) -> Source:
    """Fetch "geolife" or "nccu" into the folder. Its archive is hidden until it is checked."""
    import pooch

    (url, sha256, terms), name = RELEASES[kind], f"{kind}.zip"
    if (folder / name).exists():
        raise RunError(f"{folder / name} does not hold it; move that file away")
    note(f"Downloading {LABELS[kind]} from {url}\n{terms}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with temporary_folder(within=folder) as hidden:
            where = {"registry": {name: sha256}, "urls": {name: url}}
            pooch.create(hidden, "", retry_if_failed=3, **where).fetch(name, progressbar=True)
            with zipfile.ZipFile(hidden / name) as archive:
                if archive.testzip() or not sources_in(hidden / name, (kind,)):
                    raise ValueError("the archive is damaged, or does not hold the trace")
            (hidden / name).replace(folder / name)
    except (OSError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise RunError(f"the download failed ({error})") from None
    return sources_in(folder / name, (kind,))[0]


def how_to_get(kind: str) -> str:
    """Tell the user how to fetch a trace by hand."""
    return f"To get {LABELS[kind]}, open {RELEASES[kind].url} and put the zip into data/raw."
