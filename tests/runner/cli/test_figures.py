import shutil
from pathlib import Path

import pytest

from semiopp.runner.cli import main
from tests.commuters import SETTINGS, commuters


@pytest.mark.parametrize(
    ("vary", "values"),
    [
        ("budget", "250 100.5"),
        ("placement", "visits uniform"),
        ("paths", "auto 2"),
        ("box", "-34,151,-33.9,151.1 -34.1,151,-33.9,151.2"),
    ],
)
def test_a_sweeps_figure_is_redrawn_as_it_was(tmp_path, shared_cache, vary, values):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    out = tmp_path / "out"
    question = ["--vary", vary, f"--values={values}", "--traces", str(trace), "--out", str(out)]
    assert main(["sweep", *question, "--set", *SETTINGS]) == 0
    drawn = {file: file.read_bytes() for file in (out / "figures").iterdir()}
    shutil.rmtree(out / "figures")
    assert main(["figures", str(out)]) == 0
    assert {file: file.read_bytes() for file in (out / "figures").iterdir()} == drawn


def test_a_sweep_of_the_first_release_is_redrawn(tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "release/stored/sweep", tmp_path / "results")
    assert main(["figures", str(tmp_path)]) == 0
    assert (tmp_path / "figures/sweep.png").exists()
