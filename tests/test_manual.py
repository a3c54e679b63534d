"""The examples in the README and the manual work."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import nbformat
import pytest

import make
import semiopp
from semiopp_app.cli import main
from tests.notebooks.student import read

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(?:Save this as `([^`]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
NOT_RUN = re.compile(r"pip |conda |dask |srun |source |sleep |address=|#|.*(--scheduler|\.venv/)")


def examples(page):
    """The page's files to save, and its blocks of Python and of commands."""
    return [b for b in BLOCK.findall(page.read_text()) if b[0] or b[1] in ("python", "sh")]


PAGES = [page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if examples(page)]


@pytest.fixture
def project(tmp_path, monkeypatch, shared_cache):
    """A reader's folder, with a trace in data/raw and another in points.csv."""
    monkeypatch.chdir(tmp_path)
    city = semiopp.find_traces(synthetic=True)[0]
    shutil.copytree(Path(city.files[0].path).parents[2], "data/raw")
    points = semiopp.read_geolife("data/raw").rename(columns={"uid": "user", "datetime": "time"})
    points.assign(phone=points["user"], seen=points["time"]).to_csv("points.csv", index=False)
    fix = {"timestamp": "2024-01-01T08:00:00Z", "latitudeE7": 399000000, "longitudeE7": 1163000000}
    Path("Records.json").write_text(json.dumps({"locations": [fix]}))
    # `semiopp reproduce` gets one short notebook here. `.ci/run` gives it all of them.
    short = read("02")
    del short.cells[3:]
    Path("notebooks").mkdir()
    nbformat.write(short, "notebooks/00_problem.ipynb")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_can_be_followed(page, project):
    names = {"__name__": "__main__"}
    for file, language, text in examples(page):
        if file:
            Path(file).write_text(text)
        elif language == "python":
            exec(compile(text, page, "exec"), names)
        else:
            for line in text.splitlines():
                if not NOT_RUN.match(line):
                    assert exit_status(line) == 0, line


def exit_status(line):
    command, _, output = line.removeprefix("mkdir -p build && ").partition(" > ")
    program, *arguments = shlex.split(command, comments=True)
    if program == "make" or arguments[:1] == ["make.py"]:
        make.parse(arguments[program != "make" :])  # refuses unknown targets and variables
        return 0
    if program == "papermill":
        Path("build").mkdir(exist_ok=True)
        arguments[0] = ROOT / arguments[0]
        return subprocess.run([sys.executable, "-m", "papermill", *arguments]).returncode
    assert program == "semiopp", line
    with Path(output or "stdout.txt").open("w") as file, redirect_stdout(file):
        return main(arguments)
