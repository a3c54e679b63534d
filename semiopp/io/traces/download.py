"""Fetching the two real traces from their publishers."""

import zipfile
from dataclasses import dataclass
from pathlib import Path

import pooch

from semiopp.errors import RunError
from semiopp.io.files.atomic import replacing
from semiopp.io.files.locks import locked
from semiopp.io.files.notes import note
from semiopp.io.traces.listing import reading
from semiopp.io.traces.sources import LABELS, Source, sources_in

TIMEOUT = 10  # seconds of silence, when connecting or later


@dataclass(frozen=True)
class Release:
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
    """Fetch a trace into the folder. Nothing is left there unless it is whole and readable."""
    release, target = RELEASES[kind], folder / f"{kind}.zip"
    note(f"Downloading {LABELS[kind]} from {release.url}\n{release.terms}")
    try:
        with locked(folder / f".{kind}.lock"):
            if not target.exists():  # another run may have fetched it meanwhile
                with replacing(target) as scratch:
                    fetch = pooch.HTTPDownloader(progressbar=True, timeout=TIMEOUT)
                    fetch(release.url, scratch, None)
                    _check(kind, scratch)
        [source] = sources_in(target, (kind,))
    except (OSError, ValueError) as error:
        raise RunError(f"the download failed ({_cause(error)})") from None
    return source


def _check(kind: str, archive: Path) -> None:
    expected = RELEASES[kind].sha256
    if expected and (found := pooch.file_hash(str(archive))) != expected:
        raise ValueError(f"its SHA-256 is {found}, not {expected}")
    if not zipfile.is_zipfile(archive):
        raise ValueError("what arrived is cut short or not a zip archive")
    if not (sources := sources_in(archive, (kind,))):
        raise ValueError("the archive does not hold the trace")
    if not expected:
        with reading(sources[0].files) as read:
            for file in sources[0].files:
                read(file)  # which checks the archive's own checksum of the file


def _cause(error: BaseException) -> str:
    """Return the innermost error's message. The outer ones only add names of connection pools."""
    while (inner := error.__cause__ or error.__context__) and isinstance(error, OSError):
        error = inner
    return str(error) or type(error).__name__
