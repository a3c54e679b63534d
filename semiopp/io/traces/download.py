"""Fetching the two real traces from their publishers."""

import hashlib
import zipfile
from dataclasses import dataclass
from math import ceil
from pathlib import Path

from tqdm import tqdm

from semiopp.errors import RunError
from semiopp.io.files.atomic import move
from semiopp.io.files.locks import locked
from semiopp.io.files.notes import note
from semiopp.io.traces.listing import list_files, reading
from semiopp.io.traces.retries import complete
from semiopp.io.traces.sources import LABELS, Source, sources_in
from semiopp.io.traces.transfer import Transfer, TransferError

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
    """Fetch a trace into the folder, or resume an earlier download of it.

    The file is hidden until it is whole and checked, so it is never taken for a trace too early.

    Raises:
        RunError: The download failed. The message says why, what is kept and what to do.
    """
    release, target = RELEASES[kind], folder / f"{kind}.zip"
    transfer = Transfer(release.url, folder / f".{kind}.part.zip", TIMEOUT)
    note(f"Downloading {LABELS[kind]} from {release.url}\n{release.terms}")
    try:
        with locked(folder / f".{kind}.lock", "Another run is downloading it. Waiting for that."):
            if not target.exists():  # another run may have fetched it meanwhile
                _fetch(kind, transfer)
                move(transfer.path, target)
                transfer.discard()
        if not (sources := sources_in(target, (kind,))):
            raise ValueError(f"{target} exists but does not hold the trace; remove it")
    except (TransferError, OSError, ValueError) as error:
        raise RunError(
            f"the download failed ({error}). {_when_to_return(error)}{_what_is_kept(transfer)} "
            f"To fetch it by hand, open {release.url} in a browser and put the zip into {folder}"
        ) from None
    except KeyboardInterrupt:
        note(_what_is_kept(transfer))
        raise
    return sources[0]


def _fetch(kind: str, transfer: Transfer) -> None:
    """Complete and check the file. A resumed file may mix two versions, so it gets a second try."""
    if transfer.size:
        note(f"Resuming after the {_size(transfer)} of an earlier run.")
    for first in (True, False):
        complete(transfer)
        try:
            return _check(kind, transfer.path)
        except ValueError as error:
            transfer.discard()
            if not (first and transfer.resumed):
                raise
            note(f"The resumed file failed its check ({error}). Fetching it from the start.")


def _check(kind: str, archive: Path) -> None:
    if expected := RELEASES[kind].sha256:
        with archive.open("rb") as stream:
            if (found := hashlib.file_digest(stream, "sha256").hexdigest()) != expected:
                raise ValueError(f"its SHA-256 is {found}, not {expected}")
    if not zipfile.is_zipfile(archive):
        raise ValueError("what arrived is cut short or not a zip archive")
    if not sources_in(archive, (kind,)):
        raise ValueError("the archive does not hold the trace")
    if not expected:
        files = list_files(archive)  # all of them, as a damaged one may not look like a trace
        with reading(files) as read:
            for file in files:
                read(file)  # which checks the archive's own checksum of the file


def _when_to_return(error: Exception) -> str:
    if not (isinstance(error, TransferError) and error.retry_after):
        return ""
    minutes = ceil(error.retry_after / 60)
    delay = f"{minutes} min" if minutes < 120 else f"{ceil(minutes / 60):,} hours"
    return f"The server asks you to come back in {delay}. "


def _what_is_kept(transfer: Transfer) -> str:
    if not transfer.size:
        return "Nothing is kept, and running again starts a new download."
    return f"The first {_size(transfer)} are kept in {transfer.path}, and running again resumes."


def _size(transfer: Transfer) -> str:
    return tqdm.format_sizeof(transfer.size, "B")
