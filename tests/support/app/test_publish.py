"""A run of the paper changes the project's files only where it does not confirm them."""

import json

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from semiopp.output import figures
from semiopp_app.cli import main
from semiopp_app.publish import publish
from semiopp_app.redraw import redraw
from tests.support.app.test_verify import OLD, ONE_OFF, OTHER, write_run

DRAW = """from matplotlib.figure import Figure
figure = Figure(figsize=(2, 2))
figure.subplots().plot(run.results("{table}")["{column}"], color="{colour}")
run.save(figure, "{table}")"""


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "shipped_notebooks", lambda: tmp_path / "none")

    def write(colour):
        cells = []
        for table, column in ("fig2", "quality"), ("running_times", "seconds"):
            code = DRAW.format(table=table, column=column, colour=colour)
            cells.append(new_code_cell(code, metadata={"tags": [f"figure:{table}"]}))
        (tmp_path / "notebooks").mkdir(exist_ok=True)
        nbformat.write(new_notebook(cells=cells), tmp_path / "notebooks/00_problem.ipynb")

    write("blue")
    return write


@pytest.fixture
def changed_by(tmp_path, notebook):
    """Commit one run. Then publish another, from another machine, and name the changed files."""

    def run(name, qualities=OLD, caption="Means", **options):
        write_run(folder := tmp_path / name, qualities, **options)
        results, seconds = folder / "results", np.arange(3) ** len(name)
        record = json.loads((results / "record.json").read_text())
        (results / "record.json").write_text(json.dumps(record | {"versions": {"python": name}}))
        (results / "running_times.csv").write_text("\n".join(map(str, ["seconds", *seconds])))
        (results / "running_times_slopes.tex").write_text(str(seconds))
        (results / "means.tex").write_text(caption)
        for figure in "fig2", "running_times":
            redraw(figure, results, folder / "figures")
        with (folder / "figures/fig2.png").open("ab") as file:
            file.write(name.encode())  # other bytes, and the same picture
        return folder

    def files():
        found = [*tmp_path.glob("data/results/*"), *tmp_path.glob("figures/*")]
        return {file.name: file.read_bytes() for file in found}

    def changed_by(everything=False, **options):
        publish(run("second", **options), everything)
        return {name for name, content in files().items() if content != committed[name]}

    publish(run("a"))
    committed = files()
    return changed_by


@pytest.mark.parametrize(
    ("options", "how"), [({}, "exactly"), ({"qualities": OTHER, "fingerprint": "b"}, "statistic")]
)
def test_a_run_that_agrees_changes_nothing(changed_by, capsys, options, how):
    assert changed_by(**options) == set()
    assert f"agrees with data/results {how}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "file", "cause"),
    [
        ({"qualities": ONE_OFF}, "fig2.csv", "trial 7"),
        ({"qualities": OTHER + 4, "fingerprint": "b"}, "fig2.png", "mean"),
        ({"caption": "Medians"}, "means.tex", "means.tex has changed"),
        ({"everything": True}, "running_times.png", "Renewed"),
    ],
)
def test_a_run_that_differs_renews_the_results(changed_by, capsys, options, file, cause):
    capsys.readouterr()
    assert changed_by(**options) >= {file, "record.json", "running_times.csv"}
    assert cause in capsys.readouterr().err


def test_a_deleted_figure_comes_back_from_the_committed_results(changed_by, tmp_path):
    (tmp_path / "figures/running_times.pdf").unlink()
    assert changed_by() == set()
    assert (tmp_path / "figures/running_times.pdf").exists()


def test_an_edited_figure_is_redrawn(changed_by, notebook):
    notebook("red")
    assert changed_by() == {f"{a}.{b}" for a in ("fig2", "running_times") for b in ("pdf", "png")}


@pytest.mark.parametrize("qualities", [OLD, ONE_OFF], ids=["agrees", "differs"])
def test_the_paper_s_part_alone_keeps_the_further_studies(changed_by, tmp_path, qualities):
    write_run(folder := tmp_path / "paper", qualities)
    record = json.loads((folder / "results/record.json").read_text())
    record |= {"command": "paper", "rows": {"fig2.csv": 50}}
    (folder / "results/record.json").write_text(json.dumps(record))
    redraw("fig2", folder / "results", folder / "figures")
    studies = [*tmp_path.glob("data/results/running*"), *tmp_path.glob("figures/running*")]
    before = [file.read_bytes() for file in studies]
    publish(folder)
    assert len(studies) == 4 and [file.read_bytes() for file in studies] == before
    if qualities is ONE_OFF:
        rows = json.loads((tmp_path / "data/results/record.json").read_text())["rows"]
        assert rows == {"fig2.csv": 50, "running_times.csv": 3}


def test_without_git_replaced_results_verify_nothing(changed_by, tmp_path, capsys):
    verify = ["verify", "--run", str(tmp_path / "second")]
    changed_by(qualities=ONE_OFF)
    assert main(verify) == 2
    assert "shipped results were replaced" in capsys.readouterr().err
    changed_by(everything=True, qualities=ONE_OFF)
    assert main(verify) == 0
