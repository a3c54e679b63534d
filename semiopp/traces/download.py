"""Fetching the two real traces from their publishers."""

from dataclasses import dataclass
from pathlib import Path

from semiopp.traces.sources import LABELS, Source, sources_in
from semiopp_base.notes import note
from semiopp_readers.download import download as download_archive


@dataclass(frozen=True)
class Release:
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
    """Fetch "geolife" or "nccu" into the folder, or resume an earlier download of it.

    Raises:
        RunError: The download failed. The message says why, what is kept and what to do.
    """
    release, target = RELEASES[kind], folder / f"{kind}.zip"
    note(f"Downloading {LABELS[kind]} from {release.url}\n{release.terms}")
    download_archive(release.url, target, release.sha256, lambda at: bool(sources_in(at, (kind,))))
    return sources_in(target, (kind,))[0]
