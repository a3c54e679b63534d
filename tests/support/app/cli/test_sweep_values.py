import pytest

from semiopp import InputError
from semiopp_app.cli import main
from semiopp_app.cli.sweep import _split_values
from semiopp_app.record import read_record
from tests.commuters import SETTINGS, commuters


@pytest.mark.parametrize(
    ("vary", "arguments", "values"),
    [
        ("budget", ["250,500"], ["250", "500"]),
        ("budget", ["250, 500;1_000"], ["250", "500", "1_000"]),
        ("budget", ["1,000.5", "2,000.5"], ["1,000.5", "2,000.5"]),
        ("box", ["34° S,71 W,33° S,70 W", "1,2,3,4"], ["34°S,71W,33°S,70W", "1,2,3,4"]),
    ],
)
def test_values_are_split(vary, arguments, values):
    assert _split_values(arguments, vary) == values


@pytest.mark.parametrize("arguments", [["1,000"], ["1,000.5"], ["1 000", "2 000"]])
def test_a_number_is_not_split_at_its_thousands(arguments):
    with pytest.raises(InputError, match="may be one number or a list"):
        _split_values(arguments, "budget")


@pytest.mark.parametrize(
    ("given", "gap", "work"),
    [([], "0.002", "10"), (["gap=0"], "0", "auto"), (["work=0.001"], "auto", "0.001")],
)
def test_a_sweep_stops_hard_trials_unless_told_otherwise(
    tmp_path, shared_cache, capsys, given, gap, work
):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    question = ["--vary=tasks", "--values=150", f"--traces={trace}", f"--out={tmp_path / 'out'}"]
    assert main(["sweep", *question, "--set", *SETTINGS, *given]) == 0
    recorded = read_record(tmp_path / "out/results")["parameters"]
    assert (recorded["gap"], recorded["work"]) == (gap, work)
    assert ("Each mean is known to within" in capsys.readouterr().out) == (work == "0.001")


def test_what_has_no_effect_is_said_in_the_terminal_and_the_report(tmp_path, shared_cache, capsys):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    question = ["--vary=detour", "--values=0 2 4", f"--traces={trace}", f"--out={tmp_path / 'out'}"]
    assert main(["sweep", *question, "--set", *SETTINGS, "max_paths=3", "detour=6"]) == 0
    for text in capsys.readouterr().err, (tmp_path / "out/index.html").read_text():
        assert text.count("cannot differ. detour matters only with reading=detour.") == 1
        assert "max_paths=3 has no effect on a sweep" in text
        assert "detour=6 has no effect on this sweep" in text
