"""Fetching the zip archive of a trace over a network that may fail."""

import hashlib
import zipfile
from collections.abc import Callable
from math import ceil
from pathlib import Path

from tqdm import tqdm

from semiopp_base.atomic import move
from semiopp_base.errors import RunError
from semiopp_base.locks import locked
from semiopp_base.notes import note
from semiopp_readers.download.retries import complete
from semiopp_readers.download.transfer import Transfer, TransferError
from semiopp_readers.listing import list_files, reading

TIMEOUT = 10  # seconds of silence, when connecting or later


def download(
    url: str, target: Path, sha256: str | None, holds_trace: Callable[[Path], bool]
) -> None:
    """Fetch an archive, or resume an earlier download of it.

    The file is hidden until it is whole and checked, so it is never taken for a trace too early.

    Args:
        url: Its address.
        target: The file to write. If that exists, it is only checked.
        sha256: Its hash. Without one, the archive's own checksums are used.
        holds_trace: Says whether an archive has what is wanted.

    Raises:
        RunError: The download failed. The message says why, what is kept and what to do.
    """
    folder = target.parent
    transfer = Transfer(url, folder / f".{target.stem}.part.zip", TIMEOUT)
    waiting = "Another run is downloading it. Waiting for that."
    try:
        with locked(folder / f".{target.stem}.lock", waiting):
            if not target.exists():  # another run may have fetched it meanwhile
                _fetch(transfer, sha256, holds_trace)
                move(transfer.path, target)
                transfer.discard()
        if not holds_trace(target):
            raise ValueError(f"{target} exists but does not hold the trace; remove it")
    except (TransferError, OSError, ValueError) as error:
        raise RunError(
            f"the download failed ({error}). {_when_to_return(error)}{_what_is_kept(transfer)} "
            f"To fetch it by hand, open {url} in a browser and put the zip into {folder}"
        ) from None
    except KeyboardInterrupt:
        note(_what_is_kept(transfer))
        raise


def _fetch(transfer: Transfer, sha256: str | None, holds_trace: Callable[[Path], bool]) -> None:
    """Complete and check the file. A resumed file may mix two versions, so it gets a second try."""
    if transfer.size:
        note(f"Resuming after the {_size(transfer)} of an earlier run.")
    for first in (True, False):
        complete(transfer)
        try:
            return _check(transfer.path, sha256, holds_trace)
        except ValueError as error:
            transfer.discard()
            if not (first and transfer.resumed):
                raise
            note(f"The resumed file failed its check ({error}). Fetching it from the start.")


def _check(archive: Path, expected: str | None, holds_trace: Callable[[Path], bool]) -> None:
    if expected:
        with archive.open("rb") as stream:
            if (found := hashlib.file_digest(stream, "sha256").hexdigest()) != expected:
                raise ValueError(f"its SHA-256 is {found}, not {expected}")
    if not zipfile.is_zipfile(archive):
        raise ValueError("what arrived is cut short or not a zip archive")
    if not holds_trace(archive):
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
