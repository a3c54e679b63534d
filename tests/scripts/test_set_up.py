"""Set-up on imitated machines. `.ci/run` does it for real."""

import os
import sys
from pathlib import Path

import pytest

from scripts import environment, interpreters
from scripts.processes import Failure, program


class Machine:
    """Has some Pythons and programs, and records the commands that it is given."""

    def __init__(self):
        self.pythons = {sys.executable: "3.13"}
        self.programs = set()
        self.failing = []
        self.commands = []

    def describe(self, *command):
        name = " ".join(map(str, command))
        return (name, self.pythons[name]) if name in self.pythons else ("", "")

    def which(self, name):
        return name if name in self.programs else None

    def output_of(self, *command, cwd=None):
        line = " ".join([Path(command[0]).stem, *map(str, command[1:])])
        self.commands.append(line)
        if any(words in line for words in self.failing):
            raise Failure("no connection")
        if "--without-pip" in line:
            environment.VENV.mkdir(exist_ok=True)
            (environment.VENV / "pyvenv.cfg").touch()
            self.pythons[str(environment.program("python"))] = self.pythons.get(command[0], "3.13")
        if "uv==" in line:
            self.programs.add(str(environment.program("uv")))
        return "uv's Python\n"

    def installers(self):
        return [line.split()[0] for line in self.commands if "requirements.lock" in line]


@pytest.fixture
def machine(tmp_path, monkeypatch):
    imitated, venv = Machine(), tmp_path / ".venv"
    for module in environment, interpreters:
        monkeypatch.setattr(module, "describe", imitated.describe)
        monkeypatch.setattr(module, "output_of", imitated.output_of)
    monkeypatch.setattr("shutil.which", imitated.which)
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(environment, "VENV", venv)
    monkeypatch.setattr(environment, "program", lambda name, folder=venv: program(name, folder))
    monkeypatch.setattr(environment, "READY", venv / ".ready")
    return imitated


def test_a_real_python_is_described_and_a_missing_one_is_not():
    path, version = interpreters.describe(sys.executable)
    assert Path(path) == Path(sys.executable)
    assert version == f"{sys.version_info.major}.{sys.version_info.minor}"
    assert interpreters.describe("no such python") == ("", "")


@pytest.mark.parametrize(
    ("pythons", "chosen"),
    [
        ({sys.executable: "3.13", "python3.12": "3.12"}, sys.executable),
        ({sys.executable: "3.14", "python3.11": "3.11", "python3.12": "3.12"}, "python3.12"),
        ({sys.executable: "3.14", "py -3.12": "3.12"}, "py -3.12"),
        ({sys.executable: "3.9", "python3.13": "3.13 free-threaded"}, "uv's Python"),
        ({sys.executable: "3.13 32-bit"}, "uv's Python"),
    ],
)
def test_a_python_with_wheels_is_chosen(machine, pythons, chosen):
    machine.pythons = pythons
    assert interpreters.find_python() == chosen


@pytest.mark.parametrize("step", ["pip install", "uv python install"])
def test_without_a_python_the_message_says_what_to_do(machine, step):
    machine.pythons, machine.failing = {sys.executable: "3.14"}, [step]
    with pytest.raises(Failure, match=r"(?s)no connection.*Install 64-bit Python 3.13.*PYTHON="):
        environment.set_up()
    assert not environment.VENV.exists()


def test_a_named_python_comes_first_and_must_exist(machine):
    os.environ["PYTHON"] = "mine"
    with pytest.raises(Failure, match="PYTHON=mine does not start"):
        interpreters.find_python()
    machine.pythons["mine"] = "3.11"
    assert interpreters.find_python() == "mine"


@pytest.mark.parametrize(
    ("failing", "variables", "installers"),
    [
        ([], {}, ["uv"]),
        (["uv pip"], {}, ["uv", "python"]),
        (["uv=="], {}, ["python"]),
        ([], {"SEMIOPP_INSTALLER": "pip"}, ["python"]),
    ],
)
def test_uv_installs_and_pip_is_the_fallback(machine, failing, variables, installers):
    machine.failing = failing
    os.environ.update(variables)
    environment.set_up()
    environment.set_up()  # which has nothing left to do
    assert machine.installers() == installers


def test_a_failed_installation_is_taken_up_again(machine):
    machine.failing = ["requirements.lock"]
    with pytest.raises(Failure, match="run the same command again"):
        environment.set_up()
    machine.failing = []
    environment.set_up()
    assert machine.installers() == ["uv", "python", "uv"]


def test_an_environment_whose_python_is_gone_is_made_again(machine):
    environment.set_up()
    del machine.pythons[str(environment.program("python"))]
    environment.set_up()
    assert machine.installers() == ["uv", "uv"]


def test_a_folder_that_is_no_environment_is_not_emptied(machine):
    environment.VENV.mkdir()
    (environment.VENV / "notes.txt").touch()
    with pytest.raises(Failure, match="not a virtual environment"):
        environment.set_up()
    assert not machine.commands
