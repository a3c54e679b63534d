"""Running a notebook as a student does: from top to bottom, and then each exercise's answer.

`python -m tests.notebooks.student FOLDER` writes copies that end with the answers. `.ci/run`
reproduces those, and the tests then read that run, so that it need not be done twice.
"""

import re
import sys
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell

from semiopp_app.execution import execute

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
ALONE = ("11", "18")  # their answers are about live sliders, and about the committed results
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


def with_answers(notebook):
    """Add a cell for each answer. Each starts from the notebook's own definitions."""
    cells = [new_code_cell("_before = dict(globals())")]
    for code, _ in answers(notebook):
        source = f"globals().update(_before)\n{code}"
        cells.append(new_code_cell(source, metadata={"tags": ["answer"]}))
    notebook.cells += cells
    return notebook


def outputs_of(executed):
    """Return a notebook's output as text, and what each answer printed."""
    code = [cell for cell in nbformat.read(executed, 4).cells if cell.cell_type == "code"]
    added = [cell for cell in code if "answer" in cell.metadata.get("tags", ())]
    printed = ["".join(output.get("text", "") for output in cell.outputs) for cell in added]
    return "\n".join(text_of(cell) for cell in code if cell not in added), printed


def work_through(notebook, folder, **parameters):
    """Run a notebook in the quick profile, and return its `outputs_of`."""
    nbformat.write(notebook, folder / "in.ipynb")
    parameters = {"profile": "quick", "out": str(folder / "out")} | parameters
    execute(folder / "in.ipynb", folder / "done.ipynb", parameters)
    return outputs_of(folder / "done.ipynb")


if __name__ == "__main__":
    (copies := Path(sys.argv[1], "notebooks")).mkdir(parents=True, exist_ok=True)
    for path in NOTEBOOKS:
        copy = nbformat.read(path, as_version=4)
        nbformat.write(copy if path.name[:2] in ALONE else with_answers(copy), copies / path.name)
