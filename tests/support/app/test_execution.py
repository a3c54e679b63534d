import errno
import gc
import json
import os
import signal
import subprocess
import sys

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from semiopp_app.execution import execute

pytestmark = pytest.mark.slow

# The command `reproduce`, without the traces and the libraries.
ONE_NOTEBOOK = """
import pathlib, signal, sys
from semiopp_app import cli, execution

path = pathlib.Path(sys.argv[1])
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores Ctrl-C
cli.reproduce.run = lambda args: execution.execute(path, path, {})
sys.exit(cli.main(["reproduce"]))
"""


def write_notebook(path, *code):
    path.parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=list(map(new_code_cell, code))), path)
    return path


def test_notebooks_leave_no_file_open(tmp_path):
    source, process, counts = write_notebook(tmp_path / "a.ipynb", "1"), psutil.Process(), []
    for _ in range(4):
        execute(source, tmp_path / "b.ipynb", {})
        gc.collect()
        counts.append(process.num_fds() if psutil.POSIX else process.num_handles())
    assert counts[-1] - counts[1] < 6, counts  # a leak is a dozen files for each notebook


def test_neither_braces_nor_the_users_kernel_and_settings_matter(tmp_path, monkeypatch):
    profile = tmp_path / "ipython/profile_default"
    (startup := profile / "startup/00-mine.py").parent.mkdir(parents=True)
    startup.write_text("mine = 1")
    config = "c.InteractiveShell.ast_node_interactivity = 'all'"
    (profile / "ipython_config.py").write_text(config)
    (kernel := tmp_path / "jupyter/kernels/python3/kernel.json").parent.mkdir(parents=True)
    kernel.write_text(json.dumps({"argv": ["another-python"], "display_name": "Another"}))
    monkeypatch.setenv("IPYTHONDIR", str(profile.parent))
    monkeypatch.setenv("PYTHONSTARTUP", str(startup))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))

    source = write_notebook(tmp_path / "{out}/a}.ipynb", "1\n'mine' in globals()")
    execute(source, target := tmp_path / "run{1}/a.ipynb", {})
    [cell] = nbformat.read(target, as_version=4).cells
    assert [output.data["text/plain"] for output in cell.outputs] == ["False"]


def test_a_full_disk_is_one_line_with_the_file_and_the_cause(tmp_path):
    code = f"raise OSError({errno.ENOSPC}, 'No space left on device', 'fig2.pdf')"
    with pytest.raises(OSError) as caught:
        execute(write_notebook(tmp_path / "a.ipynb", code), tmp_path / "b.ipynb", {})
    assert str(caught.value) == str(OSError(errno.ENOSPC, "No space left on device", "fig2.pdf"))


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot send Ctrl-C to one process group")
def test_ctrl_c_in_a_cell_ends_a_reproduction_with_one_line(tmp_path):
    code = "import os, sys, time\nprint(os.getpid(), file=sys.stderr, flush=True)\ntime.sleep(100)"
    command = [sys.executable, "-c", ONE_NOTEBOOK, write_notebook(tmp_path / "mine.ipynb", code)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, process_group=0) as process:
        kernel = int(process.stderr.readline())
        os.killpg(process.pid, signal.SIGINT)
        lines = [line for line in process.stderr if line.strip()]
    assert lines == ["semiopp: interrupted; finished trials are kept\n"]
    assert process.returncode == 130 and not psutil.pid_exists(kernel)
