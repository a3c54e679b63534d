import json

import numpy as np
import pandas as pd
import pytest

from semiopp_app.cli import main


def write_run(folder, qualities, fingerprint="a", status="ok", bound=np.nan, **about):
    (results := folder / "results").mkdir(parents=True, exist_ok=True)
    record = {
        "format": 1,
        "command": "reproduce",
        "parameters": {"seed": "0"},
        "changed": [],
        "seeds": {"trials": [0, len(qualities) - 1]},
        "traces": {"NCCU": {"fingerprint": fingerprint, "files": 13}},
        "versions": {},
    }
    (results / "record.json").write_text(json.dumps(record | about))
    names = {"trace": "NCCU", "reading": "frequent", "value": 1, "algorithm": "BPT"}
    measures = {"quality": qualities, "average_quality": qualities, "upper_bound": bound}
    table = pd.DataFrame(names | measures | {"trial": range(len(qualities)), "status": status})
    table.to_csv(results / "fig2.csv", index=False)


OLD = np.random.default_rng(0).normal(30, 3, 50)
OTHER = np.random.default_rng(1).normal(30, 3, 50)
ONE_OFF = OLD + 1e-5 * (np.arange(50) == 7)


@pytest.mark.parametrize(
    ("fresh", "options", "status", "message"),
    [
        (OLD, {}, 0, "50 trials were compared exactly"),
        (OLD[:3], {}, 0, "only the first 3"),
        (ONE_OFF, {}, 1, "BPT at 1 (frequent), trial 7"),
        (np.where(np.arange(50) == 7, np.nan, OLD), {}, 1, "no result now"),
        (OLD - 1, {"status": "unproven", "bound": OLD + 1}, 0, "exactly"),
        (OLD - 1, {"status": "unproven", "bound": OLD - 0.5}, 1, "50 disagreements"),
        (OTHER, {"fingerprint": "b"}, 0, "statistically, not exactly"),
        (OTHER + 4, {"fingerprint": "b"}, 1, "(p = "),
    ],
)
def test_verify(tmp_path, capsys, fresh, options, status, message):
    write_run(tmp_path / "data", OLD)
    write_run(tmp_path / "fresh", fresh, **options)
    assert main(["verify", "--run", str(tmp_path / "fresh")]) == status
    assert message in capsys.readouterr().out


@pytest.mark.parametrize("fingerprint", ["a", "b"])
def test_missing_results_disagree(tmp_path, fingerprint):
    write_run(tmp_path / "data", OLD)
    write_run(tmp_path / "fresh", OLD, fingerprint)
    (tmp_path / "fresh/results/fig2.csv").unlink()
    assert main(["verify", "--run", str(tmp_path / "fresh")]) == 1


@pytest.mark.parametrize(("tables", "status"), [(["fig2.csv"], 0), ([], 2)])
def test_a_run_of_some_notebooks_is_compared_on_their_tables(tmp_path, tables, status):
    write_run(tmp_path / "data", OLD)
    write_run(tmp_path / "fresh", OLD, only=["07_experiments"], rows=dict.fromkeys(tables, 50))
    (tmp_path / "data/results/study.csv").write_bytes(
        (tmp_path / "data/results/fig2.csv").read_bytes()
    )
    assert main(["verify", "--run", str(tmp_path / "fresh")]) == status


def test_synthetic_data_verifies_nothing(tmp_path, capsys):
    write_run(tmp_path / "data", OLD)
    assert main(["verify"]) == 2
    assert "only the real traces" in capsys.readouterr().err


def test_a_run_is_not_compared_with_itself(tmp_path, capsys):
    write_run(tmp_path / "data", OLD)
    assert main(["verify", "--run", str(tmp_path / "data")]) == 2
    assert "cannot be compared with themselves" in capsys.readouterr().err
