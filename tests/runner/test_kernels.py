import gc

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from semiopp.runner import kernels
from semiopp.runner.notebooks import execute


@pytest.mark.parametrize("over_tcp", [False, True])  # as on Windows
def test_notebooks_leave_no_file_open(tmp_path, monkeypatch, over_tcp):
    if over_tcp:
        monkeypatch.setattr(kernels, "_address", lambda folder: {})
    monkeypatch.setattr(kernels, "PRELOADED", ())
    nbformat.write(new_notebook(cells=[new_code_cell("1")]), source := tmp_path / "a.ipynb")
    process, counts = psutil.Process(), []
    count = process.num_fds if psutil.POSIX else process.num_handles
    with kernels.fresh_kernels() as endless:
        for _ in range(6):
            execute(source, tmp_path / "b.ipynb", {}, next(endless))
            gc.collect()
            counts.append(count())
    assert counts[-1] - counts[1] < 4 * 3, counts  # a leak is a dozen files for each notebook
