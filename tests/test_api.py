"""The public names: typed, documented and listed."""

import ast
import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import jedi
import mypy.api
import pytest

import semiopp
from docs import api
from semiopp.output.tagged_cells import code_cells
from tests.notebooks.student import NOTEBOOKS

ROOT = Path(__file__).parents[1]
PUBLIC = {path: thing for _, path, thing in api.public()}


def used_by(notebook):
    """What a notebook imports from the package, and the attributes that it takes from modules."""
    _, *cells = code_cells(notebook)
    nodes = [node for cell in cells for node in ast.walk(ast.parse(cell.code))]
    imported = {"semiopp": semiopp}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("semiopp"):
            imported |= {a.name: resolve_name(f"{node.module}.{a.name}") for a in node.names}
    yield from imported.values()
    for node in nodes:
        if isinstance(node, ast.Attribute):
            owner = imported.get(getattr(node.value, "id", None))
            if inspect.ismodule(owner):
                yield getattr(owner, node.attr)


def test_the_page_is_up_to_date():
    assert (ROOT / "docs/api.md").read_text(encoding="utf-8") == api.page(), "run `make docs`"


def test_the_page_lists_every_public_name_and_all_that_the_notebooks_use():
    names = [getattr(semiopp, name) for name in semiopp.__all__]
    names += [thing for notebook in NOTEBOOKS for thing in used_by(notebook) if callable(thing)]
    assert [thing for thing in names if thing not in PUBLIC.values()] == []


@pytest.mark.parametrize("path", PUBLIC)
def test_each_argument_is_explained(path):
    text = inspect.getdoc(PUBLIC[path])
    assert text
    explained = re.findall(r"^ {4}([a-z_]+): \S", text, re.MULTILINE)
    assert explained == [argument.name for argument in api.arguments(PUBLIC[path])]


def test_mypy_knows_every_public_name_and_refuses_wrong_calls(tmp_path, monkeypatch):
    lines = ["import semiopp", "semiopp.slove", "semiopp.solve(1, 2, 3, nonsense=4)"]
    lines += [f"reveal_type(semiopp.{name})" for name in semiopp.__all__]
    (tmp_path / "program.py").write_text("\n".join(lines))
    monkeypatch.chdir(ROOT)
    report = mypy.api.run([str(tmp_path / "program.py")])[0]
    assert set(re.findall(r"program.py:(\d+): error", report)) == {"2", "3"}
    assert '"slove"' in report and '"nonsense"' in report
    assert report.count('Revealed type is "def ') == len(semiopp.__all__)


def test_an_editor_completes_solve():
    project = jedi.Project(ROOT)
    names = jedi.Script("import semiopp\nsemiopp.solv", project=project).complete()
    arguments = jedi.Script("import semiopp\nsemiopp.solve(x, time_l", project=project).complete()
    assert [each.name for each in names + arguments] == ["solve", "time_limit="]
