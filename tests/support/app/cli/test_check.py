import json

import pytest

import semiopp
from semiopp_app.cli import main
from tests.support.app.formats.examples import ANSWER, EXAMPLE


@pytest.fixture
def check(tmp_path, capsys):
    def check(name, text):
        semiopp.write_instance(EXAMPLE, tmp_path / "in.json")
        (tmp_path / name).write_text(text)
        status = main(["check", str(tmp_path / "in.json"), str(tmp_path / name)])
        return status, capsys.readouterr().out.splitlines()

    return check


@pytest.mark.parametrize("changes", [{}, {"quality": None, "spent": None}, {"quality": 210.50001}])
def test_a_sound_solution(check, changes):
    text = json.dumps(ANSWER.to_dict() | changes)
    assert (
        check("s.json", text)
        == check("s.txt", text)
        == (0, ["feasible: quality 210.5, spent 140 of 150"])
    )


@pytest.mark.parametrize("field", ["quality", "spent", "upper_bound"])
def test_misreports(check, field):
    status, lines = check("s.json", json.dumps(ANSWER.to_dict() | {field: 100}))
    assert status == 1
    assert [line.partition(":")[0] for line in lines] == [
        f"misreported {field}",
        "feasible, but misreported",
    ]


@pytest.mark.parametrize(
    ("rows", "constraints"),
    [
        ("=1+1,0,noise\n=1+1,1,noise\n", "126"),
        ("=1+1,0,010\n2,0,7\n", "34"),
        ("nobody,0,noise\n", "15"),
        ("2,-1,\n", "1"),
        ("2,0,ghost\n", "3"),
    ],
)
def test_each_violated_constraint_is_named(check, rows, constraints):
    status, lines = check("s.csv", f"worker,path,task\n{rows}")
    assert status == 1
    assert [line.partition(":")[0] for line in lines[:-1]] == [
        f"constraint ({n})" for n in constraints
    ]
    assert lines[-1].startswith("infeasible")


@pytest.mark.parametrize(
    ("name", "text"),
    [("s.json", '{"assignments": ['), ("s.json", "{}"), ("s.csv", "worker,path,task\n2,0.5,7\n")],
)
def test_bad_input(check, name, text):
    assert check(name, text) == (2, [])
