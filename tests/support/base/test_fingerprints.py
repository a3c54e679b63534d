import pytest

from semiopp_base import fingerprints
from semiopp_base.errors import RunError


@pytest.fixture
def key_with(tmp_path, monkeypatch):
    """The fingerprint of semiopp.outer, given files of that package or of those beside it."""
    monkeypatch.setattr(fingerprints, "folder_of", lambda package: tmp_path / package)

    def key(**files):
        for name, source in files.items():
            file = tmp_path / "semiopp" / f"{name}.py"
            file.resolve().parent.mkdir(exist_ok=True)
            file.write_text(source)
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


def test_it_follows_packages_and_plain_imports(key_with):
    files = {"inner/__init__": "import semiopp.inner.deep", "inner/deep": "X = 1"}
    first = key_with(outer="import semiopp.inner", **files)
    assert key_with(**{"inner/deep": "X = 2"}) != first


@pytest.mark.parametrize("package", fingerprints.PACKAGES[1:])
def test_it_follows_imports_into_and_within_each_support_package(key_with, package):
    files = {f"../{package}/first": f"from {package}.second import X", f"../{package}/second": ""}
    first = key_with(outer=f"from {package}.first import X", **files)
    assert key_with(**{f"../{package}/second": "X = 2"}) != first


def test_it_has_the_versions_of_the_numerical_libraries_that_are_imported(key_with, monkeypatch):
    versions = {"numpy": "1", "scipy": "1", "numba": "1"}
    monkeypatch.setattr(fingerprints, "version", versions.get)
    first = key_with(outer="import numpy as np\nfrom scipy.sparse import csr_array")
    for library in "numba", "numpy", "scipy":
        versions[library] = "2"
        assert (key_with() == first) == (library == "numba")
        first = key_with()


def test_a_missing_file_is_an_error(key_with):
    with pytest.raises(RunError, match=r"semiopp\.outer: there is no such file"):
        key_with()
    with pytest.raises(RunError, match=r"semiopp\.moved: there is no such file"):
        key_with(outer="from semiopp.moved import X")
