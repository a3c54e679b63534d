"""Containers in which little can be written. A file in a folder's place stops even root."""

from semiopp_app.cli import main
from tests.commuters import SETTINGS, commuters


def test_a_refusal_names_the_setting_for_another_folder(tmp_path, monkeypatch, capsys):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    for name in "data", "build":
        (tmp_path / name).touch()
    command = ["sweep", "--vary=budget", "--values=100", f"--traces={trace}", "--set", *SETTINGS]
    assert main(command) == 2
    assert "name another folder with SEMIOPP_CACHE" in capsys.readouterr().err
    monkeypatch.setenv("SEMIOPP_CACHE", str(tmp_path / "cache"))
    assert main(command) == 2
    assert "name another folder with OUT" in capsys.readouterr().err
    assert main([*command, f"--out={tmp_path / 'out'}"]) == 0
