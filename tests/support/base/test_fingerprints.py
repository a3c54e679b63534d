import pytest

from semiopp_base import fingerprints


@pytest.fixture
def key_with(tmp_path, monkeypatch):
    """Write some files, and return the hash of the module ours.one and the package ours.many."""
    monkeypatch.setattr(fingerprints, "folder_of", lambda package: tmp_path)
    (tmp_path / "many/deep").mkdir(parents=True)

    def key(**files):
        for name, source in files.items():
            (tmp_path / f"{name}.py").write_text(source)
        return fingerprints.of_code.__wrapped__("ours.one", "ours.many")

    return key


def test_it_changes_with_each_file_that_it_covers_and_with_no_other(key_with):
    first = key_with(one="X = 1")
    assert key_with(other="X = 1") == first
    assert len({first, key_with(one="X = 2"), key_with(**{"many/deep/two": "Y = 1"})}) == 3


def test_it_changes_with_a_numerical_library(key_with, monkeypatch):
    first = key_with(one="X = 1")
    monkeypatch.setattr(fingerprints, "version", lambda library: "0")
    assert key_with() != first
