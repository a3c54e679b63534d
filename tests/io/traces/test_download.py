"""Downloads, from a server on this machine."""

import hashlib
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread

import pytest

from semiopp.io.home import raw_folder
from semiopp.io.traces import download, synthetic
from semiopp.io.traces.finding import find_traces
from tests.traces.made import walk, write_geolife, write_one, zipped


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.asked.append(self.path)
        whole = server.archives[self.path[1:]]
        body = {"page": b"<html>Sign in</html>", "altered": whole.replace(b"0", b"1")}
        body = body.get(server.fault, whole)
        self.send_response(404 if server.fault == "gone" else 200)
        if server.fault != "cut, of unknown length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:99] if server.fault.startswith(("cut", "stalled")) else body)
        if server.fault == "stalled":
            server.done.wait()

    def log_message(self, *args):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Publisher)
    server.asked, server.fault, server.done = [], "", Event()
    folders = {
        "geolife": write_geolife(tmp_path / "g", walk((0, 0), (3, 0))),
        "nccu": write_one(tmp_path / "n/day1(WED).csv").parent,
    }
    server.archives = {k: zipped(f, tmp_path / "a.zip").read_bytes() for k, f in folders.items()}
    for kind, release in list(download.RELEASES.items()):
        url = f"http://127.0.0.1:{server.server_port}/{kind}"
        sha256 = release.sha256 and hashlib.sha256(server.archives[kind]).hexdigest()
        monkeypatch.setitem(download.RELEASES, kind, replace(release, url=url, sha256=sha256))
    monkeypatch.setattr(synthetic, "USERS", 1)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("SEMIOPP_OFFLINE")
    Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.done.set()
    server.shutdown()
    server.server_close()


def test_missing_traces_are_fetched_once_with_their_terms(server, caplog):
    for _ in range(2):
        assert [source.name for source in find_traces()] == ["geolife", "nccu"]
    assert server.asked == ["/geolife", "/nccu"]
    assert "non-commercial" in caplog.text
    assert "states no licence" in caplog.text


def test_offline_asks_nobody(server, monkeypatch):
    monkeypatch.setenv("SEMIOPP_OFFLINE", "1")
    assert [source.synthetic for source in find_traces()] == [True, True]
    assert server.asked == []


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("gone", "404"),
        ("cut", "IncompleteRead"),
        ("cut, of unknown length", "cut short"),
        ("stalled", "timed out"),
        ("page", "not a zip archive"),
        ("altered", "SHA-256"),
    ],
)
def test_a_failed_download_is_explained_and_leaves_nothing(
    server, monkeypatch, caplog, fault, cause
):
    server.fault = fault
    if fault == "stalled":
        monkeypatch.setattr(download, "TIMEOUT", 0.2)
    assert [source.synthetic for source in find_traces()] == [True, True]
    assert cause in caplog.text
    assert not list(raw_folder().glob("*.zip"))
