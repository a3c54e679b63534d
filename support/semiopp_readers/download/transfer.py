"""One attempt to fetch a zip archive over HTTP, which resumes where the last attempt ended."""

import re
import zipfile
from collections.abc import Iterable, Iterator
from email.utils import mktime_tz, parsedate_tz
from functools import partial
from itertools import chain
from pathlib import Path
from time import time

import requests
import urllib3

from semiopp_base import limits
from semiopp_base.atomic import naming_errors, write
from semiopp_base.progress import progress

_NETWORK_ERRORS = (requests.RequestException, urllib3.exceptions.HTTPError)
_ZIP_SIGNATURE = b"PK"
_CLOCK_SKEW = 60  # seconds by which the clocks behind Date and Last-Modified may differ
_CUT_SHORT = "the connection closed before the end of the file"
_LOGIN = "the likely cause is the network's login page, so sign in with a browser"


class TransferError(Exception):
    """An attempt failed. `retry_after` is the number of seconds that the server asks to wait."""

    def __init__(self, message: str, *, permanent: bool = False, retry_after: float = 0) -> None:
        super().__init__(message)
        self.permanent = permanent
        self.retry_after = retry_after


class Transfer:
    """The download of a URL into a file, which may hold its beginning already.

    The validator (ETag or Last-Modified) of those bytes is stored beside the file. They are
    overwritten only once the server has begun to send a zip archive in their place.

    Attributes:
        reached: Whether the server has answered in this run. A login page does not count.
        resumed: Whether the latest answer added to bytes that were there before.
    """

    def __init__(self, url: str, path: Path, timeout: float) -> None:
        self.url, self.path, self.timeout = url, path, timeout
        self.reached = self.resumed = False
        self._validator_file = path.with_suffix(".validator")

    @property
    def size(self) -> int:
        """The number of bytes that have arrived."""
        try:
            return self.path.stat().st_size
        except OSError:
            return 0

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self._validator_file.unlink(missing_ok=True)

    def attempt(self) -> None:
        """Complete the file. Raise TransferError if the network fails, OSError if the disk does."""
        try:
            if not (self.size and self._resume()):
                with self._get({}) as response:
                    self._start(response)
        except requests.exceptions.SSLError as error:
            raise TransferError(f"no secure connection: {_cause(error)}; {_LOGIN}") from None
        except requests.TooManyRedirects:
            raise TransferError(f"the redirects do not end; {_LOGIN}") from None
        except requests.ConnectionError as error:
            raise TransferError(f"the server cannot be reached: {_cause(error)}") from None
        except urllib3.exceptions.ProtocolError:
            raise TransferError(_CUT_SHORT) from None
        except _NETWORK_ERRORS as error:
            malformed = isinstance(error, ValueError)  # such as the address of a proxy
            message = f"the connection failed: {_cause(error)}"
            raise TransferError(message, permanent=malformed) from None

    def _get(self, headers: dict[str, str]) -> requests.Response:
        # With compression, a range would count other bytes than those in the file.
        headers = {"Accept-Encoding": "identity", **headers}
        return requests.get(self.url, headers=headers, stream=True, timeout=self.timeout)

    def _resume(self) -> bool:
        """Ask for the rest of the file. Return False if the answer does not fit what is there."""
        offset, validator = self.size, self._stored_validator()
        is_strong = validator and not validator.startswith("W/")
        condition = {"If-Range": validator} if is_strong else {}
        with self._get({"Range": f"bytes={offset}-", **condition}) as response:
            if response.status_code not in (206, 416):
                self._start(response)  # the file has changed, or the server ignores ranges
                return True
            version = _validator(response).removeprefix("W/")
            if validator and version not in ("", validator.removeprefix("W/")):
                return False  # the file has changed, and If-Range was not sent or is ignored
            sent = response.headers.get("Content-Range", "")
            if response.status_code == 416:
                self.resumed = sent == f"bytes */{offset}"  # the file is complete already
                return self.resumed
            fits = re.fullmatch(rf"bytes {offset}-\d+/(?:(\d+)|\*)", sent)
            is_page = "html" in response.headers.get("Content-Type", "")
            if not fits or is_page or _is_encoded(response):
                return False
            self.reached = self.resumed = True
            total = int(fits[1]) if fits[1] else None
            self._append(_chunks(response), total)
            if not (self.size >= total if total else zipfile.is_zipfile(self.path)):
                raise TransferError(_CUT_SHORT)
        return True

    def _start(self, response: requests.Response) -> None:
        """Write the file from its first byte, unless the answer is an error or a web page."""
        if (status := response.status_code) == 511:
            raise TransferError(f"the network asks for authentication; {_LOGIN}")
        if status != 200:
            self.reached = True
            raise TransferError(
                f"the server answered {status} {response.reason}",
                permanent=status not in (408, 429) and (status < 500 or status in (501, 505)),
                retry_after=_retry_after(response),
            )
        total = None if _is_encoded(response) else response.raw.length_remaining
        head, chunks = b"", _chunks(response)
        while len(head) < len(_ZIP_SIGNATURE) and (chunk := next(chunks, b"")):
            head += chunk
        if not head.startswith(_ZIP_SIGNATURE):
            raise TransferError(f"what arrived is not a zip archive; {_LOGIN}")
        self.reached, self.resumed = True, False
        self.discard()  # first, so that a kill cannot leave old bytes with the new validator
        write(self._validator_file, _validator(response).encode("latin-1"))
        self._append(chain([head], chunks), total)
        # Without a length or chunks, HTTP cannot tell the end from a dropped connection.
        if total is None and not response.raw.chunked and not zipfile.is_zipfile(self.path):
            raise TransferError(_CUT_SHORT)

    def _append(self, chunks: Iterable[bytes], total: int | None) -> None:
        with (
            naming_errors(self.path),
            self.path.open("ab") as file,
            progress("Downloading", total, "bytes", self.size) as bar,
        ):
            for chunk in chunks:
                size = file.tell() + len(chunk)
                limits.require_within(size, limits.MAX_FILE_BYTES, "bytes", self.url)
                file.write(chunk)
                file.flush()  # so that a kill loses nothing
                bar.update(len(chunk))

    def _stored_validator(self) -> str:
        file = self._validator_file
        text = file.read_text("latin-1").strip() if file.is_file() else ""
        return text if text.isprintable() else ""


