"""A default run says whether it agrees with the committed files. Only one command replaces them."""

import json
from dataclasses import replace

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import semiopp
import semiopp_app.reproduce
from semiopp.output import figures
from semiopp.output.files import Output
from semiopp.traces.sources import LABELS
from semiopp_app.cli import main
from tests.commuters import SMALL, commuters
from tests.support.app.test_report import trials
from tests.support.app.test_verify import OLD, ONE_OFF, write_run

DRAW = """from matplotlib.figure import Figure
figure = Figure(figsize=(2, 2))
figure.subplots().plot(run.results("fig2")["quality"])
run.save(figure, "curve")"""


@pytest.fixture
def reproduce(tmp_path, monkeypatch, shared_cache):
    """Commit some results. Return a command whose one notebook is taken to give these qualities."""
    commuters().to_csv(tmp_path / "points.csv", index=False)
    [source] = semiopp.find_traces(tmp_path / "points.csv")
    routes = semiopp.load_routes(source, semiopp.Parameters(**SMALL))
    routes = replace(routes, provenance={"fingerprint": "a", "files": 13})
    cell = new_code_cell(DRAW, metadata={"tags": ["figure:curve"]})
    (tmp_path / "notebooks").mkdir()
    nbformat.write(new_notebook(cells=[cell]), tmp_path / "notebooks/00_problem.ipynb")
    write_run(tmp_path / "data", OLD)
    monkeypatch.setattr(figures, "shipped_notebooks", lambda: tmp_path / "none")
    monkeypatch.setattr(semiopp_app.reproduce, "make_instance", lambda *_: None)
    (tmp_path / "figures").mkdir()
    for suffix in "png", "pdf":
        (tmp_path / f"figures/curve.{suffix}").write_text("committed")

    def reproduce(qualities, *flags, names=("geolife", "nccu")):
        def execute(notebook, target, given):
            write_run(stage := target.parents[1], qualities)
            if "--refresh-notebooks" in flags:
                Output(stage).trials(trials("NCCU"), "budget")
                for name in "fig2_gain", "an_aside":
                    Output(stage).table(pd.DataFrame({"percent": [50]}), name, "The gain.")
            (stage / "figures").mkdir()
            for name in "curve.png", "needs_traces.png":
                (stage / "figures" / name).write_text("new")
            target.parent.mkdir()
            nbformat.write(new_notebook(cells=[new_code_cell("'new'")]), target)

        def load_routes(trace, *_, **__):
            return replace(routes, name=trace.name, label=trace.label, synthetic=trace.synthetic)

        sources = [replace(source, name=name, label=LABELS.get(name, name)) for name in names]
        monkeypatch.setattr(semiopp_app.reproduce, "find_traces", lambda _: sources)
        monkeypatch.setattr(semiopp_app.reproduce, "load_routes", load_routes)
        monkeypatch.setattr(semiopp_app.reproduce, "execute", execute)
        return main(["reproduce", *flags])

    return reproduce


def committed(home):
    folders = "data/results", "figures", "notebooks"
    return {file.name: file.read_bytes() for name in folders for file in (home / name).iterdir()}


@pytest.mark.parametrize(
    ("qualities", "names", "said"),
    [
        (
            OLD,
            ["geolife", "nccu"],
            ["agrees with the committed", "50 trials were compared exactly"],
        ),
        (ONE_OFF, ["geolife", "nccu"], ["differs from the committed", "(frequent), trial 7"]),
        (ONE_OFF, ["other", "nccu"], ["differs from the committed"]),
    ],
)
def test_a_run_says_whether_it_agrees_and_changes_nothing(
    reproduce, tmp_path, capsys, qualities, names, said
):
    before = committed(tmp_path)
    assert reproduce(qualities, names=names) == 0
    assert committed(tmp_path) == before
    printed = capsys.readouterr().out
    assert all(words in printed for words in said)


def test_another_trace_in_the_place_of_a_committed_one_is_a_difference(reproduce, tmp_path, capsys):
    record = json.loads((path := tmp_path / "data/results/record.json").read_text())
    record["traces"]["GeoLife"] = record["traces"]["NCCU"]
    path.write_text(json.dumps(record))
    assert reproduce(OLD, names=["geolife", "other"]) == 0
    assert "the fresh run lacks this trace" in capsys.readouterr().out


def test_only_a_missing_figure_comes_back(reproduce, tmp_path):
    (tmp_path / "figures/curve.pdf").unlink()
    assert reproduce(OLD, "--set", "seed=1") == 0 and "curve.pdf" not in committed(tmp_path)
    assert reproduce(OLD) == 0
    files = committed(tmp_path)
    assert files["curve.pdf"].startswith(b"%PDF") and files["curve.png"] == b"committed"


def test_refreshing_replaces_trials_findings_figures_and_notebooks(reproduce, tmp_path):
    before = committed(tmp_path)
    assert reproduce(ONE_OFF, "--refresh-notebooks") == 0
    changed = {name for name, content in committed(tmp_path).items() if content != before.get(name)}
    assert changed == {
        "budget.csv",
        "fig2_gain.csv",
        "record.json",
        "curve.png",
        "00_problem.ipynb",
    }


@pytest.mark.parametrize(
    ("names", "flags"),
    [
        (["geolife", "other"], []),
        (["synthetic_geolife", "nccu"], []),
        (["geolife", "nccu"], ["--only", "00"]),
        (["geolife", "nccu"], ["--profile", "quick"]),
    ],
)
def test_but_only_from_a_default_run_on_both_real_traces(reproduce, capsys, names, flags):
    assert reproduce(OLD, "--refresh-notebooks", *flags, names=names) == 2
    assert "only by a default run on both real traces" in capsys.readouterr().err


def test_the_closing_lines_say_that_data_is_synthetic_and_how_to_get_the_real(reproduce, capsys):
    assert reproduce(OLD, names=["geolife", "synthetic_nccu"]) == 0
    last = capsys.readouterr().err.splitlines()[-1]
    assert "SYNTHETIC data (Synthetic campus)" in last and "To get NCCU, open https://" in last
