import errno
from pathlib import Path

import pytest

from semiopp_base import atomic


@pytest.fixture
def held_for(monkeypatch):
    """Let so many attempts to replace a file fail, as on Windows while a program has it open."""
    replace, error = Path.replace, PermissionError("Access is denied")
    error.winerror = 5
    monkeypatch.setattr(atomic, "sleep", lambda seconds: None)

    def hold(attempts):
        errors = [error] * attempts

        def failing(source, target):
            if errors:
                raise errors.pop()
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", failing)

    return hold


def test_a_file_that_is_held_for_a_moment_is_replaced(tmp_path, held_for):
    held_for(2)
    atomic.write(tmp_path / "a.csv", "new")
    assert (tmp_path / "a.csv").read_text() == "new"


def test_a_file_that_stays_open_is_named_and_kept(tmp_path, held_for):
    (file := tmp_path / "a.csv").write_text("old")
    held_for(100)
    with pytest.raises(PermissionError, match=r"a\.csv is read-only or open in another program"):
        atomic.write(file, "new")
    assert list(tmp_path.iterdir()) == [file] and file.read_text() == "old"


@pytest.mark.parametrize("other", [None, "input.csv"])
def test_an_error_names_the_target_unless_it_names_another_file(tmp_path, other):
    (file := tmp_path / "a.csv").write_text("old")
    with pytest.raises(OSError, match="No space left") as caught, atomic.replacing(file) as scratch:
        scratch.write_text("ne")
        raise OSError(errno.ENOSPC, "No space left on device", other)
    assert repr(other or str(file)) in str(caught.value)
    assert list(tmp_path.iterdir()) == [file] and file.read_text() == "old"
