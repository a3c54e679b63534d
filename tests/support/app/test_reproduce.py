"""The runner, on notebooks of a few cells. `.ci/run` runs it on the real ones."""

import html
import os
import re
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import semiopp
from semiopp.parameters.settings import gather
from semiopp_app.cli import main
from semiopp_app.notebooks import chosen
from tests.commuters import SETTINGS, SMALL, commuters

NAME = "<img src=x> $1$ *a*" if os.name == "posix" else "&lt; $1$ _a_"  # Windows forbids <, > and *
PARAMETERS = '%reset -f\nbudget = 1000\ntraces = None\nprofile = "full"\nsettings = ""\nout = None'
OPEN = "import semiopp\nrun = semiopp.Run.from_notebook(globals())"
WRITE = "from pathlib import Path\nfor name in 'figures', 'results':\n"
WRITE += (
    "    Path(out, name).mkdir()\n    Path(out, name, 'fig2.txt').write_text('new')\nprint('done')"
)


@pytest.fixture
def notebook(tmp_path):
    def write(*code, name="00_problem", first=""):
        cells = [new_markdown_cell("# A title\n$x^2$"), new_code_cell(f"{PARAMETERS}\n{first}")]
        cells[1].metadata["tags"] = ["parameters"]
        (tmp_path / "notebooks").mkdir(exist_ok=True)
        path = tmp_path / "notebooks" / f"{name}.ipynb"
        nbformat.write(new_notebook(cells=[*cells, *map(new_code_cell, code)]), path)
        return path

    return write


@pytest.fixture
def reproduce(tmp_path):
    trace = tmp_path / f"{NAME}.csv"
    commuters().to_csv(trace, index=False)
    return lambda *more: main(["reproduce", "--traces", str(trace), "--set", *SETTINGS, *more])


def test_other_parameters_reach_the_notebooks_and_a_folder_of_their_own(
    notebook, reproduce, tmp_path
):
    notebook(OPEN, "print('budget', run.parameters.budget)", "run.say(run.routes[0].label)")
    assert reproduce("reading=same_trip") == 0
    [folder] = (tmp_path / "build").iterdir()
    index, page = (
        (folder / name).read_text() for name in ("index.html", "notebooks/00_problem.html")
    )
    assert "budget 250.0" in page and "<msup>" in page
    assert "reading=same_trip has no effect on Fig. 2" in index
    assert "<td>budget</td><td>250</td><td>1000</td>" in index
    for text in index, page:
        assert html.escape(NAME) in text and "<img src=x" not in text
    for file in folder.rglob("*.*"):
        assert not re.search(rf"{re.escape(str(tmp_path))}|\.semiopp-", file.read_text()), file
    assert gather(file=folder / "results/record.json") == semiopp.Parameters(
        **SMALL, reading="same_trip"
    )
    assert not (tmp_path / "figures").exists() and not (tmp_path / "data/results").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "cause", "status"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero", 1),
        ("import os; os._exit(3)", "the kernel died", 1),
        ("raise SystemExit", "it stopped before its end", 1),
        ("import semiopp; semiopp.Parameters(workers=0)", "parameter workers", 2),
    ],
)
def test_a_failing_notebook_stops_the_run_and_keeps_the_last(
    notebook, reproduce, tmp_path, capsys, code, cause, status
):
    out = tmp_path / "out"
    out.mkdir()
    (out / ".written.json").write_text('["index.html"]')
    (out / "index.html").write_text("the last report")
    notebook("x = 1", code, "x = 2")
    notebook("x = 3", name="01_later")
    assert reproduce("--out", str(out)) == status
    message = capsys.readouterr().err
    assert f"notebook 00_problem.ipynb failed in cell 4 of 5:\n    {code}\n" in message
    assert cause in message and "Traceback" not in message
    assert "died" in cause or Path(message.partition("up to there is ")[2].strip()).is_file()
    assert not list(out.rglob("01_later*"))
    assert (out / "index.html").read_text() == "the last report"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["budgte=1"], "did you mean 'budget'"),
        (["algorithms=serch"], "did you mean 'search'"),
        (["--profile", "fast"], "unknown profile"),
        (["--params", "absent.yaml"], "absent.yaml"),
        (["--trace", "x"], "did you mean '--traces'"),
        (["--traces", "{home}/mine"], "mine"),
        (["--out", "{home}"], "the project's own files"),
        (["--out", "{home}/mine"], "holds index.html, which is not listed"),
        (["--only", "07", "99"], "unknown notebook '99'"),
    ],
)
def test_bad_input_is_refused_before_any_work(reproduce, tmp_path, capsys, arguments, message):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/index.html").write_text("mine")
    assert reproduce(*(argument.format(home=tmp_path) for argument in arguments)) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "build").exists()


