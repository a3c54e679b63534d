"""The files that the release wrote open whole."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import semiopp
from semiopp.cli import main
from semiopp.experiments.claims import claims
from semiopp.experiments.results import read_results
from semiopp.experiments.sweeps import Sweep
from semiopp.parameters.settings import gather
from semiopp.runs.record import read_record

STORED = Path(__file__).parent / "stored"


def test_the_instance():
    instance = semiopp.read_instance(STORED / "instance.json")
    assert semiopp.instance_to_dict(instance) == json.loads((STORED / "instance.json").read_text())
    assert (len(instance.workers), len(instance.tasks), instance.geographic) == (5, 60, True)


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_the_solution(suffix):
    instance = semiopp.read_instance(STORED / "instance.json")
    solution = semiopp.read_solution(STORED / f"solution.{suffix}", instance)
    stated = json.loads((STORED / "solution.json").read_text())
    assert solution.to_dict()["assignments"] == stated["assignments"] != []
    assert solution.quality == pytest.approx(semiopp.solve(instance, "semi_plain").quality)


def test_a_record_serves_as_a_parameter_file():
    assert read_record(STORED / "results")["profile"] == "quick"
    assert gather(file=STORED / "results/record.json") == gather("quick")
    assert gather(file=STORED / "sweep/record.json") == semiopp.Parameters(trials=3, workers=5)


def test_the_trials_give_the_tables_that_were_made_from_them():
    results = STORED / "results"
    made = claims(read_results(results / "fig2.csv"))
    pd.testing.assert_frame_equal(made, read_results(results / "claims.csv"))
    made = Sweep(read_results(STORED / "sweep/trials.csv")).summary()
    stored = read_results(STORED / "sweep/summary.csv").rename(columns={"budget": "value"})
    pd.testing.assert_frame_equal(made, stored)


def test_the_results_can_be_drawn_again(tmp_path):
    shutil.copytree(STORED / "results", tmp_path / "results")
    assert main(["figures", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("figures/*.pdf"))) >= 18
