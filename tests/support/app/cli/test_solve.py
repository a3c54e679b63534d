import json
import subprocess
import sys

import pytest

import semiopp
from semiopp_app.cli import main
from tests.support.app.formats.examples import EXAMPLE

NOISY = """
import ctypes, os, sys
from semiopp import Assignment
print("on import")
def first(instance):
    print("from Python")
    print("past the redirection", file=sys.__stdout__)
    os.system("echo from a child")
    if os.name == "posix":
        ctypes.CDLL(None).puts(b"from C")
    return [Assignment("=1+1", 0, ("noise",))]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    semiopp.write_instance(EXAMPLE, "in.json")
    (tmp_path / "tasks.csv").write_text("id,time,quality,x,y\na,1,5,500,30\nb,1,7,500,90\n")
    (tmp_path / "paths.csv").write_text(
        "worker,incentive,time_budget,x,y\nw,1,5,0,0\nw,1,5,999,0\n"
    )


def test_stdout_holds_only_the_solution(tmp_path):
    (tmp_path / "noisy.py").write_text(NOISY)
    program = "import sys, semiopp_app.cli; sys.exit(semiopp_app.cli.main())"
    command = [sys.executable, "-c", program, "solve", "in.json", "--algorithm", "noisy:first"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    solution = json.loads(done.stdout)
    assert list(solution) == [
        "algorithm",
        "quality",
        "spent",
        "upper_bound",
        "optimal",
        "seconds",
        "assignments",
    ]
    assert (solution["quality"], solution["spent"]) == (90, 80)
    assert "from a child" in done.stderr


@pytest.mark.parametrize("tables", [["."], ["tasks.csv", "paths.csv"]])
def test_tables_with_a_radius_and_every_output(tmp_path, capsys, tables):
    names = ["s.json", "s.csv", "s.geojson", "s.html", "s.mps"]
    outputs = [f"--output=out/{name}" for name in names]
    assert main(["solve", *tables, "--budget=1", "--radius=50", "--algorithm=bpt", *outputs]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["assignments"] == [{"worker": "w", "path": 0, "tasks": ["a"]}]
    assert {file.name for file in (tmp_path / "out").iterdir()} == set(names)
    assert semiopp.read_solution("out/s.json").to_dict() == printed


def test_a_model_alone_is_not_solved(tmp_path, capsys):
    assert main(["solve", "in.json", "--output", "model.mps"]) == 0
    assert capsys.readouterr().out == ""
    assert "ENDATA" in (tmp_path / "model.mps").read_text()


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", "tiles.openfreemap.org"),
        ("--tiles none", "L.control.scale"),
        ("--tiles http://127.0.0.1/{z}/{x}/{y}.png --attribution Surveyors", "Surveyors"),
    ],
)
def test_the_tiles_of_the_map(tmp_path, flags, expected):
    assert main(["solve", "in.json", "--algorithm=bpt", "--output=m.HTML", *flags.split()]) == 0
    page = (tmp_path / "m.HTML").read_text()
    assert expected in page
    assert ("openfreemap" in page) == (not flags)


def test_the_budget_replaces_the_files(capsys):
    assert main(["solve", "in.json", "--algorithm=bpt", "--budget=0"]) == 0
    assert json.loads(capsys.readouterr().out)["quality"] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.json", "absent.json: cannot be read"),
        ("in.json --output s.xlsx", "must end in .json, .csv, .geojson, .html or .mps"),
        ("in.json --output ./in.json", "the instance is read from this file"),
        (". --budget 1 --radius 1 --output tasks.csv", "the instance is read from this file"),
        ("in.json --budget nan", "budget: 'nan' is not a finite number"),
        ("in.json --work 0", "work must be a positive number"),
        ("in.json --radius 5", "for tables"),
        ("in.json --algorithm btp", "did you mean 'bpt'"),
        ("in.json --tiles none", "--tiles needs an --output that ends in .html"),
        ("in.json --output m.html --tiles OpenFreMap", "did you mean 'OpenFreeMap'"),
        ("in.json --output m.html --tiles CartoDB.Positron", "needs a key"),
        ("in.json --output m.html --attribution me", "only for tiles that are given as a URL"),
        ("tasks.csv", "name both tables"),
        ("a b c", "not 3 files"),
    ],
)
def test_bad_input(capsys, arguments, message):
    assert main(["solve", *arguments.split()]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert message in err


def test_a_lack_of_memory_gives_one_line(monkeypatch, capsys):
    monkeypatch.setattr("semiopp_app.cli.solve.run", lambda _: bytearray(2**62))
    assert main(["solve", "instance.json"]) == 2
    assert capsys.readouterr().err == "semiopp: error: there is not enough memory for this input\n"
