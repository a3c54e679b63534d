"""Running a notebook as a student does: from top to bottom, and then each exercise's answer."""

import re
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell

from semiopp_app.execution import execute

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
ANSWER = re.compile(
    r"<summary>Answer</summary>.*?```python\n(.*?)```\s*```text\n(.*?)```\s*</details>", re.DOTALL
)


def read(number):
    [path] = [path for path in NOTEBOOKS if path.name.startswith(number)]
    return nbformat.read(path, as_version=4)


def answers(notebook):
    """The code of each answer, and what it is said to print."""
    return ANSWER.findall(notebook.cells[-1].source)


def edit(notebook, old, new):
    [cell] = [cell for cell in notebook.cells if cell.cell_type == "code" and old in cell.source]
    cell.source = cell.source.replace(old, new)
    return notebook


def text_of(cell):
    """All that a code cell has printed or displayed as text."""
    kinds = ("text/markdown", "text/html", "text/plain")
    return "".join(
        output.get("text") or next((output.data[k] for k in kinds if k in output.data), "")
        for output in cell.outputs
    )


def work_through(notebook, folder, exercises=(), **parameters):
    """Return the notebook's output as text, and what each exercise printed."""
    notebook.cells.append(new_code_cell("_before = dict(globals())"))
    for code in exercises:  # each starts from the notebook's own definitions
        notebook.cells.append(new_code_cell(f"globals().update(_before)\n{code}"))
    nbformat.write(notebook, folder / "in.ipynb")
    parameters = {"profile": "quick", "out": str(folder / "out")} | parameters
    execute(folder / "in.ipynb", folder / "done.ipynb", parameters)
    done = nbformat.read(folder / "done.ipynb", as_version=4)
    code = [cell for cell in done.cells if cell.cell_type == "code"]
    own = len(code) - len(exercises)
    printed = ["".join(output.get("text", "") for output in cell.outputs) for cell in code[own:]]
    return "\n".join(map(text_of, code[:own])), printed