def _chunks(response: requests.Response) -> Iterator[bytes]:
    """Return bytes as they arrive. `iter_content` loses its unfinished block in a stall."""
    return iter(partial(response.raw.read1, 1 << 16, decode_content=True), b"")


def _is_encoded(response: requests.Response) -> bool:
    return response.headers.get("Content-Encoding", "").lower() not in ("", "identity")


def _validator(response: requests.Response) -> str:
    """Return what identifies this version of the file: its ETag, or else its date.

    A weak one starts with W/, and may not be sent in If-Range (RFC 9110, 13.1.5). A date is weak
    unless it lies well before the answer's own (8.8.2.2).
    """
    if etag := response.headers.get("ETag"):
        return etag
    date = response.headers.get("Last-Modified", "")
    if not (modified := _timestamp(date)):
        return ""
    age = _timestamp(response.headers.get("Date", "")) - modified
    return date if age >= _CLOCK_SKEW else f"W/{date}"


def _retry_after(response: requests.Response) -> float:
    """Return the seconds to wait. A date is compared with the server's clock, if that is given."""
    value = response.headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]{1,18}", value):
        return int(value)
    now = _timestamp(response.headers.get("Date", "")) or time()
    return max(_timestamp(value) - now, 0)


def _timestamp(date: str) -> float:
    """Return the time of an HTTP date, or 0 if it is malformed."""
    try:
        return mktime_tz(fields) if (fields := parsedate_tz(date)) else 0
    except (ValueError, OverflowError):
        return 0


def _cause(error: BaseException) -> str:
    """Return the innermost error's message. The outer ones only add names of connection pools."""
    while isinstance(error, _NETWORK_ERRORS) and (inner := error.__cause__ or error.__context__):
        error = inner
    return str(error) or type(error).__name__
