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
from semiopp_base import InputError, RunError, environment, temporary_folder, write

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
        self.shutdown_wait_time = 2  # a kernel often hangs at its end, and is stopped at half time


def execute(source: Path, target: Path, parameters: dict[str, Any]) -> None:
    """Run a notebook and save it with its outputs. A failure names the cell and the cause."""
    try:
        cells = nbformat.read(source, as_version=4).cells
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise InputError(f"{source}: not a notebook: {error}") from None
    started: list[NotebookNode] = []
    with temporary_folder() as folder:
        executed = folder / source.name

        def failure(cause: str) -> str:
            own = [cell for cell in started if INJECTED not in _tags(cell)]
            code = textwrap.indent("\n".join(started[-1].source.splitlines()[:8]), "    ")
            lines = [
                f"notebook {source.name} failed in cell {len(own)} of {len(cells)}:",
                code,
                cause,
            ]
            if executed.exists():
                write(kept := cache_folder() / "failed" / source.name, executed.read_bytes())
                lines.append(f"The notebook up to there is {kept}")
            return "\n".join(lines)

        try:
            notebook = _papermill(source, executed, parameters, started)
        except papermill.PapermillExecutionError as error:
            if error.evalue.startswith(DISK_FULL):  # the cell is not at fault
                raise OSError(error.evalue) from None
            kind = InputError if error.ename == InputError.__name__ else RunError
            raise kind(failure(f"{error.ename}: {error.evalue}")) from None
        except DeadKernelError:
            raise RunError(failure("the kernel died, perhaps for lack of memory")) from None
        if any(cell.metadata.papermill.status != "completed" for cell in notebook.cells):
            raise RunError(failure("it stopped before its end"))
    write(target, nbformat.writes(_tidied(notebook, parameters)) + "\n")


def _papermill(
    source: Path, executed: Path, parameters: dict[str, Any], started: list[NotebookNode]
) -> NotebookNode:
    """Call papermill, and add each cell to `started` when its turn comes."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    is_watched = sys.stderr.isatty()
    # The user's own settings for IPython and Matplotlib would change the outputs.
    inline = "module://matplotlib_inline.backend_inline"
    with environment(IPYTHONDIR=executed.parent, MPLBACKEND=inline, TQDM_DISABLE=not is_watched):
        return papermill.execute_notebook(
            _literal(source),
            _literal(executed),
            parameters,
            kernel_name="python3",
            language="python",
            kernel_manager_class=_ThisPython,
            extra_arguments=[
                "--log-level=CRITICAL",
                "--HistoryManager.enabled=False",
                "--IPKernelApp.exec_PYTHONSTARTUP=False",
                # Collecting garbage less often saves a second or more in each notebook.
                "--IPKernelApp.exec_lines=__import__('gc').set_threshold(50_000)",
            ],
            start_timeout=300,  # the first import after set-up is slow, above all on Windows
            on_cell_start=lambda cell, **_: started.append(cell),
            request_save_on_cell_execute=False,
            progress_bar=is_watched and {"desc": source.stem, "unit": "cell", "mininterval": 1},
            stderr_file=sys.stderr,  # progress bars and warnings, as they come
        )


def _literal(path: Path) -> str:
    """Escape a path's braces, which papermill would take for fields of a format string."""
    return str(path).replace("{", "{{").replace("}", "}}")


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
