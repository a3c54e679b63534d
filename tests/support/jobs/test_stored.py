import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest

from semiopp_jobs import cached_arrays
from semiopp_jobs.engine import Job, run_jobs
from semiopp_jobs.isolation import EndedError, call_within
from semiopp_jobs.own_code import this_caller
from semiopp_jobs.store import Store, failure


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "store")


def test_a_job_runs_once_unless_it_fails_or_has_no_key(store, tmp_path):
    def invert(number):
        with (tmp_path / "log").open("a") as file:
            print(number, file=file)
        return {"value": (1 / number,)} if number else failure("no inverse")

    jobs = [Job(partial(invert, n), None if n == 4 else f"key{n}") for n in (2, 0, 2, 4, 4)]
    for _ in range(2):
        got = {}
        pairs = [(job, partial(got.__setitem__, place)) for place, job in enumerate(jobs)]
        run_jobs(pairs, store, total=5, title="", cores=2)
        assert [got[n].get("value") for n in range(5)] == [[0.5], None, [0.5], [0.25], [0.25]]
    assert "".join(sorted((tmp_path / "log").read_text().split())) == "0024444"


def test_a_damaged_outcome_counts_as_missing(store):
    store.put("key", {"value": 1})
    assert store.get("key") == {"value": 1}
    [file] = store.folder.rglob("*.json")
    whole = file.read_text()
    for damaged in whole[:-3], whole.replace(": 1}", ": 7}"), "":
        file.write_text(damaged)
        assert store.get("key") is None


def test_a_call_that_hangs_or_ends_its_process_does_not_harm_the_next():
    caller = this_caller(None)
    with pytest.raises(TimeoutError):
        call_within(0.05, partial(time.sleep, 600), caller)
    with pytest.raises(EndedError, match="exit status 7"):
        call_within(None, partial(os._exit, 7), caller)
    assert call_within(None, Path.cwd, caller) == Path.cwd()


def test_the_time_limit_also_ends_a_child_process():
    caller, command = this_caller(None), [sys.executable, "-c", "import time; time.sleep(600)"]
    process = psutil.Process(call_within(None, os.getpid, caller))
    child = psutil.Process(
        call_within(None, partial(os.spawnv, os.P_NOWAIT, command[0], command), caller)
    )
    with pytest.raises(TimeoutError):
        call_within(0.2, partial(subprocess.run, command), caller)
    while child.is_running() and child.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.01)
    assert not process.is_running()


def test_a_cluster_gets_no_environment_variables(monkeypatch):
    monkeypatch.setenv("GRB_LICENSE_FILE", "the caller's")
    local, remote = this_caller(None), this_caller("tcp://127.0.0.1:1")
    monkeypatch.setenv("GRB_LICENSE_FILE", "the worker's")
    seen = [call_within(None, partial(os.getenv, "GRB_LICENSE_FILE"), c) for c in (local, remote)]
    assert seen == ["the caller's", "the worker's"] and "the caller's" not in repr(remote)


def test_arrays_are_computed_once_and_come_back_with_their_type(tmp_path):
    entries = iter([{"cells": np.arange(3, dtype=np.int8), "users": ("a", "b")}])
    for _ in range(2):
        entry = cached_arrays(tmp_path / "entry.npz", entries.__next__)
        assert entry["users"] == ["a", "b"]
        assert (entry["cells"].tolist(), entry["cells"].dtype) == ([0, 1, 2], np.int8)
