"""The files that the releases wrote open whole."""

import json
import shutil

import pandas as pd
import pytest

import semiopp
from semiopp.cli import main
from semiopp.experiments.claims import claims
from semiopp.experiments.results import read_results
from semiopp.experiments.sweeps import Sweep
from semiopp.parameters.settings import gather
from semiopp.runs.record import read_record
from tests.release.releases import each_release

pytestmark = each_release


@pytest.fixture
def stored(release):
    return release / "stored"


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
    assert solution.quality == pytest.approx(semiopp.solve(instance, "semi_plain").quality)


def test_a_record_serves_as_a_parameter_file(release, stored):
    stop = {} if release.name == "5c862e7" else {"gap": 0.002, "work": 10}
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


@pytest.mark.slow
def test_the_results_can_be_drawn_again(release, stored, tmp_path, caplog):
    shutil.copytree(stored / "results", tmp_path / "data/results")
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures/paradigms.png").write_text("of a later release")
    assert main(["figures"]) == 0
    is_first = release.name == "5c862e7"
    assert len(list(tmp_path.glob("figures/*.pdf"))) == {"5c862e7": 20, "a4318bf": 25}.get(
        release.name, 29
    )
    assert ("do not come from these results, and stay: paradigms." in caplog.text) == is_first


def test_so_can_the_sweep(stored, tmp_path):
    shutil.copytree(stored / "sweep", tmp_path / "results")
    assert main(["figures", str(tmp_path)]) == 0
    assert (tmp_path / "figures/sweep.png").exists()
