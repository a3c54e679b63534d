"""make.py and the Makefile, with the programs that they start replaced by a record of the calls."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import make
from scripts import processes
from scripts.interpreters import VERSIONS
from scripts.processes import ROOT, Failure

ODD = """it's "my" $(shell echo x) `echo y` $HOME; #1"""


@pytest.fixture
def calls(monkeypatch):
    made = []
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(make, "set_up", lambda: made.append("set up"))
    monkeypatch.setattr(
        make, "run", lambda *line, **_: made.append([Path(line[0]).stem, *line[1:]])
    )
    return made


@pytest.mark.parametrize(
    ("arguments", "command"),
    [
        (["reproduce"], ["semiopp", "reproduce"]),
        (
            ["reproduce", f"TRACES={ODD}", "SET=a=1 b=2", "OUT="],
            ["semiopp", "reproduce", f"--traces={ODD}", "--set=a=1 b=2"],
        ),
        (["VALUES=1 2", "sweep", "VARY=x"], ["semiopp", "sweep", "--vary=x", "--values=1 2"]),
        (["verify", "RUN=r"], ["semiopp", "verify", "--run=r"]),
        (["figures", "OUT=-x"], ["semiopp", "figures", "--", "-x"]),
        (["notebooks", "CORES=2"], ["semiopp", "reproduce", "--refresh-notebooks", "--cores=2"]),
    ],
)
def test_a_target_sets_up_and_passes_its_variables_on(calls, arguments, command):
    assert make.main(arguments) == 0
    assert calls == ["set up", command]


def test_lab_opens_a_notebook_that_exists_and_finds_the_traces_from_any_folder(calls):
    assert make.main(["lab", "TRACES=mine"]) == 0
    assert calls[1][:3] == ["python", "-m", "jupyterlab"]
    assert (ROOT / calls[1][3].partition("/lab/tree/")[2]).is_file()
    assert os.environ["SEMIOPP_LAB_TRACES"] == str(Path.cwd() / "mine")


def test_variables_may_come_from_the_environment(calls):
    os.environ.update(PROFILE="quick", OUT="a")
    assert make.main(["reproduce", "OUT=b"]) == 0
    assert calls[1][2:] == ["--profile=quick", "--out=b"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["BUDGET=5"], "unknown variable BUDGET"), (["VALUES=1", "2"], "spaces goes in quotes")],
)
def test_a_mistake_is_refused_before_set_up(calls, capsys, arguments, message):
    assert make.main(["sweep", *arguments]) == 2
    assert message in capsys.readouterr().err and not calls


def test_a_programs_exit_status_is_passed_on():
    with pytest.raises(Failure) as failure:
        processes.run(sys.executable, "-c", "raise SystemExit(3)")
    assert failure.value.status == 3


def test_windows_keeps_its_programs_in_scripts(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        found = processes.program("semiopp")
    assert found == ROOT / ".venv/Scripts/semiopp.exe"


def test_it_starts_with_nothing_installed_and_has_the_syntax_of_python_3_8():
    listed = subprocess.check_output([sys.executable, "-S", ROOT / "make.py"], text=True)
    makefile = re.search(r"TARGETS := help ([^.]*)", (ROOT / "Makefile").read_text())[1]
    assert re.findall(r"(?m)^[a-z-]+", listed) == re.findall(r"[\w-]+", makefile)
    for file in ROOT / "make.py", *ROOT.glob("scripts/*.py"):
        ast.parse(file.read_bytes(), feature_version=(3, 8))


@pytest.mark.skipif(os.name != "posix" or not shutil.which("make"), reason="needs make and sh")
def test_the_makefile_passes_values_as_they_are(tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    (tmp_path / "make.py").write_text(
        "import os, sys; print(*sys.argv[1:], os.environ['OUT'], sep='\\n')"
    )
    given = ["sweep", f"TRACES={ODD}", "SET=a=1 b=2"]
    bare = {"PATH": os.environ["PATH"], "PYTHON": sys.executable, "OUT": ODD}
    line = ["make", "--no-print-directory", *given]
    passed = subprocess.check_output(line, cwd=tmp_path, env=bare, text=True).splitlines()
    assert sorted(passed) == sorted([*given, ODD])


def test_the_workflow_covers_every_system_and_python_with_commands_that_exist():
    jobs = yaml.safe_load((ROOT / ".github/workflows/test.yml").read_text())["jobs"]
    matrix = jobs["systems"]["strategy"]["matrix"]
    assert {system.split("-")[0] for system in matrix["system"]} == {"ubuntu", "macos", "windows"}
    assert set(matrix["python"]) == set(VERSIONS)
    lines = [step.get("run", "").split() for job in jobs.values() for step in job["steps"]]
    used = {t for line in lines if "make.py" in line for t in make.parse(line[2:])[0]}
    assert used >= {"test-all", "reproduce", "lowest"}
