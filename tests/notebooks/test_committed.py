"""What every committed notebook has to have."""

import ast
import re

import nbformat
import pytest
from papermill import inspect_notebook

import semiopp
from semiopp.parameters.declared import DECLARED
from tests.notebooks.student import NOTEBOOKS, answers, read, text_of

LIBRARIES = {
    "skmob": "scikit-mobility.github.io",
    "fastmob": "gefgu.github.io/fastmob",
    "gurobipy": "docs.gurobi.com",
    "scipy": "docs.scipy.org",
    "seaborn": "seaborn.pydata.org",
    "networkx": "networkx.org",
    "ipywidgets": "ipywidgets.readthedocs.io",
    "pandas": "pandas.pydata.org",
}


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def path(request):
    return request.param


def sources(path, kind):
    cells = nbformat.read(path, as_version=4).cells
    return [cell.source for cell in cells if cell.cell_type == kind]


def nodes(path):
    return [node for code in sources(path, "code")[1:] for node in ast.walk(ast.parse(code))]


def test_it_has_its_outputs_and_no_local_path(path):
    code = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert path.stat().st_size < 1_000_000
    assert not re.search(r"(?<![\w/+])/(home|Users|root|tmp|work)/\w", path.read_text())


def test_its_parameters_are_explained_and_have_the_defaults(path):
    assert sources(path, "code")[0].startswith("%reset -f\n")
    parameters = inspect_notebook(path)
    assert {"traces", "profile", "settings", "out"} <= set(parameters)
    assert all(parameter["help"] for parameter in parameters.values())
    named = {n: ast.literal_eval(p["default"]) for n, p in parameters.items() if n in DECLARED}
    assert named or path.stem == "18_size_of_gain"  # it only reads results
    assert all(value in (None, getattr(semiopp.Parameters(), n)) for n, value in named.items())


def test_no_later_cell_overwrites_a_parameter(path):
    cells = [ast.parse(code).body for code in sources(path, "code")[1:]]
    scopes = ast.FunctionDef | ast.ClassDef
    outside_functions = [s for cell in cells for s in cell if not isinstance(s, scopes)]
    names = [n for s in outside_functions for n in ast.walk(s) if isinstance(n, ast.Name)]
    assert not {n.id for n in names if isinstance(n.ctx, ast.Store)} & set(inspect_notebook(path))


def test_every_assertion_says_what_went_wrong(path):
    assert all(node.msg for node in nodes(path) if isinstance(node, ast.Assert))


def test_it_ends_with_exercises_that_all_have_answers(path):
    last = sources(path, "markdown")[-1]
    exercises = re.findall(r"^### \d\. ", last.partition("## Exercises")[2], re.MULTILINE)
    assert len(answers(nbformat.read(path, as_version=4))) == len(exercises) >= 2


def test_it_links_the_paper_its_libraries_and_files_that_exist(path):
    links = re.findall(r"\]\((\S+?)\)", "\n".join(sources(path, "markdown")))
    assert "https://doi.org/10.1007/978-3-030-05888-3_1" in links
    assert "../docs/glossary.md" in links
    assert all(
        (path.parent / link.partition("#")[0]).exists() for link in links if "://" not in link
    )
    imported = re.findall(r"^ *(?:import|from) (\w+)", "\n".join(sources(path, "code")), re.M)
    unlinked = {name for name, site in LIBRARIES.items() if not any(site in x for x in links)}
    assert not unlinked & set(imported)


def test_the_instance_on_show_has_a_gain_next_to_the_median():
    said = "".join(text_of(cell) for cell in read("03").cells if cell.cell_type == "code")
    own, median = re.search(r"is \*\*(\d+)%\*\* above.*median of \*\*(\d+)%", said).groups()
    assert abs(int(own) - int(median)) <= 2
    parameters = map(inspect_notebook, NOTEBOOKS)
    assert len({each["trial"]["default"] for each in parameters if "trial" in each}) == 1
