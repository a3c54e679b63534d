"""Executing a notebook with papermill."""

import errno
import logging
import sys
import textwrap
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from semiopp.home import cache_folder
from semiopp_base.atomic import write
from semiopp_base.errors import InputError, RunError
from semiopp_base.processes import environment
from semiopp_base.temporary import temporary_folder

METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
INJECTED = "injected-parameters"  # the tag of papermill's cell
DISK_FULL = tuple(f"[Errno {code}]" for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG))


class _ThisPython(AsyncKernelManager):
    """Starts the kernel on this Python. An installed kernel `python3` may be another one."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))


def execute(source: Path, target: Path, parameters: dict[str, Any]) -> None:
    """Run a notebook and save it with its outputs. A failure names the cell and the cause."""
    try:
        notebook = nbformat.read(source, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise InputError(f"{source}: not a notebook: {error}") from None
    with temporary_folder() as folder:
        executed = folder / "executed.ipynb"
        try:
            notebook = _papermill(notebook, executed, parameters, title=source.stem)
        except papermill.PapermillExecutionError as error:
            if error.evalue.startswith(DISK_FULL):  # the cell is not at fault
                raise OSError(error.evalue) from None
            kind = InputError if error.ename == InputError.__name__ else RunError
            raise kind(_failure(source, executed, f"{error.ename}: {error.evalue}")) from None
        except DeadKernelError:
            cause = "the kernel died, perhaps for lack of memory"
            raise RunError(_failure(source, executed, cause)) from None
        if any(cell.metadata.papermill.status != "completed" for cell in notebook.cells):
            raise RunError(_failure(source, executed, "it stopped before its end"))
    write(target, nbformat.writes(_tidied(notebook, parameters)) + "\n")


def _papermill(
    notebook: NotebookNode, executed: Path, parameters: dict[str, Any], title: str
) -> NotebookNode:
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    is_watched = sys.stderr.isatty()
    # The user's own settings for IPython and Matplotlib would change the outputs.
    inline = "module://matplotlib_inline.backend_inline"
    with environment(IPYTHONDIR=executed.parent, MPLBACKEND=inline, TQDM_DISABLE=not is_watched):
        return papermill.execute_notebook(
            notebook,
            str(executed).replace("{", "{{").replace("}", "}}"),  # it is a format string
            parameters,
            kernel_name="python3",
            language="python",
            kernel_manager_class=_ThisPython,
            extra_arguments=[
                "--log-level=ERROR",
                "--HistoryManager.enabled=False",
                "--IPKernelApp.exec_PYTHONSTARTUP=False",
            ],
            start_timeout=300,  # the first import after set-up is slow, above all on Windows
            request_save_on_cell_execute=False,
            progress_bar=is_watched and {"desc": title, "unit": "cell", "mininterval": 1},
            stderr_file=sys.stderr,  # progress bars and warnings, as they come
        )


def _tidied(notebook: NotebookNode, parameters: dict[str, Any]) -> NotebookNode:
    """Leave out local paths, clock times and all else that differs between two equal runs."""
    shown = [
        f"{name} = {value!r}"
        for name, value in parameters.items()
        if name not in ("traces", "out") and value not in ("full", {})
    ]
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.cells = [cell for cell in notebook.cells if shown or INJECTED not in _tags(cell)]
    for cell in notebook.cells:
        cell.metadata = {"tags": _tags(cell)} if _tags(cell) else {}
        if "hide-input" in _tags(cell):
            cell.metadata["jupyter"] = {"source_hidden": True}  # JupyterLab's word for it
        if INJECTED in _tags(cell):
            cell.update(id=INJECTED, source="\n".join(["# The parameters of this run", *shown]))
    code = (cell for cell in notebook.cells if cell.cell_type == "code")
    for count, cell in enumerate(code, 1):
        cell.outputs = _without_stderr(cell.outputs)
        for part in (cell, *cell.outputs):
            if "execution_count" in part:
                part.execution_count = count
    return notebook


def _tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def _without_stderr(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Also join printed text, which a kernel sends in pieces that depend on its speed."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if kept and output.get("name") == kept[-1].get("name") == "stdout":
            kept[-1].text += output.text
        elif output.get("name") != "stderr":
            kept.append(output)
    return kept


def _failure(source: Path, executed: Path, cause: str) -> str:
    """Keep a notebook that failed, and say where and why it did."""
    kept = cache_folder() / "failed" / source.name
    write(kept, executed.read_bytes())
    papermills = {INJECTED, "papermill-error-cell-tag"}
    cells = [c for c in nbformat.read(kept, as_version=4).cells if not papermills & {*_tags(c)}]
    number = max((n for n, c in enumerate(cells) if c.metadata.papermill.start_time), default=0)
    code = textwrap.indent("\n".join(cells[number].source.splitlines()[:8]), "    ")
    return (
        f"notebook {source.name} failed in cell {number + 1} of {len(cells)}:\n{code}\n{cause}\n"
        f"The notebook up to there is {kept}"
    )
