"""Containers in which little can be written. A file in a folder's place stops even root."""

import os
import shutil
import subprocess
import sys
import tempfile

import pytest

import semiopp
from semiopp.output.files import Output
from semiopp.output.folders import checked_folder
from semiopp.traces import synthetic
from semiopp_app.cli import main
from semiopp_base import locks
from semiopp_base.fingerprints import folder_of
from semiopp_base.temporary import fallback_cache
from tests.commuters import SETTINGS, commuters
from tests.support.base.test_locks import refuse_locks  # noqa: F401

KERNEL = """
from semiopp_search.jit import kernel

@kernel
def double(x):
    return 2 * x
"""


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    (folder := tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.skipif(os.name != "posix", reason="Windows does not take its home folder from HOME")
@pytest.mark.parametrize(("blocked", "hits"), [(False, "1"), (True, "0")])
def test_kernels_compile_where_numba_cannot_write(tmp_path, temporary, blocked, hits):
    for package in "semiopp_base", "semiopp_search":
        copy = tmp_path / package
        shutil.copytree(folder_of(package), copy, ignore=lambda *_: ["__pycache__"])
    (copy / "double.py").write_text(KERNEL)
    (nowhere := copy / "__pycache__").touch()
    if blocked:
        (fallback_cache() / "numba").touch()
    code = "from semiopp_search.double import double as f; print(f(21), len(f.stats.cache_hits))"
    bare = {"HOME": str(nowhere), "TMPDIR": str(temporary)}
    for expected in ["42", "0"], ["42", hits]:
        printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=bare)
        assert printed.decode().split() == expected


def test_a_sweep_needs_only_its_output_folder_to_be_writable(tmp_path, temporary, caplog, capsys):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    for name in "data", "build":
        (tmp_path / name).touch()
    command = ["sweep", "--vary=budget", "--values=100", f"--traces={trace}", "--set", *SETTINGS]
    assert main(command) == 2
    assert "name another folder with OUT" in capsys.readouterr().err
    assert main([*command, f"--out={tmp_path / 'out'}"]) == 0
    assert caplog.text.count("SEMIOPP_CACHE can name another") == 1
    assert list(temporary.glob("*/data/trials/*/*.json"))


@pytest.mark.skipif(os.name != "posix", reason="Windows gives each user a temporary folder")
def test_a_cache_that_others_can_write_to_is_not_used(temporary):
    fallback_cache().chmod(0o777)
    with pytest.raises(PermissionError, match="others can write"):
        fallback_cache()


def test_a_sweep_ends_well_with_no_lock_anywhere(tmp_path, refuse_locks, monkeypatch):  # noqa: F811
    refuse_locks(tmp_path)
    monkeypatch.setattr(locks, "gettempdir", lambda: tmp_path)
    monkeypatch.setattr(synthetic, "USERS", 1)
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    vary = ["--vary", "budget", "--values", "100", "200", "--out", str(tmp_path / "out")]
    assert main(["sweep", "--traces", str(trace), *vary, "--cores", "1", "--set", *SETTINGS]) == 0
    assert (tmp_path / "out/index.html").exists()
    assert all(source.files for source in semiopp.find_traces(synthetic=True))


def test_a_notebooks_folder_is_known_again_without_its_lock_file(tmp_path):
    Output(tmp_path / "out").table(commuters().head(), "table", "A table.")
    (tmp_path / "out/.contents.lock").unlink(missing_ok=True)  # as Windows does
    assert checked_folder(tmp_path / "out") == tmp_path / "out"
