"""The `run` of a notebook, and its figure cells outside the notebook."""

import re
import shutil
from pathlib import Path

import nbformat
import pytest

import semiopp
from semiopp import Run
from semiopp.algorithms import bpt
from semiopp.output.figures import draw
from semiopp.plots.rounds import round_frames
from semiopp.run import IN_A_RUN
from semiopp.teaching import tiny_instance
from tests.commuters import SMALL, commuters
from tests.notebooks.student import edit, read

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "data/results"


@pytest.mark.parametrize(
    ("arguments", "budget", "trials"),
    [
        ({"budget": 500, "trials": None}, 500, 3),
        ({"budget": 1000, "trials": 50}, 1000, 50),
        ({"budget": 1000, "settings": "B=700"}, 700, 3),
        ({"budget": 1000, "settings": {"B": 700}}, 700, 3),
    ],
)
def test_settings_win_over_named_values_and_those_over_the_profile(arguments, budget, trials):
    parameters = Run.open(profile="quick", **arguments).parameters
    assert (parameters.budget, parameters.trials) == (budget, trials)


def test_fig2_keeps_its_proofs_whatever_the_settings(tmp_path, shared_cache):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    settings = SMALL | {"work": 0.001, "gap": 0.5, "tasks": 150, "max_paths": 2, "trials": 2}
    run = Run.open(trace, settings=settings, out=tmp_path / "out")
    assert "unproven" in set(run.sweep("paths", [1, 2]).results["status"])
    assert set(run.fig2_trials()["status"]) == {"ok"}


@pytest.fixture
def small_run(tmp_path, shared_cache, monkeypatch):
    """Open a run on a small trace. Its `shown` has all that it displays."""
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    shown = []
    monkeypatch.setattr("semiopp.run.show_text", shown.append)
    return lambda **more: (Run.open(trace, settings=SMALL | more, out=tmp_path / "out"), shown)


@pytest.mark.parametrize("change", [{"grid": 12}, {"box": "-34,151,-33.9,151.2"}])
def test_an_instance_follows_a_change_to_the_routes(small_run, change):
    (run, shown), (changed, _) = small_run(), small_run(**change)
    assert run.instance(1, **change) == changed.instance(1) != run.instance(1)
    assert not shown


def test_what_cannot_change_an_instance_or_a_sweep_is_said_once(small_run):
    run, shown = small_run(reading="same_trip", paths=2)
    for _ in range(2):
        run.instance(trials=5, detour=4)
        run.sweep("paths", [1], reading="frequent", algorithms="bpt", premium=1)
    remarks = [text for text in shown if "no effect" in text]
    assert [text.removeprefix("**Note.** ").partition(".")[0] for text in remarks] == [
        "trials=5 has no effect on an instance",
        "detour=4 has no effect on this instance",
        "premium=1 has no effect on these trials",
        "reading=same&#95;trip has no effect on these trials",
        "paths=2 has no effect on this sweep",
    ]


def test_a_step_through_has_a_fold_and_a_caption_for_each_round(monkeypatch):
    shown = []
    monkeypatch.setattr("semiopp.output.display.display", shown.append)
    monkeypatch.setattr("semiopp.output.display.in_notebook", lambda: True)
    town = tiny_instance()
    Run.open().step_through(round_frames(town, list(bpt.steps(town)), "Q/r"), data="example")
    [page] = (each.data for each in shown)
    assert page.count("<summary>") == page.count("<img") == 3 and page.count(" open>") == 1
    assert "<script" not in page and "http" not in re.sub(r"base64,[^\"]*", "", page)
    assert "path 1 of w2 ranks first, with Q/r = 3.00. It costs 50, and is bought" in page
    assert "It costs 80, and cannot be bought. The plan has a quality of 370, and 60 of" in page


@pytest.fixture
def edited(tmp_path):
    """Give the user's folder copies of the notebooks, with one change in notebook 08."""

    def save(old, new):
        shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
        nbformat.write(edit(read("08"), old, new), tmp_path / "notebooks/08_figures.ipynb")

    return save


def test_fig2_is_drawn_by_the_users_own_notebook(edited):
    edited('xlabel="Paths per worker, K"', 'xlabel="Mine"')
    assert draw("fig2", RESULTS).axes[0].get_xlabel() == "Mine"


def test_a_broken_figure_cell_is_named(edited):
    edited("plot_fig2(same_trip)", "plot_fig2(typo)")
    with pytest.raises(semiopp.RunError, match=r"08_figures.ipynb, cell \d+: NameError.*'typo'"):
        draw("fig2_same_trip", RESULTS)


def test_a_redrawn_figure_of_synthetic_results_is_labelled():
    figure = draw("fig2", ROOT / "tests/release/5c862e7/results")
    assert [text.get_text() for text in figure.texts].count("Synthetic data, not a real trace") == 1


def test_a_label_stays_text_in_the_note_on_stopped_trials(shared_cache, monkeypatch):
    shown = []
    monkeypatch.setattr("semiopp.run.show_text", shown.append)
    run = semiopp.Run.open(workers=8, tasks=400, budget=400, trials=2)
    run.sweep("work", [0.001], algorithms={"*mine*": "semi_opt"})
    assert "trials of &#42;mine&#42; stopped" in shown[-1]


@pytest.fixture
def said(monkeypatch):
    texts = []
    monkeypatch.setattr("semiopp.run.show_text", texts.append)
    return texts


def test_a_sweep_says_how_many_trials_it_runs_and_how_to_run_fewer(tmp_path, said):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    run = Run.open(trace, **SMALL)
    for _ in range(2):
        results = run.sweep("budget", [100, 200], algorithms=["bpt", "random"]).results
    assert [f"About to run {len(results)} trials" in text for text in said] == [True, False, True]
    assert "lower value of the parameter trials" in said[1] and "cell" not in said[1]
    said.clear()
    Run.open(trace, "quick", **SMALL).sweep("budget", [100], algorithms=["bpt"])
    assert len(said) == 1


@pytest.fixture
def committed(tmp_path):
    (results := tmp_path / "data/results").mkdir(parents=True)
    for name in "fig2.csv", "fig2_further.csv", "record.json":
        shutil.copy(ROOT / "data/results" / name, results)


def test_without_traces_fig2_comes_from_the_committed_trials(committed, said):
    run = Run.open()
    assert run.use_committed_trials() and not run.synthetic
    assert set(run.fig2_trials()["trace"]) == {"GeoLife", "NCCU"} and said == []


@pytest.mark.parametrize("reason", ["budget", "profile", "traces", "data/raw", "reproduction"])
def test_but_not_otherwise(committed, tmp_path, monkeypatch, reason):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    options = {"budget": 500, "profile": "quick", "traces": trace}
    if reason == "reproduction":
        monkeypatch.setenv(IN_A_RUN, "1")
    if reason == "data/raw":
        (tmp_path / "data/raw").mkdir()
        (tmp_path / "data/raw/nccu.csv").write_text("0 9 0 9 0 9\n1 1 2 3\n")
    run = Run.open(**{reason: options[reason]} if reason in options else {})
    assert not run.use_committed_trials()


def test_the_committed_results_are_not_shown_for_other_parameters_or_traces(tmp_path):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    for options, name in ({"budget": 500}, "budget"), ({"traces": trace}, "traces"):
        with pytest.raises(semiopp.InputError, match=f"other values of {name}"):
            Run.open(**options).use_committed_results()
    run = Run.open()
    assert run.use_committed_results() and set(run.results("grid")["trace"]) == {"GeoLife", "NCCU"}
    run.table(run.results("grid").head(2), "grid")
    assert len(run.results("grid")) == 2