def test_init_keeps_edited_notebooks(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("notebooks/*.ipynb"))) == 19
    (edited := tmp_path / "notebooks/04_bpt.ipynb").write_text("mine")
    assert main(["init", str(tmp_path)]) == 0
    assert edited.read_text() == "mine"


def test_paper_runs_only_the_paper_s_notebooks_and_a_log_gets_no_bars(notebook, tmp_path, capfd):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    notebook("import time; time.sleep(1.1)")
    notebook("1 / 0", name="09_study")
    assert main(["paper", "--traces", str(trace), "--set", *SETTINGS]) == 0
    [folder] = (tmp_path / "build").iterdir()
    assert folder.name.startswith("paper-only")
    assert [page.name for page in folder.glob("notebooks/*.html")] == ["00_problem.html"]
    assert "covers the paper alone" in (folder / "index.html").read_text()
    log = capfd.readouterr().err
    assert "Notebook 1 of 1: 00_problem.ipynb\n" in log and "\r" not in log


@pytest.mark.slow
def test_the_paper_s_part_stays_if_a_study_fails(notebook, reproduce, tmp_path, capsys):
    notebook(WRITE.replace("fig2.txt", "fig2.png"))
    notebook("1 / 0", name="09_study")
    assert reproduce("--out", str(out := tmp_path / "out")) == 1
    log = capsys.readouterr().err
    assert log.index(f"Fig. 2: {out / 'figures/fig2.png'}") < log.index("Notebook 2 of 2")
    assert (out / "figures/fig2.png").exists()
    assert "covers the paper alone" in (out / "index.html").read_text()


def test_a_lost_tag_is_refused_before_any_work_but_not_in_a_copy(notebook, reproduce, capsys):
    path = notebook(OPEN)
    untagged = nbformat.read(path, as_version=4)
    untagged.cells[1].metadata.clear()
    nbformat.write(untagged, copy := path.with_name("00_problem-Copy1.ipynb"))
    assert reproduce() == 0
    assert "Notebook 1 of 1" in capsys.readouterr().err
    copy.rename(path.with_name("30_mine.ipynb"))
    assert reproduce() == 2
    error = capsys.readouterr().err
    assert (
        "30_mine.ipynb: give the cell with the parameters the tag" in error
        and "Notebook 1" not in error
    )


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("budget = 500", "SET"),
        ("K: int = 2", "SET"),
        ('settings = "seed=1"', "SET"),
        ('profile = "quick"', "PROFILE"),
        ('traces = "mine"', "TRACES"),
    ],
)
def test_a_first_cell_with_other_values_is_refused_at_once(
    notebook, reproduce, capsys, line, remedy
):
    notebook("1 / 0")
    notebook(OPEN, name="09_study", first=line)
    assert reproduce() == 2
    error = capsys.readouterr().err
    assert re.search(f"09_study.ipynb, cell 2 sets .* with {remedy}", error)
    assert "Notebook 1" not in error


@pytest.mark.parametrize(
    ("only", "expected"),
    [
        (["08 07"], ["07_a", "08_b"]),
        (["7,8", "07_a.ipynb"], ["07_a", "08_b"]),
        (["my study", "notebooks/00_problem.ipynb"], ["00_problem", "my study"]),
    ],
)
def test_only_takes_numbers_names_and_paths(notebook, tmp_path, monkeypatch, only, expected):
    monkeypatch.chdir(tmp_path)
    for name in "00_problem", "07_a", "08_b", "my study":
        notebook(name=name)
    assert [path.stem for path in chosen(only)] == expected


def test_only_runs_a_users_own_study_and_reports_what_it_gave(notebook, reproduce, tmp_path):
    notebook("1 / 0")
    notebook(
        OPEN, "run.study('mine', 'seed', [1], algorithms=['bpt'])", name="study", first="B = 250"
    )
    assert reproduce("--only", "study") == 0
    [report] = tmp_path.glob("build/only-study-*/index.html")
    assert "covers only study" in report.read_text() and "results/mine.csv" in report.read_text()
