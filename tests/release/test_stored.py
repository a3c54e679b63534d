"""The files that each release wrote open whole. README.md says what they are."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import semiopp
from semiopp.experiments.claims import claims
from semiopp.experiments.results import read_results
from semiopp.experiments.sweeps import Sweep
from semiopp.output.figures import draw
from semiopp.parameters.settings import gather
from semiopp_app.cli import main
from semiopp_app.record import read_record

HERE = Path(__file__).parent


@pytest.fixture(params=["5c862e7", "a4318bf", "8de7e0a", "7a55ff4"])
def stored(request):
    return HERE / request.param


def test_the_instance(stored):
    instance = semiopp.read_instance(stored / "instance.json")
    assert semiopp.instance_to_dict(instance) == json.loads((stored / "instance.json").read_text())
    assert (len(instance.workers), len(instance.tasks), instance.geographic) == (5, 60, True)


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_the_solution(stored, suffix):
    instance = semiopp.read_instance(stored / "instance.json")
    solution = semiopp.read_solution(stored / f"solution.{suffix}", instance)
    stated = json.loads((stored / "solution.json").read_text())
    assert solution.to_dict()["assignments"] == stated["assignments"] != []
    assert solution.quality == pytest.approx(stated["quality"])
    assert semiopp.check(instance, solution) == []


def test_a_record_serves_as_a_parameter_file(stored):
    stop = {} if stored.name == "5c862e7" else {"gap": 0.002, "work": 10}
    recorded = {"trials": 3, "workers": 5, **stop}
    assert read_record(stored / "results")["profile"] == "quick"
    assert gather(file=stored / "results/record.json") == gather("quick")
    assert gather(file=stored / "sweep/record.json") == semiopp.Parameters(**recorded)


def test_the_trials_give_the_tables_that_were_made_from_them(stored):
    results = stored / "results"
    files = [results / name for name in ("fig2.csv", "fig2_further.csv")]
    made = claims(pd.concat(read_results(file) for file in files if file.exists()))
    pd.testing.assert_frame_equal(made, read_results(results / "claims.csv"))
    made = Sweep(read_results(stored / "sweep/trials.csv")).summary()
    summary = read_results(stored / "sweep/summary.csv").rename(columns={"budget": "value"})
    pd.testing.assert_frame_equal(made, summary)


def test_fig2_and_the_sweep_can_be_drawn_again_and_are_marked_as_synthetic(stored, tmp_path):
    texts = [text.get_text() for text in draw("fig2", stored / "results").texts]
    assert texts.count("Synthetic data, not a real trace") == 1
    shutil.copytree(stored / "sweep", tmp_path / "results")
    assert main(["figures", str(tmp_path)]) == 0
    assert (tmp_path / "figures/sweep.png").exists()


@pytest.mark.slow
def test_the_oldest_run_gives_every_figure_that_it_has_results_for(tmp_path, capfd):
    shutil.copytree(HERE / "5c862e7/results", tmp_path / "data/results")
    assert main(["figures"]) == 0
    assert len(list(tmp_path.glob("figures/*.pdf"))) == 10
    assert "planner_limit" in capfd.readouterr().err
