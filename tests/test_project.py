"""The files around the package: pins, the Makefile, and what is committed."""

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement

import semiopp
from scripts.interpreters import VERSIONS
from semiopp.experiments.claims import claims
from semiopp.experiments.results import read_results
from semiopp.parameters.settings import gather
from semiopp_app.cli import main
from semiopp_app.record import read_record

ROOT = Path(__file__).parents[1]
LOCK = (ROOT / "requirements.lock").read_text().splitlines()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_conda_gets_the_locked_versions():
    text = (ROOT / "environment.yml").read_text()
    pins = yaml.safe_load(text)["dependencies"][-1]["pip"] + re.findall(
        r"--no-deps (\S+==\S+)", text
    )
    locked = [line.split()[0] if line.startswith("scikit-mobility") else line for line in LOCK]
    assert sorted(pins) == sorted([*locked, "--editable ."])


@pytest.mark.parametrize("python", VERSIONS)
@pytest.mark.parametrize(
    "system", ["linux x86_64", "linux aarch64", "darwin arm64", "darwin x86_64", "win32 AMD64"]
)
def test_the_lock_pins_all_that_the_package_needs(system, python):
    def applies(requirement):
        machine = dict(zip(["sys_platform", "platform_machine"], system.split(), strict=True))
        marker = requirement.marker
        return not marker or marker.evaluate(machine | {"python_full_version": f"{python}.9"})

    pins = list(filter(applies, map(Requirement, LOCK)))
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]*)?", line) for line in LOCK)
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for needed in map(Requirement, PROJECT["dependencies"] + extras):
        if applies(needed):
            [pin] = (pin for pin in pins if pin.name == needed.name)
            assert str(pin.specifier).removeprefix("==") in needed.specifier, needed


def test_one_version():
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]
    assert semiopp.__version__ == PROJECT["version"] == cited


def test_import_is_light_and_every_name_exists():
    script = "import sys, semiopp, semiopp_app.cli; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {"pandas", "matplotlib", "numba", "highspy", "gurobipy", "skmob", "folium"}
    assert all(callable(getattr(semiopp, name)) for name in semiopp.__all__)


def test_import_changes_nothing_in_the_interpreter():
    script = "import sys; before = [*sys.path, *sys.meta_path]; import semiopp; "
    script += "assert before == [*sys.path, *sys.meta_path]; semiopp.algorithms.bpt.select_tasks"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("library", ["base", "jobs", "readers", "search"])
def test_a_library_is_used_through_its_front_door(library):
    name = f"semiopp_{library}"
    files = [f for top in ("semiopp", "support") for f in (ROOT / top).rglob("*.py")]
    outside = [file for file in files if name not in file.parts]
    assert not [f for f in outside if f"from {name}." in f.read_text(encoding="utf-8")]


def test_a_sweep_loads_nothing_that_only_notebooks_need():
    script = "import sys, semiopp_app.sweep; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "semiopp_app.report" in loaded
    assert not {"nbformat", "papermill"} & set(loaded)


def test_the_committed_results_are_the_papers_setting_and_give_its_claims():
    results = ROOT / "data/results"
    assert gather(file=results / "record.json") == semiopp.Parameters()
    assert not any(trace["synthetic"] for trace in read_record(results)["traces"].values())
    trials = pd.concat([read_results(results / name) for name in ("fig2.csv", "fig2_further.csv")])
    pd.testing.assert_frame_equal(claims(trials), read_results(results / "claims.csv"))


@pytest.mark.slow
def test_the_committed_results_give_every_committed_figure(tmp_path):
    shutil.copytree(ROOT / "data/results", tmp_path / "data/results")
    assert main(["figures"]) == 0
    drawn, committed = (
        {f.name for f in (folder / "figures").iterdir()} for folder in (tmp_path, ROOT)
    )
    assert drawn == committed
