"""The two real traces, downloaded from a server on this machine."""

import hashlib
from dataclasses import replace

import pytest

from semiopp.home import raw_folder
from semiopp.traces import download, synthetic
from semiopp.traces.finding import find_traces
from semiopp.traces.sources import sources_in
from semiopp_base.errors import RunError
from tests.support.readers.made import write
from tests.support.readers.publisher import Answer
from tests.support.readers.test_download import publisher, stored  # noqa: F401


@pytest.fixture(autouse=True)
def server(publisher, monkeypatch):  # noqa: F811
    for kind, release in list(download.RELEASES.items()):
        url = f"{publisher.url}/{kind}"
        sha256 = release.sha256 and hashlib.sha256(publisher.files[kind]).hexdigest()
        monkeypatch.setitem(download.RELEASES, kind, replace(release, url=url, sha256=sha256))
    monkeypatch.setattr(synthetic, "USERS", 1)
    monkeypatch.delenv("SEMIOPP_OFFLINE")
    return publisher


def failure(kind="geolife"):
    with pytest.raises(RunError) as raised:
        download.download(kind, raw_folder())
    assert sources_in(raw_folder()) == []
    return str(raised.value)


def test_missing_traces_are_fetched_once_with_their_terms(server, caplog):
    for _ in range(2):
        assert [source.name for source in find_traces()] == ["geolife", "nccu"]
    assert server.sent == list(server.files.values())
    assert "non-commercial" in caplog.text
    assert "states no licence" in caplog.text


def test_offline_asks_nobody(server, monkeypatch):
    monkeypatch.setenv("SEMIOPP_OFFLINE", "1")
    assert [source.synthetic for source in find_traces()] == [True, True]
    assert server.asked == []


def test_another_archive_with_the_same_name_is_left_alone():
    other = write(raw_folder() / "geolife.zip", stored(notes="text"))
    assert "does not hold the trace; remove it" in failure()
    assert other.exists()


def test_damage_that_hides_a_day_of_the_trace_is_found(server):
    day = "0 600 0 1000 0 1000" + "\n60 7 40 0" * 2000
    server.usual = Answer(body=stored(day1=day, day2=day).replace(b"0 600", b"x xxx", 1))
    assert "CRC" in failure("nccu")


def test_a_partial_download_is_not_taken_for_a_trace(server):
    server.script = [Answer(cut=100), Answer(404)]
    assert "running again resumes" in failure()


def test_a_failed_run_says_what_is_kept_and_what_to_do(server, caplog):
    server.script, server.usual = [Answer(cut=100)], Answer(404)
    assert [source.synthetic for source in find_traces()] == [True, True]
    assert f"100B are kept in {raw_folder() / '.geolife.part.zip'}" in caplog.text
    assert "running again resumes" in caplog.text
    assert f"open {server.url}/geolife in a browser" in caplog.text
