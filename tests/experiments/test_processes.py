"""Sweeps that are killed, that run at once, and that run on a real Dask cluster on loopback."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pandas as pd
import psutil
import pytest

from semiopp import InputError
from tests.commuters import SETTINGS, commuters

# It waits at the larger budget for as long as the file `hold` exists, and says which worker waits.
HELD = """
import os, pathlib, time, semiopp

def held(instance):
    while instance.budget > 200 and os.path.exists({hold!r}):
        pathlib.Path({hold!r} + str(os.getppid())).touch()
        time.sleep(0.05)
    return semiopp.solve(instance, "bpt")

held.version = 1
"""


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def kill_with_children(process):
    if process.poll() is None:
        parent = psutil.Process(process.pid)
        for each in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                each.kill()
    process.wait()


@pytest.fixture
def start(tmp_path):
    """Start Python in a process that is killed when the test ends."""
    started = []

    def start(*arguments):
        command = [sys.executable, "-m", *map(str, arguments)]
        started.append(subprocess.Popen(command, cwd=tmp_path))
        return started[-1]

    yield start
    for process in started:
        kill_with_children(process)


@pytest.fixture
def hold(tmp_path):
    (tmp_path / "held.py").write_text(HELD.format(hold=str(tmp_path / "hold")))
    (tmp_path / "hold").touch()
    return tmp_path / "hold"


@pytest.mark.slow
def test_a_killed_sweep_resumes_even_twice_at_once(
    sweep, start, stored, hold, tmp_path, monkeypatch
):
    commuters().to_csv(tmp_path / "trace.csv", index=False)
    command = [
        "semiopp",
        "sweep",
        "--vary",
        "budget",
        "--values",
        150,
        250,
        "--traces",
        "trace.csv",
    ]
    command += ["--cores", 2, "--set", *SETTINGS, "algorithms=held:held", "--out"]

    killed = start(*command, "a")
    wait_for(lambda: len(stored()) >= 15)
    kill_with_children(killed)
    kept = stored()
    assert len(kept) < 30

    hold.unlink()
    twins = [start(*command, "a"), start(*command, "a")]
    assert [twin.wait() for twin in twins] == [0, 0]
    assert kept.items() <= stored().items() and len(stored()) == 30

    monkeypatch.setenv("SEMIOPP_TRIALS", str(tmp_path / "empty"))
    assert start(*command, "b").wait() == 0
    for file in "results/trials.csv", "figures/sweep.pdf", "figures/sweep.png", "index.html":
        assert (tmp_path / "a" / file).read_bytes() == (tmp_path / "b" / file).read_bytes()


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_table(
    sweep, start, hold, tmp_path, monkeypatch
):
    file = tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    start("dask", "scheduler", *local, "--port", 0, "--scheduler-file", file)
    wait_for(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    for _ in range(2):
        start("dask", "worker", address, *local, "--nthreads", 1, "--no-nanny")

    namespace = {"__name__": "__main__"}
    exec((tmp_path / "held.py").read_text(), namespace)
    request = {"algorithms": ["semi_opt", "lpr", "random", namespace["held"]], "trials": 6}

    def busy():
        return [psutil.Process(int(file.name[4:])) for file in tmp_path.glob("hold?*")]

    with ThreadPoolExecutor() as threads:
        running = threads.submit(sweep, "budget", [150, 250], scheduler=address, **request)
        try:
            wait_for(lambda: busy() or running.done())
            busy()[0].kill()
        finally:
            hold.unlink()
        on_cluster = running.result().results

    monkeypatch.setenv("SEMIOPP_TRIALS", str(tmp_path / "empty"))
    assert set(on_cluster["status"]) == {"ok"}
    pd.testing.assert_frame_equal(on_cluster, sweep("budget", [150, 250], **request).results)


@pytest.mark.slow
def test_no_process_outlives_a_sweep_that_is_killed(sweep, start, hold, tmp_path):
    commuters().to_csv(tmp_path / "trace.csv", index=False)
    command = ["semiopp", "sweep", "--vary", "budget", "--values", 250, "--traces", "trace.csv"]
    killed = start(*command, "--cores", 2, "--set", *SETTINGS, "algorithms=held:held")
    wait_for(lambda: any(tmp_path.glob("hold?*")))
    others = psutil.Process(killed.pid).children(recursive=True)
    killed.kill()

    def has_ended(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    assert len(others) >= 3
    wait_for(lambda: all(map(has_ended, others)))


def test_a_bad_address_is_bad_input(sweep):
    with pytest.raises(InputError, match="no Dask scheduler answers at tcp://127"):
        sweep("budget", [1], scheduler="tcp://127.0.0.1:port")
