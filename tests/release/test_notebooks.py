import shutil
from pathlib import Path

from semiopp.cli import main

HERE = Path(__file__).parent


def test_the_released_notebooks_run_and_give_the_released_results(tmp_path, shared_cache, capsys):
    shutil.copytree(HERE / "notebooks", tmp_path / "notebooks")
    out = tmp_path / "run"
    assert main(["reproduce", "--profile", "quick", "--out", str(out)]) == 0
    assert len(list(out.glob("notebooks/*.html"))) == 11
    assert len(list(out.glob("figures/*.pdf"))) == 21

    assert main(["verify", "--run", str(out), "--against", str(HERE / "stored/results")]) == 0
    assert capsys.readouterr().out.count("were compared exactly: no disagreements") >= 2
