import shutil

import pandas as pd
import pytest

from semiopp.cli import main
from tests.release.releases import each_release

FIGURES = {"5c862e7": 21, "a4318bf": 27, "8de7e0a": 32}


@pytest.mark.slow
@each_release
def test_the_released_notebooks_run_and_give_the_released_results(
    release, tmp_path, shared_cache, capsys
):
    shutil.copytree(release / "notebooks", tmp_path / "notebooks")
    out = tmp_path / "run"
    assert main(["reproduce", "--profile", "quick", "--out", str(out)]) == 0
    assert len(list(out.glob("notebooks/*.html"))) == len(list(release.glob("notebooks/*.ipynb")))
    assert len(list(out.glob("figures/*.pdf"))) == FIGURES[release.name]

    # A better search finds other plans. Like unproven optima, they must keep within both bounds.
    stored = shutil.copytree(release / "stored/results", tmp_path / "stored")
    for file in stored.glob("*.csv"):
        if {"algorithm", "status"} <= set(table := pd.read_csv(file, dtype=str, na_filter=False)):
            table.loc[table["algorithm"].isin(["Search", "Oppt_search"]), "status"] = "unproven"
            table.to_csv(file, index=False)
    assert main(["verify", "--run", str(out), "--against", str(stored)]) == 0
    assert capsys.readouterr().out.count("were compared exactly: no disagreements") >= 2
