"""Executing a notebook with papermill."""

import errno
import logging
import sys
import textwrap
from copy import deepcopy
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.manager import KernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from semiopp_base.atomic import naming_errors, write
from semiopp_base.errors import InputError, RunError
from semiopp_base.progress import has_bars

FOLDED = "hide-input"  # the tag of a cell whose code is folded away at first
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
PAPERMILL_CELLS = {"injected-parameters", "papermill-error-cell-tag"}
DISK_FULL = tuple(f"[Errno {code}]" for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG))


def execute(source: Path, target: Path, parameters: dict[str, Any], kernel: KernelManager) -> None:
    """Run a notebook and save it with its outputs. A failure names the cell and the cause."""
    target.parent.mkdir(parents=True, exist_ok=True)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        nbformat.read(source, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise InputError(f"{source}: not a notebook: {error}") from None
    try:
        with naming_errors(target):
            notebook = papermill.execute_notebook(
                _literal(source),
                _literal(target),
                parameters=parameters,
                km=kernel,
                kernel_name=kernel.kernel_name,
                language="python",
                start_timeout=300,  # the first import after set-up is slow, above all on Windows
                progress_bar=has_bars() and {"desc": source.stem, "unit": "cell", "mininterval": 1},
                stderr_file=sys.stderr,  # progress bars and warnings, as they come
            )
    except papermill.PapermillExecutionError as error:
        if error.evalue.startswith(DISK_FULL):  # the cell is not at fault
            raise OSError(error.evalue) from None
        kind = InputError if error.ename == InputError.__name__ else RunError
        raise kind(_failure(target, f"{error.ename}: {error.evalue}")) from None
    except DeadKernelError:
        raise RunError(_failure(target, "the kernel died, perhaps for lack of memory")) from None
    if any(cell.metadata.papermill.status != "completed" for cell in notebook.cells):
        raise RunError(_failure(target, "it stopped before its end"))
    write(target, nbformat.writes(_tidied(notebook)) + "\n")


def _literal(path: Path) -> str:
    """Escape a path's braces, which papermill would take for fields of a format string."""
    return str(path).replace("{", "{{").replace("}", "}}")


def as_source(executed: Path) -> str:
    """An executed notebook as it is committed and shown: without the parameters of one run."""
    notebook = nbformat.read(executed, as_version=4)
    notebook.cells = _own_cells(notebook)
    code = (cell for cell in notebook.cells if cell.cell_type == "code")
    for count, cell in enumerate(code, 1):
        for part in (cell, *cell.outputs):
            if "execution_count" in part:
                part.execution_count = count
    return nbformat.writes(notebook) + "\n"


def _own_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [c for c in notebook.cells if not PAPERMILL_CELLS & set(c.metadata.get("tags", ()))]


def _tidied(notebook: NotebookNode) -> NotebookNode:
    """Without clock times and stderr, which differ from run to run and name local paths."""
    notebook.metadata = nbformat.from_dict(deepcopy(METADATA))
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = {"tags": tags} if tags else {}
        if FOLDED in (tags or ()):
            cell.metadata["jupyter"] = {"source_hidden": True}  # JupyterLab's word for it
        if cell.cell_type == "code":
            cell.outputs = _without_stderr(cell.outputs)
    return notebook


def _without_stderr(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Also join printed text, which a kernel sends in pieces that depend on its speed."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if kept and output.get("name") == kept[-1].get("name") == "stdout":
            kept[-1].text += output.text
        elif output.get("name") != "stderr":
            kept.append(output)
    return kept


def _failure(target: Path, cause: str) -> str:
    cells = _own_cells(nbformat.read(target, as_version=4))
    number = max((n for n, c in enumerate(cells) if c.metadata.papermill.start_time), default=0)
    code = textwrap.indent("\n".join(cells[number].source.splitlines()[:8]), "    ")
    return (
        f"notebook {target.name} failed in cell {number + 1} of {len(cells)}:\n{code}\n{cause}\n"
        f"The notebook up to there is {target}"
    )
