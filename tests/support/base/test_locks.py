import errno
import os
import threading

import pytest

from semiopp_base import locks


@pytest.fixture
def refuse_locks(monkeypatch):
    """Let the system call fail for the files below a folder, as on some network file systems."""
    fcntl = pytest.importorskip("fcntl")
    flock = fcntl.flock

    def refuse(folder, number=errno.ENOLCK):
        def failing(descriptor, operation):
            this = os.fstat(descriptor)
            if any(os.path.samestat(this, file.stat()) for file in folder.rglob("*.lock")):
                raise OSError(number, os.strerror(number))
            flock(descriptor, operation)

        monkeypatch.setattr(fcntl, "flock", failing)
        locks._warn_once.cache_clear()

    return refuse


def assert_the_second_waits(path, caplog):
    order = []

    def second():
        with locks.locked(path, "waiting for the first"):
            order.append("second")

    with locks.locked(path):
        (thread := threading.Thread(target=second)).start()
        while thread.is_alive() and "waiting for the first" not in caplog.text:
            thread.join(0.01)
        order.append("first")
    thread.join()
    assert order == ["first", "second"]


def test_a_second_holder_says_that_it_waits(tmp_path, caplog):
    assert_the_second_waits(tmp_path / "new/a.lock", caplog)


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_locks_runs_on_one_machine_still_wait(tmp_path, refuse_locks, caplog, number):
    refuse_locks(tmp_path, number)
    assert_the_second_waits(tmp_path / "a.lock", caplog)
    assert caplog.text.count("has no locks") == 1


def test_other_errors_are_not_taken_for_a_lack_of_locks(tmp_path, refuse_locks):
    refuse_locks(tmp_path, errno.ENOSPC)
    with pytest.raises(OSError, match="No space"), locks.locked(tmp_path / "a.lock"):
        pass
