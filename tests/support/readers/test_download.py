"""Downloads, from a server on this machine."""

import errno
import hashlib
import io
import socket
import ssl
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from email.utils import formatdate
from itertools import count
from pathlib import Path
from threading import Thread
from unittest.mock import Mock

import pytest

from semiopp_base import limits
from semiopp_base.errors import RunError
from semiopp_readers import download
from semiopp_readers.download import retries, transfer
from semiopp_readers.listing import list_files
from tests.support.readers.made import walk, write, write_geolife, write_one, zipped
from tests.support.readers.publisher import Answer, Publisher, etag

DATE = "Mon, 01 Jan 2024 12:00:00 GMT"
NEXT_DAY = "Tue, 02 Jan 2024 12:00:00 GMT"
NO_ETAG = {"ETag": None}
PAGE = Answer(body=b"<html>Sign in</html>", headers={"Content-Type": "text/html"})
ARCHIVES = {}
RAW = Path("raw")
PATIENT = [1, 2, 4, 8, 16, 30, 30, 30]


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The pauses between attempts, which are recorded and take no time."""
    waits = []
    monkeypatch.setattr(retries, "sleep", waits.append)
    monkeypatch.setattr(retries, "monotonic", lambda: sum(waits))
    return waits


@pytest.fixture
def publisher(tmp_path, monkeypatch):
    folders = {
        "geolife": write_geolife(tmp_path / "g", walk((0, 0), (3, 0))),
        "nccu": write_one(tmp_path / "n/day1(WED).csv").parent,
    }
    server = Publisher({k: zipped(f, tmp_path / "a.zip").read_bytes() for k, f in folders.items()})
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.done.set()
    server.shutdown()
    server.server_close()


@pytest.fixture(autouse=True)
def server(publisher, tmp_path, monkeypatch):
    """Let `fetch` use this server, and a folder of its own. Only one archive has a known hash."""
    monkeypatch.chdir(tmp_path)
    sha256 = hashlib.sha256(publisher.files["geolife"]).hexdigest()
    monkeypatch.setitem(ARCHIVES, "geolife", (f"{publisher.url}/geolife", sha256))
    monkeypatch.setitem(ARCHIVES, "nccu", (f"{publisher.url}/nccu", None))
    return publisher


@pytest.fixture
def whole(server):
    return server.files["geolife"]


def holds_trace(archive):
    return any(file.suffix == ".plt" or "day" in file.name for file in list_files(archive))


def fetch(kind="geolife"):
    url, sha256 = ARCHIVES[kind]
    download.download(url, RAW / f"{kind}.zip", sha256, holds_trace)
    assert not list(RAW.glob(".*.part.*"))
    return (RAW / f"{kind}.zip").read_bytes()


def failure(kind="geolife"):
    with pytest.raises(RunError) as raised:
        fetch(kind)
    assert list_files(RAW) == []
    return str(raised.value)


def kept(kind="geolife"):
    file = RAW / f".{kind}.part.zip"
    return file.read_bytes() if file.exists() else b""


def leave_partial(server, waits, kind="geolife", **answer):
    """Let a run fail after 100 bytes, and forget its requests and its waits."""
    server.script = [Answer(cut=100, **answer), Answer(404)]
    failure(kind)
    assert len(kept(kind)) == 100
    for record in (server.asked, server.sent, waits):
        record.clear()


def stored(**members):
    """Return an archive without compression, whose content a test can alter in place."""
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return stream.getvalue()


def test_two_runs_at_once_share_one_download(server, whole):
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(fetch, ["geolife"] * 2)) == [whole, whole]
    assert server.sent == [whole]


@pytest.mark.parametrize("status", [408, 429, 500, 502, 503, 504])
def test_a_temporary_error_is_retried(server, whole, waits, caplog, status):
    server.script = [Answer(status)] * 4
    assert fetch() == whole
    assert waits == [1, 2, 4, 8]
    assert f"Attempt 3 failed (the server answered {status}" in caplog.text
    assert "Trying again in 4 s." in caplog.text


@pytest.mark.parametrize("status", [403, 404, 416, 501])
def test_a_permanent_error_is_not_retried(server, status):
    server.usual = Answer(status)
    message = failure()
    assert f"answered {status}" in message
    assert "Nothing is kept" in message
    assert len(server.asked) == 1


@pytest.mark.parametrize(
    ("value", "wait"),
    [
        ("45", 45),
        ("Mon, 01 Jan 2024 12:01:30 GMT", 90),
        ("Mon Jan  1 12:01:30 2024", 90),
        ("Mon, 01 Jan 2024 11:00:00 GMT", 1),
        ("Mon, 01 Jan 99999 11:00:00 GMT", 1),
        ("0", 1),
        ("-5", 1),
        ("soon", 1),
    ],
)
def test_retry_after_is_honoured(server, whole, waits, value, wait):
    server.script = [Answer(503, {"Retry-After": value, "Date": DATE})]
    assert fetch() == whole
    assert waits == [wait]


def test_retry_after_falls_back_on_our_clock(server, waits, monkeypatch):
    monkeypatch.setattr(transfer, "time", lambda: 1000)
    server.script = [Answer(429, {"Retry-After": formatdate(1050, usegmt=True)})]
    fetch()
    assert waits == [50]


@pytest.mark.parametrize(("value", "delay"), [("600", "10 min"), ("86400", "24 hours")])
def test_a_long_retry_after_is_reported_and_not_waited_for(server, waits, value, delay):
    server.usual = Answer(503, {"Retry-After": value})
    assert f"come back in {delay}" in failure()
    assert waits == []


@pytest.mark.parametrize("framing", ["length", "chunked", "close"])
@pytest.mark.parametrize("stall", [False, True])
def test_a_drop_or_a_stall_at_95_percent_is_resumed(server, whole, monkeypatch, framing, stall):
    monkeypatch.setattr(download, "TIMEOUT", 0.5 if stall else 10)
    cut = len(whole) * 95 // 100
    server.script = [Answer(cut=cut, stall=stall, framing=framing)]
    server.usual = Answer(framing=framing)
    assert fetch() == whole
    assert server.sent[0] == whole[:cut]
    assert server.sent[-1] == whole[cut:]
    assert {headers["Accept-Encoding"] for headers in server.asked} == {"identity"}


@pytest.mark.parametrize(
    ("headers", "validator"),
    [
        ({"ETag": '"a"', "Last-Modified": DATE}, '"a"'),
        ({"ETag": 'W/"a"', "Last-Modified": DATE, "Date": NEXT_DAY}, None),
        ({"ETag": 'W/"a"'}, None),
        (NO_ETAG | {"Last-Modified": DATE, "Date": NEXT_DAY}, DATE),
        (NO_ETAG | {"Last-Modified": DATE, "Date": DATE}, None),
        (NO_ETAG | {"Last-Modified": DATE}, None),
        (NO_ETAG | {"Last-Modified": "yesterday", "Date": DATE}, None),
        (NO_ETAG, None),
    ],
)
def test_the_next_run_resumes(server, whole, waits, headers, validator):
    leave_partial(server, waits, headers=headers)
    server.usual = Answer(headers=headers)
    assert fetch() == whole
    assert server.sent == [whole[100:]]
    assert server.asked[0]["If-Range"] == validator


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ({"ETag": 'W/"a"'}, {"ETag": 'W/"b"'}),
        (NO_ETAG | {"Last-Modified": DATE}, NO_ETAG | {"Last-Modified": NEXT_DAY}),
    ],
)
def test_a_weak_validator_still_shows_a_change(server, whole, waits, caplog, old, new):
    leave_partial(server, waits, body=stored(old="x" * 200), headers=old)
    server.usual = Answer(headers=new)
    assert fetch() == whole
    assert [headers["If-Range"] for headers in server.asked] == [None, None]
    assert "failed its check" not in caplog.text


def test_a_damaged_validator_is_not_sent(server, whole, waits):
    leave_partial(server, waits)
    write(RAW / ".geolife.part.validator", b"\0\n\xff")
    assert fetch() == whole
    assert server.sent == [whole[100:]]


def test_ctrl_c_keeps_what_has_arrived(server, whole, monkeypatch, caplog):
    server.script = [Answer(cut=100, stall=True)]
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("tqdm.tqdm.update", Mock(side_effect=KeyboardInterrupt))
        fetch()
    assert "running again resumes" in caplog.text
    assert (size := len(kept()))
    assert fetch() == whole
    assert server.sent[1:] == [whole[size:]]


def test_a_kill_keeps_what_has_arrived(server, whole):
    server.script = [Answer(cut=100, stall=True)]
    code = (
        "import pathlib, sys; from semiopp_readers import download as d; d.TIMEOUT = 600;"
        "d.download(sys.argv[1], pathlib.Path(sys.argv[2]), None, bool)"
    )
    command = [sys.executable, "-c", code, f"{server.url}/geolife", RAW / "geolife.zip"]
    with subprocess.Popen(command) as run:
        try:
            deadline = time.monotonic() + 60
            while len(kept()) < 100 and run.poll() is None and time.monotonic() < deadline:
                time.sleep(0.02)
        finally:
            run.kill()
    assert list_files(RAW) == []
    assert fetch() == whole
    assert server.sent == [whole[:100], whole[100:]]
    assert server.asked[1]["If-Range"] == etag(whole)


def test_a_complete_file_that_was_not_renamed_is_not_fetched_again(server, whole, monkeypatch):
    replace = Path.replace

    def replace_all_but_the_archive(file, target):
        if file.suffix == ".zip":
            raise PermissionError("in use")
        return replace(file, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace_all_but_the_archive)
        assert "in use" in failure()
    assert fetch() == whole
    assert server.sent == [whole, b""]


def test_a_partial_file_that_is_too_long_is_replaced(server, whole):
    write(RAW / ".geolife.part.zip", whole + b"more")
    assert fetch() == whole
    assert server.sent == [b"", whole]


def test_ranges_follow_redirects(server, whole):
    redirect = Answer(302, {"Location": "/archive/geolife"})
    server.script = [redirect, Answer(cut=100, framing="chunked"), redirect]
    assert fetch() == whole
    assert server.sent == [b"", whole[:100], b"", whole[100:]]


def test_a_server_that_ignores_ranges_sends_the_file_once_more(server, whole):
    server.script, server.usual = [Answer(cut=100)], Answer(ranges=False)
    assert fetch() == whole
    assert server.sent == [whole[:100], whole]


def test_a_server_that_sends_short_ranges_is_asked_for_the_rest(server, whole):
    server.script = [Answer(cut=100), Answer(span=50)]
    assert fetch() == whole
    assert server.sent == [whole[:100], whole[100:150], whole[150:]]


@pytest.mark.parametrize(
    "answer",
    [Answer(shift=-7), Answer(shift=7), Answer(headers={"Content-Range": None}), Answer(gzip=True)],
)
def test_a_range_that_does_not_fit_is_not_appended(server, whole, waits, caplog, answer):
    leave_partial(server, waits)
    server.usual = answer
    assert fetch() == whole
    assert [headers["Range"] for headers in server.asked] == ["bytes=100-", None]
    assert "failed its check" not in caplog.text


@pytest.mark.parametrize(("if_range", "requests"), [(True, 1), (False, 2)])
def test_a_file_that_changed_is_fetched_from_the_start(
    server, whole, waits, caplog, if_range, requests
):
    leave_partial(server, waits, body=stored(old="x" * 200))
    server.usual = Answer(if_range=if_range)
    assert fetch() == whole
    assert server.sent[requests - 1 :] == [whole]
    assert "failed its check" not in caplog.text


@pytest.mark.parametrize("kind", ["geolife", "nccu"])
def test_a_change_without_a_validator_is_found_by_the_check(server, waits, kind):
    leave_partial(server, waits, kind, body=stored(old="x" * 200), headers=NO_ETAG)
    assert fetch(kind) == server.files[kind]
    assert server.sent == [server.files[kind][100:], server.files[kind]]


@pytest.mark.parametrize(("cuts", "requests"), [([None], 1), ([100, None], 3), ([100], 4)])
def test_a_wrong_file_is_fetched_again_only_once_and_only_if_resumed(server, cuts, requests):
    wrong = stored(other="x" * 50)
    server.script = [Answer(body=wrong, cut=cut) for cut in cuts]
    server.usual = Answer(body=wrong, cut=cuts[-1])
    assert "SHA-256" in failure()
    assert len(server.asked) == requests
    assert not list(RAW.glob(".*.part.*"))


def test_progress_does_not_use_up_the_retries(server, whole, waits):
    server.usual = Answer(cut=20)
    assert fetch() == whole
    assert b"".join(server.sent) == whole
    assert len(waits) > len(PATIENT)
    assert set(waits) == {1}


def test_progress_counts_after_a_new_start(server, whole):
    server.script = [Answer(body=stored(old="x" * 5000), cut=4000)]
    server.usual = Answer(cut=20)
    assert fetch() == whole


def test_the_same_bytes_again_are_no_progress(server, waits):
    server.script = [Answer(cut=cut, ranges=False) for cut in [100, 50] * 20]
    failure()
    assert waits == PATIENT


def test_the_attempts_are_bounded_despite_progress(server, whole, monkeypatch):
    monkeypatch.setattr(retries, "MAX_ATTEMPTS", 12)
    server.usual = Answer(cut=2)
    failure()
    assert kept() == whole[:24]


def test_the_waits_are_bounded_despite_progress(server, waits):
    server.script = [Answer(cut=2), Answer(503, {"Retry-After": "120"})] * 20
    assert "come back in 2 min" in failure()
    assert 780 < sum(waits) <= 900


def test_the_size_is_bounded(server, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    failure()
    assert len(kept()) <= 100
    assert len(server.asked) == 1


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (socket.gaierror(socket.EAI_NONAME, "Name not known"), "Name not known"),
        (ConnectionRefusedError(errno.ECONNREFUSED, "Connection refused"), "Connection refused"),
        (ssl.SSLCertVerificationError(1, "certificate verify failed"), "login page"),
    ],
)
def test_without_a_connection_the_run_goes_on_soon(server, whole, waits, monkeypatch, error, cause):
    leave_partial(server, waits)
    if isinstance(error, ssl.SSLError):
        monkeypatch.setattr("urllib3.connection.HTTPConnection.connect", Mock(side_effect=error))
    else:
        monkeypatch.setattr(socket, "getaddrinfo", Mock(side_effect=error))
    message = failure()
    assert cause in message
    assert "ConnectionPool" not in message
    assert waits == [1, 2]
    assert kept() == whole[:100]


def test_slow_failures_from_the_start_get_fewer_attempts(server, monkeypatch):
    monkeypatch.setattr(retries, "monotonic", count(step=10).__next__)
    server.usual = Answer(silent=True)
    failure()
    assert len(server.asked) == 2


@pytest.mark.parametrize("outage", [Answer(silent=True), PAGE])
def test_an_outage_in_mid_download_gets_more_patience(server, whole, waits, outage):
    server.script = [Answer(cut=100)] + [outage] * 7
    assert fetch() == whole
    assert waits == PATIENT
    assert server.sent[-1] == whole[100:]


@pytest.mark.parametrize(
    "login",
    [
        PAGE,  # which answers 416, as the page is shorter than the partial file
        replace(PAGE, body=PAGE.body * 50),  # which answers 206
        replace(PAGE, ranges=False),
        replace(PAGE, ranges=False, headers={}),
        Answer(511),
        Answer(302, {"Location": "/login"}),
    ],
)
def test_a_login_page_is_named_and_spares_the_partial_file(server, whole, waits, login):
    leave_partial(server, waits, headers=NO_ETAG)
    server.usual = login
    assert "login page" in failure()
    assert waits == [1, 2]
    assert kept() == whole[:100]


def test_a_full_disk_is_not_retried(server, whole, waits, monkeypatch):
    class Full(io.FileIO):
        def write(self, content):
            raise OSError(errno.ENOSPC, "No space left on device")

    def opened(path, mode="r", *args, original=Path.open, **options):
        return Full(path, mode) if mode == "ab" else original(path, mode, *args, **options)

    leave_partial(server, waits)
    monkeypatch.setattr(Path, "open", opened)
    assert "No space left" in failure()
    assert waits == []
    assert kept() == whole[:100]
