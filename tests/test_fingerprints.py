import pytest

from semiopp import RunError, fingerprints


@pytest.fixture
def key_with(tmp_path, monkeypatch):
    """The fingerprint of semiopp.outer in a package that has these files."""
    package = tmp_path / "semiopp"
    package.mkdir()
    monkeypatch.setattr(fingerprints, "PACKAGE", package)

    def key(**files):
        for name, source in files.items():
            (package / f"{name}.py").write_text(source)
        try:
            return fingerprints.of_module("semiopp.outer")
        finally:
            fingerprints.of_module.cache_clear()
            fingerprints._hash_and_imports.cache_clear()

    return key


@pytest.mark.parametrize(
    "outer", ["def f():\n    from semiopp.inner import X", "from semiopp import inner"]
)
def test_a_fingerprint_follows_imports_and_ignores_comments(key_with, outer):
    first = key_with(outer=outer, inner="'Old.'\nX = 1")
    assert key_with(inner="'New.'\nX = 1  # why", other="Y = 2") == first
    assert key_with(inner="X = 2") != first


def test_a_missing_file_is_an_error(key_with):
    with pytest.raises(RunError, match=r"semiopp\.outer: there is no such file"):
        key_with()
    with pytest.raises(RunError, match=r"semiopp\.moved: there is no such file"):
        key_with(outer="from semiopp.moved import X")
