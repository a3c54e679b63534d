"""The two real traces, downloaded from a server on this machine."""

import hashlib
import io
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from semiopp.home import raw_folder
from semiopp.traces import download, synthetic
from semiopp.traces.finding import find_traces
from semiopp_base import RunError
from tests.support.readers.made import walk, write, write_geolife, zipped

DAY = "0 600 0 1000 0 1000" + "\n60 7 40 0" * 2000


def archive(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        for name, text in files.items():
            file.writestr(f"{name}.csv", text)
    return content.getvalue()


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(kind := self.path[1:])
        body = self.server.files[kind]
        fault = self.server.faults.pop(0) if self.server.faults else None
        self.send_response(404 if fault == "absent" else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:100] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    geolife = zipped(write_geolife(tmp_path / "trace", walk((0, 0), (2, 2))), tmp_path / "a.zip")
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.files = {"geolife": geolife.read_bytes(), "nccu": archive(day1=DAY, day2=DAY)}
        server.asked, server.faults = [], []
        for kind, release in list(download.RELEASES.items()):
            url = f"http://127.0.0.1:{server.server_port}/{kind}"
            sha256 = release.sha256 and hashlib.sha256(server.files[kind]).hexdigest()
            monkeypatch.setitem(download.RELEASES, kind, release._replace(url=url, sha256=sha256))
        monkeypatch.setattr("pooch.core.time.sleep", lambda _: None)
        monkeypatch.setattr(synthetic, "USERS", 1)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("SEMIOPP_OFFLINE")
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_missing_traces_are_fetched_once_with_their_terms(server, caplog):
    for _ in range(2):
        assert [source.label for source in find_traces()] == ["GeoLife", "NCCU"]
    assert server.asked == ["geolife", "nccu"]
    assert "non-commercial" in caplog.text and "states no licence" in caplog.text


def test_offline_asks_nobody(server, monkeypatch):
    monkeypatch.setenv("SEMIOPP_OFFLINE", "1")
    assert [source.synthetic for source in find_traces()] == [True, True]
    assert server.asked == []


def test_a_download_that_breaks_off_is_tried_again(server):
    server.faults = ["cut", "cut"]
    download.download("nccu", raw_folder())
    assert (raw_folder() / "nccu.zip").read_bytes() == server.files["nccu"]


@pytest.mark.parametrize(
    ("kind", "body", "cause"),
    [
        ("geolife", archive(day1=DAY), "SHA256"),
        ("nccu", b"<html>Please sign in</html>", "not a zip file"),
        ("nccu", archive(notes="text"), "does not hold the trace"),
        ("nccu", archive(day1=DAY, day2=DAY).replace(b"0 600", b"x xxx", 1), "damaged"),
    ],
    ids=["another checksum", "a web page", "another archive", "one day is damaged"],
)
def test_a_wrong_file_is_not_kept(server, kind, body, cause):
    server.files[kind] = body
    with pytest.raises(RunError, match=cause):
        download.download(kind, raw_folder())
    assert list(raw_folder().iterdir()) == []


def test_another_archive_with_the_same_name_is_left_alone():
    other = write(raw_folder() / "geolife.zip", content := archive(notes="text"))
    with pytest.raises(RunError, match="move that file away"):
        download.download("geolife", raw_folder())
    assert other.read_bytes() == content


def test_after_a_failure_the_run_goes_on_with_a_stand_in_and_says_what_to_do(server, caplog):
    server.faults = ["absent"] * 4
    assert [source.synthetic for source in find_traces()] == [True, False]
    assert "404" in caplog.text and f"open {download.RELEASES['geolife'].url}" in caplog.text
