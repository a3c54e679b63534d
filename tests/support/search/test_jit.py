import subprocess
import sys

import pytest
from numba import config

from semiopp_search.jit import kernel
from tests.disk import room_for


def test_after_warming_up_no_kernel_is_left_to_load():
    code = """
import gc, numba
from semiopp_search.search import warm_up
warm_up()
for f in gc.get_objects():
    if isinstance(f, numba.core.dispatcher.Dispatcher) and f.__module__.startswith("semiopp"):
        if not f.targetoptions.get("no_cpython_wrapper"):
            print(len(f.signatures))
"""
    counts = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert set(counts) == {"1"}


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Make one small kernel again and again, as each new process does."""
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("semiopp_base.fingerprints.of_code", lambda *names: "0")

    def make():
        return kernel(lambda x: 2 * x)

    return make


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[: len(old) // 2], lambda old: bytes(len(old))],
    ids=["empty", "cut short", "zeros"],
)
def test_a_damaged_cache_file_is_compiled_again_once(new_kernel, tmp_path, suffix, damage):
    new_kernel()(21)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    for hits in 0, 1:
        double = new_kernel()
        assert double(21) == 42
        assert len(double.stats.cache_hits) == hits


def test_a_kernel_runs_though_the_disk_is_too_full_to_cache_it(new_kernel):
    double = new_kernel()
    with room_for(2048):
        result = double(21)
    assert result == new_kernel()(21) == 42
